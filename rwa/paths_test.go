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
		d := &dice{Rand: rand.New(rand.NewPCG(seed, 7)), slots: seed%2 == 0}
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
		centred := state.Topology().Grid().Flex().CentreGHz > 6.25 || slices.ContainsFunc(req.Channels, func(r rwa.ChannelRule) bool { return len(r.Centres) > 0 })
		var want []rwa.Path
		for _, route := range o.routes() {
			listed := 0 // the last width
			for _, f := range o.formats() {
				if p := sized(route, f); (listed == 0 || centred && f.slices != listed) && o.reaches(f, p) && o.suits(p, true) {
					want, listed = append(want, p), f.slices
				}
			}
		}
		var got []rwa.Path
		complete, err := searcher.Paths(t.Context(), state, &req, func(r *rwa.Result) bool {
			if err := rwa.Check(state, &req, r); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			got = append(got, slices.Clone(r.Path))
			return true
		})
		if err != nil || !complete || !slices.EqualFunc(got, want, func(a, b rwa.Path) bool { return slices.Equal(linksOf(a), linksOf(b)) && a[0].Width() == b[0].Width() }) {
			t.Fatalf("seed %d: got %v (complete %v, %v), want %v", seed, got, complete, err, want)
		}

		listed := 0
		req.MaxSteps = 1 + d.IntN(200)
		if complete, _ = searcher.Paths(t.Context(), state, &req, func(*rwa.Result) bool { listed++; return true }); complete && listed != len(want) {
			t.Fatalf("seed %d: a list of %d routes out of %d is called complete", seed, listed, len(want))
		}
	}
}
