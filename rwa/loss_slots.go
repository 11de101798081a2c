package rwa

import (
	"math"
	"sync"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// On a flexible grid a watched route is worth its starts: the places that it has for a
// slot of a typical width. A new slot takes away each start whose slot it overlaps, and
// so does least harm against another slot, or in a gap that is too narrow for anything
// else. That is the capacity loss of Almeida and others (Electronics Letters 49, 2013).
// Taking n starts down to n' counts as ln((n+4)/(n'+4)), so the last ones count the most.
// The constants came out best of eight settings tried on NSFNET and COST239; the others
// blocked up to a tenth more.

// harmPerGHz is what a slot costs on each fibre, whatever it harms now: 0.15 for 12.5 GHz.
const harmPerGHz = 0.15 / 12.5

// worthOfStarts holds ln(n+4), for any number of starts.
var worthOfStarts = sync.OnceValue(func() []float64 {
	logs := make([]float64, wavelength.MaxChannels+1)
	for n := range logs {
		logs[n] = math.Log(float64(n + 4))
	}
	return logs
})

// leastHarm is what a slot on so many fibres costs if it takes no start away.
func (n *network) leastHarm(fibres, slices int) float64 {
	if !n.grid.Flexible() {
		return 0
	}
	return harmPerGHz * n.grid.SpacingGHz() * float64(slices*fibres)
}

// watchedSlices returns the width of the slot that stands for later requests on a route. With
// transceivers that is what the highest rate of any one carrier needs there, and otherwise the default.
func (n *network) watchedSlices(route []topology.LinkID) int {
	var typical Request
	for i := range n.modes {
		typical.Gbps = max(typical.Gbps, n.modes[i].Gbps)
	}
	for _, f := range n.appendFormats(nil, &typical) {
		if n.addGauge(&f, &typical) == nil && f.gauge.carries(route, false) {
			return f.slices
		}
	}
	return n.grid.SlicesFor(DefaultGHz)
}

// weighSlots is the end of weigh for a flexible grid. It considers only the lowest and
// the highest slot of each gap, since one in the middle would split it.
func (l *losses) weighSlots(fibres []topology.LinkID, candidates mask, slices int) {
	net, logs := l.state.net, worthOfStarts()
	least := net.leastHarm(len(fibres), slices)
	for first := range candidates.all {
		if !candidates.endsRun(first) {
			l.harm[first] = math.Inf(1)
			continue
		}
		harm := least
		for _, route := range l.touched {
			lowest := max(first-l.watched.slices[route]+1, 0)
			lost := l.routes.at(int(route)).countRun(lowest, first+slices-lowest)
			if lost == 0 {
				continue
			}
			starts := int(l.share[route])
			loss := logs[starts] - logs[starts-lost]
			if l.weighted { // a short route counts for more, and one of two hops as it is
				loss *= 2 / float64(len(l.watched.routes[route]))
			}
			harm += loss
		}
		l.harm[first] = harm
	}
}
