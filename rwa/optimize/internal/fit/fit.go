// Package fit puts demands of mixed widths into as little spectrum as it can,
// counted from channel 0. Each takes one slot from end to end.
//
// It first prices the links (price.go): demands move to their cheapest routes
// again and again, while links grow dearer as they fill. The routes that come up
// are the demands' candidates. The caller says whether a demand may take a route,
// how wide it is there and where its slot may start, so any constraint on one
// demand holds.
//
// Then comes a weighted ejection search over the candidates (search.go). The top
// channel is closed, and each demand left waiting takes the route and slot that
// evict the least weight. A demand gains weight whenever it has to be placed
// again. When none is waiting, the next channel is closed. A lightpath that is lit
// begins where it is, and moves only where some order of moves can take it (order.go).
//
// The search proves nothing and never ends by itself: the caller decides how
// many rounds to run.
package fit

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync"

	"github.com/rwad/rwad/wavelength"
)

// A Link is one fibre, in one direction.
type Link struct {
	From, To int32
	Reverse  int32 // the fibre back, or -1
	Free     wavelength.Set
}

// A Route is one way to carry a demand.
type Route struct {
	Links  []int32
	Width  int
	Starts wavelength.Set // the first channels of the slots that are free and allowed on it; not empty
}

// A Demand asks for one lightpath.
type Demand struct {
	From, To int32
	TwoWay   bool    // it also takes the same slot on the reverse fibres
	Routes   []Route // to begin with; at least one

	// Stay is where it is lit, with one start, if it may stay there. It is inclined to.
	Stay *Route
	// KeptLit is what it holds until its new slot is lit. No two demands have the same.
	KeptLit []Slot
}

// A Slot is one channel of one link.
type Slot struct{ Link, Channel int32 }

// A Problem is a network and the demands to place on it.
type Problem struct {
	Nodes, Channels int
	Links           []Link
	Demands         []Demand
	// Admit returns what a demand can do on some links, or false if it cannot take them.
	// It is called on the goroutine of [Fitter.Round].
	Admit func(demand int, links []int32) (Route, bool)
}

// A Lightpath is a route, and the first channel of its slot.
type Lightpath struct {
	*Route
	Start int
}

// roundWork is the length of a round. A unit is roughly a nanosecond.
const roundWork = 40_000_000

// A Fitter holds a search between rounds. It is not safe for concurrent use.
type Fitter struct {
	problem  *Problem
	seed     uint64
	workers  int
	searches []*search
	leader   *search // the one with the best layout, if any has one
}

// New prepares a search of p, which must not change while the Fitter is in use.
func New(p *Problem, seed uint64, workers int) *Fitter {
	return &Fitter{problem: p, seed: seed, workers: workers}
}

// Round does a fixed amount of work, some tens of milliseconds' worth, or less if
// ctx ends. The first round finds the candidates and places each demand once, however
// long that takes. The same seed, workers and number of whole rounds give the same result.
func (f *Fitter) Round(ctx context.Context) {
	if f.searches == nil {
		f.begin(ctx)
		return
	}
	for len(f.searches) < f.workers {
		f.searches = append(f.searches, newSearch(f.problem, f.searches[0].candidates, f.random(len(f.searches))))
	}
	for _, s := range f.searches {
		if f.leader != nil && (s.best == nil || s.top > f.leader.top) && ctx.Err() == nil {
			s.follow(f.leader)
		}
	}
	var workers sync.WaitGroup
	cores := make(chan struct{}, runtime.GOMAXPROCS(0)) // more at once would only crowd out the caller's other work
	for _, s := range f.searches {
		cores <- struct{}{}
		workers.Go(func() {
			s.run(ctx, roundWork)
			<-cores
		})
	}
	workers.Wait()
	f.chooseLeader()
}

func (f *Fitter) begin(ctx context.Context) {
	candidates := findCandidates(ctx, f.problem, f.random(-1))
	if ctx.Err() != nil {
		return
	}
	first := newSearch(f.problem, candidates, f.random(0))
	first.build(ctx)
	f.searches = []*search{first}
	f.chooseLeader()
}

func (f *Fitter) random(worker int) *rand.Rand { return rand.New(rand.NewPCG(f.seed, uint64(worker))) }

func (f *Fitter) chooseLeader() {
	for _, s := range f.searches {
		if s.best != nil && (f.leader == nil || s.top < f.leader.top) {
			f.leader = s
		}
	}
}

// Channels returns how many channels from channel 0 hold Best, or 0 if there is no complete solution yet.
func (f *Fitter) Channels() int {
	if f.leader == nil {
		return 0
	}
	return f.leader.top
}

// Best returns the best complete solution, by demand, or nil. Its routes must not be changed.
func (f *Fitter) Best() (best []Lightpath) {
	if f.leader != nil {
		for _, at := range f.leader.best {
			best = append(best, Lightpath{Route: &at.Route, Start: at.start})
		}
	}
	return best
}
