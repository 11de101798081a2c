package pced

import (
	"bytes"
	"encoding/hex"
	"errors"
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"github.com/rwad/rwad/pcep"
)

var (
	v4, v6     = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8::1")
	local      = Scope{IntraArea: Role{Capable: true}}
	ospf, isis = Codec{}, Codec{IGP: ISIS}
)

// The required sub-TLVs, for v4 and local.
const ospfBase, isisBase = "00010008 00010000 c0000201 00020004 80000000 ", "0105 01c0000201 0203 800000 "

func unhex(text string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return b
}

func wrap(c Codec, subTLVs string) []byte {
	l := layouts[c.IGP]
	return l.appendTLV(nil, l.tlvType, unhex(subTLVs))
}

func full(area ...byte) Advertisement {
	return Advertisement{
		IPv4: v4, IPv6: v6, Scope: Scope{Role{true, false, 7}, Role{true, true, 1}, Role{true, false, 2}, Role{true, false, 3}},
		Domains: []Domain{{Area: area}}, Neighbors: []Domain{{AS: 64500}}, Capabilities: []Capability{GMPLS, TCPAO, 63},
		Unknown: []SubTLV{{7, []byte("chain")}, {200, []byte{1, 2, 3}}},
	}
}

var withObjectives = Advertisement{IPv4: v4, Scope: local, Objectives: []pcep.OFCode{1, 2, 0x8001}}

var vectors = []struct {
	codec Codec
	wire  string
	want  Advertisement
}{
	{ospf, "00060014" + ospfBase, Advertisement{IPv4: v4, Scope: local}},
	{isis, "050c" + isisBase, Advertisement{IPv4: v4, Scope: local}},
	{ospf, `00060064 00010008 00010000 c0000201 00010014 00020000 20010db8 00000000 00000000 00000001 00020004 f400e530
		00030008 00010000 00000001 00040008 00020000 0000fbf4 00050008 80004000 00000001
		00070005 63686169 6e000000 00c80003 01020300`, full(0, 0, 0, 1)},
	{isis, `0542 0105 01c0000201 0111 0220010db8000000000000000000000001 0203 f4e530 0304 01490001 0405 020000fbf4
		0508 8000400000000001 0705 636861696e c803 010203`, full(0x49, 0, 1)},
	{Codec{OSPF, DraftOFListType}, "00060020" + ospfBase + "00070006 00010002 80010000", withObjectives},
	{Codec{ISIS, DraftOFListType}, "0514" + isisBase + "0706 000100028001", withObjectives},
	{Codec{ISIS, 99}, "0514" + isisBase + "6306 000100028001", withObjectives},
}

func TestVectors(t *testing.T) {
	for i, c := range vectors {
		wire := unhex(c.wire)
		if got, err := c.codec.Append(nil, &c.want); err != nil || !bytes.Equal(got, wire) {
			t.Errorf("%d: encoded as %x, %v; want %x", i, got, err, wire)
		}
		if got, err := c.codec.Decode(wire); err != nil || !reflect.DeepEqual(got, &c.want) {
			t.Errorf("%d: decoded as %+v, %v; want %+v", i, got, err, c.want)
		}
		if igp, ok := Detect(wire); !ok || igp != c.codec.IGP {
			t.Errorf("%d: detected %v, %v", i, igp, ok)
		}
	}
}

