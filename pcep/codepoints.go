package pcep

import (
	"errors"
	"fmt"
	"math/bits"
)

// CodePoints holds the numbers that the WSON and GCO drafts leave unassigned.
// Both ends of a session must agree on them. Start from [DefaultCodePoints].
type CodePoints struct {
	ClassGOF     Class
	ClassMSO     Class
	ClassDraftGC Class

	TLVDialect         uint16
	TLVLightpathParams uint16
	TLVRWAObjective    uint16
	TLVBackupChannel   uint16
	TLVFailureDetail   uint16

	RPRoute        RPFlags   // the high RC bit: compute a route
	RPAssign       RPFlags   // the low RC bit: assign wavelengths
	RPComputed     RPFlags   // A: the request carries a path that is already computed
	SVECConcurrent SVECFlags // C: optimize the set as a whole

	ErrorType uint8 // for the errors that the drafts give no number; see [CodePoints.DraftError]
}

var defaultCodePoints = CodePoints{
	ClassGOF: 248, ClassMSO: 249, ClassDraftGC: 250,
	TLVDialect: 65520, TLVLightpathParams: 65521, TLVRWAObjective: 65522, TLVBackupChannel: 65523, TLVFailureDetail: 65524,
	RPRoute: 0x200000, RPAssign: 0x100000, RPComputed: 0x400000, SVECConcurrent: 0x800000,
	ErrorType: 252,
}

// DefaultCodePoints returns numbers from the experimental ranges (RFC 8356,
// RFC 9756), and flag bits that IANA has not assigned.
func DefaultCodePoints() CodePoints { return defaultCodePoints }

func (cp *CodePoints) orDefault() *CodePoints {
	if cp == nil {
		return &defaultCodePoints
	}
	return cp
}

// Error values under [CodePoints.ErrorType].
const (
	DraftRWARefused       uint8 = 1
	DraftMSOOutOfSequence uint8 = 2
	DraftMSOUnknown       uint8 = 3
	DraftMSOLimit         uint8 = 4
)

// DraftError returns the code for a value such as [DraftRWARefused].
func (cp *CodePoints) DraftError(value uint8) ErrorCode {
	return NewErrorCode(cp.orDefault().ErrorType, value)
}

// Validate reports every number that is zero, is used twice, or already has a
// meaning in this package.
func (cp *CodePoints) Validate() error {
	cp = cp.orDefault()
	var d Decoder
	none := &CodePoints{}
	classTaken := func(c Class) bool { return c.known(none) }
	tlvTaken := func(t uint16) bool { return d.newTLV(t, none) != nil }
	rpTaken := func(f RPFlags) bool { return f < 1<<17 || bits.OnesCount32(uint32(f)) != 1 }
	svecTaken := func(f SVECFlags) bool { return f < 1<<6 || f >= 1<<24 || bits.OnesCount32(uint32(f)) != 1 }
	return errors.Join(
		checkFree("object class", classTaken, cp.ClassGOF, cp.ClassMSO, cp.ClassDraftGC),
		checkFree("TLV type", tlvTaken, cp.TLVDialect, cp.TLVLightpathParams, cp.TLVRWAObjective, cp.TLVBackupChannel, cp.TLVFailureDetail),
		checkFree("RP flag (one bit of 0xfffe0000)", rpTaken, cp.RPRoute, cp.RPAssign, cp.RPComputed),
		checkFree("SVEC flag (one bit of 0xffffc0)", svecTaken, cp.SVECConcurrent),
		checkFree("error type", func(t uint8) bool { return errorTypeNames[t] != "" }, cp.ErrorType),
	)
}

func checkFree[T ~uint8 | ~uint16 | ~uint32](what string, taken func(T) bool, values ...T) error {
	var errs []error
	seen := map[T]bool{0: true}
	for _, v := range values {
		if seen[v] || taken(v) {
			errs = append(errs, fmt.Errorf("pcep: %d (%#[1]x) is not free as a %s", uint32(v), what))
		}
		seen[v] = true
	}
	return errors.Join(errs...)
}
