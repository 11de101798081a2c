package controller

import (
	"cmp"
	"slices"

	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/wavelength"
)

// Slices are counted from AnchorMHz, in steps of SliceMHz (ITU-T G.694.1).
const (
	AnchorMHz = 193_100_000
	SliceMHz  = 6_250
)

// SetFlexibleGrid gives the draft the C band in slices of 6.25 GHz, widened to hold the bands.
// It reports whether a grid can be so wide.
func SetFlexibleGrid(d *draft.Draft, bands []wavelength.Span) bool {
	whole := wavelength.Span{LowMHz: 191_325_000, HighMHz: 196_125_000}
	for _, band := range bands {
		whole.LowMHz, whole.HighMHz = min(whole.LowMHz, band.LowMHz), max(whole.HighMHz, band.HighMHz)
	}
	low, high := whole.LowMHz/SliceMHz, (whole.HighMHz+SliceMHz-1)/SliceMHz // the anchor is a multiple too
	count := int(min(high-low, 1<<30))
	grid, err := wavelength.NewFlexGrid(wavelength.Flex{SliceGHz: SliceMHz / 1e3, LowTHz: float64(low*SliceMHz) / 1e6, Slices: count})
	if err != nil {
		d.GiveUp(0, "no grid holds the links' spectrum, from %g to %g THz: %v", float64(whole.LowMHz)/1e6, float64(whole.HighMHz)/1e6, err)
	}
	d.Spec.Grid = grid
	return err == nil
}

// Outside returns the slices of a flexible grid that are not wholly within the bands, which may meet or overlap.
func Outside(grid wavelength.Grid, bands []wavelength.Span) wavelength.Set {
	whole := grid.Span(0, grid.Channels())
	var gaps []wavelength.Span
	reached := whole.LowMHz
	for _, band := range slices.SortedFunc(slices.Values(bands), func(a, b wavelength.Span) int { return cmp.Compare(a.LowMHz, b.LowMHz) }) {
		gaps = append(gaps, wavelength.Span{LowMHz: reached, HighMHz: band.LowMHz})
		reached = max(reached, band.HighMHz)
	}
	return Touched(grid, append(gaps, wavelength.Span{LowMHz: reached, HighMHz: whole.HighMHz}))
}

// Touched returns the channels or slices of which any part is in one of the bands.
func Touched(grid wavelength.Grid, bands []wavelength.Span) (touched wavelength.Set) {
	for _, band := range bands {
		if band.LowMHz < band.HighMHz {
			touched = touched.Union(grid.Touched(band))
		}
	}
	return touched
}
