package pcep

import (
	"net/netip"
)

// GMPLSCapability is the TLV of an OPEN that allows the extensions of RFC 8779 (§2.1.2).
type GMPLSCapability struct {
	Flags uint32 // 0x1 report, 0x2 update, 0x4 instantiate (RFC 9504)
}

func (*GMPLSCapability) tlvType(*CodePoints) uint16 { return tlvGMPLSCapability }
func (t *GMPLSCapability) decode(d *Decoder)        { t.Flags = d.u32() }

func (t *GMPLSCapability) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, t.Flags), nil
}

// GeneralizedEndPoints is the END-POINTS object of type 5 (RFC 8779 §2.5).
type GeneralizedEndPoints struct {
	Header
	Type uint8 // 0 is point-to-point
	TLVs []TLV // the source, its restrictions, the destination, its restrictions
}

func (*GeneralizedEndPoints) kind(*CodePoints) (Class, uint8) { return ClassEndPoints, 5 }
func (o *GeneralizedEndPoints) decode(d *Decoder)             { o.Type, o.TLVs = uint8(d.u32()), d.tlvList() }

func (o *GeneralizedEndPoints) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	return appendTLVs(append(b, 0, 0, 0, o.Type), o.TLVs, cp)
}

// GeneralizedBandwidth is the BANDWIDTH object of types 3 and 4 (RFC 8779 §2.3).
type GeneralizedBandwidth struct {
	Header
	Existing      bool   // of the path being reoptimized, rather than the one wanted
	SpecType      uint8  // the C-Type of an RSVP SENDER_TSPEC: 2 for a rate, 8 for the width of a slot
	Spec, Reverse []byte // Reverse may be empty
	TLVs          []TLV
}

func (o *GeneralizedBandwidth) kind(*CodePoints) (Class, uint8) {
	return ClassBandwidth, 3 + bit[uint8](o.Existing, 1)
}

func (o *GeneralizedBandwidth) decode(d *Decoder) {
	forward, reverse := int(d.u16()), int(d.u16())
	o.SpecType, o.Spec, o.Reverse, o.TLVs = d.take(4)[0], d.padded(forward), d.padded(reverse), d.tlvList()
}

func (o *GeneralizedBandwidth) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	start := len(b)
	b = be.AppendUint16(be.AppendUint16(b, uint16(len(o.Spec))), uint16(len(o.Reverse)))
	b = pad(append(append(b, o.SpecType, 0, 0, 0), o.Spec...), start)
	return appendTLVs(pad(append(b, o.Reverse...), start), o.TLVs, cp)
}

// EndpointAddress is the IPV4-ADDRESS or IPV6-ADDRESS TLV (RFC 8779 §2.5.2).
type EndpointAddress struct{ Addr netip.Addr }

func (t *EndpointAddress) tlvType(*CodePoints) uint16 {
	return tlvAddress4 + bit[uint16](t.Addr.Is6(), 1)
}

func (t *EndpointAddress) decode(d *Decoder) { t.Addr = d.addr(d.tlvType() == tlvAddress6) }

func (t *EndpointAddress) appendValue(b []byte) ([]byte, error) {
	return appendAddr(b, t.Addr, t.Addr.Is6())
}

// UnnumberedEndpoint is the UNNUMBERED-ENDPOINT TLV (RFC 8779 §2.5.2.3).
type UnnumberedEndpoint struct {
	Router    netip.Addr
	Interface uint32
}

func (*UnnumberedEndpoint) tlvType(*CodePoints) uint16 { return tlvUnnumberedEndpoint }
func (t *UnnumberedEndpoint) decode(d *Decoder)        { t.Router, t.Interface = d.ipv4(), d.u32() }

func (t *UnnumberedEndpoint) appendValue(b []byte) ([]byte, error) {
	return appendInterface(b, t.Router, t.Interface)
}

// LabelRequest is the LABEL-REQUEST TLV (RFC 8779 §2.5.2.4).
type LabelRequest struct {
	Encoding  uint8 // 8 is lambda
	Switching uint8 // 150 LSC, 151 WSON-LSC, 152 flexi-grid
	GPID      uint16
}

func (*LabelRequest) tlvType(*CodePoints) uint16 { return tlvLabelRequest }
func (t *LabelRequest) decode(d *Decoder)        { t.Encoding, t.Switching, t.GPID = d.u8(), d.u8(), d.u16() }

