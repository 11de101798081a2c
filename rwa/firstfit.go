package rwa

import (
	"math/bits"

	"github.com/rwad/rwad/topology"
)

// plainFirstFit answers the commonest request of a study, first-fit with no
// constraint, straight from the stored routes. It reports false, and the general
// search takes over, unless it is sure to give the same answer.
func plainFirstFit(state *State, req *Request, result *Result) bool {
	net := state.net
	if p, standard := req.Policy.(StandardPolicy); req.Policy != nil && (!standard || p != FirstFit) ||
		req.Mode != ModeBoth || req.Objective != MinCost || req.Bidirectional > SameChannel || req.Metric >= metricCount ||
		req.WantUsable || req.Gbps != 0 || req.MaxSteps != 0 || uint(req.K) > MaxK || net.hasTuning ||
		!net.hasNode(req.From) || !net.hasNode(req.To) || req.hasRouteConstraints() || req.hasChannelConstraints() {
		return false
	}
	list := state.outage.routes.get(net.routeKey(req))
	if list == nil {
		return false
	}
	k, steps, twoWay := req.routesToTry(), 0, req.Bidirectional == SameChannel
	for i := range min(len(*list), k) {
		route := &(*list)[i]
		if steps += route.steps; route.links == nil || steps > DefaultMaxSteps/2 {
			return false
		}
		channel := state.lowestFree(route.fibres)
		if channel == NoChannel && net.hasConverters {
			return false
		}
		if channel == NoChannel {
			continue
		}
		hop := Hop{Channel: channel, ReverseChannel: NoChannel}
		if twoWay {
			hop.ReverseChannel = channel
		}
		result.Path = resized(result.Path, len(route.links))
		for i, link := range route.links {
			hop.Link = link
			result.Path[i] = hop
		}
		result.Found, result.Reason, result.Cost, result.Lightable = true, NotBlocked, route.cost, true
		return true
	}
	result.Reason = NoWavelength
	return len(*list) >= k
}

// lowestFree returns the lowest channel that is free on all of some fibres, or NoChannel.
func (s *State) lowestFree(fibres []topology.LinkID) int {
	words := s.net.words
	for word := range words {
		free := ^uint64(0)
		for _, link := range fibres {
			free &= s.pages[uint32(link)/pageLinks].words[int(uint32(link)%pageLinks)*setsPerLink*words+freeSet*words+word]
		}
		if free != 0 {
			return word<<6 + bits.TrailingZeros64(free)
		}
	}
	return NoChannel
}
