package wavelength_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/rwad/rwad/wavelength"
)

func ExampleNewFlexGrid() {
	grid, _ := wavelength.NewFlexGrid(wavelength.Flex{GuardGHz: 5})
	slot := grid.Span(0, grid.SlicesFor(32))
	label, _ := slot.FlexLabel()
	fmt.Println(label)
	// Output: 191.34375 THz (n=-281, m=3, 37.5 GHz)
}

func TestFlexLabels(t *testing.T) {
	grid, _ := wavelength.NewFlexGrid(wavelength.Flex{})
	for want, slot := range map[wavelength.FlexLabel][2]int{
		0x6a00fee8_00040000: {0, 4}, 0x6a0001e1_00030000: {381, 3}, 0x6a000000_00020000: {141, 2},
		0x6a00fff8_00040000: {136, 4}, // RFC 7699, appendix A
	} {
		label, ok := grid.Span(slot[0], slot[1]).FlexLabel()
		span, _ := (want | 0x1ff<<48 | 0xffff).Span() // the identifier and the reserved bits do not count
		if first, slices, found := grid.Locate(span); !ok || label != want || !found || slot != [2]int{first, slices} {
			t.Errorf("%v: %016x, and back %d slices from %d", slot, uint64(label), slices, first)
		}
	}
	for _, label := range []wavelength.FlexLabel{0x6a000000_00000000, 0x24000000_00040000} {
		if span, ok := label.Span(); ok {
			t.Errorf("%016x is read as %v", uint64(label), span)
		}
	}
	fine, _ := wavelength.NewFlexGrid(wavelength.Flex{SliceGHz: 6.25})
	if label, ok := fine.Span(0, 3).FlexLabel(); ok {
		t.Errorf("18.75 GHz has the label %v", label)
	}
}

func TestSpansAcrossGrids(t *testing.T) {
	fixed := wavelength.DefaultGrid()
	flexible, _ := wavelength.NewFlexGrid(wavelength.Flex{})
	if first, slices, ok := flexible.Locate(fixed.Span(95, 0)); !ok || first != 380 || slices != 4 {
		t.Errorf("channel 95 is %d slices from %d", slices, first)
	}
	if channel, slices, ok := fixed.Locate(flexible.Span(8, 4)); !ok || channel != 2 || slices != 0 {
		t.Errorf("slices 8 to 11 are channel %d, %d wide", channel, slices)
	}
	for span, want := range map[wavelength.Span]string{
		flexible.Span(7, 4): "1-2", flexible.Span(8, 8): "2-3", flexible.Span(-4, 4): "", flexible.Span(382, 4): "95",
		{}: "", {math.MinInt64, math.MaxInt64}: "0-95",
	} {
		if _, _, ok := fixed.Locate(span); ok || fixed.Touched(span).String() != want {
			t.Errorf("%v: located %v, touching %v; want %s", span, ok, fixed.Touched(span), want)
		}
	}
	if again, _ := wavelength.NewFlexGrid(flexible.Flex()); again != flexible {
		t.Errorf("%v comes back as %v", flexible, again)
	}
}

func TestBadFlexGridsNameTheirKey(t *testing.T) {
	for want, flex := range map[string]wavelength.Flex{
		"slice_ghz: 10": {SliceGHz: 10}, "low_thz: 191.33": {LowTHz: 191.33}, "low_thz: NaN": {LowTHz: math.NaN()},
		"slices: 4097": {Slices: 4097}, "guard_ghz: -1": {GuardGHz: -1}, "centre_ghz: 10": {CentreGHz: 10},
	} {
		if _, err := wavelength.NewFlexGrid(flex); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
