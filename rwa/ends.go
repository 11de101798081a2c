package rwa

import (
	"slices"

	"github.com/rwad/rwad/topology"
)

// The add/drop groups of a request's two ends narrow its first and last hops: a slot must be
// free in some group that reaches the link. For one signal that is all, since any such group will do.
// Two signals must share a group, so their searches fix one group at a time.

// An end is the source or the destination of a request, with the add/drop groups that it may take.
type end struct {
	node      topology.NodeID
	hasGroups bool               // the node has some, so one must be taken
	groups    []topology.GroupID // those that are up and allowed
	free      maskArray          // for each of them: the channels free downstream, and those free upstream
	fixed     int                // the index of the only group that counts now, or anyGroup
}

const (
	source      = 0
	destination = 1
	anyGroup    = -1
)

func (v *channelView) findEnds(req *Request) {
	v.ends[source].find(v, req, req.From, req.FromGroups, false)
	v.ends[destination].find(v, req, req.To, req.ToGroups, true)
	v.hasGroups = v.ends[source].hasGroups || v.ends[destination].hasGroups
}

// find lays out an end, at which the downstream signal is added or dropped.
func (e *end) find(v *channelView, req *Request, node topology.NodeID, allowed []topology.GroupID, drops bool) {
	t := v.net.topology
	e.node, e.hasGroups, e.groups, e.fixed = node, len(t.Node(node).Groups) > 0, e.groups[:0], anyGroup
	e.free.reset(v.net.words, 0)
	for _, id := range t.Node(node).Groups {
		if t.Group(id).Down || len(allowed) > 0 && !slices.Contains(allowed, id) {
			continue
		}
		e.groups = append(e.groups, id)
		e.free.push(v.state.set(v.net.sideOf(id, drops), freeSet))
		e.free.push(v.state.set(v.net.sideOf(id, !drops), freeSet))
	}
	assume := func(slots []GroupSlot, free bool) {
		for _, slot := range slots {
			switch i := slices.Index(e.groups, slot.Group); {
			case i < 0:
			case slot.Dropped == drops:
				e.free.at(2*i).put(slot.Channel, free)
			default:
				e.free.at(2*i+1).put(slot.Channel, free)
			}
		}
	}
	assume(req.AssumeFree.Groups, true)
	assume(req.AssumeTaken.Groups, false)
}

// serves reports whether a group of an end counts now, and reaches a link.
func (e *end) serves(t *topology.Topology, i int, link topology.LinkID) bool {
	return (e.fixed == anyGroup || e.fixed == i) && t.Group(e.groups[i]).Reaches(link)
}

// banUnserved bans the first and last hops that no group reaches.
func (q *query) banUnserved() {
	for i, hops := range [...][]topology.LinkID{source: q.net.out[q.req.From], destination: q.net.in[q.req.To]} {
		for _, link := range hops {
			if !q.isServed(&q.ends[i], link) {
				q.banned.Set(uint(link))
			}
		}
	}
}

func (v *channelView) isServed(e *end, link topology.LinkID) bool {
	return !e.hasGroups || slices.ContainsFunc(e.groups, func(id topology.GroupID) bool { return v.net.topology.Group(id).Reaches(link) })
}

// narrowByEnds keeps the starts that some group has, if a hop is the first or the last.
func (v *channelView) narrowByEnds(down, up mask, link topology.LinkID) bool {
	arc, left := &v.net.arcs[link], true
	for i, node := range [...]topology.NodeID{source: arc.from, destination: arc.to} {
		if e := &v.ends[i]; e.hasGroups && e.node == node {
			left = v.narrowByGroups(down, up, e, link) && left
		}
	}
	return left
}

func (v *channelView) narrowByGroups(down, up mask, e *end, link topology.LinkID) bool {
	v.served.reset(v.net.words, 4)
	anyDown, anyUp, ownDown, ownUp := v.served.at(0), v.served.at(1), v.served.at(2), v.served.at(3)
	for i := range e.groups {
		if !e.serves(v.net.topology, i, link) {
			continue
		}
		ownDown.assign(e.free.at(2 * i))
		ownUp.assign(e.free.at(2*i + 1))
		if v.way == SameChannel {
			ownDown.keep(ownUp)
		}
		ownDown.keepStarts(v.slices)
		anyDown.merge(ownDown)
		if v.signals == 2 {
			ownUp.keepStarts(v.slices)
			anyUp.merge(ownUp)
		}
	}
	left := down.keep(anyDown)
	return (v.signals == 1 || up.keep(anyUp)) && left
}

