package rwa

import (
	"context"
	"slices"

	"github.com/rwad/rwad/topology"
)

// MaxAlternatives is the most answers that [Searcher.Alternatives] gives.
const MaxAlternatives = 64

// Alternatives returns up to count answers on different routes, the best first: each is what
// [Searcher.Compute] would give if it could not take the routes before it. Those still count among
// the K routes of [KShortest]. The answers are choices, and may share channels. A blocked request
// has one answer, which says why.
//
// The budget is for the whole list. If it runs out, the last answer is a [SearchLimit].
func (s *Searcher) Alternatives(ctx context.Context, state *State, req *Request, count int) ([]Result, error) {
	if count < 1 || count > MaxAlternatives {
		return nil, invalid("alternatives", "%d is outside 1 to %d", count, MaxAlternatives)
	}
	q := &s.query
	if err := q.start(ctx, state, req); err != nil {
		return nil, err
	}
	var results []Result
	for len(results) < count {
		var result Result
		if err := s.answer(&result); err != nil {
			return nil, err
		}
		if result.Found || result.Reason == SearchLimit || len(results) == 0 {
			results = append(results, result)
		}
		if !result.Found {
			break
		}
		if result.Unproved {
			q.stop() // the budget is spent
		}
		q.given = append(q.given, result.Path.appendLinks(nil))
	}
	return results, nil
}

// isGiven reports whether a route is that of an earlier alternative.
func (q *query) isGiven(route []topology.LinkID) bool {
	return slices.ContainsFunc(q.given, func(given []topology.LinkID) bool { return slices.Equal(given, route) })
}
