package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// An instance is a checked problem, laid out for searching. Searches share it and do not change it.
type instance struct {
	problem  *Problem
	topology *topology.Topology
	base     *rwa.State // without the current paths
	loads

	demands []demand
	// A bundle lists demands that groups tie together, directly or through others.
	// Only the bundles that might be placed are here, the hardest first.
	bundles  [][]int
	blocked  Solution // says why the first demand that is left out cannot be placed
	unproved bool     // some demand is left out only because its search ran out of steps

	ordered  bool             // some demand must make before it breaks, so not every layout can be reached
	hardened bool             // some soft exclusion is taken as hard
	holders  map[rwa.Slot]int // the demand whose current path has a channel, of a link or of a side (adddrop.go)

	contentionless bool // every add/drop group is taken to be so

	flexible bool // the channels are slices, of which a path takes several
	widest   int  // no path of any demand is wider

	hasConverters      bool
	hasShortConverters bool // some converter cannot reach every channel

	spareRegenerators int   // in all pools together
	leastOfAll        price // the sum of the least prices of the demands in bundles
}

// A demand is a [Demand] with what the searches know about it beforehand.
type demand struct {
	*Demand
	asked rwa.Request // with the constraints of the set
	// search is what the searches ask: no soft exclusions, and the metric that serves the objective.
	search rwa.Request

	alone      rwa.Path   // its best path with no other demand in the way
	reason     rwa.Reason // why there is none
	least      price      // no path of it has a lower price
	leastSize  float64    // no path of it has a smaller [instance.size], however many regenerators it takes
	widths     []int      // that a new path may have, rising
	leastWidth int        // no path of it is narrower
	canStay    bool       // Current meets the request
	bundle     int        // its index in bundles, or -1 if it cannot be placed
	groups     []int
	partners   []partner
}

// A partner is another member of one of a demand's groups.
type partner struct {
	demand   int
	diverse  Diversity
	channels ChannelRelation
}

// newInstance answers each demand by itself. With harden, the soft exclusions
// that such an answer avoids become hard; the others are dropped.
func newInstance(ctx context.Context, state *rwa.State, p *Problem, harden bool) (*instance, error) {
	in := &instance{problem: p, topology: state.Topology(), base: state.Clone(), demands: make([]demand, len(p.Demands)), holders: map[rwa.Slot]int{}}
	in.flexible = in.topology.Grid().Flexible()
	for _, node := range in.topology.Nodes() {
		in.hasConverters = in.hasConverters || node.Converters > 0
		in.hasShortConverters = in.hasShortConverters || node.Converters > 0 && node.ConverterRange < in.topology.Grid().Channels()-1
	}
	for i := range p.Demands {
		in.demands[i].Demand = &p.Demands[i]
		if err := in.release(i); err != nil {
			return nil, invalid(fmt.Sprintf("demands[%d].current", i), "%v", err)
		}
	}
	in.loads = newLoads(in.base, p, len(in.holders) > 0)
	for _, node := range in.topology.Nodes() {
		in.spareRegenerators = min(in.spareRegenerators+spareRegenerators(in.base, node.ID), topology.Unlimited-1)
	}

	var searcher rwa.Searcher
	for i := range in.demands {
		err := in.prepare(ctx, &searcher, i, harden)
		if bad, ok := errors.AsType[*rwa.RequestError](err); ok {
			return nil, invalid(fmt.Sprintf("demands[%d].%s", i, bad.Field), "%s", bad.Message)
		}
		if err != nil {
			return nil, err
		}
	}
	in.formBundles()
	for _, bundle := range in.bundles {
		in.shareWidths(bundle)
	}
	for i := range in.demands {
		if err := in.measure(ctx, &searcher, &in.demands[i]); err != nil {
			return nil, err
		}
	}
	in.dropStuckBundles(ctx, &searcher)
	return in, nil
}

