package pce

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// flexLine is A - B - C, 400 km a link, on a flexible grid. Slices 0 and 1 are occupied from A to B.
func flexLine(flex wavelength.Flex, modes ...topology.Mode) *topology.Topology {
	return lineOn(check(wavelength.NewFlexGrid(flex)), modes...)
}

func lineOn(grid wavelength.Grid, modes ...topology.Mode) *topology.Topology {
	spec := topology.Spec{
		Grid: grid, Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}, {Name: "C"}},
		Links: []topology.LinkSpec{{From: "A", To: "B", KM: new(400.0), Occupied: wavelength.Of(0, 1)}, {From: "B", To: "C", KM: new(400.0)}},
	}
	if modes != nil {
		spec.Transceivers = []topology.Transceiver{{Name: "t", Modes: modes}}
	}
	return check(topology.New(spec))
}

var (
	nearMode = topology.Mode{Name: "near", Gbps: 400, GHz: 50, ReachKM: 500}
	farMode  = topology.Mode{Name: "far", Gbps: 100, GHz: 37.5}
)

// slotLabel is the label of m slices of the default flexible grid, worked out as in RFC 7699 §4.1.
func slotLabel(first, m int) uint64 {
	return 0x6a00<<48 | uint64(uint16(-284+2*first+m))<<32 | uint64(m)<<16
}

func slot(first, m int) pcep.Subobject { return pcep.FlexLabelHop(slotLabel(first, m), false) }

func slotFilter(first, m int) pcep.Subobject {
	s := slot(first, m)
	s.Type = pcep.SubobjectLabelFilter
	return s
}

// slotSet is [endSet] for slots of one width. A negative first slice stands for the open end of a range.
func slotSet(flags string, action pcep.LabelAction, m int, firsts ...int) *pcep.EndpointLabels {
	set := endSet(flags, action)
	for _, first := range firsts {
		label := slotLabel(first, m)
		if first < 0 {
			label = 0
		}
		set.Labels = append(set.Labels, pcep.Label(label>>32), pcep.Label(label))
	}
	return set
}

func widthOf(m int) []byte    { return []byte{byte(m >> 8), byte(m), 0, 0} }
func width(m int) pcep.Object { return tspec(8, widthOf(m), nil) }

// onSlot and along are the summary and the route of a lightpath from A to C.
func onSlot(first, m int) string { return fmt.Sprintf("A %dx%d B %[1]dx%[2]d C", first, m) }

func along(label pcep.Subobject) []pcep.Subobject {
	return []pcep.Subobject{port('A', 1), label, port('B', 2), label, node('C')}
}

func exchangeOn(t *testing.T, server *Server, list ...exchange) {
	t.Helper()
	client := dial(t, server, &pcep.GMPLSCapability{})
	for _, e := range list {
		if got := summary(t, server.db.Snapshot().Topology(), do(t, client, pcreq(e.request(client.NextID())...))[0]); got != e.want {
			t.Errorf("%s: got %q, want %q", e.name, got, e.want)
		}
	}
}

func flexServer(network *topology.Topology, s policy.Settings) *Server {
	return New(ted.New(network), Options{Policy: policy.Policy{Default: s}})
}

var widthExchanges = []exchange{
	ask("no width", onSlot(2, 4), 0),
	ask("a rate without transceivers", onSlot(2, 4), 0, gbps(400)),
	ask("a width", onSlot(2, 6), 0, width(6)),
	ask("all that is free", onSlot(2, 382), 0, width(382)),
	ask("more than is free", "no-path vector=0x100", 0, width(383)),
	ask("wider than the band", "no-path vector=0x4000", 0, width(385)),
	ask("no width at all", "error 10/24", 0, width(0)),
	ask("too short", "error 10/24", 0, tspec(8, []byte{0, 4}, nil)),
	ask("two widths", "error 29/2", 0, width(4), width(6)),
	ask("the second is optional", onSlot(2, 2)+" ignored=GeneralizedBandwidth", 0, width(2), optional(width(6))),
	ask("another way back", "error 29/2", duplex, tspec(8, widthOf(4), widthOf(6))),
	ask("the same way back", "A 2/0x6 B 2/0x6 C", duplex, tspec(8, widthOf(6), widthOf(6))),
	ask("one slot both ways", "A 2/2x3 B 2/2x3 C", duplex, width(3)).with(&pcep.LightpathParams{}),
	ask("a route alone", "A B C", routeOnly, width(6)),
	ask("an assignment", onSlot(2, 6), assignOnly, width(6), eroOf(node('B'), node('C'))),
	ask("label sets in the reply", "error 4/4", 0, &pcep.WA{Header: must}),
	ask("a wavelength restriction", "error 29/3", 0, &pcep.WA{Header: must, Explicit: true, TLVs: []pcep.TLV{
		&pcep.WavelengthRestriction{Entries: []pcep.Restriction{{Labels: pcep.LabelSet{Labels: lambdas(0)}}}},
	}}),
	raw("flexi-grid switching", onSlot(2, 4), 0, fromA(&pcep.LabelRequest{Encoding: 8, Switching: 152})),
}

