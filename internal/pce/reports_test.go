package pce

import (
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/sirupsen/logrus"
	logtest "github.com/sirupsen/logrus/hooks/test"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// A reportingNode is a stateful PCC that sends its messages one by one.
type reportingNode struct{ bareClient }

func reporting(t testing.TB, address string, n int) reportingNode {
	return reportingNode{openWith(t, address, n, &pcep.StatefulCapability{})}
}

// lsp returns the LSP object of a lightpath from A to C.
func lsp(id uint32, instance uint16, flags pcep.LSPFlags) *pcep.LSP {
	a := router('A')
	return &pcep.LSP{ID: id, Flags: flags, TLVs: []pcep.TLV{
		&pcep.SymbolicName{Name: fmt.Sprint("lp", id)},
		&pcep.LSPIdentifiers{Sender: a, LSPID: instance, TunnelID: 1, ExtendedTunnelID: a, Endpoint: router('C')},
	}}
}

func pcrpt(objects ...pcep.Object) *pcep.Message {
	return &pcep.Message{Type: pcep.MessageReport, Objects: objects}
}

// byWayOfB and byWayOfD are two routes of the square, with one channel.
func byWayOfB(channel int) []pcep.Subobject {
	return []pcep.Subobject{port('A', 1), label(channel), port('B', 2), label(channel), node('C')}
}

func byWayOfD(channel int) []pcep.Subobject {
	return []pcep.Subobject{port('A', 2), label(channel), port('D', 2), label(channel), node('C')}
}

// report sends a report, and returns once it has taken effect without an error.
func (n reportingNode) report(objects ...pcep.Object) {
	n.t.Helper()
	n.send(pcrpt(objects...))
	n.settle()
}

// settle waits for the answer to a request, which comes after whatever was sent before.
func (n reportingNode) settle() {
	n.t.Helper()
	n.send(pcreq(rp(1, routeOnly), ends('A', 'C')))
	n.expect(pcep.MessageReply)
}

func (n reportingNode) synchronized() { n.report(&pcep.LSP{}, eroOf()) }

// litSlots lists the channels in use that the square does not start with, such as "AB2 BC2".
func litSlots(s *Server) string {
	state := s.db.Snapshot()
	t, before := state.Topology(), rwa.NewState(state.Topology())
	var words []string
	for _, link := range t.Links() {
		for channel := range state.Occupied(link.ID).Without(before.Occupied(link.ID)).All() {
			words = append(words, fmt.Sprint(t.Node(link.From).Name, t.Node(link.To).Name, channel))
		}
	}
	return strings.Join(words, " ")
}

func wantLit(t testing.TB, s *Server, want string) {
	t.Helper()
	if got := litSlots(s); got != want {
		t.Fatalf("lit: %q, want %q", got, want)
	}
}

func loggingServer() (*Server, func(part string) bool) {
	log, hook := logtest.NewNullLogger()
	return New(ted.New(square()), Options{Log: log}), func(part string) (found bool) {
		for _, e := range hook.AllEntries() {
			found = found || e.Level == logrus.WarnLevel && strings.Contains(e.Message, part)
		}
		return found
	}
}

func TestReportsOccupyTheirChannels(t *testing.T) {
	up, stranger := lsp(1, 1, pcep.LSPStateUp), pcep.AddrHop(ip("198.51.100.1"))
	packet := label(2)
	packet.CType = 1 // MPLS
	allocated := func(explicit bool, link pcep.LinkID, channel int) pcep.Subobject {
		a := &pcep.WavelengthAllocation{Explicit: explicit, Link: link, Labels: pcep.LabelSet{Labels: lambdas(channel)}}
		return pcep.Subobject{Type: pcep.SubobjectHopAttributes, TLVs: []pcep.TLV{a}}
	}
	for _, c := range []struct {
		name    string
		objects []pcep.Object
		want    string
		warns   bool
	}{
		{"intended route", []pcep.Object{up, eroOf(byWayOfB(2)...)}, "AB2 BC2", false},
		{"recorded route first", []pcep.Object{up, eroOf(byWayOfB(2)...), rro(byWayOfD(1)...)}, "AD1 DC1", false},
		{"record without labels", []pcep.Object{up, eroOf(byWayOfB(2)...), rro(node('B'), node('C'))}, "AB2 BC2", false},
		{"record without the first hop", []pcep.Object{up, eroOf(byWayOfB(2)...), rro(byWayOfB(2)[2:]...)}, "AB2 BC2", false},
		{"record without the last hop", []pcep.Object{up, eroOf(byWayOfB(2)...), rro(port('A', 1), label(3))}, "AB3 BC2 BC3", false},
		{"record of unknown hops", []pcep.Object{up, eroOf(byWayOfB(2)...), rro(stranger, label(2))}, "AB2 BC2", true},
		{"record of part of another route", []pcep.Object{up, eroOf(byWayOfB(2)...), rro(byWayOfD(1)[2:]...)}, "AD1 DC1", false},
		{"explicit allocations", []pcep.Object{up, eroOf(
			port('A', 1), allocated(true, interfaceOf('A', 1), 2), port('B', 2), allocated(true, interfaceOf('C', 1), 3), node('C'),
		)}, "AB2 BC3", false},
		{"an allocation and its label", []pcep.Object{up, eroOf(port('A', 1), label(2), allocated(true, interfaceOf('A', 1), 2))}, "AB2", false},
		{"a set to choose from", []pcep.Object{up, eroOf(port('A', 1), allocated(false, interfaceOf('A', 1), 2))}, "", false},
		{"record of far interfaces", []pcep.Object{up, eroOf(), rro(port('B', 1), label(3), port('C', 1), label(3))}, "AB3 BC3", false},
		{"record of nodes", []pcep.Object{up, eroOf(), rro(node('D'), label(1), node('C'), label(2))}, "AD1 DC2", false},
		{"nodes from the source", []pcep.Object{up, eroOf(node('A'), label(1), node('D'), label(2), node('C'))}, "AD1 DC2", false},
		{"both directions", []pcep.Object{up, eroOf(pcep.AddrHop(ip("192.0.2.1")), upstream(label(3)), label(1), node('C'))}, "AC1 CA3", false},
		{"being signalled", []pcep.Object{lsp(1, 0, pcep.LSPStateGoingUp), eroOf(byWayOfB(2)...)}, "AB2 BC2", false},
		{"being torn down", []pcep.Object{lsp(1, 1, pcep.LSPStateGoingDown), eroOf(byWayOfB(2)...)}, "AB2 BC2", false},
		{"down", []pcep.Object{lsp(1, 1, pcep.LSPAdminUp), eroOf(byWayOfB(2)...)}, "", false},
		{"unknown hop", []pcep.Object{up, eroOf(port('A', 1), label(2), stranger, label(3), port('B', 2), label(2))}, "AB2 BC2", true},
		{"label off the grid", []pcep.Object{up, eroOf(port('A', 1), label(99), port('B', 2), label(2))}, "BC2", true},
		{"packet labels", []pcep.Object{up, eroOf(port('A', 1), packet)}, "", false},
		{"segment routing", []pcep.Object{
			&pcep.SRP{TLVs: []pcep.TLV{&pcep.PathSetupType{Type: 1}}}, &pcep.LSP{ID: 1, Flags: pcep.LSPStateUp},
			eroOf(pcep.Subobject{Type: 36, Raw: []byte{0, 9, 0, 1, 0, 0}}),
		}, "", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, warned := loggingServer()
			n := reporting(t, serve(t, s.Serve), 0)
			n.report(c.objects...)
			wantLit(t, s, c.want)
			if warned("fit no link") != c.warns {
				t.Errorf("warned: %v", !c.warns)
			}
		})
	}
}

