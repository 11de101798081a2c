package pce

import (
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/pcep"
)

// A barePeer speaks PCEP without a client, which would hide or refuse some of what these tests need.
type barePeer struct {
	t    *testing.T
	conn net.Conn
	open *pcep.Open // the PCE's
}

func dialBare(t *testing.T, address string) *barePeer {
	p := &barePeer{t: t, conn: check(net.Dial("tcp", address))}
	t.Cleanup(func() { _ = p.conn.Close() })
	_ = p.conn.SetDeadline(time.Now().Add(20 * time.Second))
	check(p.conn.Write(opening))
	p.open = pcep.Find[*pcep.Open](p.read().Objects)
	p.expect("Keepalive")
	return p
}

func (p *barePeer) write(messages ...*pcep.Message) {
	for _, m := range messages {
		check(p.conn.Write(check(m.Append(nil, nil))))
	}
}

func (p *barePeer) read() *pcep.Message {
	header := make([]byte, 4)
	check(io.ReadFull(p.conn, header))
	body := make([]byte, check(pcep.MessageSize(header))-len(header))
	check(io.ReadFull(p.conn, body))
	return check(pcep.Parse(slices.Concat(header, body)))
}

// expect reads a message for each outline, such as "PCErr RP#1 6/3" or "PCRep RP#1+P ERO LSPA+I".
func (p *barePeer) expect(outlines ...string) {
	p.t.Helper()
	for _, want := range outlines {
		m := p.read()
		got := m.Type.String()
		for _, o := range m.Objects {
			switch o := o.(type) {
			case *pcep.RP:
				got += fmt.Sprintf(" RP#%d", o.ID)
			case *pcep.Error:
				got += fmt.Sprintf(" %d/%d", o.Code.Type(), o.Code.Value())
			default:
				got += " " + strings.TrimPrefix(fmt.Sprintf("%T", o), "*pcep.")
			}
			if o.ObjectHeader().Process {
				got += "+P"
			}
			if o.ObjectHeader().Ignored {
				got += "+I"
			}
		}
		if got != want {
			p.t.Errorf("got %q, want %q", got, want)
		}
	}
}

// hangUp closes the session, and returns what the PCE sent after the Close.
func (p *barePeer) hangUp() []byte {
	p.write(&pcep.Message{Type: pcep.MessageClose, Objects: []pcep.Object{&pcep.Close{Reason: pcep.CloseNoReason}}})
	return check(io.ReadAll(p.conn))
}

func bareSquare(t *testing.T) *barePeer { return dialBare(t, serve(t, newServer(square()).Serve)) }

// RFC 5440 §6.5, §6.7 and §7.4.
func TestAnswersNameTheirRequest(t *testing.T) {
	p := bareSquare(t)
	p.write(pcreq(rp(7, 0), ends('A', 'C'), rp(8, 0), ends('A', 'E'), rp(9, 0), ends('A', 'C'), unknownObject()))
	p.expect("PCRep RP#7+P ERO", "PCRep RP#8+P NoPath", "PCErr RP#9 3/1")

	const priority, looseAllowed = 5, 0x20
	p.write(pcreq(rp(7, priority|looseAllowed), ends('A', 'C'))) // an id that comes again is a new request
	if flags := pcep.Find[*pcep.RP](p.read().Objects).Flags; flags != priority {
		t.Errorf("a strict path came with the flags %v", flags)
	}
}

// RFC 5440 §6.4 and §7.15.
func TestEachMissingObjectIsAnError(t *testing.T) {
	p := bareSquare(t)
	p.write(pcreq(ends('A', 'C')), pcreq(rp(1, 0)), pcreq(gbps(10)), pcreq())
	p.expect("PCErr 6/1", "PCErr RP#1 6/3", "PCErr 6/1 6/3", "PCErr 6/1 6/3")
}

