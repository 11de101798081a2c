package simulate

import (
	"slices"
	"sync/atomic"

	"github.com/rwad/rwad/topology"
)

// A hopTable has the fewest hops between nodes, or 0 where there is no way. Rows
// are found when first needed, by any goroutine.
type hopTable struct {
	net      *topology.Topology
	bothWays bool // only fibre pairs count
	rows     []atomic.Pointer[[]uint16]
}

func newHopTable(t *topology.Topology, bothWays bool) *hopTable {
	return &hopTable{net: t, bothWays: bothWays, rows: make([]atomic.Pointer[[]uint16], len(t.Nodes()))}
}

func (h *hopTable) between(from, to topology.NodeID) int {
	row := h.rows[from].Load()
	if row == nil {
		row = new(h.search(from, false))
		h.rows[from].Store(row)
	}
	return int((*row)[to])
}

// search goes breadth first from a node, or backwards to it.
func (h *hopTable) search(start topology.NodeID, backwards bool) []uint16 {
	hops := make([]uint16, len(h.rows))
	queue := append(make([]topology.NodeID, 0, len(hops)), start)
	for i := 0; i < len(queue); i++ {
		node := h.net.Node(queue[i])
		links := node.Out
		if backwards {
			links = node.In
		}
		for _, id := range links {
			link := h.net.Link(id)
			next := link.To
			if backwards {
				next = link.From
			}
			if hops[next] == 0 && next != start && (!h.bothWays || link.Reverse != topology.NoLink) {
				hops[next] = hops[node.ID] + 1
				queue = append(queue, next)
			}
		}
	}
	return hops
}

// unreachablePair finds two nodes with no way from the one to the other.
func (h *hopTable) unreachablePair() (from, to topology.NodeID, found bool) {
	if i := slices.Index(h.search(0, false)[1:], 0); i >= 0 {
		return 0, topology.NodeID(i + 1), true
	}
	i := slices.Index(h.search(0, true)[1:], 0)
	return topology.NodeID(i + 1), 0, i >= 0
}
