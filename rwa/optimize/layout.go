package optimize

import (
	"math"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A layout is a set of paths that fit together and stay within a target value.
// A link that has no more room has its free channels filled, so that any
// search of the state keeps off it.
type layout struct {
	*instance
	state  *rwa.State
	paths  []rwa.Path
	target float64
	room   []int             // that is left, by link
	rules  []rwa.ChannelRule // the channels that the target allows
	on     [][]tenant        // by link
	filler []wavelength.Set  // by link

	total   float64 // size
	moves   int
	deficit int // what the links lack of their least use
}

type tenant struct{ demand, channel int }

// newLayout returns an empty layout. For the fewest wavelengths it keeps the
// channels that a plan uses most.
func newLayout(in *instance, target float64, from *plan) *layout {
	l := &layout{
		instance: in, state: in.base.Clone(), paths: make([]rwa.Path, len(in.demands)), target: target, room: in.room(target),
		on: make([][]tenant, len(in.free)), filler: make([]wavelength.Set, len(in.free)),
	}
	for link := range topology.LinkID(len(l.room)) {
		l.deficit += in.least[link]
		l.fill(link)
	}
	if in.objective == MinWavelengths && !math.IsInf(target, 1) {
		uses := make([]int, in.topology.Grid().Channels())
		for _, path := range from.paths {
			for _, channel := range in.fibres(path) {
				uses[channel]++
			}
		}
		channels := slices.SortedStableFunc(in.topology.Grid().All().All(), func(a, b int) int { return uses[b] - uses[a] })
		l.rules = []rwa.ChannelRule{{Allowed: wavelength.Of(channels[:int(target)]...)}}
	}
	return l
}

func (l *layout) fill(link topology.LinkID) {
	if l.room[link] == 0 {
		l.filler[link] = l.state.Free(link).Clone()
		for channel := range l.filler[link].All() {
			l.state.SetOccupied(link, channel, true)
		}
	}
}

func (l *layout) allows(channel int) bool { return l.rules == nil || l.rules[0].Allowed.Has(channel) }

// put places a demand on a path, if that is free.
func (l *layout) put(i int, path rwa.Path) bool {
	for _, channel := range l.fibres(path) {
		if !l.allows(channel) {
			return false
		}
	}
	if len(path) == 0 || l.state.Occupy(path) != nil {
		return false
	}
	l.paths[i] = path
	for link, channel := range l.fibres(path) {
		if len(l.on[link]) < l.least[link] {
			l.deficit--
		}
		l.on[link] = append(l.on[link], tenant{i, channel})
		l.room[link]--
		l.fill(link)
	}
	l.tally(i, 1)
	return true
}

// take removes a demand's path, if it has one.
func (l *layout) take(i int) {
	if l.paths[i] == nil {
		return
	}
	l.tally(i, -1)
	for link, channel := range l.fibres(l.paths[i]) {
		l.room[link]++
		if l.room[link] == 1 {
			for filled := range l.filler[link].All() {
				l.state.SetOccupied(link, filled, false)
			}
		}
		on := l.on[link]
		on[slices.Index(on, tenant{i, channel})] = on[len(on)-1]
		l.on[link] = on[:len(on)-1]
		if len(on) <= l.least[link] {
			l.deficit++
		}
	}
	_ = l.state.Release(l.paths[i]) // put has lit it
	l.paths[i] = nil
}

func (l *layout) tally(i, by int) {
	d := &l.demands[i]
	l.total += float64(by) * l.size(d, l.paths[i])
	if d.movesTo(l.paths[i]) {
		l.moves += by
	}
}

// putUnit places all members of a unit, or none. Their paths are in the unit's order.
func (l *layout) putUnit(unit []int, paths []rwa.Path) bool {
	for k, i := range unit {
		if !l.put(i, paths[k]) {
			l.takeUnit(unit)
			return false
		}
	}
	return true
}

func (l *layout) takeUnit(unit []int) {
	for _, i := range unit {
		l.take(i)
	}
}

func pathsOf(unit []int, all []rwa.Path) []rwa.Path {
	paths := make([]rwa.Path, len(unit))
	for k, i := range unit {
		paths[k] = all[i]
	}
	return paths
}

func (l *layout) circles(demands []int) bool {
	return l.ordered && l.waitsInACircle(func(i int) rwa.Path { return l.paths[i] }, demands...)
}
