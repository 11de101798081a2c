package rwa

import (
	"fmt"
	"slices"

	"github.com/rwad/rwad/topology"
)

// nothingFits says why a request has no format.
func (e *explainer) nothingFits() string {
	req, grid := &e.req, e.net.grid
	switch {
	case req.CarrierGHz != 0 && !slices.ContainsFunc(e.net.modes, func(m mode) bool { return req.permitsMode(&m) && m.GHz <= req.CarrierGHz }):
		return fmt.Sprintf("each mode that the request allows needs more than %g GHz for a carrier", req.CarrierGHz)
	case e.net.choosesMode(req) && !grid.Flexible():
		return fmt.Sprintf("no mode that the request allows carries it on one carrier within a channel of %g GHz", grid.SpacingGHz())
	case e.net.choosesMode(req) && req.Slices != 0 && e.net.fits(req.Slices):
		return fmt.Sprintf("no mode that the request allows carries it in a slot of %d slices", req.Slices)
	case e.net.choosesMode(req):
		return fmt.Sprintf("each mode that the request allows needs a slot that is wider than the band of %g GHz", grid.Span(0, grid.Channels()).GHz())
	case !grid.Flexible():
		return fmt.Sprintf("%g GHz is wider than a channel of %g GHz", req.GHz, grid.SpacingGHz())
	}
	return fmt.Sprintf("a slot of %g GHz is wider than the band of %g GHz",
		max(float64(e.net.bareFormat(req).slices)*grid.SpacingGHz(), req.GHz), grid.Span(0, grid.Channels()).GHz())
}

// noSlot says of some links that cannot be lit together whether they are full or only fragmented.
func (e *explainer) noSlot(links []topology.LinkID) string {
	q := &e.s.query
	var named []string
	full, wideGaps := false, true
	for _, link := range links {
		down, up := q.freeSlices(link)
		text := "link " + e.net.describe(link) + " has " + describeSlices(down)
		if q.way != OneWay {
			text += ", and back " + describeSlices(up)
		}
		named = append(named, text)
		full = full || min(down.count(), up.count()) < q.slices
		wideGaps = wideGaps && min(down.longestRun(), up.longestRun()) >= q.slices
		if q.way == DifferentChannels {
			down.merge(up)
			full = full || down.count() < 2*q.slices
		}
	}
	text := fmt.Sprintf("%s. A slot needs %d in a row, ", joinNamed(named), q.slices)
	switch {
	case full:
		return text + "so the spectrum there is full"
	case !wideGaps:
		return text + "so the spectrum there is only fragmented"
	case q.hasCentres:
		return text + "and no such gap that they share lets it be centred as it must"
	}
	return text + "and the spectrum is only fragmented: the gaps do not line up"
}

func describeSlices(free mask) string {
	switch n := free.count(); n {
	case 0:
		return "no slice free"
	case 1:
		return "1 slice free"
	default:
		return fmt.Sprintf("%d slices free, at most %d in a row", n, free.longestRun())
	}
}
