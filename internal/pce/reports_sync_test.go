package pce

import (
	"context"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

const upInSync = pcep.LSPStateUp | pcep.LSPSync

var bareByB = []pcep.Subobject{port('A', 1), port('B', 2), node('C')}

// again ends a node's session, and opens its next.
func (n reportingNode) again(s *Server, address string) reportingNode {
	_ = n.Close()
	await(n.t, "the session's end", func() bool { return s.Totals().Sessions == 0 })
	return reporting(n.t, address, 0)
}

func inTunnel(id uint16, o *pcep.LSP) *pcep.LSP {
	pcep.FindTLV[*pcep.LSPIdentifiers](o.TLVs).TunnelID = id
	return o
}

func TestAReportThatSaysLessFreesNothing(t *testing.T) {
	up, intended, recorded := lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...), rro(byWayOfB(3)...)
	twoWay := lsp(1, 1, pcep.LSPStateUp)
	twoWay.TLVs = append(twoWay.TLVs, &pcep.RawTLV{Type: 64, Value: []byte{0xc0, 0, 0, 0}}) // the B flag of RFC 9504
	type reports = [][]pcep.Object
	for name, c := range map[string]struct {
		reports reports // an empty one stands for a new session
		want    string
	}{
		"no RRO":                  {reports{{up, intended, recorded}, {up, intended}}, "AB3 BC3"},
		"no RRO and a new ERO":    {reports{{up, intended, recorded}, {up, eroOf(byWayOfD(0)...)}}, "AB3 BC3 AD0 DC0"},
		"a new RRO":               {reports{{up, intended, recorded}, {up, intended, rro(byWayOfD(0)...)}}, "AD0 DC0"},
		"a shorter RRO":           {reports{{up, intended, recorded}, {up, eroOf(), rro(port('A', 1), label(3))}}, "AB3 BC3"},
		"a partly unknown RRO":    {reports{{up, intended, recorded}, {up, eroOf(), rro(port('A', 1), label(3), pcep.AddrHop(ip("198.51.100.1")), label(3))}}, "AB3 BC3"},
		"a shorter ERO":           {reports{{up, intended}, {up, eroOf(port('A', 1), label(2))}}, "AB2 BC2"},
		"made without labels":     {reports{{up, intended, recorded}, {lsp(1, 2, up.Flags), eroOf()}, {lsp(1, 1, pcep.LSPRemove), eroOf()}}, "AB3 BC3"},
		"made, then labelled":     {reports{{up, intended, recorded}, {lsp(1, 2, up.Flags), eroOf()}, {lsp(1, 1, pcep.LSPRemove), eroOf()}, {lsp(1, 2, up.Flags), intended}}, "AB2 BC2"},
		"moved without labels":    {reports{{up, intended, recorded}, {up, eroOf(), rro(node('D'), node('C'))}}, "AB3 BC3 AD3 DC3"},
		"only ever an ERO":        {reports{{up, intended}, {up, eroOf(byWayOfD(0)...)}}, "AD0 DC0"},
		"an ERO after being down": {reports{{lsp(1, 1, 0), eroOf()}, {up, intended}, {up, eroOf(byWayOfD(0)...)}}, "AD0 DC0"},
		"signalled":               {reports{{lsp(1, 0, pcep.LSPStateGoingUp), intended}, {up, eroOf(bareByB...)}}, "AB2 BC2"},
		"another is to come":      {reports{{up, intended}, {lsp(1, 0, pcep.LSPStateGoingUp), eroOf(byWayOfD(0)...)}, {up, intended}}, "AB2 BC2 AD0 DC0"},
		"a second tunnel":         {reports{{up, intended}, {inTunnel(2, lsp(1, 1, up.Flags)), eroOf(byWayOfD(0)...)}}, "AB2 BC2 AD0 DC0"},
		"one of two tunnels":      {reports{{up, intended}, {inTunnel(2, lsp(1, 1, up.Flags)), eroOf(byWayOfD(0)...)}, {lsp(1, 1, pcep.LSPRemove), eroOf()}}, "AD0 DC0"},
		"another tunnel's end":    {reports{{up, intended}, {inTunnel(2, lsp(1, 1, pcep.LSPRemove)), eroOf()}}, "AB2 BC2"},
		"bidirectional":           {reports{{twoWay, eroOf(byWayOfD(0)...)}, {up, eroOf(byWayOfD(1)...)}}, "AD1 DA1 DC1 CD1"},
		"again without labels":    {reports{{up, intended, recorded}, {}, {lsp(1, 7, upInSync), eroOf(bareByB...)}, {&pcep.LSP{}, eroOf()}}, "AB3 BC3"},
		"again without its RRO":   {reports{{up, intended, recorded}, {}, {lsp(1, 1, upInSync), intended}, {&pcep.LSP{}, eroOf()}}, "AB2 AB3 BC2 BC3"},
		"again by another name":   {reports{{up, intended}, {}, {lsp(2, 1, upInSync), eroOf(bareByB...)}, {&pcep.LSP{}, eroOf()}}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			s := newServer(square())
			address := serve(t, s.Serve)
			n := reporting(t, address, 0)
			for _, objects := range c.reports {
				if len(objects) == 0 {
					n = n.again(s, address)
				} else {
					n.report(objects...)
				}
			}
			wantLit(t, s, c.want)
		})
	}
}