func TestReportsFollowAnLSPThroughItsLife(t *testing.T) {
	s := newServer(square())
	n := reporting(t, serve(t, s.Serve), 0)
	zero := ip("0.0.0.0")
	removeAll := &pcep.LSP{ID: 1, Flags: pcep.LSPRemove, TLVs: []pcep.TLV{&pcep.LSPIdentifiers{Sender: zero, ExtendedTunnelID: zero, Endpoint: zero}}}
	for _, step := range []struct {
		lsp   *pcep.LSP
		route []pcep.Subobject
		want  string
	}{
		{lsp(1, 0, pcep.LSPStateGoingUp), byWayOfB(3), "AB3 BC3"},
		{lsp(1, 1, pcep.LSPStateUp), byWayOfB(2), "AB2 BC2"},
		{lsp(1, 0, pcep.LSPStateGoingUp), byWayOfD(1), "AB2 BC2 AD1 DC1"},
		{lsp(1, 0, pcep.LSPRemove), nil, "AB2 BC2"},
		{lsp(1, 2, pcep.LSPStateUp), byWayOfD(0), "AB2 BC2 AD0 DC0"}, // make
		{lsp(1, 1, pcep.LSPRemove), nil, "AD0 DC0"},                  // and break
		{lsp(1, 2, pcep.LSPStateDown), byWayOfD(0), ""},
		{lsp(1, 2, pcep.LSPStateActive), byWayOfD(0), "AD0 DC0"},
		{lsp(1, 2, pcep.LSPStateGoingDown), []pcep.Subobject{node('D'), node('C')}, "AD0 DC0"},
		{lsp(1, 3, pcep.LSPStateUp), byWayOfB(2), "AB2 BC2 AD0 DC0"},
		{lsp(9, 1, pcep.LSPRemove), nil, "AB2 BC2 AD0 DC0"},
		{removeAll, nil, ""},
	} {
		n.report(step.lsp, eroOf(step.route...))
		wantLit(t, s, step.want)
	}
}

