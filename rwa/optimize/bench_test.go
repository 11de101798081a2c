package optimize

import (
	"math/rand/v2"
	"testing"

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

// BenchmarkDefragment times two rounds on 600 lit lightpaths that must make before they break.
func BenchmarkDefragment(b *testing.B) {
	state, p := traffic(b, "usnet", 60, 600)
	p.Objective = MinWavelengths
	for i := range p.Demands {
		d := &p.Demands[i]
		scattered := d.Request
		scattered.Policy, scattered.Seed = rwa.Random, uint64(i)
		if result, err := rwa.Compute(b.Context(), state, scattered); err == nil && state.Occupy(result.Path) == nil {
			d.Current, d.MakeBeforeBreak = result.Path, true
		}
	}
	for b.Loop() {
		if s, err := Solve(b.Context(), state, p, Options{Workers: 1, MaxRounds: 2}); err != nil || !s.Found {
			b.Fatal(s.Reason, err)
		}
	}
}
