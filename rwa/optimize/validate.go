package optimize

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
)

func invalid(field, format string, args ...any) error {
	return &rwa.RequestError{Field: field, Message: fmt.Sprintf(format, args...)}
}

func (p *Problem) validate() error {
	share := func(x float64) bool { return x >= 0 && x <= 1 }
	switch {
	case len(p.Demands) == 0 || len(p.Demands) > MaxDemands:
		return invalid("demands", "%d are outside 1 to %d", len(p.Demands), MaxDemands)
	case p.Objective > MinSpectrum:
		return invalid("objective", "unknown objective %d", p.Objective)
	case !share(p.MaxUtilization):
		return invalid("max_utilization", "%v is outside 0 to 1", p.MaxUtilization)
	case !share(p.MinUtilization) || p.MaxUtilization > 0 && p.MinUtilization > p.MaxUtilization:
		return invalid("min_utilization", "%v is outside 0 to %v", p.MinUtilization, cmp.Or(p.MaxUtilization, 1))
	case p.MaxHops < 0:
		return invalid("max_hops", "%d is negative", p.MaxHops)
	case len(p.Exclude)*len(p.Demands) > maxExclusions:
		return invalid("exclude", "%d exclusions for each of %d demands are more than the limit of %d", len(p.Exclude), len(p.Demands), maxExclusions)
	}
	for i := range p.Demands {
		d := &p.Demands[i]
		var field string
		switch r := &d.Request; {
		case r.Search != rwa.Layered || r.K != 0:
			field = "algorithm"
		case r.Objective != rwa.MinCost:
			field = "objective"
		case len(r.AssumeFree.Slots)+len(r.AssumeFree.Converters)+len(r.AssumeFree.Regenerators)+len(r.AssumeFree.Groups) > 0:
			field = "assume_free"
		case d.Priority < 0 || d.Priority > MaxPriority:
			return invalid(fmt.Sprintf("demands[%d].priority", i), "%d is outside 0 to %d", d.Priority, MaxPriority)
		case r.Mode == rwa.ModeRoute && len(d.Current) > 0:
			return invalid(fmt.Sprintf("demands[%d].mode", i), "a lit lightpath can only be moved to a path with channels")
		default:
			continue
		}
		return invalid(fmt.Sprintf("demands[%d].%s", i, field), "a member of a set, or of a protected pair, cannot have one of its own")
	}
	return p.validateGroups()
}

// maxExclusions bounds the memory that the demands' copies of the set's exclusions take.
const maxExclusions = 10_000_000

func (p *Problem) validateGroups() error {
	pairs := 0
	for i, g := range p.Groups {
		field := fmt.Sprintf("groups[%d]", i)
		sorted := slices.Sorted(slices.Values(g.Members))
		pairs += len(sorted) * (len(sorted) - 1) / 2
		switch {
		case g.Diverse > LinkDiverse|NodeDiverse|SRLGDiverse || g.Channels > DifferentChannels:
			return invalid(field, "unknown diversity %d or channel relation %d", g.Diverse, g.Channels)
		case pairs > MaxGroupEntries:
			return invalid(field, "the groups hold more than the limit of %d pairs", MaxGroupEntries)
		case len(sorted) > 0 && (sorted[0] < 0 || sorted[len(sorted)-1] >= len(p.Demands)):
			return invalid(field, "its members must be from 0 to %d", len(p.Demands)-1)
		case len(slices.Compact(sorted)) < len(g.Members):
			return invalid(field, "it lists a demand twice")
		}
	}
	return nil
}
