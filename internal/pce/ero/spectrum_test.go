package ero

import (
	"slices"
	"testing"

	"github.com/rwad/rwad/pcep"
)

func TestLabelsOfOtherGridsOverlapChannels(t *testing.T) {
	grid := network(t).Grid() // four channels of 50 GHz, from 193.1 THz
	for _, c := range []struct {
		name  string
		ctype uint8
		label pcep.Label
		rest  []byte
		want  []int
	}{
		{"flexi, just one channel", 2, 0x6a000008, []byte{0, 4, 0, 0}, []int{1}},
		{"flexi, a little wider", 2, 0x6a000008, []byte{0, 5, 0, 0}, []int{0, 1, 2}},
		{"flexi, across an edge", 2, 0x6a000004, []byte{0, 1, 0, 0}, []int{0, 1}},
		{"flexi, up to the band", 2, 0x6a00fff8, []byte{0, 4, 0, 0}, nil},
		{"flexi, from the band's end", 2, 0x6a000020, []byte{0, 4, 0, 0}, nil},
		{"flexi, the widest", 2, 0x6a008000, []byte{255, 255, 0, 0}, []int{0, 1, 2, 3}},
		{"flexi, no width", 2, 0x6a000010, nil, []int{2}},
		{"flexi, compound", 2, 0x6a000000, []byte{0, 4, 0, 0, 0x6a, 0, 0, 8, 0, 4, 0, 0}, []int{0, 1}},
		{"two DWDM labels", 2, 0x24000000, []byte{0x24, 0, 0, 3}, []int{0, 3}},
		{"waveband", wavebandLabel, 0x24000000, []byte{0x24, 0, 0, 3, 0x24, 0, 0, 1}, []int{1, 2, 3}},
		{"CWDM at 1551 nm", 2, 0x42000004, nil, []int{0, 1, 2, 3}},
		{"CWDM at 1531 nm", 2, 0x42000003, nil, nil},
		{"CWDM at no wavelength", 2, 0x42008000, nil, nil},
		{"no grid", 2, 17, nil, nil},
	} {
		got := slices.Collect(overlapped(grid, &pcep.Subobject{CType: c.ctype, Label: c.label, Raw: c.rest}).All())
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: channels %v, want %v", c.name, got, c.want)
		}
	}
}
