package pack

import (
	"context"
	"math/rand/v2"
	"slices"
)

const (
	pollWork = 200_000 // between looks at the context

	// A step looks beyond the narrow corridor once in wideOdds times, and more
	// rarely while many demands wait.
	wideOdds = 16

	// startPatience is how many steps per demand may pass without progress
	// before other channels are tried, where channels differ.
	startPatience = 50
)

// A search is one worker's layout, and what it needs to improve it.
type search struct {
	layout
	random      *rand.Rand
	work        int // done so far
	steps       int // since the last adjustment
	fullPercent int

	built        bool
	unbuilt      []int32 // demands that build has yet to try
	best         []Lightpath
	bestChannels int
	fewest       int // demands that have waited on this set of channels
	stalled      int // steps since then
	patience     int // stalled steps before another set is tried

	// Scratch space.
	hops, queue, lastExit, latest, traced, detour []int32

	visits []visit
	states []state
	edges  []edge
	labels []label
	left   grid
	reach  []uint64
}

func newSearch(n *network, seed uint64, worker int) *search {
	return &search{
		layout: layout{
			net:    n,
			price:  filled(nil, n.rows, uint16(startPrice)),
			weight: filled(nil, len(n.Demands), uint16(blocked)),
			lane:   filled(nil, len(n.Demands), int32(vacant)),
			route:  make([][]int32, len(n.Demands)),
		},
		random:      rand.New(rand.NewPCG(seed, uint64(worker))),
		patience:    startPatience * len(n.Demands),
		fullPercent: fullPercents[worker%len(fullPercents)],
		hops:        make([]int32, n.Nodes),
		lastExit:    make([]int32, n.Nodes),
		latest:      make([]int32, n.Nodes),
		visits:      make([]visit, n.Nodes),
	}
}

// target returns how many channels the search is trying to make do with.
func (s *search) target() int {
	if s.best == nil {
		return s.net.Channels
	}
	return s.bestChannels - 1
}

// follow gives up this search's layout for a copy of another's.
func (s *search) follow(leader *search) {
	s.copyFrom(&leader.layout)
	s.built, s.best, s.bestChannels = true, leader.best, leader.bestChannels
	s.restartProgress()
}

// build places the demands, longest first, and opens channels as they are
// needed. It evicts nothing, since every weight is still blocked. If ctx ends,
// the next call carries on.
func (s *search) build(ctx context.Context) {
	n := s.net
	if s.unbuilt == nil {
		order, length := make([]int32, len(n.Demands)), n.length
		for i, d := range s.random.Perm(len(order)) {
			if ctx.Err() != nil {
				return
			}
			order[i], length[d] = int32(d), s.hopsTo(n.Demands[d])[n.Demands[d].From]
		}
		slices.SortStableFunc(order, func(a, b int32) int { return int(length[b] - length[a]) })
		s.unbuilt = order
	}
	for ; len(s.unbuilt) > 0; s.unbuilt = s.unbuilt[1:] {
		if ctx.Err() != nil {
			return
		}
		d := s.unbuilt[0]
		lane, route, _ := s.cheapest(d, s.narrowCorridor(d), 0)
		if route == nil && len(s.channel) < n.Channels {
			if channel := s.closedChannel(s.possible(n.Demands[d]), 0); channel >= 0 {
				lane = s.open(channel)
				route, _ = s.anyRoute(n.Demands[d], lane)
			}
		}
		if route == nil {
			s.waiting = append(s.waiting, d)
		} else {
			s.place(d, lane, route)
		}
	}
	s.built = true
	for d := range s.weight {
		s.weight[d] = n.leastWeight(d)
	}
	s.redraw()
	s.restartProgress()
	if len(s.waiting) == 0 {
		s.succeed()
	}
}

// closedChannel returns a channel of the set that has no lane, or -1. It looks
// through the ranking from a given place, and round again.
func (s *search) closedChannel(set []uint64, start int) int {
	n := s.net
	set = slices.Clone(set)
	for _, c := range s.channel {
		set[c/64] &^= 1 << (c % 64)
	}
	for i := range n.ranked {
		if c := n.ranked[(start+i)%n.Channels]; has(set, c) {
			return c
		}
	}
	return -1
}

