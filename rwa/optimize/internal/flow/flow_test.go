package flow

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// routes returns the fibres of each route of a demand, with the forward link of each hop first.
func routes(p *Problem, d Demand) (all [][]int32) {
	seen := make([]bool, p.Nodes)
	var walk func(at int32, fibres []int32)
	walk = func(at int32, fibres []int32) {
		if at == d.To {
			all = append(all, slices.Clone(fibres))
			return
		}
		seen[at] = true
		for i, link := range p.Links {
			switch {
			case link.From != at || seen[link.To] || link.Banned:
			case !d.TwoWay:
				walk(link.To, append(fibres, int32(i)))
			case link.Reverse >= 0 && !p.Links[link.Reverse].Banned:
				walk(link.To, append(fibres, int32(i), link.Reverse))
			}
		}
		seen[at] = false
	}
	walk(d.From, nil)
	return all
}

// cheapest tries every routing, and returns the least cost of one that fits, or -1.
func cheapest(p *Problem, demands []Demand, cost []int64, doubled bool, room []int) int64 {
	if len(demands) == 0 {
		return 0
	}
	best := int64(-1)
	for _, route := range routes(p, demands[0]) {
		left, sum := slices.Clone(room), int64(0)
		for i, link := range route {
			width := demands[0].width()
			left[link] -= width
			switch forward := !demands[0].TwoWay || i%2 == 0; {
			case forward && doubled:
				sum += cost[link] * int64(width)
			case forward:
				sum += cost[link]
			case doubled:
				sum += cost[route[i-1]] * int64(width)
			}
		}
		if slices.Min(left) < 0 {
			continue
		}
		if rest := cheapest(p, demands[1:], cost, doubled, left); rest >= 0 && (best < 0 || sum+rest < best) {
			best = sum + rest
		}
	}
	return best
}

func (p *Problem) join(a, b int) {
	id := int32(len(p.Links))
	p.Links = append(p.Links, Link{From: int32(a), To: int32(b), Reverse: id + 1}, Link{From: int32(b), To: int32(a), Reverse: id})
}

func randomProblem(r *rand.Rand) (p *Problem, room []int) {
	p = &Problem{Nodes: 4 + r.IntN(3)}
	for i := range p.Nodes + 3 {
		a := i % p.Nodes
		b := (a + 1 + r.IntN(2)) % p.Nodes
		if r.IntN(6) == 0 {
			p.Links = append(p.Links, Link{From: int32(a), To: int32(b), Reverse: -1})
		} else {
			p.join(a, b)
		}
	}
	for i := range p.Links {
		p.Links[i].Banned = r.IntN(20) == 0
		room = append(room, (r.IntN(7)+2)/3)
	}
	for range r.IntN(8) {
		d := Demand{From: r.Int32N(int32(p.Nodes)), To: r.Int32N(int32(p.Nodes)), TwoWay: r.IntN(3) == 0}
		if d.From != d.To && len(routes(p, d)) > 0 {
			p.Demands = append(p.Demands, d)
		}
	}
	return p, room
}

// torus has a demand from every node to every other.
func torus(rows, columns int) *Problem {
	p := &Problem{Nodes: rows * columns}
	for a := range p.Nodes {
		p.join(a, a/columns*columns+(a+1)%columns)
		p.join(a, (a+columns)%p.Nodes)
		for b := range p.Nodes {
			if a != b {
				p.Demands = append(p.Demands, Demand{From: int32(a), To: int32(b)})
			}
		}
	}
	return p
}

func uniform[T any](p *Problem, value T) []T { return slices.Repeat([]T{value}, len(p.Links)) }

// leastLevel returns the least room on every link that is not refuted.
func leastLevel(ctx context.Context, c *Congestion, p *Problem) (level int) {
	for {
		for c.Refutes(uniform(p, level)) {
			level++
		}
		if c.Round(ctx, uniform(p, level)); c.Settled() && !c.Refutes(uniform(p, level)) {
			return level
		}
	}
}

func checkShort(t *testing.T, c *Congestion, p *Problem, room []int) {
	t.Helper()
	links, demands := c.Short(room)
	offer, crossing := 0, 0
	for _, link := range links {
		offer += room[link]
	}
	avoids := func(route []int32) bool {
		return !slices.ContainsFunc(route, func(link int32) bool { return slices.Contains(links, link) })
	}
	for _, d := range p.Demands {
		if !slices.ContainsFunc(routes(p, d), avoids) {
			crossing += d.width()
		}
	}
	if len(links) == 0 || demands > 0 && (demands <= offer || demands > crossing) {
		t.Fatalf("%+v: links %v with room %d are said to be short for %d demands; %d cross them", p, links, offer, demands, crossing)
	}
}

func TestCongestionAgainstBruteForce(t *testing.T) {
	infeasible, refuted := 0, 0
	for seed := range uint64(1000) {
		r := rand.New(rand.NewPCG(seed, 0))
		p, room := randomProblem(r)
		c := NewCongestion(p)
		for range 3 {
			fits := cheapest(p, p.Demands, uniform(p, int64(0)), false, room) >= 0
			early := c.Refutes(room)
			for c.Round(t.Context(), room); !c.Settled(); {
				c.Round(t.Context(), room)
			}
			if late := c.Refutes(room); fits && late || early && !late {
				t.Fatalf("seed %d: fits %v, refuted %v and then %v", seed, fits, early, late)
			} else if late {
				refuted++
				checkShort(t, c, p, room)
			}
			if fits {
				break
			}
			infeasible++
			room[r.IntN(len(room))]++
			room[r.IntN(len(room))]++
		}
	}
	// A few rooms fit a fractional flow, but no routing.
	if infeasible < 100 || refuted < infeasible*97/100 {
		t.Errorf("refuted %d of %d rooms that are too small", refuted, infeasible)
	}
}

