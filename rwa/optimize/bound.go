package optimize

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize/internal/flow"
	"github.com/rwad/rwad/topology"
)

// A bounder proves how good a solution that places every bundle can be, from the
// relaxation in which a demand may split over routes and change channel anywhere.
// Each demand counts with its least width.
type bounder struct {
	*instance
	value      float64 // the bound so far
	infeasible bool    // it is proved that not every bundle can be placed
	crowded    string  // says which add/drop groups are too few, if some are

	congestion *flow.Congestion // proves that the demands do not fit in some room
	settled    bool             // more work on congestion is of no use at this level
	level      int              // the index of value in levels
	cost       *flow.Cost       // nil unless the objective is a sum, and all demands have one metric
	scale      float64          // of the integers that cost works in

	// Pairs prove more, but each takes searches of its own. So congestion and shortfall
	// start with single, and go on to paired when that has no more to give.
	single, paired            *flow.Problem // paired is nil if there are no pairs
	congestionOf, shortfallOf *flow.Problem

	shortfall *flow.Cost // nil until a partial problem is proved infeasible
	leftOut   int        // no solution lacks fewer of the bundles' demands

	// apart is the sum of what each bundle needs by itself, with the first nextBundle solved as groups.
	apart      float64
	nextBundle int
}

func newBounder(in *instance) *bounder {
	b, p := &bounder{instance: in, scale: 1}, &flow.Problem{Nodes: len(in.topology.Nodes())}
	for _, link := range in.topology.Links() {
		p.Links = append(p.Links, flow.Link{From: int32(link.From), To: int32(link.To), Reverse: int32(link.Reverse), Banned: in.free[link.ID] == 0})
	}
	metric, oneMetric := in.demands[in.bundles[0][0]].search.Metric, true
	for _, i := range slices.Concat(in.bundles...) {
		d := &in.demands[i]
		p.Demands = append(p.Demands, d.asFlow())
		b.value += d.leastSize
		oneMetric = oneMetric && d.search.Metric == metric
	}
	b.apart = b.value
	b.single, b.paired = p, in.pairUp(p)
	b.congestion, b.congestionOf = flow.NewCongestion(p), p
	var groupsNeed int
	groupsNeed, b.crowded = in.boundByGroups()
	if !in.isSum() {
		least := in.floor
		if in.objective == MinWavelengths || in.objective == MinSpectrum {
			least = float64(max(groupsNeed, slices.MaxFunc(p.Demands, func(a, b flow.Demand) int { return a.Width - b.Width }).Width))
		}
		b.level, _ = slices.BinarySearch(in.levels, least)
		b.value = in.levels[min(b.level, len(in.levels)-1)]
	} else if oneMetric {
		switch metric { // both to a metre of fibre
		case rwa.MetricKM:
			b.scale = 1000
		case rwa.MetricLatency:
			b.scale = 200
		default:
		}
		cost := make([]int64, len(p.Links))
		for link := range cost {
			cost[link] = int64(rwa.Path{{Link: topology.LinkID(link)}}.Total(in.topology, metric) * b.scale)
		}
		b.cost = flow.NewCost(p, cost, in.objective == MinLinkWavelengths, in.most)
	}
	b.raise()
	return b
}

func (d *demand) asFlow() flow.Demand {
	return flow.Demand{From: int32(d.search.From), To: int32(d.search.To), TwoWay: d.search.Bidirectional != rwa.OneWay, Width: d.leastWidth}
}

// pairUp returns a flow problem again, with each two like demands that must be
// diverse as one pair. It returns nil if there are none.
func (in *instance) pairUp(single *flow.Problem) *flow.Problem {
	p, taken := &flow.Problem{Nodes: single.Nodes, Links: single.Links}, make([]bool, len(in.demands))
	for _, i := range slices.Concat(in.bundles...) {
		if taken[i] {
			continue
		}
		taken[i] = true
		d := in.demands[i].asFlow()
		for _, other := range in.demands[i].partners {
			if other.diverse != 0 && !taken[other.demand] && in.demands[other.demand].asFlow() == d {
				taken[other.demand], d.Paired = true, true
				break
			}
		}
		p.Demands = append(p.Demands, d)
	}
	if len(p.Demands) == len(single.Demands) {
		return nil
	}
	return p
}

// raise takes what the work so far proves. Where the demands do not fit in the room
// that a value leaves on the links, the bound is at least the next level.
func (b *bounder) raise() {
	b.infeasible = b.crowded != "" || b.congestion.Refutes(b.most)
	for !b.isSum() && b.level+1 < len(b.levels) && b.congestion.Refutes(b.room(b.value)) {
		b.level++
		b.value, b.settled = b.levels[b.level], false
	}
	if b.cost != nil {
		b.value = max(b.value, float64(b.cost.Bound())/b.scale)
	}
}

