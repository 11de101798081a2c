package pce

import (
	"slices"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/internal/pce/reports"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
)

// readRRO keeps the old route until the request's other objects say whether it is replaced.
func (q *query) readRRO(o *pcep.RRO) pcep.ErrorCode {
	if !q.first(kindRRO) {
		return pcep.CodeUnsupportedParameter
	}
	q.oldRoute = o
	return 0
}

// readOldRoute lets the answer reuse the channels of the path that it replaces
// (RFC 5440 §7.4.1, RFC 5521 §2.1.1).
func (q *query) readOldRoute() pcep.ErrorCode {
	switch d := q.session.dialect; {
	case !q.replaces():
		return 0
	case q.oldRoute == nil && (q.failed || q.hasRate || q.rp.Flags&(d.failed|d.makeFirst) != 0):
		return pcep.CodeMissingRRO
	case q.oldRoute == nil || q.impossible:
		return 0
	}
	if code := q.readOldPath(q.oldRoute.Subobjects); q.oldRoute.Process {
		return code
	}
	return 0
}

// readOldPath notes the lightpath that the requester says it has. The database
// decides whether the channels are indeed its own.
func (q *query) readOldPath(route []pcep.Subobject) (code pcep.ErrorCode) {
	q.oldPath, code = ero.Lightpath(q.topology, q.ends(), route)
	q.request.AssumeFree.Slots = slices.Collect(q.oldPath.Slots(q.topology))
	return code
}

// readLSP notes which of the peer's lightpaths the request is for. The object
// constrains nothing, whatever its P flag says (RFC 8231 §6.4, §7).
func (q *query) readLSP(o *pcep.LSP) pcep.ErrorCode {
	if !q.session.reports.Negotiated() {
		return q.session.refusalOf(o)
	}
	q.lspID, q.lspName = o.ID, reports.NameOf(o)
	return 0
}

// requester says whose lightpath the answer may replace.
func (q *query) requester() ted.Requester {
	return ted.Requester{Peer: q.session.name, LSP: q.lspID, Name: q.lspName}
}

// replaces reports whether the answer takes the place of a lightpath.
func (q *query) replaces() bool {
	return (q.failed || q.rp.Flags&(pcep.RPReoptimize|q.session.dialect.failed) != 0) && !q.computed()
}
