package pcep

// The WSON Processing hop attribute (RFC 7689 §4.2) tells one node what to do with the
// signal. It is a [RawTLV] in an ERO or IRO, and part of Raw in an RRO, so a fault in it
// never costs the rest of a route.

const (
	attributeProcessing  = 4 // a hop attributes TLV
	subTLVResourceBlock  = 1 // within it
	subfieldCapabilities = 4 // within a resource block (RFC 7581 §4)

	capabilityRegeneration = 1
	capabilityMonitoring   = 2
	regenerator3R          = 3

	// poolBlock is the resource block that stands for all of a node's regenerators.
	poolBlock = 1
)

// RegeneratorHop returns the subobject that has a node regenerate the signal, in each direction
// that the lightpath has. It follows the node or its interface, and any labels (RFC 7570 §2.3).
// It is a required WSON Processing attribute, for a 3R regenerator of resource block 1.
func RegeneratorHop() Subobject {
	const inputAndOutput, fixedPoint = 0xc0, 1
	return Subobject{Type: SubobjectHopAttributes, Required: true, TLVs: []TLV{&RawTLV{Type: attributeProcessing, Value: []byte{
		subTLVResourceBlock, 26, // the length counts these two bytes, and not the padding
		0, 0, 0, 8, 0, 0, 0, poolBlock, // a list of one block
		inputAndOutput, 0, 0, 0,
		0, subfieldCapabilities, 0, 8,
		0, 0, 0, capabilityRegeneration,
		regenerator3R<<5 | fixedPoint<<3, 0, 0, 0,
		0, 0,
	}}}}
}

// Processing sums up a subobject's WSON Processing attribute. It is zero if there is none.
type Processing struct {
	Regenerates bool // it names a 3R regenerator
	Unclear     bool // it may stand for one: it is malformed, or does not say what its resources do
	Other       bool // the subobject says something that [RegeneratorHop] does not
}

// Processing reads the WSON Processing attribute of a subobject from an ERO, IRO or RRO.
func (s *Subobject) Processing() (p Processing) {
	if s.Type != SubobjectHopAttributes {
		return p
	}
	tlvs := s.TLVs
	if len(s.Raw) > 0 {
		d := Decoder{cursor: cursor{buf: s.Raw, end: len(s.Raw)}}
		d.u16()
		tlvs = d.hopAttributes()
		if d.fault != nil {
			return Processing{Unclear: true, Other: true}
		}
	}
	for _, t := range tlvs {
		if raw, ok := t.(*RawTLV); ok && raw.Type == attributeProcessing {
			p.read(raw.Value)
			p.Other = p.Other || p.Unclear || len(tlvs) > 1
		}
	}
	return p
}

// read takes in the attribute's sub-TLVs.
func (p *Processing) read(value []byte) {
	c, blocks := cursor{buf: value, end: len(value)}, 0
	for c.more() {
		typ, size := c.u8(), int(c.u8())
		outer := c.enter(size - 2)
		if typ == subTLVResourceBlock {
			p.readBlock(&c)
			blocks++
		} else {
			p.Other = true
			c.rest()
		}
		c.leave(outer)
		c.take(min(-size&3, c.left())) // the last padding may be the TLV's own
	}
	p.Unclear = p.Unclear || blocks == 0 || c.fault != nil
}

// readBlock takes in a ResourceBlockInfo. Only the first identifier of its set counts (RFC 7689 §4.2.1).
func (p *Processing) readBlock(c *cursor) {
	c.u16()
	outer := c.enter(int(c.u16()) - headerSize)
	if c.u32() != poolBlock {
		p.Other = true
	}
	c.rest()
	c.leave(outer)
	c.u32() // the I, O and B bits
	described := false
	for c.more() {
		typ, value := c.u16(), c.padded(int(c.u16()))
		if typ == subfieldCapabilities && len(value) > 0 && !described {
			p.readCapabilities(value)
			described = true
		} else {
			p.Other = true
		}
	}
	p.Unclear = p.Unclear || !described
}

// readCapabilities takes in a processing capability list (RFC 7581 §4.4).
func (p *Processing) readCapabilities(list []byte) {
	c := cursor{buf: list, end: len(list)}
	for c.more() {
		switch id := uint16(c.u32()); {
		case id == capabilityMonitoring:
			p.Other = true
		case id == capabilityRegeneration && c.u32()>>29 == regenerator3R:
			p.Regenerates = true
		default:
			p.Unclear = true
		}
	}
}
