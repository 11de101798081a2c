package pce

import (
	"slices"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// readRRO keeps the old route until the request's other objects say whether it is replaced.
func (q *query) readRRO(o *pcep.RRO) pcep.ErrorCode {
	if !q.first(kindRRO) {
		return pcep.CodeUnsupportedParameter
	}
	q.oldRoute = o
	return 0
}

// readOldRoute lets the answer reuse the channels of the path that it replaces
// (RFC 5440 §7.4.1, RFC 5521 §2.1.1).
func (q *query) readOldRoute() pcep.ErrorCode {
	switch d := q.session.dialect; {
	case !q.replaces():
		return 0
	case q.oldRoute == nil && (q.failed || q.hasRate || q.rp.Flags&(d.failed|d.makeFirst) != 0):
		return pcep.CodeMissingRRO
	case q.oldRoute == nil || q.impossible:
		return 0
	}
	slots, code := q.slotsOf(q.oldRoute.Subobjects)
	if q.request.AssumeFree.Slots = slots; !q.oldRoute.Process {
		return 0
	}
	return code
}

// replaces reports whether the answer takes the place of a lightpath.
func (q *query) replaces() bool {
	return (q.failed || q.rp.Flags&(pcep.RPReoptimize|q.session.dialect.failed) != 0) && !q.computed()
}

// slotsOf returns the channels that a recorded route holds. It must be one
// lightpath, with labels on a link from the source and on one to the
// destination, or the channels may be another's.
func (q *query) slotsOf(route []pcep.Subobject) (slots []rwa.Slot, code pcep.ErrorCode) {
	w, first, last := q.walk(), topology.NoLink, topology.NoLink
	visited, lit := map[topology.NodeID]bool{w.at: true}, map[topology.LinkID]bool{}
	for i := range route {
		switch s := &route[i]; {
		case namesPlace(s):
			p, known := placeOf(q.topology, s)
			if !known {
				return nil, pcep.CodeUnacceptableRequest
			}
			from := w.at
			next := w.to(p)
			if next.reach && (visited[next.node] || !q.adjacent(from, next.node)) || next.cross && visited[w.at] {
				return nil, pcep.CodeUnacceptableRequest
			}
			if visited[w.at] = true; next.reach {
				visited[next.node] = true
			}
		case s.Type == pcep.SubobjectLabel:
			link := w.named
			if s.Upstream && link != topology.NoLink {
				link = q.topology.Link(link).Reverse
			}
			channel, ok := channelOf(q.topology, s)
			slot := rwa.Slot{Link: link, Channel: channel}
			if ok && slices.Contains(slots[max(0, len(slots)-2):], slot) {
				continue // recorded at both interfaces of the link
			}
			if !ok || link == topology.NoLink || lit[link] {
				return nil, pcep.CodeUnacceptableLabel
			}
			if last = w.named; first == topology.NoLink {
				first = last
			}
			slots, lit[link] = append(slots, slot), true
		}
	}
	if len(slots) > 0 && (q.topology.Link(first).From != q.request.From || q.topology.Link(last).To != q.request.To) {
		return nil, pcep.CodeUnacceptableRequest
	}
	return slots, 0
}

func (q *query) adjacent(from, to topology.NodeID) bool {
	for _, id := range q.topology.Node(from).Out {
		if q.topology.Link(id).To == to {
			return true
		}
	}
	return false
}
