package optimize

import (
	"context"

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
}

// newFitting returns nil if package fit cannot take the set: it knows nothing that ties
// demands together but the spectrum, and gives each of them a single slot and no regenerator.
func newFitting(ctx context.Context, in *instance, o Options) *fitting {
	t := in.topology
	cells := len(t.Links()) * t.Grid().Channels()
	if !in.isLoose() || cells > maxFitCells {
		return nil
	}
	f := &fitting{instance: in, ctx: ctx}
	p := &fit.Problem{Nodes: len(t.Nodes()), Channels: t.Grid().Channels(), Admit: f.admit}
	for _, link := range t.Links() {
		p.Links = append(p.Links, fit.Link{From: int32(link.From), To: int32(link.To), Reverse: int32(link.Reverse), Free: in.freeSets[link.ID]})
	}
	for i := range in.demands {
		d := &in.demands[i]
		routes := f.firstRoutes(i)
		if len(routes) == 0 || d.search.Bidirectional == rwa.DifferentChannels {
			return nil
		}
		demand := fit.Demand{From: int32(d.search.From), To: int32(d.search.To), TwoWay: d.search.Bidirectional != rwa.OneWay, Routes: routes}
		if d.canStay {
			if stay, ok := routeOf(&rwa.Result{Path: d.Current, Usable: onlyChannelsOf(d.Current)}); ok {
				demand.Stay = &stay
			}
		}
		for slot := range d.Current.Slots(t) {
			if in.ordered && d.MakeBeforeBreak {
				demand.KeptLit = append(demand.KeptLit, fit.Slot{Link: int32(slot.Link), Channel: int32(slot.Channel)})
			}
		}
		p.Demands = append(p.Demands, demand)
	}
	f.Fitter = fit.New(p, o.Seed, min(o.Workers, maxFitCells/cells))
	return f
}

// firstRoutes returns a demand's best route, and if not every route serves it alike, the next best too.
func (f *fitting) firstRoutes(i int) (routes []fit.Route) {
	d := &f.demands[i]
	if route, ok := f.admit(i, linksOf(d.alone)); ok {
		routes = append(routes, route)
	}
	if len(routes) > 0 && !limitsRoute(&d.search) && !f.choosesMode(&d.search) {
		return routes
	}
	req := d.search
	req.WantUsable, req.MaxSteps = true, briefSteps
	listed := 0
	_, _ = f.searcher.Paths(f.ctx, f.base, &req, func(result *rwa.Result) bool { // any routes will do
		if route, ok := routeOf(result); ok {
			routes = append(routes, route)
		}
		listed++
		return listed < firstRoutes
	})
	return routes
}

func (f *fitting) admit(i int, links []int32) (fit.Route, bool) {
	d, route := &f.demands[i], make(rwa.Path, len(links))
	for k, link := range links {
		route[k].Link = topology.LinkID(link)
	}
	req := onRouteOf(route, d.search)
	req.WantUsable = true
	var result rwa.Result
	if f.searcher.Compute(f.ctx, f.base, &req, &result) != nil || !result.Found {
		return fit.Route{}, false
	}
	if hasWaypoints := len(d.search.Include)+len(d.search.Via) > 0; hasWaypoints && !f.meets(&d.search, result.Path) {
		return fit.Route{}, false
	}
	return routeOf(&result)
}

// routeOf returns a result's route with the slots that serve every hop in both directions, if there are any and it is not regenerated.
func routeOf(result *rwa.Result) (fit.Route, bool) {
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
	return fit.Route{Links: linksOf(result.Path), Width: widthOf(result.Path), Starts: starts}, !starts.Empty()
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
	best := f.Best()
	paths := make([]rwa.Path, len(best))
	for i, l := range best {
		paths[i] = f.pathOn(i, l.Links, l.Start, l.Width)
	}
	return f.rate(paths)
}
