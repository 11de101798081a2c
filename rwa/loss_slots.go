package rwa

import (
	"math"
	"sync"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// On a flexible grid a watched route is worth its starts: the places that it has for a
// slot of the default width. A new slot takes away each start whose slot it overlaps, and
// so does least harm against another slot, or in a gap that is too narrow for anything
// else. That is the capacity loss of Almeida and others (Electronics Letters 49, 2013).
// Taking n starts down to n' counts as ln((n+1)/(n'+1)), so the last ones count the most.

// harmPerGHz is what a slot costs on each fibre, whatever it harms now: 0.3 for 12.5 GHz.
const harmPerGHz = 0.3 / 12.5

// logOfOneMore holds ln(n+1), for any number of starts.
var logOfOneMore = sync.OnceValue(func() []float64 {
	logs := make([]float64, wavelength.MaxChannels+1)
	for n := range logs {
		logs[n] = math.Log(float64(n + 1))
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

func (n *network) watchedSlices() int { return n.grid.SlicesFor(DefaultGHz) }

// weighSlots is the end of weigh for a flexible grid. It considers only the lowest and
// the highest slot of each gap, since one in the middle would split it.
func (l *losses) weighSlots(fibres []topology.LinkID, candidates mask, slices int) {
	net, logs := l.state.net, logOfOneMore()
	watchedSlices, least := net.watchedSlices(), net.leastHarm(len(fibres), slices)
	for first := range candidates.all {
		if !candidates.endsRun(first) {
			l.harm[first] = math.Inf(1)
			continue
		}
		lowest, harm := max(first-watchedSlices+1, 0), least
		for _, route := range l.touched {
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
