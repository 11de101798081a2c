package study

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/draw"
	"github.com/rwad/rwad/rwa/simulate"
)

// CheckPlot tells beforehand whether the answer can be drawn.
func (p *Parameters) CheckPlot() error {
	if p.FirstBlock || p.TargetBlocking != 0 {
		return errors.New("a plot shows blocking against load, so it needs --load or --replay")
	}
	curves := 0
	for _, algorithm := range p.Algorithms {
		curves++
		if triesK(algorithm) {
			curves += len(p.K) - 1
		}
	}
	curves *= len(p.Converters)
	if counts, _ := p.channels(); !p.plotsAgainstCounts() {
		curves *= len(counts)
	}
	if curves > draw.MaxSeries {
		return fmt.Errorf("the study has %d curves, and a plot at most %d", curves, draw.MaxSeries)
	}
	return nil
}

// plotsAgainstCounts reports whether the study has one load, and several counts of channels or slices.
func (p *Parameters) plotsAgainstCounts() bool {
	counts, _ := p.channels()
	return len(counts) > 1 && len(p.Loads) <= 1
}

// Label names the curve that a point is on, by its algorithm and whatever else the study sweeps.
func (p *Parameters) Label(point simulate.Point) string { return p.label(point, true) }

func (p *Parameters) label(point simulate.Point, withCount bool) string {
	parts := []string{point.Algorithm}
	if len(p.K) > 1 && point.K > 0 {
		parts = append(parts, fmt.Sprintf("k=%d", point.K))
	}
	if counts, word := p.channels(); withCount && len(counts) > 1 {
		parts = append(parts, fmt.Sprintf("%d %s", point.Channels, word))
	}
	if len(p.Converters) > 1 {
		parts = append(parts, map[simulate.Conversion]string{
			simulate.AsBuilt: "converters as built", simulate.NoConversion: "no converters", simulate.FullConversion: "full conversion",
		}[point.Conversion])
	}
	return strings.Join(parts, ", ")
}

// Title names the network, and what all points have in common.
func (a *Answer) Title() string {
	p := &a.Parameters
	parts := []string{a.Network.Name}
	if a.Network.Name == "" {
		parts[0] = p.Topology
	}
	if counts, word := p.channels(); len(counts) == 1 {
		parts = append(parts, fmt.Sprintf("%d %s", counts[0], word))
	}
	if p.Bidirectional != "no" {
		parts = append(parts, "bidirectional")
	}
	if p.Protect != nil {
		parts = append(parts, "protected")
	}
	return strings.Join(append(parts, "by "+p.Metric), ", ")
}

// Plot draws blocking against load or, at one load, against the counts of channels. Beside each
// curve goes its estimate or, where sizes are mixed, its bandwidth blocking. No study has both.
func (a *Answer) Plot(format draw.Format) ([]byte, error) {
	plot := draw.BlockingPlot{Title: a.Title()}
	againstCounts := a.Parameters.plotsAgainstCounts()
	if againstCounts {
		_, word := a.Parameters.channels()
		plot.XLabel, plot.WholeX = "Number of "+word+" per fibre", true
		if loads := a.Parameters.Loads; len(loads) == 1 {
			plot.Title += fmt.Sprintf(", at %g Erlang", loads[0])
		}
	}
	mixed := slices.ContainsFunc(a.Results, func(r Result) bool {
		const rounding = 1e-6
		return r.BandwidthBlocking != nil && math.Abs(*r.BandwidthBlocking-r.Blocking) > rounding*r.Blocking
	})
	if mixed {
		plot.PaleName = "share of bandwidth"
	}
	for _, r := range a.Results {
		label, x := a.Parameters.label(r.Point, !againstCounts), r.Load
		if againstCounts {
			x = float64(r.Channels)
		}
		i := slices.IndexFunc(plot.Series, func(s draw.Series) bool { return s.Name == label })
		if i < 0 {
			i, plot.Series = len(plot.Series), append(plot.Series, draw.Series{Name: label})
		}
		series, point := &plot.Series[i], draw.Point{Load: x, Blocking: r.Blocking}
		if r.Replications > 1 || r.Blocked == 0 {
			point.Low, point.High = r.CI95[0], r.CI95[1]
		}
		series.Points = append(series.Points, point)
		if r.Estimate != nil {
			series.Pale = append(series.Pale, draw.Point{Load: x, Blocking: *r.Estimate})
		}
		if mixed {
			series.Pale = append(series.Pale, draw.Point{Load: x, Blocking: *r.BandwidthBlocking})
		}
	}
	var image bytes.Buffer
	err := plot.Write(&image, format)
	return image.Bytes(), err
}
