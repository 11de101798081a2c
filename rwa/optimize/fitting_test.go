package optimize

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize/internal/fit"
)

// fittableProblem returns a random problem without what package fit cannot take. With pairs, nothing in it is lit.
func (d dice) fittableProblem(t *testing.T, state *rwa.State, demands int, pairs bool) *Problem {
	drawn := d.problem(t, state, demands)
	d.complicate(t, state, drawn)
	drawn.Groups, drawn.MaxUtilization, drawn.MinUtilization = nil, 0, 0
	all, err := newInstance(t.Context(), state, drawn, true)
	if err != nil {
		t.Fatal(err)
	}
	p := &Problem{MaxHops: drawn.MaxHops, Exclude: drawn.Exclude}
	for _, demand := range all.demands {
		r := &demand.Request
		if demand.alone == nil || r.Bidirectional == rwa.DifferentChannels || r.Mode == rwa.ModeRoute || pairs && demand.Current != nil {
			continue
		}
		p.Demands = append(p.Demands, *demand.Demand)
		if n := len(p.Demands); pairs && n%3 == 0 {
			if d.oneIn(2) {
				p.Demands[n-2] = p.Demands[n-1]
			}
			p.Groups = append(p.Groups, Group{Members: []int{n - 2, n - 1}, Diverse: Diversity(d.IntN(8))})
		}
	}
	return p
}

// The fitter's plans must be valid whatever the goal is and each demand asks, and never wait in a circle.
func TestFittedPlansPassVerify(t *testing.T) {
	t.Parallel()
	fitted, moved, paired := map[fit.Goal]int{}, 0, 0
	for seed := range uint64(*problems / 30) {
		d := dice{Rand: rand.New(rand.NewPCG(seed, 8)), slots: seed%3 == 0}
		choosing, channels := seed%4 == 3, 24
		if choosing && !d.slots {
			channels = 2
		}
		state := d.network(t, 6, 14, channels)
		p := d.fittableProblem(t, state, 20, choosing || d.oneIn(2))
		p.Objective, p.Partial = []Objective{MinSpectrum, MinWavelengths, MinCost, MinCost}[seed%4], true
		in, _ := newInstance(t.Context(), state, p, true)
		goal := in.fitGoal()
		if choosing {
			goal = fit.MostDemands
		}
		f := newFitting(t.Context(), in, Options{Seed: seed, Workers: 1 + int(seed%5/4)}, goal, false)
		if f == nil || in.lacksRequiredDemand() {
			continue
		}
		f.Round(t.Context())
		if !f.Failed() {
			f.Round(t.Context())
		}
		if len(in.holders) > 0 {
			f.Tidy(t.Context())
		}
		best := f.plan()
		if f.Best() == nil || best == nil && in.hasConverters { // a move may want a converter
			continue
		}
		if best == nil || !choosing && !best.complete() {
			t.Fatalf("seed %d: the layout is rated as %+v", seed, best)
		}
		s := &Solution{Found: true, Results: in.results(t.Context(), best.paths, rwa.NoWavelength), Placed: best.placed(), Value: best.value}
		if s.Placed < len(p.Demands) {
			s.Reason = rwa.NoWavelength
		}
		s.Steps, _ = in.migrate(best.paths, nil)
		if err := Verify(state, p, s); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		fitted[goal]++
		moved, paired = moved+best.moves, paired+len(p.Groups)
	}
	if len(fitted) < 4 || moved == 0 || paired == 0 {
		t.Errorf("fitted by goal: %v, with %d moves and %d pairs", fitted, moved, paired)
	}
}

// plainPairs returns a two-way demand between every two nodes of a testbed.
func plainPairs(t *testing.T, name string, channels int, objective Objective) (*rwa.State, *Problem) {
	state, _ := traffic(t, name, channels, 0)
	p, nodes := &Problem{Objective: objective}, state.Topology().Nodes()
	for k, to := range nodes {
		for _, from := range nodes[:k] {
			p.Demands = append(p.Demands, Demand{Request: rwa.Request{From: from.ID, To: to.ID, Bidirectional: rwa.SameChannel, Metric: rwa.MetricKM}})
		}
	}
	return state, p
}

// A linear program proves that these pairs need 29 wavelengths.
func TestAProtectedSetComesNearItsBound(t *testing.T) {
	t.Parallel()
	state, p := plainPairs(t, "nsfnet", 96, MinWavelengths)
	for i := range p.Demands {
		p.Demands = append(p.Demands, p.Demands[i])
		p.Groups = append(p.Groups, Group{Members: []int{i, len(p.Demands) - 1}, Diverse: LinkDiverse})
	}
	if s := solved(t, state, p, Options{Workers: 1, MaxRounds: 7}); !s.Found || s.Value > 30 {
		t.Errorf("%v wavelengths, with a bound of %v", s.Value, s.Bound)
	}
}

func TestTheLeastCostOfAFullNetworkComesNearItsBound(t *testing.T) {
	t.Parallel()
	state, p := plainPairs(t, "germany50", 96, MinCost)
	if s := solved(t, state, p, Options{Workers: 1, MaxRounds: 7}); !s.Found || s.Value > 1.01*s.Bound {
		t.Errorf("a cost of %v, with a bound of %v", s.Value, s.Bound)
	}
}

// On a line with one channel, each link can carry a demand of its own, or the whole line one of a higher priority.
func TestChoosingPrefersPriorityAndThenNumber(t *testing.T) {
	t.Parallel()
	for priority, want := range [][]bool{{false, true, true, true}, {true, false, false, false}} {
		state := stateOf(t, 1, "ABCD", "AB", "BC", "CD")
		p := &Problem{Partial: true, Demands: []Demand{
			{Request: rwa.Request{From: 0, To: 3}, Priority: priority},
			{Request: rwa.Request{From: 0, To: 1}}, {Request: rwa.Request{From: 1, To: 2}}, {Request: rwa.Request{From: 2, To: 3}},
		}}
		in, _ := newInstance(t.Context(), state, p, true)
		f := newFitting(t.Context(), in, Options{Workers: 1}, fit.MostDemands, false)
		f.Round(t.Context())
		if paths := f.plan().paths; !slices.EqualFunc(paths, want, func(path rwa.Path, placed bool) bool { return placed == (path != nil) }) {
			t.Errorf("with priority %d: %v", priority, paths)
		}
	}
}
