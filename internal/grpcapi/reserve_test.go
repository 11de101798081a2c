package grpcapi

import (
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/protobuf/encoding/protowire"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
)

func TestRerouteKeepsItsDemand(t *testing.T) {
	c := newCaller(t, kite)
	c.add(`id: "x" ` + demandAD)
	c.ok(c.reroute(`id: "x" demand {source: "A" destination: "D" exclude {resource {node: "C"}}}`))
	c.ok(c.SetLinkState(t.Context(), &rwav1.SetLinkStateRequest{Link: "AB", Down: new(true)}))
	c.ok(c.reroute(`id: "x"`))
	wantRoute(t, c.get("x"), "AD:3")
	if !c.add(`id: "x" ` + demandAD).GetRepeated() {
		t.Error("a retry was not recognised")
	}
}

func TestComputeRefusesUnknownFields(t *testing.T) {
	in := parse(t, &rwav1.ComputeRequest{}, `demand {source: "A" destination: "D" bounds {max: 50}}`)
	in.GetDemand().GetBounds()[0].ProtoReflect().SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 999, protowire.VarintType), 1))
	_, err := newCaller(t, kite).Compute(t.Context(), in)
	if field, _, _ := Violation(err); field != "demand.bounds[0]" {
		t.Errorf("got %v", err)
	}
}

func TestNoChannelIsAssignedWhileANodeSynchronizes(t *testing.T) {
	const set = `set {demands {` + demandAD + `}} options {time_limit {nanos: 500000000}}`
	compute := func(text string) func(caller) {
		return func(c caller) { c.ok(c.Compute(c.t.Context(), parse(c.t, &rwav1.ComputeRequest{}, text))) }
	}
	for name, test := range map[string]struct {
		call  func(caller)
		waits bool
	}{
		"a lightpath": {compute(demandAD), true},
		"a pair":      {compute(`protection {} ` + demandAD), true},
		"a route":     {compute(`demand {source: "A" destination: "D" mode: MODE_ROUTE}`), false},
		"a plan":      {func(c caller) { c.ok(c.PlanReoptimization(c.t.Context(), &rwav1.PlanReoptimizationRequest{})) }, true},
		"a set, whose time limit is shorter than the wait": {func(c caller) {
			if out, err := c.Optimize(c.t.Context(), parse(c.t, &rwav1.OptimizeRequest{}, set)); !out.GetSolution().GetFound() {
				c.t.Errorf("got %v, %v", out, err)
			}
		}, true},
	} {
		synctest.Test(t, func(t *testing.T) {
			db := open(t, kite)
			node, start := db.Attach("peer", ted.Forever), time.Now()
			defer node.Close()
			node.Synchronizing()
			test.call(caller{RWAServiceClient: Local(db), t: t})
			if waited := time.Since(start); (waited >= time.Second) != test.waits {
				t.Errorf("%s waited %v", name, waited)
			}
		})
	}
}
