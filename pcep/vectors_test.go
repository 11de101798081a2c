package pcep

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
)

func TestMessages(t *testing.T)   { testBothWays(t, messageVectors()) }
func TestObjects(t *testing.T)    { testBothWays(t, objectVectors()) }
func TestTLVs(t *testing.T)       { testBothWays(t, tlvVectors()) }
func TestSubobjects(t *testing.T) { testBothWays(t, subobjectVectors()) }

const (
	draftRequest = "2003002c 0212001c 00300010 00000001 fff10004 80000000 fff20004 00000002 0412000c c0000201 c0000202"
	rfcRequest   = "20030040 0212000c 00018010 00000001 0412000c c0000201 c0000202" +
		"2a120024 00000001 00080004 01000000 00090010 00000000 2002000c 24000000 24000027"
	pathReply = "20040038 0212000c 00018010 00000001" +
		"07100028 040c0000 c0000201 00000007 03080002 24000005 03088002 24000005 0108c000 02022000"
)

func messageVectors() []vector {
	rp := &RP{Header: process, Flags: RPBidirectional | RPGranularityLabel, ID: 1}
	ends := &EndPoints{Header: process, Source: addrA, Destination: addrB}
	return []vector{
		{"Open", unhex("2001001c 01100018 201e7801 00040004 00010002 002d0004 00000000"), message(MessageOpen,
			&Open{Version: 1, Keepalive: 30, DeadTimer: 120, SessionID: 1, TLVs: []TLV{&OFList{[]OFCode{OFMinCost, OFMinLoad}}, &GMPLSCapability{}}})},
		{"Keepalive", unhex("20020004"), message(MessageKeepalive)},
		{"flags", unhex("35020004"), &Message{Type: MessageKeepalive, Flags: 0x15}},
		{"PCReq of RFC 8780", unhex(rfcRequest), message(MessageRequest, rp, ends, &WA{Header: process, Explicit: true, TLVs: []TLV{
			&WavelengthSelection{Method: SelectFirstFit},
			&WavelengthRestriction{[]Restriction{{Labels: LabelSet{Action: IncludeRange, Labels: []Label{0x24000000, 0x24000027}}}}},
		}})},
		{"PCReq of the draft", unhex(draftRequest), message(MessageRequest,
			&RP{Header: process, Flags: 0x300000 | RPBidirectional, ID: 1, TLVs: []TLV{&LightpathParams{true}, &RWAObjective{2}}}, ends)},
		{"PCRep with a path", unhex(pathReply), message(MessageReply, rp, &ERO{Subobjects: []Subobject{
			UnnumberedHop(addrA, 7), LabelHop(0x24000005, false), LabelHop(0x24000005, true), AddrHop(addrB),
		}})},
		{"PCReq for a slot", unhex("20030044 0212000c 00018010 00000001 04520020 00000000 002b0014 02000002 00000000 00000000 6a00fff8 00040000" +
			"05320014 00040004 08000000 00060000 00060000"), slotRequest(rp)},
		{"PCRep with none", unhex("20040020 0212000c 00000000 00000001 03100010 00000000 00010004 00000100"), message(MessageReply,
			&RP{Header: process, ID: 1}, &NoPath{TLVs: []TLV{&NoPathVector{NoPathRWA}}})},
		{"PCNtf clears P", unhex("20050018 0210000c 00018010 00000001 0c100008 00000101"), NewNotification(EventPCCCancels, rp)},
		{"PCErr clears P", unhex("20060018 0210000c 00018010 00000001 0d100008 00000603"), NewError(CodeMissingEndPoints, nil, rp)},
		{"Close", unhex("2007000c 0f100008 00000003"), message(MessageClose, &Close{Reason: CloseMalformed})},
		{"PCRpt", unhex("200a0010 20100008 00000000 07100004"), message(MessageReport, &LSP{}, &ERO{})},
		{"StartTLS", unhex("200d0004"), message(MessageStartTLS)},
		{"unknown", unhex("20630007 010203"), &Message{Type: 99, Raw: []byte{1, 2, 3}}},
	}
}

