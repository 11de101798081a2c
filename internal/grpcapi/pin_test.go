package grpcapi

import (
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func (c caller) pin(id string, pinned bool) {
	c.t.Helper()
	c.ok(c.PinLightpath(c.t.Context(), &rwav1.PinLightpathRequest{Id: id, Pinned: &pinned}))
}

func TestNoPlanMovesAPinnedLightpath(t *testing.T) {
	c := newCaller(t, kite)
	c.add(dearPath + ` pinned: true`)
	if plan := c.plan(``); len(plan.GetSteps()) > 0 || len(plan.GetFixed()) != 1 || plan.GetFixed()[0].GetWhy() != "it is pinned" {
		t.Errorf("planned %v", plan)
	}
	const moveIt = `set {demands {` + demandAD + ` current {hops {link: "AD" from_node: "A" channel {index: 3}}}}}`
	_, err := c.Optimize(t.Context(), parse(t, &rwav1.OptimizeRequest{}, moveIt))
	wantCode(t, err, codes.FailedPrecondition)

	c.pin("x", false)
	c.add(`id: "y" path {hops {link: "AC" from_node: "A" channel {index: 0}} hops {link: "CD" from_node: "C" channel {index: 0}}}`)
	steps := c.plan(``).GetSteps()
	if len(steps) != 4 {
		t.Fatalf("both should move: %v", steps)
	}
	// The plan is older than each pin, and is refused before any more of it is taken.
	last := steps[3].GetActions()[0].GetId()
	for i, step := range steps {
		c.pin(last, true)
		if _, err := c.apply(steps...); err == nil || !strings.Contains(err.Error(), "is pinned") {
			t.Fatalf("before step %d: %v", i, err)
		}
		c.pin(last, false)
		if out, err := c.apply(step); out.GetApplied() != 1 {
			t.Fatalf("step %d, unpinned: %v, %v", i, out, err)
		}
	}
}

func TestAPinLasts(t *testing.T) {
	c := newCaller(t, kite)
	const request = dearPath + ` hold {seconds: 3600}`
	c.add(request + ` pinned: true`)
	c.ok(c.ConfirmLightpath(t.Context(), &rwav1.ConfirmLightpathRequest{Id: "x"}))
	if out, err := c.reroute(`id: "x"`); !out.GetLightpath().GetPinned() || out.GetLightpath().GetPath().GetCost() != 20 {
		t.Errorf("rerouted: %v, %v", out, err)
	}
	_, err := c.tryAdd(request)
	wantCode(t, err, codes.AlreadyExists)
	c.pin("x", false)
	if out := c.add(request + ` pinned: true`); !out.GetRepeated() || out.GetLightpath().GetPinned() {
		t.Errorf("a late retry: %v", out)
	}
	if pair := c.add(`pinned: true protection {} ` + demandAD); !pair.GetLightpath().GetPinned() {
		t.Errorf("a protected one: %v", pair)
	}
	for text, want := range map[string]codes.Code{
		`id: "x"`: codes.InvalidArgument, `pinned: true`: codes.InvalidArgument,
		`id: "pcep/a" pinned: true`: codes.InvalidArgument, `id: "gone" pinned: true`: codes.NotFound,
	} {
		_, err := c.PinLightpath(t.Context(), parse(t, &rwav1.PinLightpathRequest{}, text))
		wantCode(t, err, want)
	}
}

func TestListByCondition(t *testing.T) {
	c := newCaller(t, kite)
	c.add(dearPath)
	c.add(`id: "y" ` + demandAD)
	c.ok(c.SetLinkState(t.Context(), parse(t, &rwav1.SetLinkStateRequest{}, `link: "AB" down: true`)))
	for condition, want := range map[string][]string{"UNSPECIFIED": {"x", "y"}, "UP": {"x"}, "DOWN": {"y"}, "STRANDED": nil} {
		if got, _ := c.ids(`page_size: 1 condition: CONDITION_` + condition); !slices.Equal(got, want) {
			t.Errorf("%s: %v, want %v", condition, got, want)
		}
	}
	_, err := c.ListLightpaths(t.Context(), &rwav1.ListLightpathsRequest{Condition: 9})
	wantCode(t, err, codes.InvalidArgument)
}

func TestACostComesWithTheMetricThatItIsIn(t *testing.T) {
	c := newCaller(t, kite)
	c.add(`id: "x" demand {source: "A" destination: "D" metric: METRIC_HOPS}`)
	for _, test := range []struct {
		demand string
		metric rwav1.Metric
		cost   float64
	}{
		{``, rwav1.Metric_METRIC_HOPS, 1},
		{demandAD, rwav1.Metric_METRIC_TE, 20},
		{`demand {source: "A" destination: "D" metric: METRIC_IGP}`, rwav1.Metric_METRIC_IGP, 1},
		{``, rwav1.Metric_METRIC_IGP, 1},
	} {
		c.ok(c.reroute(`id: "x" ` + test.demand))
		if l := c.get("x"); l.GetMetric() != test.metric || l.GetPath().GetCost() != test.cost || l.GetDemand().GetMetric() != rwav1.Metric_METRIC_HOPS {
			t.Errorf("rerouted with %q: %v", test.demand, l)
		}
	}
}
