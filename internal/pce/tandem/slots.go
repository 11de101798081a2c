package tandem

import (
	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// restrictSlots holds the assigner to the usable slots of a route's hop i, whose link ends the ERO so far.
// A wavelength restriction cannot name slots. So the XRO bans the spectrum around them, which takes
// few labels, and where that would leave other slots open the ERO lists them one by one.
func restrictSlots(t *topology.Topology, route rwa.Result, i int, explicit *pcep.ERO, xro *pcep.XRO) {
	hop, grid := route.Path[i], t.Grid()
	if keepsSlot := i > 0 && t.Node(t.Link(hop.Link).From).Converters == 0; keepsSlot {
		return
	}
	var banned []pcep.Subobject
	for direction, starts := range [...]wavelength.Set{route.Usable[i].Channels, route.Usable[i].ReverseChannels} {
		upstream := direction == 1
		if upstream && hop.ReverseChannel == rwa.NoChannel {
			break
		}
		if labels, exact := spectrumAround(grid, starts, hop.Slices, upstream); exact {
			banned = append(banned, labels...)
			continue
		}
		for first := range starts.All() {
			explicit.Subobjects = append(explicit.Subobjects, ero.SlotFilter(grid, first, hop.Slices, upstream))
		}
	}
	if len(banned) > 0 {
		named, _ := ero.NameLink(t, hop.Link)
		xro.Subobjects = append(append(xro.Subobjects, named), banned...)
	}
}

// spectrumAround returns labels for all the slices outside the slots of a width that begin at some starts.
// It reports false if banning those would not leave exactly these slots.
func spectrumAround(grid wavelength.Grid, starts wavelength.Set, width int, upstream bool) (labels []pcep.Subobject, exact bool) {
	var covered wavelength.Set
	for first, count := range ero.Runs(starts) {
		covered = covered.Union(wavelength.Range(first, first+count+width-2))
	}
	open := 0
	for first, length := range ero.Runs(covered) {
		for start := first; start+width <= first+length; start++ {
			if grid.Centred(start, width) {
				open++
			}
		}
	}
	for first, length := range ero.Runs(grid.All().Without(covered)) {
		// A label is a multiple of 12.5 GHz wide, so an odd number of finer slices takes two that overlap.
		switch odd := length%2 == 1 && grid.SpacingGHz() < 12.5; {
		case !odd:
			labels = append(labels, ero.SlotFilter(grid, first, length, upstream))
		case length == 1:
			return nil, false
		default:
			labels = append(labels, ero.SlotFilter(grid, first, length-1, upstream), ero.SlotFilter(grid, first+1, length-1, upstream))
		}
	}
	return labels, open == starts.Len()
}
