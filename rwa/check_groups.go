package rwa

import (
	"fmt"
	"slices"

	"github.com/rwad/rwad/topology"
)

// groups checks that each end takes one of its node's add/drop groups, if that has any. Only a
// path with channels names them. For a route alone, it is enough that some group would reach it.
func (c checker) groups() error {
	path := c.result.Path
	for i, hop := range path {
		if i > 0 && hop.FromGroup != topology.NoGroup || i < len(path)-1 && hop.ToGroup != topology.NoGroup {
			return fmt.Errorf("link %q has an add/drop group in the middle of the route", c.topo.Link(hop.Link).Name)
		}
	}
	first, last := path[0], path[len(path)-1]
	if err := c.group(c.req.From, c.req.FromGroups, first.FromGroup, first, false); err != nil {
		return err
	}
	return c.group(c.req.To, c.req.ToGroups, last.ToGroup, last, true)
}

func (c checker) group(node topology.NodeID, allowed []topology.GroupID, taken topology.GroupID, hop Hop, drops bool) error {
	all, link := c.topo.Node(node).Groups, c.topo.Link(hop.Link)
	problemOf := func(id topology.GroupID) string {
		switch group := c.topo.Group(id); {
		case group.Down:
			return "is down"
		case len(allowed) > 0 && !slices.Contains(allowed, id):
			return "is not one that was asked for"
		case !group.Reaches(link.ID):
			return fmt.Sprintf("does not reach link %q", link.Name)
		}
		return ""
	}
	switch {
	case taken == topology.NoGroup && len(all) == 0:
		return nil
	case taken == topology.NoGroup && c.req.Mode == ModeRoute:
		if !slices.ContainsFunc(all, func(id topology.GroupID) bool { return problemOf(id) == "" }) {
			return fmt.Errorf("no add/drop group of %q serves link %q", c.name(node), link.Name)
		}
		return nil
	case taken == topology.NoGroup:
		return fmt.Errorf("it takes no add/drop group at %q", c.name(node))
	case !slices.Contains(all, taken):
		return fmt.Errorf("%q has no add/drop group %d", c.name(node), taken)
	}
	name := fmt.Sprintf("add/drop group %q of %q", c.topo.Group(taken).Name, c.name(node))
	if problem := problemOf(taken); problem != "" {
		return fmt.Errorf("%s %s", name, problem)
	}
	added, dropped := c.state.GroupOccupied(taken)
	for _, slot := range [...]GroupSlot{{Group: taken, Dropped: drops, Channel: hop.Channel}, {Group: taken, Dropped: !drops, Channel: hop.ReverseChannel}} {
		inUse, verb := added, "add"
		if slot.Dropped {
			inUse, verb = dropped, "drop"
		}
		for i := 0; slot.Channel != NoChannel && i < hop.Width(); i, slot.Channel = i+1, slot.Channel+1 {
			if slices.Contains(c.req.AssumeTaken.Groups, slot) || inUse.Has(slot.Channel) && !slices.Contains(c.req.AssumeFree.Groups, slot) {
				return fmt.Errorf("%s cannot %s channel %d, which is occupied there", name, verb, slot.Channel)
			}
		}
	}
	return nil
}
