package flow

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPairsAgainstBruteForce(t *testing.T) {
	compared := 0
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 3))
		p, _ := randomProblem(rng)
		if len(p.Demands) == 0 {
			continue
		}
		p.Demands = p.Demands[:1]
		p.Demands[0].Paired = true
		r := newRouter(p, false)
		for i := range r.weights {
			r.weights[i] = 1 + rng.Int64N(9)
			if p.Links[i].Banned {
				r.weights[i] = closed
			}
		}
		weigh := func(route []int32) (sum int64) {
			for _, link := range route {
				sum += r.weights[link]
			}
			return sum
		}
		all, want, shortest := routes(p, p.Demands[0]), int64(unreached), int64(unreached)
		for _, a := range all {
			shortest = min(shortest, weigh(a))
			for _, b := range all {
				if !slices.ContainsFunc(a, func(link int32) bool { return slices.Contains(b, link) }) {
					want = min(want, weigh(a)+weigh(b))
				}
			}
		}
		if want == unreached {
			want = 2 * shortest
		} else {
			compared++
		}
		r.begin(nil)
		r.work = roundWork
		outcome, loaded := r.run(t.Context()), int64(0)
		for link, load := range r.load {
			loaded += int64(load) * r.weights[link]
		}
		if outcome != finished || r.total != (wide{low: uint64(want)}) || loaded != want {
			t.Fatalf("seed %d: total %v and load %d, want %d", seed, r.total, loaded, want)
		}
	}
	if compared < 100 {
		t.Errorf("only %d had two routes", compared)
	}
}

func TestShortfallAgainstBruteForce(t *testing.T) {
	short, met := 0, 0
	for seed := range uint64(300) {
		p, room := randomProblem(rand.New(rand.NewPCG(seed, 4)))
		want := len(p.Demands)
		for chosen := range 1 << len(p.Demands) {
			var some []Demand
			for i, d := range p.Demands {
				if chosen>>i&1 == 1 {
					some = append(some, d)
				}
			}
			if left := len(p.Demands) - len(some); left < want && cheapest(p, some, uniform(p, int64(0)), false, room) >= 0 {
				want = left
			}
		}
		c := NewShortfall(p, room)
		for !c.Settled() {
			c.Round(t.Context())
		}
		if int(c.Bound()) > want {
			t.Fatalf("seed %d: %d are said to be left out, and %d need be", seed, c.Bound(), want)
		}
		if want > 0 {
			short++
			if int(c.Bound()) == want {
				met++
			}
		}
	}
	if short < 50 || met < short*9/10 {
		t.Errorf("the bound is exact for %d of %d", met, short)
	}
}
