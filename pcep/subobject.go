package pcep

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
)

// SubobjectType says which fields of a [Subobject] count.
type SubobjectType uint8

// Subobject types, each with its fields.
const (
	SubobjectIPv4          SubobjectType = 1  // Addr, PrefixLen
	SubobjectIPv6          SubobjectType = 2  // Addr, PrefixLen
	SubobjectLabel         SubobjectType = 3  // Label, CType, Upstream; not in an XRO (RFC 3473 §5.1)
	SubobjectUnnumbered    SubobjectType = 4  // Addr is the router, ID the interface (RFC 3477)
	SubobjectLabelFilter   SubobjectType = 10 // as SubobjectLabel, in an IRO or XRO (RFC 8779 §2.6)
	SubobjectAS            SubobjectType = 32 // ID; not in an RRO
	SubobjectEXRS          SubobjectType = 33 // Exclusions; in an ERO or IRO (RFC 5521 §2.2)
	SubobjectSRLG          SubobjectType = 34 // ID; in an XRO
	SubobjectHopAttributes SubobjectType = 35 // Required, TLVs; in an ERO or IRO (RFC 7570). An RRO's is read as Raw
)

// An Attribute says what an exclusion applies to.
type Attribute uint8

// Attributes (RFC 5521 §2.1.1).
const (
	AttributeInterface Attribute = 0
	AttributeNode      Attribute = 1
	AttributeSRLG      Attribute = 2
)

var attributeNames = map[Attribute]string{0: "interface", 1: "node", 2: "SRLGs"}

// String returns the number and its meaning.
func (a Attribute) String() string { return named(uint8(a), attributeNames[a]) }

// A Subobject is one element of an ERO, RRO, IRO or XRO. All types share this
// struct so that a route is one slice, which a caller can reuse.
type Subobject struct {
	Type      SubobjectType
	Loose     bool      // a loose hop; in an exclusion, "should avoid" rather than "must"
	Attribute Attribute // in an exclusion
	Flags     uint8     // in an RRO
	PrefixLen uint8
	Upstream  bool
	CType     uint8
	Required  bool
	ID        uint32
	Label     Label
	Addr      netip.Addr

	Exclusions []Subobject
	TLVs       []TLV
	// Raw is the body of a type that is unknown in its object, or what follows
	// the first 32 bits of a longer label.
	Raw []byte
}

// AddrHop returns the strict subobject for a node or a numbered interface.
func AddrHop(a netip.Addr) Subobject {
	if a.Is6() {
		return Subobject{Type: SubobjectIPv6, Addr: a, PrefixLen: 128}
	}
	return Subobject{Type: SubobjectIPv4, Addr: a, PrefixLen: 32}
}

// UnnumberedHop returns the strict subobject for a router's unnumbered interface.
func UnnumberedHop(router netip.Addr, id uint32) Subobject {
	return Subobject{Type: SubobjectUnnumbered, Addr: router, ID: id}
}

// LabelHop returns the subobject that gives the preceding link its wavelength in one direction.
func LabelHop(l Label, upstream bool) Subobject {
	return Subobject{Type: SubobjectLabel, CType: GeneralizedLabel, Label: l, Upstream: upstream}
}

// FlexLabelHop is [LabelHop] for the 64-bit label of a flexible grid's slot (RFC 7699 §4.1).
func FlexLabelHop(label uint64, upstream bool) Subobject {
	s := LabelHop(Label(label>>32), upstream)
	s.Raw = be.AppendUint32(nil, uint32(label))
	return s
}

// FlexLabel undoes [FlexLabelHop]. It reports false unless the subobject holds
// one generalized label of 64 bits, and that names the flexible grid.
func (s *Subobject) FlexLabel() (label uint64, ok bool) {
	isLabel := s.Type == SubobjectLabel || s.Type == SubobjectLabelFilter
	if !isLabel || s.CType != GeneralizedLabel || len(s.Raw) != 4 || !s.Label.startsFlexLabel() {
		return 0, false
	}
	return uint64(s.Label)<<32 | uint64(be.Uint32(s.Raw)), true
}

