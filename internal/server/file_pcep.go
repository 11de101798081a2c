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
	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/strictyaml"
	"github.com/rwad/rwad/internal/ted"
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
	places   map[string]value // by the names that policy.Policy.Validate gives them
	prefixes int
}

func (l *loader) readPCEP(section value) {
	p := pcepLoader{loader: l, PCEP: &l.file.Config.PCEP, places: map[string]value{}}
	var tandem, byDefault, groups, peers value
	section.Fields(fields{
		"listen":       func(v value) { l.pcepListen = v; readAddress(&l.file.Config.Listen.PCEP)(v) },
		"allow_anyone": func(v value) { p.AllowAnyone = v.Boolean() },
		"disable_rwa":  func(v value) { p.Policy.DisableRWA = v.Boolean() },
		"tls":          func(v value) { p.hasTLS, p.security.tls = true, p.readTLS(v, "cert_file", "key_file") },
		"tandem":       strictyaml.Keep(&tandem), "default": strictyaml.Keep(&byDefault), "groups": strictyaml.Keep(&groups), "peers": strictyaml.Keep(&peers),
	})
	if p.hasTLS {
		p.security.base.mode = tlsRequired
	}
	p.security.tandem = p.security.base
	if tandem.Given() {
		tandem.Fields(p.accessFields(&p.security.tandem))
	}
	if byDefault.Given() {
		p.places["default"] = byDefault
		byDefault.Fields(p.levelFields(&p.Policy.Default, &p.security.base))
	}
	if groups.Given() {
		for _, group := range groups.Items() {
			p.readGroup(group)
		}
	}
	if peers.Given() {
		for _, peer := range peers.Items() {
			p.readPeer(peer)
		}
	}
	if p.prefixes > maxEntries || len(p.Policy.Groups) > maxEntries || len(p.Policy.Peers) > maxEntries {
		section.Failf("the limits are %d peers and %[1]d prefixes", maxEntries)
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
		section.Check(err)
		return
	}
	for i, fault := range faults.Unwrap() {
		if i > strictyaml.MaxMistakes {
			return
		}
		place, text := section, strings.ReplaceAll(strings.ReplaceAll(fault.Error(), "pcep: ", ""), "\n", "; ")
		for name, entry := range p.places {
			if rest, ok := strings.CutPrefix(text, name+": "); ok {
				place, text = entry, rest
				break
			}
		}
		place.Failf("%s", text)
	}
}

func (p *pcepLoader) readGroup(entry value) {
	var group policy.GroupPolicy
	var own protection
	complete := false
	known := p.levelFields(&group.Settings, &own)
	known["name"] = func(v value) { group.Name = v.Text() }
	known["prefixes"] = func(v value) {
		if prefixes := strictyaml.Valid(v, func(v value) []netip.Prefix { return strictyaml.List(v, readPrefix) }); prefixes != nil {
			group.Prefixes, complete = *prefixes, true
		}
	}
	entry.Fields(known, "name", "prefixes")
	if !complete || group.Name == "" {
		return
	}
	p.prefixes += len(group.Prefixes)
	p.places[fmt.Sprintf("group %q", group.Name)] = entry
	p.Policy.Groups = append(p.Policy.Groups, group)
	for _, prefix := range group.Prefixes {
		p.security.rules = append(p.security.rules, rule{peers: prefix, access: own, entry: entry})
	}
}

func (p *pcepLoader) readPeer(entry value) {
	var peer policy.PeerPolicy
	var own protection
	known := p.levelFields(&peer.Settings, &own)
	known["address"] = func(v value) { peer.Address = readIP(v) }
	entry.Fields(known, "address")
	if !peer.Address.IsValid() {
		return
	}
	p.places["peer "+peer.Address.String()] = entry
	p.Policy.Peers = append(p.Policy.Peers, peer)
	p.security.rules = append(p.security.rules, rule{
		peers: netip.PrefixFrom(peer.Address, peer.Address.BitLen()), access: own, entry: entry,
	})
}

func readIP(v value) netip.Addr {
	return strictyaml.Parse(v, "an IP address", func(s string) (netip.Addr, bool) {
		addr, err := netip.ParseAddr(s)
		return addr.Unmap(), err == nil
	})
}

func readPrefix(v value) netip.Prefix {
	return strictyaml.Parse(v, "a prefix, such as 192.0.2.0/24", func(s string) (netip.Prefix, bool) {
		prefix, err := netip.ParsePrefix(s)
		return prefix, err == nil
	})
}

