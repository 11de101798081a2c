package optimize

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

func traffic(t testing.TB, name string, channels, demands int) (*rwa.State, *Problem) {
	file, err := testbeds.Open(name, topofile.Options{Channels: channels})
	if err != nil {
		t.Fatal(err)
	}
	p, random := &Problem{}, rand.New(rand.NewPCG(1, 1))
	for range demands {
		ends := random.Perm(len(file.Topology.Nodes()))
		p.Demands = append(p.Demands, Demand{Request: rwa.Request{From: topology.NodeID(ends[0]), To: topology.NodeID(ends[1])}})
	}
	return rwa.NewState(file.Topology), p
}

// BenchmarkFirstAnswer times one round for 10,000 demands on 100 nodes.
func BenchmarkFirstAnswer(b *testing.B) {
	state, p := traffic(b, "grid:10x10", 512, 10_000)
	for p.Objective = range MinSpectrum + 1 {
		b.Run(p.Objective.String(), func(b *testing.B) {
			for b.Loop() {
				if s, err := Solve(b.Context(), state, p, Options{MaxRounds: 1}); err != nil || !s.Found {
					b.Fatal(s.Reason, err)
				}
			}
		})
	}
}

// allPairs returns a two-way demand between every two nodes, each of a width that a seed draws.
func allPairs(t testing.TB, name string, slices int, seed uint64) (*rwa.State, *Problem) {
	file, err := testbeds.Open(name, topofile.Options{Slices: slices})
	if err != nil {
		t.Fatal(err)
	}
	p, random := &Problem{Objective: MinSpectrum}, rand.New(rand.NewPCG(seed, 1))
	for to := range topology.NodeID(len(file.Topology.Nodes())) {
		for from := range to {
			ghz := []float64{37.5, 50, 75, 150}[random.IntN(4)]
			p.Demands = append(p.Demands, Demand{Request: rwa.Request{From: from, To: to, Bidirectional: rwa.SameChannel, GHz: ghz}})
		}
	}
	return rwa.NewState(file.Topology), p
}

// scattered lights one in every so many of all pairs in a random slot. Each must make before it breaks.
func scattered(t testing.TB, name string, slices, every int) (*rwa.State, *Problem) {
	state, all := allPairs(t, name, slices, 1)
	p := &Problem{Objective: MinSpectrum}
	for i := 0; i < len(all.Demands); i += every {
		req := all.Demands[i].Request
		req.Policy, req.Seed = rwa.Random, uint64(i)
		if result, err := rwa.Compute(t.Context(), state, req); err == nil && result.Found && state.Occupy(result.Path) == nil {
			p.Demands = append(p.Demands, Demand{Request: all.Demands[i].Request, Current: result.Path, MakeBeforeBreak: true})
		}
	}
	return state, p
}

// BenchmarkLeastSpectrum reports how near to its bound one worker comes in 10 s on
// germany50: for all pairs, and for a third of them that are lit already.
func BenchmarkLeastSpectrum(b *testing.B) {
	run := func(b *testing.B, state *rwa.State, p *Problem) {
		for b.Loop() {
			ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
			s, err := Solve(ctx, state, p, Options{Workers: 1})
			cancel()
			if err != nil || !s.Found {
				b.Fatal(s, err)
			}
			b.ReportMetric(s.Value, "slices")
			b.ReportMetric(s.Bound, "bound")
			b.ReportMetric(100*(s.Value/s.Bound-1), "%above")
		}
	}
	b.Run("new", func(b *testing.B) {
		state, p := allPairs(b, "germany50", 1024, 1)
		run(b, state, p)
	})
	b.Run("lit", func(b *testing.B) {
		state, p := scattered(b, "germany50", 1024, 3)
		run(b, state, p)
	})
}

// BenchmarkDefragment times two rounds on 600 lit lightpaths that must make before they break.
func BenchmarkDefragment(b *testing.B) {
	state, p := traffic(b, "usnet", 60, 600)
	p.Objective = MinWavelengths
	for i := range p.Demands {
		d := &p.Demands[i]
		req := d.Request
		req.Policy, req.Seed = rwa.Random, uint64(i)
		if result, err := rwa.Compute(b.Context(), state, req); err == nil && state.Occupy(result.Path) == nil {
			d.Current, d.MakeBeforeBreak = result.Path, true
		}
	}
	for b.Loop() {
		if s, err := Solve(b.Context(), state, p, Options{Workers: 1, MaxRounds: 2}); err != nil || !s.Found {
			b.Fatal(s.Reason, err)
		}
	}
}
