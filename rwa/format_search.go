package rwa

import "github.com/rwad/rwad/topology"

// bestOfAll finds the best path on any route, in any format. A later format must do better:
// by its regenerations, then by the objective, then by cost. So a tie goes to the narrower slot.
func (s *Searcher) bestOfAll() bool {
	q, result := &s.query, s.result
	own, found, best := q.cutoff, false, standing{}
	for i, f := range q.formats {
		if i > 0 && !q.spend(1) {
			break
		}
		q.setFormat(f)
		if q.goesByCost() {
			if s.cheapest() {
				found, q.cutoff = true, q.priceOf(result.Path)
			}
			continue
		}
		s.result = &s.attempt
		ok := s.bestByTightening()
		s.result = result
		if !ok {
			continue
		}
		path := s.attempt.Path
		s.attemptLinks = path.appendLinks(s.attemptLinks[:0])
		this := standing{regenerations: path.Regenerations(), score: q.score(s.attemptLinks)}
		if !found || this.beats(best) || this == best && q.priceOf(path) < q.priceOf(result.Path) {
			found, best, q.cutoff = true, this, min(own, priceAbove(this.regenerations))
			result.Path = append(result.Path[:0], path...)
		}
	}
	q.cutoff = own
	return found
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
