package pce

import (
	"math"
	"slices"
	"testing"

	"github.com/rwad/rwad/pcep"
)

// An exchange is a request on the square and the summary of its answer.
type exchange struct {
	name    string
	flags   pcep.RPFlags
	tlvs    []pcep.TLV
	objects []pcep.Object
	want    string
}

// ask is a request from A to C.
func ask(name, want string, flags pcep.RPFlags, objects ...pcep.Object) exchange {
	return raw(name, want, flags, append([]pcep.Object{ends('A', 'C')}, objects...)...)
}

func raw(name, want string, flags pcep.RPFlags, objects ...pcep.Object) exchange {
	return exchange{name: name, flags: flags, objects: objects, want: want}
}

func (e exchange) with(tlvs ...pcep.TLV) exchange { e.tlvs = tlvs; return e }

func (e exchange) request(id uint32) []pcep.Object {
	return append([]pcep.Object{rp(id, e.flags, e.tlvs...)}, e.objects...)
}

const (
	byB    = "A 2 B 2 C"
	byD    = "A 0 D 0 C"
	direct = "A 0 C"
	duplex = pcep.RPBidirectional
)

func of(code pcep.OFCode) *pcep.OF { return &pcep.OF{Header: must, Code: code} }

func minimize(typ pcep.MetricType) *pcep.Metric { return &pcep.Metric{Header: must, Type: typ} }

func computed(typ pcep.MetricType) *pcep.Metric {
	return &pcep.Metric{Header: must, Type: typ, Computed: true}
}

func bound(typ pcep.MetricType, limit float32) *pcep.Metric {
	return &pcep.Metric{Header: must, Type: typ, Bound: true, Value: limit}
}

func gbps(rate float64) *pcep.Bandwidth {
	return &pcep.Bandwidth{Header: must, BytesPerSecond: float32(rate * 1e9 / 8)}
}

func srlg(id uint32) pcep.Subobject { return pcep.Subobject{Type: pcep.SubobjectSRLG, ID: id} }

func prefix(addr string, bits uint8) pcep.Subobject {
	s := pcep.AddrHop(ip(addr))
	s.PrefixLen = bits
	return s
}

func unknownObject() *pcep.RawObject { return &pcep.RawObject{Header: must, Class: 200, Type: 1} }

var (
	anAS     = pcep.Subobject{Type: pcep.SubobjectAS, ID: 7}
	notB     = as(pcep.AttributeNode, node('B'))
	oldRoute = rro(port('A', 1), label(0), port('B', 2), label(0), node('C'))
)

