package grpcapi

import (
	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa/optimize"
)

func (d demand) DiverseFrom() []ted.DiverseFrom { return validDiverseFrom(d.m) }

func (q query) DiverseFrom() []ted.DiverseFrom { return validDiverseFrom(q.in.GetDemand()) }

func (s *demandSet) DiverseFrom(i int) []ted.DiverseFrom {
	return validDiverseFrom(s.message.GetDemands()[s.origin[i]].GetDemand())
}

func validDiverseFrom(d *rwav1.Demand) []ted.DiverseFrom {
	rules, _ := diverseFromOf(d) // resolving the demand meets any error again
	return rules
}

func diverseFromOf(d *rwav1.Demand) ([]ted.DiverseFrom, error) {
	if n := len(d.GetDiverseFrom()); n > ted.MaxDiverseFrom {
		return nil, invalid("diverse_from", "%d entries are more than the limit of %d", n, ted.MaxDiverseFrom)
	}
	return each("diverse_from", d.GetDiverseFrom(), func(m *rwav1.DiverseFrom) (ted.DiverseFrom, error) {
		if m.GetId() == "" {
			return ted.DiverseFrom{}, within("id", errRequired)
		}
		kinds, err := diversity(m.GetDiverse())
		return ted.DiverseFrom{ID: m.GetId(), NodeDiverse: kinds&optimize.NodeDiverse != 0, SRLGDiverse: kinds&optimize.SRLGDiverse != 0}, err
	})
}
