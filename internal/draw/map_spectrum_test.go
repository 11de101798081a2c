package draw

import (
	"bytes"
	"image/color"
	"image/png"
	"slices"
	"testing"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func TestSpectrumTellsNeighboursApart(t *testing.T) {
	n := network(t, "{grid: {slice_ghz: 12.5, slices: 20}, nodes: [{name: A}, {name: B}], links: [{from: A, to: B, one_way: true}]}")
	spectrum := &Spectrum{Grid: n.Grid(), Fibres: []Fibre{{
		Lit: []Slot{{First: 4, Slices: 3}, {First: 0, Slices: 4}, {First: 9, Slices: 1}}, Occupied: wavelength.Of(0, 1, 2, 3, 12),
	}}}
	if use := spectrum.Use(); use[0] != 9.0/20 {
		t.Errorf("the use is %v", use)
	}
	var file bytes.Buffer
	if _, err := (&Map{Topology: n, Spectrum: spectrum}).Write(&file, PNG); err != nil {
		t.Fatal(err)
	}
	image, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	size := image.Bounds().Size()
	y := size.Y - (mapMargin+axisHeight+chartRow/2)*size.X/chartWidth
	var got []color.RGBA
	for x := range size.X {
		c := color.RGBAModel.Convert(image.At(x, y)).(color.RGBA)
		if slices.Contains([]color.RGBA{slotColours[0], slotColours[1], gapColour, markedColour}, c) {
			got = append(got, c)
		}
	}
	want := []color.RGBA{slotColours[0], slotColours[1], gapColour, slotColours[0], gapColour, markedColour, gapColour}
	if got := slices.Compact(got); !slices.Equal(got, want) {
		t.Errorf("the fibre is %v, want %v", got, want)
	}
}

func TestSpectrumOfALargeNetworkKeepsTheRouteAndTheFullest(t *testing.T) {
	n := network(t, "ring:200")
	spectrum := &Spectrum{Grid: n.Grid(), Fibres: make([]Fibre, len(n.Links()))}
	spectrum.Fibres[399].Occupied = wavelength.Of(1)
	rows := newChart(&Map{Topology: n, Spectrum: spectrum, Route: []Hop{{Link: 300}}}).rows
	if len(rows) != maxSpectrumRows || !slices.Equal(rows[:3], []topology.LinkID{300, 399, 0}) {
		t.Errorf("got %v", rows)
	}
}
