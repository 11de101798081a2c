package rwa

import (
	"slices"

	"github.com/bits-and-blooms/bitset"

	"github.com/rwad/rwad/topology"
)

// A labelSearch finds the cheapest route that can be lit, on any channel.
//
// The textbook method makes a copy of the graph for each channel, a layer, and
// runs Dijkstra's algorithm on every one. This search walks all layers at once.
// A label is a walk from the source, together with the set of channels on which
// light can follow that walk. The search goes in three steps, over and over:
//
//  1. Take from the queue the label whose route could be the cheapest: its cost so
//     far, plus the least that the rest could cost on an empty network (A*).
//  2. Settle it (dominance.go). A channel that a better label has already brought
//     to this node has nothing to gain here, so it leaves the set. A label whose
//     set is then empty is dropped.
//  3. Extend it by each link that leaves the node, keeping the channels that the
//     link has free, and queue the new labels (extend.go).
//
// The first label to reach the destination is the answer. In the simple case a
// node settles each channel once: O(channels × links) at worst, and far less in
// practice, as one label carries many channels.
//
// If the format has a gauge, a label also carries the strain of its last segment. It
// goes no further than the gauge allows, and only a label with less strain is better. At a
// regenerator it may start afresh, with every channel and no strain, at the price of one regeneration.
//
// With converters, regenerators, banned turns or waypoints the best walk may visit a
// node twice, and is then no route. Such nodes become critical: labels record which
// of them they have passed, and the search runs again. That is the state-space
// augmentation of Boland, Dethridge and Dumitrescu (Operations Research Letters 34, 2006).
type labelSearch struct {
	q         *query
	stages    []stage
	estimates []estimate // by stage, and one for the destination
	whole     [1]stage
	toEnd     [metricCount]*distanceTable // for the bounded metrics
	horizon   horizon                     // if there is a gauge
	lit       bool                        // channels count

	prefix     []topology.LinkID // the links that the route must begin with
	notNext    []topology.LinkID // those that must not follow them
	byNodes    bool              // a link of prefix or notNext stands for all that are parallel to it
	closed     bitset.BitSet     // nodes that only the prefix or their own stage may enter
	critical   []topology.NodeID
	isCritical bitset.BitSet
	// recordedLast has the critical nodes that labels record in the last stage too.
	// Of the others it is enough to know whether an earlier stage has passed them.
	recordedLast uint64
	// noUTurns keeps a walk from going straight back, as the cheapest often would
	// to pass a converter or a regenerator. It is set when a walk has repeated a node.
	noUTurns bool

	labels  []label
	sets    maskArray            // by label
	totals  [][metricCount]int64 // by label, if there are bounds
	strains []strain             // by label, if there is a gauge
	queue   heap
	settled
	flood    flood
	deadEnds deadEnds

	spareStrain strain // of the label that is being made
	dropped     mask
	moved       mask
	route       []topology.LinkID
	seen        bitset.BitSet
}

// A label is a walk from the source. Its set of channels is kept beside it, in sets.
type label struct {
	length      distance        // its cost is a price
	critical    uint64          // a bit for each critical node that it has passed
	node        topology.NodeID // where it ends
	link        topology.LinkID // by which it came there
	parent      int32           // the label that it extends, or noLabel at the source
	stage       int32           // how many waypoints it has passed
	earlier     int32           // the label that was settled before it at its node, or noLabel
	regenerated bool            // where its link starts
}

const (
	noLabel     = -1
	labelBytes  = 128 // with its totals and its place in the queue, without its set
	strainBytes = 104
	maxCritical = 64
)

// An estimate is a lower bound on the rest of a route, from within one stage.
type estimate struct {
	table *distanceTable // to the stage's node, if the stage is loose
	rest  distance       // after the table's part
}

func (g *estimate) from(node topology.NodeID) distance {
	if g.table == nil {
		return g.rest
	}
	if d := g.table.from[node]; d != unreachable {
		return d.plus(g.rest)
	}
	return unreachable
}

// start prepares for searches under the query as it is now, and reports false
// if there can be no route.
func (s *labelSearch) start(q *query) bool {
	s.q, s.stages, s.lit = q, q.stages, q.need == needLight
	if len(s.stages) == 0 {
		s.whole[0] = stage{node: q.req.To, link: topology.NoLink, loose: true}
		s.stages = s.whole[:]
	}
	for _, m := range q.bounded {
		s.toEnd[m] = q.net.distancesTo(q.req.To, m)
	}
	if q.gauge != nil {
		s.horizon = q.gauge.horizonOf(q.req.To)
	}
	s.critical, s.recordedLast, s.noUTurns = s.critical[:0], 0, false
	s.isCritical.ClearAll()
	s.flood.done, s.deadEnds.done = false, false

	s.estimates = zeroed(s.estimates, len(s.stages)+1)
	var rest distance
	for i := len(s.stages) - 1; i >= 0; i-- {
		s.estimates[i].rest = rest
		if !s.stages[i].loose {
			continue
		}
		if i < len(s.stages)-1 && !q.spend(len(q.net.arcs)) {
			return false
		}
		s.estimates[i].table = q.net.distancesTo(s.stages[i].node, q.req.Metric)
		previous := q.req.From
		if i > 0 {
			previous = s.stages[i-1].node
		}
		rest = s.estimates[i].from(previous)
		if rest == unreachable {
			return false
		}
	}
	return true
}