func slotRequest(rp *RP) *Message {
	labels := &EndpointLabels{Action: IncludeRange, LabelType: GeneralizedLabel, Labels: []Label{0, 0, 0x6a00fff8, 0x00040000}}
	return message(MessageRequest, rp, &GeneralizedEndPoints{Header: process, TLVs: []TLV{labels}},
		&GeneralizedBandwidth{Header: process, SpecType: 8, Spec: []byte{0, 6, 0, 0}, Reverse: []byte{0, 6, 0, 0}})
}

func TestSlotsAreSpelledOut(t *testing.T) {
	m := slotRequest(&RP{ID: 1})
	m.Objects = append(m.Objects, &ERO{Subobjects: []Subobject{FlexLabelHop(0x6a00fee7_00030000, true), FlexLabelHop(0x6a000000_00020000, false)}})
	for _, want := range []string{
		"labels=[0x0000000000000000 0x6a00fff800040000 (n=-8, m=4, 193.05 THz, 50 GHz)]",
		"spec=00060000 (m=6, 75 GHz) reverse=00060000 (m=6, 75 GHz)",
		"label 0x6a00fee700030000 (n=-281, m=3, 191.34375 THz, 37.5 GHz) upstream\n",
		"label 0x6a00000000020000 (n=0, m=2, 193.1 THz, 25 GHz)",
	} {
		if !strings.Contains(m.String(), want) {
			t.Errorf("no %q in\n%v", want, m)
		}
	}
}

