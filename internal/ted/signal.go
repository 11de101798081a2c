package ted

import (
	"errors"
	"fmt"
	"math"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A Signal says how a leg is sent. It is zero if no transceiver's mode was chosen.
type Signal struct {
	Transceiver string `json:"transceiver"`
	Mode        string `json:"mode"`
	Carriers    int    `json:"carriers"`
}

func signalOf(result *rwa.Result) Signal {
	return Signal{Transceiver: result.Transceiver, Mode: result.TransceiverMode, Carriers: result.Carriers}
}

// ModeIn returns the signal's mode, if a topology has it.
func (s Signal) ModeIn(t *topology.Topology) (topology.Mode, bool) {
	for _, transceiver := range t.Transceivers() {
		for _, mode := range transceiver.Modes {
			if transceiver.Name == s.Transceiver && mode.Name == s.Mode {
				return mode, true
			}
		}
	}
	return topology.Mode{}, false
}

// check says why the signal cannot be sent along a lit path, with some guard, or returns nil.
func (s Signal) check(t *topology.Topology, path rwa.Path, guardGHz float64) error {
	if s == (Signal{}) {
		return nil
	}
	mode, exists := s.ModeIn(t)
	slotGHz := t.Grid().Span(0, path[0].Slices).GHz()
	km, known := LengthKM(t, path)
	switch {
	case s.Transceiver == "" || s.Mode == "" || s.Carriers == 0:
		return errors.New("give transceiver, transceiver_mode and carriers together")
	case !exists:
		return fmt.Errorf("there is no mode %q of transceiver %q", s.Mode, s.Transceiver)
	case s.Carriers < 1 || s.Carriers > 1 && !t.Grid().Flexible():
		return fmt.Errorf("it has %d carriers, where a slot has one or more, and a channel one", s.Carriers)
	case float64(s.Carriers)*mode.GHz+guardGHz > slotGHz+1e-6:
		return fmt.Errorf("mode %q needs %v GHz, and it has %v", mode.Name, float64(s.Carriers)*mode.GHz+guardGHz, slotGHz)
	case mode.ReachKM == 0:
		return nil
	case !known:
		return fmt.Errorf("the reach of mode %q cannot be checked, since a link of the route has no length", mode.Name)
	case km > mode.ReachKM+1e-6*float64(len(path)): // lengths count to the millimetre
		return fmt.Errorf("the route is %v km long, and mode %q reaches %v km", km, mode.Name, mode.ReachKM)
	}
	return nil
}

// LengthKM returns the length of a lit path, in the longer of the directions that light takes.
func LengthKM(t *topology.Topology, path rwa.Path) (km float64, known bool) {
	var there, back float64
	for _, hop := range path {
		link := t.Link(hop.Link)
		if !link.HasKM {
			return 0, false
		}
		there += link.KM
		if hop.ReverseChannel != rwa.NoChannel {
			back += t.Link(link.Reverse).KM
		}
	}
	return math.Round(max(there, back)*1e6) / 1e6, true
}
