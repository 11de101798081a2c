// Package refit gives a network another grid, other equipment or other regenerators than its file has.
package refit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// Changes says what to replace. A zero field replaces nothing.
type Changes struct {
	Channels     int // of a fixed grid
	Slices       int // of a flexible one, which a fixed grid becomes
	CentreGHz    float64
	Equipment    *Equipment // which also makes a network that has no grid flexible
	Regenerators *Pools
}

// Equipment is what topofile.Equipment is in public. Its fields are replaced together.
type Equipment struct {
	Transceivers []topology.Transceiver
	MarginDB     float64
	Library      optics.Sealed[optics.Library]
}

// Apply changes a spec in place, and returns what that assumed or dropped.
func (c Changes) Apply(spec *topology.Spec) (warnings []string, err error) {
	hasGrid := spec.Grid != wavelength.Grid{}
	wantsSlices := c.Slices != 0 || c.Equipment != nil && !hasGrid && c.Channels == 0
	if e := c.Equipment; e != nil {
		spec.Transceivers, spec.MarginDB, spec.Library = e.Transceivers, e.MarginDB, e.Library
	}
	if c.Regenerators != nil {
		if err := c.Regenerators.apply(spec.Nodes); err != nil {
			return nil, fmt.Errorf("regenerators: %w", err)
		}
	}
	switch {
	case c.Channels != 0 && c.Slices != 0:
		return nil, errors.New("give a number of wavelengths or of slices, not both")
	case c.Channels != 0 && spec.Grid.Flexible():
		return nil, errors.New("the grid is flexible, so give a number of slices, not of wavelengths")
	case c.Slices < 0 || c.Slices > wavelength.MaxChannels:
		return nil, fmt.Errorf("%d slices is outside 1 to %d", c.Slices, wavelength.MaxChannels)
	case wantsSlices && !spec.Grid.Flexible():
		warnings, err = makeFlexible(spec, c.Slices)
	}
	if count := c.Channels + c.Slices; err == nil && count != 0 {
		var dropped []string
		dropped, err = resize(spec, count)
		warnings = append(warnings, dropped...)
	}
	if err != nil || c.CentreGHz == 0 {
		return warnings, err
	}
	if !spec.Grid.Flexible() {
		return nil, errors.New("centre_ghz: only a flexible grid has a choice of centres")
	}
	flex := spec.Grid.Flex()
	flex.CentreGHz = c.CentreGHz
	spec.Grid, err = wavelength.NewFlexGrid(flex)
	return warnings, err
}

// resize changes the count of channels, and forgets what the spec says of those
// that go. A channel that the spec's own grid lacks stays, to be reported.
func resize(spec *topology.Spec, count int) (warnings []string, err error) {
	own := cmp.Or(spec.Grid, wavelength.DefaultGrid())
	spec.Grid, err = own.WithChannels(count)
	gone, dropped := wavelength.Range(count, own.Channels()-1), false
	forget := func(set wavelength.Set) wavelength.Set {
		if set.Max() < count {
			return set
		}
		dropped = true
		return set.Without(gone)
	}
	changeTuning(spec, forget)
	changeClosed(spec, forget)
	if dropped {
		unit := map[bool]string{false: "channels", true: "slices"}[own.Flexible()]
		warnings = append(warnings, fmt.Sprintf("only %d %s are used, so what the file says of %[2]s %s was dropped", count, unit, gone))
	}
	return warnings, err
}

func changeTuning(spec *topology.Spec, change func(wavelength.Set) wavelength.Set) {
	for i := range spec.Nodes {
		if node := &spec.Nodes[i]; node.Tuning != nil {
			node.Tuning = new(change(*node.Tuning))
		}
	}
}

// changeClosed changes the sets of channels that links and add/drop groups cannot use.
func changeClosed(spec *topology.Spec, change func(wavelength.Set) wavelength.Set) {
	for i := range spec.Nodes {
		groups := slices.Clone(spec.Nodes[i].AddDrop) // a topology may share them
		for j := range groups {
			groups[j].Occupied = change(groups[j].Occupied)
		}
		spec.Nodes[i].AddDrop = groups
	}
	for i := range spec.Links {
		link := &spec.Links[i]
		link.Barred, link.Occupied, link.OccupiedReverse = change(link.Barred), change(link.Occupied), change(link.OccupiedReverse)
	}
}
