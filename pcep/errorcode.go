package pcep

import "fmt"

// An ErrorCode is an Error-Type in the high byte and an Error-value in the low
// one (RFC 5440 §7.15).
type ErrorCode uint16

// Registered errors.
const (
	CodeInvalidOpen        ErrorCode = 1<<8 | 1
	CodeOpenWaitExpired    ErrorCode = 1<<8 | 2
	CodeNotNegotiable      ErrorCode = 1<<8 | 3
	CodeNegotiable         ErrorCode = 1<<8 | 4
	CodeSecondOpenRefused  ErrorCode = 1<<8 | 5
	CodeProposalRefused    ErrorCode = 1<<8 | 6
	CodeKeepWaitExpired    ErrorCode = 1<<8 | 7
	CodeUnsupportedVersion ErrorCode = 1<<8 | 8

	CodeUnsupportedCapability ErrorCode = 2 << 8
	CodeUnknownClass          ErrorCode = 3<<8 | 1
	CodeUnknownType           ErrorCode = 3<<8 | 2

	CodeUnsupportedClass        ErrorCode = 4<<8 | 1
	CodeUnsupportedType         ErrorCode = 4<<8 | 2
	CodeUnsupportedParameter    ErrorCode = 4<<8 | 4
	CodeUnsupportedPerformance  ErrorCode = 4<<8 | 5
	CodeUnsupportedBandwidth    ErrorCode = 4<<8 | 6
	CodeUnsupportedEndpointType ErrorCode = 4<<8 | 7
	CodeUnsupportedEndpointTLV  ErrorCode = 4<<8 | 8
	CodeUnsupportedGranularity  ErrorCode = 4<<8 | 9

	CodePolicy             ErrorCode = 5 << 8
	CodePolicyMetric       ErrorCode = 5<<8 | 1
	CodePolicyStrictPath   ErrorCode = 5<<8 | 2
	CodePolicyOF           ErrorCode = 5<<8 | 3
	CodePolicyOFDisclosure ErrorCode = 5<<8 | 4
	CodePolicyGCO          ErrorCode = 5<<8 | 5

	CodeMissingRP             ErrorCode = 6<<8 | 1
	CodeMissingRRO            ErrorCode = 6<<8 | 2
	CodeMissingEndPoints      ErrorCode = 6<<8 | 3
	CodeMissingLSP            ErrorCode = 6<<8 | 8
	CodeMissingERO            ErrorCode = 6<<8 | 9
	CodeMissingSRP            ErrorCode = 6<<8 | 10
	CodeMissingLSPIdentifiers ErrorCode = 6<<8 | 11

	CodeMissingSetMember ErrorCode = 7 << 8
	CodeUnknownRequest   ErrorCode = 8 << 8
	CodeSecondSession    ErrorCode = 9<<8 | 1

	CodeWrongPFlag             ErrorCode = 10<<8 | 1
	CodeMissingSymbolicName    ErrorCode = 10<<8 | 8
	CodeMalformedObject        ErrorCode = 10<<8 | 11
	CodeBadBandwidth           ErrorCode = 10<<8 | 24
	CodeOldLabelWithoutReopt   ErrorCode = 10<<8 | 28
	CodeOldLabelLoose          ErrorCode = 10<<8 | 29
	CodeOldLabelForm           ErrorCode = 10<<8 | 30
	CodeMissingGMPLSCapability ErrorCode = 10<<8 | 31

	CodeGCOMemory           ErrorCode = 15<<8 | 1
	CodeGCOUnsupported      ErrorCode = 15<<8 | 2
	CodeReportNotAdvertised ErrorCode = 19<<8 | 5
	CodeReportUnusable      ErrorCode = 20<<8 | 1
	CodeUnsupportedSetup    ErrorCode = 21<<8 | 1

	CodeStartTLSLate     ErrorCode = 25<<8 | 1
	CodeStartTLSExpected ErrorCode = 25<<8 | 2
	CodeTLSRequired      ErrorCode = 25<<8 | 3
	CodeTLSUnavailable   ErrorCode = 25<<8 | 4
	CodeStartTLSExpired  ErrorCode = 25<<8 | 5

	CodeRWAMemory      ErrorCode = 27<<8 | 1
	CodeRWAUnsupported ErrorCode = 27<<8 | 2
	CodeRWAEncoding    ErrorCode = 27<<8 | 3

	CodeUnacceptableRequest   ErrorCode = 29<<8 | 1
	CodeUnacceptableBandwidth ErrorCode = 29<<8 | 2
	CodeUnacceptableLabelSet  ErrorCode = 29<<8 | 3
	CodeUnacceptableLabel     ErrorCode = 29<<8 | 4
)

