package pce

import (
	"slices"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// nowhere stands for a node that the topology does not have.
const nowhere topology.NodeID = -1

// mplsLabel is the C-Type of a packet label (RFC 3209 §4.1).
const mplsLabel = 1

// reportedRoute returns the channels that an LSP holds, and how many of its
// labels fit no link or channel. The recorded route counts if it has labels. The
// intended one then only supplies those that it lacks.
func reportedRoute(t *topology.Topology, ids *pcep.LSPIdentifiers, ero *pcep.ERO, rro *pcep.RRO) (ted.Route, int) {
	source, end := nodeOrNowhere(placeAt(t, ids.Sender)), nodeOrNowhere(placeAt(t, ids.Endpoint))
	intended := traceRoute(t, source, end, ero.Subobjects)
	actual := intended
	if rro != nil {
		if recorded := traceRoute(t, source, end, rro.Subobjects); recorded.labels > 0 {
			actual = recorded
			actual.complete(intended, source, end)
		}
	}
	var lit rwa.Path
	for _, hop := range actual.path {
		if hop.Channel != rwa.NoChannel || hop.ReverseChannel != rwa.NoChannel {
			lit = append(lit, hop)
		}
	}
	return ted.RouteOf(t, append(lit, actual.suspects...)), actual.unplaced
}

// A trace is as much of a reported route as the topology has.
type trace struct {
	topology         *topology.Topology
	path             rwa.Path // may have gaps
	labels, unplaced int
	// suspects has a hop for each channel that an unplaced label may be lighting.
	suspects rwa.Path
}

// maxSuspects is far above what a real route needs, and keeps a strange report small.
const maxSuspects = 4096

// traceRoute follows a route. A label is for the link that the place before it
// names. After a node it is for the link that arrives there, as RSVP records it,
// unless the first label follows the source: then each is for the link that leaves.
func traceRoute(t *topology.Topology, source, end topology.NodeID, route []pcep.Subobject) *trace {
	r := &trace{topology: t}
	w := walk{topology: t, at: source, end: end, arrival: topology.NoLink, named: topology.NoLink}
	var (
		links   []topology.LinkID // that the next label may be for
		leaving bool
		first   = true // no label subobject has come yet
	)
	for i := range route {
		switch s := &route[i]; {
		case namesPlace(s):
			p, known := placeOf(t, s)
			if !known {
				w.at, w.arrival, links = nodeOrNowhere(placeAt(t, s.Addr)), topology.NoLink, nil
				continue
			}
			from := w.at
			if w.to(p); w.named != topology.NoLink {
				links = []topology.LinkID{w.named}
			} else if w.at != from {
				links = linksBetween(t, from, w.at)
			}
			r.cross(links)
		case s.Type == pcep.SubobjectLabel && s.CType != mplsLabel:
			leaving, first = leaving || first && w.at == source && source != nowhere, false
			if leaving && w.named == topology.NoLink {
				r.light(linksBetween(t, w.at, nextNode(t, route[i:], end)), s)
			} else {
				r.light(links, s)
			}
		case s.Type == pcep.SubobjectHopAttributes:
			for _, tlv := range s.TLVs {
				if a, ok := tlv.(*pcep.WavelengthAllocation); ok && a.Explicit && a.Labels.Action == pcep.IncludeList {
					r.allocate(links, a)
				}
			}
		}
	}
	return r
}

// allocate lights the labels of an explicit allocation (RFC 8780 §5.1). It names
// its own link, which may be the far end of one that the route has just crossed.
func (r *trace) allocate(links []topology.LinkID, a *pcep.WavelengthAllocation) {
	if link, known := linkNamed(r.topology, a.Link); known {
		if slices.Contains(links, link.Reverse) {
			links = []topology.LinkID{link.Reverse}
		} else {
			links = []topology.LinkID{link.ID}
		}
	}
	for _, label := range a.Labels.Labels {
		r.light(links, new(pcep.LabelHop(label, false)))
	}
}

// cross returns the hop over a link, which is added unless it is the last one,
// or nil if it is not clear which link is meant.
func (r *trace) cross(links []topology.LinkID) *rwa.Hop {
	if len(links) != 1 {
		return nil
	}
	if n := len(r.path); n == 0 || r.path[n-1].Link != links[0] {
		r.path = append(r.path, rwa.Hop{Link: links[0], Channel: rwa.NoChannel, ReverseChannel: rwa.NoChannel})
	}
	return &r.path[len(r.path)-1]
}

func (r *trace) light(links []topology.LinkID, s *pcep.Subobject) {
	r.labels++
	hop := r.cross(links)
	if channel, ok := channelOf(r.topology, s); ok && hop != nil && (!s.Upstream || r.topology.Link(hop.Link).Reverse != topology.NoLink) {
		slot := &hop.Channel
		if s.Upstream {
			slot = &hop.ReverseChannel
		}
		if *slot == rwa.NoChannel || *slot == channel {
			*slot = channel
			return
		}
	}
	r.unplaced++
	r.suspect(links, s)
}

// suspect claims every channel that a label's slot overlaps, on every link that it may be for.
func (r *trace) suspect(links []topology.LinkID, s *pcep.Subobject) {
	channels := overlapped(r.topology.Grid(), s)
	for _, link := range links {
		if s.Upstream {
			link = r.topology.Link(link).Reverse
		}
		for channel := range channels.All() {
			if link == topology.NoLink || len(r.suspects) == maxSuspects {
				break
			}
			r.suspects = append(r.suspects, rwa.Hop{Link: link, Channel: channel, ReverseChannel: rwa.NoChannel})
		}
	}
}

// complete takes from the intended route the labels that were not recorded: on
// the same links, on a first hop that the record starts after, and in its gaps.
func (r *trace) complete(intended *trace, source, end topology.NodeID) {
	if len(r.path) > 0 && len(intended.path) > 0 {
		if first := intended.path[0].Link; r.topology.Link(first).To == r.topology.Link(r.path[0].Link).From {
			r.path = append(rwa.Path{{Link: first, Channel: rwa.NoChannel, ReverseChannel: rwa.NoChannel}}, r.path...)
		}
	}
	if !r.joins(source, end) {
		r.fillGaps(intended.path)
	}
	planned := make(map[topology.LinkID]rwa.Hop, len(intended.path))
	for _, hop := range intended.path {
		planned[hop.Link] = hop
	}
	unrecorded := map[topology.LinkID]bool{} // by fibre
	for i := range r.path {
		hop := &r.path[i]
		plan, ok := planned[hop.Link]
		if ok && hop.Channel == rwa.NoChannel {
			hop.Channel, unrecorded[hop.Link] = plan.Channel, true
		}
		if ok && hop.ReverseChannel == rwa.NoChannel {
			hop.ReverseChannel, unrecorded[r.topology.Link(hop.Link).Reverse] = plan.ReverseChannel, true
		}
	}
	for _, hop := range r.suspects {
		delete(unrecorded, hop.Link)
	}
	for _, hop := range intended.suspects {
		if unrecorded[hop.Link] {
			r.suspects, r.unplaced = append(r.suspects, hop), max(r.unplaced, 1)
		}
	}
}

// joins reports whether the path leads from one node to the other without a gap.
func (r *trace) joins(at, end topology.NodeID) bool {
	for _, hop := range r.path {
		link := r.topology.Link(hop.Link)
		if link.From != at {
			return false
		}
		at = link.To
	}
	return len(r.path) > 0 && at == end
}

// fillGaps adds the intended links that the record does not rule out, as it does
// by having another way out of a link's first node or into its second.
func (r *trace) fillGaps(intended rwa.Path) {
	left, entered := map[topology.NodeID]bool{}, map[topology.NodeID]bool{}
	for _, hop := range r.path {
		link := r.topology.Link(hop.Link)
		left[link.From], entered[link.To] = true, true
	}
	suspected := map[topology.LinkID]bool{}
	for _, hop := range r.suspects {
		suspected[hop.Link] = true
	}
	for _, hop := range intended {
		if link := r.topology.Link(hop.Link); !left[link.From] && !entered[link.To] && !suspected[link.ID] {
			r.cross([]topology.LinkID{link.ID})
		}
	}
}

func nodeOrNowhere(p place, known bool) topology.NodeID {
	if !known {
		return nowhere
	}
	return p.node
}

// nextNode returns the node of the first place in the rest of a route, or end if it has none.
func nextNode(t *topology.Topology, rest []pcep.Subobject, end topology.NodeID) topology.NodeID {
	const window = 4 // a hop's two labels and its attributes
	for i := range rest[:min(len(rest), window)] {
		if namesPlace(&rest[i]) {
			return nodeOrNowhere(placeOf(t, &rest[i]))
		}
	}
	if len(rest) > window {
		return nowhere
	}
	return end
}

func linksBetween(t *topology.Topology, from, to topology.NodeID) []topology.LinkID {
	if from == nowhere {
		return nil
	}
	var links []topology.LinkID
	for _, id := range t.Node(from).Out {
		if t.Link(id).To == to {
			links = append(links, id)
		}
	}
	return links
}