// release takes a demand's current path out of the base state.
func (in *instance) release(i int) error {
	path, grid := in.demands[i].Current, in.topology.Grid()
	for k, hop := range path {
		switch {
		case hop.Link < 0 || int(hop.Link) >= len(in.topology.Links()):
			return fmt.Errorf("there is no link %d", hop.Link)
		case !in.flexible && hop.Slices != 0:
			return errors.New("a fixed grid has no slices")
		case in.flexible && (hop.Slices < 1 || hop.Slices > grid.Channels()):
			return fmt.Errorf("a slot of %d slices is outside 1 to %d", hop.Slices, grid.Channels())
		case hop.Channel < 0 || hop.ReverseChannel < rwa.NoChannel || max(hop.Channel, hop.ReverseChannel) > grid.Channels()-hop.Width():
			return fmt.Errorf("link %q has no such channel", in.topology.Link(hop.Link).Name)
		case hop.ReverseChannel != rwa.NoChannel && in.topology.Link(hop.Link).Reverse == topology.NoLink:
			return fmt.Errorf("link %q has no way back", in.topology.Link(hop.Link).Name)
		case !in.mayName(hop.FromGroup, k == 0, in.topology.Link(hop.Link).From), !in.mayName(hop.ToGroup, k == len(path)-1, in.topology.Link(hop.Link).To):
			return fmt.Errorf("link %q has an add/drop group that is not of that end of the path", in.topology.Link(hop.Link).Name)
		}
	}
	if len(path) > 0 && path[0].Regenerated {
		return errors.New("it is regenerated at its source")
	}
	usage := path.Usage(in.topology)
	for _, slot := range usage.Slots {
		if other, held := in.holders[slot]; held {
			return fmt.Errorf("demand %d has channel %d of link %q too", other+1, slot.Channel, in.topology.Link(slot.Link).Name)
		}
		in.holders[slot] = i
	}
	for _, slot := range usage.Groups {
		onSide := rwa.Slot{Link: in.sideOf(slot.Group, slot.Dropped), Channel: slot.Channel}
		if other, held := in.holders[onSide]; held {
			return fmt.Errorf("demand %d has channel %d of add/drop group %q too", other+1, slot.Channel, in.topology.Group(slot.Group).Name)
		}
		in.holders[onSide] = i
	}
	setLit(in.base, usage, false)
	in.ordered = in.ordered || len(path) > 0 && in.demands[i].MakeBeforeBreak
	return nil
}

// mayName reports whether a hop may name an add/drop group, or none, at one of its nodes.
func (in *instance) mayName(group topology.GroupID, isEnd bool, node topology.NodeID) bool {
	return group == topology.NoGroup || isEnd && slices.Contains(in.topology.Node(node).Groups, group)
}

// setLit marks all that a path holds, also on links that are down.
func setLit(state *rwa.State, u rwa.Usage, lit bool) {
	for _, slot := range u.Slots {
		state.SetOccupied(slot.Link, slot.Channel, lit)
	}
	for _, slot := range u.Groups {
		state.SetGroupOccupied(slot, lit)
	}
	change := -1
	if lit {
		change = 1
	}
	for _, node := range u.Converters {
		state.SetConvertersInUse(node, state.ConvertersInUse(node)+change)
	}
	for _, node := range u.Regenerators {
		state.SetRegeneratorsInUse(node, state.RegeneratorsInUse(node)+change)
	}
}

// asks returns a demand's request for a route and channels, with the constraints of the set.
func (p *Problem) asks(i int) rwa.Request {
	req := p.Demands[i].Request
	req.WantUsable = false
	if len(p.Exclude) > 0 {
		req.Exclude = slices.Concat(req.Exclude, p.Exclude)
	}
	if p.MaxHops > 0 {
		req.Bounds = append(slices.Clip(req.Bounds), rwa.Bound{Metric: rwa.MetricHops, Max: float64(p.MaxHops)})
	}
	if req.Mode == rwa.ModeRoute {
		req.Mode = rwa.ModeBoth
	}
	return req
}

