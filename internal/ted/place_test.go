package ted

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
)

// These tests give ted wrong answers, which rwa.Check alone keeps out of a commit.

// blindPolicy stands for a search that overlooks light: the channel that it chooses is in use.
type blindPolicy struct{}

func (blindPolicy) Choose(c *rwa.Choice) int {
	channel := c.Candidates.Max()
	c.State.SetOccupied(c.Links[0], channel, true)
	return channel
}

func TestABriefSearchIsChecked(t *testing.T) {
	db := New(read(t, line))
	_, err := db.Reserve(t.Context(), db.Snapshot().Topology(), Reservation{ID: "a"}, &rwa.Request{To: 2, Policy: blindPolicy{}})
	if err == nil || !strings.Contains(err.Error(), "wrong answer") || listed(db, Filter{}) != "" {
		t.Errorf("got %v, and the lightpaths %q", err, listed(db, Filter{}))
	}
}

func TestALongSearchIsCheckedAgainstWhatCameFirst(t *testing.T) {
	network := must(testbeds.Load("coronet"))
	db := New(network)
	req := rwa.Request{From: must(network.FindNode("Seattle")), To: must(network.FindNode("Miami")), Search: rwa.LeastHarm, K: 100}
	lost := must(rwa.Compute(t.Context(), db.Snapshot(), req))
	attempts := 0
	p := must(db.place(t.Context(), network, func(tx *txn) (*rwa.Request, error) {
		attempts++
		if attempts == 2 {
			(&Reservation{ID: "first"}).keep(tx, &req, &lost)
		}
		return &req, nil
	}, func(*txn, *rwa.Result) error { return nil }))
	if attempts < 2 {
		t.Fatal("the search was brief, so the test needs a harder request")
	}
	if !p.result.Found || slices.Equal(p.result.Path, lost.Path) {
		t.Errorf("got %+v, where %v is taken", p.result, lost.Path)
	}
}

// Each change here leaves the path's channels free, so lighting the path would not show it.
func TestALayoutIsCheckedAgainstTheNetworkAndItsRequest(t *testing.T) {
	for name, spoil := range map[string]func(*DB, *rwa.Request){
		"a link went down":        func(db *DB, _ *rwa.Request) { must(db.SetDown(t.Context(), Element{Node: "B"}, true)) },
		"it breaks its own bound": func(_ *DB, req *rwa.Request) { req.Bounds = []rwa.Bound{{Metric: rwa.MetricHops, Max: 1}} },
	} {
		db := New(read(t, triangle))
		req, searches := &rwa.Request{To: 2}, 0
		all, _, err := db.ReserveAll(t.Context(), db.Snapshot().Topology(), []Reservation{{ID: "a"}}, func(state *rwa.State) (*Layout, error) {
			result := must(rwa.Compute(t.Context(), state, *req))
			searches++
			if searches == 1 {
				spoil(db, req)
			}
			return &Layout{Legs: [][]Choice{{{Request: req, Result: &result}}}}, nil
		})
		if err != nil || searches != 2 || len(all[0].Route) != 1 {
			t.Errorf("%s: %d searches gave %+v, %v; want the direct link", name, searches, all, err)
		}
	}
}

// The channels of each path are free, and it joins the lightpath's ends.
func TestGivenPathsAndPlansAreChecked(t *testing.T) {
	db := New(read(t, triangle))
	network := db.Snapshot().Topology()
	direct := rwa.Path{{Link: topology.LinkID(4), Channel: 0, ReverseChannel: rwa.NoChannel}}
	must(db.ReservePath(t.Context(), network, Reservation{ID: "a"}, direct))
	must(db.SetDown(t.Context(), Element{Node: "B"}, true))

	if _, err := db.ReservePath(t.Context(), network, Reservation{}, along(0, 0)); !errors.Is(err, ErrTaken) {
		t.Errorf("a given path through a node that is down: %v", err)
	}
	step := Step{Actions: []Action{{ID: "a", Setup: true, Leg: Leg{Route: RouteOf(network, along(0, 0))}}}}
	err := db.update(t.Context(), func(tx *txn) error { return tx.play(step) })
	if err == nil || !strings.Contains(err.Error(), "is down") {
		t.Errorf("a step through a node that is down: %v", err)
	}
}
