package refit

import (
	"cmp"
	"fmt"
	"math"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

const (
	sliceMHz  = 12_500
	rasterMHz = 6_250 // a slice starts at a multiple of this, as 193.1 THz is one
)

// makeFlexible gives a network slices of 12.5 GHz, at least so many. They cover its own fixed
// grid, or else its transceivers' ranges. What the spec says of a channel then holds for its slices.
func makeFlexible(spec *topology.Spec, least int) (warnings []string, err error) {
	fixed := cmp.Or(spec.Grid, wavelength.DefaultGrid())
	band := fixed.Span(0, 1)
	band.HighMHz = fixed.Span(fixed.Channels()-1, 1).HighMHz
	if spec.Grid != fixed {
		band = tuningBand(spec.Transceivers, band)
	}
	count := int(min((band.HighMHz-band.LowMHz)/sliceMHz, wavelength.MaxChannels))
	grid, err := wavelength.NewFlexGrid(wavelength.Flex{LowTHz: float64(band.LowMHz) / 1e6, Slices: max(count, least, 1)})
	if err != nil {
		return nil, fmt.Errorf("no grid covers the transceivers' range: %w", err)
	}
	spec.Grid = grid

	// The slices may straddle the channels' edges. One is taken if any of it is, and can be tuned to if all of it can.
	converted := false
	touched := func(channels wavelength.Set) (slices wavelength.Set) {
		for channel := range channels.All() {
			if channel >= fixed.Channels() {
				err = fmt.Errorf("channel %d is outside 0 to %d, the file's own grid", channel, fixed.Channels()-1)
			}
			slices, converted = slices.Union(grid.Touched(fixed.Span(channel, 1))), true
		}
		return slices
	}
	changeClosed(spec, touched)
	changeTuning(spec, func(channels wavelength.Set) wavelength.Set {
		var covered []int
		for slice := range touched(channels).All() {
			span := grid.Span(slice, 1)
			inBand := span.LowMHz >= fixed.Span(0, 1).LowMHz && span.HighMHz <= fixed.Span(fixed.Channels()-1, 1).HighMHz
			if inBand && fixed.Touched(span).Without(channels).Empty() {
				covered = append(covered, slice)
			}
		}
		return wavelength.Of(covered...)
	})
	each := int(fixed.SpacingGHz() / 12.5)
	for i := range spec.Nodes {
		if pool := spec.Nodes[i].Converters; pool != nil && pool.Range != nil {
			spec.Nodes[i].Converters, converted = &topology.Converters{Count: pool.Count, Range: new(each * *pool.Range)}, true
		}
	}
	if converted {
		warnings = append(warnings, fmt.Sprintf("the file counts channels of %g GHz, and each was taken as %d slices", fixed.SpacingGHz(), each))
	}
	return warnings, err
}

// tuningBand returns the span of the transceivers' ranges, from the first place in it where a
// slice can start. A transceiver without a range counts as the usual band, and so does none at all.
func tuningBand(transceivers []topology.Transceiver, usual wavelength.Span) wavelength.Span {
	band := usual
	for i, transceiver := range transceivers {
		own := usual
		if low, high := transceiver.LowTHz, transceiver.HighTHz; 100 <= low && low < high && high <= 1000 { // the model reports any other
			own = wavelength.Span{LowMHz: int64(math.Round(low * 1e6)), HighMHz: int64(math.Round(high * 1e6))}
		}
		if i == 0 {
			band = own
		}
		band.LowMHz, band.HighMHz = min(band.LowMHz, own.LowMHz), max(band.HighMHz, own.HighMHz)
	}
	band.LowMHz = (band.LowMHz + rasterMHz - 1) / rasterMHz * rasterMHz
	return band
}