// RFC 5440 §6.5 and RFC 5541 §3.2.
func TestReplyKeepsTheOrderOfObjects(t *testing.T) {
	p := bareSquare(t)
	p.write(pcreq(rp(1, pcep.RPSupplyOF), ends('A', 'C'), optional(xro(anAS)), optional(iro(anAS)), optional(bound(12, 1)),
		computed(pcep.MetricTE), optional(gbps(-1)), &pcep.LSPA{LocalProtection: true}))
	p.expect("PCRep RP#1+P ERO OF LSPA+I Bandwidth+I Metric Metric+I IRO+I XRO+I")
}

// RFC 5440 §7.8.
func TestReplyHasEachMetricOnce(t *testing.T) {
	p := bareSquare(t)
	p.write(pcreq(rp(1, 0), ends('A', 'C'), computed(pcep.MetricTE), computed(pcep.MetricTE),
		bound(pcep.MetricTE, 9), bound(pcep.MetricTE, 1), bound(pcep.MetricTE, 0)))
	p.expect("PCRep RP#1+P ERO Metric Metric+I")

	p.write(pcreq(&pcep.SVEC{Header: must, IDs: []uint32{2}}, computed(pcep.MetricTotalTE), computed(pcep.MetricTotalTE), rp(2, 0), ends('A', 'C')))
	p.expect("PCRep SVEC Metric RP#2+P ERO")
}

// RFC 5440 §7.3.
func TestSessionIDGoesUpByOne(t *testing.T) {
	address := serve(t, newServer(square()).Serve)
	first := dialBare(t, address)
	first.hangUp()
	if a, b := first.open.SessionID, dialBare(t, address).open.SessionID; b != a+1 {
		t.Errorf("session %d follows %d", b, a)
	}
}

// RFC 5440 §7.14.
func TestNotificationsMeantForAPCCAreIgnored(t *testing.T) {
	p := bareSquare(t)
	p.write(pcep.NewNotification(pcep.EventPCECancels, rp(1, 0)), pcep.NewNotification(pcep.EventOverloaded),
		pcep.NewNotification(pcep.EventRecovered), pcreq(rp(1, 0), ends('A', 'C')))
	p.expect("PCRep RP#1+P ERO")
}

// RFC 5440 §6.8. A pool without workers keeps a request pending.
func TestCloseDropsPendingRequests(t *testing.T) {
	server := newServer(square())
	server.inlineSteps, server.pool.MaxWorkers = 1, 0
	p := dialBare(t, serve(t, server.Serve))
	p.write(pcreq(rp(1, 0), ends('A', 'C'), bound(pcep.MetricHops, 1), rp(2, 0)))
	p.expect("PCErr RP#2 6/3")
	if rest := p.hangUp(); len(rest) > 0 {
		t.Errorf("after the Close came %x", rest)
	}
}

