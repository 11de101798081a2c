package rwa

import (
	"slices"

	"github.com/rwad/rwad/topology"
)

// expand extends a label by each hop, after each conversion that its node offers, and after regeneration.
func (s *labelSearch) expand(id int32) {
	q, set := s.q, s.sets.at(int(id))
	if id == 0 && s.lit && q.mustShareGroups() {
		for range q.ends[source].eachGroup(true) {
			s.extend(id, set, false)
		}
		return
	}
	signals, reach := 0, 0
	if s.lit && id != 0 {
		signals, reach = q.conversions(s.labels[id].node)
	}
	switch signals {
	case 0:
		s.extend(id, set, false)
	case q.signals:
		if !s.simple { // settle has converted it
			s.extend(id, set, false)
			break
		}
		s.moved = append(s.moved[:0], set...)
		q.spreadAt(s.moved, s.labels[id].node)
		s.extend(id, s.moved, false)
	default: // one converter, for either signal
		for i := range q.signals {
			s.moved = append(s.moved[:0], set...)
			q.signal(s.moved, i).spread(reach, q.net.band)
			s.extend(id, s.moved, false)
		}
	}
	if q.regenerates && id != 0 {
		s.regenerate(id)
	}
}

// regenerate extends a label afresh, if its node is a site and can receive it.
func (s *labelSearch) regenerate(id int32) {
	q, l := s.q, &s.labels[id]
	switch {
	case !q.isSite(l.node), q.gauge != nil && !q.gauge.receives(&s.strains[id], l.node, q.way != OneWay):
		return
	case l.length.cost>>regenerationShift+1 == maxRegenerations:
		q.stop()
		return
	}
	s.moved = append(s.moved[:0], s.sets.at(int(id))...)
	if s.lit {
		q.fill(s.moved)
	}
	s.extend(id, s.moved, true)
}

// extend queues a label for each link by which a walk may go on with some of a set's channels.
func (s *labelSearch) extend(id int32, set mask, regenerated bool) {
	q, parent := s.q, s.labels[id]
	if regenerated {
		parent.length.cost += regenerationPrice
	}
	stage, depth := &s.stages[parent.stage], parent.length.hops()
	for _, link := range s.waysOn(parent.node, depth) {
		arc := &q.net.arcs[link]

		// May the route take this link?
		switch {
		case depth >= len(s.prefix) && s.isClosed(arc.to, stage):
			continue
		case depth == len(s.prefix) && s.isNotNext(link):
			continue
		case s.isBannedUTurn(parent.link, arc), !q.permits(link), !q.canTurn(parent.link, link):
			continue
		case len(q.stages) > 0 && !q.stagePermits(stage, link):
			continue
		}
		step := arc.length(q.req.Metric)
		if q.guess != 0 {
			if s.hasPassed(id, arc.to) {
				continue
			}
			step.cost = drawnCost(step.cost, link, q.guess)
		}

		// Can the longer walk still become a route that is within reach, and cheap enough?
		l := label{
			length: parent.length.plus(step), critical: parent.critical,
			node: arc.to, link: link, parent: id, stage: parent.stage, earlier: noLabel, regenerated: regenerated,
		}
		if arc.to == stage.node {
			l.stage++
		}
		rest := s.estimates[l.stage].from(arc.to)
		switch {
		case rest == unreachable:
			continue
		case q.gauge != nil && !s.withinReach(&l, &rest):
			continue
		case l.length.cost+rest.cost >= q.cutoff:
			continue
		}

		// Is a channel left that is free there, leads on to the destination, and is new at the next node?
		next := s.sets.spare()
		next.assign(set)
		switch {
		case s.lit && !q.narrow(next, link):
			continue
		case arc.to == q.req.To && s.lit && q.mustShareGroups() && !s.canDrop(next, link):
			continue
		case s.flood.done && !s.flood.narrow(next, arc.to):
			continue
		case s.simple && !s.uncovered(next, arc.to):
			continue
		}

		// Does it pass no critical node twice, and keep the request's bounds?
		switch {
		case len(s.critical) > 0 && !s.passCritical(&l):
			continue
		case len(q.bounded) > 0 && !s.withinBounds(id, arc):
			continue
		}

		s.sets.keepSpare()
		if q.gauge != nil {
			s.strains = append(s.strains, s.spareStrain)
		}
		s.labels = append(s.labels, l)
		s.queue.push(l.length.plus(rest), int32(len(s.labels)-1))
	}
}

// withinReach works out a new label's strain, and reports whether the gauge allows it.
// It adds the regenerations that must follow to the estimate of the rest.
func (s *labelSearch) withinReach(l *label, rest *distance) bool {
	q, g, strain, twoWay := s.q, s.q.gauge, &s.spareStrain, s.q.way != OneWay
	if from := q.net.arcs[l.link].from; l.regenerated || l.parent == 0 {
		g.send(strain, from)
	} else {
		*strain = s.strains[l.parent]
		g.pass(strain, from)
	}
	if !g.cross(strain, l.link, twoWay) {
		return false
	}
	if int(l.stage) == len(s.stages) {
		return g.receives(strain, l.node, twoWay)
	}
	more := min(s.horizon.regenerationsFrom(l.node, strain), maxRegenerations-l.length.cost>>regenerationShift)
	rest.cost += more * regenerationPrice
	return more == 0 || q.regenerates
}

// waysOn returns the links to try after a walk of so many hops. Within the prefix there is no choice of nodes.
func (s *labelSearch) waysOn(node topology.NodeID, depth int) []topology.LinkID {
	net := s.q.net
	switch {
	case depth == len(s.prefix):
		s.q.charge(len(net.out[node]) * len(s.notNext) / 16)
	case depth < len(s.prefix) && s.byNodes:
		return net.parallels[s.prefix[depth]]
	case depth < len(s.prefix):
		return s.prefix[depth : depth+1]
	}
	return net.out[node]
}

// isClosed rules out the source, the prefix's nodes, dead ends, and waypoints out of their turn.
func (s *labelSearch) isClosed(node topology.NodeID, stage *stage) bool {
	return node != stage.node && s.closed.Test(uint(node))
}

func (s *labelSearch) isBannedUTurn(in topology.LinkID, out *arc) bool {
	return s.noUTurns && in != topology.NoLink && out.to == s.q.net.arcs[in].from
}

// isNotNext rules out the links by which routes that are already ranked leave the prefix.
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
