package simulate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// lostWithContinuity returns the load lost in the model of A. Birman, "Computing
// approximate blocking probabilities for a class of all-optical networks", IEEE
// JSAC 14(5), 1996. Links are independent, and the free channels of each are a
// random subset. Their number is a birth-death chain, in which calls are set up
// at a rate that depends on that number.
//
// A sweep takes time in proportion to the hops of all routes times the square of
// the channels. It only adds and multiplies probabilities, so it keeps its
// precision with any number of channels. All links must have the same number.
func (n *lossNetwork) lostWithContinuity(ctx context.Context) (lost float64, err error) {
	w := n.channels[0]
	links := make([]chainLink, len(n.channels))
	for i := range links {
		links[i] = chainLink{rate: make([]float64, w+1), overlap: newTriangle(w), worth: newTriangle(w)}
	}
	longest := 0
	for _, route := range n.routes {
		longest = max(longest, len(route.links))
		for _, link := range route.links {
			floats.AddConst(route.load, links[link].rate[1:])
		}
	}
	// before[h][x] is the chance that x channels are free on all links before hop h.
	before := make([][]float64, longest+1)
	for h := range before {
		before[h] = make([]float64, w+1)
	}
	before[0][w] = 1
	after, next := make([]float64, w+1), make([]float64, w+1)
	err = settle(ctx, func(share float64) (distance float64) {
		for i := range links {
			links[i].spread()
		}
		lost = 0
		for _, route := range n.routes {
			for h, link := range route.links {
				links[link].cross(before[h+1], before[h])
			}
			lost += route.load * before[len(route.links)][0]
			// after[x] is the load set up if x channels are free up to and on hop h.
			clear(after)
			floats.AddConst(route.load, after[1:])
			for h := len(route.links) - 1; h >= 0; h-- {
				links[route.links[h]].credit(next, before[h], after)
				after, next = next, after
			}
		}
		for i := range links {
			distance = max(distance, links[i].adjust(share))
		}
		return distance
	})
	return lost, err
}

// A chainLink is one link of Birman's model.
type chainLink struct {
	// rate[m] is the rate of setups while m channels are free.
	rate []float64
	// overlap[x][n] is the chance that n of x given channels are free.
	overlap [][]float64
	// worth[x][n] is the derivative of the carried load by overlap[x][n].
	worth [][]float64
}

func newTriangle(w int) [][]float64 {
	rows := make([][]float64, w+1)
	for x := range rows {
		rows[x] = make([]float64, x+1)
	}
	return rows
}

// negligible chances are dropped before they become subnormal numbers, which are slow.
const negligible = 1e-100

// spread solves the chain for all channels, and then leaves out one random channel at a time.
func (l *chainLink) spread() {
	w := len(l.rate) - 1
	free := l.overlap[w]
	free[w] = 0
	for m := w; m > 0; m-- {
		free[m-1] = free[m] + math.Log(l.rate[m]/float64(w-m+1))
	}
	total := floats.LogSumExp(free)
	for m := range free {
		free[m] = math.Exp(free[m] - total)
		if free[m] < negligible {
			free[m] = 0
		}
	}
	for x := w; x > 0; x-- {
		for n := range x {
			l.overlap[x-1][n] = (l.overlap[x][n]*float64(x-n) + l.overlap[x][n+1]*float64(n+1)) / float64(x)
		}
		clear(l.worth[x])
	}
}

// cross turns the distribution of the channels free before the link into that of those free on it too.
func (l *chainLink) cross(out, in []float64) {
	clear(out)
	for x, chance := range in {
		if chance > negligible {
			floats.AddScaled(out[:x+1], chance, l.overlap[x])
		}
	}
}

// credit adds one route to the link's worth, and carries its after back across the link, into out.
func (l *chainLink) credit(out, before, after []float64) {
	for x, chance := range before {
		out[x] = floats.Dot(l.overlap[x], after[:x+1])
		if chance > negligible {
			floats.AddScaled(l.worth[x], chance, after[:x+1])
		}
	}
}

// adjust moves the rates towards those that the routes give. The carried load is
// linear in the chance of m free channels, and its derivative by that chance is
// the rate wanted; running spread's steps backwards finds it for every m at once.
func (l *chainLink) adjust(share float64) (distance float64) {
	w := len(l.rate) - 1
	for x := 1; x <= w; x++ {
		for n, worth := range l.worth[x-1] {
			l.worth[x][n] += worth * float64(x-n) / float64(x)
			l.worth[x][n+1] += worth * float64(n+1) / float64(x)
		}
	}
	for m := 1; m <= w; m++ {
		// Steps are taken in the logarithm, since a rate may be off by many orders.
		step := math.Log(max(l.worth[w][m], negligible) / l.rate[m])
		l.rate[m] *= math.Exp(share * step)
		distance = max(distance, math.Abs(step))
	}
	return distance
}
