package pcep

import (
	"cmp"
	"net/netip"
)

// LSPFlags are the 12 flags of an LSP object.
type LSPFlags uint16

// LSP flags (RFC 8231 §7.3).
const (
	LSPDelegate LSPFlags = 0x1
	LSPSync     LSPFlags = 0x2
	LSPRemove   LSPFlags = 0x4
	LSPAdminUp  LSPFlags = 0x8
	LSPCreated  LSPFlags = 0x80 // RFC 8281

	LSPState          LSPFlags = 0x70 // a mask for the next five
	LSPStateDown      LSPFlags = 0x00
	LSPStateUp        LSPFlags = 0x10
	LSPStateActive    LSPFlags = 0x20
	LSPStateGoingDown LSPFlags = 0x30
	LSPStateGoingUp   LSPFlags = 0x40
)

// LSP is the LSP object (RFC 8231 §7.3).
type LSP struct {
	Header
	ID    uint32 // the PLSP-ID, 20 bits; zero marks the end of synchronization
	Flags LSPFlags
	TLVs  []TLV
}

func (*LSP) kind(*CodePoints) (Class, uint8) { return ClassLSP, 1 }

func (o *LSP) decode(d *Decoder) {
	v := d.u32()
	o.ID, o.Flags, o.TLVs = v>>12, LSPFlags(v&0xfff), d.tlvList()
}

func (o *LSP) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	b, err := appendTLVs(be.AppendUint32(b, o.ID<<12|uint32(o.Flags)), o.TLVs, cp)
	return b, cmp.Or(err, fits("PLSP-ID", o.ID, 20), fits("flags", o.Flags, 12))
}

// SRP is the stateful request parameters object (RFC 8231 §7.2).
type SRP struct {
	Header
	Flags uint32 // 0x1 remove (RFC 8281)
	ID    uint32
	TLVs  []TLV
}

func (*SRP) kind(*CodePoints) (Class, uint8) { return ClassSRP, 1 }
func (o *SRP) decode(d *Decoder)             { o.Flags, o.ID, o.TLVs = d.u32(), d.u32(), d.tlvList() }

func (o *SRP) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	return appendTLVs(be.AppendUint32(be.AppendUint32(b, o.Flags), o.ID), o.TLVs, cp)
}

// SymbolicName is the SYMBOLIC-PATH-NAME TLV (RFC 8231 §7.3.2).
type SymbolicName struct{ Name string }

func (*SymbolicName) tlvType(*CodePoints) uint16             { return tlvSymbolicName }
func (t *SymbolicName) decode(d *Decoder)                    { t.Name = string(d.rest()) }
func (t *SymbolicName) appendValue(b []byte) ([]byte, error) { return append(b, t.Name...), nil }

// LSPIdentifiers is the IPv4 or IPv6 LSP-IDENTIFIERS TLV (RFC 8231 §7.3.1).
// Its three addresses are of one family.
type LSPIdentifiers struct {
	Sender           netip.Addr
	LSPID, TunnelID  uint16
	ExtendedTunnelID netip.Addr
	Endpoint         netip.Addr
}

func (t *LSPIdentifiers) tlvType(*CodePoints) uint16 {
	return tlvLSPIdentifiers4 + bit[uint16](t.Sender.Is6(), 1)
}

func (t *LSPIdentifiers) decode(d *Decoder) {
	v6 := d.tlvType() == tlvLSPIdentifiers6
	t.Sender, t.LSPID, t.TunnelID, t.ExtendedTunnelID, t.Endpoint = d.addr(v6), d.u16(), d.u16(), d.addr(v6), d.addr(v6)
}

func (t *LSPIdentifiers) appendValue(b []byte) ([]byte, error) {
	v6 := t.Sender.Is6()
	b, errSender := appendAddr(b, t.Sender, v6)
	b = be.AppendUint16(be.AppendUint16(b, t.LSPID), t.TunnelID)
	b, errTunnel := appendAddr(b, t.ExtendedTunnelID, v6)
	b, errEndpoint := appendAddr(b, t.Endpoint, v6)
	return b, cmp.Or(errSender, errTunnel, errEndpoint)
}

// RSVPErrorSpec is the RSVP-ERROR-SPEC TLV (RFC 8231 §7.3.4).
type RSVPErrorSpec struct {
	Object []byte // an RSVP object, with its header
}

func (*RSVPErrorSpec) tlvType(*CodePoints) uint16             { return tlvRSVPErrorSpec }
func (t *RSVPErrorSpec) decode(d *Decoder)                    { t.Object = d.rest() }
func (t *RSVPErrorSpec) appendValue(b []byte) ([]byte, error) { return append(b, t.Object...), nil }

// StatefulCapability is the STATEFUL-PCE-CAPABILITY TLV of an OPEN (RFC 8231 §7.1.1).
type StatefulCapability struct {
	Flags uint32 // 0x1 update, 0x4 instantiate
}

func (*StatefulCapability) tlvType(*CodePoints) uint16 { return tlvStatefulCapability }
func (t *StatefulCapability) decode(d *Decoder)        { t.Flags = d.u32() }

func (t *StatefulCapability) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, t.Flags), nil
}

// LSPErrorCode is the LSP-ERROR-CODE TLV (RFC 8231 §7.3.3).
type LSPErrorCode struct{ Code uint32 }

func (*LSPErrorCode) tlvType(*CodePoints) uint16 { return tlvLSPErrorCode }
func (t *LSPErrorCode) decode(d *Decoder)        { t.Code = d.u32() }

func (t *LSPErrorCode) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, t.Code), nil
}
