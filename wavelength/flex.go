package wavelength

import (
	"cmp"
	"fmt"
	"math"
)

// The steps of the flexible grid (ITU-T G.694.1 §7).
const (
	centreStepMHz = 6_250
	widthStepMHz  = 12_500
)

// Flex describes a flexible grid. A zero field takes its default, and the
// defaults cover the same 4.8 THz as [DefaultGrid].
type Flex struct {
	SliceGHz float64 // 12.5, the default, or 6.25
	LowTHz   float64 // the lower edge of slice 0: 193.1 plus a multiple of 0.00625. The default is 191.325
	Slices   int
	// GuardGHz is added to what a signal needs, before that is rounded up to a slot.
	GuardGHz float64
	// CentreGHz is the step from 193.1 THz at which a slot may be centred: a multiple of 6.25, the default.
	CentreGHz float64
}

// NewFlexGrid returns a flexible grid, whose channels are its slices. An error
// names the field as a topology file does.
func NewFlexGrid(f Flex) (Grid, error) {
	f.SliceGHz, f.LowTHz, f.CentreGHz = cmp.Or(f.SliceGHz, 12.5), cmp.Or(f.LowTHz, 191.325), cmp.Or(f.CentreGHz, 6.25)
	if f.SliceGHz != 12.5 && f.SliceGHz != 6.25 {
		return Grid{}, fmt.Errorf("slice_ghz: %g is not 12.5 or 6.25", f.SliceGHz)
	}
	f.Slices = cmp.Or(f.Slices, int(4800/f.SliceGHz))
	low := (f.LowTHz*1e6 - anchorMHz) / centreStepMHz
	switch {
	case f.Slices < 1 || f.Slices > MaxChannels:
		return Grid{}, fmt.Errorf("slices: %d is outside 1 to %d", f.Slices, MaxChannels)
	case !(f.LowTHz >= 100 && f.LowTHz <= 300):
		return Grid{}, fmt.Errorf("low_thz: %g is outside 100 to 300", f.LowTHz)
	case math.Abs(low-math.Round(low)) > 1e-5:
		return Grid{}, fmt.Errorf("low_thz: %g is not 193.1 plus a multiple of 0.00625; the nearest is %g",
			f.LowTHz, (anchorMHz+math.Round(low)*centreStepMHz)/1e6)
	case !(f.GuardGHz >= 0 && f.GuardGHz <= 1000):
		return Grid{}, fmt.Errorf("guard_ghz: %g is outside 0 to 1000", f.GuardGHz)
	case !(f.CentreGHz > 0 && f.CentreGHz <= 1000) || math.Mod(f.CentreGHz, 6.25) != 0:
		return Grid{}, fmt.Errorf("centre_ghz: %g is not a multiple of 6.25, up to 1000", f.CentreGHz)
	}
	return Grid{
		first: int16(math.Round(low)), channels: f.Slices,
		sliceMHz: int32(f.SliceGHz * 1e3), guardMHz: int32(wholeMHz(f.GuardGHz)), centreMHz: int32(f.CentreGHz * 1e3),
	}, nil
}

// wholeMHz rounds up, but not for the error of a float. It stops far beyond any band.
func wholeMHz(ghz float64) int64 { return int64(math.Ceil(min(ghz, 1e6)*1e3 - 1e-6)) }

// Flexible reports whether the grid's channels are slices, of which a signal takes several.
func (g Grid) Flexible() bool { return g.sliceMHz != 0 }

// Flex returns what makes this grid, or the zero Flex if it is fixed.
func (g Grid) Flex() Flex {
	if !g.Flexible() {
		return Flex{}
	}
	return Flex{
		SliceGHz: g.SpacingGHz(), LowTHz: float64(g.lowMHz()) / 1e6, Slices: g.channels,
		GuardGHz: float64(g.guardMHz) / 1e3, CentreGHz: float64(g.centreMHz) / 1e3,
	}
}

// SlicesFor returns the width of the slot for a signal of so many GHz: with the guard,
// and rounded up to a multiple of 12.5 GHz. It may be more than the grid has. On a
// fixed grid it is 1 if the signal fits a channel, and otherwise 0.
func (g Grid) SlicesFor(ghz float64) int {
	mhz := max(wholeMHz(ghz), 1)
	switch steps := int((mhz + int64(g.guardMHz) + widthStepMHz - 1) / widthStepMHz); {
	case g.sliceMHz == widthStepMHz:
		return steps
	case g.Flexible():
		return 2 * steps
	case mhz <= g.spacingMHz():
		return 1
	}
	return 0
}

// Centred reports whether equipment can centre the slot of so many slices from a first one.
// On a fixed grid it always can.
func (g Grid) Centred(first, slices int) bool {
	return !g.Flexible() || (g.Span(first, slices).CentreMHz()-anchorMHz)%int64(g.centreMHz) == 0
}