// round does some more work, unless that is of no use. For a sum it first asks
// whether the demands fit at all, unless a plan shows that they are feasible.
func (b *bounder) round(ctx context.Context, feasible bool) {
	switch {
	case b.infeasible:
		b.countLeftOut(ctx)
	case !b.isSum() && !b.settled:
		b.refute(ctx, b.room(b.value))
	case b.isSum() && !feasible && !b.settled:
		b.refute(ctx, b.room(math.Inf(1)))
	case b.isSum() && b.solveGroups(ctx):
	case b.cost != nil && !b.cost.Settled():
		b.cost.Round(ctx)
	}
	b.raise()
}

// refute works on a proof that the demands do not fit in some room.
func (b *bounder) refute(ctx context.Context, room []int) {
	b.congestion.Round(ctx, room)
	b.settled = b.congestion.Settled()
	if b.settled && b.paired != nil && b.congestionOf != b.paired && !b.congestion.Refutes(room) {
		b.congestion, b.congestionOf, b.settled = flow.NewCongestion(b.paired), b.paired, false
	}
}

// countLeftOut works on a proof of how many demands a partial solution must lack.
func (b *bounder) countLeftOut(ctx context.Context) {
	switch {
	case !b.problem.Partial:
		return
	case b.shortfall == nil:
		b.shortfall, b.shortfallOf = flow.NewShortfall(b.single, b.most), b.single
	case b.shortfall.Settled() && b.paired != nil && b.shortfallOf != b.paired:
		b.shortfall, b.shortfallOf = flow.NewShortfall(b.paired, b.most), b.paired
	}
	b.shortfall.Round(ctx)
	b.leftOut = max(b.leftOut, int(b.shortfall.Bound()))
}

// mostPlaced returns a number of demands that no solution places more than.
func (b *bounder) mostPlaced() int {
	most := len(b.single.Demands)
	if b.unproved { // those that are in no bundle may have a path after all
		most = len(b.demands)
	}
	if b.infeasible {
		most -= max(b.leftOut, 1)
	}
	return most
}

// placesAllItCan reports whether it is proved that no plan places more than the best, or more urgent, demands.
func (s *search) placesAllItCan() bool {
	if s.best == nil || slices.ContainsFunc(s.demands, func(d demand) bool { return d.Priority != s.demands[0].Priority }) {
		return false
	}
	// The exact search does not try every order of moves that temporary paths allow.
	exhausted := s.proved && !s.unproved && !s.problem.Detours
	return exhausted || s.best.placed() == s.bounder.mostPlaced()
}

// mostPlaced is that of the bounder, unless the search has proved more.
func (s *search) mostPlaced() int {
	if s.placesAllItCan() {
		return s.best.placed()
	}
	return s.bounder.mostPlaced()
}

// solveGroups raises the bound by what diversity costs some more groups, and reports whether there were any.
// It leaves out those that may regenerate, whose best paths need not be their smallest.
func (b *bounder) solveGroups(ctx context.Context) bool {
	e := exact{instance: b.instance, ctx: ctx, state: b.base, room: b.most}
	for work := 0; b.nextBundle < len(b.bundles) && work < roundWork*routeCost; b.nextBundle++ {
		if bundle := b.bundles[b.nextBundle]; len(bundle) > 1 && len(b.bundles) > 1 && !b.anyMayRegenerate(bundle) {
			e.members, e.best, e.budget = bundle, nil, exactBudget
			e.run()
			if e.best != nil && !e.cutShort {
				b.apart += e.best.value - e.rest[0].size
			}
			work += exactBudget - e.budget
		}
	}
	b.value = max(b.value, b.apart)
	return e.members != nil
}

// shortage names what is too small, once the problem is proved infeasible.
func (b *bounder) shortage() (links []topology.LinkID, detail string) {
	if b.crowded != "" {
		return nil, b.crowded
	}
	short, demands := b.congestion.Short(b.most)
	var names []string
	room := 0
	for _, id := range short {
		link := b.topology.Link(topology.LinkID(id))
		links, room = append(links, link.ID), room+b.most[id]
		names = append(names, fmt.Sprintf("%s (%s to %s)", link.Name, b.topology.Node(link.From).Name, b.topology.Node(link.To).Name))
	}
	if demands == 0 {
		return links, "the links cannot carry all demands; the tightest are " + suggest.List(names)
	}
	if b.flexible {
		return links, fmt.Sprintf("demands that need %d slices must cross a cut that has room for %d: %s", demands, room, suggest.List(names))
	}
	return links, fmt.Sprintf("%d demands must cross a cut that has room for %d: %s", demands, room, suggest.List(names))
}
