package ted

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// Package rwa judges whether a path is a lightpath, and how its signal fares. This file
// only puts the question: it makes the plainest request that a path and its signal answer.

// A Signal says how a leg is sent. It is zero if no transceiver's mode was chosen.
type Signal struct {
	Transceiver string `json:"transceiver"`
	Mode        string `json:"mode"`
	Carriers    int    `json:"carriers"`
	// CarrierGHz is the width of each carrier, or 0 if that is the mode's own.
	CarrierGHz float64 `json:"carrier_ghz,omitempty"`
}

// transceiverIn returns the signal's transceiver, or one without modes if a topology has none of that name or alias.
func (s Signal) transceiverIn(t *topology.Topology) topology.Transceiver {
	for _, transceiver := range t.Transceivers() {
		if transceiver.Name == s.Transceiver || slices.Contains(transceiver.Aliases, s.Transceiver) {
			return transceiver
		}
	}
	return topology.Transceiver{}
}

// ModeIn returns the signal's mode, if a topology has it by that name or alias.
func (s Signal) ModeIn(t *topology.Topology) (topology.Mode, bool) {
	for _, mode := range s.transceiverIn(t).Modes {
		if mode.Name == s.Mode || slices.Contains(mode.Aliases, s.Mode) {
			return mode, true
		}
	}
	return topology.Mode{}, false
}

// ghz returns the width of all the signal's carriers in a mode, without any guard.
func (s Signal) ghz(mode topology.Mode) float64 {
	return float64(s.Carriers) * cmp.Or(s.CarrierGHz, mode.GHz)
}

// fits returns the signal's mode, or why it cannot be sent with some guard in slots of so many slices.
func (s Signal) fits(t *topology.Topology, slices int, guardGHz float64) (topology.Mode, error) {
	mode, exists := s.ModeIn(t)
	neededGHz, slotGHz := s.ghz(mode)+guardGHz, t.Grid().Span(0, slices).GHz()
	switch {
	case s.Transceiver == "" || s.Mode == "" || s.Carriers == 0:
		return mode, errors.New("give transceiver, transceiver_mode and carriers together")
	case !exists:
		return mode, fmt.Errorf("there is no mode %q of transceiver %q", s.Mode, s.Transceiver)
	case s.Carriers < 1 || s.Carriers > 1 && !t.Grid().Flexible():
		return mode, fmt.Errorf("it has %d carriers, where a slot has one or more, and a channel one", s.Carriers)
	case s.CarrierGHz != 0 && !(s.CarrierGHz >= mode.GHz):
		return mode, fmt.Errorf("a carrier of mode %q needs %v GHz, and it has %v", mode.Name, mode.GHz, s.CarrierGHz)
	case neededGHz > slotGHz+1e-6:
		return mode, fmt.Errorf("mode %q needs %v GHz, and it has %v", mode.Name, neededGHz, slotGHz)
	}
	return mode, nil
}

// lostRate names a mode of the lightpath that carries less in a new topology than in the old, or returns "".
func (l *Lightpath) lostRate(old, t *topology.Topology) string {
	for _, leg := range l.legs() {
		was, _ := leg.Signal.ModeIn(old)
		if mode, exists := leg.Signal.ModeIn(t); exists && mode.Gbps < was.Gbps {
			return fmt.Sprintf("mode %q would carry %v Gb/s in place of %v", mode.Name, mode.Gbps, was.Gbps)
		}
	}
	return ""
}

// answerOf returns the plainest request that a path answers, and the path as its result. The error
// says why there is none: the path has no links of the topology, or the signal does not fit it with the grid's guard.
func answerOf(state *rwa.State, path rwa.Path, signal Signal) (req rwa.Request, result rwa.Result, err error) {
	t := state.Topology()
	if err := checkLinks(t, path); err != nil {
		return req, result, err
	}
	req = rwa.Request{From: t.Link(path[0].Link).From, To: t.Link(path[len(path)-1].Link).To, Slices: path[0].Slices}
	if path[0].ReverseChannel != rwa.NoChannel {
		req.Bidirectional = rwa.AnyChannels
	}
	switch {
	case signal != Signal{}:
		if _, err := signal.fits(t, path[0].Slices, t.Grid().Flex().GuardGHz); err != nil {
			return req, result, err
		}
		req.Transceiver, req.TransceiverMode, req.CarrierGHz = signal.Transceiver, signal.Mode, signal.CarrierGHz
	case path.Regenerations() > 0:
		return req, result, errors.New("it is regenerated, and so needs transceiver, transceiver_mode and carriers")
	}
	result = rwa.ResultOf(state, &req, path)
	result.Carriers = signal.Carriers // the request has no rate, and so one would do
	return req, result, nil
}

