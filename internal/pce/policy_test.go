package pce

import (
	"errors"
	"fmt"
	"math"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

func groupOf(name, prefix string, s Settings) GroupPolicy {
	return GroupPolicy{Name: name, Prefixes: []netip.Prefix{netip.MustParsePrefix(prefix)}, Settings: s}
}

func TestTheMoreSpecificSettingWins(t *testing.T) {
	p := Policy{
		Default: Settings{Connect: new(false), Rate: new(1.0), MaxSet: new(1), CodePoints: &pcep.CodePoints{ErrorType: 253}},
		Groups: []GroupPolicy{
			groupOf("rack", "10.1.0.0/16", Settings{Rate: new(3.0)}),
			groupOf("site", "10.0.0.0/8", Settings{Connect: new(true), Rate: new(2.0), MaxSet: new(2)}),
		},
		Peers: []PeerPolicy{{ip("10.1.0.9"), Settings{MaxSet: new(4), CodePoints: &pcep.CodePoints{ClassGOF: 251}}}},
	}
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	for address, want := range map[string]string{
		"192.0.2.1":       "[] false 1 1 1 253 248",
		"2001:db8::1":     "[] false 1 1 1 253 248",
		"10.2.0.1":        "[site] true 2 2 2 253 248",
		"10.1.0.1":        "[site rack] true 3 3 2 253 248",
		"::ffff:10.1.0.9": "[site rack] true 3 3 4 253 251",
	} {
		s := p.resolve(ip(address))
		if got := fmt.Sprint(s.groups, s.connect, s.rate, s.burst, s.maxSet, s.points.ErrorType, uint8(s.points.ClassGOF)); got != want {
			t.Errorf("%s: got %s, want %s", address, got, want)
		}
	}
}

func TestPolicyFaultsNameTheirPlace(t *testing.T) {
	lab := groupOf("lab", "10.0.0.0/8", Settings{})
	cases := map[string]Policy{
		`group "lab": another group has that name`:               {Groups: []GroupPolicy{lab, groupOf("lab", "11.0.0.0/8", Settings{})}},
		`group "b": prefix 10.0.0.0/8 is already in group "lab"`: {Groups: []GroupPolicy{lab, groupOf("b", "10.0.0.0/8", Settings{})}},
		`group "b": prefix 10.0.0.1/8 has host bits`:             {Groups: []GroupPolicy{groupOf("b", "10.0.0.1/8", Settings{})}},
		`group "b": it has no prefixes`:                          {Groups: []GroupPolicy{{Name: "b"}}},
		`group 1: it has no name`:                                {Groups: []GroupPolicy{{Prefixes: lab.Prefixes}}},
		`peer 1: it has no address`:                              {Peers: []PeerPolicy{{}}},
		`peer 10.0.0.1: it is listed twice`:                      {Peers: []PeerPolicy{{Address: ip("10.0.0.1")}, {Address: ip("10.0.0.1")}}},
		`peer 10.0.0.1: default objective function`: {
			Groups: []GroupPolicy{groupOf("lab", "10.0.0.0/8", Settings{DefaultObjective: new(pcep.OFMinLoad)})},
			Peers:  []PeerPolicy{{ip("10.0.0.1"), Settings{Objectives: []pcep.OFCode{1}}}},
		},
	}
	for want, s := range map[string]Settings{
		"no objective function":     {Objectives: []pcep.OFCode{}},
		"objective function 7":      {Objectives: []pcep.OFCode{1, 7}},
		"default objective":         {DefaultObjective: new(pcep.OFCode(9))},
		"default mode":              {DefaultMode: new(rwa.ModeAssign)},
		"rate is NaN":               {Rate: new(math.NaN())},
		"burst is 0":                {Burst: new(0)},
		"largest set is -1":         {MaxSet: new(-1)},
		"set time limit":            {SetTimeLimit: new(time.Duration(0))},
		"sync timer":                {SyncTimer: new(2 * time.Hour)},
		"state timeout":             {StateTimeout: new(-time.Second)},
		"hold is":                   {Hold: new(2 * time.Hour)},
		"assigner is":               {Assigner: &Assigner{Address: "pce"}},
		"dialect 3":                 {Dialect: new(Dialect(3))},
		"code points":               {CodePoints: &pcep.CodePoints{ClassGOF: pcep.ClassRP}},
		"keepalive is 1.5s":         {Keepalive: new(1500 * time.Millisecond)},
		"dead timer 10s is below":   {DeadTimer: new(10 * time.Second)},
		"peer keepalive range 2s t": {PeerKeepalive: &TimerRange{2 * time.Second, time.Second}},
	} {
		cases["default: "+want] = Policy{Default: s, Groups: []GroupPolicy{lab}}
	}
	for want, p := range cases {
		if err := p.Validate(); err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want only %s", err, want)
		}
	}
	if serverWith(Settings{Burst: new(0)}).Serve(t.Context(), check(net.Listen("tcp", "127.0.0.1:0"))) == nil {
		t.Error("a faulty policy was served")
	}
}

