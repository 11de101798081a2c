package policy

import (
	"fmt"
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

var ip = netip.MustParseAddr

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
		s := p.Resolve(ip(address))
		if got := fmt.Sprint(s.Groups, s.Connect, s.Rate, s.Burst, s.MaxSet, s.CodePoints.ErrorType, uint8(s.CodePoints.ClassGOF)); got != want {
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
}

func TestReportsOutlastTheirSessionByDefault(t *testing.T) {
	if got := builtIn().StateTimeout; got != ted.Forever {
		t.Errorf("the state timeout is %v", got)
	}
}