func TestSlotWidths(t *testing.T) {
	exchangeOn(t, newServer(flexLine(wavelength.Flex{})), widthExchanges...)
	exchangeOn(t, flexServer(flexLine(wavelength.Flex{}), policy.Settings{Dialect: new(policy.DialectDraft)}),
		ask("draft", onSlot(2, 6), both, width(6)), ask("draft, blocked", "no-path vector=0x10 detail=2", both, width(383)))
	exchangeOn(t, newServer(flexLine(wavelength.Flex{GuardGHz: 12.5})),
		ask("the default gets the guard", onSlot(2, 5), 0), ask("a slot does not", onSlot(2, 3), 0, width(3)))
	exchangeOn(t, newServer(flexLine(wavelength.Flex{SliceGHz: 6.25})), ask("fine slices", onSlot(2, 6), 0, width(3)))
}

var slotLabelExchanges = []exchange{
	raw("no slot straddles two of a list", onSlot(4, 4), 0, fromA(slotSet("", pcep.IncludeList, 4, 0, 4)), width(4)),
	raw("a list gives the width", onSlot(200, 6), 0, fromA(slotSet("", pcep.IncludeList, 6, 200))),
	raw("a list of another width", "no-path vector=0x10100", 0, fromA(slotSet("", pcep.IncludeList, 6, 200)), width(4)),
	raw("an empty list", "no-path vector=0x20100", 0, fromA(slotSet("", pcep.IncludeList, 4))),
	raw("a range bounds the centre", onSlot(128, 8), 0, fromA(slotSet("", pcep.IncludeRange, 4, 130, 150)), width(8)),
	raw("open above", onSlot(300, 3), 0, fromA(slotSet("", pcep.IncludeRange, 3, 300, -1))),
	raw("open below", onSlot(2, 3), 0, fromA(slotSet("", pcep.IncludeRange, 3, -1, 2))),
	raw("backwards", "error 29/3", 0, fromA(slotSet("", pcep.IncludeRange, 3, 9, 2))),
	raw("an excluded label", onSlot(8, 4), 0, fromA(slotSet("", pcep.ExcludeList, 3, 5))),
	raw("an excluded range", onSlot(23, 4), 0, fromA(slotSet("", pcep.ExcludeRange, 3, -1, 20))),
	raw("both", onSlot(20, 2), 0, fromA(slotSet("", pcep.IncludeList, 2, 10, 20), slotSet("", pcep.ExcludeList, 1, 11))),
	raw("the way back", "A 2/9x2 B 2/9x2 C", duplex, fromA(slotSet("U", pcep.IncludeList, 2, 9))),
	raw("wishes, in order", onSlot(50, 2), 0, fromA(slotSet("L", pcep.IncludeList, 2, 1, 50, 20))),
	raw("a wish of another width", onSlot(2, 3), 0, fromA(slotSet("L", pcep.IncludeList, 2, 50)), width(3)),
	raw("a wish for a range", onSlot(49, 4), 0, fromA(slotSet("L", pcep.IncludeRange, 2, 50, 60)), width(4)),
	raw("a wish against a label", onSlot(6, 4), 0, fromA(slotSet("L", pcep.ExcludeList, 1, 5))),
	raw("an old label", onSlot(2, 7), pcep.RPReoptimize, fromA(slotSet("O", pcep.IncludeList, 7, 50))),
	raw("fixed labels", "error 29/3", 0, fromA(endSet("", pcep.IncludeList, 1, 2))),
	raw("half a label", "error 29/3", 0, fromA(endSet("", pcep.IncludeList, 1))),
	raw("a label of no width", "error 29/3", 0, fromA(slotSet("", pcep.IncludeList, 0, 9))),
	raw("a route alone", "A B C", routeOnly, fromA(slotSet("", pcep.IncludeList, 4, 9))),
	ask("IRO", onSlot(62, 3), 0, iro(loose(port('B', 2)), slotFilter(62, 3), slotFilter(0, 3))),
	ask("IRO, a fixed label", "error 29/4", 0, iro(loose(port('B', 2)), labelFilter(1))),
	ask("XRO", onSlot(6, 4), 0, xro(port('B', 2), slotFilter(5, 1))),
	ask("XRO, if possible", onSlot(6, 4), 0, xro(port('B', 2), loose(slotFilter(5, 1)))),
	ask("XRO, a fixed label", "error 29/4", 0, xro(port('B', 2), labelFilter(1))),
	ask("ERO", onSlot(9, 5), assignOnly, eroOf(along(slot(9, 5))...)),
	ask("ERO, past the band", "error 29/4", assignOnly, eroOf(along(slot(382, 5))...)),
	ask("ERO, between slices", "error 29/4", assignOnly, eroOf(along(pcep.FlexLabelHop(slotLabel(9, 2)+1<<32, false))...)),
	ask("RRO keeps its width", onSlot(0, 2), pcep.RPReoptimize, rro(along(slot(0, 2))...)),
	ask("RRO grows", onSlot(0, 5), pcep.RPReoptimize, width(5), rro(along(slot(0, 2))...)),
	ask("RRO frees no more than its slot", onSlot(2, 5), pcep.RPReoptimize, width(5), rro(along(slot(0, 1))...)),
	ask("RRO of a fixed grid", onSlot(0, 4), pcep.RPReoptimize, rro(along(pcep.LabelHop(0x2400ffdd, false))...)),
	ask("RRO of two widths", "error 29/1", pcep.RPReoptimize, rro(port('A', 1), slot(0, 2), port('B', 2), slot(0, 3), node('C'))),
	ask("a width needs an RRO", "error 6/2", pcep.RPReoptimize, width(5)),
}