// The drafts' errors, which collide with registered ones and with each other.
const (
	CodeDraftRWARefused     ErrorCode = 6<<8 | 3
	CodeDraftRWAUnsupported ErrorCode = 15<<8 | 1
	CodeDraftUnknownOF      ErrorCode = 14<<8 | 1
	CodeDraftUnsupportedOF  ErrorCode = 14<<8 | 2
	CodeDraftGCOMemory      ErrorCode = 14<<8 | 1
	CodeDraftGCOUnsupported ErrorCode = 14<<8 | 2
	CodeDraftGCOPolicy      ErrorCode = 14<<8 | 3
)

// NewErrorCode joins an Error-Type and an Error-value.
func NewErrorCode(typ, value uint8) ErrorCode { return ErrorCode(typ)<<8 | ErrorCode(value) }

// Type returns the Error-Type.
func (c ErrorCode) Type() uint8 { return uint8(c >> 8) }

// Value returns the Error-value.
func (c ErrorCode) Value() uint8 { return uint8(c) }

// String returns the numbers and their registered meaning, such as
// "6/1 (mandatory object missing: RP)".
func (c ErrorCode) String() string {
	s := fmt.Sprintf("%d/%d", c.Type(), c.Value())
	typ, value := errorTypeNames[c.Type()], errorValueNames[c]
	switch {
	case typ == "":
		return s
	case value == "":
		return s + " (" + typ + ")"
	}
	return s + " (" + typ + ": " + value + ")"
}

var errorTypeNames = map[uint8]string{
	1: "session establishment failed", 2: "capability not supported", 3: "unknown object", 4: "not supported",
	5: "policy violation", 6: "mandatory object missing", 7: "synchronized request missing", 8: "unknown request",
	9: "second session", 10: "invalid object", 11: "unknown EXRS subobject", 14: "draft OF or GCO error",
	15: "global concurrent optimization", 19: "invalid operation", 20: "state synchronization", 21: "path setup type",
	25: "StartTLS failed", 27: "RWA", 29: "path computation failed",
}

var errorValueNames = map[ErrorCode]string{
	CodeInvalidOpen: "invalid or missing Open", CodeOpenWaitExpired: "no Open in time", CodeNotNegotiable: "not negotiable",
	CodeNegotiable: "negotiable", CodeSecondOpenRefused: "second Open unacceptable", CodeProposalRefused: "proposal unacceptable",
	CodeKeepWaitExpired: "no Keepalive in time", CodeUnsupportedVersion: "version",
	CodeUnknownClass: "class", CodeUnknownType: "type",
	CodeUnsupportedClass: "object class", CodeUnsupportedType: "object type", CodeUnsupportedParameter: "parameter",
	CodeUnsupportedPerformance: "network performance constraint",
	CodeUnsupportedBandwidth:   "generalized bandwidth", CodeUnsupportedEndpointType: "endpoint type",
	CodeUnsupportedEndpointTLV: "endpoint TLV", CodeUnsupportedGranularity: "routing granularity",
	CodePolicyMetric: "computed metric", CodePolicyStrictPath: "strict path", CodePolicyOF: "objective function",
	CodePolicyOFDisclosure: "disclosing the objective function", CodePolicyGCO: "global concurrent optimization",
	CodeMissingRP: "RP", CodeMissingRRO: "RRO", CodeMissingEndPoints: "END-POINTS", CodeMissingLSP: "LSP",
	CodeMissingERO: "ERO", CodeMissingSRP: "SRP", CodeMissingLSPIdentifiers: "LSP-IDENTIFIERS",
	CodeWrongPFlag: "P flag", CodeMissingSymbolicName: "no symbolic name", CodeMalformedObject: "malformed",
	CodeBadBandwidth: "generalized bandwidth", CodeMissingGMPLSCapability: "no GMPLS-CAPABILITY",
	CodeGCOMemory: "out of memory", CodeGCOUnsupported: "not supported",
	CodeStartTLSLate: "too late", CodeTLSRequired: "TLS is required", CodeTLSUnavailable: "connect without TLS",
	CodeRWAMemory: "out of memory", CodeRWAUnsupported: "not supported", CodeRWAEncoding: "bad encoding",
}
