package draw

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"

	"github.com/rwad/rwad/topology"
)

var (
	ink          = color.RGBA{R: 0x1f, G: 0x2a, B: 0x37, A: 0xff}
	slate        = color.RGBA{R: 0x55, G: 0x60, B: 0x6e, A: 0xff}
	routeColour  = color.RGBA{R: 0xd5, G: 0x5e, B: 0x00, A: 0xff}
	backupColour = color.RGBA{R: 0x00, G: 0x7e, B: 0x5c, A: 0xff}

	plainLine  = vgdraw.LineStyle{Color: color.RGBA{R: 0x9a, G: 0xa5, B: 0xb1, A: 0xff}, Width: 1.2}
	downLine   = vgdraw.LineStyle{Color: color.RGBA{R: 0xb0, G: 0x1c, B: 0x2e, A: 0xff}, Width: 1.4, Dashes: []vg.Length{1.5, 2.5}}
	routeLine  = vgdraw.LineStyle{Color: routeColour, Width: 3.2}
	backupLine = vgdraw.LineStyle{Color: backupColour, Width: 2.6, Dashes: []vg.Length{6, 3}}
)

// useClasses grow both darker and wider. After the first, each spans a quarter.
var useClasses = []struct {
	name string
	line vgdraw.LineStyle
}{
	{"none", vgdraw.LineStyle{Color: color.RGBA{R: 0xb4, G: 0xbc, B: 0xc6, A: 0xff}, Width: 0.7}},
	{"to 25%", vgdraw.LineStyle{Color: color.RGBA{R: 0x86, G: 0xbc, B: 0xdc, A: 0xff}, Width: 1.7}},
	{"to 50%", vgdraw.LineStyle{Color: color.RGBA{R: 0x4a, G: 0x94, B: 0xc8, A: 0xff}, Width: 2.9}},
	{"to 75%", vgdraw.LineStyle{Color: color.RGBA{R: 0x1f, G: 0x63, B: 0xa8, A: 0xff}, Width: 4.2}},
	{"over 75%", vgdraw.LineStyle{Color: color.RGBA{R: 0x2c, G: 0x1e, B: 0x78, A: 0xff}, Width: 5.8}},
}

// A curve is a parabola whose middle lies bend to the left of the straight line.
type curve struct {
	from, to vg.Point
	bend     vg.Length
	// wrap is zero, unless one end lies past an edge. What does so comes in at the other edge.
	wrap edges
}

// edges are the sides of a map, which meet on the globe.
type edges struct{ west, east vg.Length }

func (e edges) round() vg.Point { return vg.Point{X: e.east - e.west} }

// join returns the straight curve between two points that goes by the edges.
func (e edges) join(from, to vg.Point) curve {
	if to.X < from.X {
		return curve{from: from, to: to.Add(e.round()), wrap: e}
	}
	return curve{from: from, to: to.Sub(e.round()), wrap: e}
}

func norm(p vg.Point) vg.Length { return vg.Length(math.Sqrt(float64(p.Dot(p)))) }

func unit(p vg.Point) vg.Point { return p.Scale(1 / max(norm(p), 1e-9)) }

func leftOf(p vg.Point) vg.Point { return vg.Point{X: -p.Y, Y: p.X} }

func (c curve) length() vg.Length { return norm(c.to.Sub(c.from)) }

// at returns the point that is a share of the way along.
func (c curve) at(share vg.Length) vg.Point {
	p := c.unwrappedAt(share)
	switch {
	case p.X > c.wrap.east:
		return p.Sub(c.wrap.round())
	case p.X < c.wrap.west:
		return p.Add(c.wrap.round())
	}
	return p
}

func (c curve) unwrappedAt(share vg.Length) vg.Point {
	way := c.to.Sub(c.from)
	return c.from.Add(way.Scale(share)).Add(leftOf(unit(way)).Scale(4 * c.bend * share * (1 - share)))
}

// clearance is roughly how near the curve passes to a node that lies along it.
func (c curve) clearance(nodes []vg.Point, enough vg.Length) vg.Length {
	way := c.to.Sub(c.from)
	for _, p := range nodes {
		if share := p.Sub(c.from).Dot(way) / way.Dot(way); share > 0.02 && share < 0.98 {
			enough = min(enough, norm(p.Sub(c.at(share))))
		}
	}
	return enough
}

