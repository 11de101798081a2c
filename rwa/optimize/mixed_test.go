package optimize

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// complicate adds what the oracle does not know: outages, modes, waypoints, soft exclusions and detours.
func (d dice) complicate(t testing.TB, state *rwa.State, p *Problem) {
	topo := state.Topology()
	link := func() topology.LinkID { return topology.LinkID(d.IntN(len(topo.Links()))) }
	node := func() topology.NodeID { return topology.NodeID(d.IntN(len(topo.Nodes()))) }
	p.Partial, p.Detours = d.oneIn(2), d.oneIn(2)
	if d.oneIn(3) {
		state.SetLinkUp(link(), false)
	} else if d.oneIn(8) {
		state.SetNodeUp(node(), false)
	}
	for i := range p.Demands {
		r := &p.Demands[i].Request
		r.Metric, r.WantUsable = rwa.Metric(d.IntN(4)), d.oneIn(4)
		switch d.IntN(16) {
		case 0:
			if p.Demands[i].Current == nil {
				r.Mode = rwa.ModeRoute
			}
		case 1:
			if result, _ := rwa.Compute(t.Context(), state, *r); result.Found {
				r.Mode = rwa.ModeAssign
				for _, hop := range result.Path {
					r.Via = append(r.Via, rwa.Node(topo.Link(hop.Link).To))
				}
			}
		case 2:
			r.Include = []rwa.Waypoint{{Resource: rwa.Node(node()), Loose: true, Exclude: []rwa.Exclusion{{Resource: rwa.Link(link()), Soft: true}}}}
		case 3, 4:
			r.Exclude = []rwa.Exclusion{{Resource: rwa.Link(link()), Soft: true}, {Resource: rwa.Node(node()), Soft: true}}
		case 5:
			r.AssumeTaken = rwa.Usage{Slots: []rwa.Slot{{Link: link(), Channel: d.IntN(topo.Grid().Channels())}}, Converters: []topology.NodeID{node()}}
		}
	}
}

func TestMixedProblemsPassVerify(t *testing.T) {
	t.Parallel()
	found := 0
	for seed := range uint64(*problems / 60) {
		d := dice{Rand: rand.New(rand.NewPCG(seed, 5)), slots: seed%2 == 1, noise: seed%4 == 3, groups: seed%3 == 2}
		nodes := 4 + d.IntN(8)
		state := d.network(t, nodes, 2*nodes, 2+d.IntN(5)+int(seed%2)*12)
		p := d.problem(t, state, 2+d.IntN(30))
		d.complicate(t, state, p)
		s, err := Solve(t.Context(), state, p, Options{Seed: seed, Workers: 2, MaxRounds: 1})
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		if (s.Reason == rwa.NotBlocked) != (s.Placed == len(p.Demands)) {
			t.Errorf("seed %d: %d of %d are placed, with reason %v", seed, s.Placed, len(p.Demands), s.Reason)
		}
		if s.Found {
			found++
			if err := Verify(state, p, s); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	}
	if found == 0 {
		t.Error("no problem was solved")
	}
}

func TestSoftExclusionsGiveWayToPriority(t *testing.T) {
	// Demand 0 avoids A-B only by way of C, which leaves room for 2 but not for 1.
	state := stateOf(t, 1, "ABC", "AB", "AC", "CB")
	direct := func(from, to topology.NodeID) rwa.Request {
		return rwa.Request{From: from, To: to, Bounds: []rwa.Bound{{Metric: rwa.MetricHops, Max: 1}}}
	}
	p := &Problem{Partial: true, Demands: []Demand{
		{Request: rwa.Request{To: 1, Exclude: []rwa.Exclusion{{Resource: rwa.Link(0), Soft: true}}}, Priority: 7},
		{Request: direct(0, 2), Priority: 5},
		{Request: direct(0, 1)},
	}}
	if s := solved(t, state, p, Options{}); !s.Results[0].Unavoided || !s.Results[1].Found {
		t.Errorf("%+v", s)
	}
}

func TestHardenedExclusionsProveNothing(t *testing.T) {
	p := &Problem{Demands: make([]Demand, 2)}
	strict := &Solution{Found: true, Optimal: true, Placed: 1, Reason: rwa.NoWavelength, Results: []rwa.Result{{Found: true}, {Reason: rwa.NoWavelength}}}
	if s := p.either(strict, outOfTime()); !s.Found || s.Optimal || s.Reason != rwa.SearchLimit || s.Results[1].Reason != rwa.SearchLimit {
		t.Errorf("%+v", s)
	}
}

func TestPolishStopsWithItsContext(t *testing.T) {
	t.Parallel()
	p := &Problem{Demands: []Demand{{Request: rwa.Request{To: 1, Policy: rwa.FirstFit}}}}
	in, err := newInstance(t.Context(), stateOf(t, 4, "AB", "AB"), p, true)
	if err != nil {
		t.Fatal(err)
	}
	rough := in.rate([]rwa.Path{{{Channel: 3, ReverseChannel: rwa.NoChannel}}})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := in.polish(ctx, rough).paths[0][0].Channel; got != 3 {
		t.Errorf("an ended polish gives channel %d", got)
	}
	later, stop := withGrace(ctx)
	defer stop()
	if <-later.Done(); in.polish(t.Context(), rough).paths[0][0].Channel != 0 {
		t.Error("the policy was not applied")
	}
}

func TestDetoursThatFailProveNothing(t *testing.T) {
	// The third demand fits only if the others swap channels on B-C, which is full.
	state := stateOf(t, 2, "ABC", "AB", "BC")
	p := &Problem{Partial: true, Detours: true, Objective: MinMaxLoad}
	for from := range topology.NodeID(2) {
		req := rwa.Request{From: from, To: 2}
		result, err := rwa.Compute(t.Context(), state, req)
		if err != nil || state.Occupy(result.Path) != nil {
			t.Fatal(result, err)
		}
		p.Demands = append(p.Demands, Demand{Request: req, Current: result.Path, MakeBeforeBreak: true})
	}
	p.Demands = append(p.Demands, Demand{Request: rwa.Request{To: 1, Channels: []rwa.ChannelRule{{Allowed: wavelength.Of(0)}}}})
	if s := solved(t, state, p, Options{}); s.Placed != 2 || s.Optimal || s.Reason != rwa.SearchLimit {
		t.Errorf("%+v", s)
	}
}
