package rwa

import (
	"slices"

	"github.com/rwad/rwad/topology"
)

// bestOfAll finds the best path on any route, in any format. A later format must do
// better, by the objective and then by cost, so a tie goes to the narrower slot.
func (s *Searcher) bestOfAll() bool {
	q, result := &s.query, s.result
	if len(q.formats) == 1 && q.formats[0].reach == anyReach {
		return s.bestInFormat()
	}
	byCost := q.req.Objective == MinCost
	found, bestScore, bestCost := false, 0.0, int64(0)
	s.result = &s.attempt
	for _, f := range q.formats {
		if found && byCost && bestCost == q.net.distancesTo(q.req.To, q.req.Metric).from[q.req.From].cost {
			break // no route at all is cheaper
		}
		own := q.saveBounds()
		q.setSlices(f.slices)
		q.limitReach(f.reach)
		if found && byCost {
			q.tighten(q.req.Metric, bestCost-1)
		}
		ok := q.spend(1) && s.bestInFormat()
		q.restoreBounds(own)
		if !ok {
			continue
		}
		s.attemptLinks = s.attempt.Path.appendLinks(s.attemptLinks[:0])
		score, cost := q.score(s.attemptLinks), q.net.costOf(s.attempt.Path, q.req.Metric)
		if !found || score < bestScore || score == bestScore && cost < bestCost {
			found, bestScore, bestCost = true, score, cost
			result.Path = append(result.Path[:0], s.attempt.Path...)
		}
	}
	s.result = result
	return found
}

// formatsOn yields once for each width in which some format reaches along a route, the
// narrowest first. During each turn the query has that width.
func (s *Searcher) formatsOn(route []topology.LinkID) func(func() bool) {
	return func(yield func() bool) {
		q, length, last := &s.query, int64(0), 0
		if q.formats[0].reach != anyReach || len(q.formats) > 1 {
			length = q.net.lengthOf(route, q.way)
		}
		for _, f := range q.formats {
			if f.reach < length || f.slices == last {
				continue
			}
			s.sawRoute, last = true, f.slices
			q.setSlices(f.slices)
			if q.stopped || !yield() || !q.hasCentres { // a wider slot fits only where this one does
				return
			}
		}
	}
}

// describeSignal fills in a result's mode and segments: those of the first of some
// formats that has the path's width and reaches along it.
func (e *equipment) describeSignal(t *topology.Topology, req *Request, formats []format, result *Result) bool {
	path := result.Path
	var there, back int64
	known := true
	for _, hop := range path {
		link := t.Link(hop.Link)
		there, known = there+weight(link, MetricKM), known && link.HasKM
		if req.Bidirectional != OneWay && link.Reverse != topology.NoLink {
			back += weight(t.Link(link.Reverse), MetricKM)
		}
	}
	length := max(there, back)
	i := slices.IndexFunc(formats, func(f format) bool { return f.slices == path[0].Width() && f.reach >= length })
	if i >= 0 {
		e.setSignal(result, formats[i], Segment{From: req.From, To: req.To, KM: MetricKM.fromWeight(length), HasKM: known})
	}
	return i >= 0
}

func (e *equipment) setSignal(result *Result, f format, whole Segment) {
	if !whole.HasKM {
		whole.KM = 0
	}
	m := &e.modes[f.mode]
	result.Transceiver, result.TransceiverMode, result.Carriers = m.transceiver, m.Name, f.carriers
	result.Segments = append(result.Segments[:0], whole)
}

// ResultOf returns the result that has a given path of the state's links: with its
// cost and, if the request chooses a mode, the best one that reaches along it and fits its
// slot. If there is none, the result has no mode. [Check] says whether the result is valid.
func ResultOf(state *State, req *Request, path Path) Result {
	net := state.net
	result := Result{Found: true, Lightable: true, Path: path}
	if len(path) == 0 || slices.ContainsFunc(path, func(hop Hop) bool { return !net.hasLink(hop.Link) }) {
		return result
	}
	result.Cost = path.Total(net.topology, req.Metric)
	if !net.choosesMode(req) || net.describeSignal(net.topology, req, net.appendFormats(nil, req), &result) {
		return result
	}
	roomy := *req // the slot may be wider than any mode needs
	roomy.Slices = path[0].Slices
	net.describeSignal(net.topology, req, net.appendFormats(nil, &roomy), &result)
	return result
}
