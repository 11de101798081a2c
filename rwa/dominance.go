package rwa

import (
	"github.com/bits-and-blooms/bitset"

	"github.com/rwad/rwad/topology"
)

// settled is what a label search has already brought to each node.
type settled struct {
	// simple is set when labels at a node differ only in length and channels, so
	// that one mask for each node stands for all of them.
	simple  bool
	reached bitset.BitSet // nodes whose entries below are valid
	covered maskArray     // by node, if simple
	latest  []int32       // by node otherwise: the last label settled there
}

func (s *labelSearch) forgetSettled() {
	q := s.q
	oneSet := !s.lit || q.signals == 1
	remembersNodes := len(s.stages) > 1 || len(s.critical) > 0
	remembersLink := s.noUTurns || q.net.bansTurns != nil
	s.simple = oneSet && !remembersNodes && !remembersLink && len(q.bounded) == 0 && q.gauge == nil
	s.reached.ClearAll()
	if s.simple {
		s.covered.resize(s.sets.width, len(q.net.out))
	} else {
		s.latest = resized(s.latest, len(q.net.out))
	}
}

// uncovered takes from a set the channels that are settled at a node, and reports whether any is left.
func (s *labelSearch) uncovered(set mask, node topology.NodeID) bool {
	return !s.reached.Test(uint(node)) || set.remove(s.covered.at(int(node)))
}

// settle takes from a label what better labels offer too, and keeps it if anything is left.
func (s *labelSearch) settle(id int32) bool {
	l, set := &s.labels[id], s.sets.at(int(id))
	node, first := int(l.node), !s.reached.Test(uint(l.node))
	s.reached.Set(uint(node))
	if !s.simple && s.lit && id != 0 {
		// Labels are compared by the channels on which they can leave, which
		// differ far less than those on which they arrive.
		if signals, _ := s.q.conversions(l.node); signals == s.q.signals {
			s.q.spreadAt(set, l.node)
		}
	}
	switch {
	case s.simple && first:
		s.covered.at(node).assign(set)
	case s.simple:
		if !set.remove(s.covered.at(node)) {
			return false
		}
		s.covered.at(node).merge(set)
	case first:
		s.latest[node] = id
	default:
		for other := s.latest[node]; other != noLabel; other = s.labels[other].earlier {
			if !s.q.spend(1 + len(set)/4) {
				return false
			}
			if s.goesAsFar(other, id) && !s.subtract(set, s.sets.at(int(other))) {
				return false
			}
		}
		l.earlier, s.latest[node] = s.latest[node], id
	}
	return true
}

// goesAsFar reports whether, channels aside, every way on from label b is open
// to label a, which was settled at the same node before it.
func (s *labelSearch) goesAsFar(a, b int32) bool {
	q, la, lb := s.q, &s.labels[a], &s.labels[b]
	switch {
	case la.stage != lb.stage:
		return false
	case la.critical&^lb.critical != 0: // a has used up a node that b may still pass
		return false
	case q.net.bansTurns != nil && q.net.bansTurns[la.node] && la.link != lb.link: // other turns are open to it
		return false
	case s.noUTurns && q.net.arcs[la.link].from != q.net.arcs[lb.link].from: // another way back is shut to it
		return false
	case q.gauge != nil && !s.isMilderAndNoDearer(a, b):
		return false
	}
	for _, m := range q.bounded {
		if s.totals[a][m] > s.totals[b][m] {
			return false
		}
	}
	return true
}

// isMilderAndNoDearer compares two labels with strains. The estimate depends on the strain, so that a
// was settled first does not show that it is the cheaper.
func (s *labelSearch) isMilderAndNoDearer(a, b int32) bool {
	la, lb := s.labels[a].length, s.labels[b].length
	return !lb.less(la) && s.q.gauge.milder(&s.strains[a], &s.strains[b], s.q.way != OneWay) && (la != lb || !s.before(b, a))
}

// subtract takes from a set what other covers, and reports whether anything is
// left. A set of two signals stands for all pairs of their channels, so one
// signal loses channels only if other has all of the second's.
func (s *labelSearch) subtract(set, other mask) bool {
	q := s.q
	if !s.lit || q.signals == 1 {
		return set.remove(other)
	}
	for i := range 2 {
		if q.signal(set, 1-i).within(q.signal(other, 1-i)) {
			return q.signal(set, i).remove(q.signal(other, i))
		}
	}
	return true
}
