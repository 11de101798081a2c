package rwa_test

import (
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// groupHas reports whether an add/drop group may be taken for a pair of slots on a hop.
func (o oracle) groupHas(id topology.GroupID, hop rwa.Hop, pair [2]int, drops bool) bool {
	group, allowed := o.topo.Group(id), o.req.FromGroups
	if drops {
		allowed = o.req.ToGroups
	}
	if group.Down || !group.Reaches(hop.Link) || len(allowed) > 0 && !slices.Contains(allowed, id) {
		return false
	}
	added, dropped := o.state.GroupOccupied(id)
	for signal, first := range pair {
		for i := 0; first != rwa.NoChannel && i < hop.Width(); i++ {
			slot := rwa.GroupSlot{Group: id, Dropped: drops == (signal == 0), Channel: first + i}
			inUse := slot.Dropped && dropped.Has(slot.Channel) || !slot.Dropped && added.Has(slot.Channel)
			if slices.Contains(o.req.AssumeTaken.Groups, slot) || inUse && !slices.Contains(o.req.AssumeFree.Groups, slot) {
				return false
			}
		}
	}
	return true
}

// groupsFor returns the first group for some slots at each end that a hop touches, and whether each that needs one has one.
func (o oracle) groupsFor(hop rwa.Hop, pair [2]int) (groups [2]topology.GroupID, ok bool) {
	link := o.topo.Link(hop.Link)
	for i, touches := range [2]bool{link.From == o.req.From, link.To == o.req.To} {
		all := o.topo.Node([2]topology.NodeID{link.From, link.To}[i]).Groups
		if !touches || len(all) == 0 {
			continue
		}
		at := slices.IndexFunc(all, func(id topology.GroupID) bool { return o.groupHas(id, hop, pair, i == 1) })
		if at < 0 {
			return groups, false
		}
		groups[i] = all[at]
	}
	return groups, true
}

func (o oracle) judgeGroups(path rwa.Path) error {
	for _, hop := range path {
		want, _ := o.groupsFor(hop, [2]int{hop.Channel, hop.ReverseChannel})
		if got := [2]topology.GroupID{hop.FromGroup, hop.ToGroup}; got != want {
			return fmt.Errorf("the groups are %v, want %v", got, want)
		}
	}
	bare := slices.Clone(path)
	bare[0].FromGroup, bare[len(bare)-1].ToGroup = topology.NoGroup, topology.NoGroup
	if !rwa.ChooseGroups(o.state, &o.req, bare) || !slices.Equal(bare, path) {
		return fmt.Errorf("ChooseGroups gives %+v", bare)
	}
	return nil
}

// addGroups gives most nodes of a spec some add/drop groups, and some links a latency or an outage.
func (d *dice) addGroups(spec *topology.Spec) {
	for i := range spec.Nodes {
		node := &spec.Nodes[i]
		node.Down = d.oneIn(40)
		for g := range d.IntN(4) {
			group := topology.GroupSpec{Name: fmt.Sprint("g", g), Contentionless: d.oneIn(8), Occupied: d.channels(0.2), Down: d.oneIn(10)}
			for _, link := range spec.Links {
				if (link.From == node.Name || link.To == node.Name) && g%2 == 1 && !d.oneIn(3) {
					group.Links = append(group.Links, link.Name)
				}
			}
			node.AddDrop = append(node.AddDrop, group)
		}
	}
	for i := range spec.Links {
		spec.Links[i].Down = d.oneIn(20)
		if d.oneIn(2) {
			spec.Links[i].LatencyUS = new(float64(d.IntN(12)) / 4)
		}
	}
}

func (d *dice) groupSlot(t *topology.Topology) rwa.GroupSlot {
	return rwa.GroupSlot{Group: topology.GroupID(1 + d.IntN(len(t.Groups()))), Dropped: d.oneIn(2), Channel: d.live[d.IntN(len(d.live))]}
}

func (d *dice) useGroups(t *topology.Topology, r *rwa.Request) {
	subset := func(node topology.NodeID) []topology.GroupID {
		return slices.DeleteFunc(slices.Clone(t.Node(node).Groups), func(topology.GroupID) bool { return !d.oneIn(5) })
	}
	r.FromGroups, r.ToGroups = subset(r.From), subset(r.To)
	if d.oneIn(4) {
		r.Metric = rwa.MetricLatency
	}
	if d.oneIn(6) {
		r.Bounds = append(r.Bounds, rwa.Bound{Metric: rwa.MetricLatency, Max: float64(d.IntN(80)) / 4})
	}
	if len(t.Groups()) > 0 {
		r.AssumeFree.Groups = some(d, 3, func() rwa.GroupSlot { return d.groupSlot(t) })
		r.AssumeTaken.Groups = some(d, 3, func() rwa.GroupSlot { return d.groupSlot(t) })
	}
}
