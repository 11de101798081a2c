package ero

import (
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/topology"
)

// A walk follows the places of a route from its source, and works out which way
// each link is crossed. It rests on one fact: no route comes back to a node.
type walk struct {
	topology *topology.Topology
	ends     Ends
	route    []pcep.Subobject
	incoming Incoming // how to cross the loose interfaces that leave it open
	open     int      // how many of those it has met

	at, before topology.NodeID // where the route is, and the node that it had before
	named      topology.NodeID // that the last place belongs to
	arrival    topology.LinkID // by which it came to at, if that has been named
	leaving    bool            // the last place was the interface by which it left before
}

func newWalk(t *topology.Topology, ends Ends, route []pcep.Subobject) walk {
	return walk{topology: t, ends: ends, route: route, at: ends.From, before: Nowhere, named: Nowhere, arrival: topology.NoLink}
}

// A step is what one place adds to a route. That may be nothing, since a hop may have several names.
type step struct {
	known bool // the topology has the place

	// If reaches is set the route first goes from one node to another, by links that it does not name.
	reaches  bool
	from, to topology.NodeID

	link   topology.LinkID // that the place names, in the direction of the route; or NoLink
	use    linkUse
	unsure bool // the link may as well be crossed the other way
}

// A linkUse says how a step's link belongs to the route.
type linkUse uint8

const (
	namedBefore linkUse = iota // it is the last one crossed, or there is none
	leavesBy                   // it is crossed, and named by its near interface
	arrivesBy                  // it is crossed, and named by its far interface
	arrivedBy                  // it is the one by which the route has just reached a node
)

// take follows the place at an index of the route.
func (w *walk) take(i int) step {
	p, known := PlaceOf(w.topology, &w.route[i])
	w.named = p.Node
	s := step{known: known, link: topology.NoLink}
	if p.Link == topology.NoLink {
		if w.leaving && p.Node == w.before && p.Node != Nowhere {
			s.link = w.arrival // a node's id may follow its interface (RFC 4561 §3)
			return s
		}
		w.reach(&s, p.Node)
		w.leaving = false
		return s
	}

	link := w.topology.Link(p.Link)
	if w.arrival != topology.NoLink && (link.ID == w.arrival || link.Reverse == w.arrival) {
		s.link, w.leaving = w.arrival, p.Node == w.before
		return s
	}
	in, sure := w.isIncoming(i, p.Node, link)
	if !sure && w.route[i].Loose {
		in = w.incoming.has(w.open)
		w.open++
	}
	if in && link.Reverse != topology.NoLink {
		link = w.topology.Link(link.Reverse)
	}
	s.link, s.unsure = link.ID, !sure
	switch {
	case in && link.To == w.at && w.arrival == topology.NoLink && w.at != w.ends.From:
		s.use = arrivedBy
	case in:
		s.use = arrivesBy
		w.reach(&s, link.From)
	default:
		s.use = leavesBy
		w.reach(&s, link.From)
	}
	w.before, w.at, w.arrival, w.leaving = link.From, link.To, link.ID, !in
	return s
}

// reach goes to a node, unless the route is there.
func (w *walk) reach(s *step, node topology.NodeID) {
	if node != w.at || node == Nowhere {
		s.reaches, s.from, s.to = true, w.at, node
		w.before, w.at, w.arrival = w.at, node, topology.NoLink
	}
}

// isIncoming reports whether the route arrives at a node by the interface at an
// index, whose link is given, or leaves by it.
func (w *walk) isIncoming(i int, node topology.NodeID, link *topology.Link) (in, sure bool) {
	neighbour, there := link.To, node == w.at
	cameFrom := w.at
	if there {
		cameFrom = w.before
	}
	switch {
	case link.Reverse == topology.NoLink:
		return link.To == node, true
	case there && w.arrival != topology.NoLink, node == w.ends.From:
		return false, true
	case neighbour == cameFrom, neighbour == w.ends.From, node == w.ends.To:
		return true, true
	case neighbour == w.ends.To, !w.route[i].Loose && adjacent(w.topology, cameFrom, node):
		return false, true
	}
	return w.isIncomingByWhatFollows(i, node, link)
}

// isIncomingByWhatFollows settles an interface that comes after a gap, by the next place that is not one of its node's names.
func (w *walk) isIncomingByWhatFollows(i int, node topology.NodeID, link *topology.Link) (in, sure bool) {
	const horizon = 16 // subobjects; far more than one hop takes
	t, neighbour := w.topology, link.To
	for j := i + 1; j < min(len(w.route), i+horizon); j++ {
		if !NamesPlace(&w.route[j]) {
			continue
		}
		next, _ := PlaceOf(t, &w.route[j])
		hasLink := next.Link != topology.NoLink
		switch {
		case next.Node == node && (!hasLink || next.Link == link.ID):
			continue
		case next.Node == neighbour:
			return false, true
		case next.Node == node: // it leaves by this other interface
			return true, true
		case w.route[j].Loose:
			return false, false
		case hasLink && t.Link(next.Link).To == node:
			return true, true
		case hasLink && t.Link(next.Link).To == neighbour:
			return false, true
		}
		fromNode, fromNeighbour := adjacent(t, node, next.Node), adjacent(t, neighbour, next.Node)
		return fromNode && !fromNeighbour, fromNode != fromNeighbour
	}
	return false, false
}
