package study

import (
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/draw"
	"github.com/rwad/rwad/rwa/simulate"
)

func TestOneLoadIsPlottedAgainstCounts(t *testing.T) {
	var a Answer
	a.Parameters.Loads, a.Parameters.Wavelengths = []float64{60}, []int{4, 5}
	for _, channels := range a.Parameters.Wavelengths {
		var r Result
		r.Point = simulate.Point{Algorithm: "first-fit", Channels: channels}
		r.Load, r.Blocked, r.Blocking = 60, 1, 0.1
		a.Results = append(a.Results, r)
	}
	format, _ := draw.FormatOf("plot.svg")
	image, err := a.Plot(format)
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]int{"Number of channels": 1, "at 60 Erlang": 1, ">first-fit<": 1, ">4<": 1, ">5<": 1, ">4.2<": 0, "Offered load": 0} {
		if got := strings.Count(string(image), text); got != want {
			t.Errorf("%q stands %d times, want %d", text, got, want)
		}
	}
}