func TestSlotLabels(t *testing.T) {
	exchangeOn(t, newServer(flexLine(wavelength.Flex{})), slotLabelExchanges...)
}

func TestBandwidthPicksAMode(t *testing.T) {
	exchangeOn(t, newServer(flexLine(wavelength.Flex{}, nearMode, farMode)),
		ask("one carrier", onSlot(2, 3), 0, gbps(100)),
		raw("near", "A 2x4 B", 0, ends('A', 'B'), gbps(400)),
		ask("far", onSlot(2, 12), 0, gbps(400)),
		ask("a float that is a little more", onSlot(2, 33), 0, gbps(1100)),
		ask("a slot alone reaches anywhere", onSlot(2, 4), 0, width(4)),
		ask("a slot and a rate", "no-path detail=8", 0, width(4), gbps(400)),
		ask("a label with room to spare", onSlot(9, 5), 0, gbps(100), iro(loose(port('B', 2)), slotFilter(9, 5))),
		ask("labels of two widths", onSlot(20, 3), 0, gbps(100), iro(loose(port('B', 2)), slotFilter(9, 2), slotFilter(20, 3))))

	fixed := newServer(lineOn(square().Grid(), nearMode, farMode))
	exchangeOn(t, fixed, raw("near", "A 2 B", 0, ends('A', 'B'), gbps(400)), ask("far", "no-path detail=8", 0, gbps(400)))
	await(t, "the counter", func() bool { return fixed.Totals().Counters.OutOfReach == 1 })
}

func TestSlotsAreHeld(t *testing.T) {
	exchangeOn(t, flexServer(flexLine(wavelength.Flex{}), policy.Settings{Hold: new(time.Hour)}),
		ask("first", onSlot(2, 6), 0, width(6)), ask("second", onSlot(8, 3), 0, width(3)),
		ask("the second grows in place", onSlot(8, 4), pcep.RPReoptimize, width(4), rro(along(slot(8, 3))...)),
		ask("the first grows past the second", onSlot(12, 7), pcep.RPReoptimize, width(7), rro(along(slot(2, 6))...)))
}

func TestSetsOfSlots(t *testing.T) {
	network := flexLine(wavelength.Flex{Slices: 12}, nearMode, farMode)
	client, ac := dial(t, newServer(network), &pcep.GMPLSCapability{}), ends('A', 'C')
	askSet := func(members ...[]pcep.Object) []pcep.Result {
		vector := &pcep.SVEC{Header: must}
		objects := []pcep.Object{vector}
		for _, member := range members {
			id := client.NextID()
			vector.IDs, objects = append(vector.IDs, id), append(append(objects, rp(id, 0)), member...)
		}
		return do(t, client, pcreq(objects...))
	}
	// Ten slices are free, and the label leaves one way to fill them.
	results := askSet([]pcep.Object{ac, width(5)}, []pcep.Object{ac, gbps(100)}, []pcep.Object{fromA(slotSet("", pcep.IncludeList, 2, 5))})
	for i, want := range []pcep.Subobject{slot(7, 5), slot(2, 3), slot(5, 2)} {
		route := pcep.Find[*pcep.ERO](results[i].Response.Objects)
		if route == nil || route.Subobjects[1].Label != want.Label || !slices.Equal(route.Subobjects[1].Raw, want.Raw) {
			t.Errorf("member %d: %v", i, results[i].Message)
		}
	}
	for want, second := range map[string][]pcep.Object{"vector=0x100": {ac, width(6)}, "detail=8": {ac, width(4), gbps(400)}} {
		if got := summary(t, network, askSet([]pcep.Object{ac, width(5)}, second)[1]); !strings.Contains(got, "no-path") || !strings.Contains(got, want) {
			t.Errorf("got %q, want a NO-PATH with %s", got, want)
		}
	}
}

