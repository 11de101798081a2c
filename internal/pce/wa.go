package pce

import (
	"cmp"
	"math"
	"math/rand/v2"
	"net/netip"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// readWA reads the wavelength assignment object (RFC 8780 §4.1).
func (q *query) readWA(o *pcep.WA) (code pcep.ErrorCode) {
	switch {
	case !q.first(kindWA):
		return pcep.CodeUnsupportedParameter
	case o.Explicit && q.request.Mode == rwa.ModeRoute:
		return pcep.CodeRWAEncoding // no wavelengths, and yet labels
	case !o.Explicit && q.request.Bidirectional == rwa.DifferentChannels:
		return pcep.CodeUnsupportedParameter
	case !o.Explicit && q.request.Bidirectional == rwa.AnyChannels:
		q.request.Bidirectional = rwa.SameChannel // a reply's label set has no direction, so it must suit both
	}
	q.request.WantUsable = !o.Explicit
	var selection *pcep.WavelengthSelection
	for _, t := range o.TLVs {
		switch t := t.(type) {
		case *pcep.WavelengthSelection:
			if !o.Explicit || selection != nil && *selection != *t {
				return pcep.CodeRWAEncoding
			}
			selection, code = t, q.readSelection(t)
		case *pcep.WavelengthRestriction:
			code = q.readRestriction(t)
		case *pcep.InterfaceClasses, *pcep.ClientSignals:
			code = pcep.CodeUnsupportedParameter
		}
		if code != 0 {
			return code
		}
	}
	return 0
}

// readSelection reads how to choose a channel (RFC 8780 §4.2). That has no say in the route.
func (q *query) readSelection(t *pcep.WavelengthSelection) pcep.ErrorCode {
	switch t.Method {
	case pcep.SelectAny:
	case pcep.SelectFirstFit:
		q.request.Policy = rwa.FirstFit
	case pcep.SelectRandom:
		q.request.Policy, q.request.Seed = rwa.Random, rand.Uint64()
	case pcep.SelectLeastLoaded:
		q.request.Policy = rwa.LeastLoaded
	default:
		return pcep.CodeUnsupportedParameter
	}
	switch {
	case t.MayDiffer, q.request.Bidirectional == rwa.OneWay:
	case q.request.Bidirectional == rwa.DifferentChannels:
		return pcep.CodeRWAEncoding
	default:
		q.request.Bidirectional = rwa.SameChannel
	}
	return 0
}

// readRestriction reads a Wavelength Restriction TLV (RFC 8780 §4.3). Every
// entry must hold, on both fibres of its links.
func (q *query) readRestriction(t *pcep.WavelengthRestriction) pcep.ErrorCode {
	grid := q.topology.Grid()
	for i := range t.Entries {
		entry := &t.Entries[i]
		links, code := q.linksOf(entry)
		if code != 0 {
			return code
		}
		allowed, ok := namedChannels(grid, &entry.Labels)
		if !ok {
			return pcep.CodeUnacceptableLabelSet
		}
		if excludes(entry.Labels.Action) {
			allowed = grid.All().Without(allowed)
		}
		if code := q.restrict(links, rwa.BothDirections, allowed); code != 0 {
			return code
		}
	}
	return 0
}

// linksOf returns the links of a restriction, or none if it is for all.
func (q *query) linksOf(r *pcep.Restriction) (links []topology.LinkID, code pcep.ErrorCode) {
	for _, id := range r.Links {
		if !sameType(id, r.Links[0]) {
			return nil, pcep.CodeRWAEncoding
		}
	}
	if r.Range {
		return q.linksBetween(r.Links[0], r.Links[1])
	}
	for _, id := range r.Links {
		link, known := linkNamed(q.topology, id)
		if !known {
			return nil, pcep.CodeRWAEncoding
		}
		links = eitherWay(links, link)
	}
	return links, 0
}

// linkNamed looks up a link identifier (RFC 8780 §4.3.1).
func linkNamed(t *topology.Topology, id pcep.LinkID) (*topology.Link, bool) {
	s := pcep.AddrHop(id.Addr)
	if id.Unnumbered {
		s = pcep.UnnumberedHop(id.Addr, id.Interface)
	}
	p, known := placeOf(t, &s)
	if !known || p.link == topology.NoLink {
		return nil, false
	}
	return t.Link(p.link), true
}

func sameType(a, b pcep.LinkID) bool {
	return a.Unnumbered == b.Unnumbered && a.Addr.BitLen() == b.Addr.BitLen()
}

// linksBetween returns the links with an interface in a range. Unnumbered ones
// are in order of router and then of number. Zero leaves that part of a bound open.
func (q *query) linksBetween(low, high pcep.LinkID) (links []topology.LinkID, code pcep.ErrorCode) {
	if q.prefixes++; q.prefixes > maxPrefixes {
		return nil, pcep.CodeRWAMemory
	}
	high.Interface = cmp.Or(high.Interface, math.MaxUint32)
	within := func(node topology.NodeID, number uint32, address netip.Addr) bool {
		id := pcep.LinkID{Addr: address}
		if low.Unnumbered {
			id = pcep.LinkID{Addr: q.topology.Node(node).RouterID, Unnumbered: true, Interface: number}
		}
		compare := func(to pcep.LinkID) int {
			if to.Addr.IsUnspecified() {
				to.Addr = id.Addr
			}
			return cmp.Or(id.Addr.Compare(to.Addr), cmp.Compare(id.Interface, to.Interface))
		}
		return sameType(id, low) && compare(low) >= 0 && compare(high) <= 0
	}
	all := q.topology.Links()
	for i := range all {
		if l := &all[i]; within(l.From, l.FromInterface, l.FromAddress) || within(l.To, l.ToInterface, l.ToAddress) {
			links = append(links, l.ID)
		}
	}
	if links == nil {
		return nil, pcep.CodeRWAEncoding
	}
	return links, 0
}

// maxBitmap is the most channels whose bitmap fits in a subobject beside any link identifier.
const maxBitmap = 1664

// addLabelSets gives the channels that signalling may choose from on a link
// (RFC 8780 §5.1). A set too wide for one subobject is spread over several.
func (r *reply) addLabelSets(q *query, link *topology.Link, usable *rwa.UsableChannels) {
	id := pcep.LinkID{Addr: link.FromAddress}
	if !id.Addr.IsValid() {
		id = pcep.LinkID{Addr: q.topology.Node(link.From).RouterID, Unnumbered: true, Interface: link.FromInterface}
	}
	rest := usable.Channels
	if q.request.Bidirectional != rwa.OneWay {
		rest = rest.Intersect(usable.ReverseChannels)
	}
	for more := true; more; more = !rest.Empty() {
		part := rest.Intersect(wavelength.Range(0, rest.Min()+maxBitmap-1))
		rest = rest.Without(part)
		allocation := &pcep.WavelengthAllocation{Link: id, Labels: labelSetOf(q.topology.Grid(), part)}
		r.addHop(pcep.SubobjectHopAttributes).TLVs = []pcep.TLV{allocation}
	}
}

// labelSetOf encodes channels as a list if there is at most one, as a range if they have no gap, or else as a bitmap.
func labelSetOf(grid wavelength.Grid, channels wavelength.Set) pcep.LabelSet {
	if channels.Empty() {
		return pcep.LabelSet{Action: pcep.IncludeList}
	}
	low, high := channels.Min(), channels.Max()
	s := pcep.LabelSet{Action: pcep.IncludeList, Labels: []pcep.Label{pcep.Label(grid.Label(low))}}
	switch span := high - low + 1; {
	case span == 1:
	case span == channels.Len():
		s.Action, s.Labels = pcep.IncludeRange, append(s.Labels, pcep.Label(grid.Label(high)))
	default:
		s.Action, s.Bits, s.Bitmap = pcep.LabelBitmap, span, make([]uint32, (span+31)/32)
		for c := range channels.All() {
			s.Bitmap[(c-low)/32] |= 1 << 31 >> ((c - low) % 32)
		}
	}
	return s
}
