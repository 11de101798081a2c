package optimize

import (
	"context"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize/internal/fit"
	"github.com/rwad/rwad/topology"
)

const (
	// firstRoutes is how many routes a demand with constraints brings to the fitter,
	// whose own search for routes knows nothing of those.
	firstRoutes = 8
	// maxFitCells bounds the fitter's memory: links times channels, over all workers.
	maxFitCells = 1 << 26
)

// A fitting hands a set to package fit, and has package rwa rule on each route that comes up there.
type fitting struct {
	*instance
	*fit.Fitter
	ctx      context.Context
	searcher rwa.Searcher
	goal     fit.Goal
	members  []int                    // the demands in bundles, as package fit numbers them
	linksIn  map[rwa.Resource][]int32 // the links that a route must keep off to avoid each thing
}

// fittable reports whether package fit can take a set. It knows nothing that ties demands together but
// the channels of links, and the diversity of two that are not lit. It gives each a single slot and no regenerator.
func (in *instance) fittable() bool {
	for _, bundle := range in.bundles {
		for _, i := range bundle {
			d := &in.demands[i]
			tiesChannels := slices.ContainsFunc(d.partners, func(p partner) bool { return p.channels != AnyChannels })
			isLitInGroup := len(bundle) > 1 && len(d.Current) > 0
			if len(bundle) > 2 || tiesChannels || isLitInGroup || d.search.Bidirectional == rwa.DifferentChannels || in.endsInGroups(&d.Request) {
				return false
			}
		}
	}
	return len(in.bundles) > 1 && !in.limitsUse() && in.leastOfAll.regenerators == 0
}

// fitGoal returns what package fit should seek for the objective. Few channels are an even load too.
func (in *instance) fitGoal() fit.Goal {
	switch {
	case in.isSum():
		return fit.LeastCost
	case in.flexible || in.objective == MinSpectrum:
		return fit.LeastSpectrum
	}
	return fit.FewestChannels
}

// newFitting returns nil if package fit cannot take the set. A thorough one may take seconds for its first round.
func newFitting(ctx context.Context, in *instance, o Options, goal fit.Goal, thorough bool) *fitting {
	t := in.topology
	cells := len(t.Links()) * t.Grid().Channels()
	if !in.fittable() || cells > maxFitCells || goal == fit.MostDemands && len(in.holders) > 0 {
		return nil
	}
	f := &fitting{instance: in, ctx: ctx, goal: goal, members: slices.Concat(in.bundles...), linksIn: linksByResource(t)}
	p := &fit.Problem{Goal: goal, Nodes: len(t.Nodes()), Channels: t.Grid().Channels(), Thorough: thorough, Admit: f.admit, OffLimits: f.linksOffLimits}
	for _, link := range t.Links() {
		p.Links = append(p.Links, fit.Link{From: int32(link.From), To: int32(link.To), Reverse: int32(link.Reverse), Free: in.freeSets[link.ID]})
	}
	var priorities []int // that are in use, rising
	for _, i := range f.members {
		priorities = append(priorities, in.demands[i].Priority)
	}
	priorities = slices.Compact(slices.Sorted(slices.Values(priorities)))
	lengths := map[rwa.Metric][]float64{}
	for member, i := range f.members {
		d := &in.demands[i]
		demand := f.demandOf(member)
		if len(demand.Routes) == 0 {
			return nil
		}
		demand.Priority = slices.Index(priorities, d.Priority)
		if metric := d.search.Metric; goal == fit.LeastCost {
			if lengths[metric] == nil {
				lengths[metric] = lengthsOf(t, metric)
			}
			demand.Lengths = lengths[metric]
		}
		p.Demands = append(p.Demands, demand)
	}
	f.Fitter = fit.New(p, o.Seed, min(o.Workers, maxFitCells/cells))
	return f
}

func (f *fitting) demandOf(member int) fit.Demand {
	i := f.members[member]
	d := &f.demands[i]
	bundle := f.bundles[d.bundle]
	demand := fit.Demand{
		From: int32(d.search.From), To: int32(d.search.To), TwoWay: d.search.Bidirectional != rwa.OneWay,
		Routes: f.firstRoutes(member), Paired: len(bundle) == 2 && bundle[0] == i,
	}
	if d.canStay {
		if stay, ok := f.routeOf(d, &rwa.Result{Path: d.Current, Usable: onlyChannelsOf(d.Current)}); ok {
			demand.Stay = &stay
		}
	}
	for slot := range d.Current.Slots(f.topology) {
		if f.ordered && d.MakeBeforeBreak {
			demand.KeptLit = append(demand.KeptLit, fit.Slot{Link: int32(slot.Link), Channel: int32(slot.Channel)})
		}
	}
	return demand
}

