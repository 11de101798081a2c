package pce

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/pcep"
)

func lambdas(channels ...int) (labels []pcep.Label) {
	for _, c := range channels {
		labels = append(labels, 0x24000000|pcep.Label(uint16(c)))
	}
	return labels
}

func endAt(name byte) pcep.TLV { return &pcep.EndpointAddress{Addr: router(name)} }

func generalized(tlvs ...pcep.TLV) pcep.Object {
	return &pcep.GeneralizedEndPoints{Header: must, TLVs: tlvs}
}

// fromA is END-POINTS from A, with restrictions, to C.
func fromA(tlvs ...pcep.TLV) pcep.Object {
	return generalized(slices.Concat([]pcep.TLV{endAt('A')}, tlvs, []pcep.TLV{endAt('C')})...)
}

// endSet is a LABEL-SET TLV with some of the flags "LOU".
func endSet(flags string, action pcep.LabelAction, channels ...int) *pcep.EndpointLabels {
	has := func(flag string) bool { return strings.Contains(flags, flag) }
	return &pcep.EndpointLabels{
		Action: action, Loose: has("L"), Old: has("O"), Upstream: has("U"),
		LabelType: pcep.GeneralizedLabel, Labels: lambdas(channels...),
	}
}

func labelFilter(channel int) pcep.Subobject {
	s := label(channel)
	s.Type = pcep.SubobjectLabelFilter
	return s
}

func tokenBucket(gbps float32) []byte {
	spec := make([]byte, 32)
	spec[8] = 127
	binary.BigEndian.PutUint32(spec[20:], math.Float32bits(gbps*1e9/8))
	return spec
}

func tspec(typ uint8, spec, reverse []byte) pcep.Object {
	return &pcep.GeneralizedBandwidth{Header: must, SpecType: typ, Spec: spec, Reverse: reverse}
}

func protected(word uint32) pcep.Object {
	return &pcep.LSPA{Header: must, TLVs: []pcep.TLV{&pcep.Protection{EndToEnd: word}}}
}

// exchangeAll runs exchanges as a GMPLS peer, inline and through the pool.
func exchangeAll(t *testing.T, list ...exchange) {
	t.Helper()
	network := square()
	for _, steps := range []int{inlineSteps, 1} {
		server := newServer(network)
		server.inlineSteps = steps
		client := dial(t, server, &pcep.GMPLSCapability{})
		for _, e := range list {
			if got := summary(t, network, do(t, client, pcreq(e.request(client.NextID())...))[0]); got != e.want {
				t.Errorf("%s: got %q, want %q", e.name, got, e.want)
			}
		}
	}
}

func TestGMPLSCapability(t *testing.T) {
	network := square()
	client := dial(t, newServer(network))
	for _, e := range []exchange{
		raw("ends", "error 10/31", 0, fromA()),
		ask("bandwidth", "error 10/31", 0, optional(tspec(2, tokenBucket(1), nil))),
		ask("protection", "error 10/31", 0, protected(0)),
		ask("WA needs none", byB, 0, explicitWA()),
	} {
		if got := summary(t, network, do(t, client, pcreq(e.request(client.NextID())...))[0]); got != e.want {
			t.Errorf("%s: got %q, want %q", e.name, got, e.want)
		}
	}
}

func TestGeneralizedEndPoints(t *testing.T) {
	unnumbered := func(name byte, n uint32) pcep.TLV {
		return &pcep.UnnumberedEndpoint{Router: router(name), Interface: n}
	}
	exchangeAll(t,
		raw("addresses", byB, 0, fromA()),
		raw("mixed", byB, 0, generalized(unnumbered('A', 1), &pcep.EndpointAddress{Addr: ip("2001:db8::3")})),
		raw("unknown", "no-path vector=0x6", 0, generalized(unnumbered('A', 9), endAt('X'))),
		raw("one end", "error 10/11", 0, generalized(endAt('A'))),
		raw("three ends", "error 10/11", 0, fromA(endAt('B'))),
		raw("a restriction first", "error 10/11", 0, generalized(endSet("", 0, 1), endAt('A'), endAt('C'))),
		raw("multipoint", "error 4/7", 0, &pcep.GeneralizedEndPoints{Header: must, Type: 1}),
		raw("unknown TLV", "error 4/8", 0, fromA(&pcep.RawTLV{Type: 60000})),
		raw("lambda", byB, 0, fromA(&pcep.LabelRequest{Encoding: 8, Switching: 151})),
		raw("packets", "error 4/8", 0, fromA(&pcep.LabelRequest{Encoding: 1, Switching: 1})),
		raw("wavelength restriction", "A 3 B 3 C", 0, fromA(restriction(pcep.IncludeList, []int{3}))),
		raw("bad wavelength restriction", "error 27/3", 0, fromA(&pcep.RawTLV{Type: 9, Value: []byte{7, 0, 0, 0}})),
	)
}

