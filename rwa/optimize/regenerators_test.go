package optimize

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

// addNoise gives links figures with which a mode crosses from none to three of them.
func (d dice) addNoise(spec *topology.Spec) {
	spec.Transceivers = []topology.Transceiver{
		{Name: "t", Modes: []topology.Mode{{Name: "near", Gbps: 100, GHz: 12.5, MinGSNRdB: new(18 + 3*d.Float64())}}},
		{Name: "u", Modes: []topology.Mode{{Name: "far", Gbps: 100, GHz: 25, MinGSNRdB: new(16 + 4*d.Float64())}}},
	}
	if d.oneIn(3) {
		ranged, first := &spec.Transceivers[d.IntN(2)], d.IntN(2)
		span := spec.Grid.Span(first, spec.Grid.Channels()-1)
		ranged.LowTHz, ranged.HighTHz = float64(span.LowMHz)/1e6, float64(span.HighMHz)/1e6
	}
	for i := range spec.Links {
		spec.Links[i].GSNRdB = new(18 + 5*d.Float64())
	}
	for i := range spec.Nodes {
		spec.Nodes[i].Regenerators = d.IntN(3)
	}
}

func TestSmallSetsWithRegeneratorsAgreeWithBruteForce(t *testing.T) {
	t.Parallel()
	outcomes, compared, regenerated, proved := map[string]int{}, 0, 0, 0
	for seed := range uint64(*problems / 2) {
		d := dice{Rand: rand.New(rand.NewPCG(seed, 9)), slots: true, noise: true}
		nodes := 3 + d.IntN(3)
		state := d.network(t, nodes, nodes+d.IntN(2), 2+d.IntN(2))
		p := d.problem(t, state, 1+d.IntN(3))
		p.Demands[0].Request.Transparent = d.oneIn(8)
		want, combinations := newOracle(state, p), 1
		for _, options := range want.options {
			combinations *= max(len(options), 1)
		}
		sharesSlot := slices.ContainsFunc(p.Groups, func(g Group) bool { return g.Channels == SameChannel })
		if combinations > 5000 || sharesSlot && state.Topology().Grid().Flex().CentreGHz > 6.25 {
			continue
		}
		compared++
		want.combine(want.base.Clone(), 0)
		compare(t, seed, state, p, want, outcomes)
		if want.best == nil || want.best[regeneratorsKey] == 0 {
			continue
		}

		// A proof of the exact search ends the rounds, also where the answer is not called optimal.
		regenerated++
		in, err := newInstance(t.Context(), state, p, true)
		if err != nil {
			t.Fatal(err)
		}
		e := exact{instance: in, ctx: t.Context(), state: in.base, whole: true, members: slices.Concat(in.bundles...), room: in.most, budget: exactBudget}
		if e.run(); e.cutShort {
			continue
		}
		proved++
		if e.best == nil {
			t.Fatalf("problem %d: got nothing, want %v", seed, want.best)
		}
		got := want.key(e.best.paths, in.reported(e.best.value))
		if p.Objective == MaxResidual {
			got[valueKey] *= -1
		}
		if !slices.EqualFunc(got, want.best, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
			t.Fatalf("problem %d: got %v, want %v\n%+v\n%+v", seed, got, want.best, *p, e.best.paths)
		}
	}
	t.Logf("%d compared, %d regenerated, of which %d proved: %v", compared, regenerated, proved, outcomes)
	if compared < *problems/4 || regenerated < compared/20 || proved < regenerated/2 || outcomes["false false out_of_reach"] == 0 {
		t.Error("too few problems are of interest")
	}
}

