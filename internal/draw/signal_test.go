package draw

import (
	"bytes"
	"math"
	"strings"
	"testing"
)

func sawtooth() *SignalPlot {
	return &SignalPlot{
		Title: "A to <D>", XLabel: "Distance (km)",
		Nodes: []SignalNode{{Name: "A"}, {Name: "hidden", At: 499}, {Name: "C", At: 500, Regenerates: true}, {Name: "<D>", At: 900}},
		Segments: []SignalSegment{
			{Points: []SignalPoint{{At: 0, GSNRdB: math.Inf(1)}, {At: 499, GSNRdB: 24}, {At: 500, GSNRdB: 21}}, RequiredDB: 20, Note: "+1.00 dB"},
			{Points: []SignalPoint{{At: 900, GSNRdB: 100}, {At: 500, GSNRdB: 18}}, RequiredDB: 20, Note: "-2.00 dB", Fails: true},
		},
	}
}

func TestSignalPlot(t *testing.T) {
	var svg bytes.Buffer
	if err := sawtooth().Write(&svg, SVG); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{
		">A<": true, ">C<": true, ">&lt;D&gt;<": true, ">+1.00 dB<": true, ">-2.00 dB<": true, ">regenerator<": true,
		">hidden<": false, "NaN": false, "Inf": false,
	} {
		if strings.Contains(svg.String(), text) != want {
			t.Errorf("%q is in the plot: %t", text, !want)
		}
	}
	if y := sawtooth().axes().Y; y.Min != 15 || y.Max != 39 {
		t.Errorf("the axis is from %g to %g dB", y.Min, y.Max)
	}
}

func TestSignalPlotRefusesWhatItCannotDraw(t *testing.T) {
	for name, spoil := range map[string]func(*SignalPlot){
		"no nodes":      func(p *SignalPlot) { p.Nodes = nil },
		"no length":     func(p *SignalPlot) { p.Nodes[3].At = 0 },
		"no points":     func(p *SignalPlot) { p.Segments[1].Points = nil },
		"no noise":      func(p *SignalPlot) { p.Segments[0].Points = p.Segments[0].Points[:1] },
		"not a number":  func(p *SignalPlot) { p.Segments[0].Points[1].GSNRdB = math.NaN() },
		"off the route": func(p *SignalPlot) { p.Segments[0].Points[1].At = 901 },
		"no threshold":  func(p *SignalPlot) { p.Segments[0].RequiredDB = math.Inf(1) },
	} {
		p := sawtooth()
		spoil(p)
		var svg bytes.Buffer
		if err := p.Write(&svg, SVG); err == nil || svg.Len() > 0 {
			t.Errorf("%s: %v, with %d bytes written", name, err, svg.Len())
		}
	}
}