func TestEndpointLabelSets(t *testing.T) {
	open := endSet("", pcep.IncludeRange, 3, 3)
	open.Labels[1] = 0
	coarse := endSet("", pcep.ExcludeList)
	coarse.Labels = []pcep.Label{0x22000001}
	exchangeAll(t,
		raw("one label", "A 3 B 3 C", 0, fromA(endSet("", pcep.IncludeList, 3))),
		raw("at the destination", "A 1 D 1 C", 0, generalized(endAt('A'), endAt('C'), endSet("", pcep.IncludeList, 1))),
		raw("sets add up", "A 3 B 3 C", 0, fromA(endSet("", pcep.IncludeList, 0), endSet("", pcep.IncludeRange, 2, 9), endSet("", pcep.ExcludeList, 2))),
		raw("excluded range", byD, 0, fromA(endSet("", pcep.ExcludeRange, 1, 3))),
		raw("open range", "A 3 B 3 C", 0, fromA(open)),
		raw("upstream", "A 2/3 B 2/3 C", duplex, fromA(endSet("U", pcep.IncludeList, 3))),
		raw("upstream, one way", "error 29/3", 0, fromA(endSet("U", pcep.IncludeList, 3))),
		raw("another spacing", "error 29/3", 0, fromA(coarse)),
		raw("label not to be had", "no-path vector=0x10100", 0, fromA(endSet("", pcep.IncludeList, 9))),
		raw("range not to be had", "no-path vector=0x20100", 0, fromA(endSet("", pcep.IncludeRange, -5, -1))),
		raw("loose, in order", "A 3 B 3 C", 0, fromA(endSet("L", pcep.IncludeList, 0, 3, 2))),
		raw("loose, upstream", "A 2/3 B 2/3 C", duplex, fromA(endSet("LU", pcep.IncludeList, 3))),
		raw("loose, not to be had", byB, 0, fromA(endSet("L", pcep.IncludeList, 0))),
		raw("old frees nothing", byB, pcep.RPReoptimize, fromA(endSet("O", pcep.IncludeList, 0))),
		raw("old without R", "error 10/28", 0, fromA(endSet("O", pcep.IncludeList, 0))),
		raw("old and loose", "error 10/29", pcep.RPReoptimize, fromA(endSet("OL", pcep.IncludeList, 0))),
		raw("two old", "error 10/30", pcep.RPReoptimize, fromA(endSet("O", pcep.IncludeList, 0, 1))),
	)
}

func TestGeneralizedBandwidth(t *testing.T) {
	exchangeAll(t,
		ask("fits", byB, 0, tspec(2, tokenBucket(100), nil)),
		ask("too much", "no-path vector=0x4000", 0, tspec(2, tokenBucket(200), nil)),
		ask("too much back", "no-path vector=0x4000", duplex, tspec(2, tokenBucket(1), tokenBucket(200))),
		ask("back, one way", "error 10/24", 0, tspec(2, tokenBucket(1), tokenBucket(1))),
		ask("empty", "error 10/24", 0, tspec(2, nil, nil)),
		ask("short", "error 10/24", 0, tspec(2, make([]byte, 8), nil)),
		ask("flexible grid", "error 29/2", 0, tspec(8, []byte{0, 4, 0, 0}, nil)),
		ask("optional", byB+" ignored=GeneralizedBandwidth", 0, optional(tspec(8, []byte{0, 4, 0, 0}, nil))),
	)
}

func TestProtectionAttribute(t *testing.T) {
	exchangeAll(t,
		ask("unprotected links will do", byB, 0, protected(0x12)),
		ask("1+1", "error 10/25", 0, protected(0x10<<16)),
		ask("secondary", "error 10/26", 0, protected(1<<31)),
		ask("protected links", "error 10/27", 0, protected(0x10)),
	)
}

func TestLabelSubobjects(t *testing.T) {
	exchangeAll(t,
		ask("one of several", byB, 0, iro(port('A', 1), labelFilter(1), labelFilter(2), labelFilter(3))),
		ask("each direction", "A 3/1 B 3/1 C", duplex, iro(port('A', 1), labelFilter(3), upstream(labelFilter(1)))),
		ask("taken", "no-path vector=0x40100", 0, iro(port('A', 1), labelFilter(0))),
		ask("no labels are assigned", "no-path vector=0x40000 detail=1", routeOnly, iro(port('A', 1), labelFilter(2))),
		ask("included on a node", "error 10/11", 0, iro(node('B'), labelFilter(2))),
		ask("excluded, and the link is not", "A 3 B 3 C", 0, xro(port('A', 1), labelFilter(2))),
		ask("excluded by the far end", byD, 0, xro(port('B', 1), labelFilter(2), labelFilter(3))),
		ask("excluded upstream", "A 2/3 B 2/3 C", duplex, xro(port('A', 1), upstream(labelFilter(1)))),
		ask("and then a node", byD, 0, xro(port('A', 1), labelFilter(2), notB)),
		ask("better avoided", "A 3 B 3 C", 0, xro(port('A', 1), loose(labelFilter(2)))),
		ask("not to be avoided on the route", byB, 0, xro(port('A', 1), loose(labelFilter(2)), loose(labelFilter(3)))),
		ask("excluded on a node", "error 10/11", 0, xro(node('B'), labelFilter(2))),
		ask("excluded on nothing", "error 10/11", 0, xro(labelFilter(2))),
		ask("in an EXRS", "error 11/10", 0, iro(exrs(port('A', 1), labelFilter(2)))),
	)
}

