package rwa

import (
	"github.com/bits-and-blooms/bitset"

	"github.com/rwad/rwad/topology"
)

// A flood spreads channel sets back from the destination, to learn on which
// channels each node can reach it at all. That proves most blocked requests
// blocked, and keeps a hard search out of dead ends. It ignores turns, bounds,
// reach and waypoints, so it only ever errs towards keeping a channel.
type flood struct {
	q       *query
	done    bool
	reach   maskArray // by node
	queue   []topology.NodeID
	queued  bitset.BitSet
	scratch mask
}

// floodAfter returns the number of labels past which a search has dragged on for long
// enough to be worth a flood. With regenerators, searches have more labels and floods prove less.
func floodAfter(q *query) int {
	if q.regenerates {
		return 16 + 2*len(q.net.arcs)
	}
	return 16 + len(q.net.arcs)/32
}

func (f *flood) run(q *query) {
	net, to := q.net, q.req.To
	f.q, f.done = q, true
	f.reach.reset(q.width(), len(net.out))
	f.scratch = resized(f.scratch, q.width())
	f.queued.ClearAll()
	q.fill(f.reach.at(int(to)))

	plain := q.readsStateAsItIs() && !q.hasBans && !q.hasCeiling && !net.hasConverters && !q.regenerates
	// The queue is a ring, since no node is in it twice.
	f.queue = resized(f.queue, len(net.out))
	f.queue[0] = to
	for head, tail, waiting := 0, 1, 1; waiting > 0; waiting-- {
		node := f.queue[head]
		head++
		if head == len(f.queue) {
			head = 0
		}
		f.queued.Clear(uint(node))
		if !q.spend(len(net.in[node]) * (1 + len(f.scratch)/4)) {
			return
		}
		reach := f.reach.at(int(node))
		for _, link := range net.in[node] {
			from := net.arcs[link].from
			var grown bool
			if plain {
				grown = f.reach.at(int(from)).mergeCommon(reach, q.state.set(link, freeSet))
			} else {
				grown = f.cross(link, reach)
			}
			if grown && from != q.req.From && !f.queued.Test(uint(from)) {
				f.queued.Set(uint(from))
				f.queue[tail] = from
				tail++
				if tail == len(f.queue) {
					tail = 0
				}
				waiting++
			}
		}
	}
}

// cross takes the channels that lead on from a link's end back to its start, and reports whether any is new there.
func (f *flood) cross(link topology.LinkID, reach mask) bool {
	q, from := f.q, f.q.net.arcs[link].from
	f.scratch.assign(reach)
	if !q.permits(link) || !q.narrow(f.scratch, link) {
		return false
	}
	q.spreadAt(f.scratch, from)
	if q.regenerates && q.isSite(from) {
		q.fill(f.scratch)
	}
	return f.reach.at(int(from)).merge(f.scratch)
}

// narrow keeps the channels of a set that lead on from a node, and reports whether each signal has one.
func (f *flood) narrow(set mask, node topology.NodeID) bool {
	left := set.keep(f.reach.at(int(node)))
	return left && (f.q.signals == 1 || !f.q.signal(set, 0).empty() && !f.q.signal(set, 1).empty())
}
