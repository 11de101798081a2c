package rwa

import (
	"slices"

	"github.com/rwad/rwad/topology"
)

// Parallel links lead from the same node to the same node. Routes that differ only
// in such links count as one of the k shortest (RFC 7689 §4.2.2): the searches
// rank sequences of nodes, and then look for the best links along each. That takes
// one more label search, and never a trial of every combination.

// findParallels notes, if some links are parallel, which those are.
func (n *network) findParallels() {
	byEnds := map[[2]topology.NodeID][]topology.LinkID{}
	for link, arc := range n.arcs {
		ends := [2]topology.NodeID{arc.from, arc.to}
		byEnds[ends] = append(byEnds[ends], topology.LinkID(link))
	}
	n.hasParallel = len(byEnds) < len(n.arcs)
	if !n.hasParallel {
		return
	}
	for _, arc := range n.arcs {
		n.parallels = append(n.parallels, byEnds[[2]topology.NodeID{arc.from, arc.to}])
	}
}

// hasAlternatives reports whether other links pass the same nodes as a route.
func (n *network) hasAlternatives(route []topology.LinkID) bool {
	return n.hasParallel && slices.ContainsFunc(route, func(link topology.LinkID) bool { return len(n.parallels[link]) > 1 })
}

// bestAlong returns the links to light along a route's nodes: the best that can be
// lit, or nil. A route without alternatives is returned untried. The links are
// valid until the next call.
func (s *Searcher) bestAlong(route []topology.LinkID) []topology.LinkID {
	q := &s.query
	if !q.net.hasAlternatives(route) {
		return route
	}
	if !q.spend(len(route) + len(q.net.arcs)/64) {
		return nil
	}
	s.otherBans.ClearAll().FlipRange(0, uint(len(q.net.arcs)))
	for _, hop := range route {
		for _, link := range q.net.parallels[hop] {
			s.otherBans.SetTo(uint(link), q.banned.Test(uint(link)) && q.hasBans)
		}
	}

	// The search runs with every other link banned. It needs no policy, since its channels are not kept.
	result, policy, hadBans := s.result, s.assigner.policy, q.hasBans
	s.result, s.assigner.policy, q.hasBans = &s.along, nil, true
	q.banned, s.otherBans = s.otherBans, q.banned
	found := s.bestOfAll()
	if found && q.req.Search == KShortest && q.goesByCost() && q.net.hasRegenerators {
		s.cheapenAlong()
	}
	q.banned, s.otherBans = s.otherBans, q.banned
	s.result, s.assigner.policy, q.hasBans = result, policy, hadBans
	if !found {
		return nil
	}
	s.alongLinks = s.along.Path.appendLinks(s.alongLinks[:0])
	return s.alongLinks
}

// cheapenAlong takes cheaper links for as long as there are any, whatever regenerators they need.
// That makes the result the first route that can be lit.
func (s *Searcher) cheapenAlong() {
	q := &s.query
	own := q.saveBounds()
	for found := true; found; found = s.bestOfAll() {
		q.tighten(q.req.Metric, q.net.costOf(s.result.Path, q.req.Metric)-1)
	}
	q.restoreBounds(own)
}

// cheaperThanResult reports whether a route comes before the result's in the order of [Metric].
func (s *Searcher) cheaperThanResult(route []topology.LinkID) bool {
	arcs, metric, path := s.query.net.arcs, s.query.req.Metric, s.result.Path
	var ours, theirs distance
	for _, link := range route {
		ours = ours.plus(arcs[link].length(metric))
	}
	for _, hop := range path {
		theirs = theirs.plus(arcs[hop.Link].length(metric))
	}
	if ours != theirs {
		return ours.less(theirs)
	}
	return slices.CompareFunc(route, path, func(link topology.LinkID, hop Hop) int { return int(link - hop.Link) }) < 0
}
