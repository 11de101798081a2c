package pce

import (
	"net/netip"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A place is a node, or an interface of one.
type place struct {
	node topology.NodeID
	// link leaves by the interface, or on a one-way link may arrive by it. It is
	// NoLink for the node itself.
	link topology.LinkID
}

// placeAt looks up a router id or a numbered interface.
func placeAt(t *topology.Topology, a netip.Addr) (place, bool) {
	if node, ok := t.NodeByRouterID(a); ok {
		return place{node, topology.NoLink}, true
	}
	id, ok := t.LinkByAddress(a)
	if !ok {
		return place{link: topology.NoLink}, false
	}
	if link := t.Link(id); link.FromAddress != a {
		return place{link.To, id}, true
	}
	return place{t.Link(id).From, id}, true
}

// A directory remembers the nodes of some IPv4 addresses, by their last byte.
// Hashing the two ends of each request would cost over half as much as an easy search.
type directory [256]struct {
	topology *topology.Topology
	address  [4]byte
	node     topology.NodeID
}

// nodeAt returns the node that has an address.
func (d *directory) nodeAt(t *topology.Topology, a netip.Addr) (topology.NodeID, bool) {
	if !a.Is4() {
		p, ok := placeAt(t, a)
		return p.node, ok
	}
	address := a.As4()
	entry := &d[address[3]]
	if entry.topology != t || entry.address != address {
		p, ok := placeAt(t, a)
		if !ok {
			return 0, false
		}
		entry.topology, entry.address, entry.node = t, address, p.node
	}
	return entry.node, true
}

// namesPlace reports whether a subobject names one node or interface, rather
// than a group of them or something else.
func namesPlace(s *pcep.Subobject) bool {
	return s.Type == pcep.SubobjectUnnumbered || isPrefix(s) && int(s.PrefixLen) == s.Addr.BitLen()
}

func isPrefix(s *pcep.Subobject) bool {
	return s.Type == pcep.SubobjectIPv4 || s.Type == pcep.SubobjectIPv6
}

// placeOf looks up a subobject that names a place.
func placeOf(t *topology.Topology, s *pcep.Subobject) (place, bool) {
	if s.Type != pcep.SubobjectUnnumbered {
		return placeAt(t, s.Addr)
	}
	node, ok := t.NodeByRouterID(s.Addr)
	if !ok {
		return place{link: topology.NoLink}, false
	}
	link, ok := t.LinkByInterface(node, s.ID)
	return place{node, link}, ok
}

// channelOf returns the channel that a label subobject names, if the grid has it.
func channelOf(t *topology.Topology, s *pcep.Subobject) (int, bool) {
	channel, ok := t.Grid().Channel(wavelength.Label(s.Label))
	return channel, ok && s.CType == pcep.GeneralizedLabel && len(s.Raw) == 0
}

// A walk follows the places of an ERO, IRO or RRO from the source, and works
// out which way each link is crossed. A link may be named by its near
// interface, by its far one, or by both in turn.
type walk struct {
	topology *topology.Topology
	at, end  topology.NodeID
	arrival  topology.LinkID // by which it came to at, if known
	named    topology.LinkID // by the last place; labels are for this link
}

func (q *query) walk() walk {
	return walk{q.topology, q.request.From, q.request.To, topology.NoLink, topology.NoLink}
}

// A stride is what one place adds to a route: a node to reach, a link to cross
// from there, both or neither.
type stride struct {
	node  topology.NodeID
	reach bool
	link  topology.LinkID
	cross bool
}

func (w *walk) to(p place) stride {
	if p.link == topology.NoLink {
		s := stride{node: p.node, reach: p.node != w.at}
		if w.at, w.named = p.node, topology.NoLink; s.reach {
			w.arrival = topology.NoLink
		}
		return s
	}
	link := w.topology.Link(p.link)
	if w.arrival != topology.NoLink && (link.ID == w.arrival || link.Reverse == w.arrival) {
		w.named = w.arrival
		return stride{}
	}
	// No route comes back to a node or leaves its destination, so such an interface is a far one.
	if link.Reverse != topology.NoLink && (link.To == w.at || link.From == w.end) {
		link = w.topology.Link(link.Reverse)
	}
	s := stride{node: link.From, reach: link.From != w.at, link: link.ID, cross: true}
	w.at, w.arrival, w.named = link.To, link.ID, link.ID
	return s
}