func TestPolicyErrors(t *testing.T) {
	ac := ends('A', 'C')
	one := func(head *pcep.RP, more ...pcep.Object) *pcep.Message {
		return pcreq(append([]pcep.Object{head, ac}, more...)...)
	}
	set := func(more ...pcep.Object) *pcep.Message {
		return pcreq(slices.Concat([]pcep.Object{&pcep.SVEC{Header: must, IDs: []uint32{1, 2}}}, more, []pcep.Object{rp(1, 0), ac})...)
	}
	noRWA, noGCO := Policy{Default: Settings{RWA: new(false)}}, Policy{Default: Settings{GlobalOptimization: new(false)}}
	few := Policy{Default: Settings{Objectives: []pcep.OFCode{2, 3}, DefaultObjective: new(pcep.OFMaxResidual)}}
	secret := Policy{Default: Settings{Objectives: []pcep.OFCode{1}, DiscloseObjective: new(false)}}
	for _, c := range []struct {
		name       string
		policy     Policy
		request    *pcep.Message
		rfc, draft string
	}{
		{"RWA refused", noRWA, one(rp(1, both)), "error 5/0 252/1", "error 6/3 252/1"},
		{"RWA refused, by the default mode", noRWA, one(rp(1, 0)), "error 5/0 252/1", "error 6/3 252/1"},
		{"RWA refused, for assignment", noRWA, one(rp(1, assignOnly), eroOf(node('A'), node('C'))), "error 5/0 252/1", "error 6/3 252/1"},
		{"a route is not RWA", noRWA, one(rp(1, routeOnly)), "A B C", "A B C"},
		{"RWA off", Policy{DisableRWA: true}, one(rp(1, both)), "error 27/2", "error 15/1"},
		{"RWA off, plain request", Policy{DisableRWA: true}, one(rp(1, 0)), "A B C", "A B C"},
		{"default mode", Policy{Default: Settings{DefaultMode: new(rwa.ModeRoute)}}, one(rp(1, 0)), "A B C", "A B C"},
		{"GCO refused", noGCO, set(of(6)), "error 5/5", "error 14/3"},
		{"GCO refused, in a request", noGCO, one(rp(1, pcep.RPMakeBeforeBreak)), "error 5/5", "error 14/3"},
		{"set too large", Policy{Default: Settings{MaxSet: new(1)}}, set(), "error 5/0", "error 5/0"},
		{"required function", few, one(rp(1, 0), of(1)), "error 5/3", "error 5/3"},
		{"function in the RP", few, one(rp(1, both, &pcep.RWAObjective{Code: 1})), "error 5/3", "error 5/3"},
		{"desired function", few, one(rp(1, 0), optional(of(1))), byD + " of=3", byD + " of=3"},
		{"default function", few, one(rp(1, 0)), byD, byD},
		{"disclosure, RFC flag", secret, one(rp(1, pcep.RPSupplyOF)), "error 5/4", "error 4/4"},
		{"disclosure, draft flag", secret, one(rp(1, pcep.RPDraftSupplyOF)), byB, "error 5/4"},
		{"replaced in silence", secret, one(rp(1, 0), optional(of(2))), byB, byB},
	} {
		// The setting stands against the peer's Open, which asks for the drafts' dialect.
		for dialect, want := range map[Dialect]string{DialectRFC: c.rfc, DialectDraft: c.draft, DialectPeer: c.draft} {
			t.Run(c.name, func(t *testing.T) {
				c.policy.Default.Dialect = &dialect
				client := dial(t, New(ted.New(square()), Options{Policy: c.policy}), &pcep.Dialect{Flags: pcep.DialectDraft})
				r := do(t, client, c.request)[0]
				got := summary(t, square(), r)
				if refused, ok := errors.AsType[*pcep.RequestError](r.Err); ok {
					for _, e := range refused.Errors[1:] {
						got += fmt.Sprintf(" %d/%d", e.Code.Type(), e.Code.Value())
					}
				}
				if got != want {
					t.Errorf("dialect %d: got %q, want %q", dialect, got, want)
				}
			})
		}
	}
}

