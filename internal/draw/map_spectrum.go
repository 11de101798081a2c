package draw

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"
	"strconv"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// maxSpectrumRows keeps a chart legible. Past it, the routes' fibres and the fullest others are shown.
const maxSpectrumRows = 250

// A Spectrum is a chart under a map, with a row for each fibre and frequency across.
type Spectrum struct {
	Grid   wavelength.Grid
	Fibres []Fibre // by LinkID
}

// A Fibre is what one direction of a link carries.
type Fibre struct {
	// Lit has the slots of lightpaths. Route and Backup have those of the map's routes.
	Lit, Route, Backup []Slot
	// What is Occupied, but in none of those slots, is drawn as marked.
	Occupied, Barred wavelength.Set
}

// A Slot is some slices side by side, or one channel of a fixed grid.
type Slot struct{ First, Slices int }

// taken returns the slices that are occupied or lit, and not barred.
func (f *Fibre) taken() wavelength.Set {
	taken := slices.Collect(f.Occupied.All())
	for _, slot := range f.Lit {
		for i := range slot.Slices {
			taken = append(taken, slot.First+i)
		}
	}
	return wavelength.Of(slices.DeleteFunc(taken, f.Barred.Has)...)
}

// Use returns, by LinkID, the share of what each fibre can carry that is in use.
func (s *Spectrum) Use() []float64 {
	use := make([]float64, len(s.Fibres))
	for i := range s.Fibres {
		if capacity := s.Grid.Channels() - s.Fibres[i].Barred.Len(); capacity > 0 {
			use[i] = float64(s.Fibres[i].taken().Len()) / float64(capacity)
		}
	}
	return use
}

// runsOf cuts a set into runs of neighbours.
func runsOf(set wavelength.Set) (runs []Slot) {
	for slice := range set.All() {
		if last := len(runs) - 1; last >= 0 && runs[last].First+runs[last].Slices == slice {
			runs[last].Slices++
		} else {
			runs = append(runs, Slot{First: slice, Slices: 1})
		}
	}
	return runs
}

var (
	gapColour    = color.RGBA{R: 0xed, G: 0xf0, B: 0xf4, A: 0xff}
	markedColour = color.RGBA{R: 0xd9, G: 0xc5, B: 0x8b, A: 0xff}
	// Slots that touch take these in turn.
	slotColours = [2]color.RGBA{{R: 0x1f, G: 0x63, B: 0xa8, A: 0xff}, {R: 0x5f, G: 0xa3, B: 0xd2, A: 0xff}}
	thinLine    = vgdraw.LineStyle{Color: slate, Width: 0.4}
)

const (
	chartWidth = 712 // the least
	chartRow   = 9
	barHeight  = 7.4
	axisHeight = 14
	nameWidth  = 150 // the most
	shareWidth = 24
)

// A chart is a [Spectrum] being drawn.
type chart struct {
	*Map
	rows        []topology.LinkID
	use         []float64
	canvas      vgdraw.Canvas
	left, right vg.Length // the ends of the band
}

// newChart puts the fibres of the routes first, and then the others in their order.
func newChart(m *Map) *chart {
	c := &chart{Map: m, use: m.Spectrum.Use()}
	listed := map[topology.LinkID]bool{}
	for _, hop := range slices.Concat(m.Route, m.Backup) {
		for _, id := range [2]topology.LinkID{hop.Link, m.Topology.Link(hop.Link).Reverse} {
			if id != topology.NoLink && !listed[id] && (id == hop.Link || c.isPicked(id)) {
				c.rows, listed[id] = append(c.rows, id), true
			}
		}
	}
	var others []topology.LinkID
	for _, l := range m.Topology.Links() {
		if !listed[l.ID] {
			others = append(others, l.ID)
		}
	}
	c.rows = c.rows[:min(len(c.rows), maxSpectrumRows)]
	if room := maxSpectrumRows - len(c.rows); len(others) > room {
		slices.SortStableFunc(others, func(a, b topology.LinkID) int { return cmp.Compare(c.use[b], c.use[a]) })
		others = others[:room]
	}
	c.rows = append(c.rows, others...)
	return c
}

func (c *chart) isPicked(id topology.LinkID) bool {
	return len(c.Spectrum.Fibres[id].Route)+len(c.Spectrum.Fibres[id].Backup) > 0
}

