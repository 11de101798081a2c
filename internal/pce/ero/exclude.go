package ero

import (
	"net/netip"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// Excluded appends the resources that a subobject of an XRO or EXRS stands for,
// and reports whether it is of a kind that can be excluded. What is not in the
// network is avoided by any route. A prefix takes a pass over the network.
func Excluded(list []rwa.Exclusion, t *topology.Topology, s *pcep.Subobject) ([]rwa.Exclusion, bool) {
	x := excluder{topology: t, attribute: s.Attribute, soft: s.Loose, list: list}
	switch {
	case s.Type == pcep.SubobjectSRLG:
		x.add(rwa.SRLG(s.ID))
	case !NamesPlace(s) && !IsPrefix(s), s.Attribute > pcep.AttributeSRLG:
		return list, false
	case s.Type == pcep.SubobjectUnnumbered && s.Attribute == pcep.AttributeNode:
		if node, ok := t.NodeByRouterID(s.Addr); ok {
			x.add(rwa.Node(node))
		}
	case NamesPlace(s):
		if p, ok := PlaceOf(t, s); ok {
			x.place(p)
		}
	default:
		x.prefix(netip.PrefixFrom(s.Addr, int(s.PrefixLen)))
	}
	return x.list, true
}

// An excluder lists the resources that one subobject stands for (RFC 5521 §2.1.1).
type excluder struct {
	topology  *topology.Topology
	attribute pcep.Attribute
	soft      bool
	list      []rwa.Exclusion
}

func (x *excluder) add(r rwa.Resource) {
	x.list = append(x.list, rwa.Exclusion{Resource: r, Soft: x.soft})
}

func (x *excluder) prefix(prefix netip.Prefix) {
	nodes, links := x.topology.Nodes(), x.topology.Links()
	for i := range nodes {
		if n := &nodes[i]; prefix.Contains(n.RouterID) || prefix.Contains(n.RouterIDv6) {
			x.place(Place{Node: n.ID, Link: topology.NoLink})
		}
	}
	for i := range links {
		l := &links[i]
		if prefix.Contains(l.FromAddress) {
			x.place(Place{Node: l.From, Link: l.ID})
		}
		if l.Reverse == topology.NoLink && prefix.Contains(l.ToAddress) {
			x.place(Place{Node: l.To, Link: l.ID})
		}
	}
}

// place excludes a place. Taken as an interface, a router id stands for all of its node's.
func (x *excluder) place(p Place) {
	switch node := x.topology.Node(p.Node); {
	case x.attribute == pcep.AttributeSRLG && p.Link == topology.NoLink:
		for _, links := range [][]topology.LinkID{node.Out, node.In} {
			for _, id := range links {
				x.groupsOf(x.topology.Link(id))
			}
		}
	case x.attribute == pcep.AttributeNode || p.Link == topology.NoLink:
		x.add(rwa.Node(p.Node))
	default:
		link := x.topology.Link(p.Link)
		x.add(rwa.Link(link.ID))
		if link.Reverse != topology.NoLink {
			x.add(rwa.Link(link.Reverse))
		}
		if x.attribute == pcep.AttributeSRLG {
			x.groupsOf(link)
		}
	}
}

func (x *excluder) groupsOf(link *topology.Link) {
	for _, group := range link.SRLGs {
		x.add(rwa.SRLG(group))
	}
}