// A routeKind is a family of subobject layouts. Its value has a bit for each type in the family.
type routeKind uint64

const (
	anyRoute routeKind = 1<<SubobjectIPv4 | 1<<SubobjectIPv6 | 1<<SubobjectUnnumbered
	recorded           = anyRoute | 1<<SubobjectLabel
	excluded           = anyRoute | 1<<SubobjectLabelFilter | 1<<SubobjectAS | 1<<SubobjectSRLG
	explicit           = recorded | 1<<SubobjectLabelFilter | 1<<SubobjectAS | 1<<SubobjectEXRS | 1<<SubobjectHopAttributes

	maxSubobjectSize = 252
)

func (k routeKind) has(t SubobjectType) bool { return k>>t&1 != 0 }

// route reads subobjects up to the cursor's end, into store.
func (d *Decoder) route(k routeKind, store *slab[Subobject]) []Subobject {
	first := len(*store)
	for d.more() {
		s, head := store.next(), d.take(2)
		s.Type = SubobjectType(head[0])
		if k != recorded {
			s.Type, s.Loose = s.Type&0x7f, s.Type&0x80 != 0
		}
		if head[1]%4 != 0 {
			d.fail("length %d is not a multiple of 4", head[1])
		}
		outer := d.enter(int(head[1]) - 2)
		if k.has(s.Type) {
			s.decode(d, k)
		} else {
			s.Raw = d.rest()
		}
		d.leave(outer)
		d.within("subobject", int(s.Type))
	}
	return since(*store, first)
}

func (s *Subobject) decode(d *Decoder, k routeKind) {
	switch s.Type {
	case SubobjectIPv4, SubobjectIPv6:
		s.Addr, s.PrefixLen = d.addr(s.Type == SubobjectIPv6), d.u8()
		if err := s.checkPrefix(); err != nil {
			d.fail("%v", err)
		}
		last := d.u8()
		s.setQualifiers(k, last, last)
	case SubobjectUnnumbered:
		s.setQualifiers(k, d.u8(), d.u8())
		s.Addr, s.ID = d.ipv4(), d.u32()
	case SubobjectLabel, SubobjectLabelFilter:
		v := d.u8()
		s.setQualifiers(k, v&0x7f, 0)
		s.Upstream, s.CType, s.Label, s.Raw = v&0x80 != 0, d.u8(), Label(d.u32()), d.rest()
	case SubobjectAS:
		s.ID = uint32(d.u16())
	case SubobjectSRLG:
		s.ID, s.Attribute = d.u32(), Attribute(d.u16())
	case SubobjectEXRS:
		d.u16()
		s.Exclusions = d.route(excluded, new(slab[Subobject]))
	case SubobjectHopAttributes:
		s.Required, s.TLVs = d.u16()&1 != 0, d.hopAttributes()
	}
}

// setQualifiers keeps whichever of the two bytes has a meaning in this kind of route.
func (s *Subobject) setQualifiers(k routeKind, flags, attribute uint8) {
	s.Flags, s.Attribute = bit(k == recorded, flags), Attribute(bit(k == excluded, attribute))
}

func (s *Subobject) checkPrefix() error {
	if int(s.PrefixLen) > s.Addr.BitLen() {
		return fmt.Errorf("prefix length %d, want at most %d", s.PrefixLen, s.Addr.BitLen())
	}
	return nil
}

func appendRoute(b []byte, route []Subobject, k routeKind) ([]byte, error) {
	first := 0
	if k == explicit {
		b, first = appendPlainHops(b, route)
	}
	for i := first; i < len(route); i++ {
		s, start := &route[i], len(b)
		var err error
		b, err = s.appendBody(append(b, byte(s.Type)|bit[byte](s.Loose, 0x80), 0), k)
		size := len(b) - start
		switch {
		case err != nil:
		case s.Loose && k == recorded:
			err = errors.New("an RRO has no loose hops")
		case s.Type > 0x7f && k != recorded:
			err = fits("type", s.Type, 7)
		case size > maxSubobjectSize:
			err = fmt.Errorf("%d bytes: %w", size, ErrTooLong)
		case size%4 != 0:
			err = aligned(b[start:])
		}
		if err != nil {
			return nil, fmt.Errorf("subobject %d: %w", i+1, err)
		}
		b[start+1] = byte(size)
	}
	return b, nil
}

