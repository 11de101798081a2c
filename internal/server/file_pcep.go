package server

import (
	"fmt"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/rwad/rwad/internal/pce"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// maxEntries bounds the peers of a policy, and the prefixes of all its groups.
const maxEntries = 10_000

// A pcepLoader reads the "pcep" section.
type pcepLoader struct {
	*loader
	*PCEP
	hasTLS   bool             // the section has "tls", even a faulty one
	places   map[string]value // by the names that pce.Policy.Validate gives them
	prefixes int
}

func (l *loader) readPCEP(section value) {
	p := pcepLoader{loader: l, PCEP: &l.file.Config.PCEP, places: map[string]value{}}
	var tandem, byDefault, groups, peers value
	section.fields(fields{
		"listen":       func(v value) { l.pcepListen = v; readAddress(&l.file.Config.Listen.PCEP)(v) },
		"allow_anyone": func(v value) { p.AllowAnyone = v.boolean() },
		"disable_rwa":  func(v value) { p.Policy.DisableRWA = v.boolean() },
		"tls":          func(v value) { p.hasTLS, p.security.tls = true, p.readTLS(v, "cert_file", "key_file") },
		"tandem":       keep(&tandem), "default": keep(&byDefault), "groups": keep(&groups), "peers": keep(&peers),
	})
	if p.hasTLS {
		p.security.base.mode = tlsRequired
	}
	p.security.tandem = p.security.base
	if tandem.given() {
		tandem.fields(p.accessFields(&p.security.tandem))
	}
	if byDefault.given() {
		p.places["default"] = byDefault
		byDefault.fields(p.levelFields(&p.Policy.Default, &p.security.base))
	}
	if groups.given() {
		for _, group := range groups.items() {
			p.readGroup(group)
		}
	}
	if peers.given() {
		for _, peer := range peers.items() {
			p.readPeer(peer)
		}
	}
	if p.prefixes > maxEntries || len(p.Policy.Groups) > maxEntries || len(p.Policy.Peers) > maxEntries {
		section.failf("the limits are %d peers and %[1]d prefixes", maxEntries)
		return
	}
	p.checkAccess(section, tandem)
	p.checkPolicy(section)
}

// checkPolicy puts each of the policy's faults at the entry that it names.
func (p *pcepLoader) checkPolicy(section value) {
	err := p.Policy.Validate()
	faults, ok := err.(interface{ Unwrap() []error })
	if !ok {
		section.check(err)
		return
	}
	for i, fault := range faults.Unwrap() {
		if i > maxMistakes {
			return
		}
		place, text := section, strings.ReplaceAll(strings.ReplaceAll(fault.Error(), "pcep: ", ""), "\n", "; ")
		for name, entry := range p.places {
			if rest, ok := strings.CutPrefix(text, name+": "); ok {
				place, text = entry, rest
				break
			}
		}
		place.failf("%s", text)
	}
}

func (p *pcepLoader) readGroup(entry value) {
	var group pce.GroupPolicy
	var own protection
	complete := false
	known := p.levelFields(&group.Settings, &own)
	known["name"] = func(v value) { group.Name = v.text() }
	known["prefixes"] = func(v value) {
		if prefixes := valid(v, func(v value) []netip.Prefix { return list(v, readPrefix) }); prefixes != nil {
			group.Prefixes, complete = *prefixes, true
		}
	}
	if entry.fields(known, "name", "prefixes"); !complete || group.Name == "" {
		return
	}
	p.prefixes += len(group.Prefixes)
	p.places[fmt.Sprintf("group %q", group.Name)] = entry
	p.Policy.Groups = append(p.Policy.Groups, group)
	for _, prefix := range group.Prefixes {
		p.security.rules = append(p.security.rules, rule{prefix, own, entry})
	}
}

func (p *pcepLoader) readPeer(entry value) {
	var peer pce.PeerPolicy
	var own protection
	known := p.levelFields(&peer.Settings, &own)
	known["address"] = func(v value) { peer.Address = readIP(v) }
	if entry.fields(known, "address"); !peer.Address.IsValid() {
		return
	}
	p.places["peer "+peer.Address.String()] = entry
	p.Policy.Peers = append(p.Policy.Peers, peer)
	p.security.rules = append(p.security.rules, rule{netip.PrefixFrom(peer.Address, peer.Address.BitLen()), own, entry})
}

func readIP(v value) netip.Addr {
	return parse(v, "an IP address", func(s string) (netip.Addr, bool) {
		addr, err := netip.ParseAddr(s)
		return addr.Unmap(), err == nil
	})
}

func readPrefix(v value) netip.Prefix {
	return parse(v, "a prefix, such as 192.0.2.0/24", func(s string) (netip.Prefix, bool) {
		prefix, err := netip.ParsePrefix(s)
		return prefix, err == nil
	})
}

// levelFields returns the keys that the default, a group and a peer have in common.
func (p *pcepLoader) levelFields(s *pce.Settings, a *protection) fields {
	known := fields{
		"connect":             optional(&s.Connect, value.boolean),
		"rwa":                 optional(&s.RWA, value.boolean),
		"global_optimization": optional(&s.GlobalOptimization, value.boolean),
		"objectives": func(v value) {
			override(&s.Objectives, valid(v, func(v value) []pcep.OFCode { return list(v, readObjective) }))
		},
		"list_objectives":    optional(&s.ListObjectives, value.boolean),
		"disclose_objective": optional(&s.DiscloseObjective, value.boolean),
		"default_objective":  optional(&s.DefaultObjective, readObjective),
		"default_mode":       optional(&s.DefaultMode, readMode),
		"rate":               optional(&s.Rate, value.amount),
		"burst":              optional(&s.Burst, value.count),
		"max_set":            optional(&s.MaxSet, func(v value) int { return int(v.whole(0, math.MaxInt32)) }),
		"set_time_limit":     optional(&s.SetTimeLimit, readSetTime),
		"sync_timer":         optional(&s.SyncTimer, readSetTime),
		"reports":            optional(&s.Reports, value.boolean),
		"state_timeout":      optional(&s.StateTimeout, func(v value) time.Duration { return v.duration(0, 365*24*time.Hour) }),
		"hold":               optional(&s.Hold, func(v value) time.Duration { return v.duration(0, time.Hour) }),
		"assigner":           optional(&s.Assigner, readAssigner),
		"dialect":            optional(&s.Dialect, readDialect),
		"code_points":        optional(&s.CodePoints, readCodePoints),
		"keepalive":          optional(&s.Keepalive, readTimer),
		"dead_timer":         optional(&s.DeadTimer, readTimer),
		"peer_keepalive":     optional(&s.PeerKeepalive, readTimerRange),
		"peer_dead_timer":    optional(&s.PeerDeadTimer, readTimerRange),
	}
	maps.Copy(known, p.accessFields(a))
	return known
}

func readSetTime(v value) time.Duration { return v.duration(time.Millisecond, time.Hour) }

// objectiveNames are the acronyms of RFC 5541, for the codes from 1, and then the names of the private codes.
var objectiveNames = []string{"mcp", "mlp", "mbp", "mbc", "mll", "mcc", "wavelengths", "residual"}

func readObjective(v value) pcep.OFCode {
	if v.node.Tag == "!!int" {
		return pcep.OFCode(v.whole(1, math.MaxUint16))
	}
	code := pcep.OFCode(slices.Index(objectiveNames, v.choice(objectiveNames...)) + 1)
	if code > pcep.OFMinTotalCost {
		return pce.OFMinWavelengths + (code - pcep.OFMinTotalCost - 1)
	}
	return code
}

func readMode(v value) rwa.Mode {
	if v.choice("both", "route") == "route" {
		return rwa.ModeRoute
	}
	return rwa.ModeBoth
}

func readDialect(v value) pce.Dialect {
	return map[string]pce.Dialect{"peer": pce.DialectPeer, "rfc": pce.DialectRFC, "draft": pce.DialectDraft}[v.choice("peer", "rfc", "draft")]
}

func readAssigner(v value) (a pce.Assigner) {
	if v.node.Value != "none" {
		v.fields(fields{"address": readAddress(&a.Address), "source": func(v value) { a.Source = readIP(v) }}, "address")
	}
	return a
}

const maxTimer = 255 * time.Second

func readTimer(v value) time.Duration {
	d := v.duration(0, maxTimer)
	if d%time.Second != 0 {
		v.failf("%v is not whole seconds", d)
	}
	return d
}

func readTimerRange(v value) pce.TimerRange {
	r := pce.TimerRange{Max: maxTimer}
	v.fields(fields{"min": func(v value) { r.Min = readTimer(v) }, "max": func(v value) { r.Max = readTimer(v) }})
	return r
}

func readCodePoints(v value) (c pcep.CodePoints) {
	v.fields(fields{
		"gof_class": codePoint(&c.ClassGOF), "mso_class": codePoint(&c.ClassMSO), "gc_class": codePoint(&c.ClassDraftGC),
		"dialect_tlv": codePoint(&c.TLVDialect), "lightpath_params_tlv": codePoint(&c.TLVLightpathParams),
		"rwa_objective_tlv": codePoint(&c.TLVRWAObjective), "backup_channel_tlv": codePoint(&c.TLVBackupChannel),
		"failure_detail_tlv": codePoint(&c.TLVFailureDetail),
		"rp_route_flag":      codePoint(&c.RPRoute), "rp_assign_flag": codePoint(&c.RPAssign), "rp_computed_flag": codePoint(&c.RPComputed),
		"svec_concurrent_flag": codePoint(&c.SVECConcurrent), "error_type": codePoint(&c.ErrorType),
	})
	return c
}

func codePoint[T ~uint8 | ~uint16 | ~uint32](field *T) func(value) {
	return func(v value) { *field = T(v.whole(1, int64(^T(0)))) }
}
