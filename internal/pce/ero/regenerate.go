package ero

import (
	"maps"
	"slices"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// sites has the nodes at which a route may be regenerated, and for each whether that is sure.
type sites map[topology.NodeID]bool

// note reads a hop attribute, which is for the node of the place before it (RFC 7570 §2.3).
func (s sites) note(t *topology.Topology, node topology.NodeID, p pcep.Processing) {
	switch {
	case node == Nowhere:
	case p.Regenerates:
		s[node] = true
	case p.Unclear && t.Node(node).Regenerators > 0:
		s.add(sites{node: false})
	}
}

func (s sites) add(others sites) {
	for node, sure := range others {
		s[node] = s[node] || sure
	}
}

// mustRegenerate reports whether a channel changes between two hops at a node where only a regenerator can change it.
func mustRegenerate(t *topology.Topology, before, after rwa.Hop) bool {
	node := t.Node(t.Link(after.Link).From)
	return node.Regenerators > 0 && t.Link(before.Link).To == node.ID && !canConvert(node, before, after)
}

// mark has a lit path take the regenerators of some sites.
func (s sites) mark(t *topology.Topology, path rwa.Path, bidirectional bool) rwa.Path {
	leaving := map[topology.NodeID][]int{}
	for i, hop := range path {
		node := t.Link(hop.Link).From
		leaving[node] = append(leaving[node], i)
	}
	for _, node := range slices.Sorted(maps.Keys(s)) {
		// A hop with both directions takes two. Those of an unclear route have one each.
		wanted := 1
		if bidirectional {
			wanted = 2
		}
		for _, i := range leaving[node] {
			hop := path[i]
			hop.Regenerated = true
			if mayConvert := !s[node] && t.Node(node).Converters > 0; mayConvert {
				path = append(path, hop) // and the hop as it was keeps its converter
			} else {
				path[i] = hop
			}
			wanted--
			if wanted == 0 || hop.ReverseChannel != rwa.NoChannel {
				break
			}
		}
	}
	return path
}
