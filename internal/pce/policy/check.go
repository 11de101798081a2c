package policy

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

const (
	minRate, maxRate = 0.001, 1e9
	maxHold          = time.Hour
)

// Validate reports every fault, each after its place: "default", `group "name"` or "peer address".
func (p *Policy) Validate() error {
	var c policyCheck
	c.level("default", &p.Default, p.inherited(netip.Prefix{}).completed())

	names, owners := map[string]bool{}, map[netip.Prefix]string{}
	for i := range p.Groups {
		g := &p.Groups[i]
		c.place = fmt.Sprintf("group %q", g.Name)
		if g.Name == "" {
			c.place = fmt.Sprintf("group %d", i+1)
		}
		c.want(g.Name != "", "it has no name")
		c.want(g.Name == "" || !names[g.Name], "another group has that name")
		c.want(len(g.Prefixes) > 0, "it has no prefixes")
		names[g.Name] = true
		var effects []Effective
		for _, prefix := range g.Prefixes {
			owner, taken := owners[prefix]
			c.want(prefix.IsValid() && !prefix.Addr().Is4In6(), "%v is not an IPv4 or IPv6 prefix", prefix)
			c.want(!prefix.IsValid() || prefix == prefix.Masked(), "prefix %v has host bits; its network is %v", prefix, prefix.Masked())
			c.want(!taken, "prefix %v is already in %s", prefix, owner)
			owners[prefix], effects = c.place, append(effects, p.inherited(prefix).completed())
		}
		c.level(c.place, &g.Settings, effects...)
	}

	listed := map[netip.Addr]bool{}
	for i := range p.Peers {
		address := p.Peers[i].Address
		c.place = "peer " + address.String()
		if !address.IsValid() {
			c.place = fmt.Sprintf("peer %d", i+1)
		}
		c.want(address.IsValid(), "it has no address")
		c.want(address.Zone() == "", "a policy cannot tell zones apart")
		c.want(!listed[plain(address)], "it is listed twice")
		listed[plain(address)] = true
		c.level(c.place, &p.Peers[i].Settings, p.Resolve(address))
	}
	return errors.Join(c.faults...)
}

// A policyCheck collects faults.
type policyCheck struct {
	place     string
	faults    []error
	conflicts []string // those reported, so that the levels that inherit one do not repeat it
}

func (c *policyCheck) want(ok bool, format string, args ...any) {
	if !ok {
		c.faults = append(c.faults, fmt.Errorf("%s: %s", c.place, fmt.Sprintf(format, args...)))
	}
}

// level checks the values that one level gives, and how they fit with those that it inherits.
func (c *policyCheck) level(place string, own *Settings, effects ...Effective) {
	c.place = place
	c.values(own)
	c.want(own.K == nil || !slices.ContainsFunc(effects, func(s Effective) bool { return s.Algorithm.Search == rwa.Layered }),
		"k needs an algorithm that tries k routes, and layered searches all")
	for i := range effects {
		for _, conflict := range effects[i].conflicts() {
			c.want(slices.Contains(c.conflicts, conflict), "%s", conflict)
			c.conflicts = append(c.conflicts, conflict)
		}
	}
}