func (c *chart) height() vg.Length {
	return 3*mapRow + 2*axisHeight + vg.Length(len(c.rows))*chartRow
}

// draw fills the bottom of a canvas.
func (c *chart) draw(canvas vgdraw.Canvas) {
	c.canvas = canvas
	small := lettering(7)
	small.YAlign = text.YCenter
	names, widest := c.names(small)
	c.left, c.right = mapMargin+widest+shareWidth+4, canvas.Max.X-mapMargin
	y := mapMargin + c.height() - 1.5*mapRow
	heading := "Spectrum of each fibre"
	if all := len(c.Spectrum.Fibres); len(c.rows) < all {
		heading = fmt.Sprintf("Spectrum of %d of the %d fibres, the fullest first", len(c.rows), all)
	}
	canvas.FillText(lettering(11), vg.Point{X: mapMargin, Y: y}, heading)
	y -= mapRow
	c.drawKeys(y)
	y -= mapRow/2 + axisHeight
	c.drawAxes(y, y-vg.Length(len(c.rows))*chartRow)
	figure := small
	figure.XAlign, figure.Color = text.XRight, slate
	for i, id := range c.rows {
		y -= chartRow
		share := fmt.Sprintf("%.0f%%", 100*c.use[id])
		if c.Down != nil && c.Down[id] {
			share = "down"
		}
		canvas.FillText(small, vg.Point{X: mapMargin, Y: y + chartRow/2 + 0.6}, names[i])
		canvas.FillText(figure, vg.Point{X: c.left - 4, Y: y + chartRow/2 + 0.6}, share)
		c.drawFibre(&c.Spectrum.Fibres[id], y+(chartRow-barHeight)/2)
	}
}

// names gives each row its ends, and its link's name where those do not tell it from another.
func (c *chart) names(style text.Style) (names []string, widest vg.Length) {
	fibres := map[[2]topology.NodeID]int{}
	for _, l := range c.Topology.Links() {
		fibres[[2]topology.NodeID{l.From, l.To}]++
	}
	for _, id := range c.rows {
		l := c.Topology.Link(id)
		name := c.Topology.Node(l.From).Name + " → " + c.Topology.Node(l.To).Name
		if fibres[[2]topology.NodeID{l.From, l.To}] > 1 {
			name += " (" + l.Name + ")"
		}
		name = fit(name, style, nameWidth)
		names, widest = append(names, name), max(widest, style.Width(name))
	}
	return names, widest
}

// x returns where the lower edge of a slice is.
func (c *chart) x(slice float64) vg.Length {
	return c.left + (c.right-c.left)*vg.Length(slice/float64(c.Spectrum.Grid.Channels()))
}

func (c *chart) drawFibre(f *Fibre, y vg.Length) {
	box := func(slot Slot) vg.Rectangle {
		return vg.Rectangle{
			Min: vg.Point{X: c.x(float64(slot.First)), Y: y},
			Max: vg.Point{X: c.x(float64(slot.First + slot.Slices)), Y: y + barHeight},
		}
	}
	c.fill(box(Slot{Slices: c.Spectrum.Grid.Channels()}), gapColour)
	for _, run := range runsOf(f.Barred) {
		c.hatch(box(run))
	}
	for _, run := range runsOf(f.Occupied) {
		c.fill(box(run), markedColour)
	}
	shade, end := 0, -1
	for _, slot := range slices.SortedFunc(slices.Values(f.Lit), func(a, b Slot) int { return a.First - b.First }) {
		shade = 1 - shade
		if slot.First > end {
			shade = 0
		}
		c.fillSlot(box(slot), slotColours[shade])
		end = slot.First + slot.Slices
	}
	for _, slot := range f.Backup {
		c.outline(box(slot))
	}
	for _, slot := range f.Route {
		c.fillSlot(box(slot), routeColour)
	}
}

func (c *chart) fill(box vg.Rectangle, colour color.Color) {
	c.canvas.SetColor(colour)
	c.canvas.Fill(box.Path())
}

// fillSlot leaves a white line at each end.
func (c *chart) fillSlot(box vg.Rectangle, colour color.Color) {
	c.fill(box, color.White)
	inset := min(0.25, box.Size().X/8)
	box.Min.X, box.Max.X = box.Min.X+inset, box.Max.X-inset
	c.fill(box, colour)
}

