package grpcapi

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/internal/ted"
)

const dearPath = `id: "x" path {hops {link: "AD" from_node: "A" channel {index: 3}}}`

func (c caller) plan(text string) *rwav1.Plan {
	c.t.Helper()
	out, err := c.PlanReoptimization(c.t.Context(), parse(c.t, &rwav1.PlanReoptimizationRequest{}, text+` options {max_rounds: 3}`))
	if out.GetPlan() == nil {
		c.t.Fatalf("no plan: %v, %v", out, err)
	}
	return out.GetPlan()
}

func (c caller) apply(steps ...*rwav1.PlanStep) (*rwav1.ApplyReoptimizationResponse, error) {
	return c.ApplyReoptimization(c.t.Context(), &rwav1.ApplyReoptimizationRequest{Steps: steps})
}

// Each plan is replayed with a restart before every step.
func TestPlansLoseAndDoubleBookNothing(t *testing.T) {
	empty, steps := open(t, kite), 0
	for seed := range uint64(9) {
		dir, rng := t.TempDir(), rand.New(rand.NewPCG(seed, 0))
		var db *ted.DB
		restart := func() caller {
			if db != nil {
				db.Close()
			}
			s, err := store.OpenBolt(dir)
			if err == nil {
				db, err = ted.Open(t.Context(), empty.Snapshot().Topology(), ted.Options{Store: s})
			}
			if err != nil {
				t.Fatal(err)
			}
			return caller{RWAServiceClient: Local(db), t: t}
		}
		c := restart()
		c.add(`id: "pair" protection {} demand {source: "B" destination: "C"}`)
		for i := range 8 {
			ends := rng.Perm(4)
			c.add(fmt.Sprintf(`id: "l%d" demand {source: "%c" destination: "%c" bidirectional: %d policy: "random" seed: %d}`, i, 'A'+ends[0], 'A'+ends[1], 1+i%2, i))
		}
		count := len(c.audit(empty))
		plan := c.plan(`objective: SET_OBJECTIVE_WAVELENGTHS ` + []string{"", "detours: true", "break_before_make: true"}[seed%3])
		if len(plan.GetFixed()) != 1 || int(plan.GetConsidered()) != count-1 {
			t.Errorf("seed %d: considered %d of %d, and fixed %v", seed, plan.GetConsidered(), count, plan.GetFixed())
		}
		for i, step := range plan.GetSteps() {
			c = restart()
			if out, err := c.apply(plan.GetSteps()[:i+1]...); int(out.GetSkipped()) != i || out.GetApplied() != 1 {
				t.Fatalf("seed %d, step %d: %v, %v", seed, i, out, err)
			}
			if out, err := c.apply(step); out.GetSkipped() != 1 || len(c.audit(empty)) != count || seed%3 < 2 && len(step.GetActions()) != 1 {
				t.Fatalf("seed %d, step %d again: %v, %v", seed, i, out, err)
			}
			steps++
		}
		channels := map[uint32]bool{}
		for _, l := range c.audit(empty) {
			if l.GetNext() != nil {
				t.Errorf("seed %d: %s is left with two paths", seed, l.GetId())
			}
			if l.GetBackup() == nil {
				channels[l.GetPath().GetHops()[0].GetChannel().GetIndex()] = true
			}
		}
		if db.Close(); float64(len(channels)) != plan.GetValue() {
			t.Errorf("seed %d: %d wavelengths, and the plan said %v", seed, len(channels), plan.GetValue())
		}
	}
	if steps < 9 {
		t.Errorf("only %d steps were replayed", steps)
	}
}

func TestAPlanIsRefusedOnceTheNetworkHasChanged(t *testing.T) {
	c := newCaller(t, kite)
	c.add(dearPath)
	steps := c.plan("").GetSteps()
	refused := func(steps ...*rwav1.PlanStep) {
		t.Helper()
		_, err := c.apply(steps...)
		wantCode(t, err, codes.FailedPrecondition)
	}
	refused(steps[1])
	edited := proto.CloneOf(steps[0])
	edited.Actions[0].Path.Hops = edited.Actions[0].Path.Hops[:1]
	refused(edited)
	c.ok(c.apply(steps[0]))
	_, err := c.reroute(`id: "x"`)
	wantCode(t, err, codes.FailedPrecondition)

	c.add(`demand {source: "B" destination: "C"}`)
	refused(steps...)
	c.ok(c.SettleLightpath(t.Context(), &rwav1.SettleLightpathRequest{Id: "x", Keep: rwav1.Role_ROLE_NEXT}))
	wantRoute(t, c.get("x"), "AB:2 DB:2")
	c.audit(open(t, kite))
}

func TestAReportedPathIsFreedOnlyOnceItIsWithdrawn(t *testing.T) {
	db := open(t, kite)
	c, node := caller{RWAServiceClient: Local(db), t: t}, db.Attach("node", ted.MaxHold)
	route := legOf(c.add(dearPath).GetLightpath().GetPath()).Route
	c.ok(node.Report(t.Context(), []ted.Report{{ID: ted.ReportID{LSP: 1}, Route: route}}))
	steps := c.plan("").GetSteps()
	_, err := c.apply(steps...)
	wantCode(t, err, codes.FailedPrecondition)
	c.ok(node.Report(t.Context(), []ted.Report{{ID: ted.ReportID{LSP: 1}, Removed: true}}))
	c.ok(c.apply(steps...))
	wantRoute(t, c.get("x"), "AB:2 DB:2")
}

func TestCallersWhoApplyOnePlanTakeEachStepOnce(t *testing.T) {
	c := newCaller(t, kite)
	c.add(dearPath)
	steps := c.plan("").GetSteps()
	var callers sync.WaitGroup
	for range 8 {
		callers.Go(func() {
			if _, err := c.apply(steps...); err != nil {
				t.Error(err)
			}
		})
	}
	callers.Wait()
	if l := c.audit(open(t, kite))[0]; l.GetNext() != nil || l.GetPath().GetCost() != 20 {
		t.Errorf("after the plan: %v", l)
	}
}
