package grpcapi

import (
	"testing"

	"google.golang.org/protobuf/encoding/protowire"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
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