// prepare works out what the searches ask for a demand, and answers that with no
// other demand in the way. If there is no answer, it notes why.
func (in *instance) prepare(ctx context.Context, searcher *rwa.Searcher, i int, harden bool) error {
	d, p := &in.demands[i], in.problem
	d.asked = p.asks(i)
	var result rwa.Result
	if err := computeProved(ctx, searcher, in.base, &d.asked, &result); err != nil {
		return err
	}
	d.widths = rwa.Widths(in.base, &d.asked)
	if !result.Found && result.Reason != rwa.SearchLimit && in.flexible && len(d.Current) > 0 {
		// A slot that is wider than needed may be centred where no new one can.
		if current := in.resultOf(&d.asked, d.Current); rwa.Check(in.base, &d.asked, &current) == nil {
			result = current
		}
	}
	if !result.Found {
		d.reason, in.unproved = result.Reason, in.unproved || result.Reason == rwa.SearchLimit
		isFirst := in.blocked.Reason == rwa.NotBlocked
		isFirstProof := in.blocked.Reason == rwa.SearchLimit && result.Reason != rwa.SearchLimit
		if !isFirst && !isFirstProof {
			return nil
		}
		detail, err := searcher.Explain(ctx, in.base, &d.asked)
		in.blocked = Solution{Reason: result.Reason, Detail: fmt.Sprintf("demand %d: %s", i+1, cmp.Or(detail, "its search reached its limit before it proved anything"))}
		return err
	}

	d.search = d.asked
	d.search.Policy = nil
	changed := in.settleSoft(d, &result, harden)
	if p.Objective != MinCost && d.search.Metric != rwa.MetricHops {
		d.search.Metric, changed = rwa.MetricHops, true
	}
	d.alone = result.Path
	if changed {
		var again rwa.Result
		if err := computeProved(ctx, searcher, in.base, &d.search, &again); err != nil {
			return err
		}
		result = again
		if again.Found {
			d.alone = again.Path
		}
	}
	if result.Found { // otherwise the budget ran out, and 0 is the bound that is left
		d.least = in.price(d, d.alone)
	}
	d.canStay = len(d.Current) > 0 && in.meets(&d.search, d.Current)
	return nil
}

// meets reports whether a path answers a request, soft exclusions and all, with no other demand in the way.
func (in *instance) meets(req *rwa.Request, path rwa.Path) bool {
	result := rwa.ResultOf(in.base, req, path)
	return rwa.Check(in.base, req, &result) == nil
}

// resultOf returns the result that has a path, with its cost and mode, and whether it meets the soft exclusions.
func (in *instance) resultOf(req *rwa.Request, path rwa.Path) rwa.Result {
	result := rwa.ResultOf(in.base, req, slices.Clone(path))
	result.Unavoided = len(req.Exclude)+len(req.Include) > 0 && !in.meets(req, path)
	return result
}

// settleSoft leaves no soft exclusion in a demand's search, and reports whether there was one.
func (in *instance) settleSoft(d *demand, alone *rwa.Result, harden bool) bool {
	soft := func(x rwa.Exclusion) bool { return x.Soft }
	lists := []*[]rwa.Exclusion{&d.search.Exclude}
	d.search.Include = slices.Clone(d.search.Include)
	for i := range d.search.Include {
		lists = append(lists, &d.search.Include[i].Exclude)
	}
	lists = slices.DeleteFunc(lists, func(list *[]rwa.Exclusion) bool { return !slices.ContainsFunc(*list, soft) })
	for _, list := range lists {
		*list = slices.Clone(*list)
		for i := range *list {
			if x := &(*list)[i]; harden && x.Soft {
				// Make it hard, and soft again if the demand's own best path does not avoid it.
				x.Soft = false
				x.Soft = alone.Unavoided && (i >= maxSoftWeighed || rwa.Check(in.base, &d.search, alone) != nil)
				in.hardened = in.hardened || !x.Soft
			}
		}
		*list = slices.DeleteFunc(*list, soft)
	}
	return len(lists) > 0
}

// maxSoftWeighed is how many of a list's soft exclusions are tried one by one when not all can be met.
const maxSoftWeighed = 256

// size is what a path adds to the objective if that is a sum, and otherwise the channels that it takes on all its fibres.
func (in *instance) size(d *demand, path rwa.Path) float64 {
	return in.sizeInWidth(d, path, widthOf(path))
}

func (in *instance) sizeInWidth(d *demand, route rwa.Path, width int) float64 {
	switch {
	case in.problem.Objective == MinCost:
		return route.Total(in.topology, d.search.Metric)
	case d.search.Bidirectional == rwa.OneWay:
		return float64(len(route) * width)
	}
	return float64(2 * len(route) * width)
}

