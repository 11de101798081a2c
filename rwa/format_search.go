package rwa

import (
	"slices"

	"github.com/rwad/rwad/topology"
)

// bestOfAll finds the best path on any route, in any format: by its regenerations, then by the
// objective, then by cost. A tie goes to the earlier format, and so to the narrower slot.
func (s *Searcher) bestOfAll() bool {
	q := &s.query
	if len(q.formats) == 1 {
		q.setFormat(q.formats[0])
		if q.goesByCost() {
			return s.cheapest()
		}
		return s.bestByTightening()
	}

	// The most promising format goes first, so that its answer cuts the other searches short.
	s.promise = s.promise[:0]
	for _, f := range q.formats {
		q.setFormat(f)
		s.promise = append(s.promise, q.leastPrice())
	}
	own, cutoff, winner := q.cutoff, q.cutoff, -1
	for q.spend(1 + len(s.promise)/8) {
		i := slices.Index(s.promise, slices.Min(s.promise))
		if s.promise[i] >= cutoff {
			break
		}
		least := s.promise[i]
		s.promise[i], q.cutoff = noCutoff, cutoff
		q.setFormat(q.formats[i])
		if !q.goesByCost() {
			if s.improvesByObjective(winner < 0, i < winner) {
				winner, cutoff = i, min(own, priceAbove(s.result.Path.Regenerations()))
			}
			continue
		}
		if winner >= 0 && i > winner {
			q.cutoff-- // a tie will not do
		}
		if s.cheapestFrom(least) {
			winner, cutoff = i, q.priceOf(s.result.Path)+1
		}
	}
	q.cutoff = own
	return winner >= 0
}

// improvesByObjective makes the best path in the format that is set the result, if it is the first or beats the one before.
func (s *Searcher) improvesByObjective(first, winsTies bool) bool {
	q, result := &s.query, s.result
	s.result = &s.attempt
	found := s.bestByTightening()
	s.result = result
	if !found {
		return false
	}
	s.attemptLinks = s.attempt.Path.appendLinks(s.attemptLinks[:0])
	this := standing{regenerations: s.attempt.Path.Regenerations(), score: q.score(s.attemptLinks)}
	if !first && !this.beats(s.standing) {
		dearer := q.priceOf(s.attempt.Path) - q.priceOf(result.Path)
		if this != s.standing || dearer > 0 || dearer == 0 && !winsTies {
			return false
		}
	}
	s.standing, result.Path = this, append(result.Path[:0], s.attempt.Path...)
	return true
}

// A standing is what ranks paths before their cost does.
type standing struct {
	regenerations int
	score         float64 // by the objective
}

func (s standing) beats(other standing) bool {
	return s.regenerations < other.regenerations || s.regenerations == other.regenerations && s.score < other.score
}

// chooseFormat sets the format that carries a route with the fewest regenerations, and is the
// first that does. Where there is no choice to make, the route may yet prove impossible to light.
func (s *Searcher) chooseFormat(route []topology.LinkID) (regenerations int, ok bool) {
	q, a := &s.query, &s.assigner
	q.setFormat(q.formats[0])
	if len(q.formats) == 1 && !q.regenerates {
		return 0, true
	}
	own, best := q.cutoff, format{}
	for _, f := range q.formats {
		q.setFormat(f)
		if !a.cut(route) {
			continue
		}
		ok, best, regenerations = true, f, len(a.cuts)
		if regenerations == 0 {
			break
		}
		q.cutoff = priceAbove(regenerations - 1)
	}
	q.cutoff = own
	if ok {
		q.setFormat(best)
	}
	return regenerations, ok
}