// mustShareGroups reports whether two signals, which choose their slots apart, may have to agree on a group.
func (v *channelView) mustShareGroups() bool { return v.hasGroups && v.signals == 2 }

// eachGroup yields once for each group of an end, with that one fixed. Where a route does not touch the end, it yields once.
func (e *end) eachGroup(touched bool) func(func() bool) {
	return func(yield func() bool) {
		if !touched || !e.hasGroups {
			yield()
			return
		}
		for i := range e.groups {
			e.fixed = i
			if !yield() {
				break
			}
		}
		e.fixed = anyGroup
	}
}

// canDrop reports whether one group of the destination has a slot for each signal of a set that arrives by a link.
func (s *labelSearch) canDrop(set mask, link topology.LinkID) bool {
	q, ok := s.q, false
	for range q.ends[destination].eachGroup(true) {
		s.dropped = append(s.dropped[:0], set...)
		ok = ok || q.spend(len(set)) && q.narrow(s.dropped, link)
	}
	return ok
}

// lightInSharedGroups lights a segment of two signals once for each pair of groups. Of those with
// the fewest conversions, the policy then picks by the first downstream slot, and then by the upstream one.
func (a *assigner) lightInSharedGroups(links []topology.LinkID, path *Path) bool {
	q, n := a.q, len(links)
	a.options = a.options[:0]
	fewest := 2 * n
	for range q.ends[source].eachGroup(q.net.arcs[links[0]].from == q.req.From) {
		for range q.ends[destination].eachGroup(q.net.arcs[links[n-1]].to == q.req.To) {
			if !q.spend(n*q.width()+len(q.ends[source].groups)) || !a.lightInAnyGroups(links, &a.option) {
				continue
			}
			conversions := 0
			for i := range a.option {
				conversions += a.option.conversionsBefore(i)
			}
			if conversions < fewest {
				a.options, fewest = a.options[:0], conversions
			}
			if conversions == fewest {
				a.options = append(a.options, a.option...)
			}
		}
	}
	if len(a.options) == 0 {
		return false
	}
	chosen := a.options[0]
	for signal := range 2 {
		a.candidates = zeroed(a.candidates, q.net.words)
		for option := range slices.Chunk(a.options, n) {
			if signal == 0 {
				a.candidates.add(option[0].Channel)
			} else if option[0].Channel == chosen.Channel {
				a.candidates.add(option[0].ReverseChannel)
			}
		}
		*[...]*int{&chosen.Channel, &chosen.ReverseChannel}[signal] = a.choose(a.candidates, links, signal)
	}
	for option := range slices.Chunk(a.options, n) {
		if option[0] == chosen {
			*path = append((*path)[:0], option...)
			break
		}
	}
	return true
}

// nameGroups gives each end of a lit path that has none the first group with its slots, and reports whether there is one.
func (v *channelView) nameGroups(path Path) bool {
	first, last := &path[0], &path[len(path)-1]
	if first.FromGroup == topology.NoGroup {
		first.FromGroup = v.firstGroup(&v.ends[source], first)
	}
	if last.ToGroup == topology.NoGroup {
		last.ToGroup = v.firstGroup(&v.ends[destination], last)
	}
	return v.ends[source].hasGroups == (first.FromGroup != topology.NoGroup) && v.ends[destination].hasGroups == (last.ToGroup != topology.NoGroup)
}

func (v *channelView) firstGroup(e *end, hop *Hop) topology.GroupID {
	has := func(free mask, first int) bool {
		return first == NoChannel || first >= 0 && first+hop.Width() <= v.net.channels && free.countRun(first, hop.Width()) == hop.Width()
	}
	for i, id := range e.groups {
		if e.serves(v.net.topology, i, hop.Link) && has(e.free.at(2*i), hop.Channel) && has(e.free.at(2*i+1), hop.ReverseChannel) {
			return id
		}
	}
	return topology.NoGroup
}