// assumesTaken returns how many of a node's converters the demand takes as in use, beyond those that are.
func (d *demand) assumesTaken(node topology.NodeID) (n int) {
	for _, taken := range d.search.AssumeTaken.Converters {
		if taken == node {
			n++
		}
	}
	return n
}

// formBundles gives each demand its partners, and gathers those that partners
// connect. High priorities, large bundles and long, wide paths come first.
func (in *instance) formBundles() {
	for index, g := range in.problem.Groups {
		for _, a := range g.Members {
			d := &in.demands[a]
			d.groups = append(d.groups, index)
			for _, b := range g.Members {
				if a != b {
					d.partners = append(d.partners, partner{demand: b, diverse: g.Diverse, channels: g.Channels})
				}
			}
		}
	}
	seen := make([]bool, len(in.demands))
	for i := range in.demands {
		if seen[i] {
			continue
		}
		bundle := []int{i}
		seen[i] = true
		for next := 0; next < len(bundle); next++ {
			for _, p := range in.demands[bundle[next]].partners {
				if !seen[p.demand] {
					seen[p.demand], bundle = true, append(bundle, p.demand)
				}
			}
		}
		in.bundles = append(in.bundles, bundle)
	}
	slices.SortStableFunc(in.bundles, func(a, b []int) int {
		x, y := &in.demands[a[0]], &in.demands[b[0]]
		byRegenerators := 0
		if in.problem.Partial { // one that is regenerated would take the room of several that are not
			byRegenerators = x.least.regenerators - y.least.regenerators
		}
		return cmp.Or(y.Priority-x.Priority, byRegenerators, len(b)-len(a), y.bulk()-x.bulk())
	})
}

// bulk is the hops of a demand's best path, times its width.
func (d *demand) bulk() int {
	if d.alone == nil {
		return 0
	}
	return len(d.alone) * widthOf(d.alone)
}

// dropStuckBundles leaves out what cannot be placed, whatever the other bundles do.
func (in *instance) dropStuckBundles(ctx context.Context, searcher *rwa.Searcher) {
	for i := range in.demands {
		in.demands[i].bundle = -1
	}
	in.bundles = slices.DeleteFunc(in.bundles, func(bundle []int) bool {
		if slices.ContainsFunc(bundle, func(i int) bool { return in.demands[i].alone == nil }) {
			return true
		}
		reason, detail := in.sharedBottleneck(ctx, searcher, bundle)
		if reason != rwa.NotBlocked && in.blocked.Reason == rwa.NotBlocked {
			in.blocked = Solution{Reason: reason, Detail: detail}
		}
		return reason != rwa.NotBlocked
	})
	for index, bundle := range in.bundles {
		for _, i := range bundle {
			in.demands[i].bundle = index
			in.leastOfAll = in.leastOfAll.plus(in.demands[i].least)
		}
	}
}

// required reports whether a solution must place a bundle.
func (in *instance) required(bundle []int) bool {
	return !in.problem.Partial || slices.ContainsFunc(bundle, func(i int) bool { return len(in.demands[i].Current) > 0 })
}

// alike reports whether two demands could swap their paths in any solution.
func (in *instance) alike(i, j int) bool {
	a, b := &in.demands[i], &in.demands[j]
	return len(a.Current)+len(b.Current) == 0 && a.Priority == b.Priority && slices.Equal(a.groups, b.groups) && reflect.DeepEqual(a.search, b.search)
}

// request returns what to ask for a new path of a demand.
func (in *instance) request(d *demand) rwa.Request {
	req := d.search
	if in.ordered && d.MakeBeforeBreak {
		kept := d.Current.Usage(in.topology)
		req.AssumeTaken.Slots = slices.Concat(req.AssumeTaken.Slots, kept.Slots)
		req.AssumeTaken.Groups = slices.Concat(req.AssumeTaken.Groups, kept.Groups)
		req.AssumeTaken.Regenerators = slices.Concat(req.AssumeTaken.Regenerators, kept.Regenerators)
	}
	return req
}