// bendLinks fans parallel links out and, on a map small enough to follow, bends
// links around the nodes that they would seem to stop at.
func (s *sheet) bendLinks(sides edges) {
	wraps := Wrapping(s.Topology)
	type ends [2]topology.NodeID
	bundles := map[ends][]*topology.Link{}
	for _, l := range s.pairs() {
		e := ends{min(l.From, l.To), max(l.From, l.To)}
		bundles[e] = append(bundles[e], l)
	}
	s.curves = make([]curve, len(s.Topology.Links()))
	for e, bundle := range bundles {
		middle := curve{from: s.nodes[e[0]], to: s.nodes[e[1]]}
		if wraps[bundle[0].ID] {
			middle = sides.join(middle.from, middle.to)
		}
		if len(s.nodes)*len(bundles) < 200_000 {
			best := middle.clearance(s.nodes, 9)
			for _, bend := range []vg.Length{4, -4, 8, -8, 13, -13, 19, -19, 26, -26} {
				c := curve{from: middle.from, to: middle.to, bend: bend, wrap: middle.wrap}
				if room := c.clearance(s.nodes, 9); room > best+1 && max(bend, -bend) < c.length()/6 {
					middle, best = c, room
				}
			}
		}
		count := vg.Length(len(bundle))
		for i, l := range bundle {
			c := middle
			c.bend += (vg.Length(i) - (count-1)/2) * min(13*s.weight, 56/count)
			back := curve{from: c.to, to: c.from, bend: -c.bend, wrap: c.wrap}
			if l.From != e[0] {
				c, back = back, c
			}
			s.curves[l.ID] = c
			if l.Reverse != topology.NoLink {
				s.curves[l.Reverse] = back
			}
		}
	}
}

// pairs returns the one-way links, and the first direction of the others.
func (s *sheet) pairs() (links []*topology.Link) {
	for i := range s.Topology.Links() {
		if l := s.Topology.Link(topology.LinkID(i)); l.Reverse == topology.NoLink || l.ID < l.Reverse {
			links = append(links, l)
		}
	}
	return links
}

func (s *sheet) use(l *topology.Link) float64 {
	if l.Reverse == topology.NoLink {
		return s.Use[l.ID]
	}
	return max(s.Use[l.ID], s.Use[l.Reverse])
}

func (s *sheet) isDown(l *topology.Link) bool {
	return s.Down != nil && (s.Down[l.ID] || (l.Reverse != topology.NoLink && s.Down[l.Reverse]))
}

func (s *sheet) lineOf(l *topology.Link) vgdraw.LineStyle {
	line := plainLine
	switch {
	case s.isDown(l):
		line = downLine
	case s.Use != nil:
		line = useClasses[min(int(math.Ceil(4*s.use(l))), 4)].line
	}
	line.Width *= max(s.weight, 0.5)
	return line
}

func (s *sheet) drawLinks() {
	if s.Use != nil { // the routes lie beneath, so as not to hide it
		s.drawRoutes(6)
	}
	links := s.pairs()
	slices.SortStableFunc(links, func(a, b *topology.Link) int { return cmp.Compare(s.lineOf(a).Width, s.lineOf(b).Width) })
	for _, l := range links {
		line := s.lineOf(l)
		s.stroke(s.curves[l.ID], line)
		if l.Reverse == topology.NoLink {
			s.arrowhead(s.curves[l.ID], 0.68, line)
		}
	}
	if s.Use == nil {
		s.drawRoutes(0)
	}
}

func (s *sheet) drawRoutes(wider vg.Length) {
	draw := func(hops []Hop, line vgdraw.LineStyle) {
		line.Width += wider
		for _, hop := range hops {
			s.stroke(s.curves[hop.Link], line)
			if s.curves[hop.Link].length() > 9*line.Width {
				s.arrowhead(s.curves[hop.Link], 0.68, line)
			}
		}
	}
	draw(s.Backup, backupLine)
	draw(s.Route, routeLine)
}

func (s *sheet) stroke(c curve, line vgdraw.LineStyle) {
	points := []vg.Point{c.from}
	if c.bend != 0 {
		const pieces = 24
		for i := 1; i < pieces; i++ {
			points = append(points, c.unwrappedAt(vg.Length(i)/pieces))
		}
	}
	points = append(points, c.to)
	if c.wrap == (edges{}) {
		s.canvas.StrokeLines(line, points)
		return
	}
	between := s.canvas
	between.Min.X, between.Max.X = c.wrap.west, c.wrap.east
	for _, turns := range []vg.Length{-1, 0, 1} {
		shifted := make([]vg.Point, len(points))
		for i, p := range points {
			shifted[i] = p.Add(c.wrap.round().Scale(turns))
		}
		s.canvas.StrokeLines(line, between.ClipLinesX(shifted)...)
	}
}

func (s *sheet) arrowhead(c curve, share vg.Length, line vgdraw.LineStyle) {
	at, size := c.at(share), 2.2*s.weight+line.Width*0.85
	ahead := unit(c.unwrappedAt(share + 0.01).Sub(c.unwrappedAt(share))).Scale(size)
	base, side := at.Sub(ahead), leftOf(ahead).Scale(0.9)
	s.canvas.FillPolygon(line.Color, []vg.Point{at.Add(ahead.Scale(1.3)), base.Add(side), base.Sub(side)})
}