// appendPlainHops is the short way to write the start of an explicit route, as
// far as it holds only what lightpaths are made of. It returns how far that is.
func appendPlainHops(b []byte, route []Subobject) ([]byte, int) {
	n := len(b)
	b = slices.Grow(b, 12*len(route))
	b = b[:cap(b)]
	for i := range route {
		switch s := &route[i]; {
		case s.Loose:
			return b[:n], i
		case s.Type == SubobjectLabel && len(s.Raw) == 0:
			be.PutUint64(b[n:], 0x0308<<48|uint64(bit[uint32](s.Upstream, 0x8000)|uint32(s.CType))<<32|uint64(s.Label))
			n += 8
		case s.Type == SubobjectLabel && len(s.Raw) == 4:
			be.PutUint64(b[n:], 0x030c<<48|uint64(bit[uint32](s.Upstream, 0x8000)|uint32(s.CType))<<32|uint64(s.Label))
			copy(b[n+8:], s.Raw)
			n += 12
		case s.Type == SubobjectUnnumbered && s.Addr.Is4():
			be.PutUint64(b[n:], 0x040c<<48|ipv4Bits(s.Addr))
			be.PutUint32(b[n+8:], s.ID)
			n += 12
		case s.Type == SubobjectIPv4 && s.Addr.Is4() && s.PrefixLen == 32:
			be.PutUint64(b[n:], 0x0108<<48|ipv4Bits(s.Addr)<<16|32<<8)
			n += 8
		default:
			return b[:n], i
		}
	}
	return b[:n], len(route)
}

func ipv4Bits(a netip.Addr) uint64 {
	v := a.As4()
	return uint64(be.Uint32(v[:]))
}

func (s *Subobject) appendBody(b []byte, k routeKind) ([]byte, error) {
	if k == recorded && s.Type == SubobjectHopAttributes && len(s.Raw) == 0 {
		return appendHopAttributes(append(b, 0, 0), s.TLVs) // it has no R bit here (RFC 7570 §3.1)
	}
	if !k.has(s.Type) {
		if len(s.Raw) == 0 {
			return nil, fmt.Errorf("type %d has no layout in this object, and Raw is empty", s.Type)
		}
		return append(b, s.Raw...), nil
	}
	flags, attribute := bit(k == recorded, s.Flags), bit(k == excluded, uint8(s.Attribute))
	switch s.Type {
	case SubobjectIPv4, SubobjectIPv6:
		b, err := appendAddr(b, s.Addr, s.Type == SubobjectIPv6)
		return append(b, s.PrefixLen, flags|attribute), cmp.Or(err, s.checkPrefix())
	case SubobjectUnnumbered:
		return appendInterface(append(b, flags, attribute), s.Addr, s.ID)
	case SubobjectLabel, SubobjectLabelFilter:
		b = be.AppendUint32(append(b, bit[byte](s.Upstream, 0x80)|flags&0x7f, s.CType), uint32(s.Label))
		if len(s.Raw) > 0 {
			b = append(b, s.Raw...)
		}
		return b, nil
	case SubobjectAS:
		return be.AppendUint16(b, uint16(s.ID)), fits("AS number", s.ID, 16)
	case SubobjectSRLG:
		return append(be.AppendUint32(b, s.ID), 0, attribute), nil
	case SubobjectEXRS:
		return appendRoute(append(b, 0, 0), s.Exclusions, excluded)
	default:
		return appendHopAttributes(append(b, 0, bit[byte](s.Required, 1)), s.TLVs)
	}
}