// search returns the best route that begins with prefix and does not go on by
// one of notNext, or nil. The route is valid until the next search.
func (s *labelSearch) search(prefix, notNext []topology.LinkID) ([]topology.LinkID, distance) {
	s.prefix, s.notNext = prefix, notNext
	s.closed.ClearAll().Set(uint(s.q.req.From))
	for i := range s.stages {
		s.closed.Set(uint(s.stages[i].node))
	}
	for _, link := range prefix {
		s.closed.Set(uint(s.q.net.arcs[link].to))
	}
	for s.q.spend(len(s.stages) + len(s.q.net.out)/256) {
		hasRepeated := s.noUTurns || len(s.critical) > 0
		if hasRepeated && !s.deadEnds.done {
			s.deadEnds.find(s.q)
		}
		if s.q.stopped || s.deadEnds.done && !s.closeDeadEnds() {
			break
		}
		end := s.bestWalk()
		if end == noLabel {
			break
		}
		s.route = s.route[:0]
		for id := end; s.labels[id].parent != noLabel; id = s.labels[id].parent {
			s.route = append(s.route, s.labels[id].link)
		}
		slices.Reverse(s.route)
		if !s.forbidRepeats() {
			return s.route, s.labels[end].length
		}
	}
	return nil, unreachable
}

// forbidRepeats reports whether the walk visits a node twice, and if so makes the
// next search stricter: by banning U-turns, or by making such nodes critical.
func (s *labelSearch) forbidRepeats() bool {
	repeats, critical, recordedLast := false, len(s.critical), s.recordedLast
	s.seen.ClearAll()
	for _, link := range s.route {
		node := s.q.net.arcs[link].to
		if !s.seen.Test(uint(node)) {
			s.seen.Set(uint(node))
			continue
		}
		if (s.lit && s.q.net.hasConverters || s.q.regenerates) && !s.noUTurns {
			s.noUTurns = true
			return true
		}
		repeats = true
		known := s.isCritical.Test(uint(node))
		if !known {
			if len(s.critical) == maxCritical {
				continue
			}
			s.critical = append(s.critical, node)
			s.isCritical.Set(uint(node))
		}
		if known || len(s.stages) == 1 {
			s.recordedLast |= 1 << slices.Index(s.critical, node)
		}
	}
	if repeats && len(s.critical) == critical && s.recordedLast == recordedLast {
		s.q.stop() // there is no room for another critical node
	}
	return repeats
}

// bestWalk returns the label that reaches the destination first, or noLabel. It
// gives up early with a walk that is too long to be a route.
func (s *labelSearch) bestWalk() int32 {
	q := s.q
	s.begin()
	maxLabels := maxWorkingBytes / (labelBytes + 8*s.sets.width + strainBytes*len(s.strains))
	floodAt := len(s.labels) + floodAfter(q)
	for !s.queue.empty() {
		id := s.queue.pop().id
		l := &s.labels[id]
		arrived, tooLong := int(l.stage) == len(s.stages), l.length.hops() >= len(q.net.out)
		if arrived || tooLong {
			return id
		}
		if s.lit && !s.flood.done && len(s.labels) > floodAt {
			s.flood.run(q)
			if !s.flood.narrow(s.sets.at(0), q.req.From) {
				return noLabel
			}
		}
		leadsNowhere := s.flood.done && !s.flood.narrow(s.sets.at(int(id)), l.node)
		if leadsNowhere || !s.settle(id) {
			continue
		}
		if len(s.labels) > maxLabels {
			q.stop()
		}
		if !q.spend(len(q.net.out[l.node]) * (1 + s.sets.width/4)) {
			break
		}
		s.expand(id)
	}
	return noLabel
}

// begin leaves one label, at the source. Where channels do not count, a set is
// one bit that nothing narrows.
func (s *labelSearch) begin() {
	q := s.q
	if s.lit {
		s.sets.reset(q.width(), 1)
		q.fill(s.sets.at(0))
	} else {
		s.sets.reset(1, 1)
		s.sets.at(0).add(0)
	}
	s.labels = append(s.labels[:0], label{node: q.req.From, link: topology.NoLink, parent: noLabel})
	s.totals, s.strains = zeroed(s.totals, 1), s.strains[:0]
	if q.gauge != nil {
		s.strains = zeroed(s.strains, 1)
		q.gauge.send(&s.strains[0], q.req.From)
	}
	s.queue.reset(s)
	s.queue.push(distance{}, 0)
	s.forgetSettled()
}

// before orders two labels by their links from the source on. On the same links, the one
// that was last regenerated later comes first, since it mostly makes the other needless.
func (s *labelSearch) before(a, b int32) bool {
	labels := s.labels
	depthA, depthB := labels[a].length.hops(), labels[b].length.hops()
	s.q.charge(max(depthA, depthB) / 4)
	first, tied := depthA < depthB, depthA == depthB
	for ; depthA > depthB; depthA-- {
		a = labels[a].parent
	}
	for ; depthB > depthA; depthB-- {
		b = labels[b].parent
	}
	for ; a != b; a, b = labels[a].parent, labels[b].parent {
		switch la, lb := &labels[a], &labels[b]; {
		case la.link != lb.link:
			first, tied = la.link < lb.link, false
		case tied && la.regenerated != lb.regenerated:
			first, tied = la.regenerated, false
		}
	}
	return first
}
