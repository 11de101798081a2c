package optimize

import (
	"math/bits"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A stacking gives slots to an exact search's routes on a flexible grid. Slices are many,
// and no two are interchangeable, so it does not try them. It puts every slot as low as it
// can go, looks for a fault, and tries each way to mend that: of two slots that overlap,
// one must lie above the other. Every mend only lifts slots, so no solution is missed, and
// the one that is found is the lowest that has its mends. This is the disjunctive method
// of job-shop scheduling (Balas, Operations Research 17, 1969).
type stacking struct {
	*exact
	stretches []stretch
	at        [][2][]int // by choice, direction and hop: the stretch
	apart     [][2]int   // the stretches that may not overlap
	joints    []joint
	lifts     []lift

	score score
	final bool // every member has been decided on
	// relaxed asks for the least spectrum if every slice could be used, and leaves it in least.
	relaxed bool
	least   int
}

// A stretch is some hops on which a signal keeps its slot: from one regenerator, or converter that it could use, to the next.
type stretch struct {
	demand, width int
	starts        wavelength.Set
	fibres        []topology.LinkID // and the sides of add/drop groups
}

// A joint is where a signal may go from one stretch to the next, by some converters.
type joint struct {
	before, after, converters int
	node                      topology.NodeID
}

// A lift keeps the start of one stretch at least so far above that of another. That may be negative.
type lift struct{ upper, lower, by int }

// A span is where a stretch may still start. For now it starts at low.
type span struct{ low, high int }

// search reports whether the choices can have slots. If they are final, it records the best way.
func (k *stacking) search(s score, final bool) bool {
	k.score, k.final, k.relaxed = s, final, false
	return k.lay() && k.mend(k.widestSpans())
}

// fewestSlices returns how many distinct slices the choices need at least. With the unused
// slices taken out, any layout of them is one on the lowest slices of an empty band.
func (k *stacking) fewestSlices(s score) int {
	k.score, k.relaxed, k.least = s, true, k.topology.Grid().Channels()+1
	if k.lay() {
		k.mend(k.widestSpans())
	}
	return k.least
}

func (k *stacking) widestSpans() []span {
	spans := make([]span, len(k.stretches))
	for i, s := range k.stretches {
		spans[i].high = k.topology.Grid().Channels() - s.width
	}
	return spans
}

// lay divides the choices into stretches and lists what ties them. It reports false if that shows that they cannot have slots.
func (k *stacking) lay() bool {
	k.stretches, k.at, k.apart, k.joints, k.lifts = k.stretches[:0], k.at[:0], k.apart[:0], k.joints[:0], k.lifts[:0]
	for index := range k.choices {
		c := &k.choices[index]
		at := [2][]int{k.divide(c, 0)}
		switch way := k.demands[c.demand].search.Bidirectional; way {
		case rwa.OneWay:
		case rwa.SameChannel:
			at[1] = at[0]
		default:
			at[1] = k.divide(c, 1)
			for hop := 0; way == rwa.DifferentChannels && hop < len(c.path); hop++ {
				k.apart = append(k.apart, [2]int{at[0][hop], at[1][hop]})
			}
		}
		k.at = append(k.at, at)
		if !k.relate(index) {
			return false
		}
	}
	for a := range k.stretches {
		fibres := k.stretches[a].fibres
		if !k.spend(1 + a*len(fibres)/8) {
			return false
		}
		for b := range a {
			if slices.ContainsFunc(k.stretches[b].fibres, func(f topology.LinkID) bool { return slices.Contains(fibres, f) }) {
				k.apart = append(k.apart, [2]int{b, a})
			}
		}
	}
	return true
}

// divide adds the stretches of one signal of a choice, and returns the one that each hop is in.
func (k *stacking) divide(c *choice, signal int) []int {
	d, at := &k.demands[c.demand], make([]int, len(c.path))
	bothWays, needed := d.search.Bidirectional == rwa.SameChannel, 1
	if bothWays {
		needed = 2
	}
	for i, hop := range c.path {
		link, starts := k.topology.Link(hop.Link), usableOf(&c.usable[i], signal)
		node := k.topology.Node(link.From)
		converts := i > 0 && !hop.Regenerated && k.spareConverters(node.ID)-d.assumesTaken(node.ID) >= needed && !d.sharesSlot()
		if i == 0 || converts || hop.Regenerated && !d.sharesSlot() {
			k.stretches = append(k.stretches, stretch{demand: c.demand, width: hop.Width(), starts: starts})
		}
		at[i] = len(k.stretches) - 1
		if converts {
			k.joints = append(k.joints, joint{before: at[i-1], after: at[i], converters: needed, node: node.ID})
			k.tie(at[i-1], at[i], node.ConverterRange)
		}
		s := &k.stretches[at[i]]
		s.starts = s.starts.Intersect(starts)
		if signal == 0 {
			s.fibres = append(append(s.fibres, link.ID), k.sidesUnder(&hop, 0)...)
		}
		if signal == 1 || bothWays {
			s.fibres = append(append(s.fibres, link.Reverse), k.sidesUnder(&hop, 1)...)
		}
	}
	return at
}

func (k *stacking) spareConverters(node topology.NodeID) int {
	return k.topology.Node(node).Converters - k.state.ConvertersInUse(node)
}

// tie keeps the starts of two stretches within some distance.
func (k *stacking) tie(a, b, distance int) {
	k.lifts = append(k.lifts, lift{upper: a, lower: b, by: -distance}, lift{upper: b, lower: a, by: -distance})
}

// relate ties a choice to the earlier ones that share a group with it, and reports whether their widths allow that.
func (k *stacking) relate(index int) bool {
	c := &k.choices[index]
	for _, p := range k.demands[c.demand].partners {
		other := slices.IndexFunc(k.choices[:index], func(o choice) bool { return o.demand == p.demand })
		if other < 0 || p.channels == AnyChannels {
			continue
		}
		if p.channels == SameChannel && widthOf(c.path) != widthOf(k.choices[other].path) {
			return false
		}
		for direction := range 2 {
			theirs := slices.Compact(slices.Clone(k.at[other][direction]))
			for _, a := range slices.Compact(slices.Clone(k.at[index][direction])) {
				for _, b := range theirs {
					if p.channels == SameChannel {
						k.tie(a, b, 0)
					} else {
						k.apart = append(k.apart, [2]int{b, a})
					}
				}
			}
		}
	}
	return true
}

// mend looks for slots within some spans, which it may change, and reports whether the search may stop.
func (k *stacking) mend(spans []span) bool {
	top, fits := k.settle(spans)
	if !fits || !k.mayGain(top) || !k.spend(1+len(k.apart)/8) {
		return false
	}
	if a, b, found := k.lowestOverlap(spans); found {
		return k.with(spans, lift{upper: b, lower: a, by: k.stretches[a].width}) || k.with(spans, lift{upper: a, lower: b, by: k.stretches[b].width})
	}
	if crowded := k.crowdedJoints(spans); crowded != nil {
		return slices.ContainsFunc(crowded, func(j joint) bool {
			return k.with(spans, lift{upper: j.before, lower: j.after}, lift{upper: j.after, lower: j.before})
		})
	}
	if k.relaxed {
		k.least = top
		return float64(top) <= k.score.value
	}
	k.write(spans)
	if k.whole && k.ordered && k.waitsInACircle(k.chosenPath, k.members...) {
		return k.openCircle(spans)
	}
	// With less spectrum to gain, the search goes on after a solution.
	return !k.final || k.record(k.score) && !k.promising(k.score, price{})
}

// mayGain reports whether slots that end below a slice may be better than the best.
func (k *stacking) mayGain(top int) bool {
	s := k.score
	if k.relaxed || k.whole && k.objective == MinSpectrum {
		s.value = max(s.value, float64(top))
	}
	return k.promising(s, price{}) && (!k.relaxed || top < k.least)
}

// with is mend with some more lifts.
func (k *stacking) with(spans []span, lifts ...lift) bool {
	before := len(k.lifts)
	k.lifts = append(k.lifts, lifts...)
	stop := k.mend(slices.Clone(spans))
	k.lifts = k.lifts[:before]
	return stop
}

// settle raises each stretch to its lowest start that the lifts allow. It returns
// the slice above the highest slot, or false if some stretch has no start left.
func (k *stacking) settle(spans []span) (top int, fits bool) {
	for moved := true; moved; {
		moved = false
		for i := range spans {
			if !k.relaxed {
				spans[i].low = nextIn(k.stretches[i].starts, spans[i].low)
			}
			top = max(top, spans[i].low+k.stretches[i].width)
			if spans[i].low > spans[i].high {
				return 0, false
			}
		}
		if !k.mayGain(top) || !k.spend(1+(len(spans)+len(k.lifts))/8) {
			return 0, false
		}
		for _, l := range k.lifts {
			if least := spans[l.lower].low + l.by; spans[l.upper].low < least {
				spans[l.upper].low, moved = least, true
			}
		}
	}
	return top, true
}

// nextIn returns the lowest channel of a set from a given one on, or a number above every channel.
func nextIn(set wavelength.Set, from int) int {
	words := set.Words()
	for i := from >> 6; i < len(words); i, from = i+1, 0 {
		if word := words[i] >> (from & 63) << (from & 63); word != 0 {
			return i<<6 + bits.TrailingZeros64(word)
		}
	}
	return wavelength.MaxChannels
}

// lowestOverlap returns two stretches that overlap and may not, the one that starts lower first.
func (k *stacking) lowestOverlap(spans []span) (a, b int, found bool) {
	for _, pair := range k.apart {
		x, y := pair[0], pair[1]
		if spans[y].low < spans[x].low {
			x, y = y, x
		}
		overlaps := spans[y].low < spans[x].low+k.stretches[x].width
		if overlaps && (!found || spans[x].low < spans[a].low) {
			a, b, found = x, y, true
		}
	}
	return a, b, found
}

// crowdedJoints returns joints that convert at one node, of which at least one must not, or nil.
func (k *stacking) crowdedJoints(spans []span) []joint {
	converting := slices.DeleteFunc(slices.Clone(k.joints), func(j joint) bool { return spans[j.before].low == spans[j.after].low })
	k.spend(len(converting) * len(converting) / 8)
	for _, j := range converting {
		demand := k.stretches[j.before].demand
		all, own := 0, k.demands[demand].assumesTaken(j.node)
		for _, other := range converting {
			if other.node != j.node {
				continue
			}
			all += other.converters
			if k.stretches[other.before].demand == demand {
				own += other.converters
			}
		}
		if max(all, own) > k.spareConverters(j.node) {
			return slices.DeleteFunc(converting, func(other joint) bool { return other.node != j.node })
		}
	}
	return nil
}

// write gives the choices the slots at which their stretches stand.
func (k *stacking) write(spans []span) {
	for index, c := range k.choices {
		for direction, at := range k.at[index] {
			for hop, stretch := range at {
				*channelOf(&c.path[hop], direction) = spans[stretch].low
			}
		}
	}
}

// openCircle mends moves that wait for each other: some slot must rise above a current path that it waits for.
func (k *stacking) openCircle(spans []span) bool {
	type wait struct{ stretch, slice int }
	var waits []wait
	for i, s := range k.stretches {
		if d := &k.demands[s.demand]; !d.MakeBeforeBreak || len(d.Current) == 0 {
			continue
		}
		highest := map[int]int{} // of each holder's slices in the slot
		var holders []int
		for slice := spans[i].low; slice < spans[i].low+s.width; slice++ {
			for _, fibre := range s.fibres {
				if holder, held := k.holders[rwa.Slot{Link: fibre, Channel: slice}]; held {
					highest[holder], holders = slice, append(holders, holder)
				}
			}
		}
		slices.Sort(holders)
		for _, holder := range slices.Compact(holders) {
			if k.spend(len(k.choices)) && k.waitsInACircle(k.chosenPath, holder) {
				waits = append(waits, wait{stretch: i, slice: highest[holder]})
			}
		}
	}
	for _, w := range waits {
		raised := slices.Clone(spans)
		raised[w.stretch].low = w.slice + 1
		if k.mend(raised) {
			return true
		}
		spans[w.stretch].high = min(spans[w.stretch].high, w.slice) // all that is higher has been tried
	}
	return false
}
