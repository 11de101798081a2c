package rwa

import (
	"math"
	"math/rand/v2"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A Policy picks the channel once the route is known. It is asked for each
// signal and each stretch between conversions, and may be asked about paths that
// a better one then replaces. One that goroutines share must be safe for that.
type Policy interface {
	// Choose returns one of c.Candidates. It must not change or keep c.
	Choose(c *Choice) int
}

// A Choice is the question put to a [Policy].
type Choice struct {
	State *State
	// Links are the fibres that the channel will occupy, whichever is chosen.
	Links []topology.LinkID
	// Candidates is never empty. Each candidate meets the request, with the
	// fewest conversions. On a flexible grid they are the first slices of slots.
	Candidates wavelength.Set
	// Slices is the width of those slots, or 0 on a fixed grid.
	Slices int
	// Rand is seeded from [Request.Seed].
	Rand *rand.Rand

	losses *losses
}

// A StandardPolicy is a built-in [Policy]. Ties go to the lowest channel.
// The use of a slot is the sum of that of its slices.
type StandardPolicy uint8

const (
	// FirstFit takes the lowest channel.
	FirstFit StandardPolicy = iota
	// MostUsed takes the channel that is occupied on the most links of the network.
	MostUsed
	// LeastUsed takes the channel that is occupied on the fewest.
	LeastUsed
	// Random takes any channel with equal chance (RFC 7689 §4.2.2).
	Random
	// LeastLoaded takes the channel that is free on the most parallel fibres of
	// the hop where it has fewest (RFC 7689 §4.2.2). On single fibres it is FirstFit.
	LeastLoaded
	// CapacityLoss takes the channel that does the least harm to other pairs of
	// nodes: the sum, over each shortest route that would lose it, of one over the
	// channels that this route has free. On a flexible grid it counts the places for
	// a slot that each such route would lose, and the spectrum that is taken.
	CapacityLoss
	// WeightedLoss is CapacityLoss with another measure of harm: one over the
	// square root of the route's free channels, and over the square of its hops.
	WeightedLoss
	// LastFit takes the highest channel.
	LastFit
)

var policyNames = []string{"first-fit", "most-used", "least-used", "random", "least-loaded", "capacity-loss", "weighted-loss", "last-fit"}

func (p StandardPolicy) String() string { return nameOf(p, policyNames) }

// ParsePolicy returns the built-in policy with this name, such as "most-used".
func ParsePolicy(name string) (StandardPolicy, error) {
	return parse[StandardPolicy]("policy", name, policyNames)
}

// Choose implements [Policy].
func (p StandardPolicy) Choose(c *Choice) int {
	candidates := mask(c.Candidates.Words())
	switch p {
	case FirstFit:
		return candidates.first()
	case LastFit:
		return candidates.last()
	case MostUsed:
		return highest(candidates, c.use)
	case LeastUsed:
		return highest(candidates, func(channel int) int { return -c.use(channel) })
	case Random:
		return candidates.nth(c.Rand.IntN(candidates.count()))
	case LeastLoaded:
		if !c.State.net.hasParallel {
			return candidates.first()
		}
		return highest(candidates, c.spareFibres)
	case CapacityLoss, WeightedLoss:
		l := c.losses
		if l == nil || l.state != c.State {
			l = &losses{state: c.State}
		}
		l.use(p)
		return l.least(c.Links, candidates, c.width())
	}
	return NoChannel
}

// highest returns the lowest of the channels with the highest score.
func highest(candidates mask, score func(channel int) int) int {
	best, bestScore := NoChannel, math.MinInt
	for channel := range candidates.all {
		if s := score(channel); s > bestScore {
			best, bestScore = channel, s
		}
	}
	return best
}

func (c *Choice) width() int { return max(c.Slices, 1) }

// use returns on how many links a channel is occupied, or the sum of that for a slot's slices.
func (c *Choice) use(first int) (links int) {
	for _, n := range c.State.channelUse.count[first : first+c.width()] {
		links += int(n)
	}
	return links
}

// spareFibres returns the fewest fibres on which any hop has the channel to
// spare, besides its own.
func (c *Choice) spareFibres(channel int) int {
	net, fewest := c.State.net, math.MaxInt
	for _, link := range c.Links {
		spare := 0
		for _, other := range net.parallels[link] {
			if other != link && c.State.set(other, freeSet).countRun(channel, c.width()) == c.width() {
				spare++
			}
		}
		fewest = min(fewest, spare)
	}
	return fewest
}
