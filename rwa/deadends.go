package rwa

import (
	"github.com/bits-and-blooms/bitset"

	"github.com/rwad/rwad/topology"
)

// deadEnds finds the nodes that a walk can visit only by passing some other node
// twice, so that no route has them. Were the two ends of the request joined by a
// link, they would be the nodes outside its biconnected component, which one
// depth-first search finds (Hopcroft and Tarjan, 1973). It ignores the direction
// of links, so it only ever errs towards keeping a node.
type deadEnds struct {
	q     *query
	done  bool
	nodes bitset.BitSet

	order   []int32 // by node: when it was first visited, from 1
	visits  int32
	kept    []topology.NodeID
	scratch mask
}

func (d *deadEnds) find(q *query) {
	d.q, d.done = q, true
	d.order, d.scratch = zeroed(d.order, len(q.net.out)), resized(d.scratch, q.width())
	d.order[q.req.From], d.visits, d.kept = 1, 1, d.kept[:0]
	d.visit(q.req.To)
	q.spend(len(q.net.out))
	d.nodes.ClearAll().FlipRange(0, uint(len(q.net.out)))
	for _, node := range d.kept {
		d.nodes.Clear(uint(node))
	}
}

// visit returns the earliest visit that a node, or one visited from it, has a link to.
func (d *deadEnds) visit(node topology.NodeID) int32 {
	q := d.q
	d.visits++
	d.order[node], d.kept = d.visits, append(d.kept, node)
	earliest := d.visits
	for _, links := range [...][]topology.LinkID{q.net.out[node], q.net.in[node]} {
		for _, link := range links {
			if !q.spend(1+len(d.scratch)/4) || !d.usable(link) {
				continue
			}
			other := q.net.arcs[link].to
			if other == node {
				other = q.net.arcs[link].from
			}
			reached, before := d.order[other], len(d.kept)
			if reached == 0 {
				reached = d.visit(other)
				if reached >= d.order[node] {
					d.kept = d.kept[:before]
				}
			}
			earliest = min(earliest, reached)
		}
	}
	return earliest
}

func (d *deadEnds) usable(link topology.LinkID) bool {
	d.q.fill(d.scratch)
	return d.q.permits(link) && (d.q.need != needLight || d.q.narrow(d.scratch, link))
}

// closeDeadEnds keeps the search out of dead ends, and reports false if a waypoint is in one.
func (s *labelSearch) closeDeadEnds() bool {
	s.closed.InPlaceUnion(&s.deadEnds.nodes)
	for i := range s.stages {
		if s.deadEnds.nodes.Test(uint(s.stages[i].node)) {
			return false
		}
	}
	return true
}
