package rwa

import "slices"

// An Element is one piece of equipment on a segment, and the signal as it leaves there.
// A figure is nil where it is unknown or has no meaning.
type Element struct {
	UID string
	// Type is "transceiver", "roadm", "fibre", "amplifier", "splice", or "link" for one with a given figure.
	Type    string
	Variety string  // its type in the library
	Added   bool    // the design put it there
	KM      float64 // from the start of the segment
	GainDB  float64 // negative for a loss

	NoiseFigureDB *float64
	PowerDBm      *float64 // of one carrier
	GSNRdB        *float64 // so far, in 0.1 nm
}

// Elements follows the signal of a request's result, or of its nearest miss, and returns what it passes on each
// segment. For a bidirectional lightpath that is the worse direction. It returns nil unless the mode has a MinGSNRdB.
func Elements(state *State, req *Request, result *Result) (segments [][]Element) {
	net, path := state.net, result.Path
	index := slices.IndexFunc(net.modes, func(m mode) bool { return m.transceiver.Name == result.Transceiver && m.Name == result.TransceiverMode })
	if index < 0 || net.validateFormat(req) != nil || slices.ContainsFunc(path, func(hop Hop) bool { return !net.hasLink(hop.Link) }) || !net.hasWayBack(path, req) {
		return nil
	}
	g, _ := net.gaugeOf(index, req.CarrierGHz)
	if g == nil || g.noise == nil {
		return nil
	}
	var v surveyor
	v.start(net, req)
	for segment := range path.segments() {
		v.load(segment)
		links, _ := v.worse(g.noise)
		var elements []Element
		for _, e := range g.noise.Elements(links) {
			elements = append(elements, Element(e))
		}
		segments = append(segments, elements)
	}
	return segments
}
