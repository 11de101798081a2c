package policy

import (
	"cmp"
	"time"

	"github.com/rwad/rwad/pcep"
)

// gmplsReports is the R flag of GMPLS-CAPABILITY, without which a node may not report its lightpaths (RFC 9504 §6.2.1).
const gmplsReports = 0x1

// Config returns what a session says in its Open, and accepts in the peer's.
func (s *Effective) Config() pcep.Config {
	c := pcep.Config{
		Keepalive: cmp.Or(s.keepalive, -1), DeadTimer: s.deadTimer, CodePoints: &s.CodePoints,
		Negotiate:      func(peer *pcep.Open) (*pcep.Open, error) { return s.propose(peer), nil },
		AcceptProposal: func(o *pcep.Open) bool { return o.DeadTimer >= o.Keepalive && s.propose(o) == nil },
	}
	gmpls := &pcep.GMPLSCapability{}
	if s.Reports {
		gmpls.Flags = gmplsReports
		c.TLVs = append(c.TLVs, &pcep.StatefulCapability{})
	}
	if s.ListObjectives {
		c.TLVs = append(c.TLVs, &pcep.OFList{Codes: s.Objectives})
	}
	c.TLVs = append(c.TLVs, gmpls)
	return c
}

// propose returns nil if an Open's timers are in range, and otherwise the nearest that are (RFC 5440 §6.2).
func (s *Effective) propose(o *pcep.Open) *pcep.Open {
	keepalive, dead := seconds(o.Keepalive), seconds(o.DeadTimer)
	if s.peerKeepalive.clamp(keepalive) == keepalive && (keepalive == 0 || s.peerDeadTimer.clamp(dead) == dead) {
		return nil
	}
	keepalive = min(s.peerKeepalive.clamp(keepalive), s.peerDeadTimer.Max)
	if dead <= keepalive {
		dead = 4 * keepalive
	}
	proposal := *o
	proposal.Keepalive, proposal.DeadTimer = uint8(keepalive/time.Second), uint8(s.peerDeadTimer.clamp(dead)/time.Second)
	return &proposal
}

func (r TimerRange) clamp(d time.Duration) time.Duration { return min(max(d, r.Min), r.Max) }

func seconds(n uint8) time.Duration { return time.Duration(n) * time.Second }