func objectVectors() []vector {
	v := func(name, wire string, o Object) vector {
		return vector{name, framed("2003", unhex(wire)), message(MessageRequest, o)}
	}
	tlvs := []TLV{&RawTLV{Type: 999, Value: []byte{0xab}}}
	const tlv = " 03e70001 ab000000"
	return []vector{
		v("OPEN", "01100010 231e7809"+tlv, &Open{Version: 1, Flags: 3, Keepalive: 30, DeadTimer: 120, SessionID: 9, TLVs: tlvs}),
		v("RP", "02120014 000006bd 01020304"+tlv, &RP{Header: process, ID: 0x01020304, TLVs: tlvs,
			Flags: 5 | RPReoptimize | RPBidirectional | RPLoose | RPSupplyOF | RPReportOrder | RPMakeBeforeBreak}),
		v("NO-PATH", "03100010 01800200"+tlv, &NoPath{Nature: NatureChainBroken, Unmet: true, Flags: 2, TLVs: tlvs}),
		v("END-POINTS IPv4", "0410000c c0000201 c0000202", &EndPoints{Source: addrA, Destination: addrB}),
		v("END-POINTS IPv6", "04200024"+hex6A+hex6B, &EndPoints{Source: addr6A, Destination: addr6B}),
		v("END-POINTS generalized", "04500010 00000001"+tlv, &GeneralizedEndPoints{Type: 1, TLVs: tlvs}),
		v("BANDWIDTH of 10 Gb/s", "05110008 4e9502f9", &Bandwidth{Header: Header{Ignored: true}, BytesPerSecond: 1.25e9}),
		v("BANDWIDTH existing", "05200008 503a43b7", &Bandwidth{Existing: true, BytesPerSecond: 12.5e9}),
		v("BANDWIDTH generalized", "05300010 00040000 08000000 00040000", &GeneralizedBandwidth{SpecType: 8, Spec: []byte{0, 4, 0, 0}}),
		v("BANDWIDTH generalized existing", "0540001c 00020001 06000000 01020000 03000000"+tlv,
			&GeneralizedBandwidth{Existing: true, SpecType: 6, Spec: []byte{1, 2}, Reverse: []byte{3}, TLVs: tlvs}),
		v("METRIC of 10 is a float", "0610000c 00000202 41200000", &Metric{Type: MetricTE, Computed: true, Value: 10}),
		v("METRIC bound", "0610000c 00008103 40400000", &Metric{Type: MetricHops, Bound: true, Flags: 0x80, Value: 3}),
		v("ERO", "07100004", &ERO{}),
		v("RRO", "08100004", &RRO{}),
		v("LSPA", "0910001c 00000001 00000002 00000004 07030300"+tlv,
			&LSPA{ExcludeAny: 1, IncludeAny: 2, IncludeAll: 4, SetupPriority: 7, HoldingPriority: 3, LocalProtection: true, Flags: 2, TLVs: tlvs}),
		v("IRO", "0a100004", &IRO{}),
		v("SVEC", "0b100010 00800005 00000001 00000002", &SVEC{Flags: 0x800000 | SVECLinkDiverse | SVECSRLGDiverse, IDs: []uint32{1, 2}}),
		v("NOTIFICATION", "0c100010 00050201"+tlv, &Notification{Flags: 5, Event: EventOverloaded, TLVs: tlvs}),
		v("PCEP-ERROR", "0d100010 00051b03"+tlv, &Error{Flags: 5, Code: CodeRWAEncoding, TLVs: tlvs}),
		v("LOAD-BALANCING", "0e10000c 00000104 41200000", &LoadBalancing{Flags: 1, MaxPaths: 4, MinBytesPerSecond: 10}),
		v("CLOSE", "0f100010 00000502"+tlv, &Close{Flags: 5, Reason: CloseDeadTimer, TLVs: tlvs}),
		v("XRO", "11100008 00008001", &XRO{Failed: true, Flags: 0x8000}),
		v("OF", "15120010 00030000"+tlv, &OF{Header: process, Code: OFMaxResidual, TLVs: tlvs}),
		v("OF of the draft", "12100008 00020000", &OF{Draft: true, Code: OFMinLoad}),
		v("GC", "18100010 01020304"+tlv, &GC{MaxHops: 1, MaxUtilization: 2, MinUtilization: 3, Overbooking: 4, TLVs: tlvs}),
		v("GC of the draft", "fa100008 02030401", &GC{Draft: true, MaxHops: 1, MaxUtilization: 2, MinUtilization: 3, Overbooking: 4}),
		v("GOF", "f8100010 00000003"+tlv, &GOF{ID: 3, TLVs: tlvs}),
		v("MSO", "f910000c 80000102 03040000", &MSO{Final: true, ID: 0x102, Sequence: 0x304}),
		v("LSP", "20100010 1234502b"+tlv, &LSP{ID: 0x12345, Flags: LSPDelegate | LSPSync | LSPAdminUp | LSPStateActive, TLVs: tlvs}),
		v("SRP", "21100014 00000001 00000009"+tlv, &SRP{Flags: 1, ID: 9, TLVs: tlvs}),
		v("VENDOR-INFORMATION", "2210000c 00007ed9 01020304", &Vendor{Enterprise: 32473, Data: []byte{1, 2, 3, 4}}),
		v("WA", "2a100010 00000003"+tlv, &WA{Explicit: true, Flags: 2, TLVs: tlvs}),
		v("unknown class", "63330008 01020304", &RawObject{Header: Header{true, true}, Class: 99, Type: 3, Body: []byte{1, 2, 3, 4},
			Err: &DecodeError{Err: ErrUnknownObject, Offset: 4, Class: 99, Detail: "no such class", Code: CodeUnknownClass}}),
		v("unknown type", "06f00004", &RawObject{Class: ClassMetric, Type: 15,
			Err: &DecodeError{Err: ErrUnknownObject, Offset: 4, Class: ClassMetric, Detail: "no object type 15", Code: CodeUnknownType}}),
	}
}