func lengthsOf(t *topology.Topology, metric rwa.Metric) (lengths []float64) {
	for _, link := range t.Links() {
		lengths = append(lengths, rwa.Path{{Link: link.ID}}.Total(t, metric))
	}
	return lengths
}

func linksByResource(t *topology.Topology) map[rwa.Resource][]int32 {
	links := map[rwa.Resource][]int32{}
	for _, link := range t.Links() {
		resources := []rwa.Resource{rwa.Link(link.ID), rwa.Node(link.From), rwa.Node(link.To)}
		for _, group := range link.SRLGs {
			resources = append(resources, rwa.SRLG(group))
		}
		for _, r := range resources {
			links[r] = append(links[r], int32(link.ID))
		}
	}
	return links
}

// linksOffLimits returns the links that the partner of a member must keep off, while that is on a route.
func (f *fitting) linksOffLimits(member int, route []int32) (links []int32) {
	for _, p := range f.demands[f.members[member]].partners {
		for _, thing := range f.offLimits(&f.demands[p.demand], pathOver(route), p.diverse) {
			for _, r := range thing.resources {
				links = append(links, f.linksIn[r]...)
			}
		}
	}
	return links
}

// firstRoutes returns a demand's best route, and if not every route serves it alike, the next best too.
func (f *fitting) firstRoutes(member int) (routes []fit.Route) {
	d := &f.demands[f.members[member]]
	if route, ok := f.admit(member, linksOf(d.alone)); ok {
		routes = append(routes, route)
	}
	if len(routes) > 0 && !limitsRoute(&d.search) && !f.choosesMode(&d.search) {
		return routes
	}
	req := d.search
	req.WantUsable, req.MaxSteps = true, briefSteps
	listed := 0
	_, _ = f.searcher.Paths(f.ctx, f.base, &req, func(result *rwa.Result) bool { // any routes will do
		if route, ok := f.routeOf(d, result); ok && (len(routes) == 0 || !slices.Equal(route.Links, routes[0].Links)) {
			routes = append(routes, route)
		}
		listed++
		return listed < firstRoutes
	})
	return routes
}

func (f *fitting) admit(member int, links []int32) (fit.Route, bool) {
	d := &f.demands[f.members[member]]
	req := onRouteOf(pathOver(links), d.search)
	req.WantUsable = true
	var result rwa.Result
	if f.searcher.Compute(f.ctx, f.base, &req, &result) != nil || !result.Found {
		return fit.Route{}, false
	}
	if hasWaypoints := len(d.search.Include)+len(d.search.Via) > 0; hasWaypoints && !f.meets(&d.search, result.Path) {
		return fit.Route{}, false
	}
	return f.routeOf(d, &result)
}

// routeOf returns a result's route with the slots that serve every hop in both directions, if there are any and it is not regenerated.
func (f *fitting) routeOf(d *demand, result *rwa.Result) (fit.Route, bool) {
	if result.Path.Regenerations() > 0 {
		return fit.Route{}, false
	}
	starts := result.Usable[0].Channels
	for _, u := range result.Usable {
		starts = starts.Intersect(u.Channels)
		if result.Path[0].ReverseChannel != rwa.NoChannel {
			starts = starts.Intersect(u.ReverseChannels)
		}
	}
	route := fit.Route{Links: linksOf(result.Path), Width: widthOf(result.Path), Starts: starts}
	if f.goal == fit.LeastCost {
		route.Cost = f.size(d, result.Path)
	}
	return route, !starts.Empty()
}

// pathOver returns a path that has only its links.
func pathOver(links []int32) rwa.Path {
	path := make(rwa.Path, len(links))
	for k, link := range links {
		path[k].Link = topology.LinkID(link)
	}
	return path
}

func linksOf(path rwa.Path) []int32 {
	links := make([]int32, len(path))
	for k, hop := range path {
		links[k] = int32(hop.Link)
	}
	return links
}

// plan makes a plan of the fitter's best lightpaths.
func (f *fitting) plan() *plan {
	paths := make([]rwa.Path, len(f.demands))
	for member, l := range f.Best() {
		if i := f.members[member]; l.Route != nil {
			paths[i] = f.pathOn(i, l.Links, l.Start, l.Width)
		}
	}
	return f.rate(paths)
}
