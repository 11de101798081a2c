package pce

import (
	"math/rand/v2"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// applyPolicy refuses what the peer may not ask for, and supplies its default objective.
func (q *query) applyPolicy(g pcep.Group) pcep.ErrorCode {
	s, c := q.session, &q.objective
	if s.rwaRefusal != 0 && (q.request.Mode != rwa.ModeRoute || pcep.Find[*pcep.WA](g.Objects) != nil) {
		return s.rwaRefusal
	}
	if !s.settings.DiscloseObjective {
		if q.rp.Flags&s.dialect.supplyOF != 0 {
			return pcep.CodePolicyOFDisclosure
		}
		c.replaced = false
	}
	if code := s.settings.DefaultObjective; c.code == 0 && code > pcep.OFMinCost && q.membership == nil {
		q.apply(code)
	}
	if q.membership == nil && !q.needsOptimizer && s.settings.Algorithm.Search != rwa.Layered {
		q.applyAlgorithm()
	}
	return 0
}

// applyAlgorithm supplies what the request leaves open. A selection method keeps
// its say over the channel. A request that names an objective function, or is told
// which one was applied, keeps the exact search, since no other is sure to meet it.
func (q *query) applyAlgorithm() {
	s, r := &q.session.settings, &q.request
	choice := &r.Policy
	if wishes, ok := r.Policy.(*preferring); ok {
		choice = &wishes.then
	}
	if *choice == nil {
		*choice, r.Seed = s.Algorithm.Policy, rand.Uint64()
	}
	if q.objective.code == 0 && !q.objective.replaced && q.rp.Flags&q.session.dialect.supplyOF == 0 {
		r.Search, r.K = s.Algorithm.Search, s.K
	}
}
