package pce

import (
	"slices"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

var regen = pcep.RegeneratorHop()

const (
	refusedAttribute = "error 4/4"
	outOfReach       = "no-path detail=8"
	spent            = "no-path vector=0x100"
)

// noisyLine is [lineOn] with a pool at B. A signal of 100 Gb/s crosses both links, and one of 200 or more only one.
func noisyLine(grid wavelength.Grid, pool int) *topology.Topology {
	spec := lineOn(grid).Spec()
	spec.Transceivers = []topology.Transceiver{{Name: "t", Modes: []topology.Mode{
		{Name: "far", Gbps: 100, GHz: 50, MinGSNRdB: new(12.0)},
		{Name: "near", Gbps: 200, GHz: 50, MinGSNRdB: new(18.0)},
	}}}
	spec.Links[0].GSNRdB, spec.Links[1].GSNRdB, spec.Nodes[1].Regenerators = new(20.0), new(20.0), pool
	return check(topology.New(spec))
}

func regenerating(network *topology.Topology, s policy.Settings) *Server {
	s.Regenerators = new(true)
	return New(ted.New(network), Options{Policy: policy.Policy{Default: s}})
}

// askOn returns a function that sends one request from A to C, and compares the summary of its answer.
func askOn(t *testing.T, s *Server) func(want string, flags pcep.RPFlags, objects ...pcep.Object) {
	client := dial(t, s, &pcep.GMPLSCapability{})
	return func(want string, flags pcep.RPFlags, objects ...pcep.Object) {
		t.Helper()
		m := pcreq(slices.Concat([]pcep.Object{rp(client.NextID(), flags), ends('A', 'C')}, objects)...)
		if got := summary(t, s.db.Snapshot().Topology(), do(t, client, m)[0]); got != want {
			t.Errorf("got %q, want %q, for %v", got, want, m)
		}
	}
}

func wantInUseAtB(t *testing.T, s *Server, want int) {
	t.Helper()
	if got := s.db.Snapshot().RegeneratorsInUse(1); got != want {
		t.Errorf("%d regenerators are in use, want %d", got, want)
	}
}

func throughB(first, second int) []pcep.Subobject {
	return []pcep.Subobject{port('A', 1), label(first), port('B', 2), label(second), regen, node('C')}
}

func TestRepliesNameRegenerators(t *testing.T) {
	ask := askOn(t, regenerating(noisyLine(square().Grid(), 2), policy.Settings{}))
	ask("A 2 B* 0 C", 0, gbps(200))
	ask("A 2 B 2 C", 0, gbps(100))
	ask("A 2/0 B* 0/0 C", pcep.RPBidirectional, gbps(200))
	ask("A B* C", routeOnly, gbps(200))
	ask("A 2 B* 0 C", assignOnly, gbps(200), eroOf(node('B'), node('C')))
	ask("A 2 B 2 C", 0)

	// Two carriers of the far mode need no regenerator, so only a slot too narrow for them takes one.
	ask = askOn(t, regenerating(noisyLine(flexLine(wavelength.Flex{Slices: 16}).Grid(), 2), policy.Settings{}))
	ask("A 2x8 B 2x8 C", 0, gbps(200))
	ask("A 2x4 B* 0x4 C", 0, gbps(200), width(4))
}

func TestLabelSetsComeBeforeTheRegenerator(t *testing.T) {
	client := dial(t, regenerating(noisyLine(square().Grid(), 2), policy.Settings{}), &pcep.GMPLSCapability{})
	result := do(t, client, pcreq(rp(1, 0), ends('A', 'C'), &pcep.WA{Header: must}, gbps(200)))[0]
	route := pcep.Find[*pcep.ERO](result.Response.Objects)
	if route == nil || len(route.Subobjects) != 6 || !route.Subobjects[4].Processing().Regenerates {
		t.Fatalf("got %v", result.Message)
	}
	if set := pcep.FindTLV[*pcep.WavelengthAllocation](route.Subobjects[3].TLVs); !set.Labels.Contains(0x24000000) {
		t.Errorf("the second segment may not use the channel that the first lacks: %v", result.Message)
	}
}

func TestAnUnknownPeerGetsTransparentPathsOnly(t *testing.T) {
	s := newServer(noisyLine(square().Grid(), 2))
	ask := askOn(t, s)
	ask("A 2 B 2 C", 0, gbps(100))
	ask(outOfReach, 0, gbps(200))
	ask(outOfReach, routeOnly, gbps(200))
	ask(outOfReach, pcep.RPReoptimize, gbps(200), rro(throughB(2, 0)...))
	ask(outOfReach, pcep.RPReoptimize|pcep.RPMakeBeforeBreak, gbps(200), rro(throughB(2, 0)...))
	ask(refusedAttribute, 0, gbps(200), iro(node('B'), regen))
	ask("A 3 B 3 C", 0, gbps(100), iro(port('A', 1), label(3)))
}

func TestRequestsNameRegenerators(t *testing.T) {
	ask := askOn(t, regenerating(noisyLine(square().Grid(), 1), policy.Settings{}))
	ask("A 2 B* 0 C", 0, gbps(200), iro(node('B'), regen))
	ask("A 2 B* 2 C", 0, gbps(100), iro(node('B'), regen))
	ask("A B* C", routeOnly, gbps(100), iro(node('B'), regen))
	ask("A 3 B* 1 C", assignOnly, gbps(100), eroOf(throughB(3, 1)...))
	ask(spent, pcep.RPBidirectional, gbps(100), iro(node('B'), regen))
	ask(refusedAttribute, 0, iro(node('B'), regen))
	ask(refusedAttribute, 0, gbps(100), iro(node('B'), node('C'), regen))
	ask("A 2 B 2 C ignored=IRO", 0, gbps(100), optional(iro(node('B'), node('C'), regen)))
	wish := pcep.Subobject{Type: pcep.SubobjectHopAttributes, TLVs: []pcep.TLV{&pcep.RawTLV{Type: 4}}}
	ask(refusedAttribute, 0, gbps(100), iro(node('B'), wish))

	ask = askOn(t, regenerating(noisyLine(square().Grid(), 0), policy.Settings{}))
	ask("no-path", 0, gbps(100), iro(node('B'), regen))
	ask(outOfReach, 0, gbps(200))
}

func TestAnEROGetsNoRegeneratorButItsOwn(t *testing.T) {
	spec := noisyLine(square().Grid(), topology.Unlimited).Spec()
	spec.Nodes = append(spec.Nodes, topology.NodeSpec{Name: "D", Regenerators: 1})
	spec.Links[1].To = "D"
	spec.Links = append(spec.Links, topology.LinkSpec{From: "D", To: "C", GSNRdB: new(40.0)})
	ask := askOn(t, regenerating(check(topology.New(spec)), policy.Settings{}))
	ask("A 2 B* 0 D* 0 C", 0, gbps(200), iro(loose(node('D')), regen))
	ask("no-path vector=0x100 detail=2", assignOnly, gbps(200), eroOf(node('B'), node('D'), regen, node('C')))
}

func TestHoldsKeepRegenerators(t *testing.T) {
	for _, named := range [][]pcep.Object{nil, {iro(node('B'), regen)}} {
		s := regenerating(noisyLine(square().Grid(), 1), policy.Settings{Hold: new(time.Minute)})
		ask, request := askOn(t, s), append([]pcep.Object{gbps(200)}, named...)
		ask("A 2 B* 0 C", 0, request...)
		wantInUseAtB(t, s, 1)
		ask(spent, 0, request...)
		ask("A 2 B* 0 C", pcep.RPReoptimize, append(request, rro(throughB(2, 0)...))...)
	}
}

func TestReportsTakeRegenerators(t *testing.T) {
	s := regenerating(noisyLine(square().Grid(), 1), policy.Settings{})
	n := reporting(t, serve(t, s.Serve), 0)
	n.synchronized()
	n.report(lsp(1, 1, pcep.LSPStateUp), eroOf(), rro(throughB(3, 1)...))
	wantInUseAtB(t, s, 1)
	if got := s.db.Snapshot().ConvertersInUse(1); got != 0 {
		t.Errorf("%d converters are in use", got)
	}
	stranger := askOn(t, s)
	stranger(spent, 0, gbps(200))
	stranger(spent, pcep.RPReoptimize, gbps(200), rro(throughB(3, 1)...))
	for _, flags := range []pcep.RPFlags{pcep.RPReoptimize, pcep.RPReoptimize | pcep.RPReportOrder} { // alone, and as a set
		n.send(pcreq(rp(2, flags), ends('A', 'C'), gbps(200), rro(throughB(3, 1)...)))
		if reply := n.expect(pcep.MessageReply); pcep.Find[*pcep.ERO](reply.Objects) == nil {
			t.Errorf("its own regenerator is not free to it: %v", reply)
		}
	}
	n.report(lsp(1, 1, pcep.LSPRemove), eroOf())
	wantInUseAtB(t, s, 0)
}

func TestSetsShareThePool(t *testing.T) {
	// regenerated returns how many of two requests are answered through a regenerator.
	regenerated := func(s *Server, second ...pcep.Object) (n int) {
		m := pcreq(append([]pcep.Object{svec(0, 1, 2), rp(1, 0), ends('A', 'C'), gbps(200), rp(2, routeOnly), ends('A', 'C')}, second...)...)
		for _, result := range do(t, dial(t, s), m) {
			if route := pcep.Find[*pcep.ERO](result.Response.Objects); route != nil {
				n += pathOf(t, s.db.Snapshot().Topology(), route).Regenerations()
			}
		}
		return n
	}
	grid, quick := square().Grid(), policy.Settings{SetTimeLimit: new(time.Second)}
	for _, c := range []struct {
		name      string
		got, want int
	}{
		{"a pool of two", regenerated(regenerating(noisyLine(grid, 2), quick), gbps(200)), 2},
		{"a pool of one", regenerated(regenerating(noisyLine(grid, 1), quick), gbps(200)), 0},
		{"an unknown peer", regenerated(newServer(noisyLine(grid, 2)), gbps(200)), 0},
		{"named where it is needed", regenerated(regenerating(noisyLine(grid, 2), quick), gbps(200), iro(node('B'), regen)), 2},
	} {
		if c.got != c.want {
			t.Errorf("%s: %d are regenerated, want %d", c.name, c.got, c.want)
		}
	}
	askOn(t, regenerating(noisyLine(grid, 2), quick))(refusedAttribute, pcep.RPReportOrder, gbps(100), iro(node('B'), regen))
}

func TestTandemAssignsEachSegment(t *testing.T) {
	for want, grid := range map[string]wavelength.Grid{"A 2 B* 1 C": square().Grid(), "A 2x4 B* 1x4 C": flexLine(wavelength.Flex{Slices: 7}).Grid()} {
		plain := lineOn(grid).Spec() // with neither modes nor pools
		plain.Links[1].Occupied = wavelength.Of(0)
		assigner := &policy.Assigner{Address: serve(t, newServer(check(topology.New(plain))).Serve)}
		s := regenerating(noisyLine(grid, 1), policy.Settings{Assigner: assigner, Hold: new(time.Minute)})
		ask := askOn(t, s)
		ask(refusedAttribute, 0, gbps(200), iro(node('B'), regen))
		ask(want, 0, gbps(200))
		wantInUseAtB(t, s, 1)
		ask(spent, 0, gbps(200))
	}
}

func TestARateIsNeverRoundedIntoAnotherCarrier(t *testing.T) {
	for _, carrier := range []float64{100, 37.5, 103.125, 200.0 / 3, 425.78125, 111.809973} {
		for n := 1.0; n <= 32; n++ {
			sent := n * carrier
			got := meantRate(float64(gbps(sent).BytesPerSecond) / bytesPerGigabit)
			if got > sent || got < sent*(1-1e-5) {
				t.Errorf("%v Gb/s is read as %v", sent, got)
			}
		}
	}
}