// These are the clauses that TestRequests leaves open.
func TestClauses(t *testing.T) {
	network := square()
	client := dial(t, newServer(network))
	existing := gbps(400)
	existing.Existing = true
	valued := bound(pcep.MetricHops, 3)
	valued.Computed = true
	for _, e := range []exchange{
		ask("5440 §7.7: the old bandwidth is no demand", "A 0 B 0 C", pcep.RPReoptimize, gbps(10), oldRoute, existing),
		ask("5440 §7.8: a bound may be met exactly", byB, 0, bound(pcep.MetricTE, 2)),
		ask("5440 §7.8: a bound with the C flag", byB+" metric3=2", 0, valued),
		ask("5440 §7.8: one type, bounded and minimized", direct, 0, bound(pcep.MetricHops, 2), minimize(pcep.MetricHops)),
		ask("5440 §7.10: a link records one channel", "error 29/4", pcep.RPReoptimize,
			rro(port('A', 1), label(1), label(0), port('B', 2), label(0), node('C'))),
		ask("5440 §7.10: a route does not come back", "error 29/1", pcep.RPReoptimize,
			rro(port('A', 1), label(1), node('B'), node('A'), port('A', 1), label(0), node('B'), node('C'))),
		ask("5440 §7.10: a label at both ends of a link", "A 0 B 0 C", pcep.RPReoptimize,
			rro(port('A', 1), label(0), port('B', 1), label(0), port('B', 2), label(0), port('C', 1), label(0))),
		ask("5440 §7.10: a lightpath that ends sooner", "error 29/1", pcep.RPReoptimize, rro(port('A', 1), label(0), node('B'))),
		ask("5440 §7.10: a lightpath that starts later", "error 29/1", pcep.RPReoptimize, rro(port('B', 2), label(1), node('C'))),
		ask("5440 §7.10: an optional one frees nothing", byB, pcep.RPReoptimize, optional(rro(port('A', 1), label(0), node('B')))),
		ask("5521 §2.1.2: a desired exclusion yields to a bound", byB, 0, bound(pcep.MetricTE, 2), xro(loose(notB))),
		ask("5521 §2.2.1: an empty EXRS", byB, 0, iro(exrs(), loose(node('C')))),
		ask("5521 §2.2.2: a desired EXRS", byD, 0, iro(exrs(loose(notB)), loose(node('C')))),
		ask("5521 §2.2.2: a desired EXRS yields", byB, 0, bound(pcep.MetricTE, 2), iro(exrs(loose(notB)), loose(node('C')))),
		ask("5521 §2.2.2: a desired subobject that is unknown", byB, 0, iro(exrs(loose(anAS)), loose(node('C')))),
		ask("5521 §2.2.2: an EXRS and an XRO", direct, 0, iro(exrs(notB), loose(node('C'))), xro(node('D'))),
		ask("5521 §3.1: a path key", "error 4/4", 0, xro(pcep.Subobject{Type: 64, Raw: make([]byte, 6)})),
		ask("5541 §3.1.1: a desired function is applied", byD, 0, optional(of(2))),
		ask("5541 §3.1.1: an OF of an unknown type", "error 3/2", 0, &pcep.RawObject{Header: must, Class: pcep.ClassOF, Type: 9}),
		ask("7896 §2.1: hops in order", "A 0 D 0 C", 0, iro(loose(node('D')), loose(node('C')))),
		ask("7896 §2.1: hops out of order", "no-path", 0, iro(loose(node('C')), loose(node('D')))),
		raw("7896 §2.1: a strict hop is adjacent", "no-path", 0, ends('B', 'C'), iro(node('D'))),
		raw("7896 §2.1: a loose hop need not be", "B 1 A 1 D 1 C", 0, ends('B', 'C'), iro(loose(node('D')))),
		ask("WSON §4.1: assignment with a bandwidth", "no-path detail=1", assignOnly, eroOf(node('D'), node('C')), gbps(400)),
		ask("WSON §4.3: the least loaded link", byD+" objective=2", 0, bound(pcep.MetricTE, 10)).with(&pcep.RWAObjective{Code: 2}),
	} {
		if got := summary(t, network, do(t, client, pcreq(e.request(client.NextID())...))[0]); got != e.want {
			t.Errorf("%s: got %q, want %q", e.name, got, e.want)
		}
	}
}

// RFC 8779 §2.5.1 and §2.7: a label restriction binds also when the reply has no labels.
func TestRoutesAloneKeepToLabelRestrictions(t *testing.T) {
	const links = pcep.RPGranularityLink
	exchangeAll(t,
		raw("by granularity", "A D C", links, fromA(endSet("", pcep.IncludeList, 0))),
		raw("by the RC bits", "A D C", routeOnly, fromA(endSet("", pcep.IncludeList, 0))),
		raw("no such label", "no-path vector=0x10100", links, fromA(endSet("", pcep.IncludeList, 9))),
		ask("in an XRO", "A D C", links, xro(port('A', 1), labelFilter(2), labelFilter(3))),
	)
}
