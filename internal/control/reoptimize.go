package control

import (
	"context"
	"fmt"
	"strings"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

// A Reoptimization asks for a plan that moves reserved lightpaths to better paths.
type Reoptimization struct {
	IDs             []string // none means all
	Objective       optimize.Objective
	BreakBeforeMake bool
	Detours         bool // allow temporary paths
	Search          Search
}

// A Plan changes nothing until [ted.DB.Apply] is given its steps.
type Plan struct {
	State             *rwa.State // on which it was made
	Fixed             []Fixed
	Considered, Moved int
	// Solution is nil if no lightpath could be considered. Its steps are the actions of Steps, in the same order.
	Solution *optimize.Solution
	Steps    []ted.Step
}

// Fixed is a lightpath that a plan must leave where it is.
type Fixed struct {
	ID  string
	Why error
}

// Reoptimize solves the demands of some lightpaths as one set, on a private copy of the network.
func (c *Controller) Reoptimize(ctx context.Context, r Reoptimization) (*Plan, error) {
	if r.Detours && r.BreakBeforeMake {
		return nil, invalid("detours", "temporary paths are for make-before-break alone")
	}
	budget, giveBack, err := c.begin(ctx, c.queries.sets, r.Search.TimeLimit)
	if err != nil {
		return nil, err
	}
	defer giveBack()
	draft, err := c.db.Draft(ctx)
	if err != nil {
		return nil, err
	}
	chosen, err := draft.Lightpaths(r.IDs)
	if err != nil {
		return nil, err
	}
	state := draft.State()
	plan, problem := &Plan{State: state}, &optimize.Problem{Objective: r.Objective, Detours: r.Detours}
	var ids []string // of the problem's demands
	for _, l := range chosen {
		demand, err := c.movable(draft, state, l)
		if err != nil {
			plan.Fixed = append(plan.Fixed, Fixed{ID: l.ID, Why: err})
			continue
		}
		demand.MakeBeforeBreak, demand.Request.Seed = !r.BreakBeforeMake, r.Search.Seed
		problem.Demands, ids = append(problem.Demands, demand), append(ids, l.ID)
	}
	plan.Considered = len(ids)
	if plan.Considered == 0 {
		return plan, nil
	}
	plan.Solution, err = solve(ctx, budget, state, problem, r.Search.Options)
	if err != nil {
		return nil, err
	}
	return plan, plan.addSteps(draft, ids, problem)
}

// movable returns a lightpath's demand for a set, or why it must stay. The set's
// objective takes the place of the demand's own way to choose a route.
func (c *Controller) movable(draft *ted.Draft, state *rwa.State, l *ted.Lightpath) (d optimize.Demand, err error) {
	d.Current, err = draft.Movable(l)
	if err != nil {
		return d, err
	}
	t, req := state.Topology(), &d.Request
	demand, err := c.demandOf(t, l)
	if err == nil {
		err = demand.Resolve(t, req)
	}
	if err != nil {
		return d, fmt.Errorf("its demand cannot be used: %s", strings.TrimPrefix(err.Error(), "demand."))
	}
	req.Search, req.K, req.Objective = 0, 0, 0
	keepWidth(t, l, req)
	l.KeepGroups(t, req)
	own, result := *req, rwa.ResultOf(state, req, d.Current)
	own.AssumeFree, result.Unavoided = d.Current.Usage(t), l.Unavoided
	if err := rwa.Check(state, &own, &result); err != nil {
		return d, fmt.Errorf("it no longer meets its demand: %w; reroute it first", err)
	}
	return d, nil
}

// addSteps turns the solution's steps into those that ted can apply.
func (p *Plan) addSteps(draft *ted.Draft, ids []string, problem *optimize.Problem) (err error) {
	actions := make([]ted.Action, len(p.Solution.Steps))
	for i, step := range p.Solution.Steps {
		req := &problem.Demands[step.Demand].Request
		result := new(rwa.ResultOf(p.State, req, step.Path))
		if step.Setup && !step.Temporary {
			result = &p.Solution.Results[step.Demand]
			p.Moved++
		}
		actions[i] = ted.Action{ID: ids[step.Demand], Setup: step.Setup, Leg: ted.LegOf(p.State.Topology(), req, result)}
	}
	p.Steps, err = draft.Steps(actions)
	return err
}
