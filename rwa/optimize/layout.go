package optimize

import (
	"iter"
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
	used   []int             // the channels that the paths take, by link
	rules  []rwa.ChannelRule // the channels that the target allows
	on     [][]occupant      // by link, and then by side of an add/drop group
	filler []wavelength.Set  // by link: the free channels that fill has marked as occupied

	total price // of all paths
	// allowance is how many more regenerators the paths may take beyond the least that their demands need.
	allowance int
	moves     int // lit lightpaths that are on another path
	deficit   int // what the links lack of their least use
}

// An occupant is a demand on one channel or slot of a link.
type occupant struct{ demand, channel, width int }

// newLayout returns an empty layout. For the fewest wavelengths it keeps the
// channels that a plan uses most. No target is worth more regenerators than that plan takes.
func newLayout(in *instance, target float64, from *plan) *layout {
	l := &layout{
		instance: in, state: in.base.Clone(), paths: make([]rwa.Path, len(in.demands)), target: target, room: in.room(target),
		used: make([]int, len(in.free)), on: make([][]occupant, len(in.free)+2*len(in.topology.Groups())), filler: make([]wavelength.Set, len(in.free)),
	}
	for link := range topology.LinkID(len(l.room)) {
		l.deficit += in.least[link]
		l.fill(link)
	}
	if math.IsInf(target, 1) {
		l.allowance = topology.Unlimited
	} else {
		for i, path := range from.paths {
			l.allowance += l.extraRegenerators(i, path)
		}
	}
	if in.objective == MinWavelengths && !math.IsInf(target, 1) {
		uses := make([]int, in.topology.Grid().Channels())
		for _, path := range from.paths {
			for slot := range path.Slots(in.topology) {
				uses[slot.Channel]++
			}
		}
		channels := slices.SortedStableFunc(in.topology.Grid().All().All(), func(a, b int) int { return uses[b] - uses[a] })
		l.rules = []rwa.ChannelRule{{Allowed: wavelength.Of(channels[:int(target)]...)}}
	}
	if in.objective == MinSpectrum && !math.IsInf(target, 1) {
		l.rules = []rwa.ChannelRule{{Allowed: wavelength.Range(0, int(target)-1)}}
	}
	return l
}

func (l *layout) extraRegenerators(i int, path rwa.Path) int {
	return max(regeneratorsOf(path)-l.demands[i].least.regenerators, 0)
}

// fill closes a link that has no room left.
func (l *layout) fill(link topology.LinkID) {
	if l.room[link] == 0 {
		l.filler[link] = l.state.Free(link).Clone()
		for channel := range l.filler[link].All() {
			l.state.SetOccupied(link, channel, true)
		}
	}
}

func (l *layout) allows(channel int) bool { return l.rules == nil || l.rules[0].Allowed.Has(channel) }

// put places a demand on a path, if that is free and has room.
func (l *layout) put(i int, path rwa.Path) bool {
	for slot := range path.Slots(l.topology) {
		if !l.allows(slot.Channel) {
			return false
		}
	}
	if len(path) == 0 || !l.hasRoom(path) || l.extraRegenerators(i, path) > l.allowance || l.state.Occupy(path) != nil {
		return false
	}
	l.paths[i] = path
	for link, channel := range fibresOf(l.topology, path) {
		l.on[link] = append(l.on[link], occupant{demand: i, channel: channel, width: widthOf(path)})
		l.use(link, widthOf(path))
		l.fill(link)
	}
	for side, channel := range l.sidesOf(path) {
		l.on[side] = append(l.on[side], occupant{demand: i, channel: channel, width: widthOf(path)})
	}
	l.tally(i, 1)
	return true
}

// take removes a demand's path, if it has one.
func (l *layout) take(i int) {
	path := l.paths[i]
	if path == nil {
		return
	}
	l.tally(i, -1)
	for link, channel := range fibresOf(l.topology, path) {
		if l.room[link] == 0 {
			for filled := range l.filler[link].All() {
				l.state.SetOccupied(link, filled, false)
			}
		}
		l.use(link, -widthOf(path))
		l.vacate(link, occupant{demand: i, channel: channel, width: widthOf(path)})
	}
	for side, channel := range l.sidesOf(path) {
		l.vacate(side, occupant{demand: i, channel: channel, width: widthOf(path)})
	}
	_ = l.state.Release(path) // put has lit it
	l.paths[i] = nil
}

func (l *layout) vacate(fibre topology.LinkID, o occupant) {
	on := l.on[fibre]
	on[slices.Index(on, o)] = on[len(on)-1]
	l.on[fibre] = on[:len(on)-1]
}

// use counts some more channels of a link as taken, or some fewer.
func (l *layout) use(link topology.LinkID, channels int) {
	l.deficit -= l.lacks(link)
	l.used[link], l.room[link] = l.used[link]+channels, l.room[link]-channels
	l.deficit += l.lacks(link)
}

// lacks returns how far a link is below its least use.
func (l *layout) lacks(link topology.LinkID) int { return max(l.least[link]-l.used[link], 0) }

// tally adds a demand's path to the totals, or with by = -1 takes it out.
func (l *layout) tally(i, by int) {
	d := &l.demands[i]
	l.total.size += float64(by) * l.size(d, l.paths[i])
	l.total.regenerators += by * regeneratorsOf(l.paths[i])
	l.allowance -= by * l.extraRegenerators(i, l.paths[i])
	if d.movesTo(l.paths[i]) {
		l.moves += by
	}
}

// putBundle places all members of a bundle, or none. Their paths are in the bundle's order.
func (l *layout) putBundle(bundle []int, paths []rwa.Path) bool {
	for k, i := range bundle {
		if !l.put(i, paths[k]) {
			l.takeBundle(bundle)
			return false
		}
	}
	return true
}

func (l *layout) takeBundle(bundle []int) {
	for _, i := range bundle {
		l.take(i)
	}
}

func pathsOf(bundle []int, all []rwa.Path) []rwa.Path {
	paths := make([]rwa.Path, len(bundle))
	for k, i := range bundle {
		paths[k] = all[i]
	}
	return paths
}

// circles reports whether the moves of some demands wait for each other, so that no order can make them.
func (l *layout) circles(demands []int) bool {
	return l.ordered && l.waitsInACircle(func(i int) rwa.Path { return l.paths[i] }, demands...)
}

// fibresOf yields each link that a path loads, with its first channel there: hop by hop, the way there before the way back.
func fibresOf(t *topology.Topology, path rwa.Path) iter.Seq2[topology.LinkID, int] {
	return func(yield func(topology.LinkID, int) bool) {
		for _, hop := range path {
			if !yield(hop.Link, hop.Channel) || hop.ReverseChannel != rwa.NoChannel && !yield(t.Link(hop.Link).Reverse, hop.ReverseChannel) {
				return
			}
		}
	}
}

// hasRoom reports whether the target leaves room for a path on each of its fibres.
func (l *layout) hasRoom(path rwa.Path) bool {
	for link := range fibresOf(l.topology, path) {
		if l.room[link] < widthOf(path) {
			return false
		}
	}
	return true
}
