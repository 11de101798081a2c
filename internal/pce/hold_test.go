package pce

import (
	"testing"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// wantAllDifferent asks for more lightpaths from A to C at once than the square has.
func wantAllDifferent(t *testing.T, client *pcep.Client) {
	t.Helper()
	answers := map[string]int{}
	for _, result := range do(t, client, plainRequests(12)) {
		answers[summary(t, square(), result)]++
	}
	if len(answers) != 11 || answers["no-path vector=0x100"] != 2 {
		t.Errorf("want ten lightpaths, each once, and two blocked: %v", answers)
	}
}

func TestHoldGivesEachRequestItsOwnChannels(t *testing.T) {
	wantAllDifferent(t, dial(t, serverWith(policy.Settings{Hold: new(time.Minute)})))
}

func TestHoldEnds(t *testing.T) {
	s := serverWith(policy.Settings{Hold: new(20 * time.Millisecond)})
	client := dial(t, s)
	wantAnswer(t, client, "A 2 B 2 C", rp(1, 0), ends('A', 'C'))
	await(t, "the channels", func() bool { return litSlots(s) == "" })
	wantAnswer(t, client, "A 2 B 2 C", rp(2, 0), ends('A', 'C'))
}

func TestOnlyAssignedChannelsAreHeld(t *testing.T) {
	s := serverWith(policy.Settings{Hold: new(time.Minute)})
	do(t, dial(t, s), pcreq(rp(1, routeOnly), ends('A', 'C'), rp(2, 0), ends('A', 'C'), &pcep.WA{Header: must}))
	wantLit(t, s, "")
}

func TestReportTakesOverItsHold(t *testing.T) {
	s := serverWith(policy.Settings{Hold: new(time.Minute)})
	n := reporting(t, serve(t, s.Serve), 0)
	n.send(plainRequests(1))
	route := pcep.Find[*pcep.ERO](n.expect(pcep.MessageReply).Objects)
	wantLit(t, s, "AB2 BC2")
	n.report(lsp(1, 1, pcep.LSPStateUp), route)
	n.report(lsp(1, 1, pcep.LSPRemove), route)
	wantLit(t, s, "")
	if clashes := s.Totals().Counters.Clashes; clashes != 0 {
		t.Errorf("%d clashes", clashes)
	}
}

func TestReoptimizationReusesOnlyItsOwnChannels(t *testing.T) {
	const reused, refused = "A 2 B 2 C", "A 3 B 3 C"
	s := newServer(square())
	owner, stranger := dial(t, s, &pcep.StatefulCapability{}), dialWith(t, s, &pcep.Dialer{Source: loopback(t, 1)})
	want := func(client *pcep.Client, answer string, named ...pcep.Object) {
		t.Helper()
		for _, flags := range []pcep.RPFlags{0, pcep.RPReportOrder} { // the second makes a set of one
			objects := []pcep.Object{rp(client.NextID(), pcep.RPReoptimize|flags), ends('A', 'C'), rro(byWayOfB(2)...), iro(node('B'))}
			wantAnswer(t, client, answer, append(objects, named...)...)
		}
	}
	tell(t, owner, lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...), lsp(2, 1, pcep.LSPStateUp), eroOf(byWayOfD(0)...))
	want(owner, reused)
	want(owner, reused, lsp(1, 1, 0))
	want(owner, refused, lsp(2, 1, 0))
	want(owner, refused, lsp(9, 1, 0))
	want(stranger, refused)

	tell(t, owner, lsp(3, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)[:2]...))
	want(owner, refused)
	tell(t, owner, lsp(1, 1, pcep.LSPRemove), eroOf(), lsp(3, 1, pcep.LSPRemove), eroOf())
	check(s.db.Reserve(t.Context(), s.db.Snapshot().Topology(), ted.Reservation{}, &rwa.Request{From: 0, To: 2}))
	want(owner, refused)
}

// tell sends reports, and returns once they have taken effect.
func tell(t *testing.T, client *pcep.Client, objects ...pcep.Object) {
	t.Helper()
	if err := client.Session().Send(pcrpt(objects...)); err != nil {
		t.Fatal(err)
	}
	do(t, client, pcreq(rp(client.NextID(), routeOnly), ends('A', 'C')))
}