// levelFields returns the keys that the default, a group and a peer have in common.
func (p *pcepLoader) levelFields(s *policy.Settings, a *protection) fields {
	known := fields{
		"connect":             strictyaml.Optional(&s.Connect, value.Boolean),
		"rwa":                 strictyaml.Optional(&s.RWA, value.Boolean),
		"global_optimization": strictyaml.Optional(&s.GlobalOptimization, value.Boolean),
		"objectives": func(v value) {
			override(&s.Objectives, strictyaml.Valid(v, func(v value) []pcep.OFCode { return strictyaml.List(v, readObjective) }))
		},
		"list_objectives":    strictyaml.Optional(&s.ListObjectives, value.Boolean),
		"regenerators":       strictyaml.Optional(&s.Regenerators, value.Boolean),
		"disclose_objective": strictyaml.Optional(&s.DiscloseObjective, value.Boolean),
		"default_objective":  strictyaml.Optional(&s.DefaultObjective, readObjective),
		"default_mode":       strictyaml.Optional(&s.DefaultMode, readMode),
		"algorithm":          strictyaml.Optional(&s.Algorithm, readAlgorithm),
		"k":                  strictyaml.Optional(&s.K, func(v value) int { return int(v.Whole(1, rwa.MaxK)) }),
		"rate":               strictyaml.Optional(&s.Rate, value.Amount),
		"burst":              strictyaml.Optional(&s.Burst, value.Count),
		"max_set":            strictyaml.Optional(&s.MaxSet, func(v value) int { return int(v.Whole(0, math.MaxInt32)) }),
		"set_time_limit":     strictyaml.Optional(&s.SetTimeLimit, readSetTime),
		"sync_timer":         strictyaml.Optional(&s.SyncTimer, readSetTime),
		"reports":            strictyaml.Optional(&s.Reports, value.Boolean),
		"state_timeout":      strictyaml.Optional(&s.StateTimeout, readStateTimeout),
		"hold":               strictyaml.Optional(&s.Hold, func(v value) time.Duration { return v.Duration(0, time.Hour) }),
		"assigner":           strictyaml.Optional(&s.Assigner, readAssigner),
		"dialect":            strictyaml.Optional(&s.Dialect, readDialect),
		"code_points":        strictyaml.Optional(&s.CodePoints, readCodePoints),
		"keepalive":          strictyaml.Optional(&s.Keepalive, readTimer),
		"dead_timer":         strictyaml.Optional(&s.DeadTimer, readTimer),
		"peer_keepalive":     strictyaml.Optional(&s.PeerKeepalive, readTimerRange),
		"peer_dead_timer":    strictyaml.Optional(&s.PeerDeadTimer, readTimerRange),
	}
	maps.Copy(known, p.accessFields(a))
	return known
}

func readStateTimeout(v value) time.Duration {
	if v.Raw() == "never" {
		return ted.Forever
	}
	return v.Duration(0, 365*24*time.Hour)
}

func readSetTime(v value) time.Duration { return v.Duration(time.Millisecond, time.Hour) }

// objectiveNames are the acronyms of RFC 5541, for the codes from 1, and then the names of the private codes.
var objectiveNames = []string{"mcp", "mlp", "mbp", "mbc", "mll", "mcc", "wavelengths", "residual"}

func readObjective(v value) pcep.OFCode {
	if v.IsWhole() {
		return pcep.OFCode(v.Whole(1, math.MaxUint16))
	}
	code := pcep.OFCode(slices.Index(objectiveNames, v.Choice(objectiveNames...)) + 1)
	if code > pcep.OFMinTotalCost {
		return pce.OFMinWavelengths + (code - pcep.OFMinTotalCost - 1)
	}
	return code
}

func readMode(v value) rwa.Mode {
	if v.Choice("both", "route") == "route" {
		return rwa.ModeRoute
	}
	return rwa.ModeBoth
}

func readAlgorithm(v value) rwa.Algorithm {
	algorithm, err := rwa.ParseAlgorithm(v.Text())
	v.Check(err)
	return algorithm
}

func readDialect(v value) policy.Dialect {
	return map[string]policy.Dialect{"peer": policy.DialectPeer, "rfc": policy.DialectRFC, "draft": policy.DialectDraft}[v.Choice("peer", "rfc", "draft")]
}

func readAssigner(v value) (a policy.Assigner) {
	if v.Raw() != "none" {
		v.Fields(fields{"address": readAddress(&a.Address), "source": func(v value) { a.Source = readIP(v) }}, "address")
	}
	return a
}

const maxTimer = 255 * time.Second

func readTimer(v value) time.Duration {
	d := v.Duration(0, maxTimer)
	if d%time.Second != 0 {
		v.Failf("%v is not whole seconds", d)
	}
	return d
}

func readTimerRange(v value) policy.TimerRange {
	r := policy.TimerRange{Max: maxTimer}
	v.Fields(fields{"min": func(v value) { r.Min = readTimer(v) }, "max": func(v value) { r.Max = readTimer(v) }})
	return r
}

func readCodePoints(v value) (c pcep.CodePoints) {
	v.Fields(fields{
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
	return func(v value) { *field = T(v.Whole(1, int64(^T(0)))) }
}
