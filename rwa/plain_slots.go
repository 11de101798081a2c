package rwa

import "math"

// maxPlainWords is the widest grid, in words, on which a slot is looked for plainly.
const maxPlainWords = 16

// plainFormat returns the best format that reaches so far. Its width is 0 if there is none.
// The request names no mode.
func (n *network) plainFormat(req *Request, length int64) format {
	if !n.choosesMode(req) {
		return n.bareFormat(req)
	}
	var best format
	for i := range n.modes {
		if n.modes[i].reach < length {
			continue
		}
		if f := n.modeFormat(i, req); f.slices > 0 && (best.slices == 0 || f.compare(best) < 0) {
			best = f
		}
	}
	return best
}

// lightSlot makes the lowest slot on a route the result, if the route has one free in a format.
func (s *State) lightSlot(req *Request, route *rankedRoute, f format, result *Result) bool {
	net := s.net
	var room [maxPlainWords]uint64
	starts := mask(room[:net.words])
	starts.assign(net.band)
	for _, link := range route.fibres {
		starts.keep(s.set(link, freeSet))
	}
	starts.keepStarts(f.slices)
	first := starts.first()
	if first == NoChannel {
		return false
	}
	hop := Hop{Channel: first}
	if net.grid.Flexible() {
		hop.Slices = f.slices
	}
	result.light(route.links, hop, req.Bidirectional == SameChannel, route.cost)
	if f.mode != noMode {
		net.setMode(result, f)
		result.Segments = append(result.Segments[:0], Segment{From: req.From, To: req.To, KM: MetricKM.fromWeight(route.length), HasKM: true})
	}
	return true
}

// plainFirstFitSlot is plainFirstFit for requests with a width or a mode.
func plainFirstFitSlot(state *State, req *Request, result *Result) bool {
	net := state.net
	list := state.outage.routes.get(net.routeKey(req))
	if list == nil {
		return false
	}
	k, steps, withinReach := req.routesToTry(), 0, false
	for i := range min(len(*list), k) {
		route := &(*list)[i]
		steps += route.steps
		if route.links == nil || steps > DefaultMaxSteps/2 {
			return false
		}
		if f := net.plainFormat(req, route.length); net.fits(f.slices) {
			if state.lightSlot(req, route, f, result) {
				return true
			}
			withinReach = true
		}
		if net.mayLightOtherwise(route.links) {
			return false
		}
	}
	result.Reason = NoWavelength
	return withinReach && len(*list) >= k
}

// allowsPlainSlots rules out what needs the general search or its errors: coarse
// centres, a limit on the rate, and any reach but a known length without regenerators.
func (n *network) allowsPlainSlots(req *Request) bool {
	switch {
	case n.words > maxPlainWords, n.hasCoarseCentres, n.topology.RateGbps() > 0:
		return false
	case n.choosesMode(req):
		return req.GHz == 0 && req.Gbps <= math.MaxFloat64 && len(n.unknownKM) == 0 && !n.hasFussyModes && !n.hasRegenerators
	}
	return req.Gbps == 0 && req.GHz >= 0 && req.GHz <= math.MaxFloat64
}
