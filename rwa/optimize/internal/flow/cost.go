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
	router  *router
	ascent  ascent
	room    []int
	doubled bool

	// Costs and prices are in units of 2^-shift, and at most limit, so that no
	// distance overflows.
	cost, prices []int64
	shift        int
	limit        int64

	hopCost float64 // the mean over the cheapest routes, which scales the steps
	bound   int64
	settled bool
}

// NewCost returns a search whose bound is 0 so far. A hop has the cost of its
// forward link, which is not negative, or twice that for a two-way demand if doubled is set.
func NewCost(p *Problem, cost []int64, doubled bool, room []int) *Cost {
	m, limitBits := len(p.Links), 60-bits.Len(uint(p.Nodes))
	c := &Cost{
		router: newRouter(p), ascent: newAscent(m), doubled: doubled, limit: 1 << limitBits,
		room: make([]int, m), cost: make([]int64, m), prices: make([]int64, m), settled: len(p.Demands) == 0,
	}
	var dearest int64
	for i := range p.Links {
		if c.room[i] = p.usable(room, i); c.room[i] > 0 {
			dearest = max(dearest, cost[i])
		}
	}
	// Spare bits go first to prices above the dearest link, then to fractions.
	// Where there are too few, costs are rounded down.
	spare := limitBits - bits.Len64(uint64(dearest))
	c.shift = min(spare, max(spare-12, 0), 24)
	for i := range p.Links {
		if c.room[i] > 0 {
			c.cost[i] = cost[i] << max(c.shift, 0) >> max(-c.shift, 0)
		}
	}
	c.begin()
	return c
}

// Round does some 20 ms of work on the bound, or less if the context ends.
func (c *Cost) Round(ctx context.Context) {
	r := c.router
	for r.work = roundWork; !c.settled && r.work > 0; {
		switch r.run(ctx) {
		case paused:
			return
		case stranded:
			c.settled = true // nothing fits, so there is no cost to bound
		case finished:
			c.learn()
			c.reprice()
		}
	}
}

// Bound returns a cost that no routing within the room is below.
func (c *Cost) Bound() int64 { return c.bound }

// Settled reports whether more rounds are useless.
func (c *Cost) Settled() bool { return c.settled }

// begin starts a pass at the trial prices.
func (c *Cost) begin() {
	r := c.router
	for i, room := range c.room {
		c.prices[i] = closed
		if room > 0 {
			c.prices[i] = int64(c.ascent.trial[i])
		}
	}
	r.begin(c.prices)
	for i, cost := range c.cost {
		if r.oneWay[i] != closed {
			r.oneWay[i] += cost
		}
		if c.doubled {
			cost *= 2
		}
		if r.twoWay[i] != closed {
			r.twoWay[i] += cost
		}
	}
}

// learn draws the conclusions from a finished pass.
func (c *Cost) learn() {
	r := c.router
	var refund wide
	hops, optimal := 0, true
	for i, room := range c.room {
		if room > 0 {
			refund.add(c.prices[i], room)
			hops += r.load[i]
			optimal = optimal && (r.load[i] == room || r.load[i] < room && c.prices[i] == 0)
		}
	}
	if c.ascent.passes == 0 {
		c.hopCost = max(r.total.float()/float64(max(hops, 1)), math.Ldexp(1, c.shift-4))
	}
	var value wide
	if r.total.above(refund) {
		value = r.total.minus(refund)
	}
	c.bound = max(c.bound, c.roundUp(value))
	c.ascent.record(value.float(), r.load)
	c.settled = optimal || c.ascent.stalled()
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

// reprice moves each price by how far its link is overfilled, and starts a pass.
func (c *Cost) reprice() {
	a := &c.ascent
	for i, room := range c.room {
		if room > 0 {
			excess := min(a.mean[i]/float64(room)-1, 1)
			a.trial[i] = min(max(a.best[i]+a.step*excess*(c.hopCost+a.best[i]), 0), float64(c.limit))
		}
	}
	c.begin()
}