func TestOnlyTheFirstOfARepeatCounts(t *testing.T) {
	c := Codec{ISIS, DraftOFListType}
	got, err := c.Decode(wrap(c, "0504 40000000 0702 0001"+isisBase+"0105 01c0000202 0203 400000 0504 80000000 0702 0002"))
	want := &Advertisement{IPv4: v4, Scope: local, Capabilities: []Capability{Bidirectional}, Objectives: []pcep.OFCode{1},
		Ignored: []SubTLV{{1, unhex("01c0000202")}, {2, unhex("400000")}, {5, unhex("80000000")}, {7, unhex("0002")}}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestWhatAReceiverIgnores(t *testing.T) {
	// Reserved fields, Rd and Sd without R and S, and preferences out of scope.
	got, err := ospf.Decode(wrap(ospf, "00010008 0001ffff c0000201 00020004 abff1fff"))
	if want := (&Advertisement{IPv4: v4, Scope: local}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestMalformed(t *testing.T) {
	for want, wire := range map[string][]byte{
		"byte 0: 1 bytes are too few":          {5},
		"byte 0: type 6, want 5":               {6, 0},
		"byte 14: 1 bytes follow":              append(wrap(isis, isisBase), 0),
		"PCE-ADDRESS is missing":               wrap(isis, "0203 800000"),
		"PATH-SCOPE is missing":                wrap(isis, "0105 01c0000201"),
		"byte 2: sub-TLV 1: an address of 4":   wrap(isis, "0105 02c0000201"),
		"address type 3":                       wrap(isis, "0101 03"),
		"too short":                            wrap(isis, "0300"),
		"an area address of 0 bytes":           wrap(isis, "0301 01"),
		"an AS number of 2 bytes":              wrap(isis, "0403 020001"),
		"domain type 3":                        wrap(isis, "0401 03"),
		"length 4, want 3":                     wrap(isis, "0204 80000000"),
		"byte 14: sub-TLV 5: length 1":         wrap(isis, isisBase+"0501 00"),
		"byte 14: length 9, but 1 bytes are l": wrap(isis, isisBase+"6309 00"),
	} {
		_, err := isis.Decode(wire)
		if _, ok := errors.AsType[*DecodeError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%x: got %v, want %q", wire, err, want)
		}
	}
}

func TestRulesForSenders(t *testing.T) {
	for want, spoil := range map[string]func(*Advertisement, *Codec){
		"an address is required": func(a *Advertisement, _ *Codec) { a.IPv4, a.IPv6 = netip.Addr{}, netip.Addr{} },
		"not an IPv4":            func(a *Advertisement, _ *Codec) { a.IPv4 = v6 },
		"preference is 8":        func(a *Advertisement, _ *Codec) { a.Scope.IntraArea.Preference = 8 },
		"not in the scope":       func(a *Advertisement, _ *Codec) { a.Scope.InterLayer.Capable = false },
		"must list no neighbors": func(a *Advertisement, _ *Codec) { a.Scope.InterAS.Default = true },
		"a neighbor area":        func(a *Advertisement, _ *Codec) { a.Scope.InterArea.Default = false },
		"a neighbor AS":          func(a *Advertisement, _ *Codec) { a.Neighbors = nil },
		"does not fit":           func(a *Advertisement, _ *Codec) { a.Capabilities[0] = 1 << 31 },
		"want at most 255":       func(a *Advertisement, _ *Codec) { a.Unknown[0].Value = make([]byte, 255) },
		"type 2 is not free":     func(a *Advertisement, _ *Codec) { a.Unknown[0].Type = 2 },
		"a type for the OF-List": func(a *Advertisement, _ *Codec) { a.Objectives = []pcep.OFCode{1} },
		"type 7 is not free":     func(_ *Advertisement, c *Codec) { c.OFListType = 7 },
		"has type 5":             func(_ *Advertisement, c *Codec) { c.OFListType = 5 },
		"an area id of 3 bytes":  func(_ *Advertisement, c *Codec) { c.IGP = OSPF },
	} {
		a, c := full(0x49, 0, 1), isis
		spoil(&a, &c)
		if b, err := c.Append(nil, &a); b != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %x, %v; want %q", b, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range vectors {
		f.Add(unhex(c.wire), c.codec.OFListType)
	}
	f.Fuzz(func(t *testing.T, wire []byte, ofList uint16) {
		igp, _ := Detect(wire)
		c := Codec{igp, ofList}
		first, err := c.Decode(wire)
		if err != nil || first.Validate() != nil || len(wire) > 65532 { // the last padding may not fit
			return
		}
		again, err := c.Append(nil, first)
		if err != nil {
			t.Fatal(err)
		}
		first.Ignored = nil
		if second, err := c.Decode(again); err != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("%+v became %+v, %v", first, second, err)
		}
	})
}
