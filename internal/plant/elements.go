package plant

import "github.com/rwad/rwad/topology"

// An Element is one piece of equipment on a segment, and the signal as it leaves there.
// Package rwa has the same type in public, and describes the fields.
type Element struct {
	UID, Type, Variety string
	Added              bool
	KM                 float64
	GainDB             float64
	NoiseFigureDB      *float64
	PowerDBm           *float64
	GSNRdB             *float64
}

// Elements follows the signal along the links of one segment, from the transmitter to the receiver.
func (s *Signal) Elements(links []topology.LinkID) []Element { return nil }

// Fault says what keeps the figures of a segment from being known: the first element
// on it that is not modelled. Such an element counts as flawless in the tables.
func (s *Signal) Fault(links []topology.LinkID) error { return nil }
