package rwa

import (
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A channelView says which channels, converters and regenerators one request may use. It
// lays the request's rules and assumptions over a state without copying it.
//
// Its sets hold a mask for each signal that picks its own channel: one for
// [OneWay] and [SameChannel], else downstream and then upstream.
type channelView struct {
	state   *State
	net     *network
	way     Bidirectional
	signals int

	// The slots that it is a view of (slots.go).
	slices     int  // their width; 1 on a fixed grid
	hasStarts  bool // its sets hold starts, which are fewer than the free channels
	hasCentres bool // the grid or a rule says where a slot may be centred
	centredFor int  // the width that centres is for
	centres    maskArray
	starts     maskArray

	tunable  mask // the range of the format's transceiver; nil if that is the whole band
	rules    []ChannelRule
	hasRules bool      // for every hop
	allowed  maskArray // downstream and upstream, on every hop

	// overlays holds overlayMasks masks for each hop that differs from the state.
	overlays  maskArray
	overlayAt []int32 // by link: 1 + the index of its first mask, or 0
	overlaid  []topology.LinkID

	// The add/drop groups (ends.go).
	hasGroups bool // at either end
	ends      [2]end
	served    maskArray

	converters, regenerators poolOverlay
	scratch                  maskArray
}

const (
	downOverlay = iota
	upOverlay
	freeOverlay // of the hop's own fibre, before any rule
	overlayMasks
)

func (v *channelView) reset(state *State, way Bidirectional) {
	v.state, v.net, v.way, v.signals, v.hasRules = state, state.net, way, 1, false
	v.slices, v.hasStarts, v.hasCentres, v.centredFor, v.rules = 1, false, v.net.hasCoarseCentres, 0, nil
	if way == DifferentChannels || way == AnyChannels {
		v.signals = 2
	}
	for _, link := range v.overlaid {
		v.overlayAt[link] = 0
	}
	v.overlaid = v.overlaid[:0]
	v.tunable, v.hasGroups = nil, false
	if len(v.converters)|len(v.regenerators) != 0 {
		clear(v.converters)
		clear(v.regenerators)
	}
}

func (v *channelView) applyChannelConstraints(req *Request) {
	v.assume(&req.AssumeFree, true)
	v.assume(&req.AssumeTaken, false)
	v.rules = req.Channels
	for i := range req.Channels {
		rule := &req.Channels[i]
		v.hasCentres = v.hasCentres || len(rule.Centres) > 0
		for _, link := range rule.Links {
			at := v.overlay(link)
			restrict(v.overlays.at(at+downOverlay), v.overlays.at(at+upOverlay), rule.Direction, rule.Allowed)
		}
		if len(rule.Links) > 0 {
			continue
		}
		if !v.hasRules {
			v.hasRules = true
			v.allowed.reset(v.net.words, 0)
			v.allowed.push(v.net.band)
			v.allowed.push(v.net.band)
		}
		restrict(v.allowed.at(0), v.allowed.at(1), rule.Direction, rule.Allowed)
	}
}

func restrict(down, up mask, direction Direction, allowed wavelength.Set) {
	if direction != Upstream {
		down.keepSet(allowed.Words())
	}
	if direction != Downstream {
		up.keepSet(allowed.Words())
	}
}

func (v *channelView) assume(u *Usage, free bool) {
	for _, slot := range u.Slots {
		on := free && v.state.set(slot.Link, openSet).has(slot.Channel)
		at := v.overlay(slot.Link)
		v.overlays.at(at+downOverlay).put(slot.Channel, on)
		v.overlays.at(at+freeOverlay).put(slot.Channel, on)
		if reverse := v.net.arcs[slot.Link].reverse; reverse != topology.NoLink {
			at = v.overlay(reverse)
			v.overlays.at(at+upOverlay).put(slot.Channel, on)
		}
	}
	v.converters.assume(u.Converters, free, v.state.converters.count)
	v.regenerators.assume(u.Regenerators, free, v.state.regenerators.count)
}

// A poolOverlay has, for the nodes where that differs from the state, how much of a pool is in use.
type poolOverlay map[topology.NodeID]int

func (o *poolOverlay) assume(nodes []topology.NodeID, free bool, state []int32) {
	for _, node := range nodes {
		if *o == nil {
			*o = poolOverlay{}
		}
		if free {
			(*o)[node] = max(o.inUse(node, state)-1, 0)
		} else {
			(*o)[node] = o.inUse(node, state) + 1
		}
	}
}

func (o *poolOverlay) inUse(node topology.NodeID, state []int32) int {
	if len(*o) > 0 {
		if count, ok := (*o)[node]; ok {
			return count
		}
	}
	return int(state[node])
}

// applyTuning restricts the first and last hops. A route never comes back to
// its source or leaves its destination, so those are simply the links there.
func (v *channelView) applyTuning(from, to topology.NodeID) {
	v.tune(from, v.net.out[from])
	v.tune(to, v.net.in[to])
}

func (v *channelView) tune(node topology.NodeID, hops []topology.LinkID) {
	if tuning := v.net.topology.Node(node).Tuning; tuning != nil {
		for _, link := range hops {
			at := v.overlay(link)
			restrict(v.overlays.at(at+downOverlay), v.overlays.at(at+upOverlay), BothDirections, *tuning)
		}
	}
}

// overlay returns the index of a hop's first overlay mask, making them if need be.
func (v *channelView) overlay(link topology.LinkID) int {
	if len(v.overlaid) == 0 {
		v.overlays.reset(v.net.words, 0)
		if len(v.overlayAt) < len(v.net.arcs) {
			v.overlayAt = make([]int32, len(v.net.arcs))
		}
	}
	if v.overlayAt[link] == 0 {
		free, back := v.state.set(link, freeSet), v.net.band
		if reverse := v.net.arcs[link].reverse; reverse != topology.NoLink {
			back = v.state.set(reverse, freeSet)
		}
		v.overlayAt[link] = int32(v.overlays.push(free)) + 1
		v.overlays.push(back)
		v.overlays.push(free)
		v.overlaid = append(v.overlaid, link)
	}
	return int(v.overlayAt[link]) - 1
}

func (v *channelView) isOverlaid(link topology.LinkID) bool {
	return len(v.overlaid) > 0 && v.overlayAt[link] != 0
}

// freeCount returns the number of free channels on a fibre, whatever the rules.
func (v *channelView) freeCount(link topology.LinkID) int {
	if v.isOverlaid(link) {
		return v.overlays.at(v.overlay(link) + freeOverlay).count()
	}
	return v.state.set(link, freeSet).count()
}

// width returns the number of words in a set.
func (v *channelView) width() int { return v.signals * v.net.words }

// signal returns one signal's part of a set.
func (v *channelView) signal(set mask, i int) mask { return set[i*v.net.words : (i+1)*v.net.words] }

// fill gives every signal of a set the whole band.
func (v *channelView) fill(set mask) {
	for i := range v.signals {
		v.signal(set, i).assign(v.net.band)
	}
}

// readsStateAsItIs reports whether a hop offers just the free channels of its own fibre.
func (v *channelView) readsStateAsItIs() bool {
	return v.way == OneWay && len(v.overlaid) == 0 && !v.hasRules && !v.hasStarts && v.tunable == nil && !v.hasGroups
}

// narrow keeps the channels of a set that a hop can carry, and reports whether
// the signals still have a choice that suits them.
func (v *channelView) narrow(set mask, link topology.LinkID) bool {
	if v.readsStateAsItIs() {
		return set.keep(v.state.set(link, freeSet))
	}
	down, up := v.signal(set, 0), v.signal(set, v.signals-1)
	return v.narrowFibres(down, up, link) && (v.way != DifferentChannels || !v.mustOverlap(down, up))
}

// narrowFibres narrows each direction by itself, unless down and up are one mask.
func (v *channelView) narrowFibres(down, up mask, link topology.LinkID) bool {
	served := !v.hasGroups || v.narrowByEnds(down, up, link)
	if v.hasStarts {
		return v.narrowStarts(down, up, link) && served
	}
	return v.narrowChannels(down, up, link) && served
}

// narrowChannels is narrowFibres for single channels or slices.
func (v *channelView) narrowChannels(down, up mask, link topology.LinkID) bool {
	twoWay := v.way != OneWay
	if v.tunable != nil {
		down.keep(v.tunable)
		if twoWay {
			up.keep(v.tunable)
		}
	}
	if v.hasRules {
		down.keep(v.allowed.at(0))
		if twoWay {
			up.keep(v.allowed.at(1))
		}
	}
	if v.isOverlaid(link) {
		at := v.overlay(link)
		left := down.keep(v.overlays.at(at + downOverlay))
		return (!twoWay || up.keep(v.overlays.at(at+upOverlay))) && left
	}
	left := down.keep(v.state.set(link, freeSet))
	return (!twoWay || up.keep(v.state.set(v.net.arcs[link].reverse, freeSet))) && left
}

// fibreChannels returns the free and allowed channels of each fibre of a hop, or its
// starts. They are valid until the next call.
func (v *channelView) fibreChannels(link topology.LinkID) (down, up mask) {
	down, up = v.wholeBands()
	v.narrowFibres(down, up, link)
	if v.hasGroups && v.way == SameChannel {
		v.narrowByEnds(up, up, link)
	}
	return down, up
}

// freeSlices is fibreChannels for single slices, whatever the width.
func (v *channelView) freeSlices(link topology.LinkID) (down, up mask) {
	down, up = v.wholeBands()
	v.narrowChannels(down, up, link)
	return down, up
}

func (v *channelView) wholeBands() (down, up mask) {
	v.scratch.reset(v.net.words, 0)
	v.scratch.push(v.net.band)
	v.scratch.push(v.net.band)
	return v.scratch.at(0), v.scratch.at(1)
}

func (v *channelView) hasFreeChannels(link topology.LinkID) bool {
	down, up := v.fibreChannels(link)
	return !down.empty() && !up.empty()
}

func (v *channelView) regeneratorsInUse(node topology.NodeID) int {
	return v.regenerators.inUse(node, v.state.regenerators.count)
}

// conversions returns how many of the signals can change channel at a node,
// and by how far. A [SameChannel] signal takes a converter in each direction.
func (v *channelView) conversions(id topology.NodeID) (signals, reach int) {
	if !v.net.hasConverters {
		return 0, 0
	}
	node := v.net.topology.Node(id)
	if node.Converters == 0 {
		return 0, 0
	}
	spare := max(node.Converters-v.converters.inUse(id, v.state.converters.count), 0)
	if v.way == SameChannel {
		spare /= 2
	}
	return min(spare, v.signals), node.ConverterRange
}

// spreadAt widens each signal of a set by what a node could do for it alone.
func (v *channelView) spreadAt(set mask, node topology.NodeID) {
	if signals, reach := v.conversions(node); signals > 0 {
		for i := range v.signals {
			v.signal(set, i).spread(reach, v.net.band)
		}
	}
}
