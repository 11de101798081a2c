package optimize

import (
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A colouring gives channels to an exact search's routes, by backtracking over
// each hop of each signal. A signal is a direction of a lightpath that has its own
// channels: 0 is the way there, and 1 the way back unless that takes the same.
// Of the unused channels that no route can tell apart it tries only one.
// On a flexible grid its channels are the starts of slots, and it tries them all.
type colouring struct {
	*exact
	lit      *rwa.State        // the search's state, with the channels so far
	onSides  map[rwa.Slot]bool // those on the sides of add/drop groups
	uses     []int             // by channel
	special  []bool            // by channel: a current path has it, so it is like no other
	score    score
	distinct int  // channels in use
	top      int  // the channel above the highest in use
	final    bool // every member has been decided on
}

func (c *colouring) start(e *exact) {
	channels := e.topology.Grid().Channels()
	*c = colouring{exact: e, lit: e.state.Clone(), uses: make([]int, channels), special: make([]bool, channels)}
	if len(e.topology.Groups()) > 0 {
		c.onSides = map[rwa.Slot]bool{}
	}
	if e.whole {
		for slot := range e.holders {
			c.special[slot.Channel] = true
		}
	}
}

// search reports whether the choices can have channels. If they are final, it records the best way.
func (c *colouring) search(s score, final bool) bool {
	c.score, c.final = s, final
	return c.assign(0, 0, 0)
}

// countsChannels reports whether the value depends on which channels are chosen.
func (c *colouring) countsChannels() bool {
	return c.whole && (c.objective == MinWavelengths || c.objective == MinSpectrum)
}

// done is called when every choice has its channels, and reports whether the colouring may stop.
func (c *colouring) done() bool {
	if c.whole && c.ordered && c.waitsInACircle(c.chosenPath, c.members...) {
		return false
	}
	// With fewer channels to gain, the search goes on after a solution.
	return !c.final || c.record(c.score) && !c.countsChannels()
}

// signals returns how many signals of a demand have their own channels.
func signals(d *demand) int {
	if way := d.search.Bidirectional; way == rwa.AnyChannels || way == rwa.DifferentChannels {
		return 2
	}
	return 1
}

func channelOf(hop *rwa.Hop, signal int) *int {
	if signal == 0 {
		return &hop.Channel
	}
	return &hop.ReverseChannel
}

func usableOf(u *rwa.UsableChannels, signal int) wavelength.Set {
	if signal == 0 {
		return u.Channels
	}
	return u.ReverseChannels
}

// assign gives channels to one hop of one signal of a choice, and to all that follow.
func (c *colouring) assign(index, signal, hop int) bool {
	if index == len(c.choices) {
		return c.done()
	}
	p := &c.choices[index]
	d := &c.demands[p.demand]
	switch {
	case hop == len(p.path) && signal+1 < signals(d):
		return c.assign(index, signal+1, 0)
	case hop == len(p.path):
		return (len(d.partners) == 0 || c.suitsPartners(index)) && c.assign(index+1, 0, 0)
	case hop == 0, p.path[hop].Regenerated:
		return c.choose(index, signal, hop, 0, len(c.uses)-1, rwa.NoChannel)
	}
	previous := *channelOf(&p.path[hop-1], signal)
	if c.try(index, signal, hop, previous) {
		return true
	}

	// The signal cannot go on as it came, so it needs a converter.
	node, needed := c.topology.Node(c.topology.Link(p.path[hop].Link).From), 1
	if d.search.Bidirectional == rwa.SameChannel {
		needed = 2
	}
	inUse := c.lit.ConvertersInUse(node.ID)
	if inUse+d.assumesTaken(node.ID)+needed > node.Converters {
		return false
	}
	c.lit.SetConvertersInUse(node.ID, inUse+needed)
	defer c.lit.SetConvertersInUse(node.ID, inUse)
	return c.choose(index, signal, hop, previous-node.ConverterRange, previous+node.ConverterRange, previous)
}

// choose tries for one hop each usable channel from low to high, except one.
func (c *colouring) choose(index, signal, hop, low, high, except int) bool {
	var fresh []int // unused channels that have been tried
	for channel := range usableOf(&c.choices[index].usable[hop], signal).All() {
		if channel < low || channel > high || channel == except {
			continue
		}
		if c.isInterchangeable(channel) {
			if slices.ContainsFunc(fresh, func(tried int) bool { return c.alikeChannels(channel, tried) }) {
				continue
			}
			fresh = append(fresh, channel)
		}
		if c.try(index, signal, hop, channel) {
			return true
		}
		if c.budget < 0 || c.flexible && !c.promising(c.score, price{}) {
			break
		}
	}
	return false
}

// isInterchangeable reports whether nothing but the routes' usable sets can tell a channel from other such channels.
func (c *colouring) isInterchangeable(channel int) bool {
	return c.uses[channel] == 0 && !c.special[channel] && !c.hasShortConverters && !c.flexible
}

// alikeChannels reports whether every hop of every choice can use both channels, or neither.
func (c *colouring) alikeChannels(a, b int) bool {
	for i := range c.choices {
		c.spend(1)
		for _, u := range c.choices[i].usable {
			if u.Channels.Has(a) != u.Channels.Has(b) || u.ReverseChannels.Has(a) != u.ReverseChannels.Has(b) {
				return false
			}
		}
	}
	return true
}

// try lights one channel on one hop, goes on to the next hop, and takes the channel back.
func (c *colouring) try(index, signal, hop, channel int) bool {
	p := &c.choices[index]
	h, way := &p.path[hop], c.demands[p.demand].search.Bidirectional
	both := [2]topology.LinkID{h.Link, c.topology.Link(h.Link).Reverse}
	links, sides := both[signal:signal+1], c.sidesUnder(h, signal)
	if way == rwa.SameChannel {
		links, sides = both[:], append(sides, c.sidesUnder(h, 1)...)
	}
	width := h.Width()
	repeatsWayThere := signal == 1 && way == rwa.DifferentChannels && overlap(channel, width, h.Channel, width)
	if !c.spend(1) || !usableOf(&p.usable[hop], signal).Has(channel) || repeatsWayThere {
		return false
	}
	for _, link := range links {
		for taken := channel; taken < channel+width; taken++ {
			if !c.lit.Free(link).Has(taken) {
				return false
			}
		}
	}
	for _, side := range sides {
		for taken := channel; taken < channel+width; taken++ {
			if c.onSides[rwa.Slot{Link: side, Channel: taken}] {
				return false
			}
		}
	}
	*channelOf(h, signal) = channel
	if way == rwa.SameChannel {
		h.ReverseChannel = channel
	}

	top := c.top
	c.top = max(top, channel+width)
	c.mark(links, sides, channel, width, 1)
	defer func() {
		c.top = top
		c.mark(links, sides, channel, width, -1)
	}()
	if s := c.score; c.countsChannels() {
		s.value = max(s.value, float64(c.distinct))
		if c.objective == MinSpectrum {
			s.value = max(s.value, float64(c.top))
		}
		if !c.promising(s, price{}) {
			return false
		}
	}
	return c.assign(index, signal, hop+1)
}

func (c *colouring) mark(links, sides []topology.LinkID, first, width, by int) {
	for channel := first; channel < first+width; channel++ {
		for _, link := range links {
			c.lit.SetOccupied(link, channel, by > 0)
		}
		for _, side := range sides {
			c.onSides[rwa.Slot{Link: side, Channel: channel}] = by > 0
		}
		c.uses[channel] += by
		if c.uses[channel] == max(by, 0) {
			c.distinct += by
		}
	}
}

// suitsPartners checks a coloured choice against the earlier ones that share a group with it.
func (c *colouring) suitsPartners(index int) bool {
	p := &c.choices[index]
	for _, partner := range c.demands[p.demand].partners {
		for i := range index {
			if c.choices[i].demand == partner.demand && !related(p.path, c.choices[i].path, partner.channels) {
				return false
			}
		}
	}
	return true
}

// related reports whether the channels of two paths are as a group wants them.
func related(a, b rwa.Path, relation ChannelRelation) bool {
	if relation == AnyChannels {
		return true
	}
	wantSame := relation == SameChannel
	meet := func(x, y int) bool { return overlap(x, widthOf(a), y, widthOf(b)) }
	if wantSame {
		meet = func(x, y int) bool { return x == y && widthOf(a) == widthOf(b) }
	}
	for _, path := range []rwa.Path{a, b} {
		for _, hop := range path {
			if wantSame && (hop.Channel != path[0].Channel || hop.ReverseChannel != path[0].ReverseChannel) {
				return false
			}
		}
	}
	for _, x := range a {
		for _, y := range b {
			twoWay := x.ReverseChannel != rwa.NoChannel && y.ReverseChannel != rwa.NoChannel
			sameThere, sameBack := meet(x.Channel, y.Channel), meet(x.ReverseChannel, y.ReverseChannel)
			if sameThere != wantSame || twoWay && sameBack != wantSame {
				return false
			}
		}
	}
	return true
}
