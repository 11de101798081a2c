package rwa

import (
	"slices"

	"github.com/rwad/rwad/topology"
)

// An ideal is the best path of a pair on an empty network, for one list of formats. Nothing
// beats it on a fuller network, so if it can be lit it is the answer. It plays the part that the shortest
// route has for requests without a mode. It depends only on what is down, and requests share it.
type ideal struct {
	formats     []format
	transparent bool

	route    []topology.LinkID // nil if there is none, or it was hard to find
	cuts     []int
	format   int // an index into formats
	segments []Segment
}

const (
	maxIdealBytes  = 64 << 20
	maxIdealsAPair = 16
	// idealSteps bounds the search for an ideal. No request is charged for it, so that no answer depends on what was asked before.
	idealSteps = 200_000
)

// hasIdeal rules out the requests whose answer need not be the ideal, and those that gain nothing by it.
func (q *query) hasIdeal() bool {
	r := q.req
	hasChoices := len(q.formats) > 0 && (q.gauge != nil || q.regenerates)
	return hasChoices && !q.impossible && !q.stopped && r.Search == Layered && r.Objective == MinCost && !r.hasRouteConstraints() && q.given == nil
}

// lightIdeal makes the ideal the result, if it can be lit.
func (s *Searcher) lightIdeal() bool {
	q, a := &s.query, &s.assigner
	best := s.ideal()
	if best.route == nil {
		return false
	}
	q.need = needLight
	q.setFormat(q.formats[best.format])
	for _, cut := range best.cuts {
		if !q.isSite(q.net.arcs[best.route[cut]].from) {
			return false
		}
	}
	a.cuts = append(a.cuts[:0], best.cuts...)
	if !a.lightBetweenCuts(best.route) {
		return false
	}
	s.result.Path = append(s.result.Path[:0], a.whole...)
	s.result.Segments = append(s.result.Segments[:0], best.segments...)
	q.net.setMode(s.result, q.formats[best.format])
	return true
}

func (s *Searcher) ideal() *ideal {
	q := &s.query
	ideals, key := q.state.outage.ideals, q.net.routeKey(q.req)
	var known []ideal
	if list := ideals.get(key); list != nil {
		known = *list
	}
	for i := range known {
		sameModes := slices.EqualFunc(known[i].formats, q.formats, func(a, b format) bool { return a.mode == b.mode && a.gauge == b.gauge })
		if sameModes && known[i].transparent == q.req.Transparent {
			return &known[i]
		}
	}
	found := s.findIdeal()
	if q.err != nil {
		return &ideal{}
	}
	known = append([]ideal{found}, known[:min(len(known), maxIdealsAPair-1)]...)
	bytes := 128*len(known) + 32*len(found.formats) + 4*len(found.route) + 96*len(found.segments)
	return &(*ideals.put(key, known, bytes))[0]
}

func (s *Searcher) findIdeal() ideal {
	q, result := &s.query, s.result
	found := ideal{formats: slices.Clone(q.formats), transparent: q.req.Transparent}
	left, best := q.left(), Result{}
	q.setLeft(idealSteps)
	s.result = &best
	if s.cheapestWithinReach() && !q.stopped {
		f := s.surveyor.formatOf(best.Path, q.formats)
		if s.surveyor.fault(best.Path, f, q.req) == nil {
			s.surveyor.describe(&best, f)
			found.route, found.format, found.segments = best.Path.appendLinks(nil), slices.Index(q.formats, f), best.Segments
		}
	}
	for i, hop := range best.Path {
		if hop.Regenerated {
			found.cuts = append(found.cuts, i)
		}
	}
	s.result, s.sawRoute = result, false
	q.setFormat(q.formats[0])
	q.setLeft(left)
	return found
}
