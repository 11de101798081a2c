package optimize

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// Verify says why a solution is not a valid answer to a well-formed problem on a
// state, or returns nil. It checks each lightpath, the set's constraints and the
// value, and replays the steps. It does not judge whether a better answer exists,
// so a solution that is not found only needs a reason and no lightpaths. Errors
// name demands and groups by their indexes.
//
// It is plain on purpose, and shares no code with [Solve]. It leaves the state as it is.
func Verify(state *rwa.State, p *Problem, s *Solution) error {
	if !s.Found {
		if s.Reason == rwa.NotBlocked || len(s.Steps) > 0 || slices.ContainsFunc(s.Results, func(r rwa.Result) bool { return r.Found }) {
			return errors.New("a solution that is not found must have a reason, no lightpaths and no steps")
		}
		return nil
	}
	if len(s.Results) != len(p.Demands) {
		return fmt.Errorf("there are %d results for %d demands", len(s.Results), len(p.Demands))
	}
	v := verifier{topo: state.Topology(), p: p, s: s, others: state.Clone(), before: state.Clone()}
	for _, check := range []func() error{v.current, v.lightpaths, v.placed, v.groups, v.loads, v.value, v.steps} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

type verifier struct {
	topo   *topology.Topology
	p      *Problem
	s      *Solution
	others *rwa.State // without the demands' current paths
	before *rwa.State // with them
	added  []int      // the channels or slices that the results take of each link
}

func (v *verifier) name(id topology.LinkID) string {
	link := v.topo.Link(id)
	return fmt.Sprintf("link %q (%s to %s)", link.Name, v.topo.Node(link.From).Name, v.topo.Node(link.To).Name)
}

func (v *verifier) routeOnly(demand int) bool {
	return v.p.Demands[demand].Request.Mode == rwa.ModeRoute
}

// current works out the states with and without the current paths, which need
// not be lit in the state that was given.
func (v *verifier) current() error {
	for i := range v.p.Demands {
		path := v.p.Demands[i].Current
		for _, hop := range path {
			if !v.exists(hop) {
				return fmt.Errorf("demand %d: its current path has a link, channel or add/drop group that does not exist", i)
			}
		}
		usage := path.Usage(v.topo)
		for _, slot := range usage.Slots {
			v.others.SetOccupied(slot.Link, slot.Channel, false)
			v.before.SetOccupied(slot.Link, slot.Channel, true)
		}
		for _, slot := range usage.Groups {
			v.others.SetGroupOccupied(slot, false)
			v.before.SetGroupOccupied(slot, true)
		}
		for _, node := range usage.Converters {
			if inUse := v.others.ConvertersInUse(node); inUse > 0 {
				v.others.SetConvertersInUse(node, inUse-1)
			} else {
				v.before.SetConvertersInUse(node, v.before.ConvertersInUse(node)+1)
			}
		}
		for _, node := range usage.Regenerators {
			if inUse := v.others.RegeneratorsInUse(node); inUse > 0 {
				v.others.SetRegeneratorsInUse(node, inUse-1)
			} else {
				v.before.SetRegeneratorsInUse(node, v.before.RegeneratorsInUse(node)+1)
			}
		}
	}
	return nil
}

// exists reports whether the network has the fibres, channels and add/drop groups that a hop names.
func (v *verifier) exists(hop rwa.Hop) bool {
	if hop.Link < 0 || int(hop.Link) >= len(v.topo.Links()) {
		return false
	}
	if min(hop.FromGroup, hop.ToGroup) < topology.NoGroup || int(max(hop.FromGroup, hop.ToGroup)) > len(v.topo.Groups()) {
		return false
	}
	onGrid := min(hop.Channel, hop.ReverseChannel) >= rwa.NoChannel && max(hop.Channel, hop.ReverseChannel) <= v.topo.Grid().Channels()-hop.Width()
	return onGrid && (hop.ReverseChannel == rwa.NoChannel || v.topo.Link(hop.Link).Reverse != topology.NoLink)
}

// lightpath checks one result as if it were the only one.
func (v *verifier) lightpath(demand int, result *rwa.Result) error {
	req := v.p.Demands[demand].Request
	req.Exclude = slices.Concat(req.Exclude, v.p.Exclude)
	if v.p.MaxHops > 0 {
		req.Bounds = append(slices.Clip(req.Bounds), rwa.Bound{Metric: rwa.MetricHops, Max: float64(v.p.MaxHops)})
	}
	return rwa.Check(v.others, &req, result)
}

func (v *verifier) lightpaths() error {
	after := v.others.Clone()
	v.added = make([]int, len(v.topo.Links()))
	for i := range v.s.Results {
		result := &v.s.Results[i]
		if !result.Found {
			if len(result.Path) > 0 {
				return fmt.Errorf("demand %d is not placed, but has a path", i)
			}
			continue
		}
		err := v.lightpath(i, result)
		if err == nil && !v.routeOnly(i) {
			err = after.Occupy(result.Path)
		}
		if err != nil {
			return fmt.Errorf("demand %d: %w", i, err)
		}
		for _, hop := range result.Path {
			v.added[hop.Link] += hop.Width()
			if v.p.Demands[i].Request.Bidirectional != rwa.OneWay {
				v.added[v.topo.Link(hop.Link).Reverse] += hop.Width()
			}
		}
	}
	return nil
}

func (v *verifier) placed() error {
	placed := 0
	for i := range v.s.Results {
		switch {
		case v.s.Results[i].Found:
			placed++
		case !v.p.Partial:
			return fmt.Errorf("demand %d is not placed", i)
		case len(v.p.Demands[i].Current) > 0:
			return fmt.Errorf("demand %d loses its lightpath", i)
		}
	}
	switch all := placed == len(v.p.Demands); {
	case placed != v.s.Placed:
		return fmt.Errorf("%d demands are placed, not %d", placed, v.s.Placed)
	case placed == 0 && !all:
		return errors.New("the solution is found, but places nothing")
	case all != (v.s.Reason == rwa.NotBlocked):
		return fmt.Errorf("%d of %d demands are placed, but the reason is %q", placed, len(v.p.Demands), v.s.Reason)
	}
	return nil
}

func (v *verifier) groups() error {
	for g, group := range v.p.Groups {
		for _, check := range []func(Group) error{v.whole, v.diverse, v.related} {
			if err := check(group); err != nil {
				return fmt.Errorf("group %d: %w", g, err)
			}
		}
	}
	return nil
}

func (v *verifier) whole(group Group) error {
	for _, i := range group.Members {
		if i < 0 || i >= len(v.p.Demands) {
			return fmt.Errorf("there is no demand %d", i)
		}
		if first := group.Members[0]; v.s.Results[i].Found != v.s.Results[first].Found {
			return fmt.Errorf("only one of demands %d and %d is placed", first, i)
		}
	}
	return nil
}

func (v *verifier) diverse(group Group) error {
	if group.Diverse == 0 {
		return nil
	}
	users := map[rwa.Resource]int{}
	shared := func(resource rwa.Resource, demand int) (int, bool) {
		other, used := users[resource]
		users[resource] = demand
		return other, used && other != demand
	}
	endsAt := func(demand int, node topology.NodeID) bool {
		req := &v.p.Demands[demand].Request
		return req.From == node || req.To == node
	}
	for _, i := range group.Members {
		for _, hop := range v.s.Results[i].Path {
			link := v.topo.Link(hop.Link)
			if other, ok := shared(rwa.Link(max(link.ID, link.Reverse)), i); ok {
				return fmt.Errorf("demands %d and %d share link %q", other, i, link.Name)
			}
			for _, node := range []topology.NodeID{link.From, link.To} {
				other, ok := shared(rwa.Node(node), i)
				bothEndHere := endsAt(i, node) && endsAt(other, node)
				if ok && group.Diverse&NodeDiverse != 0 && !bothEndHere {
					return fmt.Errorf("demands %d and %d share node %q", other, i, v.topo.Node(node).Name)
				}
			}
			for _, risk := range link.SRLGs {
				if other, ok := shared(rwa.SRLG(risk), i); ok && group.Diverse&SRLGDiverse != 0 {
					return fmt.Errorf("demands %d and %d share risk group %d, the second on link %q", other, i, risk, link.Name)
				}
			}
		}
	}
	return nil
}

func (v *verifier) related(group Group) error {
	if group.Channels == AnyChannels {
		return nil
	}
	for _, upstream := range []bool{false, true} {
		users := map[int]int{}
		var slot [2]int // the group's first channel and width
		for _, i := range group.Members {
			for _, hop := range v.s.Results[i].Path {
				channel := hop.Channel
				if upstream {
					channel = hop.ReverseChannel
				}
				if channel == rwa.NoChannel {
					continue
				}
				if len(users) == 0 {
					slot = [2]int{channel, hop.Slices}
				}
				if group.Channels == SameChannel && channel != slot[0] {
					return fmt.Errorf("demand %d leaves the group's channel for %d on %s", i, channel, v.name(hop.Link))
				}
				if group.Channels == SameChannel && hop.Slices != slot[1] {
					return fmt.Errorf("demand %d has %d slices, and the group's slot has %d", i, hop.Slices, slot[1])
				}
				for taken := channel; taken < channel+hop.Width(); taken++ {
					if other, used := users[taken]; group.Channels == DifferentChannels && used && other != i {
						return fmt.Errorf("demands %d and %d share channel %d, the second on %s", other, i, taken, v.name(hop.Link))
					}
					users[taken] = i
				}
			}
		}
	}
	return nil
}

// load returns the channels of a link that are taken once the results are lit,
// and those that it carries. Both are 0 if it is down.
func (v *verifier) load(link topology.LinkID) (taken, capacity float64) {
	if !v.others.LinkUp(link) {
		return 0, 0
	}
	all := v.others.Capacity(link)
	return float64(all - v.others.Free(link).Len() + v.added[link]), float64(all)
}

func (v *verifier) loads() error {
	const slack = 1e-9 // 0.29 of 100 channels is 29, though not in floating point
	for link := range topology.LinkID(len(v.added)) {
		switch taken, capacity := v.load(link); {
		case taken > capacity:
			return fmt.Errorf("%s has %v signals for %v channels", v.name(link), taken, capacity)
		case v.p.MaxUtilization > 0 && v.added[link] > 0 && taken > v.p.MaxUtilization*capacity+slack:
			return fmt.Errorf("%s has %v of %v channels in use, above the limit of %v", v.name(link), taken, capacity, v.p.MaxUtilization)
		case taken < v.p.MinUtilization*capacity-slack:
			return fmt.Errorf("%s has %v of %v channels in use, below the limit of %v", v.name(link), taken, capacity, v.p.MinUtilization)
		}
	}
	return nil
}

func (v *verifier) value() error {
	value, bound := v.s.Value, v.s.Bound
	slack := 1e-9 * max(1, math.Abs(value))
	want, known := v.objective()
	isFinite := !math.IsNaN(value) && !math.IsInf(value, 0)
	if !isFinite || known && math.Abs(value-want) > slack {
		return fmt.Errorf("the value of %v is %v, not %v", v.p.Objective, want, value)
	}
	beyond := bound - value
	if v.p.Objective == MaxResidual {
		beyond = -beyond
	}
	if math.IsNaN(bound) || beyond > slack {
		return fmt.Errorf("the value %v is better than its bound %v", value, bound)
	}
	return nil
}

// objective returns the value of the results, unless it rests on channels that they leave out.
func (v *verifier) objective() (value float64, known bool) {
	switch v.p.Objective {
	case MinCost:
		for i := range v.s.Results {
			if result := &v.s.Results[i]; result.Found {
				value += result.Cost
			}
		}
	case MinWavelengths, MinSpectrum:
		used, span := map[int]bool{}, 0
		for i := range v.s.Results {
			if v.routeOnly(i) && v.s.Results[i].Found {
				return 0, false
			}
			for slot := range v.s.Results[i].Path.Slots(v.topo) {
				used[slot.Channel], span = true, max(span, slot.Channel+1)
			}
		}
		value = float64(len(used))
		if v.p.Objective == MinSpectrum {
			value = float64(span)
		}
	case MinLinkWavelengths:
		for _, signals := range v.added {
			value += float64(signals)
		}
	case MinMaxLoad, MinMaxShare, MaxResidual:
		return v.fullest()
	}
	return value, true
}

// fullest returns the value of an objective that the fullest link decides, if any link carries channels.
func (v *verifier) fullest() (value float64, known bool) {
	load, share, residual := 0.0, 0.0, math.Inf(1)
	for link := range topology.LinkID(len(v.added)) {
		if taken, capacity := v.load(link); capacity > 0 {
			load, share, residual, known = max(load, taken), max(share, taken/capacity), min(residual, capacity-taken), true
		}
	}
	return map[Objective]float64{MinMaxLoad: load, MinMaxShare: share, MaxResidual: residual}[v.p.Objective], known
}
