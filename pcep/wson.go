package pcep

import (
	"cmp"
	"fmt"
	"net/netip"
)

// WA is the wavelength assignment object (RFC 8780 §4.1).
type WA struct {
	Header
	Explicit bool   // M: the reply gives labels, rather than label sets
	Flags    uint16 // the other 15 bits, in place
	TLVs     []TLV
}

func (*WA) kind(*CodePoints) (Class, uint8) { return ClassWA, 1 }

func (o *WA) decode(d *Decoder) {
	v := uint16(d.u32())
	o.Explicit, o.Flags, o.TLVs = v&1 != 0, v&^1, d.tlvList()
}

func (o *WA) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	return appendTLVs(be.AppendUint32(b, uint32(o.Flags)|bit[uint32](o.Explicit, 1)), o.TLVs, cp)
}

// A SelectionMethod is a way to choose among usable wavelengths.
type SelectionMethod uint8

// Selection methods (RFC 7689 §4.2.2).
const (
	SelectAny         SelectionMethod = 0
	SelectFirstFit    SelectionMethod = 1
	SelectRandom      SelectionMethod = 2
	SelectLeastLoaded SelectionMethod = 3
)

var methodNames = map[SelectionMethod]string{0: "any", 1: "first-fit", 2: "random", 3: "least-loaded"}

// String returns the number and its meaning.
func (m SelectionMethod) String() string { return named(uint8(m), methodNames[m]) }

// WavelengthSelection is the Wavelength Selection TLV (RFC 8780 §4.2).
type WavelengthSelection struct {
	MayDiffer bool // W: the two directions need not use the same wavelength
	Method    SelectionMethod
}

func (*WavelengthSelection) tlvType(*CodePoints) uint16 { return tlvWavelengthSelection }

func (t *WavelengthSelection) decode(d *Decoder) {
	v := d.take(4)[0]
	t.MayDiffer, t.Method = v&0x80 != 0, SelectionMethod(v&0x7f)
}

func (t *WavelengthSelection) appendValue(b []byte) ([]byte, error) {
	return append(b, bit[byte](t.MayDiffer, 0x80)|byte(t.Method), 0, 0, 0), fits("method", t.Method, 7)
}

// A LinkID names a link by its address, or by a router and an interface (RFC 8780 §4.3.1).
type LinkID struct {
	Addr       netip.Addr
	Unnumbered bool // Addr is a router id, and Interface counts
	Interface  uint32
}

const (
	linkIPv4       = 1
	linkIPv6       = 2
	linkUnnumbered = 3
)

func (d *Decoder) linkID() LinkID {
	switch typ := d.take(4)[0]; typ {
	case linkIPv4, linkIPv6:
		return LinkID{Addr: d.addr(typ == linkIPv6)}
	case linkUnnumbered:
		return LinkID{Addr: d.ipv4(), Unnumbered: true, Interface: d.u32()}
	default:
		d.fail("link identifier type %d, want 1 to 3", typ)
		return LinkID{}
	}
}

func (l LinkID) append(b []byte) ([]byte, error) {
	if l.Unnumbered {
		return appendInterface(append(b, linkUnnumbered, 0, 0, 0), l.Addr, l.Interface)
	}
	return appendAddr(append(b, linkIPv4+bit[byte](l.Addr.Is6(), 1), 0, 0, 0), l.Addr, l.Addr.Is6())
}

// WavelengthRestriction is the Wavelength Restriction TLV (RFC 8780 §4.3).
type WavelengthRestriction struct{ Entries []Restriction }

// A Restriction limits the wavelengths of some links.
type Restriction struct {
	Range  bool     // Links holds the two ends of a range; a zero end leaves it open
	Links  []LinkID // none means all links
	Labels LabelSet
}

func (r *Restriction) check() error {
	if r.Range && len(r.Links) != 2 {
		return fmt.Errorf("link range has %d links, want 2", len(r.Links))
	}
	return fits("link count", len(r.Links), 8)
}

func (*WavelengthRestriction) tlvType(*CodePoints) uint16 { return tlvWavelengthRestriction }

func (t *WavelengthRestriction) decode(d *Decoder) {
	for d.more() {
		v := d.take(4)
		if v[0] > 1 {
			d.fail("link action %d, want 0 or 1", v[0])
		}
		r := Restriction{Range: v[0] == 1}
		for len(r.Links) < int(v[1]) && d.fault == nil {
			r.Links = append(r.Links, d.linkID())
		}
		if err := r.check(); err != nil {
			d.fail("%v", err)
		}
		r.Labels.decode(d)
		t.Entries = append(t.Entries, r)
		if d.fault != nil {
			d.fault.Code = CodeRWAEncoding // in any object (RFC 8780 §4.3)
		}
	}
}

func (t *WavelengthRestriction) appendValue(b []byte) ([]byte, error) {
	for _, r := range t.Entries {
		err := r.check()
		if err != nil {
			return nil, err
		}
		b = append(b, bit[byte](r.Range, 1), byte(len(r.Links)), 0, 0)
		for _, l := range r.Links {
			b, err = l.append(b)
			if err != nil {
				return nil, err
			}
		}
		b, err = r.Labels.append(b)
		if err != nil {
			return nil, err
		}
	}
	return b, nil
}

// WavelengthAllocation is the Wavelength Allocation TLV, which a reply carries
// in a hop attributes subobject (RFC 8780 §5.1).
type WavelengthAllocation struct {
	Explicit bool // M: Labels is the assignment, rather than a set to choose from
	Link     LinkID
	Labels   LabelSet
}

func (*WavelengthAllocation) tlvType(*CodePoints) uint16 { return tlvWavelengthAllocation }

func (t *WavelengthAllocation) decode(d *Decoder) {
	t.Explicit, t.Link = d.u32()&1 != 0, d.linkID()
	t.Labels.decode(d)
}

func (t *WavelengthAllocation) appendValue(b []byte) ([]byte, error) {
	b, errLink := t.Link.append(be.AppendUint32(b, bit[uint32](t.Explicit, 1)))
	b, errLabels := t.Labels.append(b)
	return b, cmp.Or(errLink, errLabels)
}

// hopAttributes reads TLVs as RFC 5420 §3 frames them, with a length that counts
// the header. RFC 8780 leaves open whether its own TLV is framed so or as in
// PCEP; as the value delimits itself, either length is accepted.
func (d *Decoder) hopAttributes() []TLV {
	var tlvs []TLV
	for d.more() {
		typ, size := d.u16(), int(d.u16())
		if typ == tlvWavelengthAllocation {
			t, start := new(WavelengthAllocation), d.pos
			t.decode(d)
			if n := d.pos - start; size != n && size != n+headerSize {
				d.fail("length %d, want %d", size, n+headerSize)
			}
			tlvs = append(tlvs, t)
		} else {
			tlvs = append(tlvs, &RawTLV{Type: typ, Value: d.padded(size - headerSize)})
		}
		d.within("TLV", int(typ))
	}
	return tlvs
}

func appendHopAttributes(b []byte, tlvs []TLV) ([]byte, error) {
	for _, t := range tlvs {
		var err error
		b, err = appendTLV(b, t, &defaultCodePoints, headerSize)
		if err != nil {
			return nil, err
		}
	}
	return b, nil
}