// outline draws a backup's slot hollow, so that it differs from the route's in greyscale too.
func (c *chart) outline(box vg.Rectangle) {
	c.fill(box, backupColour)
	border := vg.Point{X: min(1.2, box.Size().X/3), Y: 1.2}
	c.fill(vg.Rectangle{Min: box.Min.Add(border), Max: box.Max.Sub(border)}, color.White)
}

func (c *chart) hatch(box vg.Rectangle) {
	var lines vg.Path
	for x := box.Min.X - barHeight; x < box.Max.X; x += 2.5 {
		from, to := max(x, box.Min.X), min(x+barHeight, box.Max.X)
		lines.Move(vg.Point{X: from, Y: box.Min.Y + from - x})
		lines.Line(vg.Point{X: to, Y: box.Min.Y + to - x})
	}
	c.canvas.SetLineStyle(thinLine)
	c.canvas.Stroke(lines)
}

// drawAxes puts frequencies above the rows, and the numbers of slices below.
func (c *chart) drawAxes(top, bottom vg.Length) {
	const tickRoom = 42
	grid, style := c.Spectrum.Grid, lettering(7)
	style.Color, style.XAlign, style.YAlign = slate, text.XCenter, text.YCenter
	unit := style
	unit.XAlign = text.XLeft
	tick := func(slice float64, y, way vg.Length, label string) {
		c.canvas.StrokeLine2(thinLine, c.x(slice), y, c.x(slice), y+3*way)
		c.canvas.FillText(style, vg.Point{X: c.x(slice), Y: y + 8*way}, label)
	}
	// roundStep returns the least of some steps that leaves room for labels on an axis so long.
	roundStep := func(length int64, steps ...int64) int64 {
		roomy := func(step int64) bool { return (c.right-c.left)*vg.Length(step)/vg.Length(length) >= tickRoom }
		if i := slices.IndexFunc(steps, roomy); i >= 0 {
			return steps[i]
		}
		return length
	}

	band := grid.Span(0, grid.Channels())
	step := roundStep(band.HighMHz-band.LowMHz, 6250, 12_500, 25_000, 50_000, 100_000, 200_000, 500_000, 1e6, 2e6, 5e6, 1e7, 2e7, 5e7)
	for mhz := (band.LowMHz + step - 1) / step * step; mhz <= band.HighMHz; mhz += step {
		tick(float64(mhz-band.LowMHz)/1e3/grid.SpacingGHz(), top, 1, strconv.FormatFloat(float64(mhz)/1e6, 'f', -1, 64))
	}
	c.canvas.FillText(unit, vg.Point{X: mapMargin, Y: top + 8}, "THz")

	every := int(roundStep(int64(grid.Channels()), 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000))
	for slice := 0; slice < grid.Channels(); slice += every {
		tick(float64(slice)+0.5, bottom, -1, strconv.Itoa(slice))
	}
	c.canvas.FillText(unit, vg.Point{X: mapMargin, Y: bottom - 8}, unitOf(grid.Flexible()))
}

// unitOf names what a grid is made of.
func unitOf(flexible bool) string {
	if flexible {
		return "Slice"
	}
	return "Channel"
}

func (c *chart) drawKeys(y vg.Length) {
	const sample = 16
	x := vg.Length(mapMargin)
	add := func(label string, draw func(box vg.Rectangle)) {
		box := vg.Rectangle{Min: vg.Point{X: x, Y: y + 1}, Max: vg.Point{X: x + sample, Y: y + 1 + barHeight}}
		c.fill(box, gapColour)
		draw(box)
		c.canvas.FillText(keyStyle, vg.Point{X: x + sample + 4, Y: y}, label)
		x += sample + 4 + keyStyle.Width(label) + keyGap
	}
	add("free", func(vg.Rectangle) {})
	add("lightpaths", func(box vg.Rectangle) {
		lower, upper := box, box
		lower.Max.X, upper.Min.X = box.Min.X+sample/2, box.Min.X+sample/2
		c.fillSlot(lower, slotColours[0])
		c.fillSlot(upper, slotColours[1])
	})
	add("marked as in use", func(box vg.Rectangle) { c.fill(box, markedColour) })
	add("barred", c.hatch)
	if len(c.Route) > 0 {
		add("route", func(box vg.Rectangle) { c.fill(box, routeColour) })
	}
	if len(c.Backup) > 0 {
		add("backup", c.outline)
	}
}
