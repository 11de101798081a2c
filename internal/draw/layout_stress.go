package draw

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rwad/rwad/topology"
)

// A graph lists each node's neighbours once, whichever way the links run.
type graph [][]int

func newGraph(t *topology.Topology) graph {
	g := make(graph, len(t.Nodes()))
	for _, l := range t.Links() {
		g[l.From], g[l.To] = append(g[l.From], int(l.To)), append(g[l.To], int(l.From))
	}
	for v := range g {
		slices.Sort(g[v])
		g[v] = slices.Compact(g[v])
	}
	return g
}

// parts returns the nodes of each connected part, in rising order.
func (g graph) parts() (parts [][]int) {
	hops := slices.Repeat([]int{-1}, len(g))
	for v := range g {
		if hops[v] < 0 {
			part := g.search(v, len(g), hops)
			slices.Sort(part)
			parts = append(parts, part)
		}
	}
	return parts
}

// search returns the nodes nearest to one, at most limit of them, and sets their
// hops. It takes a node whose hops are negative for one not yet seen.
func (g graph) search(from, limit int, hops []int) []int {
	queue := []int{from}
	hops[from] = 0
	for i := 0; i < len(queue); i++ {
		for _, w := range g[queue[i]] {
			if len(queue) == limit {
				return queue
			}
			if hops[w] < 0 {
				hops[w], queue = hops[queue[i]]+1, append(queue, w)
			}
		}
	}
	return queue
}

// only returns one of the graph's parts, with its nodes numbered from 0.
func (g graph) only(part []int) graph {
	sub := make(graph, len(part))
	for i, v := range part {
		for _, w := range g[v] {
			j, _ := slices.BinarySearch(part, w)
			sub[i] = append(sub[i], j)
		}
	}
	return sub
}

// A spring wants another node to be some hops away.
type spring struct {
	to           int32
	hops, weight float32
}

// arrange lays out a connected graph so that distances follow hop counts, by the
// sparse stress model of Ortmann, Klimenta and Brandes (2016). Its time is linear.
func (g graph) arrange() []Place {
	n := len(g)
	if n <= 2 {
		return []Place{{0, 0}, {1, 0}}[:n]
	}
	random := rand.New(rand.NewPCG(1, 1))
	pivots, hops := g.pivots(min(n, max(20, min(100, 600_000/n))))
	springs := g.springs(pivots, hops)
	best := pivotScaling(hops, random)
	least := relax(best, springs, max(30, min(150, 800_000/n)))
	if 10 < n && n <= 60 { // small graphs are looked at closely, and cheap to try again
		for range 8 {
			places := make([]Place, n)
			for v := range places {
				places[v] = Place{random.Float64(), random.Float64()}
			}
			if stress := relax(places, springs, 150); stress < 0.99*least {
				best, least = places, stress
			}
		}
	}
	level(best)
	return best
}

// pivots chooses nodes that are far apart, and gives the hops from each to all.
func (g graph) pivots(count int) (pivots []int, hops [][]int) {
	nearest := slices.Repeat([]int{len(g)}, len(g))
	for range count {
		pivot, row := slices.Index(nearest, slices.Max(nearest)), slices.Repeat([]int{-1}, len(g))
		g.search(pivot, len(g), row)
		for v, h := range row {
			nearest[v] = min(nearest[v], h)
		}
		pivots, hops = append(pivots, pivot), append(hops, row)
	}
	return pivots, hops
}

// springs ties each node to those nearest to it, and to the pivots, which stand for all others.
func (g graph) springs(pivots []int, hops [][]int) [][]spring {
	const near = 20
	share := float32(len(g)) / float32(len(pivots))
	springs, seen := make([][]spring, len(g)), slices.Repeat([]int{-1}, len(g))
	for v := range g {
		around := g.search(v, len(g[v])+near, seen)
		springs[v] = make([]spring, 0, len(around)+len(pivots))
		for _, w := range around[1:] {
			h := float32(seen[w])
			springs[v] = append(springs[v], spring{to: int32(w), hops: h, weight: 1 / (h * h)})
		}
		for i, pivot := range pivots {
			if h := float32(hops[i][v]); seen[pivot] < 0 {
				springs[v] = append(springs[v], spring{to: int32(pivot), hops: h, weight: min(share, h*h/4+1) / (h * h)})
			}
		}
		for _, w := range around {
			seen[w] = -1
		}
	}
	return springs
}

// pivotScaling gives a first layout, by Pivot MDS (Graph Drawing 2006).
func pivotScaling(hops [][]int, random *rand.Rand) []Place {
	n := len(hops[0])
	centred, means := make([][]float64, len(hops)), make([]float64, n)
	for i, row := range hops {
		centred[i] = make([]float64, n)
		var mean float64
		for _, h := range row {
			mean += float64(h) * float64(h) / float64(n)
		}
		for v, h := range row {
			centred[i][v] = float64(h)*float64(h) - mean
			means[v] += centred[i][v] / float64(len(hops))
		}
	}
	for _, row := range centred {
		floats.Sub(row, means)
	}
	var axes [2][]float64
	for a := range axes { // by power iteration
		axis := make([]float64, n)
		for v := range axis {
			axis[v] = random.NormFloat64()
		}
		for range 30 {
			next := make([]float64, n)
			for _, row := range centred {
				floats.AddScaled(next, floats.Dot(row, axis), row)
			}
			if a > 0 {
				floats.AddScaled(next, -floats.Dot(axes[0], next), axes[0])
			}
			floats.ScaleTo(axis, 1/max(floats.Norm(next, 2), 1e-9), next)
		}
		axes[a] = axis
	}
	places := make([]Place, n)
	for v := range places {
		places[v] = Place{axes[0][v], axes[1][v]}
	}
	normalize(places, float64(slices.Max(hops[1])))
	for v := range places { // nodes with the same neighbours must not start in one place
		places[v] = places[v].plus(Place{random.Float64(), random.Float64()}.times(0.1))
	}
	return places
}

// relax moves each node in turn to where its springs would have it, and returns the stress left.
func relax(places []Place, springs [][]spring, rounds int) (stress float64) {
	for range rounds {
		stress = 0
		for v, own := range springs {
			var sum Place
			var total float64
			for _, s := range own {
				away, hops, weight := places[v].minus(places[s.to]), float64(s.hops), float64(s.weight)
				length := away.length() + 1e-9
				sum = sum.plus(places[s.to].plus(away.times(hops / length)).times(weight))
				total, stress = total+weight, stress+weight*(length-hops)*(length-hops)
			}
			places[v] = sum.times(1 / total)
		}
	}
	return stress
}

// level turns a layout so that its box is smallest, and no taller than wide, and
// mirrors it so that its first node is towards the top left.
func level(places []Place) {
	original, turned, least := slices.Clone(places), slices.Clone(places), math.Inf(1)
	for degrees := range 360 {
		sin, cos := math.Sincos(float64(degrees) * math.Pi / 360)
		for v, p := range original {
			turned[v] = Place{p.X*cos - p.Y*sin, p.X*sin + p.Y*cos}
		}
		if _, size := bounds(turned); size.X >= size.Y && (size.X+1)*(size.Y+1) < least {
			least = (size.X + 1) * (size.Y + 1)
			copy(places, turned)
		}
	}
	corner, size := bounds(places)
	toMiddle := corner.plus(size.times(0.5)).minus(places[0])
	for v, p := range places {
		places[v] = Place{p.X * math.Copysign(1, toMiddle.X), p.Y * math.Copysign(1, toMiddle.Y)}
	}
}
