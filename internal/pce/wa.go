package pce

import (
	"cmp"
	"math"
	"math/rand/v2"
	"net/netip"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// readWA reads the wavelength assignment object (RFC 8780 §4.1).
func (q *query) readWA(o *pcep.WA) (code pcep.ErrorCode) {
	switch {
	case !q.first(kindWA):
		return pcep.CodeUnsupportedParameter
	case o.Explicit && q.request.Mode == rwa.ModeRoute:
		return pcep.CodeRWAEncoding // no wavelengths, and yet labels
	case !o.Explicit && q.topology.Grid().Flexible(): // a reply's label sets hold 32-bit labels
		return pcep.CodeUnsupportedParameter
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
	if grid.Flexible() {
		return pcep.CodeUnacceptableLabelSet // it holds 32-bit labels, which name no slot
	}
	for i := range t.Entries {
		entry := &t.Entries[i]
		links, code := q.linksOf(entry)
		if code != 0 {
			return code
		}
		allowed, ok := ero.NamedChannels(grid, &entry.Labels)
		if !ok {
			return pcep.CodeUnacceptableLabelSet
		}
		if ero.Excludes(entry.Labels.Action) {
			allowed = grid.All().Without(allowed)
		}
		if code := q.restrict(rwa.ChannelRule{Links: links, Direction: rwa.BothDirections, Allowed: allowed}); code != 0 {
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
		link, known := ero.LinkNamed(q.topology, id)
		if !known {
			return nil, pcep.CodeRWAEncoding
		}
		links = eitherWay(links, link)
	}
	return links, 0
}

func sameType(a, b pcep.LinkID) bool {
	return a.Unnumbered == b.Unnumbered && a.Addr.BitLen() == b.Addr.BitLen()
}

// linksBetween returns the links with an interface in a range. Unnumbered ones
// are in order of router and then of number. Zero leaves that part of a bound open.
func (q *query) linksBetween(low, high pcep.LinkID) (links []topology.LinkID, code pcep.ErrorCode) {
	q.prefixes++
	if q.prefixes > maxPrefixes {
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
