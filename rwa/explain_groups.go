package rwa

import (
	"fmt"

	"github.com/rwad/rwad/topology"
)

// unserved says why no add/drop group of an end serves a link.
func (e *explainer) unserved(at *end, link topology.LinkID) string {
	node := e.net.nodeName(at.node)
	if len(at.groups) == 0 {
		return fmt.Sprintf("each add/drop group of %q that it may take is down", node)
	}
	return fmt.Sprintf("no add/drop group of %q that it may take reaches link %q", node, e.net.topology.Link(link).Name)
}

// contention names the ends whose add/drop groups keep a segment dark, although its links have room.
func (e *explainer) contention(segment []topology.LinkID) string {
	q := &e.s.query
	for i := range q.ends {
		other := &q.ends[1-i]
		had := other.hasGroups
		other.hasGroups = false
		dark := !e.s.assigner.canLight(segment)
		other.hasGroups = had
		if dark {
			return fmt.Sprintf("the links have room, but the add/drop groups of %q have none of it free", e.net.nodeName(q.ends[i].node))
		}
	}
	return fmt.Sprintf("the links have room, but the add/drop groups of %q and %q have none of it free together", e.net.nodeName(e.req.From), e.net.nodeName(e.req.To))
}
