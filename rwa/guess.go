package rwa

import (
	"math"

	"github.com/rwad/rwad/topology"
)

// When the exact search runs out of budget, a valid lightpath is better than none. What makes it
// slow is keeping every label that might avoid a node which the others have passed. A guess is the
// same search without that care: a label never returns to a node of its own walk, but gives way to
// cheaper labels whatever they have passed. It is quick and may miss, so later guesses draw other
// lengths for the links, and the cheapest path of them all is kept.

const (
	maxGuesses = 400
	guessSteps = DefaultMaxSteps / 2 // for all guesses together
)

// mayGuess rules out searches that were given less than the default budget, since their callers want a quick proof or nothing.
func (q *query) mayGuess() bool {
	r := q.req
	return q.err == nil && q.given == nil && r.Search == Layered && (r.MaxSteps == 0 || r.MaxSteps >= DefaultMaxSteps)
}

// guess makes the best path that it can find the result. If it finds one, the query is no longer stopped.
func (s *Searcher) guess() (found bool) {
	q, result := &s.query, s.result
	q.setLeft(guessSteps)
	var attempt Result
	s.result = &attempt
	for q.guess = 1; q.guess <= maxGuesses && (!found || q.goesByCost()); q.guess++ {
		attempt.clear()
		ok := s.solve(needLight)
		if q.stopped {
			break
		}
		better := !found || result.Unavoided && !attempt.Unavoided || result.Unavoided == attempt.Unavoided && q.priceOf(attempt.Path) < q.priceOf(result.Path)
		if ok && better {
			found, result.Path, result.Unavoided = true, append(result.Path[:0], attempt.Path...), attempt.Unavoided
		}
	}
	s.result, q.guess, result.Unproved = result, 0, found
	if found {
		q.setLeft(guessSteps)
	} else {
		q.stop()
	}
	return found
}

// drawnCost returns a link's cost for one guess. It is never below the true one, so the estimates still hold.
func drawnCost(cost int64, link topology.LinkID, guess int) int64 {
	x := (uint64(link)<<32 | uint64(guess)) * 0x9e3779b97f4a7c15
	x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
	chance := float64((x^x>>32)>>11) / (1 << 53)
	spread := math.Exp2(float64(guess%8)) - 1 // some guesses stay near the true lengths, and some stray far
	const dearestLink = topology.MaxKM * mmPerKM
	return max(cost, min(int64(float64(cost)*(1+spread*chance*chance)), dearestLink))
}

// hasPassed reports whether a label's walk has been to a node.
func (s *labelSearch) hasPassed(id int32, node topology.NodeID) bool {
	s.q.charge(s.labels[id].length.hops() / 4)
	for id != noLabel && s.labels[id].node != node {
		id = s.labels[id].parent
	}
	return id != noLabel
}
