// Package ero reads and writes the route objects of PCEP (ERO, RRO, IRO and
// XRO) and their labels.
//
// A route object is a list of places, each a node or an interface, with labels
// between them. Nodes differ in what they list: router ids, the interfaces that
// the light leaves by, those that it arrives by, or several of these for one
// hop. One walk (walk.go) works out which links such a list crosses, and each
// use of a route is built on it:
//
//   - [Lit] says which channels a reported LSP may be lighting. Where the route
//     is unclear it counts too many.
//   - [Lightpath] says which channels a route surely has, so that a request may
//     reuse them. Where the route is unclear it counts none.
//   - [ReadItinerary] says where a request wants its answer to pass.
//
// [Excluded] reads exclusions, and a [Writer] turns a path into an ERO. Labels
// become channels in label.go, and nowhere else. A regenerator is a hop attribute
// after one of its node's places (regenerate.go).
package ero

import (
	"net/netip"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/topology"
)

// Nowhere stands for a node that the topology does not have.
const Nowhere topology.NodeID = -1

// Ends are the source and the destination of a route. Either may be [Nowhere].
type Ends struct{ From, To topology.NodeID }

// A Place is a node, or an interface of one.
type Place struct {
	Node topology.NodeID
	// Link leaves by the interface, or on a one-way link may arrive by it. It is
	// NoLink for the node itself.
	Link topology.LinkID
}

// PlaceAt looks up a router id or a numbered interface. The node of an unknown address is [Nowhere].
func PlaceAt(t *topology.Topology, a netip.Addr) (Place, bool) {
	if node, ok := t.NodeByRouterID(a); ok {
		return Place{Node: node, Link: topology.NoLink}, true
	}
	id, ok := t.LinkByAddress(a)
	if !ok {
		return Place{Node: Nowhere, Link: topology.NoLink}, false
	}
	link := t.Link(id)
	if link.FromAddress != a {
		return Place{Node: link.To, Link: id}, true
	}
	return Place{Node: link.From, Link: id}, true
}

// NamesPlace reports whether a subobject names one node or interface, rather
// than a group of them or something else.
func NamesPlace(s *pcep.Subobject) bool {
	return s.Type == pcep.SubobjectUnnumbered || IsPrefix(s) && int(s.PrefixLen) == s.Addr.BitLen()
}

// IsPrefix reports whether a subobject is an IP prefix, of any length.
func IsPrefix(s *pcep.Subobject) bool {
	return s.Type == pcep.SubobjectIPv4 || s.Type == pcep.SubobjectIPv6
}

// PlaceOf looks up a subobject that names a place. For an unknown interface of
// a known router it returns that router, and false.
func PlaceOf(t *topology.Topology, s *pcep.Subobject) (Place, bool) {
	if s.Type != pcep.SubobjectUnnumbered {
		return PlaceAt(t, s.Addr)
	}
	node, ok := t.NodeByRouterID(s.Addr)
	if !ok {
		return Place{Node: Nowhere, Link: topology.NoLink}, false
	}
	link, ok := t.LinkByInterface(node, s.ID)
	if !ok {
		link = topology.NoLink
	}
	return Place{Node: node, Link: link}, ok
}

// LinkNamed looks up a link identifier (RFC 8780 §4.3.1).
func LinkNamed(t *topology.Topology, id pcep.LinkID) (*topology.Link, bool) {
	s := pcep.AddrHop(id.Addr)
	if id.Unnumbered {
		s = pcep.UnnumberedHop(id.Addr, id.Interface)
	}
	p, known := PlaceOf(t, &s)
	if !known || p.Link == topology.NoLink {
		return nil, false
	}
	return t.Link(p.Link), true
}

// linksBetween returns the parallel links from one node to another.
func linksBetween(t *topology.Topology, from, to topology.NodeID) (links []topology.LinkID) {
	if from == Nowhere {
		return nil
	}
	for _, id := range t.Node(from).Out {
		if t.Link(id).To == to {
			links = append(links, id)
		}
	}
	return links
}

func adjacent(t *topology.Topology, from, to topology.NodeID) bool {
	return len(linksBetween(t, from, to)) > 0
}