func TestSignalCompatibility(t *testing.T) {
	signals := pcep.Subobject{Type: 9, Raw: []byte{0, 0, 0, 0, 0, 1, 0, 33, 0, 0}}
	exchangeAll(t,
		raw("client signal", "error 4/8", 0, fromA(&pcep.ClientSignals{GPIDs: []uint16{33}})),
		raw("interface class", "error 4/8", 0, fromA(&pcep.InterfaceClasses{Input: true})),
		ask("in WA", "error 4/4", 0, explicitWA(&pcep.ClientSignals{})),
		ask("included", "error 4/4", 0, iro(signals)),
		ask("excluded", "error 4/4", 0, xro(signals)),
		ask("better avoided", byB, 0, xro(loose(signals))),
		ask("optional", byB+" ignored=XRO", 0, optional(xro(signals))),
	)
}

func TestGranularity(t *testing.T) {
	const nodes, links, labels = pcep.RPGranularityNode, pcep.RPGranularityLink, pcep.RPGranularityLabel
	client := dial(t, newServer(square()), &pcep.GMPLSCapability{})
	for _, c := range []struct {
		exchange
		granted pcep.RPFlags
	}{
		{ask("unspecified", "[4 3 4 3 1]", 0), 0},
		{ask("node", "[1 1 1]", nodes), nodes},
		{ask("link", "[4 4 1]", links), links},
		{ask("label", "[4 3 4 3 1]", labels), labels},
		{ask("node, yet with wavelengths", "[4 3 4 3 1]", nodes|both), 0},
		{ask("link, yet with WA", "[4 3 4 3 1]", links, explicitWA()), 0},
		{ask("label, yet with sets", "[4 35 4 35 1]", labels, &pcep.WA{Header: must}), 0},
	} {
		r := do(t, client, pcreq(c.request(client.NextID())...))[0]
		var types []int
		for _, s := range pcep.Find[*pcep.ERO](r.Message.Objects).Subobjects {
			types = append(types, int(s.Type))
		}
		if got := r.Response.RP.Flags & pcep.RPGranularity; got != c.granted || fmt.Sprint(types) != c.want {
			t.Errorf("%s: granularity %#x with %v, want %#x with %s", c.name, uint32(got), types, uint32(c.granted), c.want)
		}
	}
}

func TestUnmetConstraints(t *testing.T) {
	client := dial(t, newServer(square()), &pcep.GMPLSCapability{})
	for _, e := range []exchange{
		ask("bandwidth", "true *pcep.Bandwidth", 0, bound(pcep.MetricTE, 9), gbps(200)),
		ask("unknown hop", "true *pcep.IRO", 0, iro(node('X')), gbps(1)),
		ask("nothing to blame by itself", "false", 0, bound(pcep.MetricTE, 1)),
		raw("unknown end", "false *pcep.GeneralizedEndPoints", 0, generalized(endAt('A'), endAt('X'))),
		raw("end label", "false *pcep.GeneralizedEndPoints", 0, fromA(endSet("", pcep.IncludeList, 9))),
	} {
		objects := do(t, client, pcreq(e.request(client.NextID())...))[0].Message.Objects
		got := fmt.Sprint(pcep.Find[*pcep.NoPath](objects).Unmet)
		for _, o := range objects[2:] {
			got += fmt.Sprintf(" %T", o)
		}
		if got != e.want {
			t.Errorf("%s: got %q, want %q", e.name, got, e.want)
		}
	}
}

func TestOnlyAProtectionAttributeThatWasUsedIsReturned(t *testing.T) {
	const unprotectedLink, secondary = 0x02, 1 << 31
	client := dial(t, newServer(square()), &pcep.GMPLSCapability{})
	for flags, used := range map[uint32]bool{unprotectedLink: true, secondary: false} {
		r := do(t, client, pcreq(rp(1, 0), ends('A', 'C'), &pcep.LSPA{TLVs: []pcep.TLV{&pcep.Protection{EndToEnd: flags}}}))[0]
		if got := pcep.Find[*pcep.LSPA](r.Response.Objects); got == nil || got.Ignored == used || (pcep.FindTLV[*pcep.Protection](got.TLVs) != nil) != used {
			t.Errorf("flags %#x: got %v", flags, r.Message)
		}
	}
}