var exchanges = map[string][]exchange{
	"modes": {
		ask("no RC bits", byB, 0),
		ask("both", byB, both),
		ask("route", "A B C", routeOnly),
		ask("route with labels", "error 27/3", routeOnly|pcep.RPGranularityLabel),
		ask("route that cannot be lit", "A B C detail=2", routeOnly,
			iro(port('A', 1), label(1), port('B', 2), label(0))),
		ask("assign by link", byD, assignOnly, eroOf(port('A', 2), port('D', 2), node('C'))),
		ask("assign by node", byD, assignOnly, eroOf(node('A'), node('D'), node('C'))),
		ask("assign by far interface", byD, assignOnly, eroOf(port('D', 1), port('C', 2))),
		ask("assign by both interfaces", byD, assignOnly, eroOf(port('A', 2), port('D', 1), port('D', 2), port('C', 2))),
		ask("assign by address", direct, assignOnly, eroOf(pcep.AddrHop(ip("192.0.2.2")))),
		ask("assign with a label", "A 3 D 3 C", assignOnly, eroOf(port('A', 2), label(3), node('D'), node('C'))),
		ask("assign with a label off the grid", "error 29/4", assignOnly, eroOf(port('A', 2), label(9), node('C'))),
		ask("assign with a label on a node", "error 10/11", assignOnly, eroOf(node('D'), label(3), node('C'))),
		ask("assign with an optional ERO", byD, assignOnly, optional(eroOf(node('D'), node('C')))),
		ask("assign on a loose route", "error 4/4", assignOnly, eroOf(loose(node('C')))),
		ask("assign on an unknown link", "no-path detail=1", assignOnly, eroOf(port('A', 9), node('C'))),
		ask("assign on a route that does not join up", "error 29/1", assignOnly, eroOf(node('B'), node('D'), node('C'))),
		ask("assign on a route that goes too far", "error 29/1", assignOnly, eroOf(port('A', 2), port('D', 2), node('F'))),
		ask("assign with an IRO", "error 4/4", assignOnly, eroOf(node('D'), node('C')), iro(node('D'))),
		ask("assign on an excluded route", "no-path detail=1", assignOnly, eroOf(node('B'), node('C')), xro(notB)),
		raw("assign on a full route", "no-path vector=0x100 detail=2", assignOnly, eroOf(node('C'), node('F'))),
		ask("assign without an ERO", "error 6/9", assignOnly),
		raw("assign without END-POINTS", byD, assignOnly, eroOf(port('A', 2), port('D', 2), node('C'))),
		ask("an ERO without assign", "error 4/1", both, eroOf(node('D'), node('C'))),
	},
	"bidirectional": {
		ask("any", "A 2/1 B 2/1 C", duplex),
		ask("same", "A 3/3 B 3/3 C", duplex).with(&pcep.LightpathParams{}),
		ask("different", "A 0/1 C", duplex, bound(pcep.MetricHops, 1)).with(&pcep.LightpathParams{Different: true}),
		ask("same and different", "error 27/3", duplex).with(&pcep.LightpathParams{}, &pcep.LightpathParams{Different: true}),
		ask("S without B", byB, 0).with(&pcep.LightpathParams{}),
		ask("an upstream label", "A 2/3 B 2/3 C", duplex, iro(port('A', 1), upstream(label(3)))),
	},
	"ends": {
		raw("unknown source", "no-path vector=0x4", 0, ends('X', 'C')),
		raw("unknown destination", "no-path vector=0x2", 0, ends('A', 'X')),
		raw("both unknown", "no-path vector=0x6", 0, ends('X', 'Y')),
		raw("one node", "no-path", 0, ends('A', 'A')),
		raw("cut off", "no-path", 0, ends('A', 'E')),
		raw("cut off, with RC bits", "no-path detail=1", both, ends('A', 'E')),
		raw("no wavelength", "no-path vector=0x100 detail=2", both, ends('A', 'F')),
		raw("IPv6", byB, 0, &pcep.EndPoints{Header: must, Source: ip("2001:db8::1"), Destination: ip("2001:db8::3")}),
		raw("interface addresses", byB, 0, &pcep.EndPoints{Header: must, Source: ip("192.0.2.1"), Destination: ip("192.0.2.2")}),
		raw("a router id's last byte", "no-path vector=0x2", 0, &pcep.EndPoints{Header: must, Source: router('A'), Destination: ip("10.0.1.3")}),
		raw("P clear", byB, 0, optional(ends('A', 'C'))),
		ask("only the first counts", byB, 0, ends('A', 'E')),
		raw("missing", "error 6/3", 0),
		raw("generalized, unannounced", "error 10/31", 0, &pcep.GeneralizedEndPoints{Header: must}),
	},
	"objectives": {
		ask("default", byB+" of=1", pcep.RPSupplyOF),
		ask("MLP", byD+" of=2", pcep.RPSupplyOF, of(2)),
		ask("MBP", byD, 0, of(3)),
		ask("MBC", direct, 0, of(4)),
		ask("MCC", byB, 0, of(6)),
		ask("class 18", byB+" of18=1", pcep.RPSupplyOF, &pcep.OF{Draft: true, Code: 1}),
		ask("unknown and required", "error 4/4", 0, of(999)),
		ask("unknown and desired", byB+" of=1", 0, optional(of(999))),
		raw("not beside NO-PATH", "no-path", pcep.RPSupplyOF, ends('A', 'E')),
		ask("TLV 1", direct+" of=4 objective=1", pcep.RPSupplyOF).with(&pcep.RWAObjective{Code: 1}),
		ask("TLV 3", byB+" objective=3", 0, of(1)).with(&pcep.RWAObjective{Code: 3}),
		ask("unknown TLV code", "error 4/4", 0).with(&pcep.RWAObjective{Code: 4}),
		ask("TLV against a required OF", "error 27/3", 0, of(1)).with(&pcep.RWAObjective{Code: 1}),
		ask("TLV against a desired OF", direct+" of=4 objective=1", 0, optional(of(1))).with(&pcep.RWAObjective{Code: 1}),
	},
	"metrics": {
		ask("hops", direct, 0, minimize(pcep.MetricHops)),
		ask("computed", byB+" metric2=2 metric3=2", 0, computed(pcep.MetricTE), computed(pcep.MetricHops)),
		ask("two to minimize", "error 4/4", 0, minimize(pcep.MetricTE), minimize(pcep.MetricHops)),
		ask("hop bound", direct, 0, bound(pcep.MetricHops, 1.5)),
		ask("two bounds", "no-path", 0, bound(pcep.MetricHops, 1), bound(pcep.MetricIGP, 8)),
		ask("repeated bound", byB+" ignored=Metric", 0, bound(pcep.MetricTE, 2), bound(pcep.MetricTE, 1)),
		ask("negative bound", "no-path metric2=-1", 0, bound(pcep.MetricTE, -1)),
		ask("infinite bound", byB, 0, bound(pcep.MetricTE, float32(math.Inf(1)))),
		ask("NaN bound", "error 10/11", 0, bound(pcep.MetricTE, float32(math.NaN()))),
		ask("unknown", "error 4/4", 0, bound(13, 1)),
		ask("unknown and optional", byB+" ignored=Metric", 0, optional(bound(12, 1))),
	},
	"attributes": {
		ask("the channel rate", byB, 0, gbps(100.1)),
		ask("above the channel rate", "no-path", 0, gbps(101)),
		ask("negative bandwidth", "error 10/11", 0, gbps(-1)),
		ask("exclude any", byD, 0, &pcep.LSPA{Header: must, ExcludeAny: 1}),
		ask("include any", byD, 0, &pcep.LSPA{Header: must, IncludeAny: 6}),
		ask("include all", direct, 0, &pcep.LSPA{Header: must, IncludeAll: 6}),
		ask("local protection", "error 4/4", 0, &pcep.LSPA{Header: must, LocalProtection: true}),
	},
	"inclusions": {
		ask("loose node", byD, 0, iro(loose(node('D')))),
		ask("strict node", direct, 0, iro(node('C'))),
		ask("loose link", byD, 0, iro(loose(port('D', 2)))),
		ask("loose link by its far end", byD, 0, iro(loose(port('C', 2)))),
		ask("strict link of a neighbour", byD, 0, iro(port('D', 2))),
		ask("unknown node", "no-path", 0, iro(loose(node('X')))),
		ask("a prefix", "error 4/4", 0, iro(prefix("10.0.0.0", 24))),
		ask("optional, and half understood", byB+" ignored=IRO", 0, optional(iro(port('A', 2), label(1), anAS))),
		ask("EXRS before a hop", byD, 0, iro(exrs(notB), loose(node('C')))),
		ask("EXRS at the end", byD, 0, iro(exrs(notB))),
		ask("EXRS on another stretch", byB, 0, iro(node('B'), exrs(port('A', 1)), loose(node('C')))),
		ask("EXRS not understood", "error 11/32", 0, iro(exrs(anAS))),
	},
	"exclusions": {
		ask("node", byD, 0, xro(notB)),
		ask("node by its interface", byD, 0, xro(as(pcep.AttributeNode, port('B', 1)))),
		ask("router id as an interface", byD, 0, xro(node('B'))),
		ask("near interface", byD, 0, xro(port('A', 1))),
		ask("far interface", byD, 0, xro(port('B', 1))),
		ask("SRLG", direct, 0, xro(srlg(77))),
		ask("SRLGs of a link", direct, 0, xro(as(pcep.AttributeSRLG, port('D', 2)))),
		ask("SRLGs of a node", direct, 0, xro(as(pcep.AttributeSRLG, node('D')))),
		ask("prefix of nodes", direct, 0, xro(notB, as(pcep.AttributeNode, prefix("10.0.0.4", 30)))),
		ask("prefix of interfaces", "no-path", 0, xro(srlg(77), prefix("192.0.2.0", 24))),
		ask("too many prefixes", "error 27/1", 0, xro(slices.Repeat([]pcep.Subobject{prefix("9.0.0.0", 8)}, maxPrefixes+1)...)),
		ask("the source", "no-path", 0, xro(as(pcep.AttributeNode, node('A')))),
		ask("soft", byD, 0, xro(loose(notB))),
		raw("soft and unavoidable", "A 1 B", 0, ends('A', 'B'), xro(loose(notB))),
		ask("unknown to the network", byB, 0, xro(node('X'), port('A', 9), srlg(5))),
		ask("an AS", "error 4/4", 0, xro(anAS)),
		ask("an AS, if possible", byD, 0, xro(loose(anAS), notB)),
		ask("only the first XRO", byD+" ignored=XRO", 0, xro(notB), xro(srlg(77))),
	},
	"reoptimization": {
		ask("reuses its channels", "A 0 B 0 C", pcep.RPReoptimize, oldRoute),
		ask("an RRO alone frees nothing", byB, 0, oldRoute),
		ask("upstream too", "A 0/0 B 0/0 C", pcep.RPReoptimize|duplex,
			rro(port('A', 1), label(0), upstream(label(0)), port('B', 2), label(0), upstream(label(0)), node('C'))),
		ask("after a failure", "A 0 B 0 C", 0, oldRoute, &pcep.XRO{Header: must, Failed: true, Subobjects: []pcep.Subobject{srlg(78)}}),
		ask("a failure without an RRO", "error 6/2", 0, &pcep.XRO{Header: must, Failed: true}),
		ask("without an RRO", "error 6/2", pcep.RPReoptimize, gbps(10)),
		ask("without an RRO or bandwidth", byB, pcep.RPReoptimize),
		raw("another lightpath's route", "error 29/1", pcep.RPReoptimize, ends('A', 'F'), rro(port('A', 1), label(0), node('B'))),
	},
	"unsupported": {
		ask("unknown class", "error 3/1", 0, unknownObject()),
		ask("unknown class, optional", byB+" ignored=RawObject", 0, optional(unknownObject())),
		ask("unknown type", "error 3/2", 0, &pcep.RawObject{Header: must, Class: pcep.ClassMetric, Type: 9}),
		ask("broken object", "error 10/11", 0, &pcep.RawObject{Class: pcep.ClassMetric, Type: 1}),
		ask("unknown TLV", byB, 0).with(&pcep.RawTLV{Type: 60000, Value: []byte("abc")}),
		ask("load balancing", "error 4/1", 0, &pcep.LoadBalancing{Header: must}),
		ask("GC", "error 15/2", 0, &pcep.GC{Header: must}),
		ask("make before break, with nothing to break", "error 4/4", pcep.RPMakeBeforeBreak),
		ask("make before break, with no route", "error 6/2", pcep.RPReoptimize|pcep.RPMakeBeforeBreak),
		ask("point to multipoint", "error 4/4", pcep.RPP2MP),
		ask("backup channel", "error 4/4", 0).with(&pcep.BackupChannel{Mode: pcep.BackupSame, OtherID: 2}),
	},
}

