package rwa

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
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
		needed = float64(c.result.Carriers) * max(mode.GHz, c.req.CarrierGHz)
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