func TestSynchronizationDropsWhatIsNotRepeated(t *testing.T) {
	s := newServer(square())
	address, flags := serve(t, s.Serve), pcep.LSPStateUp|pcep.LSPSync
	n := reporting(t, address, 0)
	n.report(lsp(1, 1, flags), eroOf(byWayOfB(2)...), lsp(2, 1, flags), eroOf(byWayOfD(0)...))
	n.synchronized()
	_ = n.Close()
	await(t, "the session's end", func() bool { return s.Totals().Sessions == 0 })

	n = reporting(t, address, 0)
	n.report(lsp(1, 1, flags), eroOf(byWayOfD(0)...)) // a PLSP-ID lasts for one session
	wantLit(t, s, "AB2 BC2 AD0 DC0")
	n.synchronized()
	wantLit(t, s, "AD0 DC0")
	if clashes := s.Totals().Counters.Clashes; clashes != 0 {
		t.Errorf("%d clashes with its own earlier report", clashes)
	}
}

func TestReportsEndWithTheStateTimeout(t *testing.T) {
	s := serverWith(policy.Settings{StateTimeout: new(50 * time.Millisecond)})
	n := reporting(t, serve(t, s.Serve), 0)
	n.report(lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...))
	wantLit(t, s, "AB2 BC2")
	_ = n.Close()
	await(t, "the channels", func() bool { return litSlots(s) == "" })
}

func TestClashesAreLoggedAndCounted(t *testing.T) {
	s, warned := loggingServer()
	address := serve(t, s.Serve)
	first, second := reporting(t, address, 0), reporting(t, address, 1)
	first.report(lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...))
	second.report(lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)[:2]...))
	if c := s.Totals().Counters; c.Reports != 2 || c.Clashes != 1 || !warned("clashes") {
		t.Errorf("%d reports, %d clashes, warned: %v", c.Reports, c.Clashes, warned("clashes"))
	}
	first.report(lsp(1, 1, pcep.LSPRemove), eroOf())
	wantLit(t, s, "AB2")
}

