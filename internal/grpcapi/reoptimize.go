package grpcapi

import (
	"context"
	"fmt"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

func (s *service) PlanReoptimization(ctx context.Context, in *rwav1.PlanReoptimizationRequest) (*rwav1.PlanReoptimizationResponse, error) {
	if err := understood(in); err != nil {
		return nil, err
	}
	if in.GetDetours() && in.GetBreakBeforeMake() {
		return nil, invalid("detours", "temporary paths are for make-before-break alone")
	}
	limit, err := timeLimit(in.GetOptions())
	if err != nil {
		return nil, err
	}
	options, err := solveOptions(in.GetOptions())
	if err != nil {
		return nil, within("options", err)
	}
	problem := optimize.Problem{Detours: in.GetDetours()}
	problem.Objective, err = enum("objective", in.GetObjective(), setObjectives)
	if err != nil {
		return nil, err
	}
	giveBack, err := s.queries.sets.take(ctx)
	if err != nil {
		return nil, err
	}
	defer giveBack()
	if err := s.db.AwaitReports(ctx); err != nil {
		return nil, err
	}
	budget := startBudget(ctx, limit)
	draft, err := s.db.Draft(ctx)
	if err != nil {
		return nil, err
	}
	chosen, err := draft.Lightpaths(in.GetIds())
	if err != nil {
		return nil, err
	}

	state, plan := draft.State(), &rwav1.Plan{Objective: max(in.GetObjective(), rwav1.SetObjective_SET_OBJECTIVE_COST)}
	var ids []string // of the problem's demands
	for _, l := range chosen {
		demand, err := movable(draft, state, l)
		if err != nil {
			plan.Fixed = append(plan.Fixed, &rwav1.FixedLightpath{Id: l.ID, Why: clip(err.Error())})
			continue
		}
		demand.MakeBeforeBreak, demand.Request.Seed = !in.GetBreakBeforeMake(), options.Seed
		problem.Demands, ids = append(problem.Demands, demand), append(ids, l.ID)
	}
	out := &rwav1.PlanReoptimizationResponse{Answer: &rwav1.PlanReoptimizationResponse_Plan{Plan: plan}}
	if len(ids) == 0 {
		return out, nil
	}
	solution, err := solve(ctx, budget, state, &problem, options)
	if err != nil {
		return nil, err
	}
	if !solution.Found {
		return &rwav1.PlanReoptimizationResponse{Answer: &rwav1.PlanReoptimizationResponse_Blocked{Blocked: setBlocked(solution)}}, nil
	}
	plan.Value, plan.Bound, plan.Optimal, plan.Considered = solution.Value, solution.Bound, solution.Optimal, uint32(len(ids))
	return out, addSteps(plan, draft, ids, &problem, solution)
}

// movable returns a lightpath's demand for a set, or why it must stay. The set's
// objective takes the place of the demand's own way to choose a route.
func movable(draft *ted.Draft, state *rwa.State, l *ted.Lightpath) (d optimize.Demand, err error) {
	d.Current, err = draft.Movable(l)
	if err != nil {
		return d, err
	}
	t, req := state.Topology(), &d.Request
	demand, err := demandOf(l)
	if err == nil {
		err = resolver{t}.demand(demand, req)
	}
	if err != nil {
		return d, fmt.Errorf("its demand cannot be used: %w", err)
	}
	req.Search, req.K, req.Objective = 0, 0, 0
	own := *req
	own.AssumeFree = d.Current.Usage(t)
	if err := rwa.Check(state, &own, &rwa.Result{Found: true, Path: d.Current, Cost: d.Current.Total(t, req.Metric), Lightable: true, Unavoided: l.Unavoided}); err != nil {
		return d, fmt.Errorf("it no longer meets its demand: %w; reroute it first", err)
	}
	return d, nil
}

func addSteps(plan *rwav1.Plan, draft *ted.Draft, ids []string, p *optimize.Problem, solution *optimize.Solution) error {
	t := draft.State().Topology()
	actions, messages := make([]ted.Action, len(solution.Steps)), make([]*rwav1.PlanAction, len(solution.Steps))
	for i, step := range solution.Steps {
		result := &rwa.Result{Path: step.Path, Cost: step.Path.Total(t, p.Demands[step.Demand].Request.Metric), Lightable: true}
		if step.Setup && !step.Temporary {
			result = &solution.Results[step.Demand]
			plan.Moved++
		}
		actions[i] = ted.Action{ID: ids[step.Demand], Setup: step.Setup, Leg: ted.LegOf(t, result)}
		messages[i] = &rwav1.PlanAction{Id: ids[step.Demand], Setup: step.Setup, Path: pathMessage(t, result), Temporary: step.Temporary}
	}
	steps, err := draft.Steps(actions)
	for _, step := range steps {
		n := len(step.Actions)
		plan.Steps, messages = append(plan.Steps, &rwav1.PlanStep{Actions: messages[:n:n], Before: step.Before, After: step.After}), messages[n:]
	}
	return err
}

func (s *service) ApplyReoptimization(ctx context.Context, in *rwav1.ApplyReoptimizationRequest) (*rwav1.ApplyReoptimizationResponse, error) {
	if err := understood(in); err != nil {
		return nil, err
	}
	if len(in.GetSteps()) == 0 {
		return nil, within("steps", errRequired)
	}
	steps := make([]ted.Step, len(in.GetSteps()))
	for i, m := range in.GetSteps() {
		if len(m.GetActions()) == 0 || m.GetBefore() == "" || m.GetAfter() == "" {
			return nil, invalid(element("steps", i), "needs its actions, before and after, as the plan gave them")
		}
		steps[i] = ted.Step{Before: m.GetBefore(), After: m.GetAfter()}
		for _, a := range m.GetActions() {
			steps[i].Actions = append(steps[i].Actions, ted.Action{ID: a.GetId(), Setup: a.GetSetup(), Leg: legOf(a.GetPath())})
		}
	}
	skipped, applied, err := s.db.Apply(ctx, steps)
	if err != nil && skipped+applied > 0 {
		err = fmt.Errorf("after %d of the %d steps: %w", skipped+applied, len(steps), err)
	}
	return &rwav1.ApplyReoptimizationResponse{Skipped: uint32(skipped), Applied: uint32(applied)}, err
}

func (s *service) SettleLightpath(ctx context.Context, in *rwav1.SettleLightpathRequest) (*rwav1.SettleLightpathResponse, error) {
	if in.GetKeep() != rwav1.Role_ROLE_PRIMARY && in.GetKeep() != rwav1.Role_ROLE_NEXT {
		return nil, invalid("keep", "must be ROLE_PRIMARY or ROLE_NEXT")
	}
	l, err := s.byID(ctx, in.GetId(), func(ctx context.Context, id string) (*ted.Lightpath, error) {
		return s.db.Settle(ctx, id, in.GetKeep() == rwav1.Role_ROLE_NEXT)
	})
	return &rwav1.SettleLightpathResponse{Lightpath: l}, err
}
