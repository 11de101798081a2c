package pce

import (
	"testing"
	"time"

	"github.com/rwad/rwad/pcep"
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
	wantAllDifferent(t, dial(t, serverWith(Settings{Hold: new(time.Minute)})))
}

func TestHoldEnds(t *testing.T) {
	s := serverWith(Settings{Hold: new(20 * time.Millisecond)})
	client := dial(t, s)
	wantAnswer(t, client, "A 2 B 2 C", rp(1, 0), ends('A', 'C'))
	await(t, "the channels", func() bool { return litSlots(s) == "" })
	wantAnswer(t, client, "A 2 B 2 C", rp(2, 0), ends('A', 'C'))
}

func TestOnlyAssignedChannelsAreHeld(t *testing.T) {
	s := serverWith(Settings{Hold: new(time.Minute)})
	do(t, dial(t, s), pcreq(rp(1, routeOnly), ends('A', 'C'), rp(2, 0), ends('A', 'C'), &pcep.WA{Header: must}))
	wantLit(t, s, "")
}

func TestReportTakesOverItsHold(t *testing.T) {
	s := serverWith(Settings{Hold: new(time.Minute)})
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
	s := newServer(square())
	n, client := reporting(t, serve(t, s.Serve), 0), dial(t, s)
	n.report(lsp(1, 1, pcep.LSPStateUp), ero(byWayOfB(2)...))
	wantAnswer(t, client, "A 2 B 2 C", rp(1, pcep.RPReoptimize), ends('A', 'C'), rro(byWayOfB(2)...))
	n.report(lsp(2, 1, pcep.LSPStateUp), ero(byWayOfB(2)[:2]...))
	wantAnswer(t, client, "A 3 B 3 C", rp(2, pcep.RPReoptimize), ends('A', 'C'), rro(byWayOfB(2)...))
}
