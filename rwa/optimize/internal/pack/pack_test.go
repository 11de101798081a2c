package pack

import (
	"context"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// randomProblem returns a ring with chords, some of them parallel or one-way.
// Each channel of each link is occupied with the given probability.
func randomProblem(r *rand.Rand, nodes, chords, channels, demands, maxHops int, occupied, twoWay float64) *Problem {
	p := &Problem{Nodes: nodes, Channels: channels, MaxHops: maxHops}
	link := func(from, to, reverse int) {
		free := make([]uint64, (channels+63)/64)
		for c := range channels {
			if r.Float64() >= occupied {
				free[c/64] |= 1 << (c % 64)
			}
		}
		p.Links = append(p.Links, Link{int32(from), int32(to), int32(reverse), free, r.Int64N(9)})
	}
	for i := range nodes + chords {
		a, b := i, (i+1)%nodes
		if i >= nodes {
			a = r.IntN(nodes)
			b = (a + 1 + r.IntN(nodes-1)) % nodes
		}
		if l := len(p.Links); i >= nodes && r.IntN(4) == 0 {
			link(a, b, -1)
		} else {
			link(a, b, l+1)
			link(b, a, l)
		}
	}
	for range demands {
		a := r.IntN(nodes)
		d := Demand{int32(a), int32((a + 1 + r.IntN(nodes-1)) % nodes), r.Float64() < twoWay}
		if occupied == 0 && maxHops == 0 || canLight(p, d) {
			p.Demands = append(p.Demands, d)
		}
	}
	return p
}

type cell struct {
	link    int32
	channel int
}

// cellsOf returns what d takes on one hop, or nil if that is not free.
func cellsOf(p *Problem, d Demand, link int32, channel int) []cell {
	cells := []cell{{link, channel}}
	if d.TwoWay {
		cells = append(cells, cell{p.Links[link].Reverse, channel})
	}
	for _, c := range cells {
		if c.link < 0 || !has(p.Links[c.link].Free, channel) {
			return nil
		}
	}
	return cells
}

// eachLightpath calls try with the cells of every lightpath for d on the given
// channel, until it returns true.
func eachLightpath(p *Problem, d Demand, channel int, try func([]cell) bool) bool {
	var walk func(nodes []int32, cells []cell) bool
	walk = func(nodes []int32, cells []cell) bool {
		at := nodes[len(nodes)-1]
		if at == d.To {
			return try(cells)
		}
		if p.MaxHops > 0 && len(nodes) > p.MaxHops {
			return false
		}
		for l, link := range p.Links {
			if link.From != at || slices.Contains(nodes, link.To) {
				continue
			}
			if hop := cellsOf(p, d, int32(l), channel); hop != nil && walk(append(nodes, link.To), append(cells, hop...)) {
				return true
			}
		}
		return false
	}
	return walk([]int32{d.From}, nil)
}

func canLight(p *Problem, d Demand) bool {
	for c := range p.Channels {
		if eachLightpath(p, d, c, func([]cell) bool { return true }) {
			return true
		}
	}
	return false
}

// bruteForce returns the fewest channels that carry all demands, or 0.
func bruteForce(p *Problem) int {
	var fits func(demands []Demand, taken []cell, spare int) bool
	fits = func(demands []Demand, taken []cell, spare int) bool {
		if len(demands) == 0 {
			return true
		}
		for channel := range p.Channels {
			left := spare
			if !slices.ContainsFunc(taken, func(c cell) bool { return c.channel == channel }) {
				left--
			}
			if left >= 0 && eachLightpath(p, demands[0], channel, func(cells []cell) bool {
				clash := slices.ContainsFunc(cells, func(c cell) bool { return slices.Contains(taken, c) })
				return !clash && fits(demands[1:], append(taken, cells...), left)
			}) {
				return true
			}
		}
		return false
	}
	for count := 1; count <= p.Channels && len(p.Demands) > 0; count++ {
		if fits(p.Demands, nil, count) {
			return count
		}
	}
	return 0
}

// verify fails unless the packer has no solution or a valid one.
func verify(t *testing.T, p *Problem, packer *Packer) {
	t.Helper()
	paths, taken, channels := packer.Best(), map[cell]bool{}, map[int]bool{}
	if paths != nil && len(paths) != len(p.Demands) {
		t.Fatalf("%d lightpaths for %d demands", len(paths), len(p.Demands))
	}
	for i, path := range paths {
		d := p.Demands[i]
		nodes := []int32{d.From}
		for _, l := range path.Links {
			cells := cellsOf(p, d, l, path.Channel)
			if cells == nil || p.Links[l].From != nodes[len(nodes)-1] || slices.Contains(nodes, p.Links[l].To) {
				t.Fatalf("demand %v: %v cannot take link %d", d, path, l)
			}
			for _, c := range cells {
				if taken[c] {
					t.Fatalf("%v is used twice", c)
				}
				taken[c] = true
			}
			nodes = append(nodes, p.Links[l].To)
		}
		if nodes[len(nodes)-1] != d.To || p.MaxHops > 0 && len(path.Links) > p.MaxHops {
			t.Fatalf("demand %v: %v ends elsewhere or is too long", d, path)
		}
		channels[path.Channel] = true
	}
	if packer.Channels() != len(channels) {
		t.Fatalf("Channels() = %d, but %d are used", packer.Channels(), len(channels))
	}
}

// quick returns a packer with short rounds.
func quick(p *Problem, seed uint64, workers int) *Packer {
	packer := New(p, seed, workers)
	packer.roundWork = 2 * pollWork
	return packer
}

func TestSolutionsAreValid(t *testing.T) {
	const trials = 150
	solved := 0
	for seed := range uint64(trials) {
		r := rand.New(rand.NewPCG(seed, 1))
		p := randomProblem(r, 2+r.IntN(12), r.IntN(8), 10+r.IntN(130), 1+r.IntN(200), r.IntN(6), float64(r.IntN(4))/5, float64(r.IntN(3))/2)
		packer := quick(p, seed, 1+r.IntN(3))
		for range 8 {
			before := packer.Channels()
			packer.Round(t.Context())
			verify(t, p, packer)
			if after := packer.Channels(); before > 0 && (after == 0 || after > before) {
				t.Fatalf("seed %d: went from %d channels to %d", seed, before, after)
			}
		}
		solved += min(packer.Channels(), 1)
	}
	if solved < trials/2 {
		t.Errorf("only %d of %d problems were solved", solved, trials)
	}
}

func TestTinyProblemsAreSolvedOptimally(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 2))
		p := randomProblem(r, 3+r.IntN(4), r.IntN(3), 1+r.IntN(5), 2+r.IntN(6), r.IntN(5), float64(r.IntN(3))/4, float64(r.IntN(3))/3)
		want, packer := bruteForce(p), quick(p, seed, 1)
		for round := 0; round < 3 || round < 300 && packer.Channels() != want; round++ {
			packer.Round(t.Context())
		}
		verify(t, p, packer)
		if packer.Channels() != want {
			t.Errorf("seed %d: %d channels, want %d", seed, packer.Channels(), want)
		}
	}
}

