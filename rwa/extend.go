package rwa

import (
	"slices"

	"github.com/rwad/rwad/topology"
)

// expand extends a label by each hop, after each conversion that its node offers.
func (s *labelSearch) expand(id int32) {
	q, set := s.q, s.sets.at(int(id))
	signals, reach := 0, 0
	if s.lit && id != 0 {
		signals, reach = q.conversions(s.labels[id].node)
	}
	switch signals {
	case 0:
		s.extend(id, set)
	case q.signals:
		if !s.simple { // settle has converted it
			s.extend(id, set)
			break
		}
		s.moved = append(s.moved[:0], set...)
		q.spreadAt(s.moved, s.labels[id].node)
		s.extend(id, s.moved)
	default: // one converter, for either signal
		for i := range q.signals {
			s.moved = append(s.moved[:0], set...)
			q.signal(s.moved, i).spread(reach, q.net.band)
			s.extend(id, s.moved)
		}
	}
}

func (s *labelSearch) extend(id int32, set mask) {
	q, parent := s.q, s.labels[id]
	stage, depth := &s.stages[parent.stage], parent.length.hops()
	links := q.net.out[parent.node]
	if depth < len(s.prefix) {
		links = s.prefix[depth : depth+1]
		if s.byNodes {
			links = q.net.parallels[s.prefix[depth]]
		}
	} else if depth == len(s.prefix) {
		q.fuel -= len(links) * len(s.notNext) / 16
	}
	for _, link := range links {
		arc := &q.net.arcs[link]
		if depth >= len(s.prefix) && arc.to != stage.node && s.closed.Test(uint(arc.to)) ||
			depth == len(s.prefix) && s.isNotNext(link) ||
			s.noUTurns && id != 0 && arc.to == q.net.arcs[parent.link].from ||
			!q.permits(link) || !q.canTurn(parent.link, link) ||
			len(q.stages) > 0 && !q.stagePermits(stage, link) {
			continue
		}
		next := s.sets.spare()
		next.assign(set)
		if s.lit && !q.narrow(next, link) || s.flood.done && !s.flood.narrow(next, arc.to) || s.simple && !s.uncovered(next, arc.to) {
			continue
		}
		l := label{
			length: parent.length.plus(arc.length(q.req.Metric)), critical: parent.critical, node: arc.to, link: link,
			parent: id, stage: parent.stage, earlier: noLabel,
		}
		if arc.to == stage.node {
			l.stage++
		}
		rest := s.guides[l.stage].from(arc.to)
		if rest == unreachable || len(s.critical) > 0 && !s.passCritical(&l) || len(q.bounded) > 0 && !s.withinBounds(id, arc) {
			continue
		}
		s.sets.keepSpare()
		s.labels = append(s.labels, l)
		s.queue.push(l.length.plus(rest), int32(len(s.labels)-1))
	}
}

func (s *labelSearch) isNotNext(link topology.LinkID) bool {
	if !s.byNodes {
		return slices.Contains(s.notNext, link)
	}
	arcs := s.q.net.arcs
	return slices.ContainsFunc(s.notNext, func(other topology.LinkID) bool { return arcs[other].to == arcs[link].to })
}

// passCritical records a label's node if that is critical, and reports false on a second visit.
func (s *labelSearch) passCritical(l *label) bool {
	if !s.isCritical.Test(uint(l.node)) {
		return true
	}
	bit := uint64(1) << slices.Index(s.critical, l.node)
	if l.critical&bit != 0 {
		return false
	}
	if int(l.stage) < len(s.stages)-1 || s.recordedLast&bit != 0 {
		l.critical |= bit
	}
	return true
}

// withinBounds adds the totals of a new label, unless they already rule it out.
func (s *labelSearch) withinBounds(parent int32, arc *arc) bool {
	totals := s.totals[parent]
	for _, m := range s.q.bounded {
		totals[m] += arc.weight[m]
		if s.toEnd[m].from[arc.to].cost > s.q.limit[m]-totals[m] {
			return false
		}
	}
	s.totals = append(s.totals, totals)
	return true
}