// Each group goes in one message, so that a refusal is seen to spare its
// neighbours; once as usual, and once with every search left to the pool.
func TestRequests(t *testing.T) {
	network := square()
	for where, steps := range map[string]int{"inline": inlineSteps, "pooled": 1} {
		server := newServer(network)
		server.inlineSteps = steps
		client := dial(t, server)
		for group, list := range exchanges {
			t.Run(group+"/"+where, func(t *testing.T) {
				m := pcreq()
				for _, e := range list {
					m.Objects = append(m.Objects, e.request(client.NextID())...)
				}
				for i, r := range do(t, client, m) {
					e := list[i]
					if got := summary(t, network, r); got != e.want {
						t.Errorf("%s: got %q, want %q", e.name, got, e.want)
					} else if mask := both | duplex; r.Err == nil && r.Response.RP.Flags&mask != e.flags&mask {
						t.Errorf("%s: flags %v answer %v", e.name, r.Response.RP.Flags, e.flags)
					}
				}
			})
		}
	}
}

func TestDraftDialect(t *testing.T) {
	network := square()
	client := dial(t, newServer(network), &pcep.Dialect{Flags: pcep.DialectDraft})
	for _, e := range []exchange{
		raw("no wavelength", "no-path vector=0x10 detail=2", 0, ends('A', 'F')),
		ask("supply OF", byB+" of=1", pcep.RPDraftSupplyOF),
		ask("unknown OF", "error 14/1", 0, of(999)),
		ask("failed path", "A 0 B 0 C", pcep.RPDraftFailed, oldRoute),
		ask("make before break", "error 4/4", pcep.RPReoptimize|pcep.RPDraftMakeBeforeBreak),
	} {
		if got := summary(t, network, do(t, client, pcreq(e.request(client.NextID())...))[0]); got != e.want {
			t.Errorf("%s: got %q, want %q", e.name, got, e.want)
		}
	}
}
