package rwa

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/topology"
)

// width checks that the hops have one width, which suits the grid and the request.
func (c checker) width() error {
	grid, width := c.topo.Grid(), c.result.Path[0].Slices
	ghz := float64(max(width, 1)) * grid.SpacingGHz()
	switch {
	case slices.ContainsFunc(c.result.Path, func(hop Hop) bool { return hop.Slices != width }):
		return errors.New("the slot changes its width on the way")
	case !grid.Flexible() && width != 0:
		return errors.New("a fixed grid has no slices")
	case grid.Flexible() && (width < 1 || width > grid.Channels()):
		return fmt.Errorf("a slot of %d slices is outside 1 to %d", width, grid.Channels())
	case grid.Flexible() && math.Mod(ghz, 12.5) != 0:
		return fmt.Errorf("a slot of %v GHz is not a multiple of 12.5 GHz", ghz)
	case c.req.Slices != 0 && width != c.req.Slices:
		return fmt.Errorf("the slot has %d slices, not %d", width, c.req.Slices)
	}

	needed, guard := c.req.GHz, grid.Flex().GuardGHz
	switch {
	case c.req.Transceiver != "" || c.req.TransceiverMode != "" || c.req.Gbps > 0 && len(c.topo.Transceivers()) > 0:
		mode, err := c.mode()
		if err != nil {
			return err
		}
		needed = float64(c.result.Carriers) * mode.GHz
	case c.result.TransceiverMode != "":
		return errors.New("the result has a mode, but the request chooses none")
	case c.req.Slices != 0:
		return nil
	case grid.Flexible():
		needed = cmp.Or(needed, DefaultGHz)
	}
	if needed+guard > ghz+1e-6 {
		return fmt.Errorf("a slot of %v GHz is too narrow for %v GHz and a guard of %v", ghz, needed, guard)
	}
	return nil
}

// mode returns the result's mode, if that carries the rate and reaches along the route.
func (c checker) mode() (mode topology.Mode, err error) {
	req, result := c.req, c.result
	for _, transceiver := range c.topo.Transceivers() {
		for _, m := range transceiver.Modes {
			if transceiver.Name == result.Transceiver && m.Name == result.TransceiverMode {
				mode = m
			}
		}
	}
	switch {
	case result.TransceiverMode == "":
		return mode, errors.New("it has no mode that carries the request so far, in a slot of this width")
	case mode.Name == "":
		return mode, fmt.Errorf("there is no mode %q of transceiver %q", result.TransceiverMode, result.Transceiver)
	case cmp.Or(req.Transceiver, result.Transceiver) != result.Transceiver, cmp.Or(req.TransceiverMode, mode.Name) != mode.Name:
		return mode, fmt.Errorf("mode %q of transceiver %q is not the one that was asked for", mode.Name, result.Transceiver)
	case result.Carriers < 1 || result.Carriers > 1 && !c.topo.Grid().Flexible():
		return mode, fmt.Errorf("%d carriers cannot share a channel", result.Carriers)
	case float64(result.Carriers)*mode.Gbps*(1+1e-8) < req.Gbps:
		return mode, fmt.Errorf("%d carriers of mode %q do not carry %v Gb/s", result.Carriers, mode.Name, req.Gbps)
	case mode.ReachKM == 0:
		return mode, nil
	}
	var km [2]float64 // there and back
	for _, hop := range result.Path {
		for way, fibre := range c.fibres(hop) {
			if !fibre.HasKM {
				return mode, fmt.Errorf("link %q has no length, so the reach cannot be checked", fibre.Name)
			}
			km[way] += fibre.KM
		}
	}
	if longer := max(km[0], km[1]); longer > mode.ReachKM+1e-6*float64(len(result.Path)) {
		return mode, fmt.Errorf("the route is %v km long, and mode %q reaches %v km", longer, mode.Name, mode.ReachKM)
	}
	return mode, nil
}

// centreProblem says why a slot on the grid may not stand where it does, or returns "".
func (c checker) centreProblem(hop Hop, first int, direction Direction) string {
	grid := c.topo.Grid()
	centre := (grid.MHz(first) + grid.MHz(first+hop.Width()-1)) / 2
	if step := grid.Flex().CentreGHz; step != 0 && (centre-193_100_000)%int64(step*1e3) != 0 {
		return fmt.Sprintf("is not centred on a multiple of %v GHz", step)
	}
	for _, rule := range c.req.Channels {
		allowed := slices.ContainsFunc(rule.Centres, func(r CentreRange) bool {
			return r.LowMHz <= centre && centre <= r.HighMHz && (r.Slices == 0 || r.Slices == hop.Width())
		})
		if len(rule.Centres) > 0 && applies(rule, hop, direction) && !allowed {
			return "is not centred where the request allows"
		}
	}
	return ""
}
