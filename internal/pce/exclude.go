package pce

import (
	"net/netip"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// maxPrefixes bounds a request's exclusions by prefix and ranges of links, each of which takes a pass over the network.
const maxPrefixes = 256

func (q *query) readXRO(o *pcep.XRO) (code pcep.ErrorCode) {
	if !q.first(kindXRO) {
		q.ignore(o) // as RFC 5521 §2.1.2 demands
		return 0
	}
	q.failed = o.Failed
	q.request.Exclude, code = q.readExclusions(nil, o.Subobjects, false)
	return code
}

// readExclusions appends to list. What is not in the network is avoided by any route.
// Labels cannot be excluded in an EXRS, as a channel rule holds for the whole route.
func (q *query) readExclusions(list []rwa.Exclusion, subobjects []pcep.Subobject, inEXRS bool) ([]rwa.Exclusion, pcep.ErrorCode) {
	for i := 0; i < len(subobjects); i++ {
		s := &subobjects[i]
		if namesPlace(s) && i+1 < len(subobjects) && subobjects[i+1].Type == pcep.SubobjectLabelFilter {
			if inEXRS {
				continue // the link stays open; its labels come next
			}
			labels := leadingFilters(subobjects[i+1:])
			if code := q.excludeLabels(s, labels); code != 0 {
				return nil, code
			}
			i += len(labels)
			continue
		}
		x := excluder{topology: q.topology, attribute: s.Attribute, soft: s.Loose, list: list}
		switch {
		case s.Type == pcep.SubobjectSRLG:
			x.add(rwa.SRLG(s.ID))
		case s.Type == pcep.SubobjectLabelFilter && !inEXRS:
			return nil, pcep.CodeMalformedObject // it follows no link
		case !namesPlace(s) && !isPrefix(s), s.Attribute > pcep.AttributeSRLG:
			if !s.Loose && inEXRS {
				return nil, pcep.NewErrorCode(11, uint8(s.Type)) // RFC 5521 §2.2.2
			} else if !s.Loose {
				return nil, pcep.CodeUnsupportedParameter
			}
		case s.Type == pcep.SubobjectUnnumbered && s.Attribute == pcep.AttributeNode:
			if node, ok := q.topology.NodeByRouterID(s.Addr); ok {
				x.add(rwa.Node(node))
			}
		case namesPlace(s):
			if p, ok := placeOf(q.topology, s); ok {
				x.place(p)
			}
		default:
			q.prefixes++
			x.prefix(netip.PrefixFrom(s.Addr, int(s.PrefixLen)))
		}
		if q.excluded += len(x.list) - len(list); q.excluded > rwa.MaxListed || q.prefixes > maxPrefixes {
			return nil, pcep.CodeRWAMemory
		}
		list = x.list
	}
	return list, 0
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
			x.place(place{n.ID, topology.NoLink})
		}
	}
	for i := range links {
		l := &links[i]
		if prefix.Contains(l.FromAddress) {
			x.place(place{l.From, l.ID})
		}
		if l.Reverse == topology.NoLink && prefix.Contains(l.ToAddress) {
			x.place(place{l.To, l.ID})
		}
	}
}

// place excludes a place. Taken as an interface, a router id stands for all of its node's.
func (x *excluder) place(p place) {
	switch node := x.topology.Node(p.node); {
	case x.attribute == pcep.AttributeSRLG && p.link == topology.NoLink:
		for _, links := range [][]topology.LinkID{node.Out, node.In} {
			for _, id := range links {
				x.groupsOf(x.topology.Link(id))
			}
		}
	case x.attribute == pcep.AttributeNode || p.link == topology.NoLink:
		x.add(rwa.Node(p.node))
	default:
		link := x.topology.Link(p.link)
		if x.add(rwa.Link(link.ID)); link.Reverse != topology.NoLink {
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