func tlvVectors() []vector {
	v := func(name, wire string, t TLV) vector {
		return vector{name, framed("2003", framed("1510", unhex("00010000"+wire))), message(MessageRequest, &OF{Code: 1, TLVs: []TLV{t}})}
	}
	return []vector{
		v("NO-PATH-VECTOR", "00010004 00000106", &NoPathVector{NoPathRWA | NoPathUnknownSource | NoPathUnknownDestination}),
		v("OVERLOADED-DURATION", "00020004 0000003c", &OverloadDuration{60}),
		v("REQ-MISSING", "00030004 00000007", &MissingRequest{7}),
		v("OF-List, padded", "00040006 00010002 00060000", &OFList{[]OFCode{1, 2, 6}}),
		v("Order", "00050008 00000002 00000001", &Order{Delete: 2, Setup: 1}),
		v("Wavelength Selection", "00080004 83000000", &WavelengthSelection{MayDiffer: true, Method: SelectLeastLoaded}),
		v("Wavelength Restriction, bitmap", "00090014 00000000 40280010 2200fff5 84101800 82000000", &WavelengthRestriction{[]Restriction{
			{Labels: LabelSet{Action: LabelBitmap, Labels: []Label{0x2200fff5}, Bits: 40, Bitmap: []uint32{0x84101800, 0x82000000}}},
		}}),
		v("Wavelength Restriction, links", "00090044 01020000 01000000 c0000201 01000000 c0000202 1002000c 24000001 24000003"+
			"00010000 02000000"+hex6A+"3002000c 24000000 24000009", &WavelengthRestriction{[]Restriction{
			{Range: true, Links: []LinkID{{Addr: addrA}, {Addr: addrB}}, Labels: LabelSet{Action: ExcludeList, Labels: []Label{0x24000001, 0x24000003}}},
			{Links: []LinkID{{Addr: addr6A}}, Labels: LabelSet{Action: ExcludeRange, Labels: []Label{0x24000000, 0x24000009}}},
		}}),
		v("Wavelength Allocation", "000a0018 00000001 03000000 c0000201 00000007 00010008 24000005", &WavelengthAllocation{
			Explicit: true, Link: LinkID{Addr: addrA, Unnumbered: true, Interface: 7}, Labels: LabelSet{Labels: []Label{0x24000005}},
		}),
		v("Optical Interface Class List", "000b0010 00000002 80000002 01020304 05060708",
			&InterfaceClasses{Input: true, Classes: []InterfaceClass{{Standard: true, Family: 2, Class: 0x0102030405060708}}}),
		v("Client Signal", "000c000c 00000003 0021002f 00400000", &ClientSignals{[]uint16{33, 47, 64}}),
		v("STATEFUL-PCE-CAPABILITY", "00100004 00000005", &StatefulCapability{5}),
		v("SYMBOLIC-PATH-NAME", "00110005 6c616d62 64000000", &SymbolicName{"lambd"}),
		v("IPV4-LSP-IDENTIFIERS", "00120010 c0000201 00030004 c0000201 c0000202", &LSPIdentifiers{addrA, 3, 4, addrA, addrB}),
		v("IPV6-LSP-IDENTIFIERS", "00130034"+hex6A+"00030004"+hex6A+hex6B, &LSPIdentifiers{addr6A, 3, 4, addr6A, addr6B}),
		v("LSP-ERROR-CODE", "00140004 00000008", &LSPErrorCode{8}),
		v("RSVP-ERROR-SPEC", "00150004 00040601", &RSVPErrorSpec{[]byte{0, 4, 6, 1}}),
		v("PATH-SETUP-TYPE", "001c0004 00000001", &PathSetupType{1}),
		v("IPV4-ADDRESS", "00270004 c0000201", &EndpointAddress{addrA}),
		v("IPV6-ADDRESS", "00280010"+hex6A, &EndpointAddress{addr6A}),
		v("UNNUMBERED-ENDPOINT", "00290008 c0000201 00000007", &UnnumberedEndpoint{addrA, 7}),
		v("LABEL-REQUEST", "002a0004 08970025", &LabelRequest{Encoding: 8, Switching: 151, GPID: 37}),
		v("LABEL-SET, loose and upstream", "002b000c 02014002 24000000 24000009",
			&EndpointLabels{Action: IncludeRange, Loose: true, Upstream: true, LabelType: GeneralizedLabel, Labels: []Label{0x24000000, 0x24000009}}),
		v("LABEL-SET, old", "002b0008 00008002 24000001", &EndpointLabels{Old: true, LabelType: GeneralizedLabel, Labels: []Label{0x24000001}}),
		v("PROTECTION-ATTRIBUTE", "002c0008 80080002 40010000", &Protection{0x80080002, 0x40010000}),
		v("GMPLS-CAPABILITY", "002d0004 00000001", &GMPLSCapability{1}),
		v("dialect", "fff00004 00000001", &Dialect{DialectDraft}),
		v("lightpath parameters", "fff10004 80000000", &LightpathParams{Different: true}),
		v("RWA objective", "fff20004 00000003", &RWAObjective{3}),
		v("backup channel", "fff30008 02000000 00000009", &BackupChannel{BackupDifferent, 9}),
		v("failure detail", "fff40004 00000006", &FailureDetail{FailureNoWavelength | FailureSearchLimit}),
		v("unknown", "ffe10003 01020300", &RawTLV{Type: 65505, Value: []byte{1, 2, 3}}),
		v("unknown and empty", "00000000", &RawTLV{}),
	}
}

