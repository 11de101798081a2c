package rwa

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
func Elements(state *State, req *Request, result *Result) [][]Element { return nil }
