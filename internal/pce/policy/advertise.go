package policy

import (
	"slices"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/pcep/pced"
)

// Advertise returns what a router should announce for this PCE (RFC 5088, 5089),
// all but its address. Every node hears it, so it follows the default settings.
func (p *Policy) Advertise(tls bool) pced.Advertisement {
	s := builtIn()
	s.override(&p.Default)
	a := pced.Advertisement{
		Scope:        pced.Scope{IntraArea: pced.Role{Capable: true}},
		Capabilities: []pced.Capability{pced.GMPLS, pced.Bidirectional, pced.AdditiveConstraints, pced.Priority, pced.MultipleRequests},
	}
	sets := s.MaxSet > 1 && s.Assigner.Address == "" && slices.ContainsFunc(s.Objectives, func(code pcep.OFCode) bool {
		_, forSets := SetObjectives[code]
		return forSets
	})
	for capability, has := range map[pced.Capability]bool{
		pced.MultipleObjectives: len(s.Objectives) > 1, pced.PassiveStateful: s.Reports, pced.TLS: tls,
		pced.Diverse: sets, pced.Synchronized: sets, pced.GlobalOptimization: sets && s.GlobalOptimization,
	} {
		if has {
			a.Capabilities = append(a.Capabilities, capability)
		}
	}
	slices.Sort(a.Capabilities)
	if s.ListObjectives {
		a.Objectives = slices.Clone(s.Objectives)
	}
	return a
}
