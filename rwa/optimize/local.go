package optimize

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

const (
	// briefSteps is the budget of one search among the many of a round.
	briefSteps = 2_000_000
	// roundWork is the work of a round, in searches of a small network.
	roundWork = 4000
	// unitBudget is for the exact search that places a group, for each member.
	unitBudget = 20_000
)

// A local search improves a layout by ruin and recreate (Schrimpf and others,
// Journal of Computational Physics 159, 2000): it clears the way for one demand,
// places that, places again what it cleared, and undoes it all if that is worse.
// A demand that stays unplaced gains weight until it is worth displacing others.
//
// It serves every kind of demand, because it places each with package rwa.
type local struct {
	*layout
	ctx      context.Context
	random   *rand.Rand
	searcher rwa.Searcher
	exact    exact
	work     int

	unplaced []int // units
	weight   []int // by unit
	best     *plan
	// failures counts the rounds in which it did not reach its target. Each makes the next target less bold.
	failures int
}

// round works towards a plan that is better than one given, and no better than a bound.
func (s *local) round(in *instance, given *plan, bound float64) {
	s.best = better(s.best, given)
	start := s.best
	for s.work = roundWork; s.work > 0 && s.ctx.Err() == nil; {
		if target := s.nextTarget(in, bound); s.layout == nil || target != s.target || s.best == given && s.isBehind() {
			s.restart(in, target)
			given = nil
		}
		placed := len(s.unplaced) == 0 && s.deficit == 0
		if !placed || in.isSum() || s.best.complete() && s.best.value <= s.target {
			s.step()
		}
		if now := len(s.unplaced) == 0 && s.deficit == 0; now && (!placed || !s.best.complete() || s.best.value > s.target) {
			s.work -= len(s.paths) / 16
			s.keep()
			if !s.best.complete() || s.best.value > s.target {
				s.step() // the layout cannot be reached for want of converters
			}
		}
	}
	if s.layout != nil {
		s.keep()
	}
	if start.complete() && s.best.value == start.value {
		s.failures++
	}
}

func (s *local) keep() { s.best = better(s.best, s.rate(s.paths)) }

// isBehind reports whether another search has a plan to go on from.
func (s *local) isBehind() bool {
	if !s.best.complete() || s.best.value > s.target {
		return false
	}
	own := s.rate(s.paths)
	return own == nil || s.best.beats(&own.score)
}

// nextTarget returns a better value of an objective that has levels: at first halfway to the bound.
func (s *local) nextTarget(in *instance, bound float64) float64 {
	if in.isSum() || !s.best.complete() {
		return math.Inf(1)
	}
	level, _ := slices.BinarySearch(in.levels, s.best.value)
	lowest, _ := slices.BinarySearch(in.levels, bound)
	if level <= lowest {
		return s.best.value
	}
	return in.levels[level-max((level-lowest)>>(1+s.failures), 1)]
}

// restart keeps what fits a target of the best plan, or of the current paths, and places the rest.
func (s *local) restart(in *instance, target float64) {
	s.layout, s.unplaced = newLayout(in, target, s.best), s.unplaced[:0]
	s.weight = slices.Repeat([]int{1}, len(in.units))
	s.work -= (len(in.demands) + len(in.free)) / 8
	kept := make([]rwa.Path, len(in.demands))
	for i := range in.demands {
		if d := &in.demands[i]; s.best != nil {
			kept[i] = s.best.paths[i]
		} else if d.canStay && len(d.partners) == 0 {
			kept[i] = d.Current
		}
	}
	var left []int
	for index, unit := range in.units {
		if !s.putUnit(unit, pathsOf(unit, kept)) {
			left = append(left, index)
		}
	}
	for _, index := range left {
		if s.ctx.Err() != nil || !s.place(index, nil) {
			s.unplaced = append(s.unplaced, index)
		}
	}
}

// place finds the least paths for a unit, through a link if one is given.
func (s *local) place(index int, through []rwa.Waypoint) bool {
	unit := s.units[index]
	s.work -= 1 + len(s.room)/256
	if len(unit) > 1 {
		e := &s.exact
		e.instance, e.ctx, e.state, e.members, e.room, e.rules = s.instance, s.ctx, s.state, unit, s.room, s.rules
		e.best, e.budget = nil, unitBudget*len(unit)
		e.run()
		s.work -= (unitBudget*len(unit) - e.budget) / routeCost
		return e.best != nil && s.putUnit(unit, e.best.paths) && s.orderable(unit)
	}

	i := unit[0]
	d := &s.demands[i]
	if through == nil && d.canStay && (!s.isSum() || s.size(d, d.Current) <= d.least) && s.put(i, d.Current) {
		return true
	}
	req := s.request(d)
	if len(req.Include)+len(req.Via) == 0 {
		req.Include = through
	}
	path := s.find(s.state, req)
	if through == nil && d.canStay && (path == nil || s.size(d, d.Current) <= s.size(d, path)) && s.put(i, d.Current) {
		return true
	}
	return s.put(i, path) && s.orderable(unit) || through == nil && d.canStay && s.put(i, d.Current)
}

// orderable takes a unit out again if no order could move it there.
func (s *local) orderable(unit []int) bool {
	if s.circles(unit) {
		s.takeUnit(unit)
		return false
	}
	return true
}

func (s *local) find(state *rwa.State, req rwa.Request) rwa.Path {
	if s.rules != nil {
		req.Channels = slices.Concat(req.Channels, s.rules)
	}
	req.MaxSteps = min(cmp.Or(req.MaxSteps, briefSteps), briefSteps)
	var result rwa.Result
	if s.searcher.Compute(s.ctx, state, &req, &result) != nil || !result.Found {
		s.work -= len(s.room) / 64
		if result.Reason == rwa.SearchLimit {
			s.work -= roundWork / 4
		}
		return nil
	}
	return result.Path
}

