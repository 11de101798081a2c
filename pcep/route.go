package pcep

// ERO is the explicit route object (RFC 5440 §7.9).
type ERO struct {
	Header
	Subobjects []Subobject
}

func (*ERO) kind(*CodePoints) (Class, uint8) { return ClassERO, 1 }
func (o *ERO) decode(d *Decoder)             { o.Subobjects = d.route(explicit, &d.subobjects) }

func (o *ERO) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	return appendRoute(b, o.Subobjects, explicit)
}

// RRO is the reported route object (RFC 5440 §7.10).
type RRO struct {
	Header
	Subobjects []Subobject
}

func (*RRO) kind(*CodePoints) (Class, uint8) { return ClassRRO, 1 }
func (o *RRO) decode(d *Decoder)             { o.Subobjects = d.route(recorded, &d.subobjects) }

func (o *RRO) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	return appendRoute(b, o.Subobjects, recorded)
}

// IRO is the include route object (RFC 5440 §7.12, RFC 7896).
type IRO struct {
	Header
	Subobjects []Subobject
}

func (*IRO) kind(*CodePoints) (Class, uint8) { return ClassIRO, 1 }
func (o *IRO) decode(d *Decoder)             { o.Subobjects = d.route(explicit, &d.subobjects) }

func (o *IRO) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	return appendRoute(b, o.Subobjects, explicit)
}

// XRO is the exclude route object (RFC 5521 §2.1).
type XRO struct {
	Header
	Failed     bool   // F: the path being replaced has failed
	Flags      uint16 // the other 15 bits, in place
	Subobjects []Subobject
}

func (*XRO) kind(*CodePoints) (Class, uint8) { return ClassXRO, 1 }

func (o *XRO) decode(d *Decoder) {
	v := uint16(d.u32())
	o.Failed, o.Flags, o.Subobjects = v&1 != 0, v&^1, d.route(excluded, &d.subobjects)
}

func (o *XRO) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	return appendRoute(be.AppendUint32(b, uint32(o.Flags)|bit[uint32](o.Failed, 1)), o.Subobjects, excluded)
}
