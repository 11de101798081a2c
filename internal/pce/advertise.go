package pce

import (
	"slices"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/pcep/pced"
)

// Advertise returns what a router should announce for this PCE (RFC 5088, 5089),
// all but its address. If allowed is nil, so is every objective function.
func Advertise(allowed []pcep.OFCode, tls bool) pced.Advertisement {
	a := pced.Advertisement{
		Scope:      pced.Scope{IntraArea: pced.Role{Capable: true}},
		Objectives: slices.Clone(supportedObjectives()),
		Capabilities: []pced.Capability{
			pced.GMPLS, pced.Bidirectional, pced.AdditiveConstraints, pced.Priority, pced.MultipleRequests, pced.PassiveStateful,
		},
	}
	if allowed != nil {
		a.Objectives = slices.DeleteFunc(a.Objectives, func(code pcep.OFCode) bool { return !slices.Contains(allowed, code) })
	}
	if len(a.Objectives) > 1 {
		a.Capabilities = append(a.Capabilities, pced.MultipleObjectives)
	}
	if tls {
		a.Capabilities = append(a.Capabilities, pced.TLS)
	}
	slices.Sort(a.Capabilities)
	return a
}
