package rwa

import (
	"context"
	"slices"

	"github.com/rwad/rwad/topology"
)

// Paths calls yield with the answer for each route that can be lit, until yield returns false: those
// with the fewest regenerations first, and among them the cheapest. The result is reused between calls.
// It reports false if the budget, which is for the whole list, ran out first.
//
// A route comes in the best mode that lights it. It comes again in another, if that needs fewer
// regenerations, or may fit where the first does not: because it is narrower, or centred or tuned
// otherwise. It comes with one choice of sites. Routes that cross an element which is not modelled
// are left out; if that leaves none, the error names the element.
//
// The request must be for channels, by the [Layered] search and least cost,
// and have no soft exclusions. The Searcher is in use while yield runs.
func (s *Searcher) Paths(ctx context.Context, state *State, req *Request, yield func(*Result) bool) (complete bool, err error) {
	q := &s.query
	if err := q.start(ctx, state, req); err != nil {
		return false, err
	}
	if req.Mode == ModeRoute || req.Search != Layered || req.Objective != MinCost || len(q.avoiding) > 0 {
		return false, invalid("search", "paths are listed with channels, by the layered search, in order of cost, and without soft exclusions")
	}
	if q.impossible {
		return true, nil
	}
	s.begin(&Result{Lightable: true})
	q.need = needLight
	s.startLists()

	var fault error
	yielded := false
	for i := s.nextList(); i >= 0 && !q.stopped; i = s.nextList() {
		route := s.lists[i].route
		if !s.isNews(route, i) || !s.accept(route) || q.stopped {
			continue
		}
		s.result.Carriers = 0 // the last path's mode is not this one's
		if err := s.finish(); err != nil {
			fault = err
			continue
		}
		yielded = true
		if !yield(s.result) {
			return true, nil
		}
	}
	if !yielded && fault != nil {
		return false, fault
	}
	return !q.stopped, q.err
}

// A formatList ranks the routes of one format. Paths merges these lists, and asks each for a route only when it must.
type formatList struct {
	ranking
	started bool
	route   []topology.LinkID // the next one; nil if that is still to be found
	length  distance          // of that route, or else a lower bound
}

func (s *Searcher) startLists() {
	q := &s.query
	for i, f := range q.formats {
		if i == len(s.lists) {
			s.lists = append(s.lists, new(formatList))
		}
		q.setFormat(f)
		list := s.lists[i]
		list.started, list.route, list.length = false, nil, distance{cost: q.leastPrice()}
	}
	s.taken = nil
}

// nextList returns the list that has the best route, or -1. That route is then used up.
func (s *Searcher) nextList() int {
	q, lists := &s.query, s.lists[:len(s.query.formats)]
	if s.taken != nil {
		s.taken.route = nil
	}
	for q.spend(len(lists) - 1) {
		best := 0
		for i, list := range lists {
			if list.length.less(lists[best].length) || list.length == lists[best].length && slices.Compare(list.route, lists[best].route) < 0 {
				best = i
			}
		}
		list := lists[best]
		switch {
		case list.length == unreachable:
			return -1
		case list.route != nil:
			s.taken = list
			return best
		}
		q.setFormat(q.formats[best])
		if !list.started {
			list.started = true
			list.start(&s.assigner)
		}
		list.route, list.length = list.next()
	}
	return -1
}

// isNews sets a format, and reports whether no better one does as well on a route.
func (s *Searcher) isNews(route []topology.LinkID, index int) bool {
	q, a, f := &s.query, &s.assigner, s.query.formats[index]
	news := true
	q.cutoff = priceAbove(int(s.lists[index].length.cost >> regenerationShift))
	for _, better := range q.formats[:index] {
		if news && q.fitsWherever(better, f) {
			q.setFormat(better)
			news = !a.cut(route)
		}
	}
	q.cutoff = noCutoff
	q.setFormat(f)
	return news
}