func subobjectVectors() []vector {
	ero := func(name, wire string, s Subobject) vector {
		return vector{"ERO " + name, framed("2003", framed("0710", unhex(wire))), message(MessageRequest, &ERO{Subobjects: []Subobject{s}})}
	}
	iro := func(name, wire string, s Subobject) vector {
		return vector{"IRO " + name, framed("2003", framed("0a10", unhex(wire))), message(MessageRequest, &IRO{Subobjects: []Subobject{s}})}
	}
	rro := func(name, wire string, s Subobject) vector {
		return vector{"RRO " + name, framed("2003", framed("0810", unhex(wire))), message(MessageRequest, &RRO{Subobjects: []Subobject{s}})}
	}
	xro := func(name, wire string, s Subobject) vector {
		return vector{"XRO " + name, framed("2003", framed("1110", unhex("00000000"+wire))), message(MessageRequest, &XRO{Subobjects: []Subobject{s}})}
	}
	return []vector{
		ero("IPv4", "0108 c0000201 2000", AddrHop(addrA)),
		ero("IPv4, loose", "8108 c0000201 1800", Subobject{Type: SubobjectIPv4, Loose: true, Addr: addrA, PrefixLen: 24}),
		ero("IPv6", "0214"+hex6A+"8000", AddrHop(addr6A)),
		ero("label", "0308 0002 2200fff5", LabelHop(0x2200fff5, false)),
		ero("upstream label", "0308 8002 2200fff5", LabelHop(0x2200fff5, true)),
		ero("flexi-grid label", "030c 0002 6a00fff8 00040000", Subobject{Type: SubobjectLabel, CType: 2, Label: 0x6a00fff8, Raw: []byte{0, 4, 0, 0}}),
		ero("upstream flexi-grid label", "030c 8002 6a0001e1 00030000", FlexLabelHop(0x6a0001e1_00030000, true)),
		rro("flexi-grid label", "030c 0002 6a00fff8 00040000", FlexLabelHop(0x6a00fff8_00040000, false)),
		xro("flexi-grid label", "0a0c 0002 6a00fff8 00040000", Subobject{Type: SubobjectLabelFilter, CType: 2, Label: 0x6a00fff8, Raw: []byte{0, 4, 0, 0}}),
		ero("unnumbered", "040c 0000 c0000201 00000007", UnnumberedHop(addrA, 7)),
		ero("AS", "2004 fbf0", Subobject{Type: SubobjectAS, ID: 64496}),
		ero("wavelength allocation", "23200000 000a001c 00000001 03000000 c0000201 00000007 00010008 24000005",
			Subobject{Type: SubobjectHopAttributes, TLVs: []TLV{&WavelengthAllocation{
				Explicit: true, Link: LinkID{Addr: addrA, Unnumbered: true, Interface: 7}, Labels: LabelSet{Labels: []Label{0x24000005}},
			}}}),
		ero("regenerator", "23240001"+regenerator, RegeneratorHop()),
		ero("unknown hop attribute", "230c0001 00010005 aa000000",
			Subobject{Type: SubobjectHopAttributes, Required: true, TLVs: []TLV{&RawTLV{Type: 1, Value: []byte{0xaa}}}}),
		ero("unknown", "c008 0102 03040506", Subobject{Type: 64, Loose: true, Raw: []byte{1, 2, 3, 4, 5, 6}}),
		iro("label", "0a08 8002 24000005", Subobject{Type: SubobjectLabelFilter, Upstream: true, CType: 2, Label: 0x24000005}),
		iro("EXRS", "2114 0000 0108 c0000201 2001 a208 00000009 0002", Subobject{Type: SubobjectEXRS, Exclusions: []Subobject{
			{Type: SubobjectIPv4, Addr: addrA, PrefixLen: 32, Attribute: AttributeNode},
			{Type: SubobjectSRLG, Loose: true, ID: 9, Attribute: AttributeSRLG},
		}}),
		rro("IPv4", "0108 c0000201 2003", Subobject{Type: SubobjectIPv4, Addr: addrA, PrefixLen: 32, Flags: 3}),
		rro("IPv6", "0214"+hex6A+"8001", Subobject{Type: SubobjectIPv6, Addr: addr6A, PrefixLen: 128, Flags: 1}),
		rro("label", "0308 8102 24000005", Subobject{Type: SubobjectLabel, Upstream: true, Flags: 1, CType: 2, Label: 0x24000005}),
		rro("unnumbered", "040c 0200 c0000201 00000007", Subobject{Type: SubobjectUnnumbered, Flags: 2, Addr: addrA, ID: 7}),
		rro("type of eight bits", "8104 0102", Subobject{Type: 0x81, Raw: []byte{1, 2}}),
		xro("IPv4", "8108 c0000201 2001", Subobject{Type: SubobjectIPv4, Loose: true, Addr: addrA, PrefixLen: 32, Attribute: AttributeNode}),
		xro("IPv6", "0214"+hex6A+"8002", Subobject{Type: SubobjectIPv6, Addr: addr6A, PrefixLen: 128, Attribute: AttributeSRLG}),
		xro("unnumbered", "040c 0001 c0000201 00000007", Subobject{Type: SubobjectUnnumbered, Addr: addrA, ID: 7, Attribute: AttributeNode}),
		xro("label", "0a08 0002 24000005", Subobject{Type: SubobjectLabelFilter, CType: 2, Label: 0x24000005}),
		xro("AS", "2004 fbf0", Subobject{Type: SubobjectAS, ID: 64496}),
		xro("SRLG", "2208 01020304 0002", Subobject{Type: SubobjectSRLG, ID: 0x01020304, Attribute: AttributeSRLG}),
		xro("EXRS does not nest", "2104 0000", Subobject{Type: SubobjectEXRS, Raw: []byte{0, 0}}),
	}
}

func TestPlainHopsAgreeWithTheGeneralEncoder(t *testing.T) {
	random, detour := rand.New(rand.NewPCG(1, 2)), Subobject{Type: SubobjectAS}
	for range 1000 {
		route := make([]Subobject, random.IntN(8))
		for i := range route {
			route[i] = Subobject{
				Type: []SubobjectType{SubobjectIPv4, SubobjectLabel, SubobjectUnnumbered}[random.IntN(3)],
				Addr: netip.AddrFrom4([4]byte(be.AppendUint32(nil, random.Uint32()))), PrefixLen: uint8(32 - random.IntN(8)/7),
				ID: random.Uint32(), Label: Label(random.Uint32()), CType: uint8(random.Uint32()),
				Upstream: random.IntN(2) == 0, Loose: random.IntN(8) == 0,
			}
		}
		got, errGot := appendRoute(nil, route, explicit)
		want, errWant := appendRoute(nil, append([]Subobject{detour}, route...), explicit)
		if errGot != nil || errWant != nil || !bytes.Equal(got, want[4:]) {
			t.Fatalf("got %x, %v; want %x, %v", got, errGot, want, errWant)
		}
	}
}
