package rwa

import (
	"cmp"
	"slices"

	"github.com/rwad/rwad/topology"
)

// bestOfKShortest lights the best route that it can along the k shortest sequences of nodes.
func (s *Searcher) bestOfKShortest() bool {
	q := &s.query
	byCost := q.req.Objective == MinCost
	found, best := false, standing{}
	routes := s.shortestRoutes()
	for i := range q.req.routesToTry() {
		route := routes.at(i)
		if route == nil || found && byCost && !s.cheaperThanResult(route) {
			break
		}
		route = s.bestAlong(route)
		if route == nil {
			continue
		}
		regenerations, ok := s.chooseFormat(route)
		var this standing // by cost, the first route that can be lit wins, whatever it takes
		if !byCost {
			this = standing{regenerations: regenerations, score: q.score(route)}
		}
		better := !found || this.beats(best) || this == best && s.cheaperThanResult(route)
		if ok && better && s.accept(route) {
			found, best = true, this
		}
		if found && byCost && !q.net.hasParallel {
			break
		}
	}
	return found
}

// A routeCursor yields the shortest routes of a query, whatever is occupied, and
// only the first along each sequence of nodes. Those of a request without route
// constraints depend only on what is down, and are shared. Their steps are charged
// all the same, so that an answer never depends on what was asked before.
type routeCursor struct {
	s      *Searcher
	shared bool
	key    uint64
	list   *routeList
}

// A routeList holds the first routes of a pair. If it ends with a nil route, there are no more.
type routeList []rankedRoute

type rankedRoute struct {
	links  []topology.LinkID
	fibres []topology.LinkID // the links, and the ways back if the lightpath has one
	cost   float64
	length int64 // in millimetres, the longer way
	steps  int   // that finding it took, after the one before
}

const (
	maxRouteBytes    = 64 << 20
	rankedRouteBytes = 88
)

func (n *network) routeKeys() uint64 {
	return uint64(len(n.out)) * uint64(len(n.out)) * uint64(metricCount) * 2
}

func (s *Searcher) shortestRoutes() routeCursor {
	q := &s.query
	if q.req.hasRouteConstraints() {
		return routeCursor{s: s}
	}
	key := q.net.routeKey(q.req)
	return routeCursor{s: s, shared: true, key: key, list: q.state.outage.routes.get(key)}
}

func (n *network) routeKey(req *Request) uint64 {
	nodes, kind := uint64(len(n.out)), uint64(req.Metric)*2+uint64(min(req.Bidirectional, SameChannel))
	return (kind*nodes+uint64(req.From))*nodes + uint64(req.To)
}

func (r *Request) routesToTry() int {
	if r.K == 0 {
		return DefaultK
	}
	return r.K
}

func (q *query) ranked(route []topology.LinkID, steps int) rankedRoute {
	fibres, cost := slices.Clone(route), int64(0)
	for _, link := range route {
		cost += q.net.arcs[link].weight[q.req.Metric]
		if q.way != OneWay {
			fibres = append(fibres, q.net.arcs[link].reverse)
		}
	}
	length := max(q.net.lengthOf(route), q.net.lengthOf(fibres[len(route):]))
	return rankedRoute{links: fibres[:len(route):len(route)], fibres: fibres, cost: q.req.Metric.fromWeight(cost), length: length, steps: steps}
}

// at returns the route of a rank, or nil. Ranks must be asked for in order, from 0.
func (c *routeCursor) at(rank int) []topology.LinkID {
	if !c.shared {
		return c.s.rank(rank)
	}
	if (c.list == nil || rank >= len(*c.list)) && !c.grow(rank) {
		return nil
	}
	if route := &(*c.list)[rank]; c.s.query.spend(route.steps) {
		return route.links
	}
	return nil
}

// first returns up to so many shared routes at once. Their steps are charged when at gives them.
func (c *routeCursor) first(count int) routeList {
	if (c.list == nil || !c.list.reaches(count-1)) && !c.grow(count-1) {
		return nil
	}
	return (*c.list)[:min(len(*c.list), count)]
}

// reaches reports whether a list has the route of a rank, or shows that there is none.
func (l routeList) reaches(rank int) bool {
	return rank < len(l) || len(l) > 0 && l[len(l)-1].links == nil
}

// rank searches for the route of a rank, after that of the rank before.
func (s *Searcher) rank(rank int) []topology.LinkID {
	q := &s.query
	need := q.need
	q.need = needNothing
	q.ignoreReach()
	if rank == 0 {
		s.sequences.startByNodes(q)
	}
	route, _ := s.sequences.next()
	q.need = need
	return route
}

// grow shares a list that reaches to a rank, and about as far again.
func (c *routeCursor) grow(rank int) bool {
	q := &c.s.query
	if q.stopped {
		return false
	}
	left := q.left()
	q.setLeft(cmp.Or(q.req.MaxSteps, DefaultMaxSteps))
	var list routeList
	bytes := 0
	for len(list) < min(2*rank+1, q.req.routesToTry()) {
		before := q.left()
		route := c.s.rank(len(list))
		if !q.spend(0) {
			break
		}
		list = append(list, q.ranked(route, before-q.left()))
		bytes += rankedRouteBytes + 8*len(route)
		if route == nil {
			break
		}
	}
	if !list.reaches(rank) {
		return q.stop()
	}
	q.setLeft(left)
	c.list = q.state.outage.routes.put(c.key, list, bytes+2*rankedRouteBytes)
	return true
}
