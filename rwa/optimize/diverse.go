package optimize

import (
	"context"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A shared resource is something that two diverse routes may not both use.
type shared struct {
	name      func() string
	resources []rwa.Resource
}

// offLimits lists what a demand must keep off to be diverse from another's route.
func (in *instance) offLimits(d *demand, route rwa.Path, diverse Diversity) []shared {
	if diverse == 0 {
		return nil
	}
	var nodes, links, groups []shared
	node := func(id topology.NodeID, isEnd bool) {
		bothEndHere := isEnd && (id == d.search.From || id == d.search.To)
		if diverse&NodeDiverse != 0 && !bothEndHere {
			nodes = append(nodes, shared{name: func() string { return fmt.Sprintf("node %q", in.topology.Node(id).Name) }, resources: []rwa.Resource{rwa.Node(id)}})
		}
	}
	node(in.topology.Link(route[0].Link).From, true)
	for i, hop := range route {
		link := in.topology.Link(hop.Link)
		node(link.To, i == len(route)-1)
		both := []rwa.Resource{rwa.Link(link.ID), rwa.Link(link.Reverse)}
		if link.Reverse == topology.NoLink {
			both = both[:1]
		}
		links = append(links, shared{name: func() string { return fmt.Sprintf("link %q", link.Name) }, resources: both})
		for _, group := range link.SRLGs {
			if diverse&SRLGDiverse != 0 {
				groups = append(groups, shared{name: func() string { return fmt.Sprintf("SRLG %d", group) }, resources: []rwa.Resource{rwa.SRLG(group)}})
			}
		}
	}
	return slices.Concat(links, nodes, groups)
}

func excluding(list []rwa.Exclusion, things ...shared) []rwa.Exclusion {
	list = slices.Clip(list)
	for _, thing := range things {
		for _, r := range thing.resources {
			list = append(list, rwa.Exclusion{Resource: r})
		}
	}
	return list
}

// maxPairsExamined bounds the search for a bottleneck in a large group.
const maxPairsExamined = 32

// sharedBottleneck looks for one thing that two diverse demands both need. By
// Menger's theorem that finds every pair with the same ends that has no link- or
// node-diverse routes, and without listing any.
func (in *instance) sharedBottleneck(ctx context.Context, searcher *rwa.Searcher, bundle []int) (rwa.Reason, string) {
	var result rwa.Result
	without := func(d *demand, thing shared) rwa.Reason {
		req := d.search
		req.Exclude = excluding(req.Exclude, thing)
		if d.canStay && in.meets(&req, d.Current) {
			return rwa.NotBlocked
		}
		// A slot that is wider than the demand needs, as its current or a shared one may be, has other centres.
		for _, req := range in.inEachWidth(d, req) {
			if searcher.Compute(ctx, in.base, &req, &result) != nil || result.Found || result.Reason == rwa.SearchLimit {
				return rwa.NotBlocked
			}
		}
		return result.Reason
	}
	pairs := 0
	for _, i := range bundle {
		a := &in.demands[i]
		for _, p := range a.partners {
			pairs++
			if pairs > maxPairsExamined || ctx.Err() != nil {
				return rwa.NotBlocked, ""
			}
			b := &in.demands[p.demand]
			for _, thing := range in.offLimits(b, a.alone, p.diverse) {
				first := without(a, thing)
				if first == rwa.NotBlocked {
					continue
				}
				if second := without(b, thing); second != rwa.NotBlocked {
					reason, why := rwa.NoRoute, ""
					switch {
					case first == rwa.NoWavelength || second == rwa.NoWavelength:
						reason, why = rwa.NoWavelength, ", as no other route can be lit"
					case first == rwa.OutOfReach || second == rwa.OutOfReach:
						reason, why = rwa.OutOfReach, ", as no other route is within reach"
					}
					return reason, fmt.Sprintf("demands %d and %d must be diverse, but both need %s%s", min(i, p.demand)+1, max(i, p.demand)+1, thing.name(), why)
				}
			}
		}
	}
	return rwa.NotBlocked, ""
}

// groupWithoutRoutes names some demands that are proved to have no diverse routes
// even on an empty network, or none that their modes reach along.
func (in *instance) groupWithoutRoutes(ctx context.Context) (rwa.Reason, string) {
	if len(in.problem.Groups) == 0 || in.ordered {
		return rwa.NotBlocked, ""
	}
	empty := in.base.Clone()
	for link := range topology.LinkID(len(in.free)) {
		for channel := range in.base.Occupied(link).All() {
			empty.SetOccupied(link, channel, false)
		}
	}
	for _, node := range in.topology.Nodes() {
		empty.SetRegeneratorsInUse(node.ID, 0)
	}
	for _, group := range in.topology.Groups() {
		for _, drops := range [...]bool{false, true} {
			for channel := range occupiedOn(in.base, group.ID, drops).All() {
				empty.SetGroupOccupied(rwa.GroupSlot{Group: group.ID, Dropped: drops, Channel: channel}, false)
			}
		}
	}
	in = new(*in)
	in.contentionless = true
	e := exact{instance: in, ctx: ctx, state: empty, room: in.capacity, budget: exactBudget}
	for _, bundle := range in.bundles {
		// Members that share no link cannot be short of channels, unless those are tied.
		apart := func(i int) bool {
			d := &in.demands[i]
			return len(d.partners) >= len(bundle)-1 && !slices.ContainsFunc(d.partners, func(p partner) bool { return p.diverse == 0 || p.channels != AnyChannels })
		}
		if len(bundle) == 1 || slices.ContainsFunc(bundle, func(i int) bool { return !apart(i) }) {
			continue
		}
		e.members, e.best = bundle, nil
		e.run()
		if e.best != nil || e.cutShort {
			continue
		}
		detail := fmt.Sprintf("demand %d and the %d others of its group have no routes that are diverse", bundle[0]+1, len(bundle)-1)
		if len(in.topology.Transceivers()) > 0 {
			e.instance, e.budget = in.withoutReach(bundle), exactBudget
			e.run()
			if e.best != nil || e.cutShort {
				return rwa.OutOfReach, detail + " and within reach"
			}
		}
		return rwa.NoRoute, detail
	}
	return rwa.NotBlocked, ""
}

// withoutReach returns a copy in which some demands choose no mode, and so may take a route of any length.
func (in *instance) withoutReach(bundle []int) *instance {
	unbound := *in
	unbound.demands = slices.Clone(in.demands)
	for _, i := range bundle {
		d := &unbound.demands[i]
		d.search, d.least = in.withoutMode(d), price{}
	}
	return &unbound
}