// The lightpath on slices 0 and 1 must grow. Only if it may go out first can it stay at the bottom.
func TestSetsMoveSlots(t *testing.T) {
	old := rro(along(slot(0, 2))...)
	spec := flexLine(wavelength.Flex{}).Spec()
	spec.Links[1].Occupied = wavelength.Of(0, 1)
	exchangeOn(t, newServer(check(topology.New(spec))),
		ask("break first", onSlot(0, 3), pcep.RPReoptimize|pcep.RPReportOrder, width(3), old),
		ask("make first", onSlot(2, 3), pcep.RPReoptimize|pcep.RPMakeBeforeBreak, width(3), old))
}

func TestReportsOnAFlexibleGrid(t *testing.T) {
	compound := slot(4, 2)
	compound.Raw = append(compound.Raw, 0x6a, 0, 0xfe, 0xf5, 0, 1, 0, 0) // and slice 8
	for name, c := range map[string]struct {
		route []pcep.Subobject
		want  string
	}{
		"a slot":           {along(slot(4, 2)), "AB4 AB5 BC4 BC5"},
		"one label":        {[]pcep.Subobject{port('A', 1), slot(4, 2), port('B', 2), node('C')}, "AB4 AB5 BC4 BC5"},
		"between slices":   {along(pcep.FlexLabelHop(slotLabel(4, 1)+1<<32, false)), "AB4 AB5 BC4 BC5"},
		"past the band":    {along(slot(383, 4)), "AB383 BC383"},
		"a 25 GHz channel": {along(pcep.LabelHop(0x2600ffbc, false)), "AB5 AB6 BC5 BC6"},
		"no width":         {along(pcep.LabelHop(pcep.Label(slotLabel(4, 4)>>32), false)), "AB4 AB5 AB6 AB7 BC4 BC5 BC6 BC7"},
		"two slots in one": {along(compound), "AB4 AB5 AB8 BC4 BC5 BC8"},
		"two widths":       {[]pcep.Subobject{port('A', 1), slot(4, 1), port('B', 2), slot(4, 2), node('C')}, "AB4 BC4 BC5"},
		"a wider way back": {[]pcep.Subobject{port('A', 1), slot(4, 1), upstream(slot(6, 2)), node('B')}, "AB4 BA6 BA7"},
	} {
		t.Run(name, func(t *testing.T) {
			server := newServer(flexLine(wavelength.Flex{}))
			n := reporting(t, serve(t, server.Serve), 0)
			n.synchronized()
			n.report(lsp(1, 1, pcep.LSPStateUp), eroOf(c.route...))
			wantLit(t, server, c.want)
			n.report(lsp(1, 1, pcep.LSPRemove), eroOf())
			wantLit(t, server, "")
		})
	}
}

// Each PCE knows some of what is lit. Together they must answer as one that knows it all.
func TestTandemAssignsSlots(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	found := 0
	for round := range 12 {
		grid := check(wavelength.NewFlexGrid(wavelength.Flex{SliceGHz: []float64{12.5, 6.25}[round%2], Slices: 40}))
		some := func() wavelength.Set { return wavelength.Of(random.IntN(40), random.IntN(40), random.IntN(20)) }
		known := [2][2]wavelength.Set{{some(), some()}, {some(), some()}} // by PCE, and link
		knowing := func(pces ...int) *topology.Topology {
			spec := topology.Spec{
				Grid: grid, Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}, {Name: "C"}},
				Links: []topology.LinkSpec{{From: "A", To: "B"}, {From: "B", To: "C"}},
			}
			for _, pce := range pces {
				spec.Links[0].Occupied = spec.Links[0].Occupied.Union(known[pce][0])
				spec.Links[1].OccupiedReverse = spec.Links[1].OccupiedReverse.Union(known[pce][1])
			}
			return check(topology.New(spec))
		}
		assigner := &policy.Assigner{Address: serve(t, newServer(knowing(1)).Serve)}
		whole := knowing(0, 1)
		pair, alone := dial(t, flexServer(knowing(0), policy.Settings{Assigner: assigner}), &pcep.GMPLSCapability{}), dial(t, newServer(whole), &pcep.GMPLSCapability{})
		for id := range uint32(18) {
			m := 1 + random.IntN(5)
			kinds := []*pcep.RP{rp(id+1, 0), rp(id+1, duplex), rp(id+1, duplex, &pcep.LightpathParams{})}
			ac := []pcep.Object{ends('A', 'C'), fromA(slotSet("", pcep.IncludeList, m, 0, m, 2*m, 3*m))}
			request := pcreq(kinds[id%3], ac[id%2], width(m))
			got, want := summary(t, whole, do(t, pair, request)[0]), summary(t, whole, do(t, alone, request)[0])
			if got != want {
				t.Fatalf("%v: got %q, want %q", request, got, want)
			}
			if strings.HasPrefix(got, "A") {
				found++
			}
		}
	}
	if found < 100 {
		t.Errorf("only %d requests got a path", found)
	}
}

