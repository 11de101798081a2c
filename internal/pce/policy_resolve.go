package pce

import (
	"cmp"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

const maxTimer = 255 * time.Second

// settings are the [Settings] in effect for one peer.
type settings struct {
	groups []string // that hold the peer, the most specific last

	connect, rwa, gco bool

	objectives               []pcep.OFCode
	listObjectives, disclose bool
	defaultObjective         pcep.OFCode
	defaultMode              rwa.Mode

	algorithm rwa.Algorithm // the zero value is the exact one
	k         int

	rate          float64
	burst, maxSet int

	setTimeLimit, syncTimer time.Duration

	reports            bool
	stateTimeout, hold time.Duration
	assigner           Assigner // its Address is empty if there is none

	dialect Dialect
	points  pcep.CodePoints

	keepalive, deadTimer         time.Duration
	peerKeepalive, peerDeadTimer TimerRange
}

// resolve returns the settings of a peer.
func (p *Policy) resolve(peer netip.Addr) settings {
	peer = plain(peer)
	s := p.inherited(netip.PrefixFrom(peer, peer.BitLen()))
	for i := range p.Peers {
		if plain(p.Peers[i].Address) == peer {
			s.override(&p.Peers[i].Settings)
		}
	}
	if p.DisableRWA {
		s.defaultMode = rwa.ModeRoute
	}
	return s.completed()
}

func plain(a netip.Addr) netip.Addr { return a.Unmap().WithZone("") }

// inherited applies the default, and the groups that hold all of a prefix.
func (p *Policy) inherited(within netip.Prefix) settings {
	type match struct {
		group *GroupPolicy
		bits  int
	}
	var matches []match
	for i := range p.Groups {
		m := match{&p.Groups[i], -1}
		for _, prefix := range m.group.Prefixes {
			if prefix.Bits() <= within.Bits() && prefix.Contains(within.Addr()) {
				m.bits = max(m.bits, prefix.Bits())
			}
		}
		if m.bits >= 0 {
			matches = append(matches, m)
		}
	}
	slices.SortFunc(matches, func(a, b match) int { return cmp.Compare(a.bits, b.bits) })

	s := builtIn()
	s.override(&p.Default)
	for _, m := range matches {
		s.override(&m.group.Settings)
		s.groups = append(s.groups, m.group.Name)
	}
	return s
}

func builtIn() settings {
	return settings{
		connect: true, rwa: true, gco: true, objectives: supportedObjectives(), listObjectives: true, disclose: true,
		maxSet: maxMembers, reports: true, stateTimeout: ted.Forever, points: pcep.DefaultCodePoints(),
		setTimeLimit: 3 * time.Second, syncTimer: time.Minute,
		keepalive: 30 * time.Second, peerKeepalive: TimerRange{Max: maxTimer}, peerDeadTimer: TimerRange{Max: maxTimer},
	}
}

func (s *settings) override(o *Settings) {
	inherit(&s.connect, o.Connect)
	inherit(&s.rwa, o.RWA)
	inherit(&s.gco, o.GlobalOptimization)
	if o.Objectives != nil {
		s.objectives = slices.Compact(slices.Sorted(slices.Values(o.Objectives)))
	}
	inherit(&s.listObjectives, o.ListObjectives)
	inherit(&s.disclose, o.DiscloseObjective)
	inherit(&s.defaultObjective, o.DefaultObjective)
	inherit(&s.defaultMode, o.DefaultMode)
	inherit(&s.algorithm, o.Algorithm)
	inherit(&s.k, o.K)
	inherit(&s.rate, o.Rate)
	inherit(&s.burst, o.Burst)
	inherit(&s.maxSet, o.MaxSet)
	inherit(&s.setTimeLimit, o.SetTimeLimit)
	inherit(&s.syncTimer, o.SyncTimer)
	inherit(&s.reports, o.Reports)
	inherit(&s.stateTimeout, o.StateTimeout)
	inherit(&s.hold, o.Hold)
	inherit(&s.assigner, o.Assigner)
	inherit(&s.dialect, o.Dialect)
	inherit(&s.keepalive, o.Keepalive)
	inherit(&s.deadTimer, o.DeadTimer)
	inherit(&s.peerKeepalive, o.PeerKeepalive)
	inherit(&s.peerDeadTimer, o.PeerDeadTimer)
	if a, b := o.CodePoints, s.points; a != nil {
		s.points = pcep.CodePoints{
			ClassGOF:           cmp.Or(a.ClassGOF, b.ClassGOF),
			ClassMSO:           cmp.Or(a.ClassMSO, b.ClassMSO),
			ClassDraftGC:       cmp.Or(a.ClassDraftGC, b.ClassDraftGC),
			TLVDialect:         cmp.Or(a.TLVDialect, b.TLVDialect),
			TLVLightpathParams: cmp.Or(a.TLVLightpathParams, b.TLVLightpathParams),
			TLVRWAObjective:    cmp.Or(a.TLVRWAObjective, b.TLVRWAObjective),
			TLVBackupChannel:   cmp.Or(a.TLVBackupChannel, b.TLVBackupChannel),
			TLVFailureDetail:   cmp.Or(a.TLVFailureDetail, b.TLVFailureDetail),
			RPRoute:            cmp.Or(a.RPRoute, b.RPRoute),
			RPAssign:           cmp.Or(a.RPAssign, b.RPAssign),
			RPComputed:         cmp.Or(a.RPComputed, b.RPComputed),
			SVECConcurrent:     cmp.Or(a.SVECConcurrent, b.SVECConcurrent),
			ErrorType:          cmp.Or(a.ErrorType, b.ErrorType),
		}
	}
}

// inherit leaves a setting as it is, unless there is an override.
func inherit[T any](setting, override *T) {
	if override != nil {
		*setting = *override
	}
}

// completed fills in the defaults that follow from other settings.
func (s settings) completed() settings {
	if s.defaultObjective == 0 && len(s.objectives) > 0 {
		s.defaultObjective = s.objectives[0]
	}
	s.burst = cmp.Or(s.burst, int(math.Ceil(min(s.rate, maxRate))))
	s.deadTimer = cmp.Or(s.deadTimer, min(4*s.keepalive, maxTimer))
	return s
}

func (s *settings) allows(code pcep.OFCode) bool { return slices.Contains(s.objectives, code) }
