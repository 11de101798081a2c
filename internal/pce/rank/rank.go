// Package rank tells which of two answers to a request is the better, when they come from separate searches.
package rank

import (
	"cmp"
	"math"

	"github.com/rwad/rwad/rwa"
)

// Compare orders routes as a search does: by soft exclusions, regenerators, the objective, cost and hops.
func Compare(state *rwa.State, objective rwa.Objective, a, b *rwa.Result) int {
	if a.Unavoided != b.Unavoided {
		if a.Unavoided {
			return 1
		}
		return -1
	}
	return cmp.Or(
		a.Path.Regenerations()-b.Path.Regenerations(),
		cmp.Compare(badness(state, objective, a.Path), badness(state, objective, b.Path)),
		cmp.Compare(a.Cost, b.Cost),
		len(a.Path)-len(b.Path),
	)
}

// badness is what the request's objective minimizes before the cost.
func badness(state *rwa.State, objective rwa.Objective, path rwa.Path) float64 {
	worst := math.Inf(-1)
	for slot := range path.Slots(state.Topology()) {
		width := float64(path[0].Width())
		capacity := float64(state.Capacity(slot.Link))
		used := capacity - float64(state.Free(slot.Link).Len())
		switch objective {
		case rwa.MinLinkWavelengths:
			return float64(len(path)) * width
		case rwa.MinLoad:
			worst = max(worst, used/capacity)
		case rwa.MaxResidual:
			worst = max(worst, used-capacity)
		case rwa.MinMaxLoad:
			worst = max(worst, used)
		case rwa.MinMaxShare:
			worst = max(worst, (used+width)/capacity)
		}
	}
	return worst
}
