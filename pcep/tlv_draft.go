package pcep

// DialectDraft is the flag of a [Dialect] that asks for the drafts' own
// numbers, where they collide with registered ones.
const DialectDraft uint32 = 0x1

// Dialect is the TLV of an OPEN that chooses between the RFCs and the drafts.
type Dialect struct{ Flags uint32 }

func (*Dialect) tlvType(cp *CodePoints) uint16 { return cp.TLVDialect }
func (t *Dialect) decode(d *Decoder)           { t.Flags = d.u32() }

func (t *Dialect) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, t.Flags), nil
}

// LightpathParams is the lightpath parameters TLV of an RP (WSON draft §4.2).
type LightpathParams struct {
	Different bool // S: the two directions use different wavelengths, rather than the same
}

func (*LightpathParams) tlvType(cp *CodePoints) uint16 { return cp.TLVLightpathParams }
func (t *LightpathParams) decode(d *Decoder)           { t.Different = d.u32()>>31 != 0 }

func (t *LightpathParams) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, bit[uint32](t.Different, 1<<31)), nil
}

// RWAObjective is the objective function TLV of an RP (WSON draft §4.3).
type RWAObjective struct {
	Code uint32 // 1 fewest link-wavelengths, 2 least load on the busiest link, 3 least total cost
}

func (*RWAObjective) tlvType(cp *CodePoints) uint16 { return cp.TLVRWAObjective }
func (t *RWAObjective) decode(d *Decoder)           { t.Code = d.u32() }

func (t *RWAObjective) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, t.Code), nil
}

// Modes of a [BackupChannel].
const (
	BackupSame      uint8 = 1
	BackupDifferent uint8 = 2
)

// BackupChannel is the TLV of an RP that ties its wavelength to that of another
// request in the same set, as a primary and a backup need (RFC 7449 §3.6).
type BackupChannel struct {
	Mode    uint8
	OtherID uint32
}

func (*BackupChannel) tlvType(cp *CodePoints) uint16 { return cp.TLVBackupChannel }
func (t *BackupChannel) decode(d *Decoder)           { t.Mode, t.OtherID = d.take(4)[0], d.u32() }

func (t *BackupChannel) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(append(b, t.Mode, 0, 0, 0), t.OtherID), nil
}

// FailureFlags say which step of routing and wavelength assignment failed.
type FailureFlags uint32

// Flags of a [FailureDetail].
const (
	FailureNoRoute      FailureFlags = 0x1
	FailureNoWavelength FailureFlags = 0x2
	FailureSearchLimit  FailureFlags = 0x4
	FailureOutOfReach   FailureFlags = 0x8 // there is a route, and no transceiver mode can carry any
)

// FailureDetail is the TLV of a NO-PATH that gives the reasons of the WSON draft (§3.1).
type FailureDetail struct{ Flags FailureFlags }

func (*FailureDetail) tlvType(cp *CodePoints) uint16 { return cp.TLVFailureDetail }
func (t *FailureDetail) decode(d *Decoder)           { t.Flags = FailureFlags(d.u32()) }

func (t *FailureDetail) appendValue(b []byte) ([]byte, error) {
	return be.AppendUint32(b, uint32(t.Flags)), nil
}
