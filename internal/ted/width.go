package ted

import (
	"cmp"
	"slices"

	"github.com/rwad/rwad/wavelength"
)

// A slot is stored with its width. A channel of a fixed grid is stored bare, as its
// centre alone, and is as wide as that grid's channels.
//
// A change of grid rewrites no lightpath, since there may be more than one commit
// can hold. The stored topology remembers how wide bare channels are, and the model
// fits each record to the grid as it adds it: on a flexible grid bare channels get
// that width, and on a fixed grid slots as wide as its channels become bare.

// widestChannelMHz is that of the coarsest fixed grid. A bare channel of unknown width keeps so much.
const widestChannelMHz = 100_000

// channelMHz returns the width of a fixed grid's channels, or 0 for a flexible grid.
func channelMHz(grid wavelength.Grid) int64 {
	if grid.Flexible() {
		return 0
	}
	return int64(grid.SpacingGHz() * 1e3)
}

// sliceMHz returns the width of a flexible grid's slices, or 0 for a fixed grid.
func sliceMHz(grid wavelength.Grid) int64 { return int64(grid.Flex().SliceGHz * 1e3) }

// CountsAs reports whether numbers in the lightpath's request count what they do on a grid: channels, or slices as wide.
func (l *Lightpath) CountsAs(grid wavelength.Grid) bool { return l.SliceMHz == sliceMHz(grid) }

// A gridHistory is the network's grid, and what is remembered of earlier ones.
type gridHistory struct {
	grid             wavelength.Grid
	wider            widerGrid // of an earlier topology, whose lightpaths may still be lit
	formerChannelMHz int64     // see [storedTopology]
}

// lastChannelMHz is channelMHz of the last fixed grid that the network had, or 0 if it had none.
func (h *gridHistory) lastChannelMHz() int64 {
	return cmp.Or(channelMHz(h.grid), h.formerChannelMHz)
}

// bareMHz returns how wide the bare channels of a record may be, or 0 if that is not known.
func (h *gridHistory) bareMHz(r *record) int64 {
	isReserved := r.Lightpath != nil && r.Lightpath.Peer == ""
	if isReserved && r.Lightpath.Created.Before(h.wider.Until) {
		return max(h.lastChannelMHz(), h.wider.MHz)
	}
	return h.lastChannelMHz()
}

// asStored undoes [gridHistory.fit].
func (r *record) asStored() record {
	if r.unfitted == nil {
		return *r
	}
	stored := *r.unfitted
	stored.seen = r.seen
	return stored
}

// routes returns a record's routes by [Role]. Any may be empty.
func (r *record) routes() [3]Route {
	routes := [3]Route{Primary: r.route()}
	for role, leg := range r.Lightpath.legs() {
		routes[role] = leg.Route
	}
	return routes
}

// hasWidth reports whether any of a record's routes has a signal of some width, 0 being bare.
func (r *record) hasWidth(widthMHz int64) bool {
	for _, route := range r.routes() {
		for _, hop := range route {
			if hop.MHz != 0 && hop.WidthMHz == widthMHz || hop.ReverseMHz != 0 && hop.ReverseWidthMHz == widthMHz {
				return true
			}
		}
	}
	return false
}

// fit returns a stored record with its routes in the form that [RouteOf] gives on the grid.
func (h *gridHistory) fit(r record) record {
	from, to := h.lastChannelMHz(), int64(0)
	if h.grid.Flexible() {
		from, to = 0, h.bareMHz(&r)
	}
	if from == to || !r.hasWidth(from) {
		return r
	}
	fitted := r
	fitted.unfitted = new(r)
	switch {
	case r.Lightpath != nil:
		l := *r.Lightpath
		l.Route, l.Backup, l.Next = l.Route.withWidth(from, to), l.Backup.withWidth(from, to), l.Next.withWidth(from, to)
		fitted.Lightpath = &l
	case r.Report != nil:
		fitted.Report = new(*r.Report)
		fitted.Report.Route = r.Report.Route.withWidth(from, to)
	case r.Offer != nil:
		fitted.Offer = new(*r.Offer)
		fitted.Offer.Route = r.Offer.Route.withWidth(from, to)
	}
	return fitted
}

// withWidth returns a copy in which the signals of one width have another.
func (r Route) withWidth(fromMHz, toMHz int64) Route {
	r = slices.Clone(r)
	for i, hop := range r {
		if hop.MHz != 0 && hop.WidthMHz == fromMHz {
			r[i].WidthMHz = toMHz
		}
		if hop.ReverseMHz != 0 && hop.ReverseWidthMHz == fromMHz {
			r[i].ReverseWidthMHz = toMHz
		}
	}
	return r
}

func (l *Leg) withWidth(fromMHz, toMHz int64) *Leg {
	if l == nil {
		return nil
	}
	changed := *l
	changed.Route = l.Route.withWidth(fromMHz, toMHz)
	return &changed
}
