package pcep

import (
	"errors"
	"fmt"
)

// A TLV is a pointer to one of this package's TLV types (RFC 5440 §7.1). A
// [RawTLV] carries any other.
type TLV interface {
	tlvType(cp *CodePoints) uint16
	appendValue(b []byte) ([]byte, error)
	decode(d *Decoder)
}

const (
	tlvNoPathVector          = 1
	tlvOverloadDuration      = 2
	tlvMissingRequest        = 3
	tlvOFList                = 4
	tlvOrder                 = 5
	tlvWavelengthSelection   = 8
	tlvWavelengthRestriction = 9
	tlvWavelengthAllocation  = 10
	tlvInterfaceClasses      = 11
	tlvClientSignals         = 12
	tlvStatefulCapability    = 16
	tlvSymbolicName          = 17
	tlvLSPIdentifiers4       = 18
	tlvLSPIdentifiers6       = 19
	tlvLSPErrorCode          = 20
	tlvRSVPErrorSpec         = 21
	tlvPathSetupType         = 28
	tlvAddress4              = 39
	tlvAddress6              = 40
	tlvUnnumberedEndpoint    = 41
	tlvLabelRequest          = 42
	tlvEndpointLabels        = 43
	tlvProtection            = 44
	tlvGMPLSCapability       = 45
)

var rareTLVs = map[uint16]func() TLV{
	tlvOverloadDuration:      func() TLV { return new(OverloadDuration) },
	tlvMissingRequest:        func() TLV { return new(MissingRequest) },
	tlvOFList:                func() TLV { return new(OFList) },
	tlvOrder:                 func() TLV { return new(Order) },
	tlvWavelengthRestriction: func() TLV { return new(WavelengthRestriction) },
	tlvWavelengthAllocation:  func() TLV { return new(WavelengthAllocation) },
	tlvInterfaceClasses:      func() TLV { return new(InterfaceClasses) },
	tlvClientSignals:         func() TLV { return new(ClientSignals) },
	tlvStatefulCapability:    func() TLV { return new(StatefulCapability) },
	tlvSymbolicName:          func() TLV { return new(SymbolicName) },
	tlvLSPIdentifiers4:       func() TLV { return new(LSPIdentifiers) },
	tlvLSPIdentifiers6:       func() TLV { return new(LSPIdentifiers) },
	tlvLSPErrorCode:          func() TLV { return new(LSPErrorCode) },
	tlvRSVPErrorSpec:         func() TLV { return new(RSVPErrorSpec) },
	tlvPathSetupType:         func() TLV { return new(PathSetupType) },
	tlvAddress4:              func() TLV { return new(EndpointAddress) },
	tlvAddress6:              func() TLV { return new(EndpointAddress) },
	tlvUnnumberedEndpoint:    func() TLV { return new(UnnumberedEndpoint) },
	tlvLabelRequest:          func() TLV { return new(LabelRequest) },
	tlvEndpointLabels:        func() TLV { return new(EndpointLabels) },
	tlvProtection:            func() TLV { return new(Protection) },
	tlvGMPLSCapability:       func() TLV { return new(GMPLSCapability) },
}

// newTLV returns an empty TLV to decode into, or nil if the type is unknown.
func (d *Decoder) newTLV(typ uint16, cp *CodePoints) TLV {
	switch typ {
	case tlvNoPathVector:
		return d.vectors.next()
	case tlvWavelengthSelection:
		return d.selections.next()
	case cp.TLVLightpathParams:
		return d.params.next()
	case cp.TLVDialect:
		return new(Dialect)
	case cp.TLVRWAObjective:
		return d.objectives.next()
	case cp.TLVBackupChannel:
		return new(BackupChannel)
	case cp.TLVFailureDetail:
		return new(FailureDetail)
	}
	if create := rareTLVs[typ]; create != nil {
		return create()
	}
	return nil
}

// tlvType returns the type of the TLV whose value the cursor is at the start of.
func (d *Decoder) tlvType() uint16 { return be.Uint16(d.buf[d.pos-headerSize:]) }

// tlvList reads TLVs up to the cursor's end.
func (d *Decoder) tlvList() []TLV {
	first := len(d.tlvs)
	for d.more() {
		head := d.u32()
		typ, size := uint16(head>>16), int(head&0xffff)
		t := d.newTLV(typ, d.CodePoints.orDefault())
		if t == nil {
			t = &RawTLV{Type: typ}
		}
		outer := d.enter(size)
		t.decode(d)
		d.leave(outer)
		if size%4 != 0 {
			d.take(-size & 3)
		}
		d.within("TLV", int(typ))
		d.tlvs = append(d.tlvs, t)
	}
	return since(d.tlvs, first)
}

func appendTLVs(b []byte, tlvs []TLV, cp *CodePoints) ([]byte, error) {
	for _, t := range tlvs {
		var err error
		b, err = appendTLV(b, t, cp, 0)
		if err != nil {
			return nil, err
		}
	}
	return b, nil
}

// appendTLV appends t with a length field of its value's length plus extra.
func appendTLV(b []byte, t TLV, cp *CodePoints, extra int) ([]byte, error) {
	if t == nil {
		return nil, errors.New("TLV is nil")
	}
	start := len(b)
	b, err := t.appendValue(be.AppendUint32(b, uint32(t.tlvType(cp))<<16))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", typeName(t), err)
	}
	// A value too long for this field also overflows its message, which Append refuses.
	be.PutUint16(b[start+2:], uint16(len(b)-start-headerSize+extra))
	return pad(b, start), nil
}

// A RawTLV is a TLV of unknown type.
type RawTLV struct {
	Type  uint16
	Value []byte // without padding
}

func (t *RawTLV) tlvType(*CodePoints) uint16           { return t.Type }
func (t *RawTLV) decode(d *Decoder)                    { t.Value = d.rest() }
func (t *RawTLV) appendValue(b []byte) ([]byte, error) { return append(b, t.Value...), nil }
