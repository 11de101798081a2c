package rwa

import (
	"cmp"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A format is one way to send what a request asks for: a slot of some width, which
// carries the signal only so far. A request that chooses among transceiver modes has a
// format for each; any other has just one, which reaches anywhere. The searches work in
// one format at a time, and the best of their answers wins.
type format struct {
	slices   int // 1 on a fixed grid
	carriers int
	mode     int   // an index into network.modes, or noMode
	reach    int64 // in millimetres
}

const (
	noMode   = -1
	anyReach = math.MaxInt64
)

// compare puts the narrowest slot first, then the fewest carriers, then the mode listed first.
func (f format) compare(other format) int {
	return cmp.Or(f.slices-other.slices, f.carriers-other.carriers, f.mode-other.mode)
}

// A mode is a transceiver's mode, laid out for searching.
type mode struct {
	topology.Mode
	transceiver string
	reach       int64
}

func modesOf(t *topology.Topology) (modes []mode) {
	for _, transceiver := range t.Transceivers() {
		for _, m := range transceiver.Modes {
			reach := int64(anyReach)
			if m.ReachKM > 0 {
				reach = MetricKM.toWeight(m.ReachKM)
			}
			modes = append(modes, mode{Mode: m, transceiver: transceiver.Name, reach: reach})
		}
	}
	return modes
}

func (r *Request) namesMode() bool { return r.Transceiver != "" || r.TransceiverMode != "" }

func (r *Request) permitsMode(m *mode) bool {
	return (r.Transceiver == "" || r.Transceiver == m.transceiver) && (r.TransceiverMode == "" || r.TransceiverMode == m.Name)
}

// equipment is what formats depend on: the grid and the modes.
type equipment struct {
	grid  wavelength.Grid
	modes []mode
}

// choosesMode reports whether a request is sent in a transceiver's mode, and so has its reach checked.
func (e *equipment) choosesMode(r *Request) bool {
	return r.namesMode() || r.Gbps > 0 && len(e.modes) > 0
}

// fits reports whether the grid has room for a slot.
func (e *equipment) fits(slices int) bool { return slices >= 1 && slices <= e.grid.Channels() }

// bareFormat is the format of a request that chooses no mode.
func (e *equipment) bareFormat(r *Request) format {
	f := format{slices: r.Slices, mode: noMode, reach: anyReach}
	switch {
	case r.Slices != 0:
	case r.GHz != 0 || e.grid.Flexible():
		f.slices = e.grid.SlicesFor(cmp.Or(r.GHz, DefaultGHz))
	default:
		f.slices = 1
	}
	return f
}

// modeFormat is the format in which a mode carries a rate. It may not fit.
func (e *equipment) modeFormat(index int, gbps float64) format {
	m := &e.modes[index]
	carriers := max(math.Ceil(min(gbps/m.Gbps, 1e9)-1e-9), 1)
	f := format{carriers: int(carriers), mode: index, reach: m.reach}
	if carriers == 1 || e.grid.Flexible() {
		f.slices = e.grid.SlicesFor(carriers * m.GHz)
	}
	return f
}

// appendFormats adds the formats of a request that fit the grid, the best first.
func (e *equipment) appendFormats(formats []format, r *Request) []format {
	if !e.choosesMode(r) {
		if f := e.bareFormat(r); e.fits(f.slices) {
			formats = append(formats, f)
		}
		return formats
	}
	for i := range e.modes {
		f := e.modeFormat(i, r.Gbps)
		if r.Slices != 0 && f.slices > r.Slices {
			continue
		}
		f.slices = cmp.Or(r.Slices, f.slices)
		if e.fits(f.slices) && r.permitsMode(&e.modes[i]) {
			formats = append(formats, f)
		}
	}
	slices.SortFunc(formats, format.compare)
	return formats
}

// listFormats leaves out each format that a better one makes needless. A narrower slot
// fits wherever a wider one does, unless it cannot be centred there.
func (q *query) listFormats() {
	all := q.net.appendFormats(q.formats[:0], q.req)
	q.formats = all[:0]
	for _, f := range all {
		needless := slices.ContainsFunc(q.formats, func(better format) bool {
			return better.reach >= f.reach && (better.slices == f.slices || !q.hasCentres)
		})
		if !needless {
			q.formats = append(q.formats, f)
		}
	}
	if len(q.formats) == 0 {
		q.impossible = true
		return
	}
	q.setSlices(q.formats[0].slices)
}

// longestReach returns how far the format that goes furthest does.
func (q *query) longestReach() (reach int64) {
	for _, f := range q.formats {
		reach = max(reach, f.reach)
	}
	return reach
}

// limitReach bounds the length of a route, in each direction that light takes.
func (q *query) limitReach(reach int64) {
	if reach == anyReach {
		return
	}
	q.tighten(MetricKM, reach)
	if q.way != OneWay && q.net.hasUnevenPairs {
		q.tighten(metricKMBack, reach)
	}
}

// lengthOf returns the millimetres of a route, in the longer of the directions that light takes.
func (n *network) lengthOf(route []topology.LinkID, way Bidirectional) int64 {
	var there, back int64
	for _, link := range route {
		there, back = there+n.arcs[link].weight[MetricKM], back+n.arcs[link].weight[metricKMBack]
	}
	if way == OneWay {
		return there
	}
	return max(there, back)
}

// validateFormat checks the fields of a request that say how wide its slot is.
func (n *network) validateFormat(r *Request) error {
	switch {
	case !(r.GHz >= 0 && r.GHz <= math.MaxFloat64):
		return invalid("ghz", "%v is not a width: it must be above 0", r.GHz)
	case r.Slices < 0:
		return invalid("slices", "%d is negative", r.Slices)
	case r.Slices != 0 && !n.grid.Flexible():
		return invalid("slices", "a fixed grid has no slices")
	case r.Slices%2 != 0 && n.grid.SpacingGHz() == 6.25:
		return invalid("slices", "%d slices of 6.25 GHz are not a multiple of 12.5 GHz", r.Slices)
	case r.Slices != 0 && r.GHz != 0:
		return invalid("ghz", "it cannot go with a number of slices")
	case !n.choosesMode(r):
		return nil
	case r.GHz != 0:
		return invalid("ghz", "it cannot go with a rate or a transceiver, whose mode decides the width")
	}
	permitted := false
	for i := range n.modes {
		m := &n.modes[i]
		if !r.permitsMode(m) {
			continue
		}
		permitted = true
		if m.reach != anyReach && len(n.unknownKM) > 0 {
			return invalid("gbps", "the reach of mode %q needs the length of every link, and there is none for %s", m.Name, suggest.List(n.unknownKM))
		}
	}
	if !permitted {
		return n.unknownMode(r)
	}
	return nil
}

func (n *network) unknownMode(r *Request) error {
	field := "transceiver"
	if r.Transceiver == "" {
		field = "transceiver_mode"
	}
	if len(n.modes) == 0 {
		return invalid(field, "the network has no transceivers")
	}
	var transceivers, modes []string
	for _, m := range n.modes {
		transceivers = append(transceivers, m.transceiver)
		if r.Transceiver == "" || r.Transceiver == m.transceiver {
			modes = append(modes, m.Name)
		}
	}
	if len(modes) == 0 {
		return invalid("transceiver", "%v", suggest.Unknown("transceiver", r.Transceiver, slices.Values(slices.Compact(transceivers))))
	}
	return invalid("transceiver_mode", "%v", suggest.Unknown("mode", r.TransceiverMode, slices.Values(modes)))
}
