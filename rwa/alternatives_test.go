package rwa_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rwad/rwad/rwa"
)

func TestEachAlternativeIsTheBestOfTheRoutesThatAreLeft(t *testing.T) {
	var searcher rwa.Searcher
	later := 0
	for seed := range uint64(4000) {
		d := &dice{Rand: rand.New(rand.NewPCG(seed, 9)), slots: seed%4 > 1, noise: seed%4 == 3, groups: seed%3 == 0}
		state := d.network(t)
		req, count := d.request(state.Topology()), 1+d.IntN(5)
		results, err := searcher.Alternatives(t.Context(), state, &req, count)
		if err != nil || len(results) == 0 || len(results) > count {
			t.Fatalf("seed %d: %d of %d answers, %v", seed, len(results), count, err)
		}
		o := oracle{state: state, topo: state.Topology(), req: req, live: d.live}
		for i := range results {
			if err := o.judge(&results[i]); err != nil {
				t.Fatalf("seed %d, answer %d: %v\n%+v\n%+v", seed, i, err, req, results[i])
			}
			o.given = append(o.given, results[i].Path)
		}
		if best, _, _ := o.answer(); len(results) < count && best != nil {
			t.Fatalf("seed %d: the list lacks %+v", seed, best.path)
		}
		later += len(results) - 1
	}
	if later < 500 {
		t.Errorf("only %d answers came after the first", later)
	}
}

func TestAlternativesComeFromTheKShortestRoutes(t *testing.T) {
	loaded, _ := halfFull(t, "nsfnet")
	idle := rwa.NewState(loaded.Topology())
	for k, want := range map[int]int{2: 2, 9: 5} {
		results, err := new(rwa.Searcher).Alternatives(t.Context(), idle, &rwa.Request{To: 12, Search: rwa.KShortest, K: k}, 5)
		if err != nil || len(results) != want {
			t.Errorf("k = %d: got %d answers, want %d; %v", k, len(results), want, err)
		}
	}
}

func TestAlternativesSayWhenTheirBudgetRanOut(t *testing.T) {
	state, _ := halfFull(t, "nsfnet")
	req := rwa.Request{To: 12, MaxSteps: 2000}
	results, err := new(rwa.Searcher).Alternatives(t.Context(), state, &req, rwa.MaxAlternatives)
	if at := slices.IndexFunc(results, func(r rwa.Result) bool { return !r.Found }); err != nil || at < 1 || at != len(results)-1 || results[at].Reason != rwa.SearchLimit {
		t.Errorf("got %+v, %v", results, err)
	}
	if _, err := new(rwa.Searcher).Alternatives(t.Context(), state, &req, rwa.MaxAlternatives+1); err == nil {
		t.Error("too many alternatives were taken")
	}
}
