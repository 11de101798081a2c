package rwa

import "context"

// Paths calls yield with the answer for each route that can be lit, cheapest
// first, until yield returns false. The result is reused between calls. It
// reports false if the budget, which is for the whole list, ran out first.
//
// A route comes in the narrowest slot that lights it. Where centres are restricted, so
// that a wider one may fit where that does not, it comes once for each width.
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
	s.result, q.need = &Result{Lightable: true}, needLight
	s.assigner.start(q)

	// Routes are ranked as if the narrowest format had the longest reach, and then tried in each.
	q.limitReach(q.longestReach())
	rankedBy := needLight
	if q.hasCentres && len(q.formats) > 1 {
		rankedBy = needNothing
	}
	q.need = rankedBy
	s.ranking.start(q)
	for route := s.ranking.next(); route != nil; route = s.ranking.next() {
		q.need = needLight
		for range s.formatsOn(route) {
			if !s.accept(route) || q.stopped {
				continue
			}
			s.finish()
			if !yield(s.result) {
				return true, nil
			}
		}
		q.need = rankedBy
		q.setSlices(q.formats[0].slices)
	}
	return !q.stopped, q.err
}
