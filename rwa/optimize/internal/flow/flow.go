// Package flow proves bounds on a set of demands from its multicommodity-flow
// relaxation, in which a demand may split over routes and channels do not matter.
//
// Give each link a weight. However the demands are routed, the weighted load of
// the links is at least the sum of the demands' weighted distances. [Congestion]
// and [Cost] look for the weights that make the most of this, by multiplicative
// weights (after Garg and Könemann, SIAM Journal on Computing 37, 2007). Floating
// point only steers that search: every claim is worked out in integers.
//
// Work is counted, not timed, so runs repeat exactly. Memory is linear in the
// size of the problem. A value serves one goroutine at a time.
package flow

import "math/bits"

// A Link is one fibre in one direction.
type Link struct {
	From, To int32
	Reverse  int32 // the other fibre of the pair, or -1
	// Banned links carry nothing, not even the way back of a two-way demand.
	Banned bool
}

// A Demand takes some units of room on each link of its route.
type Demand struct {
	From, To int32
	TwoWay   bool // it also loads the reverse fibre of each hop
	Width    int  // the units; 0 means 1
	Paired   bool // it takes two routes that share no link
}

func (d Demand) routes() int {
	if d.Paired {
		return 2
	}
	return 1
}

func (d Demand) width() int { return max(d.Width, 1) }

// A Problem is a network and its demands. It must not change while it is in use.
type Problem struct {
	Nodes   int
	Links   []Link
	Demands []Demand // each has a route

	// The sum of the demands' widths, their greatest common divisor, and the largest.
	units, grain, widest int
}

func (p *Problem) sumWidths() {
	p.units, p.grain, p.widest = 0, 0, 1
	for _, d := range p.Demands {
		p.units, p.widest = p.units+d.routes()*d.width(), max(p.widest, d.width())
		for rest := d.width(); rest != 0; {
			p.grain, rest = rest, p.grain%rest
		}
	}
	p.grain = max(p.grain, 1)
}

// usable returns how much of a link's room the demands could take: no route
// need load a link twice, and every load is a multiple of the grain.
func (p *Problem) usable(room []int, link int) int {
	if p.Links[link].Banned {
		return 0
	}
	return min(max(room[link], 0), p.units) / p.grain * p.grain
}

// A wide is a sum of products of numbers that are not negative, in 128 bits.
type wide struct{ high, low uint64 }

func (w *wide) add(weight int64, count int) {
	high, low := bits.Mul64(uint64(weight), uint64(count))
	low, carry := bits.Add64(w.low, low, 0)
	w.high, w.low = w.high+high+carry, low
}

func (w wide) above(other wide) bool {
	return w.high > other.high || w.high == other.high && w.low > other.low
}

// minus needs other to be no more than w.
func (w wide) minus(other wide) wide {
	low, borrow := bits.Sub64(w.low, other.low, 0)
	return wide{high: w.high - other.high - borrow, low: low}
}

func (w wide) float() float64 { return float64(w.high)*(1<<64) + float64(w.low) }
