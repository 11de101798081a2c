package rwa

import (
	"slices"

	"github.com/rwad/rwad/topology"
)

// A ranking lists the routes that meet a query, best first. It is Lawler's form
// of Yen's algorithm (Management Science 18, 1972): once a route is given out,
// the routes that are left are split by where they first leave it, and the best
// of each part is searched for. A route of n hops so costs up to n searches,
// which wait until the next one is asked for.
type ranking struct {
	search     labelSearch
	assigner   *assigner // set if routes must be tried before they are given out
	candidates []candidate
	links      []topology.LinkID // of all candidates
	queue      heap
	given      int32 // the candidate that is still to be split, or noCandidate
	notNext    []topology.LinkID
}

// A candidate is the best route of one part: the routes that share the first
// fixed links of its origin, and then leave it.
type candidate struct {
	start, end int32
	fixed      int32
	origin     int32
	postponed  bool // it proved dearer than promised, and has been split already
}

const noCandidate = -1

// start lists the routes that meet the query's need. The label search is exact except for [DifferentChannels]
// with converters, where a route may fail to light, or take more regenerations than it promised.
func (r *ranking) start(a *assigner) {
	r.begin(a.q, false)
	if q := a.q; q.need == needLight && q.way == DifferentChannels && q.net.hasConverters {
		r.assigner = a
	}
}

// startByNodes is start for a list with only the best route along each sequence of nodes.
func (r *ranking) startByNodes(q *query) { r.begin(q, q.net.hasParallel) }

func (r *ranking) begin(q *query, byNodes bool) {
	r.search.byNodes, r.assigner = byNodes, nil
	r.candidates, r.links, r.given = r.candidates[:0], r.links[:0], noCandidate
	r.queue.reset(r)
	if r.search.start(q) {
		r.add(nil, nil, noCandidate)
	}
}

// next returns the next route and its length, whose cost is a price. It returns nil if there is none or the query has stopped.
func (r *ranking) next() ([]topology.LinkID, distance) {
	for {
		if r.given != noCandidate {
			r.split(r.given)
			r.given = noCandidate
		}
		if r.queue.empty() || r.search.q.stopped {
			return nil, unreachable
		}
		best := r.queue.pop()
		if r.candidates[best.id].postponed {
			return r.route(best.id), best.distance
		}
		r.given = best.id
		if r.assigner == nil || r.keepsPromise(best) {
			return r.route(best.id), best.distance
		}
	}
}

// keepsPromise tries a route. One that takes more regenerations than promised goes back into the queue, at its true price.
func (r *ranking) keepsPromise(e heapEntry) bool {
	if !r.assigner.cut(r.route(e.id)) {
		return false
	}
	more := int64(len(r.assigner.cuts)) - e.cost>>regenerationShift
	if more > 0 {
		r.candidates[e.id].postponed = true
		r.queue.push(e.plus(distance{cost: more * regenerationPrice}), e.id)
	}
	return more == 0
}

func (r *ranking) route(id int32) []topology.LinkID {
	return r.links[r.candidates[id].start:r.candidates[id].end]
}

func (r *ranking) split(id int32) {
	route := r.route(id)
	for fixed := r.candidates[id].fixed; int(fixed) < len(route) && !r.search.q.stopped; fixed++ {
		r.notNext = append(r.notNext[:0], route[fixed])
		for c := r.candidates[id]; c.fixed == fixed && c.origin != noCandidate; c = r.candidates[c.origin] {
			r.notNext = append(r.notNext, r.route(c.origin)[fixed])
		}
		r.add(route[:fixed], r.notNext, id)
	}
}

func (r *ranking) add(prefix, notNext []topology.LinkID, origin int32) {
	route, length := r.search.search(prefix, notNext)
	if route == nil {
		return
	}
	start := len(r.links)
	r.links = append(r.links, route...)
	if 4*len(r.links) > maxWorkingBytes {
		r.search.q.stop()
	}
	r.candidates = append(r.candidates, candidate{
		start: int32(start), end: int32(len(r.links)), fixed: int32(len(prefix)), origin: origin,
	})
	r.queue.push(length, int32(len(r.candidates)-1))
}

func (r *ranking) before(a, b int32) bool { return slices.Compare(r.route(a), r.route(b)) < 0 }