func TestAFaultyReportFailsTheSynchronization(t *testing.T) {
	unreadable := lsp(1, 1, upInSync)
	unreadable.TLVs[1] = &pcep.RawTLV{Type: 18, Value: make([]byte, 12)}
	for name, objects := range map[string][]pcep.Object{"unreadable": {unreadable, eroOf()}, "without its LSP": {eroOf()}} {
		t.Run(name, func(t *testing.T) {
			s := newServer(square())
			address := serve(t, s.Serve)
			n := reporting(t, address, 0)
			n.report(lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...))
			n = n.again(s, address)
			n.send(pcrpt(append(objects, &pcep.LSP{}, eroOf())...))
			for failed := false; !failed; {
				for _, e := range n.expect(pcep.MessageError).Notices()[0].Errors {
					failed = failed || e.Code == pcep.CodeReportUnusable
				}
			}
			n.expect(pcep.MessageClose)
			wantLit(t, s, "AB2 BC2")
		})
	}
}

func TestAFaultyReportStillLightsItsChannels(t *testing.T) {
	s := newServer(square())
	n := reporting(t, serve(t, s.Serve), 0)
	n.report(lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...))
	n.send(pcrpt(lsp(1, 1, pcep.LSPStateUp), rro(byWayOfD(0)...)))
	n.expect(pcep.MessageError)
	n.settle()
	wantLit(t, s, "AB2 BC2 AD0 DC0")
}

func TestNoChannelIsAssignedDuringSynchronization(t *testing.T) {
	for _, flags := range []pcep.RPFlags{0, pcep.RPReportOrder} { // the second makes a set of one
		s := newServer(square())
		address := serve(t, s.Serve)
		n, other := reporting(t, address, 0), connect(t, address, 1)
		n.report(lsp(1, 1, upInSync), eroOf(byWayOfB(2)...))
		other.send(pcreq(rp(1, flags), ends('A', 'C'), rp(2, routeOnly), ends('A', 'C')))
		if id := pcep.Find[*pcep.RP](other.expect(pcep.MessageReply).Objects).ID; id != 2 {
			t.Fatalf("request %d was answered first; a route alone need not wait", id)
		}
		n.report(lsp(2, 1, upInSync), eroOf(byWayOfB(3)...), &pcep.LSP{}, eroOf())
		if path := pathOf(t, square(), pcep.Find[*pcep.ERO](other.expect(pcep.MessageReply).Objects)); path[0].Link == 0 {
			t.Errorf("got %v, by way of B", path)
		}
	}
}

func TestReportsArePlacedAgainInANewTopology(t *testing.T) {
	spec := square().Spec()
	spec.Links = spec.Links[:1]
	s := newServer(check(topology.New(spec)))
	reporting(t, serve(t, s.Serve), 0).report(lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...))
	wantLit(t, s, "AB2")
	check(s.db.Replace(t.Context(), square(), ted.ReplaceOptions{}))
	check(0, s.db.AwaitReports(t.Context()))
	wantLit(t, s, "AB2 BC2")
}

func TestALooseInterfaceIsCrossedTheBetterWay(t *testing.T) {
	client := dial(t, newServer(square()))
	// From B to C by D's interface towards A: only arriving by it is possible.
	wantAnswer(t, client, "B A D C", rp(client.NextID(), routeOnly), ends('B', 'C'), iro(loose(port('D', 1))))
	for _, flags := range []pcep.RPFlags{0, pcep.RPReportOrder} {
		// From B to D by either interface of the link between A and C, which must be crossed from C.
		for _, address := range []string{"192.0.2.1", "192.0.2.2"} {
			objects := []pcep.Object{rp(client.NextID(), flags), ends('B', 'D'), iro(loose(pcep.AddrHop(ip(address)))), xro(port('D', 2))}
			wantAnswer(t, client, "B 0 C 0 A 0 D", objects...)
		}
	}
}

func TestASetsTriesShareItsTimeLimit(t *testing.T) {
	const limit = time.Hour
	s := serverWith(policy.Settings{SetTimeLimit: new(limit)})
	var deadlines []time.Time
	s.optimize = func(ctx context.Context, _ *rwa.State, _ *optimize.Problem, _ optimize.Options) (*optimize.Solution, error) {
		deadline, _ := ctx.Deadline()
		deadlines = append(deadlines, deadline)
		return nil, ted.ErrTaken
	}
	start := time.Now()
	do(t, dial(t, s), pcreq(rp(1, pcep.RPReportOrder), ends('A', 'C')))
	// The first try may take all its time, and must still leave some.
	if len(deadlines) != 1+maxSetRetries || deadlines[0].Sub(start) > limit*9/10 {
		t.Errorf("deadlines %v after a start at %v", deadlines, start)
	}
}

func TestOpenInvitesGMPLSReports(t *testing.T) {
	for reports, want := range map[bool]uint32{true: 1, false: 0} {
		open := dial(t, serverWith(policy.Settings{Reports: &reports})).Session().Status().Peer
		if got := pcep.FindTLV[*pcep.GMPLSCapability](open.TLVs).Flags; got != want {
			t.Errorf("with reports %v the flags are %#x", reports, got)
		}
	}
}

func TestEachTryOfASetWaitsForASynchronization(t *testing.T) {
	s, tries := newServer(square()), 0
	s.optimize = func(ctx context.Context, state *rwa.State, p *optimize.Problem, o optimize.Options) (*optimize.Solution, error) {
		tries++
		if _, settled := s.db.Settled(); !settled {
			t.Errorf("try %d began during a synchronization", tries)
		}
		if tries > 1 {
			return optimize.Solve(ctx, state, p, o)
		}
		r := s.db.Attach("peer", ted.Forever)
		r.Synchronizing()
		time.AfterFunc(100*time.Millisecond, r.Resume)
		return nil, ted.ErrTaken
	}
	wantAnswer(t, dial(t, s), "A 2 B 2 C", rp(1, pcep.RPReportOrder), ends('A', 'C'))
}
