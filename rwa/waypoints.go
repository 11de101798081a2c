package rwa

import "github.com/rwad/rwad/topology"

// A stage is the part of a route that leads to its next waypoint. The last
// stage leads to the destination.
type stage struct {
	node  topology.NodeID
	link  topology.LinkID // the one link to take, or NoLink
	loose bool            // otherwise it is a single hop

	exclude   []Exclusion
	firstSoft int // the place in query.avoiding of its first soft exclusion
}

// planStages turns Via or Include into stages. A route that is given and does
// not join up is a mistake; waypoints that no route can pass are just blocked.
func (q *query) planStages() error {
	req := q.req
	if len(req.Via) == 0 && len(req.Include) == 0 {
		return nil
	}
	q.visited.ClearAll().Set(uint(req.From))
	if len(req.Via) > 0 {
		return q.planVia()
	}
	firstSoft := countSoft(req.Exclude)
	for _, waypoint := range req.Include {
		next := stage{
			node: topology.NodeID(waypoint.Resource.id), link: topology.NoLink, loose: waypoint.Loose,
			exclude: waypoint.Exclude, firstSoft: firstSoft,
		}
		if link, ok := waypoint.Resource.Link(); ok {
			arc := &q.net.arcs[link]
			next.node = arc.from
			if arc.from != q.position() {
				q.impossible = !waypoint.Loose || !q.addStage(next) || q.impossible
			}
			next.node, next.link, next.loose = arc.to, link, false
		}
		q.impossible = !q.addStage(next) || q.impossible
		firstSoft += countSoft(waypoint.Exclude)
	}
	q.impossible = !q.addStage(stage{node: req.To, link: topology.NoLink, loose: true}) || q.impossible
	return nil
}

func (q *query) planVia() error {
	for i, resource := range q.req.Via {
		next := stage{node: topology.NodeID(resource.id), link: topology.NoLink}
		if link, ok := resource.Link(); ok {
			if q.net.arcs[link].from != q.position() {
				return invalidAt("via", i, "link %s does not start at %q", q.net.describe(link), q.net.nodeName(q.position()))
			}
			next.node, next.link = q.net.arcs[link].to, link
		} else if !q.atOrBeside(next.node) {
			return invalidAt("via", i, "no link leads from %q to %q", q.net.nodeName(q.position()), q.net.nodeName(next.node))
		}
		if !q.addStage(next) {
			return invalidAt("via", i, "the route visits %q twice", q.net.nodeName(next.node))
		}
	}
	_, endsWithLink := q.req.Via[len(q.req.Via)-1].Link()
	end, to := q.position(), q.req.To
	if end != to && (endsWithLink || !q.atOrBeside(to) || !q.addStage(stage{node: to, link: topology.NoLink})) {
		return invalid("via", "the route ends at %q, not at %q", q.net.nodeName(end), q.net.nodeName(to))
	}
	return nil
}

// position returns the node that the stages so far lead to.
func (q *query) position() topology.NodeID {
	if len(q.stages) == 0 {
		return q.req.From
	}
	return q.stages[len(q.stages)-1].node
}

func (q *query) atOrBeside(node topology.NodeID) bool {
	if node == q.position() {
		return true
	}
	for _, link := range q.net.out[q.position()] {
		if q.net.arcs[link].to == node {
			return true
		}
	}
	return false
}

// addStage reports false if the stage leads back to a node that is behind.
func (q *query) addStage(s stage) bool {
	if s.node == q.position() {
		return true
	}
	if q.visited.Test(uint(s.node)) {
		return false
	}
	q.visited.Set(uint(s.node))
	q.stages = append(q.stages, s)
	return true
}

// stagePermits reports whether a stage may take a hop.
func (q *query) stagePermits(s *stage, link topology.LinkID) bool {
	if !s.loose && (q.net.arcs[link].to != s.node || s.link != topology.NoLink && s.link != link) {
		return false
	}
	q.spend(len(s.exclude))
	soft := q.avoiding[s.firstSoft:]
	for _, x := range s.exclude {
		if inForce(x, &soft) && q.uses(link, x.Resource) {
			return false
		}
	}
	return true
}
