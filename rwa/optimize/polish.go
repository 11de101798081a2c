package optimize

import (
	"cmp"
	"context"
	"slices"

	"github.com/rwad/rwad/rwa"
)

// maxRerouted bounds the searches of a polish, which runs after the time limit.
const maxRerouted = 1000

// polish makes the choices that the objective leaves open, one demand at a time:
// a lightpath stays where it was, or takes its cheapest route; it converts as
// little as it can; and its policy picks the channel, in the first add/drop groups that have it.
// The score gets no worse.
func (in *instance) polish(ctx context.Context, p *plan) *plan {
	s := &local{layout: newLayout(in, p.value, p), ctx: ctx}
	for _, bundle := range in.bundles {
		s.putBundle(bundle, pathsOf(bundle, p.paths))
	}
	for _, bundle := range in.bundles {
		for _, i := range bundle {
			if path := s.paths[i]; path != nil && !slices.Equal(path, in.demands[i].Current) && ctx.Err() == nil {
				s.polishDemand(i, bundle)
			}
		}
	}
	if polished := in.rate(s.paths); polished != nil && !p.beats(&polished.score) {
		return polished
	}
	return p
}

// polishDemand moves a demand to the first of its alternatives that does no harm, if there is one.
func (s *local) polishDemand(i int, bundle []int) {
	path, deficit := s.paths[i], s.deficit
	s.take(i)
	for _, candidate := range s.alternatives(&s.demands[i], path) {
		if !s.suits(i, candidate, path) || !s.put(i, candidate) {
			continue
		}
		if s.deficit <= deficit && !s.circles(bundle) {
			return
		}
		s.take(i)
	}
	s.put(i, path)
}

// alternatives returns paths to try for a demand that has been taken out, the most wanted first.
func (s *local) alternatives(d *demand, path rwa.Path) []rwa.Path {
	var paths []rwa.Path
	req := s.request(d)
	req.Metric, req.Policy = d.asked.Metric, d.asked.Policy
	if len(d.partners) == 0 {
		if d.canStay {
			paths = append(paths, d.Current)
		}
		if len(s.demands) <= maxRerouted {
			free := req
			free.Exclude, free.Include = d.asked.Exclude, d.asked.Include
			if s.objective == MinLinkWavelengths {
				free.Bounds = append(slices.Clip(free.Bounds), rwa.Bound{Metric: rwa.MetricHops, Max: float64(len(path))})
			}
			free.MaxSteps = min(cmp.Or(free.MaxSteps, briefSteps), briefSteps/16)
			paths = append(paths, s.find(s.state, free))
		}
	}
	if d.sharesSlot() {
		req = s.inWidth(req, widthOf(path))
	}
	if req.Policy != nil || s.hasConverters || path.Regenerations() > 0 || s.endsInGroups(&req) {
		paths = append(paths, s.find(s.state, onRouteOf(path, req)))
	}
	return paths
}

// suits reports whether a demand may change from one path to another.
func (s *local) suits(i int, path, old rwa.Path) bool {
	d := &s.demands[i]
	if path == nil {
		return false
	}
	costsMore := regeneratorsOf(path) > regeneratorsOf(old) || s.isSum() && s.price(d, path).compare(s.price(d, old)) > 0
	if costsMore || s.hardened && !s.meets(&d.search, path) {
		return false
	}
	return !slices.ContainsFunc(d.partners, func(p partner) bool { return !related(path, s.paths[p.demand], p.channels) })
}
