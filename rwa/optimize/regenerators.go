package optimize

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A set takes the fewest regenerators before it seeks the best value, as a single request
// does. So what a path adds to a score is a price: its regenerators, and then its size.
// The bound on the value holds whatever the number of regenerators, and cannot use prices.
type price struct {
	regenerators int
	size         float64
}

func (p price) compare(o price) int {
	return cmp.Or(p.regenerators-o.regenerators, compareValues(p.size, o.size))
}

func (p price) plus(o price) price {
	return price{regenerators: p.regenerators + o.regenerators, size: p.size + o.size}
}

func lowerPrice(a, b price) price {
	if b.compare(a) < 0 {
		return b
	}
	return a
}

func (in *instance) price(d *demand, path rwa.Path) price {
	return price{regenerators: regeneratorsOf(path), size: in.size(d, path)}
}

// regeneratorsOf counts one for each direction at each of a path's sites.
func regeneratorsOf(path rwa.Path) int {
	if len(path) > 0 && path[0].ReverseChannel != rwa.NoChannel {
		return 2 * path.Regenerations()
	}
	return path.Regenerations()
}

func spareRegenerators(state *rwa.State, node topology.NodeID) int {
	return max(state.Topology().Node(node).Regenerators-state.RegeneratorsInUse(node), 0)
}

// mayRegenerate reports whether some path of a demand might use a regenerator.
func (in *instance) mayRegenerate(d *demand) bool {
	return in.spareRegenerators > 0 && !d.search.Transparent && in.choosesMode(&d.search)
}

// anyMayRegenerate reports that of any of some demands.
func (in *instance) anyMayRegenerate(demands []int) bool {
	return slices.ContainsFunc(demands, func(i int) bool { return in.mayRegenerate(&in.demands[i]) })
}

// withoutMode returns a request in a demand's least width that chooses no mode, and so may take a route of any length.
func (in *instance) withoutMode(d *demand) rwa.Request {
	req := in.inWidth(d.search, d.leastWidth)
	req.Gbps, req.Transceiver, req.TransceiverMode, req.CarrierGHz = 0, "", "", 0
	return req
}

// sizeAtAnyPrice returns a size that no path of a demand is below. With enough regenerators
// its shortest route might be lit, in its least width, whatever the reach and the channels.
func (in *instance) sizeAtAnyPrice(ctx context.Context, searcher *rwa.Searcher, d *demand) (float64, error) {
	if !in.mayRegenerate(d) {
		return d.least.size, nil
	}
	if len(d.widths) > 1 && in.topology.Grid().Flex().CentreGHz > 6.25 {
		return 0, nil // a link may have no centre for the least width, and one for another
	}
	req := in.withoutMode(d)
	req.Mode, req.Via, req.Channels, req.Search, req.K = rwa.ModeRoute, nil, nil, rwa.KShortest, 1
	var shortest rwa.Result
	if err := computeProved(ctx, searcher, in.base, &req, &shortest); err != nil || !shortest.Found {
		return 0, err
	}
	return in.sizeInWidth(d, shortest.Path, d.leastWidth), nil
}

// lackOfRegenerators returns the answer for a set that needs more than all pools have together, or nil.
func (in *instance) lackOfRegenerators() *Solution {
	if in.problem.Partial || in.leastOfAll.regenerators <= in.spareRegenerators {
		return nil
	}
	detail := fmt.Sprintf("the demands need at least %d regenerators, and %d are free", in.leastOfAll.regenerators, in.spareRegenerators)
	return &Solution{Reason: rwa.NoWavelength, Detail: detail}
}

// The exact search is given each route and mode with one choice of sites: the fewest that
// would light it if the other members were not there. No other choice has a lower price, so the others
// matter only where that one does not fit beside the other members. The search does not go
// through them all. It notes the best score that they might have, as its doubt, and has a
// proof only if it ends with a plan that is as good.

// noteDoubt is called where the choices so far, with a score, have failed or may have done
// worse than that. The members that are left add at least some price.
func (e *exact) noteDoubt(s score, rest price) {
	if !slices.ContainsFunc(e.choices, e.passesASite) {
		return
	}
	s.regenerators = max(s.regenerators, 1) // any other choice takes one
	if !e.promising(s, rest) {
		return
	}
	e.doubts++
	s = e.plus(s, rest)
	if e.doubt == nil || s.beats(e.doubt) {
		e.doubt = &s
	}
}

func (e *exact) passesASite(c choice) bool {
	return e.mayRegenerate(&e.demands[c.demand]) && slices.ContainsFunc(c.path[1:], func(hop rwa.Hop) bool {
		return spareRegenerators(e.state, e.topology.Link(hop.Link).From) > 0
	})
}

// poolsSuffice reports whether the sites of a path, which is among the choices, have regenerators for all of those.
func (e *exact) poolsSuffice(path rwa.Path) bool {
	if path.Regenerations() == 0 {
		return true
	}
	taken := map[topology.NodeID]int{}
	for _, c := range e.choices {
		for _, hop := range c.path {
			if hop.Regenerated {
				taken[e.topology.Link(hop.Link).From] += regeneratorsOf(rwa.Path{hop})
			}
		}
	}
	for node, count := range taken {
		if count > spareRegenerators(e.state, node) {
			return false
		}
	}
	return true
}

// trySites tries a choice, which answers a request on a state. If that raises
// a doubt, it closes each of the choice's sites in turn and tries the route again.
func (e *exact) trySites(depth int, s score, next choice, state *rwa.State, req *rwa.Request) {
	doubts := e.doubts
	e.tryGroups(depth, s, next, req)
	for _, hop := range next.path {
		if !hop.Regenerated || e.doubts == doubts || !e.promising(e.plus(s, next.price), e.rest[depth+1]) || !e.spend(routeCost*len(next.path)) {
			continue
		}
		closed := state.Clone()
		closed.SetRegeneratorsInUse(e.topology.Link(hop.Link).From, topology.Unlimited)
		if r, err := rwa.Compute(e.ctx, closed, onRouteOf(next.path, *req)); err == nil && r.Found {
			e.trySites(depth, s, e.newChoice(next.demand, r.Path, r.Usable), closed, req)
		}
	}
}
