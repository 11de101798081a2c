package rwa

import (
	"math"

	"github.com/rwad/rwad/topology"
)

// bestByTightening serves the objectives other than cost. It finds the cheapest
// path, rules out all that score as badly, and goes on until none is left. The
// last path has the best score that the fewest regenerations allow, and is the cheapest that has.
func (s *Searcher) bestByTightening() bool {
	q := &s.query
	own, cutoff, found := q.saveBounds(), q.cutoff, false
	for s.cheapest() {
		found, q.cutoff = true, min(cutoff, priceAbove(s.result.Path.Regenerations()))
		if q.req.Objective == MinLinkWavelengths {
			q.tighten(MetricHops, int64(len(s.result.Path)-1))
			continue
		}
		q.ceiling, q.hasCeiling = math.Inf(-1), true
		for _, hop := range s.result.Path {
			q.ceiling = max(q.ceiling, q.load(hop.Link))
		}
	}
	q.restoreBounds(own)
	q.hasCeiling, q.cutoff = false, cutoff
	return found
}

// goesByCost reports whether the objective is cost, or does not count because the spectrum does not.
func (q *query) goesByCost() bool { return q.req.Objective == MinCost || q.need == needNothing }

// score rates a route by the objective. Lower is better, and under [MinCost] all routes tie.
func (q *query) score(route []topology.LinkID) float64 {
	switch q.req.Objective {
	case MinCost:
		return 0
	case MinLinkWavelengths:
		return float64(len(route) * q.slices)
	}
	worst := math.Inf(-1)
	for _, link := range route {
		worst = max(worst, q.load(link))
	}
	return worst
}

// load rates a hop by an objective that looks at the worst link. Lower is better.
func (q *query) load(link topology.LinkID) float64 {
	if q.way == OneWay {
		return q.fibreLoad(link)
	}
	return max(q.fibreLoad(link), q.fibreLoad(q.net.arcs[link].reverse))
}

func (q *query) fibreLoad(link topology.LinkID) float64 {
	capacity := float64(q.net.capacity[link])
	free := float64(q.freeCount(link))
	switch q.req.Objective {
	case MaxResidual:
		return -free
	case MinMaxLoad:
		return capacity - free
	case MinMaxShare:
		return (capacity - free + float64(q.slices)) / max(capacity, 1)
	}
	return (capacity - free) / max(capacity, 1)
}
