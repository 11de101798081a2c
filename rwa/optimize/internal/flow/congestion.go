package flow

import (
	"context"
	"math"
	"slices"
)

const (
	// heaviest is the integer weight of the heaviest link.
	heaviest = 1 << 30
	// lightest is the least weight as a share of that, from which a link can still recover.
	lightest = 1e-5
)

// Congestion tries to prove that the demands do not fit into some room: a limit
// on the load of each link.
type Congestion struct {
	router  *router
	sweeper *sweeper
	ascent  ascent
	room    []int   // what is usable of the last round's room
	weights []int64 // of the pass under way
	settled bool

	// best is the certificate that comes nearest to refuting the room, and proof
	// the last one that refuted a round's room. The cuts are kept likewise.
	best, proof       certificate
	bestCut, proofCut cut
}

// A certificate says that every routing that keeps off the closed links has a
// weighted load of at least need.
type certificate struct {
	weights []int64
	need    wide
}

// offer returns the weighted room, or false if a closed link has room.
func (c *certificate) offer(p *Problem, room []int) (sum wide, valid bool) {
	for i, weight := range c.weights {
		if usable := p.usable(room, i); weight != closed {
			sum.add(weight, usable)
		} else if usable > 0 {
			return sum, false
		}
	}
	return sum, true
}

func (c *certificate) refutes(p *Problem, room []int) bool {
	offer, valid := c.offer(p, room)
	return valid && c.need.above(offer)
}

// ratio is above 1 if the certificate refutes the room.
func (c *certificate) ratio(p *Problem, room []int) float64 {
	if offer, valid := c.offer(p, room); valid {
		return c.need.float() / max(offer.float(), 1)
	}
	return 0
}

// NewCongestion returns a search that so far knows the cuts around single nodes.
func NewCongestion(p *Problem) *Congestion {
	r := newRouter(p)
	c := &Congestion{router: r, sweeper: newSweeper(r), ascent: newAscent(len(p.Links)), weights: make([]int64, len(p.Links))}
	for i := range c.ascent.best {
		c.ascent.best[i] = 1
	}
	return c
}

// Round does some 20 ms of work towards refuting a room, or less if the context
// ends. What it learns carries over to the next room.
func (c *Congestion) Round(ctx context.Context, room []int) {
	r := c.router
	r.work = roundWork
	c.setRoom(room)
	for !c.settled && r.work > 0 {
		switch r.run(ctx) {
		case paused:
			return
		case stranded:
			c.proofCut, c.settled = c.sweeper.frontier(c.weights), true
		case finished:
			c.learn()
			c.reweigh()
		}
	}
}

func (c *Congestion) setRoom(room []int) {
	r, a := c.router, &c.ascent
	usable := make([]int, len(r.Links))
	for i := range usable {
		usable[i] = r.usable(room, i)
	}
	if c.room != nil && slices.Equal(usable, c.room) {
		return
	}
	if !slices.EqualFunc(usable, c.room, func(a, b int) bool { return (a == 0) == (b == 0) }) {
		a.passes = 0 // the mean is of a network with other links
	}
	c.room, c.settled = usable, len(r.sources) == 0
	a.value = c.best.ratio(r.Problem, usable)
	a.mark, a.idle, a.step = a.value, 0, max(a.step, 0.1)
	c.reweigh()
}

// learn draws the conclusions from a finished pass.
func (c *Congestion) learn() {
	r, a := c.router, &c.ascent
	found := certificate{c.weights, r.total}
	if a.record(found.ratio(r.Problem, c.room), r.load) {
		c.best = certificate{slices.Clone(c.weights), r.total}
		if c.best.refutes(r.Problem, c.room) {
			c.proof = c.best
		}
	}
	meanFits, passFits := true, true
	for i, room := range c.room {
		meanFits = meanFits && a.mean[i] <= float64(room)+1e-9
		passFits = passFits && r.load[i] <= room
	}
	c.settled = meanFits || passFits || a.stalled()

	// Weights only approach those of a cut, so one sweep goes with each pass.
	if swept := c.sweeper.next(c.best.weights, c.room); swept.ratio(c.room) > c.bestCut.ratio(c.room) {
		c.bestCut = swept
	}
	if c.bestCut.refutes(c.room) {
		c.proofCut = c.bestCut
	}
}

// reweigh multiplies each weight by how far its link is overfilled, and starts a pass.
func (c *Congestion) reweigh() {
	a, top := &c.ascent, 0.0
	for i, room := range c.room {
		a.trial[i] = a.best[i]
		if room == 0 {
			continue
		}
		if a.passes > 0 && a.value > 0 {
			a.trial[i] *= math.Exp(a.step * min(a.mean[i]/(float64(room)*a.value)-1, 1))
		}
		top = max(top, a.trial[i])
	}
	for i, room := range c.room {
		c.weights[i] = closed
		if room > 0 {
			a.trial[i] = max(a.trial[i]/top, lightest)
			c.weights[i] = int64(a.trial[i] * heaviest)
		}
	}
	c.router.begin(c.weights)
}

// Refutes reports whether what was learnt so far proves that the demands do not
// fit into a room. Its time is linear in the size of the network.
func (c *Congestion) Refutes(room []int) bool {
	p := c.router.Problem
	return c.knownCut(room).demands > 0 || c.proof.refutes(p, room) || c.best.refutes(p, room)
}

// Settled reports whether more rounds on the last room are useless: a fractional
// flow fits it, or the weights have stopped getting better.
func (c *Congestion) Settled() bool { return c.settled }

// knownCut returns a cut that refutes the room, or the zero cut.
func (c *Congestion) knownCut(room []int) cut {
	var found cut
	for _, k := range []cut{c.sweeper.nodeCut(room), c.proofCut, c.bestCut} {
		found = found.orSmaller(k, room)
	}
	return found
}

// Short explains a room that [Congestion.Refutes]. It returns links of which
// more demands must cross one than they have room for together, and the number
// of those demands. Where it finds no such cut, it returns the links that weigh
// most in the proof, and 0. It does at most a few rounds' work.
func (c *Congestion) Short(room []int) (links []int32, demands int) {
	r, found, proof := c.router, c.knownCut(room), &c.proof
	if !proof.refutes(r.Problem, room) {
		proof = &c.best
	}
	if proof.refutes(r.Problem, room) {
		r.work = 2 * roundWork
		for i := 0; i < 2*r.Nodes && r.work > 0; i++ {
			found = found.orSmaller(c.sweeper.sweep(i, proof.weights, room), room)
		}
		if found.demands == 0 {
			top := slices.Max(proof.weights)
			for i, weight := range proof.weights {
				if weight > top/2 {
					found.links = append(found.links, int32(i))
				}
			}
		}
	}
	return slices.Sorted(slices.Values(found.links)), found.demands
}