func TestOnlyAllowedPeersConnect(t *testing.T) {
	friend, stranger := loopback(t, 0), loopback(t, 1)
	server := New(ted.New(square()), Options{Policy: Policy{
		Default: Settings{Connect: new(false)}, Peers: []PeerPolicy{{friend, Settings{Connect: new(true)}}},
	}})
	wantSummaries(t, do(t, dialWith(t, server, &pcep.Dialer{Source: friend}), pcreq(rp(1, 0), ends('A', 'C'))), byB)
	if _, err := (&pcep.Dialer{Source: stranger}).Dial(t.Context(), serve(t, server.Serve)); err == nil || server.Totals().Refused != 1 {
		t.Errorf("the stranger got %v, with totals %+v", err, server.Totals())
	}
}

func TestOpenFollowsPolicy(t *testing.T) {
	for want, s := range map[string]Settings{
		"30 120 StatefulCapability OFList GMPLSCapability [1 2 3 4 5 6 32769 32770]": {},
		"5 20 OFList GMPLSCapability [1 3]":                                          {Keepalive: new(5 * time.Second), Reports: new(false), Objectives: []pcep.OFCode{3, 1}},
		"0 0 StatefulCapability GMPLSCapability []":                                  {Keepalive: new(time.Duration(0)), ListObjectives: new(false)},
	} {
		open := dial(t, serverWith(s)).Session().Status().Peer
		got := fmt.Sprint(open.Keepalive, open.DeadTimer)
		for _, tlv := range open.TLVs {
			got += " " + strings.TrimPrefix(fmt.Sprintf("%T", tlv), "*pcep.")
		}
		if got += fmt.Sprintf(" %d", capabilities(open).Objectives); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTimersAreNegotiated(t *testing.T) {
	const s = time.Second
	strict := Settings{PeerKeepalive: &TimerRange{10 * s, 20 * s}, PeerDeadTimer: &TimerRange{30 * s, 60 * s}}
	for asked, want := range map[time.Duration][2]uint8{-1: {10, 40}, s: {10, 40}, 12 * s: {12, 48}, 18 * s: {18, 60}, 60 * s: {20, 60}} {
		open := dialWith(t, serverWith(strict), &pcep.Dialer{Config: pcep.Config{Keepalive: asked}}).Session().Status().Local
		if got := [2]uint8{open.Keepalive, open.DeadTimer}; got != want {
			t.Errorf("keepalive %v became %v, want %v", asked, got, want)
		}
	}
	pushy := pcep.Dialer{Config: pcep.Config{Keepalive: 10 * s, Negotiate: func(*pcep.Open) (*pcep.Open, error) {
		return &pcep.Open{Keepalive: 1, DeadTimer: 4}, nil
	}}}
	_, err := pushy.Dial(t.Context(), serve(t, serverWith(strict).Serve))
	if closed, ok := errors.AsType[*pcep.ClosedError](err); !ok || closed.Code != pcep.CodeProposalRefused {
		t.Errorf("a proposal out of range got %v", err)
	}
}

func TestCodePointsAreOverridden(t *testing.T) {
	moved := points
	moved.RPRoute = 1 << 30
	client := dialWith(t, serverWith(Settings{CodePoints: &pcep.CodePoints{RPRoute: moved.RPRoute}}), &pcep.Dialer{Config: pcep.Config{CodePoints: &moved}})
	wantSummaries(t, do(t, client, pcreq(rp(1, moved.RPRoute), ends('A', 'C'), rp(2, routeOnly), ends('A', 'C'))), "A B C", byB)
}
