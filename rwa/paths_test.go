package rwa_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rwad/rwad/rwa"
)

func TestPathsListsEveryLightableRouteInOrder(t *testing.T) {
	var searcher rwa.Searcher
	soft := func(x rwa.Exclusion) bool { return x.Soft }
	for seed := range uint64(3000) {
		d := &dice{Rand: rand.New(rand.NewPCG(seed, 7))}
		state := d.network(t)
		req := d.request(state.Topology())
		req.Search, req.Objective, req.Exclude = rwa.Layered, rwa.MinCost, slices.DeleteFunc(req.Exclude, soft)
		for i := range req.Include {
			req.Include[i].Exclude = slices.DeleteFunc(req.Include[i].Exclude, soft)
		}
		if req.Mode == rwa.ModeRoute {
			req.Mode = rwa.ModeBoth
		}
		o := oracle{state, state.Topology(), req, d.live}
		want := slices.DeleteFunc(o.routes(), func(p rwa.Path) bool { return o.fewestConversions(p, nil) < 0 })
		var got []rwa.Path
		complete, err := searcher.Paths(t.Context(), state, &req, func(r *rwa.Result) bool {
			if err := rwa.Check(state, &req, r); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			got = append(got, slices.Clone(r.Path))
			return true
		})
		if err != nil || !complete || !slices.EqualFunc(got, want, func(a, b rwa.Path) bool { return slices.Equal(linksOf(a), linksOf(b)) }) {
			t.Fatalf("seed %d: got %v (complete %v, %v), want %v", seed, got, complete, err, want)
		}

		listed := 0
		req.MaxSteps = 1 + d.IntN(200)
		if complete, _ = searcher.Paths(t.Context(), state, &req, func(*rwa.Result) bool { listed++; return true }); complete && listed != len(want) {
			t.Fatalf("seed %d: a list of %d routes out of %d is called complete", seed, listed, len(want))
		}
	}
}
