package draw

import (
	"cmp"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
)

// curves draws what is inside the axes.
type curves []Series

// Plot draws in layers, so that no line hides another series' marker.
func (all curves) Plot(c vgdraw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	f := field{Canvas: &c, x: x, y: y}
	f.grid(p)
	for i, s := range all {
		f.line(styleOf(i).estimate(), s.Pale)
	}
	for i, s := range all {
		f.line(styleOf(i).line, s.Points)
	}
	for i, s := range all {
		for _, point := range s.Points {
			f.point(styleOf(i), point)
		}
	}
}

// A field is the area inside the axes.
type field struct {
	*vgdraw.Canvas
	x, y func(float64) vg.Length
}

func (f field) at(load, blocking float64) vg.Point {
	return vg.Point{X: f.x(load), Y: f.y(min(max(blocking, smallest), 1))}
}

func (f field) grid(p *plot.Plot) {
	faint := vgdraw.LineStyle{Color: color.Gray{Y: 0xdd}, Width: 0.4}
	for _, tick := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
		f.StrokeLine2(faint, f.x(tick.Value), f.Min.Y, f.x(tick.Value), f.Max.Y)
	}
	for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		if !tick.IsMinor() {
			f.StrokeLine2(faint, f.Min.X, f.y(tick.Value), f.Max.X, f.y(tick.Value))
		}
	}
	frame := f.Path()
	f.SetLineStyle(p.X.LineStyle)
	f.Stroke(frame)
}

// line joins neighbouring points, but not upper bounds, which are no measurements.
func (f field) line(line vgdraw.LineStyle, points []Point) {
	runs := [][]vg.Point{nil}
	for _, p := range slices.SortedStableFunc(slices.Values(points), func(a, b Point) int { return cmp.Compare(a.Load, b.Load) }) {
		if p.isBound() {
			runs = append(runs, nil)
		} else {
			runs[len(runs)-1] = append(runs[len(runs)-1], f.at(p.Load, p.Blocking))
		}
	}
	if len(points) == 1 && len(runs[0]) == 1 && line.Width > 1 { // a lone estimate has no marker to show it
		at := runs[0][0]
		runs[0] = []vg.Point{{X: at.X - 8, Y: at.Y}, {X: at.X + 8, Y: at.Y}}
	}
	for _, run := range runs {
		if len(run) > 1 {
			f.StrokeLines(line, f.ClipLinesY(run)...)
		}
	}
}

// point leaves a bar open at the foot of the plot if the interval goes on below it.
func (f field) point(s style, p Point) {
	at, low, high := f.at(p.Load, p.Blocking), f.at(p.Load, p.Low), f.at(p.Load, p.High)
	switch {
	case p.isBound() && p.High == 0:
		return
	case p.isBound():
		at = high
		s.arrow(f.Canvas, at, arrowLength)
	case p.High > 0:
		f.StrokeLine2(s.thin(), at.X, max(low.Y, f.Min.Y), at.X, high.Y)
		s.end(f.Canvas, high)
		if low.Y >= f.Min.Y {
			s.end(f.Canvas, low)
		}
	}
	s.marker(f.Canvas, at)
}