func TestLargeSetsWithRegeneratorsAreValid(t *testing.T) {
	t.Parallel()
	regenerations := 0
	for seed := range uint64(4) {
		d := dice{Rand: rand.New(rand.NewPCG(seed, 10)), slots: true, noise: true}
		state := d.network(t, 10, 20, 12)
		p := d.problem(t, state, 40)
		p.Partial, p.Detours = true, d.oneIn(2)
		for i := range p.Demands {
			p.Demands[i].Request.WantUsable = true
		}
		for _, result := range solved(t, state, p, Options{Seed: seed, Workers: 1, MaxRounds: 2}).Results {
			regenerations += result.Path.Regenerations()
		}
	}
	if regenerations == 0 {
		t.Error("nothing was regenerated")
	}
}

// withSites returns a network whose one mode reaches 1,000 km.
func withSites(t *testing.T, nodes, links string) *rwa.State {
	t.Helper()
	text := "transceivers: [{name: t, modes: [{name: m, gbps: 100, ghz: 50, reach_km: 1000}]}]\nnodes: [" + nodes + "]\nlinks: [" + links + "]"
	file, err := topofile.Read("test.yaml", []byte(text), topofile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return rwa.NewState(file.Topology)
}

var aToZ = rwa.Request{To: 1, Gbps: 100, Metric: rwa.MetricHops}

func TestNoRegeneratorIsSpentOnTheValue(t *testing.T) {
	state := withSites(t, "{name: A}, {name: Z}, {name: B, regenerators: 1}, {name: C}, {name: D}",
		"{from: A, to: B, km: 600}, {from: B, to: Z, km: 600}, {from: A, to: C, km: 1}, {from: C, to: D, km: 1}, {from: D, to: Z, km: 1}")
	s := solved(t, state, &Problem{Demands: []Demand{{Request: aToZ}}}, Options{})
	if s.Value != 3 || s.Bound != 2 || s.Optimal {
		t.Errorf("%+v", s)
	}
}

func TestAPairSharesItsPools(t *testing.T) {
	// Both routes pass M. One can regenerate only there, so the other must do so at B or C.
	state := withSites(t, "{name: A}, {name: Z}, {name: B, regenerators: 1}, {name: M, regenerators: 1}, {name: C, regenerators: 1}",
		`{from: A, to: B, km: 500}, {from: B, to: M, km: 100}, {from: M, to: C, km: 100}, {from: C, to: Z, km: 500},
		 {from: A, to: M, km: 900}, {from: M, to: Z, km: 900}`)
	for _, relation := range []ChannelRelation{AnyChannels, SameChannel, DifferentChannels} {
		p := pair(aToZ, LinkDiverse)
		p.Groups[0].Channels = relation
		s := solved(t, state, p, Options{MaxRounds: 1})
		if !s.Found || s.Results[0].Path.Regenerations()+s.Results[1].Path.Regenerations() != 2 {
			t.Errorf("relation %d: %+v", relation, s)
		}
	}
	s := solved(t, state, &Problem{Demands: slices.Repeat([]Demand{{Request: aToZ}}, 4)}, Options{})
	if s.Reason != rwa.NoWavelength || !strings.Contains(s.Detail, "at least 4 regenerators, and 3 are free") {
		t.Errorf("%+v", s)
	}
}

func TestMakeBeforeBreakNeedsBothPathsRegenerators(t *testing.T) {
	for pool, want := range map[string]float64{"1": 6, "2": 1} {
		state := withSites(t, "{name: A}, {name: Z}, {name: B, regenerators: "+pool+"}", "{from: A, to: B, km: 600}, {from: B, to: Z, km: 600}")
		current := rwa.Path{{Channel: 5, ReverseChannel: rwa.NoChannel}, {Link: 2, Channel: 5, ReverseChannel: rwa.NoChannel, Regenerated: true}}
		if err := state.Occupy(current); err != nil {
			t.Fatal(err)
		}
		p := &Problem{Objective: MinSpectrum, Demands: []Demand{{Request: aToZ, Current: current, MakeBeforeBreak: true}}}
		if s := solved(t, state, p, Options{MaxRounds: 2}); s.Value != want {
			t.Errorf("with a pool of %s: %+v", pool, s)
		}
	}
}