func (c *policyCheck) values(own *Settings) {
	s := builtIn()
	s.override(own)
	const known = "1 to 6, 32769 or 32770"
	c.want(len(s.Objectives) > 0, "no objective function is allowed")
	for _, code := range s.Objectives {
		c.want(KnownObjective(code), "objective function %d is unknown, want %s", uint16(code), known)
	}
	c.want(own.DefaultObjective == nil || KnownObjective(s.DefaultObjective),
		"default objective function %d is unknown, want %s", uint16(s.DefaultObjective), known)
	c.want(s.DefaultMode == rwa.ModeBoth || s.DefaultMode == rwa.ModeRoute, "default mode is %v, want both or route", s.DefaultMode)
	c.want(own.K == nil || s.K >= 1 && s.K <= rwa.MaxK, "k is %d, want 1 to %d", s.K, rwa.MaxK)
	c.want(s.Rate == 0 || s.Rate >= minRate && s.Rate <= maxRate, "rate is %g, want 0 for no limit, or %g to %g", s.Rate, minRate, maxRate)
	c.want(own.Burst == nil || s.Burst >= 1 && s.Burst <= maxRate, "burst is %d, want 1 to %g", s.Burst, maxRate)
	c.want(s.MaxSet >= 0 && s.MaxSet <= MaxSet, "largest set is %d, want 0 to %d", s.MaxSet, MaxSet)
	c.want(s.SetTimeLimit > 0 && s.SetTimeLimit <= time.Hour, "set time limit is %v, want above 0 and up to 1h", s.SetTimeLimit)
	c.want(s.SyncTimer > 0 && s.SyncTimer <= time.Hour, "sync timer is %v, want above 0 and up to 1h", s.SyncTimer)
	c.want(s.StateTimeout >= 0, "state timeout is %v, want 0 or more", s.StateTimeout)
	c.want(s.Hold >= 0 && s.Hold <= maxHold, "hold is %v, want 0 to %v", s.Hold, maxHold)
	c.want(s.Dialect <= DialectDraft, "dialect %d is unknown", s.Dialect)
	if a := s.Assigner; a != (Assigner{}) {
		host, port, _ := net.SplitHostPort(a.Address) // both are empty if it fails
		n, err := strconv.ParseUint(port, 10, 16)
		c.want(host != "" && err == nil && n != 0, "assigner is %q, want a host and port such as 192.0.2.1:4189", a.Address)
	}
	c.timer("keepalive", s.keepalive)
	c.timer("dead timer", s.deadTimer)
	c.want(own.DeadTimer == nil || s.deadTimer != 0 || s.keepalive == 0, "dead timer is 0, which needs a keepalive of 0 beside it")
	c.timers("peer keepalive", s.peerKeepalive)
	c.timers("peer dead timer", s.peerDeadTimer)
}

func (c *policyCheck) timer(name string, d time.Duration) {
	c.want(d >= 0 && d <= maxTimer && d%time.Second == 0, "%s is %v, want whole seconds up to 255", name, d)
}

func (c *policyCheck) timers(name string, r TimerRange) {
	c.timer("least "+name, r.Min)
	c.timer("greatest "+name, r.Max)
	c.want(r.Min <= r.Max, "%s range %v to %v is empty", name, r.Min, r.Max)
}

// conflicts lists the settings that are wrong only in combination.
func (s *Effective) conflicts() (list []string) {
	if code := s.DefaultObjective; KnownObjective(code) && !s.Allows(code) {
		list = append(list, fmt.Sprintf("default objective function %v is not among those allowed, %v", code, s.Objectives))
	}
	if a := s.Algorithm; a.Search != rwa.Layered && s.DefaultObjective > pcep.OFMinCost {
		list = append(list, fmt.Sprintf("algorithm %s and default objective function %v both choose the route", a.Name, s.DefaultObjective))
	}
	if a := s.Algorithm; a.Search != rwa.Layered && s.Assigner.Address != "" {
		list = append(list, fmt.Sprintf("algorithm %s and assigner %s both choose the channel", a.Name, s.Assigner.Address))
	}
	if s.keepalive <= maxTimer && s.deadTimer < s.keepalive {
		list = append(list, fmt.Sprintf("dead timer %v is below keepalive %v", s.deadTimer, s.keepalive))
	}
	if s.peerDeadTimer.Max < s.peerKeepalive.Min {
		list = append(list, fmt.Sprintf("greatest peer dead timer %v is below least peer keepalive %v", s.peerDeadTimer.Max, s.peerKeepalive.Min))
	}
	if err := s.CodePoints.Validate(); err != nil {
		list = append(list, "code points: "+err.Error())
	}
	return list
}
