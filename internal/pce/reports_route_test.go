package pce

import (
	"net/netip"
	"slices"
	"testing"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

func TestAnUnclearLabelOccupiesAllThatItMayLight(t *testing.T) {
	topo, err := topology.New(topology.Spec{
		Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}},
		Links: []topology.LinkSpec{{From: "A", To: "B"}, {From: "A", To: "B"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	a, b := netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2")
	first := pcep.Subobject{Type: pcep.SubobjectUnnumbered, Addr: a, ID: 1}
	for name, test := range map[string]struct {
		place pcep.Subobject
		label pcep.Label
		want  []rwa.Slot
	}{
		"100 GHz wide":   {first, 0x22000000, []rwa.Slot{{Channel: 34}, {Channel: 35}, {Channel: 36}}},
		"25 GHz wide":    {first, 0x26000000, []rwa.Slot{{Channel: 35}}},
		"below the band": {first, 0x2400ffdc, nil},
		"parallel links": {pcep.Subobject{Type: pcep.SubobjectIPv4, Addr: b, PrefixLen: 32}, 0x24000000, []rwa.Slot{{Channel: 35}, {Link: 2, Channel: 35}}},
	} {
		ero := &pcep.ERO{Subobjects: []pcep.Subobject{test.place, {Type: pcep.SubobjectLabel, CType: pcep.GeneralizedLabel, Label: test.label}}}
		route, unplaced := reportedRoute(topo, &pcep.LSPIdentifiers{Sender: a, Endpoint: b}, ero, nil)
		path, err := route.Path(topo)
		if got := path.Usage(topo).Slots; err != nil || unplaced != 1 || !slices.Equal(got, test.want) {
			t.Errorf("%s: %v and %d unplaced (%v), want %v", name, got, unplaced, err, test.want)
		}
	}
}
