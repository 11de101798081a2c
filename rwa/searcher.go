package rwa

import (
	"context"
	"sync"

	"github.com/bits-and-blooms/bitset"

	"github.com/rwad/rwad/topology"
)

// A Searcher computes lightpaths, and keeps its working memory between them. The
// zero Searcher is ready and serves any state, on one goroutine at a time. It
// must not be copied once used.
type Searcher struct {
	query    query
	ranking  ranking
	assigner assigner
	result   *Result
	shortest []topology.LinkID
	trial    Path
	sawRoute bool // some route met the route constraints, and was within reach

	sequences ranking // of the k shortest
	// The memory of bestOfAll.
	attempt      Result
	attemptLinks []topology.LinkID
	// The memory of bestAlong.
	along      Result
	alongLinks []topology.LinkID
	otherBans  bitset.BitSet
}

var searchers = sync.Pool{New: func() any { return new(Searcher) }}

// Compute is [Searcher.Compute] for callers who need not count allocations.
func Compute(ctx context.Context, state *State, req Request) (Result, error) {
	s := searchers.Get().(*Searcher)
	defer searchers.Put(s)
	var result Result
	err := s.Compute(ctx, state, &req, &result)
	return result, err
}

// Compute answers a request and reserves nothing. Blocked is an answer; the
// error is a [*RequestError], or the context's. It reuses the memory of result.
func (s *Searcher) Compute(ctx context.Context, state *State, req *Request, result *Result) error {
	result.clear()
	if ctx.Err() == nil && answerPlainly(state, req, result) {
		return nil
	}
	result.Reason = NotBlocked
	q := &s.query
	if err := q.start(ctx, state, req); err != nil {
		return err
	}
	s.result, s.sawRoute = result, false
	s.assigner.start(q)

	found := s.solve(needLight)
	result.Lightable = found
	if !found && req.Mode == ModeRoute && !q.stopped {
		found = s.solve(needFreeHops)
	}
	reason := NotBlocked
	switch {
	case q.stopped:
	case found:
		s.finish()
	default:
		reason = s.whyBlocked()
	}
	if q.stopped {
		reason = SearchLimit
	}
	if reason == NotBlocked {
		return nil
	}
	result.clear()
	result.Reason = reason
	return q.err
}

// solve puts the best path that meets the need into the result. Like the
// functions below it, it leaves the result alone unless it finds one.
func (s *Searcher) solve(n need) bool {
	s.query.need = n
	if len(s.query.avoiding) > 0 {
		return s.bestAvoiding()
	}
	return s.best()
}

// best finds the best path under the exclusions that are now in force.
func (s *Searcher) best() bool {
	q := &s.query
	switch {
	case q.impossible:
		return false
	case q.req.Search == KShortest && q.req.Mode != ModeAssign && q.need == needLight:
		return s.bestOfKShortest()
	case q.req.Search == LeastHarm && q.req.Mode != ModeAssign && q.need == needLight:
		return s.leastHarmful()
	}
	return s.bestOfAll()
}

// bestInFormat finds the best path on any route, for the width and the bounds that are in force.
func (s *Searcher) bestInFormat() bool {
	if s.query.req.Objective != MinCost {
		return s.bestByTightening()
	}
	return s.cheapest()
}

// cheapestRoute finds the cheapest route within a reach, whatever is occupied, and
// whatever the soft exclusions say.
func (s *Searcher) cheapestRoute(reach int64) bool {
	q := &s.query
	q.need = needNothing
	q.avoidAll(false)
	own := q.saveBounds()
	q.limitReach(reach)
	found := !q.impossible && s.cheapest()
	q.restoreBounds(own)
	return found
}

// whyBlocked tells a request that has no route from one that has no mode, or no channel.
func (s *Searcher) whyBlocked() Reason {
	switch reach := s.query.longestReach(); {
	case s.sawRoute || s.cheapestRoute(reach):
		return NoWavelength
	case reach != anyReach && s.cheapestRoute(anyReach):
		return OutOfReach
	}
	return NoRoute
}

// cheapest finds the cheapest path. The label search is exact except for
// [DifferentChannels] with converters, where a route that it offers may fail to
// light and the next is tried.
func (s *Searcher) cheapest() bool {
	if s.tryShortest() {
		return true
	}
	s.ranking.start(&s.query)
	for route := s.ranking.next(); route != nil; route = s.ranking.next() {
		if s.accept(route) {
			return true
		}
	}
	return false
}

// tryShortest tries the shortest route of all, which answers most requests on a
// network that is not crowded.
func (s *Searcher) tryShortest() bool {
	q := &s.query
	if len(q.stages) > 0 {
		return false
	}
	table := q.net.distancesTo(q.req.To, q.req.Metric)
	route, in := s.shortest[:0], topology.NoLink
	for node := q.req.From; node != q.req.To; node = q.net.arcs[in].to {
		link := table.next[node]
		if link == topology.NoLink || !q.permits(link) || !q.canTurn(in, link) {
			return false
		}
		route, in = append(route, link), link
		s.shortest = route
	}
	return q.keepsBounds(route) && s.accept(route)
}

// accept makes a route that meets the route constraints the result, if it can
// be lit or need not be.
func (s *Searcher) accept(route []topology.LinkID) bool {
	s.sawRoute = true
	if s.query.need == needLight {
		return s.assigner.light(route, &s.result.Path)
	}
	s.result.Path = s.result.Path[:0]
	hop := s.query.hop()
	for _, link := range route {
		hop.Link = link
		s.result.Path = append(s.result.Path, hop)
	}
	return true
}

// finish completes a result whose path is settled.
func (s *Searcher) finish() {
	q, result := &s.query, s.result
	result.Found, result.Cost = true, q.req.Metric.fromWeight(q.net.costOf(result.Path, q.req.Metric))
	q.setSlices(result.Path[0].Width())
	if q.formats[0].mode != noMode {
		q.net.describeSignal(q.net.topology, q.req, q.formats, result)
	}
	if q.req.WantUsable {
		s.assigner.listUsable(result)
	}
	if q.req.Mode == ModeRoute {
		for i := range result.Path {
			result.Path[i].Channel, result.Path[i].ReverseChannel = NoChannel, NoChannel
		}
	}
}
