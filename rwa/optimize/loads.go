package optimize

import (
	"math"
	"math/bits"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// loads says how much a set may add to each link, and what the objective makes of it.
//
// Within the searches less is always better, so a residual is negative. An
// objective that looks at the worst link counts only links that the set uses,
// which also gives the best value over all links, and still spreads the set when
// another link is fuller than any that it could fill.
type loads struct {
	objective      Objective
	capacity, free []int
	freeSets       []wavelength.Set
	most, least    []int // that the set may and must add
	hasLeast       bool

	levels []float64 // the values that the objective can take, rising; nil for a sum
	before float64   // the worst link's without the set
	// floor is the value below which there is nothing to gain. It keeps lit
	// lightpaths from moving for a gain that the network's value would not show.
	floor float64
}

// rounding keeps a share such as 0.3 of 10 channels from coming to 2.
const rounding = 1e-9

func newLoads(base *rwa.State, p *Problem, moving bool) loads {
	links, channels := len(base.Topology().Links()), base.Topology().Grid().Channels()
	l := loads{objective: p.Objective, capacity: make([]int, links), free: make([]int, links), most: make([]int, links), least: make([]int, links)}
	l.freeSets = make([]wavelength.Set, links)
	l.before, l.floor = math.Inf(-1), math.Inf(-1)
	for link := range topology.LinkID(links) {
		capacity, free := base.Capacity(link), base.Free(link).Len()
		if !base.LinkUp(link) || capacity == 0 {
			continue
		}
		l.capacity[link], l.free[link], l.most[link] = capacity, free, free
		l.freeSets[link] = base.Free(link).Clone()
		if p.MaxUtilization > 0 {
			l.most[link] = max(int(p.MaxUtilization*float64(capacity)+rounding)-(capacity-free), 0)
		}
		l.least[link] = max(int(math.Ceil(p.MinUtilization*float64(capacity)-rounding))-(capacity-free), 0)
		l.hasLeast = l.hasLeast || l.least[link] > 0
		l.before = max(l.before, l.load(link, 0))
	}
	if moving && !l.isSum() {
		l.floor = l.before
	}
	switch p.Objective {
	case MinCost, MinLinkWavelengths:
	case MinMaxShare:
		for _, capacity := range slices.Compact(slices.Sorted(slices.Values(l.capacity))) {
			for used := 1; used <= capacity; used++ {
				l.levels = append(l.levels, float64(used)/float64(capacity))
			}
		}
	case MaxResidual:
		for free := range channels {
			l.levels = append(l.levels, -float64(free))
		}
	default:
		for used := range channels {
			l.levels = append(l.levels, float64(used+1))
		}
	}
	slices.Sort(l.levels)
	l.levels = slices.Compact(l.levels)
	return l
}

// isSum reports whether the objective adds up the paths. The others count channels, or look at the worst link.
func (l *loads) isSum() bool { return l.objective == MinCost || l.objective == MinLinkWavelengths }

// load is the least value of a set that takes so many more channels of a link.
func (l *loads) load(link topology.LinkID, added int) float64 {
	switch used := l.capacity[link] - l.free[link] + added; l.objective {
	case MinWavelengths:
		return float64(added)
	case MinMaxLoad:
		return float64(used)
	case MinMaxShare:
		return float64(used) / float64(max(l.capacity[link], 1))
	case MaxResidual:
		return float64(added - l.free[link])
	case MinSpectrum:
		return float64(spanOfLowest(l.freeSets[link], added))
	}
	return 0
}

// spanOfLowest returns how many channels from channel 0 hold so many of a set, or more than there are.
func spanOfLowest(set wavelength.Set, count int) int {
	if count == 0 {
		return 0
	}
	for i, word := range set.Words() {
		if n := bits.OnesCount64(word); n < count {
			count -= n
			continue
		}
		for range count - 1 {
			word &= word - 1
		}
		return i<<6 + bits.TrailingZeros64(word) + 1
	}
	return wavelength.MaxChannels + 1
}

// room returns what the set may add to each link without passing a value.
func (l *loads) room(value float64) []int {
	room := slices.Clone(l.most)
	if l.isSum() || math.IsInf(value, 1) {
		return room
	}
	var below wavelength.Set
	if l.objective == MinSpectrum && value >= 1 {
		below = wavelength.Range(0, int(value)-1)
	}
	for link := range room {
		used, added := l.capacity[link]-l.free[link], int(value)
		switch l.objective {
		case MinMaxLoad:
			added -= used
		case MinMaxShare:
			added = int(value*float64(l.capacity[link])+rounding) - used
		case MaxResidual:
			added += l.free[link]
		case MinSpectrum:
			added = l.freeSets[link].Intersect(below).Len()
		}
		room[link] = max(min(room[link], added), 0)
	}
	return room
}

// reported turns a value into the one that users see.
func (l *loads) reported(value float64) float64 {
	switch l.objective {
	case MinMaxLoad, MinMaxShare:
		return max(value, l.before)
	case MaxResidual:
		return 0 - max(value, l.before)
	}
	return value
}
