package pced

import (
	"encoding/binary"
	"fmt"
	"math"
)

// An IGP is a routing protocol that carries the TLV.
type IGP uint8

// The two forms of the TLV.
const (
	OSPF IGP = iota
	ISIS
)

// String returns "OSPF" or "IS-IS".
func (p IGP) String() string {
	switch p {
	case OSPF:
		return "OSPF"
	case ISIS:
		return "IS-IS"
	}
	return fmt.Sprint("IGP ", uint8(p))
}

// DraftOFListType is the sub-TLV type that draft-leroux-pce-of-00 suggests for
// its OF-List. RFC 9353 has since given it to KEY-CHAIN-NAME.
const DraftOFListType = 7

// A Codec reads and writes one form of the TLV. The zero value is for OSPF, with no OF-List.
type Codec struct {
	IGP IGP
	// OFListType, if not zero, is the sub-TLV type of the draft's OF-List: 7 or
	// above. At [DraftOFListType] it takes the place of the key chain name.
	OFListType uint16
}

const (
	typeAddress = iota + 1
	typeScope
	typeDomain
	typeNeighbor
	typeCapabilities

	familyIPv4, familyIPv6 = 1, 2
	domainArea, domainAS   = 1, 2
)

var be = binary.BigEndian

// A layout is all that differs between the two forms.
type layout struct {
	tlvType          uint16
	field            int // bytes in a type, a length, a kind of address or domain, and the scope's flags
	align            int // of a TLV, and of what follows a kind
	maxField         int
	minArea, maxArea int
}

var layouts = [...]layout{
	OSPF: {tlvType: 6, field: 2, align: 4, maxField: math.MaxUint16, minArea: 4, maxArea: 4},
	ISIS: {tlvType: 5, field: 1, align: 1, maxField: math.MaxUint8, minArea: 1, maxArea: 13},
}

func (c Codec) layout() (layout, error) {
	if int(c.IGP) >= len(layouts) {
		return layout{}, fmt.Errorf("pced: unknown %v", c.IGP)
	}
	l := layouts[c.IGP]
	if t := int(c.OFListType); t != 0 && (t < DraftOFListType || t > l.maxField) {
		return l, fmt.Errorf("pced: the OF-List has type %d, want %d to %d", t, DraftOFListType, l.maxField)
	}
	return l, nil
}

func (c Codec) isOFList(typ uint16) bool { return typ != 0 && typ == c.OFListType }
func (c Codec) known(typ uint16) bool {
	return typ >= typeAddress && typ <= typeCapabilities || c.isOFList(typ)
}

func (l layout) padding(n int) int { return -n & (l.align - 1) }

func (l layout) readField(b []byte) uint16 {
	if l.field == 1 {
		return uint16(b[0])
	}
	return be.Uint16(b)
}

func (l layout) appendField(b []byte, v uint16) []byte {
	if l.field == 1 {
		return append(b, byte(v))
	}
	return be.AppendUint16(b, v)
}

func (l layout) checkArea(area []byte) error {
	switch n := len(area); {
	case n >= l.minArea && n <= l.maxArea:
		return nil
	case l.minArea == l.maxArea:
		return fmt.Errorf("an area id of %d bytes, want %d", n, l.maxArea)
	default:
		return fmt.Errorf("an area address of %d bytes, want %d to %d", n, l.minArea, l.maxArea)
	}
}
