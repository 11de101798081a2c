package wavelength_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rwad/rwad/wavelength"
)

func Example() {
	grid := wavelength.DefaultGrid()
	free := grid.All().Without(wavelength.Range(0, 39))
	fmt.Println(free, grid.Label(free.Min()))
	// Output: 40-95 193.35 THz (n=5, 50 GHz)
}

func TestLabels(t *testing.T) {
	for _, c := range []struct {
		spacing, first float64
		channel        int
		want           wavelength.Label
	}{
		{100, 192, 11, 0x22000000}, {100, 192, 0, 0x2200fff5}, {50, 191.35, 40, 0x24000005},
		{25, 193.075, 0, 0x2600ffff}, {12.5, 193.1125, 2, 0x28000003},
	} {
		grid, err := wavelength.NewGrid(c.spacing, c.first, 80)
		if err != nil {
			t.Fatal(err)
		}
		mhz, _ := c.want.MHz()
		byLabel, _ := grid.Channel(c.want | 7<<16)
		byFrequency, _ := grid.ChannelAt(mhz)
		if grid.Label(c.channel) != c.want || byLabel != c.channel || byFrequency != c.channel {
			t.Errorf("%v, channel %d: label %v reads back as %d and %d", grid, c.channel, grid.Label(c.channel), byLabel, byFrequency)
		}
	}
	for _, foreign := range []wavelength.Label{0x22000000, 0x4200fff9, 0x2400ffdc, 0x2400003d, 0} {
		if c, ok := wavelength.DefaultGrid().Channel(foreign); ok {
			t.Errorf("%v is taken for channel %d", foreign, c)
		}
	}
}

func TestBadGrids(t *testing.T) {
	for _, c := range []struct {
		spacing, first float64
		channels       int
		want           string
	}{
		{0, 193.1, 8, "spacing"}, {75, 193.1, 8, "75 GHz"}, {50, 193.1, 0, "0 channels"}, {50, 193.1, 4097, "4097"},
		{100, 191.35, 8, "nearest"}, {50, math.NaN(), 8, "NaN"},
	} {
		if _, err := wavelength.NewGrid(c.spacing, c.first, c.channels); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestSetsAgreeWithSlices(t *testing.T) {
	channels := rapid.SliceOf(rapid.IntRange(0, 200))
	rapid.Check(t, func(t *rapid.T) {
		a, b := channels.Draw(t, "a"), channels.Draw(t, "b")
		x, y := wavelength.Of(a...), wavelength.Of(b...)
		for c := -1; c <= 201; c++ {
			inA, inB := slices.Contains(a, c), slices.Contains(b, c)
			if x.Union(y).Has(c) != (inA || inB) || x.Intersect(y).Has(c) != (inA && inB) || x.Without(y).Has(c) != (inA && !inB) {
				t.Fatalf("channel %d", c)
			}
		}
		want := slices.Compact(slices.Sorted(slices.Values(a)))
		if got := slices.Collect(x.All()); !slices.Equal(got, want) || x.Len() != len(want) || x.Empty() != (len(a) == 0) {
			t.Fatalf("got %v, want %v", got, want)
		}
		if len(a) > 0 && (x.Min() != slices.Min(a) || x.Max() != slices.Max(a)) {
			t.Fatalf("min %d, max %d", x.Min(), x.Max())
		}
	})
}

func FuzzParseSet(f *testing.F) {
	for _, seed := range []string{"", "0-3, 7", "3-1", "-1", "4096", "1,,2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		set, err := wavelength.ParseSet(text)
		if err != nil {
			return
		}
		if again, err := wavelength.ParseSet(set.String()); err != nil || !again.Equal(set) {
			t.Errorf("%q prints as %q, which reads as %q, %v", text, set, again, err)
		}
	})
}