// A standing is how good a layout is, within its target.
type standing struct {
	weights        missing
	deficit, moves int
	total          float64
}

func (s *local) standing(units []int) standing {
	now := standing{deficit: s.deficit, moves: s.moves, total: s.total}
	for _, index := range units {
		for _, i := range s.units[index] {
			switch d := &s.demands[i]; {
			case s.paths[i] != nil:
			case s.required(s.units[index]):
				now.weights[0] += s.weight[index] << 10
			default:
				now.weights.add(d, s.weight[index])
			}
		}
	}
	return now
}

func (s *local) worse(a, b standing) bool {
	bySize, byMoves := compareValues(a.total, b.total), a.moves-b.moves
	if !s.isSum() {
		bySize, byMoves = byMoves, bySize
	}
	return cmp.Or(a.weights.compare(&b.weights), a.deficit-b.deficit, bySize, byMoves) > 0
}

func (s *local) step() {
	s.work--
	index, through := s.random.IntN(len(s.units)), []rwa.Waypoint(nil)
	switch {
	case len(s.unplaced) > 0 && s.random.IntN(4) > 0:
		index = s.unplaced[s.random.IntN(len(s.unplaced))]
		s.weight[index]++
	case s.deficit > 0:
		through = s.throughAnIdleLink()
	default: // one that is longer than it might be, or has moved
		for tries := 0; tries < 8 && !slices.ContainsFunc(s.units[index], s.couldGain); tries++ {
			index = s.random.IntN(len(s.units))
		}
	}
	touched := s.inTheWay(index)
	before, old := s.standing(touched), make([][]rwa.Path, len(touched))
	for k, other := range touched {
		old[k] = pathsOf(s.units[other], s.paths)
		s.takeUnit(s.units[other])
	}
	for k, other := range touched {
		if k > 0 || through == nil || !s.place(other, through) {
			s.place(other, nil)
		}
	}
	if s.worse(s.standing(touched), before) {
		for _, other := range touched {
			s.takeUnit(s.units[other])
		}
		for k, other := range touched {
			s.putUnit(s.units[other], old[k])
		}
		return
	}
	for k, other := range touched {
		if was, is := old[k][0] != nil, s.paths[s.units[other][0]] != nil; was && !is {
			s.unplaced = append(s.unplaced, other)
		} else if is && !was {
			at := slices.Index(s.unplaced, other)
			s.unplaced = slices.Delete(s.unplaced, at, at+1)
		}
	}
}

func (s *local) couldGain(i int) bool {
	d := &s.demands[i]
	return s.paths[i] == nil || s.size(d, s.paths[i]) > d.least || d.movesTo(s.paths[i])
}

func (s *local) throughAnIdleLink() []rwa.Waypoint {
	for link := s.random.IntN(len(s.on)); ; link = (link + 1) % len(s.on) {
		if len(s.on[link]) < s.least[link] {
			return []rwa.Waypoint{{Resource: rwa.Link(topology.LinkID(link)), Loose: true}}
		}
	}
}

// inTheWay returns a unit, and then in random order those that keep it off some path that it would like.
func (s *local) inTheWay(index int) []int {
	touched := []int{index}
	add := func(t tenant) {
		if unit := s.demands[t.demand].unit; !slices.Contains(touched, unit) {
			touched = append(touched, unit)
		}
	}
	for _, i := range s.units[index][:min(len(s.units[index]), 4)] {
		wish, channel := s.wish(&s.demands[i])
		for link, own := range s.fibres(wish) {
			on := s.on[link]
			if at := slices.IndexFunc(on, func(t tenant) bool { return t.channel == channel || channel < 0 && t.channel == own }); at >= 0 {
				add(on[at])
			} else if len(on) > 0 && s.room[link] == 0 {
				add(on[s.random.IntN(len(on))])
			}
			if len(on) > 0 && s.random.IntN(len(wish)) == 0 {
				add(on[s.random.IntN(len(on))])
			}
		}
	}
	rest := touched[1:]
	s.random.Shuffle(len(rest), func(a, b int) { rest[a], rest[b] = rest[b], rest[a] })
	return touched
}

// wish picks a route for a demand, and the channel with least weight in its way.
// The channel is negative where the path's own are wanted.
func (s *local) wish(d *demand) (rwa.Path, int) {
	path := d.lone
	switch s.random.IntN(3) {
	case 0:
		if d.canStay {
			return d.Current, -1
		}
	case 1:
		req := s.request(d)
		req.Exclude = append(slices.Clip(req.Exclude), rwa.Exclusion{Resource: rwa.Link(path[s.random.IntN(len(path))].Link)})
		if other := s.find(s.base, req); other != nil {
			path = other
		}
	}
	channels := s.topology.Grid().Channels()
	weights := make([]int, channels)
	for link := range s.fibres(path) {
		free := s.base.Free(link)
		for channel := range weights {
			if !free.Has(channel) || !s.allows(channel) {
				weights[channel] += 1 << 24
			}
		}
		for _, t := range s.on[link] {
			weights[t.channel] += s.weight[s.demands[t.demand].unit]
		}
	}
	s.work -= len(path) * channels / 1024
	start := s.random.IntN(channels)
	best := start
	for offset := range channels {
		if channel := (start + offset) % channels; weights[channel]+s.random.IntN(2) < weights[best] {
			best = channel
		}
	}
	return path, best
}
