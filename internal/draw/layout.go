package draw

import (
	"cmp"
	"math"
	"slices"

	"github.com/rwad/rwad/topology"
)

// A Place is where a node stands on a map. Y grows downwards.
type Place struct{ X, Y float64 }

func (p Place) plus(q Place) Place    { return Place{p.X + q.X, p.Y + q.Y} }
func (p Place) minus(q Place) Place   { return Place{p.X - q.X, p.Y - q.Y} }
func (p Place) times(f float64) Place { return Place{p.X * f, p.Y * f} }
func (p Place) length() float64       { return math.Sqrt(p.X*p.X + p.Y*p.Y) }

// spiral returns the i-th of a series of places around the origin, 1 or more apart.
func spiral(i int) Place {
	sin, cos := math.Sincos(float64(i) * math.Pi * (3 - math.Sqrt(5)))
	return Place{cos, sin}.times(math.Sqrt(float64(i)))
}

// Layout gives each node a place, indexed by NodeID, in a box that starts at
// the origin and whose longer side is 1. Nodes with coordinates are projected,
// and the others stand among their neighbours. A part of the network that has no
// coordinates is laid out by its links. The same network gets the same places.
func Layout(t *topology.Topology) []Place {
	g := newGraph(t)
	places, known, _ := project(t.Nodes())
	var mapped []int
	var blocks [][]int
	for _, part := range g.parts() {
		if slices.ContainsFunc(part, func(v int) bool { return known[v] }) {
			mapped = append(mapped, part...)
			continue
		}
		for i, p := range g.only(part).arrange() {
			places[part[i]] = p
		}
		blocks = append(blocks, part)
	}
	slices.SortStableFunc(blocks, func(a, b []int) int { return cmp.Compare(len(b), len(a)) })
	if len(mapped) > 0 {
		g.fillIn(places, known, mapped)
		blocks = slices.Insert(blocks, 0, mapped)
	}
	pack(places, blocks)
	normalize(places, 1)
	return places
}

// Wrapping says, by LinkID, which links leave one side of the [Layout] and come in at
// the other, since that is their short way round the globe.
func Wrapping(t *topology.Topology) []bool {
	const rounding = 1e-9
	places, known, round := project(t.Nodes())
	wraps := make([]bool, len(t.Links()))
	for i, l := range t.Links() {
		wraps[i] = known[l.From] && known[l.To] && math.Abs(places[l.From].X-places[l.To].X) > round/2+rounding
	}
	return wraps
}

// project maps the nodes that have coordinates, unless all are in one place. It
// cuts the globe at the widest gap in longitude, and uses an equidistant conic
// projection for a region and an equirectangular one for the tropics or the world.
// round is the width of the whole globe, which is infinite on a cone.
func project(nodes []topology.Node) (places []Place, known []bool, round float64) {
	const radians = math.Pi / 180
	places, known = make([]Place, len(nodes)), make([]bool, len(nodes))
	east := func(from, to float64) float64 { return math.Mod(to-from+720, 360) }
	var lons []float64
	south, north := 90.0, -90.0
	for i := range nodes {
		if p := nodes[i].Position; p != nil {
			lons, south, north = append(lons, east(0, p.Lon)), min(south, p.Lat), max(north, p.Lat)
		}
	}
	if len(lons) == 0 {
		return places, known, 0
	}
	slices.Sort(lons)
	west, span := lons[0], lons[len(lons)-1]-lons[0]
	for i := 1; i < len(lons); i++ {
		if s := 360 - (lons[i] - lons[i-1]); s < span {
			west, span = lons[i], s
		}
	}
	if max(span, north-south) < 1e-7 {
		return places, known, 0
	}
	middle := (south + north) / 2 * radians
	round = 2 * math.Pi * math.Cos(middle)
	for i := range nodes {
		p := nodes[i].Position
		if p == nil {
			continue
		}
		x, y := (east(west+span/2-180, p.Lon)-180)*radians, p.Lat*radians-middle
		places[i], known[i] = Place{x * math.Cos(middle), -y}, true
		if (span < 120 && math.Abs(middle) > 10*radians) || south > 60 || north < -60 {
			sin, cos := math.Sincos(x * math.Sin(middle))
			places[i], round = Place{sin, cos}.times(1/math.Tan(middle)-y), math.Inf(1)
		}
	}
	return places, known, round
}

// fillIn places the nodes of mapped that are not known, and parts those that
// coincide. It scales the map so that a link is roughly 1 long, as arrange does.
func (g graph) fillIn(places []Place, known []bool, mapped []int) {
	queue := slices.DeleteFunc(slices.Clone(mapped), func(v int) bool { return !known[v] })
	fixed := pick(places, queue)
	normalize(fixed, math.Sqrt(float64(len(mapped)))+1)
	for i, v := range queue {
		places[v] = fixed[i]
	}
	// Each node is drawn to the mean of its neighbours, and pushed a little its
	// own way, so that leaves do not fall on the node from which they hang.
	push, seen := make([]Place, len(g)), slices.Clone(known)
	for i := 0; i < len(queue); i++ {
		for _, w := range g[queue[i]] {
			if !seen[w] {
				way := spiral(len(queue))
				seen[w], push[w], places[w] = true, way.times(0.4/way.length()), places[queue[i]]
				queue = append(queue, w)
			}
		}
	}
	for range 60 {
		for _, v := range queue[len(fixed):] {
			sum := push[v]
			for _, w := range g[v] {
				sum = sum.plus(places[w])
			}
			places[v] = sum.times(1 / float64(len(g[v])))
		}
	}
	taken := map[Place]int{}
	for _, v := range queue {
		spot := Place{math.Round(places[v].X * 1e4), math.Round(places[v].Y * 1e4)}
		places[v] = places[v].plus(spiral(taken[spot]).times(0.15))
		taken[spot]++
	}
}

// pack moves blocks of nodes into rows, so that none overlaps another.
func pack(places []Place, blocks [][]int) {
	const gap = 1
	var area, widest float64
	for _, block := range blocks {
		_, size := bounds(pick(places, block))
		area, widest = area+(size.X+gap)*(size.Y+gap), max(widest, size.X)
	}
	var pen Place
	var bottom float64
	for _, block := range blocks {
		corner, size := bounds(pick(places, block))
		if pen.X+size.X > max(widest, 1.4*math.Sqrt(area)) {
			pen = Place{0, bottom + gap}
		}
		for _, v := range block {
			places[v] = places[v].minus(corner).plus(pen)
		}
		pen.X, bottom = pen.X+size.X+gap, max(bottom, pen.Y+size.Y)
	}
}

func pick(places []Place, nodes []int) []Place {
	picked := make([]Place, len(nodes))
	for i, v := range nodes {
		picked[i] = places[v]
	}
	return picked
}

func bounds(places []Place) (corner, size Place) {
	if len(places) == 0 {
		return corner, size
	}
	low, high := places[0], places[0]
	for _, p := range places {
		low, high = Place{min(low.X, p.X), min(low.Y, p.Y)}, Place{max(high.X, p.X), max(high.Y, p.Y)}
	}
	return low, high.minus(low)
}

// normalize moves places into a box at the origin, with a longer side as given.
func normalize(places []Place, side float64) {
	corner, size := bounds(places)
	longer := cmp.Or(max(size.X, size.Y), 1)
	for i, p := range places {
		places[i] = Place{(p.X - corner.X) / longer, (p.Y - corner.Y) / longer}.times(side)
	}
}