func (t *LabelRequest) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint16(append(b, t.Encoding, t.Switching), t.GPID), nil
}

// EndpointLabels is the LABEL-SET TLV (RFC 8779 §2.5.2.5).
type EndpointLabels struct {
	Action    LabelAction // a list or a range; a zero end leaves a range open
	Loose     bool        // L: only a preference
	Old       bool        // O: the label of the path being reoptimized
	Upstream  bool        // U
	LabelType uint16      // 14 bits; [GeneralizedLabel] for wavelengths
	Labels    []Label     // a flexi-grid label takes two, its first 32 bits and then the rest
}

func (*EndpointLabels) tlvType(*CodePoints) uint16 { return tlvEndpointLabels }

func (t *EndpointLabels) decode(d *Decoder) {
	v := d.u32()
	t.Action, t.LabelType = LabelAction(v>>24), uint16(v&0x3fff)
	t.Loose, t.Old, t.Upstream = v&0x10000 != 0, v&0x8000 != 0, v&0x4000 != 0
	t.Labels = words[Label](d)
}

func (t *EndpointLabels) appendValue(b []byte) ([]byte, error) {
	flags := bit[uint32](t.Loose, 0x10000) | bit[uint32](t.Old, 0x8000) | bit[uint32](t.Upstream, 0x4000)
	b = be.AppendUint32(b, uint32(t.Action)<<24|flags|uint32(t.LabelType))
	return appendWords(b, t.Labels), fits("label type", t.LabelType, 14)
}

// Protection is the PROTECTION-ATTRIBUTE TLV of an LSPA (RFC 8779 §2.8): the
// two words of RFC 4873's PROTECTION object.
type Protection struct{ EndToEnd, Segment uint32 }

func (*Protection) tlvType(*CodePoints) uint16 { return tlvProtection }
func (t *Protection) decode(d *Decoder)        { t.EndToEnd, t.Segment = d.u32(), d.u32() }

func (t *Protection) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(be.AppendUint32(b, t.EndToEnd), t.Segment), nil
}

// InterfaceClasses is the Optical Interface Class List TLV (RFC 8780 §4.4, RFC 7581 §4.1).
type InterfaceClasses struct {
	Input, Output bool
	Classes       []InterfaceClass
}

// An InterfaceClass is one entry of [InterfaceClasses].
type InterfaceClass struct {
	Standard bool   // S: Family is an ITU-T application code family
	Family   uint16 // 1 G.698.1, 2 G.698.2, 3 G.959.1, 4 G.695
	Class    uint64
}

func (*InterfaceClasses) tlvType(*CodePoints) uint16 { return tlvInterfaceClasses }

func (t *InterfaceClasses) decode(d *Decoder) {
	v := d.u32()
	t.Input, t.Output = v&2 != 0, v&1 != 0
	for d.more() {
		t.Classes = append(t.Classes, InterfaceClass{Standard: d.u16()>>15 != 0, Family: d.u16(), Class: be.Uint64(d.take(8))})
	}
}

func (t *InterfaceClasses) appendValue(b []byte) ([]byte, error) {
	b = be.AppendUint32(b, bit[uint32](t.Input, 2)|bit[uint32](t.Output, 1))
	for _, c := range t.Classes {
		b = be.AppendUint64(be.AppendUint32(b, bit[uint32](c.Standard, 1<<31)|uint32(c.Family)), c.Class)
	}
	return b, nil
}

// ClientSignals is the Client Signal Information TLV (RFC 8780 §4.4, RFC 7581 §4.2).
type ClientSignals struct{ GPIDs []uint16 }

func (*ClientSignals) tlvType(*CodePoints) uint16 { return tlvClientSignals }

func (t *ClientSignals) decode(d *Decoder) {
	for count := uint16(d.u32()); count > 0 && d.fault == nil; count-- {
		t.GPIDs = append(t.GPIDs, d.u16())
	}
	if len(t.GPIDs)%2 == 1 && d.more() {
		d.u16() // padding, which the length may count
	}
}

func (t *ClientSignals) appendValue(b []byte) ([]byte, error) {
	start := len(b)
	b = be.AppendUint32(b, uint32(len(t.GPIDs)))
	for _, id := range t.GPIDs {
		b = be.AppendUint16(b, id)
	}
	return pad(b, start), nil
}
