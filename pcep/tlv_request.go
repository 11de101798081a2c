package pcep

// NoPathFlags say why there is no path.
type NoPathFlags uint32

// Flags of a [NoPathVector].
const (
	NoPathUnavailable        NoPathFlags = 0x1
	NoPathUnknownDestination NoPathFlags = 0x2
	NoPathUnknownSource      NoPathFlags = 0x4
	NoPathDraftWavelength    NoPathFlags = 0x10   // the WSON draft's; registered for a path key failure
	NoPathMigration          NoPathFlags = 0x20   // RFC 5557
	NoPathGCO                NoPathFlags = 0x40   // RFC 5557
	NoPathRWA                NoPathFlags = 0x100  // RFC 8780
	NoPathProtection         NoPathFlags = 0x2000 // this and the rest: RFC 8779
	NoPathResource           NoPathFlags = 0x4000
	NoPathGranularity        NoPathFlags = 0x8000
	NoPathEndpointLabel      NoPathFlags = 0x10000
	NoPathEndpointLabelRange NoPathFlags = 0x20000
	NoPathLabelRange         NoPathFlags = 0x40000
	NoPathLoadBalancing      NoPathFlags = 0x80000
)

// NoPathVector is the NO-PATH-VECTOR TLV (RFC 5440 §7.5).
type NoPathVector struct{ Flags NoPathFlags }

func (*NoPathVector) tlvType(*CodePoints) uint16 { return tlvNoPathVector }
func (t *NoPathVector) decode(d *Decoder)        { t.Flags = NoPathFlags(d.u32()) }

func (t *NoPathVector) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, uint32(t.Flags)), nil
}

// OverloadDuration is the OVERLOADED-DURATION TLV of a notification (RFC 5440 §7.14).
type OverloadDuration struct{ Seconds uint32 }

func (*OverloadDuration) tlvType(*CodePoints) uint16 { return tlvOverloadDuration }
func (t *OverloadDuration) decode(d *Decoder)        { t.Seconds = d.u32() }

func (t *OverloadDuration) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, t.Seconds), nil
}

// MissingRequest is the REQ-MISSING TLV of an error (RFC 5440 §7.15).
type MissingRequest struct{ ID uint32 }

func (*MissingRequest) tlvType(*CodePoints) uint16 { return tlvMissingRequest }
func (t *MissingRequest) decode(d *Decoder)        { t.ID = d.u32() }

func (t *MissingRequest) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, t.ID), nil
}

// PathSetupType is the PATH-SETUP-TYPE TLV of an RP or SRP (RFC 8408 §4).
type PathSetupType struct {
	Type uint8 // 0 is RSVP-TE
}

func (*PathSetupType) tlvType(*CodePoints) uint16 { return tlvPathSetupType }
func (t *PathSetupType) decode(d *Decoder)        { t.Type = uint8(d.u32()) }

func (t *PathSetupType) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, uint32(t.Type)), nil
}

// OFList is the TLV of an OPEN that lists a PCE's objective functions (RFC 5541 §2.1).
type OFList struct{ Codes []OFCode }

func (*OFList) tlvType(*CodePoints) uint16 { return tlvOFList }

func (t *OFList) decode(d *Decoder) {
	for d.more() {
		t.Codes = append(t.Codes, OFCode(d.u16()))
	}
}

func (t *OFList) appendValue(b []byte) ([]byte, error) {
	for _, c := range t.Codes {
		b = be.AppendUint16(b, uint16(c))
	}
	return b, nil
}

// Order is the TLV of a reply's RP that places a path in a migration (RFC 5557 §5.4).
type Order struct {
	Delete uint32 // the step that removes the old path; zero if there is none
	Setup  uint32 // the step that sets up the new one
}

func (*Order) tlvType(*CodePoints) uint16 { return tlvOrder }
func (t *Order) decode(d *Decoder)        { t.Delete, t.Setup = d.u32(), d.u32() }

func (t *Order) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(be.AppendUint32(b, t.Delete), t.Setup), nil
}
