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
}

const noCandidate = -1

func (r *ranking) start(q *query) { r.begin(q, false) }

// startByNodes is start for a list with only the best route along each sequence of nodes.
func (r *ranking) startByNodes(q *query) { r.begin(q, q.net.hasParallel) }

func (r *ranking) begin(q *query, byNodes bool) {
	r.search.byNodes = byNodes
	r.candidates, r.links, r.given = r.candidates[:0], r.links[:0], noCandidate
	r.queue.reset(r)
	if r.search.start(q) {
		r.add(nil, nil, noCandidate)
	}
}

// next returns the next route, or nil if there is none or the query has stopped.
func (r *ranking) next() []topology.LinkID {
	if r.given != noCandidate {
		r.split(r.given)
		r.given = noCandidate
	}
	if r.queue.empty() || r.search.q.stopped {
		return nil
	}
	r.given = r.queue.pop().id
	return r.route(r.given)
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
