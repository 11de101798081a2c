package optimize

import (
	"cmp"
	"context"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// An exact search is branch and bound over the demands' routes, each in order
// of cost. After each route it checks that the routes so far can be given
// channels (colour.go). It is exponential at worst, so it has a budget.
//
// It solves a whole small problem, or places one unit in a layout at least size.
type exact struct {
	*instance
	ctx     context.Context
	state   *rwa.State
	whole   bool
	members []int
	room    []int             // by link
	rules   []rwa.ChannelRule // for every demand

	budget int
	cut    bool // some part was not searched, so nothing is proved
	best   *plan

	picks     []pick // for the members so far that are placed
	added     map[topology.LinkID]int
	rest      []float64 // the least size of the members from each on
	twins     []int     // how many of the next members are alike each
	searchers []*rwa.Searcher
	colouring colouring
}

// A pick is a route for a demand. Colouring fills in its channels.
type pick struct {
	demand int
	path   rwa.Path
	usable []rwa.UsableChannels
	size   float64
}

// routeCost is what listing a route takes from the budget, in units of a channel tried.
const routeCost = 100

func (e *exact) run() {
	n := len(e.members)
	e.added, e.rest, e.twins, e.picks, e.cut = map[topology.LinkID]int{}, make([]float64, n+1), make([]int, n), e.picks[:0], false
	for depth := n - 1; depth >= 0; depth-- {
		e.rest[depth] = e.rest[depth+1] + e.demands[e.members[depth]].least
		if depth+1 < n && e.alike(e.members[depth], e.members[depth+1]) {
			e.twins[depth] = e.twins[depth+1] + 1
		}
	}
	e.colouring.start(e)
	start := score{value: e.floor}
	if e.adds() {
		start.value = 0
	}
	e.descend(0, start)
}

// adds reports whether the value is a sum over demands.
func (e *exact) adds() bool { return !e.whole || e.isSum() }

func (e *exact) spend(work int) bool {
	before := e.budget
	e.budget -= work
	if e.budget>>10 != before>>10 && e.ctx.Err() != nil {
		e.budget = -1
	}
	e.cut = e.cut || e.budget < 0
	return e.budget >= 0
}

// promising reports whether a score, with at least so much still to add, may beat the best.
func (e *exact) promising(s score, rest float64) bool {
	if e.adds() {
		s.value += rest
	}
	return e.budget >= 0 && (e.best == nil || s.beats(&e.best.score))
}

// descend tries everything for the members from depth on.
func (e *exact) descend(depth int, s score) {
	if !e.promising(s, e.rest[depth]) || e.whole && !e.canReachLeast(len(e.members)-depth) {
		return
	}
	if depth == len(e.members) {
		e.colouring.search(s, true)
		return
	}
	i := e.members[depth]
	d := &e.demands[i]
	offLimits := e.diverseFromPicks(d)
	if d.canStay {
		req := d.search
		req.Exclude, req.Channels = offLimits, slices.Concat(req.Channels, e.rules)
		if e.meets(&req, d.Current) {
			e.try(depth, s, pick{demand: i, path: slices.Clone(d.Current), usable: onlyChannelsOf(d.Current), size: e.size(d, d.Current)})
		}
	}
	e.tryRoutes(depth, s, offLimits)
	if unit := e.units[d.unit]; e.whole && i == unit[0] && !e.required(unit) {
		for _, member := range unit {
			s.missing.add(&e.demands[member], 1)
		}
		e.descend(depth+len(unit), s)
	}
}

func onlyChannelsOf(path rwa.Path) []rwa.UsableChannels {
	usable := make([]rwa.UsableChannels, len(path))
	for i, hop := range path {
		usable[i] = rwa.UsableChannels{Channels: wavelength.Of(hop.Channel), ReverseChannels: wavelength.Of(hop.ReverseChannel)}
	}
	return usable
}

// diverseFromPicks returns a demand's exclusions, with what its partners have taken.
func (e *exact) diverseFromPicks(d *demand) []rwa.Exclusion {
	list := d.search.Exclude
	for _, p := range d.partners {
		if other := e.pickOf(p.demand); other != nil {
			list = excluding(list, e.offLimits(d, other.path, p.diverse)...)
		}
	}
	return slices.Clip(list)
}

func (e *exact) pickOf(demand int) *pick {
	for i := range e.picks {
		if e.picks[i].demand == demand {
			return &e.picks[i]
		}
	}
	return nil
}

func (e *exact) tryRoutes(depth int, s score, exclude []rwa.Exclusion) {
	i := e.members[depth]
	d := &e.demands[i]
	if len(d.Current) > 0 {
		s.moves++
	}
	if !e.promising(s, e.rest[depth]) || !e.spend(routeCost+len(exclude)) {
		return
	}
	req := e.request(d)
	req.WantUsable, req.Exclude, req.Channels = true, e.withFullLinks(exclude, s), slices.Concat(req.Channels, e.rules)
	req.MaxSteps = min(cmp.Or(req.MaxSteps, rwa.DefaultMaxSteps), 100*e.budget+10*len(e.room)+1)
	for _, p := range d.partners {
		if other := e.pickOf(p.demand); other != nil && p.channels == SameChannel {
			req.Channels = append(req.Channels, rwa.ChannelRule{Direction: rwa.Downstream, Allowed: other.usable[0].Channels})
		}
	}
	for len(e.searchers) <= depth {
		e.searchers = append(e.searchers, new(rwa.Searcher))
	}
	complete, err := e.searchers[depth].Paths(e.ctx, e.state, &req, func(r *rwa.Result) bool {
		next := pick{demand: i, path: slices.Clone(r.Path), usable: slices.Clone(r.Usable), size: e.size(d, r.Path)}
		rest := e.rest[depth] + (next.size-d.least)*float64(1+e.twins[depth])
		if !e.spend(routeCost*len(r.Path)/4) || !e.promising(s, rest) {
			return false
		}
		if !e.followsItsTwin(depth, &next) {
			e.try(depth, s, next)
		}
		return e.promising(s, rest)
	})
	e.cut = e.cut || !complete || err != nil
}

// followsItsTwin reports whether a pick is out of order: demands that are alike take their routes in rising order.
func (e *exact) followsItsTwin(depth int, next *pick) bool {
	if depth == 0 || e.twins[depth-1] == 0 {
		return false
	}
	twin := e.pickOf(e.members[depth-1])
	return twin != nil && cmp.Or(compareValues(next.size, twin.size), slices.CompareFunc(next.path, twin.path, func(a, b rwa.Hop) int { return cmp.Compare(a.Link, b.Link) })) < 0
}

// withFullLinks excludes the links on which one more lightpath is too many.
func (e *exact) withFullLinks(exclude []rwa.Exclusion, s score) []rwa.Exclusion {
	if !e.whole {
		return exclude
	}
	e.spend(len(e.room) / 4)
	value := s.value
	for link := range topology.LinkID(len(e.room)) {
		if !e.adds() {
			s.value = max(value, e.load(link, e.added[link]+1))
		}
		if (e.added[link] >= e.room[link] || !e.promising(s, 0)) && len(exclude) < rwa.MaxListed {
			exclude = append(exclude, rwa.Exclusion{Resource: rwa.Link(link)})
		}
	}
	return exclude
}

func (e *exact) try(depth int, s score, next pick) {
	fits, counted := true, slices.Clone(next.path)
	for link := range e.fibres(counted) {
		e.added[link]++
		fits = fits && e.added[link] <= e.room[link]
		if !e.adds() {
			s.value = max(s.value, e.load(link, e.added[link]))
		}
	}
	if e.adds() {
		s.value += next.size
	}
	e.picks = append(e.picks, next)
	if fits && e.promising(s, e.rest[depth+1]) && (depth+1 == len(e.members) || e.colouring.search(s, false)) {
		e.descend(depth+1, s)
	}
	e.picks = e.picks[:len(e.picks)-1]
	for link := range e.fibres(counted) {
		e.added[link]--
	}
}

// canReachLeast reports whether so many more demands might bring every link up to its least use.
func (e *exact) canReachLeast(demands int) bool {
	if !e.hasLeast {
		return true
	}
	short := 0
	for link, least := range e.least {
		lacks := least - e.added[topology.LinkID(link)]
		if lacks > demands {
			return false
		}
		short += max(lacks, 0)
	}
	return e.spend(len(e.least)/4) && short <= demands*2*(len(e.topology.Nodes())-1)
}

// record keeps the picks, now coloured, and reports whether they are a solution.
func (e *exact) record(s score) bool {
	if !e.whole {
		e.best = &plan{score: s}
		for _, p := range e.picks {
			e.best.paths = append(e.best.paths, slices.Clone(p.path))
		}
		return true
	}
	paths := make([]rwa.Path, len(e.demands))
	for _, p := range e.picks {
		paths[p.demand] = slices.Clone(p.path)
	}
	found := e.rate(paths)
	e.spend(len(paths) + len(e.room))
	// Only converters can have stopped the migration, and another order might not run short of them.
	e.cut = e.cut || found == nil
	e.best = better(e.best, found)
	return found != nil
}
