package native

import (
	"slices"
	"strings"

	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/wavelength"
)

var (
	fixedKeys    = []string{"spacing_ghz", "first_thz", "channels"}
	flexibleKeys = []string{"slice_ghz", "low_thz", "slices", "guard_ghz", "centre_ghz"}
)

// readGrid returns the zero Grid if the file describes none.
func readGrid(f draft.Field) wavelength.Grid {
	if !f.Only(slices.Concat(fixedKeys, flexibleKeys, []string{"rate_gbps"})...) {
		return wavelength.Grid{}
	}
	given := func(key string) bool { return f.Get(key).Given() }
	fixed, flexible := slices.IndexFunc(fixedKeys, given), slices.IndexFunc(flexibleKeys, given)
	switch {
	case flexible < 0:
		return readFixedGrid(f)
	case fixed >= 0:
		f.Get(fixedKeys[fixed]).Refuse("it is for a fixed grid, and %s for a flexible one", flexibleKeys[flexible])
	case flexible > 0:
		f.Get(flexibleKeys[flexible]).Refuse("it is for a flexible grid, which needs slice_ghz: 12.5 or 6.25")
	}
	return readFlexibleGrid(f)
}

func readFlexibleGrid(f draft.Field) wavelength.Grid {
	// A zero would be taken for the default.
	positive := func(key string) float64 {
		value := f.Get(key).Number()
		if value != nil && *value == 0 {
			f.Get(key).Refuse("it must be above 0")
		}
		return draft.ValueOr(value, 0)
	}
	grid, err := wavelength.NewFlexGrid(wavelength.Flex{
		SliceGHz: positive("slice_ghz"), LowTHz: positive("low_thz"), CentreGHz: positive("centre_ghz"),
		Slices:   draft.ValueOr(f.Get("slices").Count(1, wavelength.MaxChannels), 0),
		GuardGHz: draft.ValueOr(f.Get("guard_ghz").Number(), 0),
	})
	if err != nil {
		key, problem, _ := strings.Cut(err.Error(), ": ")
		f.Get(key).Refuse("%s", problem)
	}
	if count := f.Value.Get("slices"); err != nil || count != nil && count.Refused {
		grid, _ = wavelength.NewFlexGrid(wavelength.Flex{Slices: wavelength.MaxChannels}) // so that no slice is blamed for it
	}
	return grid
}

func readFixedGrid(f draft.Field) wavelength.Grid {
	standard := wavelength.DefaultGrid()
	spacing, first := draft.ValueOr(f.Get("spacing_ghz").Number(), standard.SpacingGHz()), standard.THz(0)
	if spacing == 100 {
		first = 191.4 // the usual start lies between two channels of this grid
	}
	first = draft.ValueOr(f.Get("first_thz").Number(), first)
	channels := draft.ValueOr(f.Get("channels").Count(1, wavelength.MaxChannels), standard.Channels())
	if given := f.Value.Get("channels"); given != nil && given.Refused {
		channels = wavelength.MaxChannels // so that no channel is blamed for it
	}
	grid, err := wavelength.NewGrid(spacing, first, channels)
	if err != nil {
		f.Refuse("%v", err)
		grid, _ = wavelength.NewGrid(standard.SpacingGHz(), standard.THz(0), channels)
	}
	return grid
}
