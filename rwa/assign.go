package rwa

import (
	"math/rand/v2"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// An assigner picks the channels on a given route.
type assigner struct {
	q      *query
	policy Policy // nil for first-fit, which needs no Choice
	choice Choice
	source rand.PCG

	common     mask
	candidates mask
	route      []topology.LinkID
	hops       maskArray // the set that each hop of the route can carry
	channels   [2][]int  // by signal and hop
	converter  converter
	pairs      pairTable
	losses     losses
	slots      []Slot
	usable     maskArray
	cutter
	option, options Path // of lightInSharedGroups: one way to light a segment, and all such ways in a row
}

func (a *assigner) start(q *query) {
	a.q, a.policy = q, q.req.Policy
	a.losses.start(q.state, q.req.Metric)
	anyChannelWillDo := q.req.Mode == ModeRoute && q.req.Search != LeastHarm
	if isFirstFit(a.policy) || anyChannelWillDo {
		a.policy = nil
		return
	}
	if a.choice.Rand == nil {
		a.choice.Rand = rand.New(&a.source)
	}
	a.choice.State, a.choice.losses = q.state, &a.losses
	a.source.Seed(q.req.Seed, q.req.Seed^0x9e3779b97f4a7c15)
}

// lightSegment writes some links with their channels to path, unless they cannot be lit without a regenerator.
func (a *assigner) lightSegment(route []topology.LinkID, path *Path) bool {
	if a.q.mustShareGroups() {
		return a.lightInSharedGroups(route, path)
	}
	return a.lightInAnyGroups(route, path)
}

func (a *assigner) lightInAnyGroups(route []topology.LinkID, path *Path) bool {
	q := a.q
	if !a.throughout(route) {
		return q.net.hasConverters && a.lightWithConversions(route, path)
	}
	down, up := q.signal(a.common, 0), q.signal(a.common, q.signals-1)
	hop := q.hop()
	if q.way == DifferentChannels {
		q.dropOverlapping(down, up.first(), up.last())
	}
	hop.Channel = a.choose(down, route, 0)
	switch q.way {
	case OneWay:
	case SameChannel:
		hop.ReverseChannel = hop.Channel
	case DifferentChannels:
		q.dropOverlapping(up, hop.Channel, hop.Channel)
		fallthrough
	case AnyChannels:
		hop.ReverseChannel = a.choose(up, route, 1)
	}
	*path = resized(*path, len(route))
	for i, link := range route {
		hop.Link = link
		(*path)[i] = hop
	}
	return true
}

// throughout puts the channels that all the links can carry into a.common, and
// reports whether they suit the signals.
func (a *assigner) throughout(links []topology.LinkID) bool {
	q := a.q
	a.common = resized(a.common, q.width())
	q.fill(a.common)
	if q.hasStarts && !q.hasCentres && !q.hasGroups {
		return q.narrowAlong(a.common, links)
	}
	for _, link := range links {
		if !q.narrow(a.common, link) {
			return false
		}
	}
	return true
}

// choose asks the policy for a signal's channel on some hops. A wrong answer
// stops the query with an error.
func (a *assigner) choose(candidates mask, hops []topology.LinkID, signal int) int {
	if a.policy == nil {
		return candidates.first()
	}
	q, c := a.q, &a.choice
	c.Links = c.Links[:0]
	for _, link := range hops {
		if signal == 0 {
			c.Links = append(c.Links, link)
		}
		if signal == 1 || q.way == SameChannel {
			c.Links = append(c.Links, q.net.arcs[link].reverse)
		}
	}
	c.Candidates, c.Slices = wavelength.FromWords(candidates), q.hop().Slices
	channel := a.policy.Choose(c)
	if channel < 0 || channel >= q.net.channels || !candidates.has(channel) {
		q.err = invalid("policy", "it chose channel %d, which is not one of the candidates %v", channel, c.Candidates)
		q.stop()
		return candidates.first()
	}
	return channel
}

// lightWithConversions uses the fewest conversions that light the route. Two
// signals are first assigned one after the other. Only if that costs the second
// a conversion are they assigned together.
func (a *assigner) lightWithConversions(route []topology.LinkID, path *Path) bool {
	q := a.q
	if !a.loadHops(route) {
		return false
	}
	fewestUp := 0
	if q.signals == 2 {
		fewestUp = a.converter.plan(a, 1, nil)
		if fewestUp < 0 {
			return false
		}
	}
	if a.converter.plan(a, 0, nil) < 0 {
		return false
	}
	a.converter.assign(a, 0)
	if q.signals == 2 {
		if a.converter.plan(a, 1, a.channels[0]) == fewestUp {
			a.converter.assign(a, 1)
		} else if !a.pairs.assign(a) {
			return false
		}
	}
	*path = resized(*path, len(route))
	hop := q.hop()
	for i, link := range route {
		hop.Link, hop.Channel = link, a.channels[0][i]
		if q.way != OneWay {
			hop.ReverseChannel = a.channels[q.signals-1][i]
		}
		(*path)[i] = hop
	}
	return true
}

// loadHops reports whether each hop by itself suits the signals.
func (a *assigner) loadHops(route []topology.LinkID) bool {
	a.route = route
	a.hops.resize(a.q.width(), len(route))
	for i, link := range route {
		a.q.fill(a.hops.at(i))
		if !a.q.narrow(a.hops.at(i), link) {
			return false
		}
	}
	a.channels[0], a.channels[1] = resized(a.channels[0], len(route)), resized(a.channels[1], len(route))
	return true
}

// conversionsBefore is [channelView.conversions] at the node where a hop starts.
func (a *assigner) conversionsBefore(hop int) (signals, reach int) {
	return a.q.conversions(a.q.net.arcs[a.route[hop]].from)
}
