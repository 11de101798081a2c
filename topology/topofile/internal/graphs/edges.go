package graphs

import (
	"slices"

	"github.com/rwad/rwad/topology"
)

// graphEdges returns an edge for each fibre pair or, if some link is one-way or
// differs in length from its way back, a directed edge for each fibre.
func graphEdges(t *topology.Topology) (edges []topology.Link, isDirected bool) {
	if slices.ContainsFunc(t.Links(), func(l topology.Link) bool { return l.Reverse == topology.NoLink || l.KM != t.Link(l.Reverse).KM }) {
		return t.Links(), true
	}
	return slices.DeleteFunc(slices.Clone(t.Links()), func(l topology.Link) bool { return l.Reverse < l.ID }), false
}
