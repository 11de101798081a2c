package rwa

import (
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// On a flexible grid a signal takes a slot: several slices side by side. The searches
// know a slot by its first slice alone. This file turns the slices that a hop has free
// into its starts, the first slices of the slots that fit there and can be centred.
// With starts in place of channels, the searches run as they do on a fixed grid.

// setSlices makes the query one for slots so wide. The request's rules must be in place.
func (q *query) setSlices(slices int) {
	q.slices, q.hasStarts = slices, slices > 1 || q.hasCentres
	if q.hasCentres && slices != q.centredFor {
		q.spend(q.findCentres())
	}
}

// hop returns a hop of the view's width, without its link and channels.
func (v *channelView) hop() Hop {
	hop := Hop{Channel: NoChannel, ReverseChannel: NoChannel}
	if v.net.grid.Flexible() {
		hop.Slices = v.slices
	}
	return hop
}

// findCentres fills v.centres with the starts that the grid and the rules allow,
// downstream and upstream: first on every hop, and then on each that has an overlay.
// It returns the steps that this took.
func (v *channelView) findCentres() (steps int) {
	v.centredFor = v.slices
	v.centres.reset(v.net.words, 2+2*len(v.overlaid)+1)
	everywhere, scratch := v.centres.at(0), v.centres.at(2+2*len(v.overlaid))
	for first := range v.net.channels {
		everywhere.put(first, v.net.grid.Centred(first, v.slices))
	}
	for i := range 1 + 2*len(v.overlaid) {
		v.centres.at(1 + i).assign(everywhere)
	}
	for i := range v.rules {
		rule := &v.rules[i]
		if len(rule.Centres) == 0 {
			continue
		}
		steps += (len(rule.Centres) + len(rule.Links)) * v.net.words
		clear(scratch)
		for _, centres := range rule.Centres {
			v.addStarts(scratch, centres)
		}
		allowed := wavelength.FromWords(scratch)
		for _, link := range rule.Links {
			at := v.centresOf(link)
			restrict(v.centres.at(at), v.centres.at(at+1), rule.Direction, allowed)
		}
		if len(rule.Links) == 0 {
			restrict(v.centres.at(0), v.centres.at(1), rule.Direction, allowed)
		}
	}
	return steps + v.net.channels + len(v.rules) + len(v.centres.words)
}

// addStarts adds the starts of the slots that are centred in a range.
func (v *channelView) addStarts(starts mask, r CentreRange) {
	if r.Slices != 0 && r.Slices != v.slices {
		return
	}
	lowest := v.net.grid.Span(0, v.slices).CentreMHz()
	step := v.net.grid.Span(1, v.slices).CentreMHz() - lowest
	highest := lowest + step*int64(v.net.channels-1)
	if low, high := max(r.LowMHz, lowest), min(r.HighMHz, highest); low <= high {
		first, last := int((low-lowest+step-1)/step), int((high-lowest)/step)
		starts.putRun(first, last-first+1, true)
	}
}

// centresOf returns the index in v.centres of the downstream starts of a hop that has an overlay.
func (v *channelView) centresOf(link topology.LinkID) int {
	return 2 + 2*(v.overlay(link)/overlayMasks)
}

// narrowStarts keeps the starts of each direction that a hop has.
func (v *channelView) narrowStarts(down, up mask, link topology.LinkID) bool {
	v.starts.resize(v.net.words, 2)
	signals := [...]mask{down, up}
	for i := range signals {
		v.starts.at(i).assign(v.net.band)
	}
	v.narrowChannels(v.starts.at(0), v.starts.at(1), link)
	left := true
	for i, signal := range signals[:1+min(v.way, SameChannel)] {
		starts := v.starts.at(i)
		starts.keepStarts(v.slices)
		if v.hasCentres {
			starts.keep(v.centres.at(i))
			if v.isOverlaid(link) {
				starts.keep(v.centres.at(v.centresOf(link) + i))
			}
		}
		left = signal.keep(starts) && left
	}
	return left
}

// narrowAlong is narrow for a set of the whole band and several hops, if any centre will do. It
// finds the slices that they all have free, and only then the starts.
func (v *channelView) narrowAlong(set mask, links []topology.LinkID) bool {
	down, up := v.signal(set, 0), v.signal(set, v.signals-1)
	for _, link := range links {
		if !v.narrowChannels(down, up, link) {
			return false
		}
	}
	for i := range v.signals {
		v.signal(set, i).keepStarts(v.slices)
	}
	return !down.empty() && !up.empty() && (v.way != DifferentChannels || !v.mustOverlap(down, up))
}

// mustOverlap reports whether each slot of one signal overlaps each of the other's. Neither mask is empty.
func (v *channelView) mustOverlap(a, b mask) bool {
	if v.slices == 1 && a[0] != b[0] {
		return false // single channels overlap only if both masks are the same one
	}
	return a.last()-b.first() < v.slices && b.last()-a.first() < v.slices
}

// dropOverlapping takes from a signal the slots that overlap all of those from lowest to highest.
func (v *channelView) dropOverlapping(signal mask, lowest, highest int) {
	first, last := max(highest-v.slices+1, 0), min(lowest+v.slices, v.net.channels)-1
	signal.putRun(first, last-first+1, false)
}
