package pce

import (
	"testing"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// squareWith gives A some add/drop groups, of which each has some channels occupied.
func squareWith(occupied ...wavelength.Set) *topology.Topology {
	spec := square().Spec()
	for i, set := range occupied {
		spec.Nodes[0].AddDrop = append(spec.Nodes[0].AddDrop, topology.GroupSpec{Name: string(rune('g' + i)), Occupied: set})
	}
	return check(topology.New(spec))
}

func serverOn(network *topology.Topology, s policy.Settings) *Server {
	return New(ted.New(network), Options{Policy: policy.Policy{Default: s}})
}

func TestHoldsContendInAnAddDropGroup(t *testing.T) {
	for _, flags := range []pcep.RPFlags{0, pcep.RPReportOrder} { // the second makes a set of one
		client := dial(t, serverOn(squareWith(wavelength.Of(0, 1)), policy.Settings{Hold: new(time.Minute)}))
		wantAnswer(t, client, "A 2 B", rp(1, flags), ends('A', 'B'))
		wantAnswer(t, client, "A 3 D", rp(2, flags), ends('A', 'D'))
		wantAnswer(t, client, "no-path vector=0x100", rp(3, 0), ends('A', 'D'))
	}
}

func TestReoptimizationReusesOnlyItsOwnAddDropGroup(t *testing.T) {
	only2 := wavelength.Of(0, 1, 3)
	tandem := policy.Settings{Assigner: &policy.Assigner{Address: serve(t, newServer(square()).Serve)}}
	for _, c := range []struct {
		settings policy.Settings
		flags    pcep.RPFlags
	}{{}, {flags: pcep.RPReportOrder}, {flags: pcep.RPReportOrder | pcep.RPMakeBeforeBreak}, {settings: tandem}} {
		c.settings.Hold = new(time.Minute)
		owner := dial(t, serverOn(squareWith(only2, only2), c.settings), &pcep.StatefulCapability{})
		tell(t, owner, lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfD(2)...), lsp(2, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...))
		wantAnswer(t, owner, "no-path vector=0x100", rp(owner.NextID(), 0), ends('A', 'C'))
		wantAnswer(t, owner, "A 2 B 2 C", rp(owner.NextID(), pcep.RPReoptimize|c.flags), ends('A', 'C'), rro(byWayOfB(2)...), lsp(2, 1, 0))
	}
}

// The assigner knows no groups, and first answers with channels that no one group has both of.
func TestTandemKeepsBothDirectionsInOneAddDropGroup(t *testing.T) {
	settings := policy.Settings{Assigner: &policy.Assigner{Address: serve(t, newServer(square()).Serve)}}
	client := dial(t, serverOn(squareWith(wavelength.Of(1, 3), wavelength.Of(0, 2)), settings))
	wantAnswer(t, client, "A 1 B", rp(1, 0), ends('A', 'B'))
	wantAnswer(t, client, "A 0/2 D", rp(2, pcep.RPBidirectional, &pcep.LightpathParams{Different: true}), ends('A', 'D'))
}

func TestPathDelay(t *testing.T) {
	delay := func(bound bool, value float32) *pcep.Metric {
		return &pcep.Metric{Header: must, Type: pcep.MetricPathDelay, Bound: bound, Computed: true, Value: value}
	}
	wantAnswer(t, dial(t, newServer(square())), "error 4/5", rp(1, 0), ends('A', 'C'), delay(false, 0))

	spec := square().Spec()
	for i, us := range []float64{50_000, 50_000, 20_000.1, 20_000, 30_000, 1} {
		spec.Links[i].LatencyUS = &us
	}
	client := dial(t, newServer(check(topology.New(spec))))
	wantAnswer(t, client, "A 0 C metric12=30000", rp(1, 0), ends('A', 'C'), delay(false, 0))
	wantAnswer(t, client, "A 0 D metric12=20000.1", rp(2, 0), ends('A', 'D'), delay(true, 20_000.1))
	wantAnswer(t, client, "A 0 D 0 C metric12=40000.1", rp(3, 0), ends('A', 'C'), delay(true, 50_000))
	wantAnswer(t, client, "no-path", rp(4, 0), ends('A', 'C'), delay(true, 29_999))
}
