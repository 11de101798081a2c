package rwa_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
)

func TestOccupyLooksAtTheWayBackAndAtItsBounds(t *testing.T) {
	state := network(t, "", "from: A, to: B, occupied: [0], occupied_reverse: [1]")
	if err := state.Occupy(rwa.Path{{Channel: 1, ReverseChannel: 1}}); !errors.Is(err, rwa.ErrUnavailable) || state.Occupied(0).Has(1) {
		t.Errorf("a channel that is lit on the way back: %v", err)
	}
	for _, hop := range []rwa.Hop{{Link: 2, Channel: 2}, {Link: -1, Channel: 2}, {Channel: 8}, {Channel: 7, Slices: 2}} {
		hop.ReverseChannel = rwa.NoChannel
		if err := state.Occupy(rwa.Path{hop}); err == nil {
			t.Errorf("%+v was lit", hop)
		}
	}
}

// Once routes are stored a shortcut may answer, and it must refuse what the general search does.
func TestWarmRequestsAreCheckedLikeColdOnes(t *testing.T) {
	state := network(t, "", "from: A, to: B, one_way: true")
	for _, search := range []rwa.Search{rwa.Layered, rwa.KShortest} {
		compute(t, state, rwa.Request{To: b, Search: search})
		if result := compute(t, state, rwa.Request{To: b, Search: search, Bidirectional: rwa.SameChannel}); result.Reason != rwa.NoRoute {
			t.Errorf("both ways on a one-way link: %+v", result)
		}
		for _, req := range []rwa.Request{
			{To: 5}, {From: 5, To: b}, {To: b, Metric: 4}, {To: b, K: rwa.MaxK + 1}, {To: b, MaxSteps: -1},
			{To: b, Exclude: []rwa.Exclusion{{Resource: rwa.Link(1)}}}, {To: b, Policy: rwa.LastFit + 1},
		} {
			req.Search = search
			if result, err := rwa.Compute(t.Context(), state, req); err == nil {
				t.Errorf("%+v gets %+v", req, result)
			}
		}
	}
	if _, err := rwa.Compute(t.Context(), state, rwa.Request{To: b, Search: rwa.LeastHarm + 1}); err == nil {
		t.Error("an unknown search is answered")
	}
	if result := compute(t, state, rwa.Request{To: b, Search: rwa.KShortest, MaxSteps: 1}); result.Reason != rwa.SearchLimit {
		t.Errorf("stored routes make a budget go further: %+v", result)
	}
}

func TestALongPlainRoute(t *testing.T) {
	ring, err := testbeds.Load("ring:80")
	if err != nil {
		t.Fatal(err)
	}
	state := rwa.NewState(ring)
	for to := range topology.NodeID(39) {
		for range 2 {
			if result := compute(t, state, rwa.Request{To: to + 1, Bidirectional: rwa.SameChannel}); len(result.Path) != int(to+1) {
				t.Fatalf("%d hops to node %d", len(result.Path), to+1)
			}
		}
	}
}

func TestPathsRefusesWhatItCannotList(t *testing.T) {
	state := network(t, "", "from: A, to: B")
	for _, req := range []rwa.Request{
		{Mode: rwa.ModeRoute}, {Search: rwa.KShortest}, {Objective: rwa.MinLoad}, {Exclude: []rwa.Exclusion{{Resource: rwa.Node(c), Soft: true}}},
	} {
		req.To = b
		if _, err := new(rwa.Searcher).Paths(t.Context(), state, &req, func(*rwa.Result) bool { return true }); err == nil {
			t.Errorf("%+v is listed", req)
		}
	}
}

// The two routes differ only in how full their ways back are.
func TestLeastHarmCountsBothSignals(t *testing.T) {
	const crowded = ", occupied_reverse: [1-7]"
	for _, policy := range []rwa.Policy{rwa.CapacityLoss, rwa.FirstFit} {
		for want, links := range map[topology.LinkID][]string{
			0: {"from: A, to: B", "from: B, to: D", "from: A, to: C, occupied: [1-7]", "from: C, to: D"},
			4: {"from: A, to: B" + crowded, "from: B, to: D", "from: A, to: C", "from: C, to: D"},
		} {
			req := rwa.Request{To: d, Search: rwa.LeastHarm, Policy: policy, Bidirectional: rwa.AnyChannels}
			if result := compute(t, network(t, "", links...), req); !slices.Contains(linksOf(result.Path), want) {
				t.Errorf("%v: %+v avoids link %d", policy, result.Path, want)
			}
		}
	}
}