func TestTakesTheLongWayRoundARing(t *testing.T) {
	p := randomProblem(rand.New(rand.NewPCG(1, 3)), 200, 0, 4, 0, 0, 0, 0)
	p.Demands = []Demand{{From: 0, To: 1}, {From: 0, To: 1}}
	packer := New(p, 1, 1)
	for range 5 {
		packer.Round(t.Context())
	}
	verify(t, p, packer)
	if packer.Channels() != 1 {
		t.Errorf("%d channels, want 1", packer.Channels())
	}
}

func TestPrefersTheCheaperOfParallelLinks(t *testing.T) {
	free := []uint64{1}
	p := &Problem{Nodes: 3, Channels: 1, Demands: []Demand{{From: 0, To: 1}, {From: 1, To: 2}}, Links: []Link{
		{0, 1, -1, free, 5}, {0, 1, -1, free, 2}, {1, 2, -1, free, 5}, {1, 2, -1, free, 2}, {1, 2, -1, free, 7},
	}}
	packer := New(p, 1, 1)
	packer.Round(t.Context())
	if got, want := packer.Best(), []Lightpath{{Links: []int32{1}}, {Links: []int32{3}}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRunsRepeatExactly(t *testing.T) {
	p := randomProblem(rand.New(rand.NewPCG(1, 4)), 30, 25, 96, 600, 0, 0, 0.2)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	run := func(seed uint64, interrupted bool) []Lightpath {
		packer := quick(p, seed, 3)
		for range 30 {
			if interrupted {
				packer.Round(ended) // does nothing
			}
			packer.Round(t.Context())
		}
		return packer.Best()
	}
	first := run(1, false)
	if first == nil || !reflect.DeepEqual(first, run(1, true)) {
		t.Error("the same seed gave different results")
	}
	if reflect.DeepEqual(first, run(2, false)) {
		t.Error("the seed made no difference")
	}
}

func TestRelaxMatchesThePortableCode(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 5))
	for stride := block; stride <= 5*block; stride += block {
		const states, rows = 40, 30
		left := grid{filled(nil, states*stride, uint16(0)), filled(nil, states*stride, uint16(blocked))}
		copy(left.value, left.tag[:stride])
		cost, price := grid{make([]uint16, rows*stride), make([]uint16, rows*stride)}, make([]uint16, rows)
		for row := range price {
			price[row] = uint16(1 + r.IntN(9))
			for lane := range stride {
				cost.set(row*stride+lane, add(price[row], []uint16{0, 7, 20000, blocked}[r.IntN(4)]), uint16(r.IntN(3)))
			}
		}
		var edges []edge
		for from := range int32(states - 1) {
			for range 3 {
				edges = append(edges, edge{from, from + 1 + r.Int32N(states-1-from), r.Int32N(rows)})
			}
		}
		want := grid{slices.Clone(left.value), slices.Clone(left.tag)}
		relaxPortable(&want, &cost, price, edges, stride)
		relax(&left, &cost, price, edges, stride)
		if !reflect.DeepEqual(left, want) {
			t.Errorf("results differ at stride %d", stride)
		}
	}
}

func BenchmarkFirstRound(b *testing.B) {
	p := randomProblem(rand.New(rand.NewPCG(1, 6)), 100, 120, 512, 10_000, 0, 0, 0)
	b.ReportAllocs()
	for b.Loop() {
		New(p, 1, 2).Round(b.Context())
	}
}

func BenchmarkRound(b *testing.B) {
	packer := New(randomProblem(rand.New(rand.NewPCG(1, 6)), 100, 120, 512, 10_000, 0, 0, 0), 1, 2)
	packer.Round(b.Context())
	for b.Loop() {
		packer.Round(b.Context())
	}
	b.ReportMetric(float64(packer.Channels()), "channels")
}
