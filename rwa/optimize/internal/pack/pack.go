// Package pack puts demands on as few distinct channels as it can, each on one
// channel from end to end.
//
// It is a weighted ejection search. Demands are first placed longest first.
// Then a channel is closed, and each demand left waiting takes the route and
// channel that evict the least weight. A demand gains weight whenever it has
// to be placed again, so the hard ones come to stay and the easy ones move.
// When none is waiting, the next channel is closed.
//
// One pass over a demand's short routes prices them on all channels at once,
// with vector instructions where the processor has them. Links that stay full
// grow dearer. Workers search apart, with different settings, and between
// rounds all take up the layout of the one that needs the fewest channels.
//
// The search keeps a table (layout.go) with a row for each link and a lane, or
// column, for each open channel. A demand's short routes are its corridor
// (corridor.go). The steps are in search.go, and the weights in weights.go.
//
// The search proves nothing and never ends by itself: the caller decides how
// many rounds to run.
package pack

import (
	"context"
	"runtime"
	"slices"
	"sync"
)

// Link is one fibre, in one direction.
type Link struct {
	From, To int32
	Reverse  int32    // the fibre back, which names this one in turn, or -1
	Free     []uint64 // bit c is set if channel c may be used
	Cost     int64    // breaks ties between routes
}

// Demand asks for one lightpath between two different nodes.
type Demand struct {
	From, To int32
	TwoWay   bool // also takes the same channel on the reverse fibres
}

// Problem is a network and the demands to place on it.
type Problem struct {
	Nodes, Channels int
	Links           []Link   // a banned link has no free channels
	Demands         []Demand // each can be lit by itself
	MaxHops         int      // 0 for no limit
}

// Lightpath is a route without loops, and its channel.
type Lightpath struct {
	Links   []int32
	Channel int
}

// roundWork is the length of a round. A unit is roughly a nanosecond.
const roundWork = 25_000_000

// Packer holds a search between rounds. It is not safe for concurrent use.
type Packer struct {
	net       *network
	seed      uint64
	workers   int
	roundWork int
	searches  []*search // only the first until it has built a layout
	best      []Lightpath
	channels  int
}

// New prepares a search of p, which must not change while the Packer is in use.
func New(p *Problem, seed uint64, workers int) *Packer {
	net := newNetwork(p)
	return &Packer{net: net, seed: seed, workers: workers, roundWork: roundWork, searches: []*search{newSearch(net, seed, 0)}}
}

// Round does a fixed amount of work, some tens of milliseconds' worth, or less
// if ctx ends. The first round builds a layout, however long that takes. The
// same seed, workers and number of whole rounds give the same result.
func (p *Packer) Round(ctx context.Context) {
	if len(p.net.Demands) == 0 || p.channels == 1 || ctx.Err() != nil {
		return
	}
	if first := p.searches[0]; !first.built {
		first.build(ctx)
		p.collect()
		return
	}
	for len(p.searches) < p.workers && ctx.Err() == nil {
		s := newSearch(p.net, p.seed, len(p.searches))
		s.follow(p.searches[0])
		p.searches = append(p.searches, s)
	}
	leader := slices.MinFunc(p.searches, func(a, b *search) int { return a.target() - b.target() })
	for _, s := range p.searches {
		if s.target() > leader.target() && ctx.Err() == nil {
			s.follow(leader)
		}
	}
	var wg sync.WaitGroup
	cores := make(chan struct{}, runtime.GOMAXPROCS(0)) // more at once would only crowd out the caller's other work
	for _, s := range p.searches {
		cores <- struct{}{}
		wg.Go(func() {
			s.run(ctx, p.roundWork)
			<-cores
		})
	}
	wg.Wait()
	p.collect()
}

// collect keeps the best solution that any search has found.
func (p *Packer) collect() {
	for _, s := range p.searches {
		if s.best != nil && (p.best == nil || s.bestChannels < p.channels) {
			p.best, p.channels = s.best, s.bestChannels
		}
	}
}

// Channels returns how many distinct channels Best uses, or 0 if there is no
// complete solution yet.
func (p *Packer) Channels() int { return p.channels }

// Best returns a copy of the best complete solution, by demand, or nil.
func (p *Packer) Best() []Lightpath {
	best := slices.Clone(p.best)
	for i := range best {
		best[i].Links = slices.Clone(best[i].Links)
	}
	return best
}
