package pce

import (
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// readEndsOfRoute stands in for END-POINTS: the route starts at the node of its
// first place, and ends where its last one leads.
func (q *query) readEndsOfRoute(ero *pcep.ERO) pcep.ErrorCode {
	var w *walk
	for i := range ero.Subobjects {
		s := &ero.Subobjects[i]
		if !namesPlace(s) {
			continue
		}
		p, known := placeOf(q.topology, s)
		if w == nil {
			q.request.From = p.node
			w = &walk{q.topology, p.node, -1, topology.NoLink, topology.NoLink}
		}
		if !known {
			q.impossible = true
			return 0
		}
		w.to(p)
	}
	if w == nil || w.at == q.request.From {
		return pcep.CodeMissingEndPoints
	}
	q.request.To = w.at
	return 0
}

// readERO reads the caller's route for wavelength assignment (WSON draft §4.1).
func (q *query) readERO(o *pcep.ERO) pcep.ErrorCode {
	switch {
	case q.request.Mode != rwa.ModeAssign:
		return pcep.CodeUnsupportedClass
	case !q.first(kindERO):
		return pcep.CodeUnsupportedParameter
	case len(o.Subobjects) == 0:
		return pcep.CodeMissingERO
	}
	for i := range o.Subobjects {
		if s := &o.Subobjects[i]; s.Loose || s.Type == pcep.SubobjectEXRS {
			return pcep.CodeUnsupportedParameter // these leave routing to be done
		}
	}
	waypoints, code := q.readWaypoints(o.Subobjects)
	if q.computed() && !q.impossible {
		q.request.AssumeFree.Slots, _ = q.slotsOf(o.Subobjects) // without all its labels, it is given channels
	}
	for _, w := range waypoints {
		q.request.Via = append(q.request.Via, w.Resource)
	}
	return code
}

// readIRO reads hops to pass, in order and each strict or loose (RFC 7896).
func (q *query) readIRO(o *pcep.IRO) (code pcep.ErrorCode) {
	if !q.first(kindIRO) || q.request.Mode == rwa.ModeAssign {
		return pcep.CodeUnsupportedParameter
	}
	q.request.Include, code = q.readWaypoints(o.Subobjects)
	return code
}

func (q *query) readWaypoints(route []pcep.Subobject) (waypoints []rwa.Waypoint, code pcep.ErrorCode) {
	w := q.walk()
	var avoid []rwa.Exclusion // on the way to the next waypoint
	add := func(r rwa.Resource, loose bool) {
		waypoints, avoid = append(waypoints, rwa.Waypoint{Resource: r, Loose: loose, Exclude: avoid}), nil
	}
	for i := 0; i < len(route) && code == 0; i++ {
		switch s := &route[i]; {
		case namesPlace(s):
			p, known := placeOf(q.topology, s)
			if q.impossible = q.impossible || !known; q.impossible {
				continue
			}
			switch next := w.to(p); {
			case next.cross && (s.Loose || !next.reach):
				add(rwa.Link(next.link), s.Loose)
			case next.cross:
				add(rwa.Node(next.node), false)
				add(rwa.Link(next.link), false)
			case next.reach:
				add(rwa.Node(next.node), s.Loose)
			}
		case s.Type == pcep.SubobjectLabel:
			code = q.readLabel(s, w.named)
		case s.Type == pcep.SubobjectLabelFilter:
			labels := leadingFilters(route[i:])
			code = q.includeLabels(w.named, labels)
			i += len(labels) - 1
		case s.Type == pcep.SubobjectEXRS:
			avoid, code = q.readExclusions(avoid, s.Exclusions, true)
		case s.Type != pcep.SubobjectHopAttributes || s.Required:
			code = pcep.CodeUnsupportedParameter
		}
	}
	if len(avoid) > 0 && w.at != q.request.To {
		add(rwa.Node(q.request.To), true)
	}
	return waypoints, code
}

// readLabel holds one direction of a link to one channel (RFC 3473 §5.1.1).
func (q *query) readLabel(s *pcep.Subobject, link topology.LinkID) pcep.ErrorCode {
	switch {
	case q.impossible:
		return 0
	case link == topology.NoLink, s.Upstream && q.request.Bidirectional == rwa.OneWay:
		return pcep.CodeMalformedObject
	}
	rule := rwa.ChannelRule{Links: []topology.LinkID{link}, Direction: rwa.Downstream}
	if s.Upstream {
		rule.Direction = rwa.Upstream
	}
	channel, ok := channelOf(q.topology, s)
	if !ok {
		return pcep.CodeUnacceptableLabel
	}
	rule.Allowed = wavelength.Of(channel)
	q.request.Channels = append(q.request.Channels, rule)
	return 0
}