func TestReportErrors(t *testing.T) {
	up, route := lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...)
	for _, c := range []struct {
		name      string
		objects   []pcep.Object
		want, lit string
		closes    bool
	}{
		{"no LSP", []pcep.Object{route}, "6/8", "", false},
		{"nothing", nil, "6/8", "", false},
		{"no ERO", []pcep.Object{up}, "6/9", "", false},
		{"no ERO while synchronizing", []pcep.Object{lsp(1, 1, pcep.LSPSync)}, "6/9 20/1", "", true},
		{"no identifiers", []pcep.Object{&pcep.LSP{ID: 1, TLVs: up.TLVs[:1]}, route}, "6/11", "", true},
		{"up without identifiers", []pcep.Object{&pcep.LSP{ID: 1, Flags: up.Flags, TLVs: up.TLVs[:1]}, route}, "6/11", "AB2 BC2", true},
		{"no name", []pcep.Object{&pcep.LSP{ID: 1, Flags: up.Flags, TLVs: up.TLVs[1:]}, route}, "10/8", "AB2 BC2", false},
		{"reserved id", []pcep.Object{lsp(0xFFFFF, 1, pcep.LSPSync), route}, "20/1", "", true},
		{"delegation", []pcep.Object{lsp(1, 1, up.Flags|pcep.LSPDelegate), route}, "19/1", "AB2 BC2", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newServer(square())
			n := reporting(t, serve(t, s.Serve), 0)
			n.send(pcrpt(c.objects...))
			var codes []string
			for _, e := range n.expect(pcep.MessageError).Notices()[0].Errors {
				codes = append(codes, fmt.Sprint(e.Code.Type(), "/", e.Code.Value()))
			}
			if got := strings.Join(codes, " "); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			if c.closes {
				n.expect(pcep.MessageClose)
				await(t, "the session's end", func() bool { return s.Totals().Sessions == 0 })
			} else {
				n.settle()
			}
			wantLit(t, s, c.lit)
		})
	}
}

func TestReportsMustBeNegotiated(t *testing.T) {
	for name, c := range map[string]bareClient{
		"by the PCC": connect(t, serve(t, newServer(square()).Serve), 0),
		"by the PCE": reporting(t, serve(t, serverWith(policy.Settings{Reports: new(false)}).Serve), 0).bareClient,
	} {
		c.send(pcrpt(lsp(1, 1, pcep.LSPStateUp), eroOf()))
		if code := c.expect(pcep.MessageError).Notices()[0].Errors[0].Code; code != pcep.CodeReportNotAdvertised {
			t.Errorf("not offered %s: got %v", name, code)
		}
		c.expect(pcep.MessageClose)
	}
}

func TestTooManyReportsEndTheSession(t *testing.T) {
	n := reporting(t, serve(t, newServer(square()).Serve), 0)
	m := pcrpt()
	for instance := range uint16(100) {
		m.Objects = append(m.Objects, lsp(1, instance+1, pcep.LSPStateUp), eroOf())
	}
	n.send(m)
	n.expectEvent(pcep.EventStateLimit, 0)
	n.expect(pcep.MessageClose)
}

func TestRequestMayNameItsLSP(t *testing.T) {
	client := dial(t, newServer(square()), &pcep.StatefulCapability{})
	named := lsp(1, 1, 0)
	named.Process = true
	wantAnswer(t, client, "A 2 B 2 C", rp(1, 0), ends('A', 'C'), named)
}

// openWith is like connect, with TLVs in its Open.
func openWith(t testing.TB, address string, n int, tlvs ...pcep.TLV) bareClient {
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: loopback(t, n).AsSlice()}}
	c := bareClient{check(dialer.Dial("tcp", address)), t}
	t.Cleanup(func() { _ = c.Close() })
	_ = c.SetDeadline(time.Now().Add(30 * time.Second))
	c.send(&pcep.Message{Type: pcep.MessageOpen, Objects: []pcep.Object{&pcep.Open{Version: 1, Keepalive: 30, DeadTimer: 120, TLVs: tlvs}}})
	c.send(&pcep.Message{Type: pcep.MessageKeepalive})
	c.expect(pcep.MessageOpen)
	c.expect(pcep.MessageKeepalive)
	return c
}

// wantAnswer sends one request about the square.
func wantAnswer(t testing.TB, client *pcep.Client, want string, objects ...pcep.Object) pcep.Result {
	t.Helper()
	result := do(t, client, pcreq(objects...))[0]
	if got := summary(t, square(), result); got != want {
		t.Fatalf("got %q, want %q", got, want)
	}
	return result
}