// The routing PCE picks the mode, and at a converter the assigner may change the slot.
func TestTandemWithModesAndConverters(t *testing.T) {
	spec := flexLine(wavelength.Flex{Slices: 16}, nearMode, farMode).Spec()
	spec.Nodes[1].Converters, spec.Links[1].Occupied = &topology.Converters{}, wavelength.Range(13, 15)
	routing := check(topology.New(spec))
	spec = routing.Spec()
	spec.Transceivers, spec.Links[0].Occupied, spec.Links[1].Occupied = nil, wavelength.Range(2, 3), wavelength.Of(0)
	assigner := &policy.Assigner{Address: serve(t, newServer(check(topology.New(spec))).Serve)}
	exchangeOn(t, flexServer(routing, policy.Settings{Assigner: assigner, Hold: new(time.Hour)}),
		ask("out of reach", "no-path detail=8", 0, gbps(400), width(4)),
		ask("four carriers", "A 4x12 B 1x12 C", 0, gbps(400)),
		ask("they are held", "no-path vector=0x100", 0, width(3)))
}

// Wireshark shows a label as bytes. It cannot read a generalized BANDWIDTH, so it gets replies alone.
func TestWiresharkDecodesSlots(t *testing.T) {
	var c capture
	replies := c.trace(func(m *pcep.Message, _ bool) bool { return m.Type == pcep.MessageReply })
	client := dialWith(t, newServer(flexLine(wavelength.Flex{}, nearMode)), &pcep.Dialer{Config: pcep.Config{Trace: replies, TLVs: []pcep.TLV{&pcep.GMPLSCapability{}}}})
	do(t, client, pcreq(rp(1, duplex), ends('A', 'B'), width(3), rp(2, 0), ends('A', 'C'), gbps(400), rp(3, 0), ends('A', 'C'), width(385)))
	const want = `object=2,7 subobj.label_control.label=6a00feeb00030000,6a00fee700030000
object=2,3 tlv.type=65524
object=2,3 tlv.type=1`
	if got := c.decode(t, "pcep.object", "pcep.tlv.type", "pcep.subobj.label_control.label", "_ws.malformed"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// FuzzSlotRequests puts any request to a PCE on a flexible grid. What it answers must be a slot of that grid.
func FuzzSlotRequests(f *testing.F) {
	for _, e := range slices.Concat(widthExchanges, slotLabelExchanges) {
		f.Add(check(pcreq(e.request(1)...).Append(nil, nil)))
	}
	network := flexLine(wavelength.Flex{}, nearMode, farMode)
	client := dial(f, newServer(network), &pcep.GMPLSCapability{})
	f.Fuzz(func(t *testing.T, wire []byte) {
		m, err := pcep.Parse(wire)
		if err != nil || m.Type != pcep.MessageRequest || len(m.Objects) == 0 || !is[*pcep.RP](m.Objects[0]) {
			return
		}
		request := m.Objects[0].(*pcep.RP)
		if slices.ContainsFunc(m.Objects[1:], beginsAnother) || pcep.FindTLV[*pcep.PathSetupType](request.TLVs) != nil {
			return // these may keep the answer waiting, or end the session
		}
		request.ID, request.Flags = client.NextID(), request.Flags&^pcep.RPGranularity
		summary(t, network, do(t, client, m)[0])
	})
}

func beginsAnother(o pcep.Object) bool {
	return is[*pcep.RP](o) || is[*pcep.SVEC](o) || is[*pcep.MSO](o) || is[*pcep.RawObject](o)
}
