package rwa

import (
	"cmp"
	"math"
	"slices"
)

// A format is one way to send what a request asks for: a slot of some width, which
// carries the signal only so far. A request that chooses among transceiver modes has a
// format for each; any other has just one, which reaches anywhere. The searches work in
// one format at a time, and the best of their answers wins.
type format struct {
	slices   int // 1 on a fixed grid
	carriers int
	mode     int    // an index into network.modes, or noMode
	gauge    *gauge // nil if it reaches anywhere
}

const noMode = -1

// compare puts the narrowest slot first, then the fewest carriers, then the mode listed first.
func (f format) compare(other format) int {
	return cmp.Or(f.slices-other.slices, f.carriers-other.carriers, f.mode-other.mode)
}

// fits reports whether the grid has room for a slot.
func (n *network) fits(slices int) bool { return slices >= 1 && slices <= n.channels }

// bareFormat is the format of a request that chooses no mode.
func (n *network) bareFormat(r *Request) format {
	f := format{slices: r.Slices, mode: noMode}
	switch {
	case r.Slices != 0:
	case r.GHz != 0 || n.grid.Flexible():
		f.slices = n.grid.SlicesFor(cmp.Or(r.GHz, DefaultGHz))
	default:
		f.slices = 1
	}
	return f
}

// modeFormat is the format in which a mode carries a request, without its gauge. It may not fit.
func (n *network) modeFormat(index int, r *Request) format {
	m := &n.modes[index]
	carriers, ghz := max(math.Ceil(min(r.Gbps/m.Gbps, 1e9)-1e-9), 1), cmp.Or(r.CarrierGHz, m.GHz)
	f := format{carriers: int(carriers), mode: index}
	if (carriers == 1 || n.grid.Flexible()) && ghz >= m.GHz-1e-9 {
		f.slices = n.grid.SlicesFor(carriers * ghz)
	}
	return f
}

// appendFormats adds the formats of a request that fit the grid, the best first, without their gauges.
func (n *network) appendFormats(formats []format, r *Request) []format {
	if !n.choosesMode(r) {
		if f := n.bareFormat(r); n.fits(f.slices) {
			formats = append(formats, f)
		}
		return formats
	}
	for i := range n.modes {
		if !r.permitsMode(&n.modes[i]) {
			continue
		}
		f := n.modeFormat(i, r)
		if f.slices < 1 || r.Slices != 0 && f.slices > r.Slices {
			continue
		}
		f.slices = cmp.Or(r.Slices, f.slices)
		if n.fits(f.slices) {
			formats = append(formats, f)
		}
	}
	slices.SortFunc(formats, format.compare)
	return formats
}

// addGauge works out the noise of a format's mode, if that has not been done.
func (n *network) addGauge(f *format, r *Request) (err error) {
	if f.mode == noMode {
		return nil
	}
	f.gauge, err = n.gaugeOf(f.mode, r.CarrierGHz)
	if err != nil {
		return r.uncheckable(err.Error())
	}
	return nil
}

// A formatKey is all that a query's list of formats depends on.
type formatKey struct {
	net                   *network
	gbps, ghz, carrierGHz float64
	transceiver, mode     string
	slices                int
	hasCentres            bool
}

// listFormats leaves out each format that a better one makes needless. The list of the last query often serves again.
func (q *query) listFormats() error {
	r := q.req
	key := formatKey{
		net: q.net, gbps: r.Gbps, ghz: r.GHz, carrierGHz: r.CarrierGHz, transceiver: r.Transceiver, mode: r.TransceiverMode,
		slices: r.Slices, hasCentres: q.hasCentres,
	}
	if key != q.formatsFor {
		all := q.net.appendFormats(q.formats[:0], r)
		q.formats, q.formatsFor = all[:0], formatKey{}
		for _, f := range all {
			if err := cmp.Or(q.net.addGauge(&f, r), q.ctx.Err()); err != nil {
				return err
			}
			if !slices.ContainsFunc(q.formats, func(better format) bool { return q.fitsWherever(better, f) && better.gauge.covers(f.gauge) }) {
				q.formats = append(q.formats, f)
			}
		}
		q.formatsFor = key
	}
	if len(q.formats) == 0 {
		q.impossible = true
		q.ignoreReach()
		return nil
	}
	q.setFormat(q.formats[0])
	return nil
}

// fitsWherever reports whether a format has a slot within each slot of a later one. A
// narrower slot has, unless it cannot be centred there or its transceiver cannot tune to it.
func (q *query) fitsWherever(better, later format) bool {
	own, other := q.net.modes[better.mode].tunable, q.net.modes[later.mode].tunable
	return (better.slices == later.slices || !q.hasCentres) && (own == nil || other != nil && other.within(own))
}

// setFormat makes the query one for a format. The request's rules must be in place.
func (q *query) setFormat(f format) {
	q.setSlices(f.slices)
	q.gauge, q.tunable, q.regenerates = f.gauge, nil, false
	if f.mode != noMode {
		q.tunable = q.net.modes[f.mode].tunable
		q.regenerates = q.regeneratesAnywhere || q.net.hasRegenerators && !q.req.Transparent
	}
}

// ignoreReach makes the query one for routes of any length, until the next format is set.
func (q *query) ignoreReach() { q.gauge, q.regenerates = nil, false }

// validateFormat checks the fields of a request that say how wide its slot is.
func (n *network) validateFormat(r *Request) error {
	switch {
	case !(r.GHz >= 0 && r.GHz <= math.MaxFloat64):
		return invalid("ghz", "%v is not a width: it must be above 0", r.GHz)
	case !(r.CarrierGHz >= 0 && r.CarrierGHz <= math.MaxFloat64):
		return invalid("carrier_ghz", "%v is not a width: it must be above 0", r.CarrierGHz)
	case r.Slices < 0:
		return invalid("slices", "%d is negative", r.Slices)
	case r.Slices != 0 && !n.grid.Flexible():
		return invalid("slices", "a fixed grid has no slices")
	case r.Slices%2 != 0 && n.grid.SpacingGHz() == 6.25:
		return invalid("slices", "%d slices of 6.25 GHz are not a multiple of 12.5 GHz", r.Slices)
	case r.Slices != 0 && r.GHz != 0:
		return invalid("ghz", "it cannot go with a number of slices")
	case !n.choosesMode(r) && r.CarrierGHz != 0:
		return invalid("carrier_ghz", "only a transceiver's mode has carriers: give a rate or a mode, on a network with transceivers")
	case !n.choosesMode(r):
		return nil
	case r.GHz != 0:
		return invalid("ghz", "it cannot go with a rate or a transceiver, whose mode decides the width")
	}
	return n.validateModes(r)
}