// cheapest returns the cheapest lane and route for d in a corridor, and their
// cost. Of lanes that tie, it takes the first from start on. The route is nil
// if there is none.
func (s *search) cheapest(d int32, c corridor, start int) (lane int, route []int32, cost int) {
	if len(s.channel) == 0 {
		return 0, nil, 0
	}
	left := s.sweep(c)
	most := slices.Max(left)
	if most == 0 {
		return 0, nil, 0
	}
	lane = slices.Index(left[start:], most)
	if lane >= 0 {
		lane += start
	} else {
		lane = slices.Index(left, most)
	}
	return lane, s.trace(c, s.net.Demands[d], lane), blocked - int(most)
}

// run searches until it has done some more work, or ctx ends.
func (s *search) run(ctx context.Context, work int) {
	for end := s.work + work; s.work < end && s.target() > 0 && ctx.Err() == nil; {
		for poll := s.work + pollWork; s.work < poll && s.target() > 0; {
			s.step()
			if len(s.waiting) == 0 {
				s.succeed()
			}
		}
	}
}

// step places one waiting demand.
func (s *search) step() {
	i, last := s.random.IntN(len(s.waiting)), len(s.waiting)-1
	d := s.waiting[i]
	s.waiting[i] = s.waiting[last]
	s.waiting = s.waiting[:last]
	s.work += 100

	lane, route := s.choose(d)
	if route == nil {
		s.waiting = append(s.waiting, d)
		return
	}
	s.weight[d] = min(s.weight[d]+1, maxWeight)
	s.place(d, lane, route)

	s.steps++
	if s.steps >= s.period() {
		s.steps = 0
		s.adjust()
	}
	s.stalled++
	if len(s.waiting) < s.fewest {
		s.restartProgress()
	}
}

// restartProgress measures progress from the demands that are waiting now.
func (s *search) restartProgress() { s.stalled, s.fewest = 0, len(s.waiting) }

// choose returns a lane and a route for d. It may change the open channels.
func (s *search) choose(d int32) (int, []int32) {
	n, demand := s.net, s.net.Demands[d]
	if !n.uniform && (s.stalled > s.patience || len(s.channel) < s.target()) {
		if s.stalled > s.patience {
			s.stalled = 0
			s.patience += s.patience / 16
		}
		if lane, route := s.openFor(demand); route != nil {
			return lane, route
		}
	}
	if len(s.channel) == 0 {
		return 0, nil
	}
	c, wide := s.narrowCorridor(d), s.random.IntN(wideOdds+2*len(s.waiting)) == 0
	if wide {
		c = s.corridor(demand, n.maxHops)
	}
	start := s.random.IntN(len(s.channel))
	lane, route, cost := s.cheapest(d, c, start)
	if wide || route == nil {
		if detour, detourCost := s.anyRoute(demand, start); detour != nil && (route == nil || detourCost < cost) {
			return start, detour
		}
	}
	if route != nil {
		return lane, route
	}
	possible := s.possible(demand)
	for i := range s.channel {
		if lane := (start + i) % len(s.channel); has(possible, s.channel[lane]) {
			route, _ := s.anyRoute(demand, lane)
			return lane, route
		}
	}
	return s.openFor(demand)
}

// openFor opens a channel on which d can be lit, in exchange for a random one
// if no more may be open. The route is nil if there is no such channel.
func (s *search) openFor(d Demand) (int, []int32) {
	channel := s.closedChannel(s.possible(d), s.random.IntN(s.random.IntN(s.net.Channels)+1))
	if channel < 0 {
		return 0, nil
	}
	if len(s.channel) >= s.target() {
		s.drop(s.random.IntN(len(s.channel)))
	}
	lane := s.open(channel)
	s.restartProgress()
	s.work += 20*s.net.rows + len(s.lane)
	route, _ := s.anyRoute(d, lane)
	return lane, route
}

// succeed records a layout in which no demand waits, and closes the channel
// that carries the least.
func (s *search) succeed() {
	loads := s.loads()
	s.best, s.bestChannels = s.lightpaths(), 0
	for _, load := range loads {
		s.bestChannels += min(load, 1)
	}
	for len(s.waiting) == 0 {
		loads = s.loads()
		s.drop(slices.Index(loads, slices.Min(loads)))
	}
	s.restartProgress()
	s.work += 40*len(s.lane) + 10*s.net.rows
}
