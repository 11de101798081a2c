package pcep

import (
	"cmp"
	"net/netip"
)

// RPFlags are the flags of an RP object. The RC and A bits are in [CodePoints].
type RPFlags uint32

// Registered RP flags.
const (
	RPPriority        RPFlags = 0x7 // a mask; 7 is highest and 0 unspecified
	RPReoptimize      RPFlags = 0x8
	RPBidirectional   RPFlags = 0x10
	RPLoose           RPFlags = 0x20
	RPVSPT            RPFlags = 0x40 // RFC 5441
	RPSupplyOF        RPFlags = 0x80 // RFC 5541 §3.3
	RPPathKey         RPFlags = 0x100
	RPReportOrder     RPFlags = 0x200 // D, RFC 5557 §5.3
	RPMakeBeforeBreak RPFlags = 0x400 // M, RFC 5557 §5.3
	RPP2MP            RPFlags = 0x1000

	RPGranularity      RPFlags = 0x18000 // a mask for the next three (RFC 8779 §2.2)
	RPGranularityNode  RPFlags = 0x8000
	RPGranularityLink  RPFlags = 0x10000
	RPGranularityLabel RPFlags = 0x18000
)

// The drafts' RP flags, each of which collides with a registered one.
const (
	RPDraftFailed          RPFlags = 0x40
	RPDraftMakeBeforeBreak RPFlags = 0x80
	RPDraftReportOrder     RPFlags = 0x100
	RPDraftSupplyOF        RPFlags = 0x200
)

// RP is the request parameters object (RFC 5440 §7.4). Its P flag must be set
// in a PCReq or PCRep, and clear elsewhere.
type RP struct {
	Header
	Flags RPFlags
	ID    uint32 // zero is invalid
	TLVs  []TLV
}

func (*RP) kind(*CodePoints) (Class, uint8) { return ClassRP, 1 }

func (o *RP) decode(d *Decoder) {
	v := d.take(8)
	o.Flags, o.ID, o.TLVs = RPFlags(be.Uint32(v)), be.Uint32(v[4:]), d.tlvList()
}

func (o *RP) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	return appendTLVs(be.AppendUint64(b, uint64(o.Flags)<<32|uint64(o.ID)), o.TLVs, cp)
}

// Natures of issue in a NO-PATH object.
const (
	NatureUnsatisfiable uint8 = 0
	NatureChainBroken   uint8 = 1

	// The GCO draft's NO-PATH has these flags where RFC 5440 has the nature.
	NatureDraftUnmet       uint8 = 0x80 // C
	NatureDraftNoSolution  uint8 = 0x40 // G
	NatureDraftNoMigration uint8 = 0x20 // M
)

// NoPath is the NO-PATH object (RFC 5440 §7.5).
type NoPath struct {
	Header
	Nature uint8
	Unmet  bool   // C: the constraints that could not be met follow
	Flags  uint16 // the other 15 bits
	TLVs   []TLV
}

func (*NoPath) kind(*CodePoints) (Class, uint8) { return ClassNoPath, 1 }

func (o *NoPath) decode(d *Decoder) {
	v := d.take(4)
	o.Nature, o.Unmet, o.Flags, o.TLVs = v[0], v[1]&0x80 != 0, be.Uint16(v[1:])&0x7fff, d.tlvList()
}

func (o *NoPath) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	flags := bit[uint16](o.Unmet, 0x8000) | o.Flags
	b, err := appendTLVs(append(b, o.Nature, byte(flags>>8), byte(flags), 0), o.TLVs, cp)
	return b, cmp.Or(err, fits("flags", o.Flags, 15))
}

// EndPoints is the END-POINTS object for two IPv4 or two IPv6 addresses (RFC 5440 §7.6).
type EndPoints struct {
	Header
	Source, Destination netip.Addr
}

func (o *EndPoints) kind(*CodePoints) (Class, uint8) {
	return ClassEndPoints, 1 + bit[uint8](o.Source.Is6(), 1)
}

func (o *EndPoints) decode(d *Decoder) {
	if d.objectType() == 2 {
		o.Source, o.Destination = d.addr(true), d.addr(true)
		return
	}
	v := d.take(8)
	o.Source, o.Destination = netip.AddrFrom4([4]byte(v)), netip.AddrFrom4([4]byte(v[4:]))
}

func (o *EndPoints) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	b, err := appendAddr(b, o.Source, o.Source.Is6())
	if err != nil {
		return nil, err
	}
	return appendAddr(b, o.Destination, o.Source.Is6())
}

// Bandwidth is the BANDWIDTH object (RFC 5440 §7.7).
type Bandwidth struct {
	Header
	Existing       bool // of the path being reoptimized, rather than the one wanted
	BytesPerSecond float32
}

func (o *Bandwidth) kind(*CodePoints) (Class, uint8) {
	return ClassBandwidth, 1 + bit[uint8](o.Existing, 1)
}

func (o *Bandwidth) decode(d *Decoder) { o.BytesPerSecond = d.f32() }

func (o *Bandwidth) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	return appendF32(b, o.BytesPerSecond), nil
}

// MetricType says what a METRIC object measures.
type MetricType uint8

