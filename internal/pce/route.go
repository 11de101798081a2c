package pce

import (
	"context"
	"slices"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/internal/pce/rank"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// readEndsOfRoute stands in for END-POINTS: the route starts at the node of its
// first place, and ends where its last one leads.
func (q *query) readEndsOfRoute(o *pcep.ERO) pcep.ErrorCode {
	ends, known := ero.EndsOf(q.topology, o.Subobjects)
	switch {
	case !known:
		q.impossible = true
	case ends.From == ends.To:
		return pcep.CodeMissingEndPoints
	default:
		q.request.From, q.request.To = ends.From, ends.To
	}
	return 0
}

func (q *query) ends() ero.Ends { return ero.Ends{From: q.request.From, To: q.request.To} }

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
		_ = q.readOldPath(o.Subobjects) // without all its labels, it is given channels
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

func (q *query) readWaypoints(route []pcep.Subobject) ([]rwa.Waypoint, pcep.ErrorCode) {
	readEXRS := func(list []rwa.Exclusion, subobjects []pcep.Subobject) ([]rwa.Exclusion, pcep.ErrorCode) {
		return q.readExclusions(list, subobjects, true)
	}
	itinerary, code := ero.ReadItinerary(q.topology, q.ends(), route, q.incoming, readEXRS)
	q.impossible, q.openInterfaces = q.impossible || itinerary.Unknown, itinerary.Open
	if code == 0 {
		code = q.readSites(itinerary.Sites)
	}
	for _, l := range itinerary.Labels {
		switch {
		case code != 0:
		case l.Labels[0].Type == pcep.SubobjectLabel:
			code = q.readLabel(&l.Labels[0], l.Link)
		default:
			code = q.includeLabels(l.Link, l.Labels)
		}
	}
	return itinerary.Waypoints, code
}

// readLabel holds one direction of a link to one channel or slot (RFC 3473 §5.1.1).
func (q *query) readLabel(s *pcep.Subobject, link topology.LinkID) pcep.ErrorCode {
	switch {
	case q.impossible:
		return 0
	case link == topology.NoLink, s.Upstream && q.request.Bidirectional == rwa.OneWay:
		return pcep.CodeMalformedObject
	}
	named, ok := ero.Exact(q.topology.Grid(), s)
	if !ok {
		return pcep.CodeUnacceptableLabel
	}
	return q.restrict(q.among(&named, []topology.LinkID{link}, directionOf(s.Upstream)))
}

// maxOpenInterfaces is how many loose interfaces of an IRO are tried in every
// combination of directions. More are tried as all outgoing, and as all incoming.
const maxOpenInterfaces = 4

// orient settles which way the answer crosses the IRO's loose interfaces, where
// the IRO leaves that open (RFC 5440 §7.12). It searches for each way, and leaves
// the query read for the best. The searches together keep to one search's budget.
func (q *query) orient(ctx context.Context, state *rwa.State, g pcep.Group) error {
	if q.openInterfaces == 0 || q.impossible {
		return nil
	}
	ways := []ero.Incoming{0, ^ero.Incoming(0)}
	for way := ero.Incoming(1); q.openInterfaces <= maxOpenInterfaces && way < 1<<q.openInterfaces-1; way++ {
		ways = append(ways, way)
	}
	reread := func(way ero.Incoming) bool {
		return q.readAs(q.session, q.topology, q.directory, g, q.membership, way) == 0
	}
	var (
		best    rwa.Result
		bestWay ero.Incoming
	)
	objective := q.request.Objective
	for _, way := range ways {
		if !reread(way) {
			continue
		}
		q.request.MaxSteps = max(1, q.session.server.fullSteps/len(ways))
		next, err := rwa.Compute(ctx, state, q.request)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil: // the search of the way that is chosen reports it
		case next.Found && (!best.Found || rank.Compare(state, objective, &next, &best) < 0),
			!best.Found && saysMore(next.Reason, best.Reason):
			best, bestWay = next, way
		}
	}
	reread(bestWay)
	return nil
}

// saysMore reports whether one way's reason for being blocked should stand in place of another's.
// A search that gave up says most, and then the one that came nearest to a lightpath.
func saysMore(reason, other rwa.Reason) bool {
	order := []rwa.Reason{rwa.OutOfReach, rwa.NoWavelength, rwa.SearchLimit}
	return slices.Index(order, reason) > slices.Index(order, other)
}