func TestCostAgainstBruteForce(t *testing.T) {
	feasible, exact := 0, 0
	for seed := range uint64(2000) {
		r := rand.New(rand.NewPCG(seed, 1))
		p, room := randomProblem(r)
		cost, doubled, scale := make([]int64, len(room)), r.IntN(2) == 0, []int64{2, 100, 1 << 32, 1 << 56}[seed%4]
		for i := range cost {
			cost[i] = r.Int64N(scale)
		}
		c := NewCost(p, cost, doubled, room)
		for !c.Settled() {
			c.Round(t.Context())
		}
		if want := cheapest(p, p.Demands, cost, doubled, room); c.Bound() < 0 || want >= 0 && c.Bound() > want {
			t.Fatalf("seed %d: the bound is %d, but the least cost %d", seed, c.Bound(), want)
		} else if want >= 0 {
			feasible++
			if c.Bound() >= want-want/1000 {
				exact++
			}
		}
	}
	if feasible < 100 || exact < feasible*95/100 {
		t.Errorf("%d of %d bounds are within 0.1%%", exact, feasible)
	}
}

func TestWideDemandsAgainstBruteForce(t *testing.T) {
	infeasible, refuted, feasible, exact := 0, 0, 0, 0
	for seed := range uint64(500) {
		r := rand.New(rand.NewPCG(seed, 2))
		p, room := randomProblem(r)
		for i := range p.Demands {
			p.Demands[i].Width = (1 + r.IntN(3)) << (seed % 2)
		}
		cost, perUnit := make([]int64, len(room)), r.IntN(2) == 0
		for i := range room {
			room[i], cost[i] = (room[i]*3+r.IntN(2))<<(seed%2), r.Int64N([]int64{100, 1 << 52}[seed/2%2])
		}
		want, congestion, c := cheapest(p, p.Demands, cost, perUnit, room), NewCongestion(p), NewCost(p, cost, perUnit, room)
		for !congestion.Settled() {
			congestion.Round(t.Context(), room)
		}
		for want >= 0 && !c.Settled() {
			c.Round(t.Context())
		}
		switch {
		case want >= 0 && (congestion.Refutes(room) || c.Bound() > want):
			t.Fatalf("seed %d: the least cost is %d, but the bound %d, and refuted is %v", seed, want, c.Bound(), congestion.Refutes(room))
		case want >= 0:
			feasible++
			if c.Bound() >= want-want/1000 {
				exact++
			}
		case congestion.Refutes(room):
			infeasible, refuted = infeasible+1, refuted+1
			checkShort(t, congestion, p, room)
		default:
			infeasible++
		}
	}
	// A wide demand that splits fits in more places than a narrow one does.
	if infeasible < 50 || refuted < infeasible*2/3 || exact < feasible*2/3 {
		t.Errorf("refuted %d of %d rooms that are too small; %d of %d bounds are within 0.1%%", refuted, infeasible, exact, feasible)
	}
}

func TestCostSaturates(t *testing.T) {
	p := torus(3, 3)
	c := NewCost(p, uniform(p, int64(math.MaxInt64)), true, uniform(p, math.MaxInt))
	if c.Round(t.Context()); c.Bound() != math.MaxInt64 || !c.Settled() {
		t.Errorf("the bound is %d, settled %v", c.Bound(), c.Settled())
	}
}

func TestTorusIsShortAtItsWaist(t *testing.T) {
	p := torus(3, 12) // 18 nodes send to 18 over 6 links
	c := NewCongestion(p)
	if level := leastLevel(t.Context(), c, p); level != 54 {
		t.Errorf("the level is %d, want 54", level)
	}
	if links, demands := c.Short(uniform(p, 53)); len(links) != 6 || demands <= 6*53 {
		t.Errorf("links %v are short for %d demands", links, demands)
	}
}

// K(2,3) with a demand between every two nodes of a side meets every cut, but
// needs 16 fibres and has 12.
func TestRefutesWhereNoCutIsShort(t *testing.T) {
	p := &Problem{Nodes: 5, Demands: []Demand{{To: 1, TwoWay: true}, {From: 2, To: 3, TwoWay: true}, {From: 3, To: 4, TwoWay: true}, {From: 2, To: 4, TwoWay: true}}}
	for i := range 6 {
		p.join(i%2, 2+i/2)
	}
	c, room := NewCongestion(p), uniform(p, 1)
	if c.Round(t.Context(), room); !c.Refutes(room) {
		t.Fatal("not refuted")
	}
	if links, demands := c.Short(room); len(links) == 0 || demands != 0 {
		t.Errorf("links %v are short for %d demands", links, demands)
	}
}

func TestEndedContextStopsRounds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := torus(3, 12)
	room := uniform(p, 20)
	congestion, cost := NewCongestion(p), NewCost(p, uniform(p, int64(1)), false, room)
	congestion.Round(ctx, room)
	cost.Round(ctx)
	if congestion.Refutes(room) || congestion.Settled() || cost.Bound() != 0 || cost.Settled() {
		t.Error("a round went on after its context ended")
	}
}

func BenchmarkCongestionRound(b *testing.B) {
	p := torus(10, 10)
	for b.Loop() {
		NewCongestion(p).Round(b.Context(), uniform(p, 124))
	}
}