// Metric types. Those from 4 to 7 describe a set (RFC 5541 §5).
const (
	MetricIGP            MetricType = 1
	MetricTE             MetricType = 2
	MetricHops           MetricType = 3
	MetricTotalBandwidth MetricType = 4
	MetricBusiestLink    MetricType = 5
	MetricTotalIGP       MetricType = 6
	MetricTotalTE        MetricType = 7
	MetricPathDelay      MetricType = 12 // in microseconds (RFC 8233 §3.1.1)
)

var metricNames = map[MetricType]string{
	1: "IGP", 2: "TE", 3: "hops", 4: "total bandwidth", 5: "load of the busiest link", 6: "total IGP", 7: "total TE", 12: "path delay",
}

// String returns the number and its meaning.
func (t MetricType) String() string { return named(uint8(t), metricNames[t]) }

// Metric is the METRIC object (RFC 5440 §7.8).
type Metric struct {
	Header
	Type     MetricType
	Bound    bool  // B: Value is a limit, rather than the metric to minimize
	Computed bool  // C: the reply must give the path's value
	Flags    uint8 // the other six bits, in place
	Value    float32
}

func (*Metric) kind(*CodePoints) (Class, uint8) { return ClassMetric, 1 }

func (o *Metric) decode(d *Decoder) {
	v := d.take(4)
	o.Bound, o.Computed, o.Flags, o.Type, o.Value = v[2]&1 != 0, v[2]&2 != 0, v[2]&^3, MetricType(v[3]), d.f32()
}

func (o *Metric) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	flags := o.Flags | bit[byte](o.Bound, 1) | bit[byte](o.Computed, 2)
	return appendF32(append(b, 0, 0, flags, byte(o.Type)), o.Value), nil
}

// LSPA is the LSP attributes object (RFC 5440 §7.11).
type LSPA struct {
	Header
	ExcludeAny, IncludeAny, IncludeAll uint32 // admin groups
	SetupPriority, HoldingPriority     uint8  // 0 is highest
	LocalProtection                    bool
	Flags                              uint8 // the other seven bits, in place
	TLVs                               []TLV
}

func (*LSPA) kind(*CodePoints) (Class, uint8) { return ClassLSPA, 1 }

func (o *LSPA) decode(d *Decoder) {
	o.ExcludeAny, o.IncludeAny, o.IncludeAll = d.u32(), d.u32(), d.u32()
	v := d.take(4)
	o.SetupPriority, o.HoldingPriority, o.LocalProtection, o.Flags = v[0], v[1], v[2]&1 != 0, v[2]&^1
	o.TLVs = d.tlvList()
}

func (o *LSPA) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	b = be.AppendUint32(be.AppendUint32(be.AppendUint32(b, o.ExcludeAny), o.IncludeAny), o.IncludeAll)
	b = append(b, o.SetupPriority, o.HoldingPriority, o.Flags|bit[byte](o.LocalProtection, 1), 0)
	return appendTLVs(b, o.TLVs, cp)
}

// LoadBalancing is the LOAD-BALANCING object (RFC 5440 §7.16).
type LoadBalancing struct {
	Header
	Flags             uint8
	MaxPaths          uint8
	MinBytesPerSecond float32 // on each path
}

func (*LoadBalancing) kind(*CodePoints) (Class, uint8) { return ClassLoadBalancing, 1 }

func (o *LoadBalancing) decode(d *Decoder) {
	v := d.take(4)
	o.Flags, o.MaxPaths, o.MinBytesPerSecond = v[2], v[3], d.f32()
}

func (o *LoadBalancing) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	return appendF32(append(b, 0, 0, o.Flags, o.MaxPaths), o.MinBytesPerSecond), nil
}

// OFCode identifies an objective function.
type OFCode uint16

// Objective functions (RFC 5541 §4). The first three are for one path, the others for a set.
const (
	OFMinCost           OFCode = 1 // MCP
	OFMinLoad           OFCode = 2 // MLP
	OFMaxResidual       OFCode = 3 // MBP
	OFMinTotalBandwidth OFCode = 4 // MBC
	OFMinBusiestLink    OFCode = 5 // MLL
	OFMinTotalCost      OFCode = 6 // MCC
)

var ofNames = map[OFCode]string{1: "MCP", 2: "MLP", 3: "MBP", 4: "MBC", 5: "MLL", 6: "MCC"}

// String returns the number and its acronym.
func (c OFCode) String() string { return named(uint16(c), ofNames[c]) }

// OF is the objective function object (RFC 5541 §3.1). With its P flag clear
// the function is only desired.
type OF struct {
	Header
	Draft bool // in class 18 rather than 21
	Code  OFCode
	TLVs  []TLV
}

func (o *OF) kind(*CodePoints) (Class, uint8) {
	if o.Draft {
		return ClassDraftOF, 1
	}
	return ClassOF, 1
}

func (o *OF) decode(d *Decoder) { o.Code, o.TLVs = OFCode(d.u32()>>16), d.tlvList() }

func (o *OF) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	return appendTLVs(be.AppendUint32(b, uint32(o.Code)<<16), o.TLVs, cp)
}
