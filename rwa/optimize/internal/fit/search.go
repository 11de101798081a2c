package fit

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// The weights. A price is about 1 for each channel of a slot on the fullest link.
const (
	// A demand begins with leastWeight, and priceRate more for each unit of its price.
	leastWeight, priceRate = 16, 16
	// gainRate is what it gains for each channel of its width when it is placed again.
	gainRate = 4
	// Every halfLife steps for each demand, what the demands have gained is halved.
	halfLife = 4
	// A route is charged tollRate for each unit of price above the demand's cheapest,
	// moveToll if it moves a lightpath that could stay, and up to jitter by chance.
	tollRate, moveToll, jitter = 32, 32, 16
	// heaviest keeps the sums of weights along a route within 32 bits.
	heaviest = 1 << 16
)

const nobody = -1

// A place is where a demand is. Its candidate is nil while the demand waits.
type place struct {
	*candidate
	start int
}

// A cell is one channel of one fibre. The weight that a slot would evict from a fibre is
// that which covers its first channel, and that which begins on any of its others.
type cell struct{ covers, begins int32 }

// A search keeps every demand that is placed below a limit, and tries to place the others.
type search struct {
	*Problem
	order
	candidates [][]candidate // by demand; shared with other searches
	random     *rand.Rand
	work       int // that is left of this round
	steps      int

	limit   int // the channels that are open
	places  []place
	waiting []int32
	base    []int32   // by demand: the weight that it begins with
	gained  []int32   // by demand: its weight beyond that
	cells   [][]cell  // by link and channel
	holders [][]int32 // by link and channel
	sums    []cell    // by channel, along one route

	best []place
	top  int // the channels from 0 that hold best
}

func newSearch(p *Problem, candidates [][]candidate, random *rand.Rand) *search {
	n := len(p.Demands)
	s := &search{
		Problem: p, order: newOrder(p), candidates: candidates, random: random, limit: p.Channels, places: make([]place, n),
		base: make([]int32, n), gained: make([]int32, n), sums: make([]cell, p.Channels),
	}
	for range p.Links {
		s.cells = append(s.cells, make([]cell, p.Channels))
		s.holders = append(s.holders, slices.Repeat([]int32{nobody}, p.Channels))
	}
	for i, routes := range candidates {
		s.waiting = append(s.waiting, int32(i))
		s.base[i] = leastWeight + int32(min(priceRate*routes[0].price, heaviest))
	}
	return s
}

// build puts each demand in the lowest free slot of its first route: first those that stay, and then the dearest.
func (s *search) build(ctx context.Context) {
	urgency := func(i int32) float64 {
		if first := &s.candidates[i][0]; !first.stays {
			return first.price
		}
		return math.Inf(1)
	}
	queue := s.waiting
	slices.SortStableFunc(queue, func(a, b int32) int { return cmp.Compare(urgency(b), urgency(a)) })
	s.waiting = nil
	for _, i := range queue {
		at, evicted := place{}, int64(1)
		if ctx.Err() == nil {
			s.findWaiters(i)
			at, evicted = s.lightest(&s.candidates[i][0], false)
		}
		if evicted == 0 {
			s.put(i, at)
		} else {
			s.waiting = append(s.waiting, i)
		}
	}
	s.lower()
}

// follow takes up the best layout of another search.
func (s *search) follow(leader *search) {
	for i := range s.places {
		s.take(int32(i))
	}
	s.waiting = s.waiting[:0]
	copy(s.gained, leader.gained)
	for i, at := range leader.best {
		s.put(int32(i), at)
	}
	s.lower()
}

func (s *search) run(ctx context.Context, work int) {
	for s.work = work; s.work > 0 && ctx.Err() == nil; {
		s.step()
		s.lower()
	}
}

// lower keeps the layout if no demand is waiting, and closes its top channel.
func (s *search) lower() {
	if len(s.waiting) > 0 {
		return
	}
	s.work -= 4 * len(s.places)
	s.best, s.top = slices.Clone(s.places), 0
	for _, at := range s.places {
		s.top = max(s.top, at.start+at.Width)
	}
	s.limit = s.top - 1
	for i, at := range s.places {
		if at.start+at.Width > s.limit {
			s.evict(int32(i))
		}
	}
}

// step places one waiting demand where that evicts the least weight.
func (s *search) step() {
	index := s.random.IntN(len(s.waiting))
	i, routes := s.waiting[index], s.candidates[s.waiting[index]]
	s.findWaiters(i)
	best, least, fromTop := place{}, int64(math.MaxInt64), s.random.IntN(2) == 0
	for k := range routes {
		toll := int64(min(routes[k].toll, heaviest)) + s.random.Int64N(jitter)
		if toll >= least {
			continue
		}
		if at, evicted := s.lightest(&routes[k], fromTop); at.candidate != nil && evicted+toll < least {
			best, least = at, evicted+toll
		}
	}
	if best.candidate == nil {
		return
	}
	s.waiting[index] = s.waiting[len(s.waiting)-1]
	s.waiting = s.waiting[:len(s.waiting)-1]
	for _, link := range best.fibres {
		for _, holder := range s.holders[link][best.start : best.start+best.Width] {
			if holder != nobody {
				s.evict(holder)
			}
		}
	}
	s.gained[i] = min(s.gained[i]+int32(gainRate*best.Width), heaviest)
	s.put(i, best)
	s.steps++
	if s.steps%(halfLife*len(s.places)) == 0 {
		s.forget()
	}
}

// forget halves what the demands have gained.
func (s *search) forget() {
	for i, at := range s.places {
		s.gained[i] /= 2
		if at.candidate != nil {
			s.put(int32(i), at)
		}
	}
}

// lightest returns the slot of a route that evicts the least weight, and that weight. Of
// equal ones it takes the lowest, or the highest. The place is zero if it can take no slot below the limit.
func (s *search) lightest(c *candidate, highest bool) (best place, least int64) {
	sums := s.sums[:s.limit]
	s.work -= 200 + (len(c.fibres)+3)*len(sums)
	clear(sums)
	for _, link := range c.fibres {
		for channel, cell := range s.cells[link][:len(sums)] {
			sums[channel].covers += cell.covers
			sums[channel].begins += cell.begins
		}
	}
	least = math.MaxInt64
	var within int64 // what begins on the slot's channels after the first
	for channel := 0; channel < min(c.Width-1, len(sums)); channel++ {
		within += int64(sums[channel].begins)
	}
	for start := 0; start+c.Width <= len(sums); start++ {
		within += int64(sums[start+c.Width-1].begins - sums[start].begins)
		if weight := within + int64(sums[start].covers); (weight < least || highest && weight == least) && c.Starts.Has(start) && !s.closesCircle(c, start) {
			best, least = place{candidate: c, start: start}, weight
		}
	}
	return best, least
}

func (s *search) put(i int32, at place) {
	s.places[i] = at
	s.mark(at, i, s.base[i]+s.gained[i])
}

func (s *search) take(i int32) {
	if s.places[i].candidate != nil {
		s.mark(s.places[i], nobody, 0)
		s.places[i] = place{}
	}
}

func (s *search) evict(i int32) {
	s.take(i)
	s.waiting = append(s.waiting, i)
}

func (s *search) mark(at place, holder, weight int32) {
	s.work -= 2 * len(at.fibres) * (at.Width + 4)
	for _, link := range at.fibres {
		for channel := at.start; channel < at.start+at.Width; channel++ {
			s.holders[link][channel], s.cells[link][channel].covers = holder, weight
		}
		s.cells[link][at.start].begins = weight
	}
}
