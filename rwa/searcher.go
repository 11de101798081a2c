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
	surveyor surveyor
	result   *Result
	shortest []topology.LinkID
	trial    Path
	sawRoute bool // some route met the route constraints, and was within reach

	sequences ranking // of the k shortest
	// The memory of bestOfAll.
	promise      []int64  // by format: the least price that it could have
	standing     standing // of the result
	attempt      Result
	attemptLinks []topology.LinkID
	// The memory of Paths: a list for each format, and the one that gave the last route.
	lists []*formatList
	taken *formatList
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
	return s.answer(result)
}

// answer puts the answer to the query that has started into an empty result.
func (s *Searcher) answer(result *Result) error {
	q, req := &s.query, s.query.req
	s.begin(result)
	found := q.hasIdeal() && s.lightIdeal() || s.solve(needLight)
	if q.stopped && q.mayGuess() {
		found = s.guess()
	}
	result.Lightable = found
	if !found && req.Mode == ModeRoute && !q.stopped {
		found = s.solve(needFreeHops)
	}
	reason := NotBlocked
	switch {
	case q.stopped:
	case found:
		if err := s.finish(); err != nil {
			result.clear()
			return err
		}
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

// begin readies the searcher for the query that has just started.
func (s *Searcher) begin(result *Result) {
	s.result, s.sawRoute = result, false
	s.assigner.start(&s.query)
	s.surveyor.start(s.query.net, s.query.req)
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

// cheapestRoute finds the cheapest route of any length, whatever is occupied, and
// whatever the soft exclusions say.
func (s *Searcher) cheapestRoute() bool {
	q := &s.query
	q.need = needNothing
	q.avoidAll(false)
	q.ignoreReach()
	return !q.impossible && s.cheapest()
}

// cheapestWithinReach is cheapestRoute for routes that some mode can carry, with regenerators that are spare or not.
func (s *Searcher) cheapestWithinReach() bool {
	q := &s.query
	q.need = needNothing
	q.avoidAll(false)
	return !q.impossible && s.bestOfAll()
}

// whyBlocked tells a request that has no route from one that has no mode, or no channel.
func (s *Searcher) whyBlocked() Reason {
	switch q := &s.query; {
	case s.sawRoute || q.given != nil || s.cheapestWithinReach():
		return NoWavelength
	case !q.impossible && q.formats[0].gauge != nil && s.cheapestRoute():
		return OutOfReach
	}
	return NoRoute
}

// cheapest finds the path with the lowest price in the format that is set.
func (s *Searcher) cheapest() bool {
	if q := &s.query; q.gauge != nil {
		return s.cheapestFrom(q.leastPrice())
	}
	return s.cheapestFrom(0)
}

// cheapestFrom is cheapest, given a price below which there is no path.
func (s *Searcher) cheapestFrom(least int64) bool {
	q := &s.query
	own := q.cutoff
	if least >= own {
		return false
	}
	if q.regenerates {
		q.cutoff = min(own, priceAbove(int(least>>regenerationShift)))
	}
	found := s.tryShortest()
	q.cutoff = own
	if found {
		return true
	}

	s.ranking.start(&s.assigner)
	route, _ := s.ranking.next()
	for q.isGiven(route) {
		route, _ = s.ranking.next()
	}
	return route != nil && s.accept(route)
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

// accept makes a route that meets the route constraints the result, if it is
// within reach, and can be lit or need not be.
func (s *Searcher) accept(route []topology.LinkID) bool {
	a := &s.assigner
	if !a.reaches(route) {
		return false
	}
	s.sawRoute = true
	if s.query.need == needLight {
		return a.lightReached(route, &s.result.Path)
	}
	s.result.Path = s.result.Path[:0]
	hop := s.query.hop()
	for _, link := range route {
		hop.Link = link
		s.result.Path = append(s.result.Path, hop)
	}
	for _, cut := range a.cuts {
		s.result.Path[cut].Regenerated = true
	}
	return true
}

// finish completes a result whose path is settled. The error is for one whose reach cannot be checked.
func (s *Searcher) finish() error {
	q, result := &s.query, s.result
	result.Found, result.Cost = true, q.req.Metric.fromWeight(q.net.costOf(result.Path, q.req.Metric))
	if isDescribed := result.Carriers != 0; q.formats[0].mode != noMode && !isDescribed {
		f := s.surveyor.formatOf(result.Path, q.formats)
		if err := s.surveyor.fault(result.Path, f, q.req); err != nil {
			return err
		}
		s.surveyor.describe(result, f)
		q.setFormat(f)
	}
	if q.req.WantUsable {
		s.assigner.listUsable(result)
	}
	if q.req.Mode == ModeRoute {
		for i := range result.Path {
			result.Path[i].Channel, result.Path[i].ReverseChannel = NoChannel, NoChannel
		}
	} else if q.hasGroups {
		q.nameGroups(result.Path)
	}
	return nil
}
