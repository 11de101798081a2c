package testbeds

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/topology"
)

const (
	// meshSide is the side of the square that holds a mesh, in steps of 10 m.
	// Whole numbers keep a seed's network the same on every processor.
	meshSide       = 300_000
	stepsPerKM     = 100
	stepsPerDegree = 11_120

	// meshNeighbours is how many of its nearest nodes each node is joined to. It
	// gives a mean degree near 3.7, as in national backbones.
	meshNeighbours = 3
)

type point struct{ x, y int64 }

func (p point) squaredDistance(q point) int64 { return (p.x-q.x)*(p.x-q.x) + (p.y-q.y)*(p.y-q.y) }

// mesh scatters nodes over a square of 3,000 km on the equator, and joins each
// to its nearest. Parts that stay apart are joined by the shortest links between
// neighbouring cells. It takes O(n log n) time.
func mesh(size string) (topology.Spec, error) {
	count, seedText, seeded := strings.Cut(size, ":")
	n, err := parseCount("nodes", count, 2)
	if err != nil {
		return topology.Spec{}, err
	}
	seed := uint64(1)
	if seeded {
		seed, err = strconv.ParseUint(seedText, 10, 64)
		if err != nil {
			return topology.Spec{}, fmt.Errorf("the seed %q is not a whole number from 0", seedText)
		}
	}
	plane := scatter(n, rand.NewPCG(seed, 0))
	spec := numbered(n)
	for i, p := range plane.points {
		spec.Nodes[i].Position = &topology.Position{Lat: degrees(p.y), Lon: degrees(p.x)}
	}
	for _, e := range plane.edges() {
		tenths := math.Round(math.Sqrt(float64(e.squared)) * 10 / stepsPerKM)
		join(&spec, e.a, e.b, max(tenths, 1)/10)
	}
	return spec, nil
}

func degrees(steps int64) float64 {
	return math.Round(float64(steps-meshSide/2)*1e4/stepsPerDegree) / 1e4
}

// A plane holds points, sorted into square cells of about two each.
type plane struct {
	points []point
	side   int // in cells
	cells  [][]int
}

func scatter(n int, random *rand.PCG) *plane {
	side := max(1, int(math.Sqrt(float64(n)/2)))
	p := &plane{points: make([]point, n), side: side, cells: make([][]int, side*side)}
	for i := range p.points {
		p.points[i] = point{int64(random.Uint64() % meshSide), int64(random.Uint64() % meshSide)}
		column, row := p.cell(i)
		p.cells[row*side+column] = append(p.cells[row*side+column], i)
	}
	return p
}

func (p *plane) cell(i int) (column, row int) {
	return int(p.points[i].x * int64(p.side) / meshSide), int(p.points[i].y * int64(p.side) / meshSide)
}

// An edge joins the points a and b, where a < b.
type edge struct {
	a, b    int
	squared int64
}

func byEnds(e, f edge) int { return cmp.Or(e.a-f.a, e.b-f.b) }

func byLength(e, f edge) int { return cmp.Or(cmp.Compare(e.squared, f.squared), byEnds(e, f)) }

// around appends the edges from a point to all others within reach cells of its own.
func (p *plane) around(edges []edge, i, reach int) []edge {
	column, row := p.cell(i)
	for r := max(row-reach, 0); r <= min(row+reach, p.side-1); r++ {
		for c := max(column-reach, 0); c <= min(column+reach, p.side-1); c++ {
			for _, j := range p.cells[r*p.side+c] {
				if j != i {
					edges = append(edges, edge{a: min(i, j), b: max(i, j), squared: p.points[i].squaredDistance(p.points[j])})
				}
			}
		}
	}
	return edges
}

// nearest returns the edges from a point to its nearest, in the space of near.
func (p *plane) nearest(near []edge, i int) []edge {
	for reach := 1; ; reach++ {
		near = p.around(near[:0], i, reach)
		slices.SortFunc(near, byLength)
		covered := int64(reach) * meshSide / int64(p.side)
		if reach >= p.side || len(near) >= meshNeighbours && near[meshNeighbours-1].squared < covered*covered {
			return near[:min(len(near), meshNeighbours)]
		}
	}
}

// edges returns the links of a connected mesh, ordered by their ends.
func (p *plane) edges() []edge {
	var edges, near []edge
	parts := newPartition(len(p.points))
	for i := range p.points {
		near = p.nearest(near, i)
		for _, e := range near {
			parts.unite(e.a, e.b)
		}
		edges = append(edges, near...)
	}
	for reach := 1; parts.count > 1; reach++ {
		var between []edge
		for i := range p.points {
			near = p.around(near[:0], i, reach)
			for _, e := range near {
				if e.a == i && parts.find(e.a) != parts.find(e.b) {
					between = append(between, e)
				}
			}
		}
		slices.SortFunc(between, byLength)
		for _, e := range between {
			if parts.unite(e.a, e.b) {
				edges = append(edges, e)
			}
		}
	}
	slices.SortFunc(edges, byEnds)
	return slices.Compact(edges)
}

// A partition is a disjoint-set forest.
type partition struct {
	parent []int
	count  int
}

func newPartition(n int) *partition {
	p := &partition{make([]int, n), n}
	for i := range p.parent {
		p.parent[i] = i
	}
	return p
}

func (p *partition) find(i int) int {
	for p.parent[i] != i {
		p.parent[i] = p.parent[p.parent[i]]
		i = p.parent[i]
	}
	return i
}

// unite joins the sets of a and b, and reports whether they were apart.
func (p *partition) unite(a, b int) bool {
	a, b = p.find(a), p.find(b)
	if a == b {
		return false
	}
	p.parent[b] = a
	p.count--
	return true
}
