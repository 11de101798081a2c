package pce

import (
	"cmp"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
)

// A widthChoice is what a request implies of its slot's width, in slices. It
// counts on a flexible grid, if no BANDWIDTH gives the width itself.
type widthChoice struct {
	included int  // that of the first label that the answer must be among
	varies   bool // the included labels allow other widths too
	hinted   int  // that of the first label that binds nothing, or of the old lightpath's BANDWIDTH
}

// include notes labels that the answer must be among.
func (w *widthChoice) include(labels *ero.Named) {
	w.included = cmp.Or(w.included, labels.Slices)
	for _, slot := range labels.Slots {
		w.varies = w.varies || slot.Slices != w.included
	}
}

func (w *widthChoice) hint(slices int) { w.hinted = cmp.Or(w.hinted, slices) }

// readWidth reads a BANDWIDTH that gives the slot itself, guard and all (RFC 7792 §4.1).
func (q *query) readWidth(o *pcep.GeneralizedBandwidth) pcep.ErrorCode {
	grid := q.topology.Grid()
	there, ok := ero.ReadWidth(grid, o.Spec)
	back := there
	if ok && len(o.Reverse) > 0 {
		back, ok = ero.ReadWidth(grid, o.Reverse)
	}
	switch {
	case !ok:
		return pcep.CodeBadBandwidth
	case back != there: // a lightpath has one width
		return pcep.CodeUnacceptableBandwidth
	case o.Existing:
		q.optical.width.hint(there)
	case q.request.Slices != 0 && q.request.Slices != there:
		return pcep.CodeUnacceptableBandwidth
	default:
		q.request.Slices = there
		if there > grid.Channels() {
			q.noPath |= pcep.NoPathResource
		}
	}
	q.hasRate = true
	return 0
}

// settleWidth gives the slot the width that the request implies, unless a BANDWIDTH
// has given one. If it implies none, the search takes its default.
func (q *query) settleWidth() {
	w := &q.optical.width
	if len(q.oldPath) > 0 {
		w.hinted = cmp.Or(q.oldPath[0].Slices, w.hinted)
	}
	switch choosesMode := q.request.Gbps > 0 && len(q.topology.Transceivers()) > 0; {
	case q.request.Slices != 0:
	case !choosesMode:
		q.request.Slices = cmp.Or(w.included, w.hinted)
	case !w.varies: // no other width is allowed, so any mode that fits in this one will do
		q.request.Slices = w.included
	}
}
