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

func TestLabelsOfOtherGridsOverlapChannels(t *testing.T) {
	grid := square().Grid() // four channels of 50 GHz, from 193.1 THz
	for _, c := range []struct {
		name  string
		ctype uint8
		label pcep.Label
		rest  []byte
		want  []int
	}{
		{"flexi, just one channel", 2, 0x6a000008, []byte{0, 4, 0, 0}, []int{1}},
		{"flexi, a little wider", 2, 0x6a000008, []byte{0, 5, 0, 0}, []int{0, 1, 2}},
		{"flexi, across an edge", 2, 0x6a000004, []byte{0, 1, 0, 0}, []int{0, 1}},
		{"flexi, up to the band", 2, 0x6a00fff8, []byte{0, 4, 0, 0}, nil},
		{"flexi, from the band's end", 2, 0x6a000020, []byte{0, 4, 0, 0}, nil},
		{"flexi, the widest", 2, 0x6a008000, []byte{255, 255, 0, 0}, []int{0, 1, 2, 3}},
		{"flexi, no width", 2, 0x6a000010, nil, []int{2}},
		{"flexi, compound", 2, 0x6a000000, []byte{0, 4, 0, 0, 0x6a, 0, 0, 8, 0, 4, 0, 0}, []int{0, 1}},
		{"two DWDM labels", 2, 0x24000000, []byte{0x24, 0, 0, 3}, []int{0, 3}},
		{"waveband", wavebandLabel, 0x24000000, []byte{0x24, 0, 0, 3, 0x24, 0, 0, 1}, []int{1, 2, 3}},
		{"CWDM at 1551 nm", 2, 0x42000004, nil, []int{0, 1, 2, 3}},
		{"CWDM at 1531 nm", 2, 0x42000003, nil, nil},
		{"CWDM at no wavelength", 2, 0x42008000, nil, nil},
		{"no grid", 2, 17, nil, nil},
	} {
		got := slices.Collect(overlapped(grid, &pcep.Subobject{CType: c.ctype, Label: c.label, Raw: c.rest}).All())
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: channels %v, want %v", c.name, got, c.want)
		}
	}
}

func TestReportedFlexiGridSlotsAreOccupied(t *testing.T) {
	slot := pcep.LabelHop(0x6a00000c, false)
	slot.Raw = []byte{0, 2, 0, 0}
	route, server := []pcep.Subobject{port('A', 2), slot, port('D', 2), slot, node('C')}, newServer(square())
	n := reporting(t, serve(t, server.Serve), 0)
	n.report(lsp(1, 1, pcep.LSPStateUp), ero(route...))
	wantLit(t, server, "AD1 AD2 DC1 DC2")
	n.report(lsp(1, 1, pcep.LSPStateUp), ero(route...), rro(port('D', 2), label(3), node('C')))
	wantLit(t, server, "AD1 AD2 DC3")
	n.report(lsp(1, 1, pcep.LSPRemove), ero())
	wantLit(t, server, "")
}
