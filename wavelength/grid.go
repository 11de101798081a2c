// Package wavelength describes the spectrum of a fibre: the fixed and flexible DWDM
// grids of ITU-T G.694.1, sets of channels, and the labels of RFC 6205 and RFC 7699.
//
// A channel is an int, numbered from 0 in rising frequency on its [Grid]. The channels
// of a flexible grid are its narrow slices, and a signal takes a slot: several of them
// side by side. CWDM is not covered.
package wavelength

import (
	"fmt"
	"math"
	"slices"
)

// MaxChannels is the most channels that a grid may have.
const MaxChannels = 4096

// anchorMHz is the frequency that every G.694.1 grid contains.
const anchorMHz = 193_100_000

// spacingsMHz is indexed by the channel spacing code of RFC 6205 §3.2.
var spacingsMHz = [...]int64{1: 100_000, 2: 50_000, 3: 25_000, 4: 12_500}

// A Grid is a run of evenly spaced channels. Grids compare with ==. The zero
// Grid has no channels.
type Grid struct {
	spacing  uint8 // index into spacingsMHz; 0 on a flexible grid
	first    int16 // the n of channel 0; on a flexible grid, of its lower edge
	channels int

	sliceMHz, guardMHz, centreMHz int32 // 0 on a fixed grid
}

// DefaultGrid returns the extended C band: 96 channels, 50 GHz apart, from 191.35 THz.
func DefaultGrid() Grid { return Grid{spacing: 2, first: -35, channels: 96} }

// NewGrid returns a fixed grid whose channel 0 is at firstTHz, which must be a whole
// number of spacings from 193.1 THz. The spacing is 100, 50, 25 or 12.5 GHz.
func NewGrid(spacingGHz, firstTHz float64, channels int) (Grid, error) {
	code := slices.IndexFunc(spacingsMHz[1:], func(mhz int64) bool { return float64(mhz) == spacingGHz*1e3 }) + 1
	if code == 0 {
		return Grid{}, fmt.Errorf("a spacing of %g GHz is not 100, 50, 25 or 12.5", spacingGHz)
	}
	if channels < 1 || channels > MaxChannels {
		return Grid{}, fmt.Errorf("%d channels is outside 1 to %d", channels, MaxChannels)
	}
	if !(firstTHz >= 100 && firstTHz <= 300) {
		return Grid{}, fmt.Errorf("a first channel at %g THz is outside 100 to 300", firstTHz)
	}
	steps := (firstTHz*1e6 - anchorMHz) / float64(spacingsMHz[code])
	g := Grid{spacing: uint8(code), first: int16(math.Round(steps)), channels: channels}
	if math.Abs(steps-math.Round(steps)) > 1e-5 {
		return Grid{}, fmt.Errorf("%g THz is not on the %g GHz grid; the nearest channel is at %g THz", firstTHz, spacingGHz, g.THz(0))
	}
	return g, nil
}

// WithChannels returns the same grid with another number of channels, or of slices.
func (g Grid) WithChannels(channels int) (Grid, error) {
	if channels < 1 || channels > MaxChannels {
		return Grid{}, fmt.Errorf("%d channels is outside 1 to %d", channels, MaxChannels)
	}
	g.channels = channels
	return g, nil
}

// Channels returns the number of channels, or of slices.
func (g Grid) Channels() int { return g.channels }

// SpacingGHz returns the distance between neighbouring channels, or the width of a slice.
func (g Grid) SpacingGHz() float64 { return float64(g.spacingMHz()) / 1e3 }

func (g Grid) spacingMHz() int64 { return spacingsMHz[g.spacing] + int64(g.sliceMHz) }

// lowMHz returns the lower edge of channel 0.
func (g Grid) lowMHz() int64 {
	if g.Flexible() {
		return anchorMHz + int64(g.first)*centreStepMHz
	}
	return anchorMHz + int64(g.first)*g.spacingMHz() - g.spacingMHz()/2
}

// MHz returns a channel's centre frequency, exactly. For that of a slot, see [Grid.Span].
func (g Grid) MHz(channel int) int64 {
	return g.lowMHz() + int64(channel)*g.spacingMHz() + g.spacingMHz()/2
}

// THz returns a channel's centre frequency.
func (g Grid) THz(channel int) float64 { return float64(g.MHz(channel)) / 1e6 }

// ChannelAt returns the channel centred on a frequency, if the grid has one.
func (g Grid) ChannelAt(mhz int64) (channel int, ok bool) {
	if g.channels == 0 || mhz < g.MHz(0) || mhz > g.MHz(g.channels-1) {
		return 0, false
	}
	offset, spacing := mhz-g.MHz(0), g.spacingMHz()
	if offset%spacing != 0 {
		return 0, false
	}
	return int(offset / spacing), true
}

// All returns the set of every channel.
func (g Grid) All() Set { return Range(0, g.channels-1) }

// String describes the grid for people.
func (g Grid) String() string {
	if g.Flexible() {
		return fmt.Sprintf("%d slices of %g GHz, from %v THz", g.channels, g.SpacingGHz(), g.Flex().LowTHz)
	}
	return fmt.Sprintf("%d channels, %g GHz apart, from %g THz", g.channels, g.SpacingGHz(), g.THz(0))
}
