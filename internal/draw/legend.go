package draw

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
)

const (
	sampleWidth = 30
	sampleGap   = 4
	columnGap   = 12
	rowHeight   = 12
)

// A legend stands under the axes, where it covers no data.
type legend struct {
	entries       []entry
	style         text.Style
	columnWidth   vg.Length
	columns, rows int
}

type entry struct {
	label  string
	sample func(c *vgdraw.Canvas, middle vg.Point)
}

func newLegend(entries []entry, width vg.Length) legend {
	l := legend{entries: entries, style: lettering(8)}
	l.style.YAlign = text.YCenter
	if len(entries) == 0 {
		return l
	}
	for i := range entries {
		entries[i].label = fit(entries[i].label, l.style, width-sampleWidth-sampleGap)
		l.columnWidth = max(l.columnWidth, sampleWidth+sampleGap+l.style.Width(entries[i].label)+columnGap)
	}
	most := max(int((width+columnGap)/l.columnWidth), 1)
	l.rows = (len(entries) + most - 1) / most
	l.columns = (len(entries) + l.rows - 1) / l.rows
	return l
}

func (l legend) height() vg.Length { return vg.Length(l.rows) * rowHeight }

// draw fills the bottom of a canvas, column by column.
func (l legend) draw(c vgdraw.Canvas) {
	left := c.Center().X - (vg.Length(l.columns)*l.columnWidth-columnGap)/2
	for i, e := range l.entries {
		x, y := left+vg.Length(i/l.rows)*l.columnWidth, c.Min.Y+l.height()-(vg.Length(i%l.rows)+0.5)*rowHeight
		e.sample(&c, vg.Point{X: x + sampleWidth/2, Y: y})
		c.FillText(l.style, vg.Point{X: x + sampleWidth + sampleGap, Y: y + 0.8}, e.label)
	}
}

func lineSample(c *vgdraw.Canvas, line vgdraw.LineStyle, middle vg.Point) {
	c.StrokeLine2(line, middle.X-sampleWidth/2, middle.Y, middle.X+sampleWidth/2, middle.Y)
}
