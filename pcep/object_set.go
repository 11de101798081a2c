package pcep

// SVECFlags are the 24 flags of an SVEC object. The C bit is in [CodePoints].
type SVECFlags uint32

// Kinds of diversity.
const (
	SVECLinkDiverse SVECFlags = 0x1
	SVECNodeDiverse SVECFlags = 0x2
	SVECSRLGDiverse SVECFlags = 0x4
)

// SVEC is the synchronization vector object (RFC 5440 §7.13).
type SVEC struct {
	Header
	Flags SVECFlags
	IDs   []uint32
}

func (*SVEC) kind(*CodePoints) (Class, uint8) { return ClassSVEC, 1 }

func (o *SVEC) decode(d *Decoder) {
	o.Flags = SVECFlags(d.u32() & 0xffffff)
	o.IDs = words[uint32](d)
}

func (o *SVEC) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	return appendWords(be.AppendUint32(b, uint32(o.Flags)), o.IDs), fits("flags", o.Flags, 24)
}

// words reads 32-bit values up to the cursor's end.
func words[T ~uint32](d *Decoder) []T {
	var list []T
	for d.more() {
		list = append(list, T(d.u32()))
	}
	return list
}

func appendWords[T ~uint32](b []byte, list []T) []byte {
	for _, v := range list {
		b = be.AppendUint32(b, uint32(v))
	}
	return b
}

// GC is the global constraints object (RFC 5557 §5.5).
type GC struct {
	Header
	Draft          bool // in the GCO draft's field order, under [CodePoints.ClassDraftGC]
	MaxHops        uint8
	MaxUtilization uint8 // percent
	MinUtilization uint8 // percent
	Overbooking    uint8 // percent
	TLVs           []TLV
}

func (o *GC) kind(cp *CodePoints) (Class, uint8) {
	if o.Draft {
		return cp.ClassDraftGC, 1
	}
	return ClassGC, 1
}

func (o *GC) fields() [4]*uint8 {
	if o.Draft {
		return [4]*uint8{&o.MaxUtilization, &o.MinUtilization, &o.Overbooking, &o.MaxHops}
	}
	return [4]*uint8{&o.MaxHops, &o.MaxUtilization, &o.MinUtilization, &o.Overbooking}
}

func (o *GC) decode(d *Decoder) {
	for _, f := range o.fields() {
		*f = d.u8()
	}
	o.TLVs = d.tlvList()
}

func (o *GC) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	for _, f := range o.fields() {
		b = append(b, *f)
	}
	return appendTLVs(b, o.TLVs, cp)
}

// GOF is the global objective function object of the GCO draft (§5.2).
type GOF struct {
	Header
	ID   uint16 // 1 least total cost, 2 most residual bandwidth, 3 least load on the busiest link
	TLVs []TLV
}

func (*GOF) kind(cp *CodePoints) (Class, uint8) { return cp.ClassGOF, 1 }
func (o *GOF) decode(d *Decoder)                { o.ID, o.TLVs = uint16(d.u32()), d.tlvList() }

func (o *GOF) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	return appendTLVs(be.AppendUint32(b, uint32(o.ID)), o.TLVs, cp)
}

// MSO is the multi-session object of the GCO draft, which ties the parts of a
// long request together. It precedes the SVECs.
type MSO struct {
	Header
	Final    bool
	ID       uint16
	Sequence uint16
}

func (*MSO) kind(cp *CodePoints) (Class, uint8) { return cp.ClassMSO, 1 }

func (o *MSO) decode(d *Decoder) {
	o.Final, o.ID, o.Sequence = d.u16()&0x8000 != 0, d.u16(), uint16(d.u32()>>16)
}

func (o *MSO) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	b = be.AppendUint32(b, bit[uint32](o.Final, 1<<31)|uint32(o.ID))
	return be.AppendUint32(b, uint32(o.Sequence)<<16), nil
}
