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
// little as it can; and its policy picks the channel. The score gets no worse.
func (in *instance) polish(ctx context.Context, p *plan) *plan {
	if !slices.ContainsFunc(p.paths, func(path rwa.Path) bool { return path != nil }) {
		return p
	}
	s := &local{layout: newLayout(in, p.value, p), ctx: ctx}
	for _, unit := range in.units {
		s.putUnit(unit, pathsOf(unit, p.paths))
	}
	for _, unit := range in.units {
		for _, i := range unit {
			d, path := &in.demands[i], s.paths[i]
			if path == nil || slices.Equal(path, d.Current) || ctx.Err() != nil {
				continue
			}
			deficit := s.deficit
			s.take(i)
			for _, candidate := range s.alternatives(d, path) {
				if s.suits(i, candidate, path) && s.put(i, candidate) && (s.deficit > deficit || s.circles(unit)) {
					s.take(i)
				}
				if s.paths[i] != nil {
					break
				}
			}
			if s.paths[i] == nil {
				s.put(i, path)
			}
		}
	}
	if polished := in.rate(s.paths); polished != nil && !p.beats(&polished.score) {
		return polished
	}
	return p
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
	if req.Policy != nil || s.hasConverters {
		req.Mode, req.Include, req.Via = rwa.ModeAssign, nil, nil
		for _, hop := range path {
			req.Via = append(req.Via, rwa.Link(hop.Link))
		}
		paths = append(paths, s.find(s.state, req))
	}
	return paths
}

// suits reports whether a demand may change from one path to another.
func (s *local) suits(i int, path, old rwa.Path) bool {
	d := &s.demands[i]
	if path == nil || s.isSum() && compareValues(s.size(d, path), s.size(d, old)) > 0 || s.hardened && !s.meets(&d.search, path) {
		return false
	}
	return !slices.ContainsFunc(d.partners, func(p partner) bool { return !related(path, s.paths[p.demand], p.channels) })
}