// checkLinks refuses a path that is empty, or has a link that the topology lacks.
func checkLinks(t *topology.Topology, path rwa.Path) error {
	if len(path) == 0 {
		return errors.New("it has no hops")
	}
	for _, hop := range path {
		if hop.Link < 0 || int(hop.Link) >= len(t.Links()) {
			return fmt.Errorf("there is no link %d", hop.Link)
		}
	}
	return nil
}

// checkPath says why a path is no lightpath on a state, given what counts as free.
func checkPath(state *rwa.State, path rwa.Path, signal Signal, free rwa.Usage) error {
	req, result, err := answerOf(state, path, signal)
	if err != nil {
		return err
	}
	req.AssumeFree = free
	return rwa.Check(state, &req, &result)
}

// checkStored is checkPath for a leg that is there already. It keeps its width on a grid whose guard has grown.
func checkStored(state *rwa.State, path rwa.Path, signal Signal, free rwa.Usage) error {
	if signal == (Signal{}) || len(path) == 0 {
		return checkPath(state, path, signal, free)
	}
	t := state.Topology()
	mode, err := signal.fits(t, path[0].Slices, 0)
	if err != nil {
		return err
	}
	if t.Grid().SlicesFor(signal.ghz(mode)) <= path[0].Width() {
		return checkPath(state, path, signal, free)
	}
	return checkUnguarded(state, path, signal, free)
}

// checkUnguarded is checkPath for a slot that holds its signal but not the guard. No request
// gives the mode such a slot, so the slices are checked without the mode, and its reach without them.
func checkUnguarded(state *rwa.State, path rwa.Path, signal Signal, free rwa.Usage) error {
	t := state.Topology()
	for segment := range segmentsOf(path) {
		// A segment is checked as if it were a lightpath, but takes no group where it is regenerated.
		asLightpath, assumed := withLikelyGroups(t, segment), free
		if len(segment) < len(path) {
			assumed.Groups = slices.Collect(asLightpath.GroupSlots(t))
		}
		if err := checkPath(state, asLightpath, Signal{}, assumed); err != nil {
			return err
		}
	}
	transceiver := signal.transceiverIn(t)
	lowMHz, highMHz := int64(math.Round(transceiver.LowTHz*1e6)), int64(math.Round(transceiver.HighTHz*1e6))
	for slot := range path.Slots(t) {
		if span := t.Grid().Span(slot.Channel, 1); transceiver.HighTHz != 0 && (span.LowMHz < lowMHz || span.HighMHz > highMHz) {
			return fmt.Errorf("its slot is outside the %v to %v THz of transceiver %q", transceiver.LowTHz, transceiver.HighTHz, transceiver.Name)
		}
	}
	req, result, err := answerOf(state, guarded(t, path, signal), signal)
	if err != nil {
		return err
	}
	req.Mode, req.AssumeFree = rwa.ModeRoute, free
	for i := range result.Path {
		result.Path[i].Channel, result.Path[i].ReverseChannel = rwa.NoChannel, rwa.NoChannel
	}
	return rwa.Check(state, &req, &result)
}

// segmentsOf yields each stretch of a path between regenerators, as a path of its own.
func segmentsOf(path rwa.Path) iter.Seq[rwa.Path] {
	return func(yield func(rwa.Path) bool) {
		start := 0
		for end := 1; end <= len(path); end++ {
			if end < len(path) && !path[end].Regenerated {
				continue
			}
			segment := slices.Clone(path[start:end])
			segment[0].Regenerated = segment[0].Regenerated && start == 0
			if !yield(segment) {
				return
			}
			start = end
		}
	}
}

// guarded returns a copy of a path, with slots that are wide enough for a signal and the grid's guard.
func guarded(t *topology.Topology, path rwa.Path, signal Signal) rwa.Path {
	path = slices.Clone(path)
	if mode, exists := signal.ModeIn(t); exists && t.Grid().Flexible() {
		for i := range path {
			path[i].Slices = max(path[i].Slices, t.Grid().SlicesFor(signal.ghz(mode)))
		}
	}
	return path
}

// Segments returns the leg's segments, with their figures in a state's topology; a margin is negative where
// that has taken it out of reach. It returns nil if the leg has no mode, or the topology lacks that or some of its route.
func (l *Leg) Segments(state *rwa.State) []rwa.Segment {
	if l.Signal == (Signal{}) {
		return nil
	}
	path, err := l.Route.Path(state.Topology())
	if err != nil {
		return nil
	}
	_, result, _ := answerOf(state, guarded(state.Topology(), path, l.Signal), l.Signal) // with an error it has no segments
	return result.Segments
}
