package flow

import (
	"context"
	"math"
	"math/big"
	"math/bits"
)

// Cost works on a lower bound on the total cost of routing the demands within
// some room. It puts a price on each link: the cheapest routes at cost plus
// price, less the price of all the room, cost no more than any routing that fits.
type Cost struct {
	ascent *ascent
	// Costs and prices are in units of 2^-shift, and at most limit, so that no
	// distance overflows.
	shift int
	limit float64

	hopCost float64 // the mean over the cheapest routes, which scales the prices
	bound   int64
	settled bool
}

// NewCost returns a search whose bound is 0 so far. A hop has the cost of its
// forward link, which is not negative, or if perUnit is set that cost for each unit
// of room that it takes, on one fibre or both.
func NewCost(p *Problem, cost []int64, perUnit bool, room []int) *Cost {
	a := newAscent(p, !perUnit)
	limitBits := 60 - bits.Len(uint(p.Nodes)) - bits.Len(uint(p.widest-1))
	c := &Cost{ascent: a, limit: math.Ldexp(1, limitBits), settled: len(p.Demands) == 0}
	a.room, a.doubled, a.weigh, a.step = make([]int, len(p.Links)), perUnit, c.price, firstStep/8
	var dearest int64
	for i := range p.Links {
		a.room[i] = p.usable(room, i)
		if a.room[i] > 0 {
			dearest = max(dearest, cost[i])
		}
	}
	// Spare bits go first to prices above the dearest link, then to fractions.
	// Where there are too few, costs are rounded down.
	spare := limitBits - bits.Len64(uint64(dearest))
	c.shift = min(spare, max(spare-12, 0), 24)
	for i := range p.Links {
		if a.room[i] > 0 {
			a.cost[i] = cost[i] << max(c.shift, 0) >> max(-c.shift, 0)
		}
	}
	a.measure()
	return c
}

// NewShortfall returns a search for a lower bound on how many routes must be left out
// for the rest to fit in some room. That is the least cost if hops are free, and
// leaving a route out costs 1. A pair is left out whole.
func NewShortfall(p *Problem, room []int) *Cost {
	c := NewCost(p, make([]int64, len(p.Links)), false, room)
	c.ascent.worth = 1 << c.shift
	c.limit = float64(c.ascent.worth) // at that price a link is of no use to anyone
	// The prices of a whole route add up to 1 at most, so they must move finely.
	c.hopCost, c.ascent.step = c.limit/32, firstStep/32
	return c
}

func (c *Cost) price(level float64) int64 {
	if level <= 0 {
		return 0
	}
	return int64(min(c.hopCost*(math.Exp(level)-1), c.limit))
}

// Round does some 20 ms of work on the bound, or less if the context ends.
func (c *Cost) Round(ctx context.Context) {
	a := c.ascent
	for a.work = roundWork; !c.settled && a.work > 0; {
		switch outcome := a.run(ctx); {
		case outcome == paused:
			return
		case outcome == stranded:
			c.settled = true // nothing fits, so there is no cost to bound
		case a.measuring:
			c.measured()
		default:
			a.steered(0)
		}
	}
}

// Bound returns a cost that no routing within the room is below.
func (c *Cost) Bound() int64 { return c.bound }

// Settled reports whether more rounds are useless.
func (c *Cost) Settled() bool { return c.settled }

// measured draws the conclusions from a measuring pass.
func (c *Cost) measured() {
	a := c.ascent
	var refund, value wide
	hops, optimal := 0, true
	for i, room := range a.room {
		if room > 0 {
			refund.add(a.weights[i], room)
			hops += a.load[i]
			optimal = optimal && (a.load[i] == room || a.load[i] < room && a.weights[i] == 0)
		}
	}
	if a.passes == 0 {
		if a.worth == 0 {
			c.hopCost = max(a.total.float()/float64(max(hops, 1)), math.Ldexp(1, c.shift), 1)
		}
		a.ceiling = math.Log1p(c.limit / c.hopCost)
	}
	if a.total.above(refund) {
		value = a.total.minus(refund)
	}
	c.bound = max(c.bound, c.roundUp(value))
	a.measured(value.float())
	c.settled = optimal || a.stalled()
	a.steer()
}

// roundUp converts a value to whole units of cost, or as many as an int64 holds.
func (c *Cost) roundUp(value wide) int64 {
	v := new(big.Int).SetUint64(value.high)
	v.Lsh(v, 64).Or(v, new(big.Int).SetUint64(value.low))
	v.Neg(v).Lsh(v, uint(max(-c.shift, 0))).Rsh(v, uint(max(c.shift, 0))).Neg(v) // Rsh rounds down
	if !v.IsInt64() {
		return math.MaxInt64
	}
	return v.Int64()
}
