package tandem

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

var grid = check(wavelength.NewGrid(50, 193.1, 4))

func check[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// threeWays leads from A to C by B for 2, on links with a channel in use; by D for 10; and directly for 50.
func threeWays() *topology.Topology {
	link := func(from, to string, te uint32, occupied ...int) topology.LinkSpec {
		return topology.LinkSpec{From: from, To: to, TEMetric: &te, Occupied: wavelength.Of(occupied...)}
	}
	return check(topology.New(topology.Spec{
		Grid: grid, Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}, {Name: "C"}, {Name: "D"}},
		Links: []topology.LinkSpec{link("A", "B", 1, 0), link("B", "C", 1, 1), link("A", "D", 5), link("D", "C", 5), link("A", "C", 50)},
	}))
}

// After the best route comes the one with the most channels left on its fullest
// link, though it is dearer than the third and has more in use.
func TestTandemTriesRoutesInTheOrderOfTheirResidual(t *testing.T) {
	link := func(from, to string, te uint32, barred, occupied wavelength.Set) topology.LinkSpec {
		return topology.LinkSpec{From: from, To: to, TEMetric: &te, Barred: barred, Occupied: occupied}
	}
	var none wavelength.Set
	state := rwa.NewState(check(topology.New(topology.Spec{
		Grid: grid, Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}, {Name: "C"}},
		Links: []topology.LinkSpec{
			link("A", "B", 1, none, none), link("B", "C", 1, none, none),
			link("A", "B", 2, wavelength.Of(0, 1), none), link("B", "C", 9, none, wavelength.Of(0)),
		},
	})))
	routes := routeQueue{state: state, request: rwa.Request{From: 0, To: 2, Objective: rwa.MaxResidual}}
	routes.compute = func(ctx context.Context, r *rwa.Request) (rwa.Result, error) { return rwa.Compute(ctx, state, *r) }
	var costs []float64
	for range 3 {
		costs = append(costs, check(routes.next(t.Context())).Cost)
	}
	if want := []float64{2, 10, 3}; !slices.Equal(costs, want) {
		t.Errorf("routes of cost %v, want %v", costs, want)
	}
}

func TestRouteQueueFollowsTheObjective(t *testing.T) {
	state := rwa.NewState(threeWays())
	for objective, want := range map[rwa.Objective]string{
		rwa.MinCost: "[2 10 50]", rwa.MinLinkWavelengths: "[50 2 10]", rwa.MinLoad: "[10 50 2]", rwa.MaxResidual: "[10 50 2]",
	} {
		q := routeQueue{state: state, request: rwa.Request{From: 0, To: 2, Objective: objective}}
		q.compute = func(ctx context.Context, r *rwa.Request) (rwa.Result, error) { return rwa.Compute(ctx, state, *r) }
		var costs []float64
		for route := check(q.next(t.Context())); route.Found; route = check(q.next(t.Context())) {
			costs = append(costs, route.Cost)
		}
		if got := fmt.Sprint(costs); got != want {
			t.Errorf("%v: routes cost %s, want %s", objective, got, want)
		}
	}
}
