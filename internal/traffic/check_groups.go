package traffic

import (
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

// end is node for an end of a lightpath, which an add/drop group may name.
func (c *checker) end(name string) (topology.NodeID, []topology.GroupID, error) {
	if c.groupNames == nil {
		c.groupNames = map[string]bool{}
		for _, group := range c.t.Groups() {
			for _, name := range append(slices.Clip(group.Aliases), group.Name) {
				c.groupNames[name] = true
			}
		}
	}
	if c.groupNames[name] {
		return c.t.FindEnd(name)
	}
	node, err := c.node(name)
	return node, nil, err
}

// resolveGroups gives a lightpath, whose hops are known, the add/drop groups that it states.
func (c *checker) resolveGroups(i int) {
	stated, path := &c.s.Lightpaths[i].Signal, c.entries[i].result.Path
	find := func(name string, at topology.NodeID) topology.GroupID {
		node := c.t.Node(at)
		if k := slices.IndexFunc(node.Groups, func(id topology.GroupID) bool { return c.t.Group(id).Name == name }); k >= 0 {
			return node.Groups[k]
		}
		if name != "" {
			c.faultf(i, 0, "%q has no add/drop group %.256q", node.Name, name)
		}
		return topology.NoGroup
	}
	first, last := &path[0], &path[len(path)-1]
	first.FromGroup = find(stated.FromGroup, c.t.Link(first.Link).From)
	last.ToGroup = find(stated.ToGroup, c.t.Link(last.Link).To)
}

// contention finds each channel that an add/drop group adds twice, or drops twice. Once the stated
// groups are counted, each end that states none takes the first that has its channels.
func (c *checker) contention() {
	state, users := c.state.Clone(), map[rwa.GroupSlot]int{}
	claim := func(i int) {
		for slot := range c.entries[i].result.Path.GroupSlots(c.t) {
			other, taken := users[slot]
			if !taken {
				users[slot] = i
				state.SetGroupOccupied(slot, true)
			} else if other != i && !c.entries[i].isFaulty {
				c.faultf(i, 0, "%s for lightpath %d too", c.groupSlotName(slot), other+1)
			}
		}
	}
	for i := range c.entries {
		if c.entries[i].result.Found {
			claim(i)
		}
	}
	for i := range c.entries {
		switch e := &c.entries[i]; {
		case !e.result.Found:
		case rwa.ChooseGroups(state, &e.request, e.result.Path):
			claim(i)
		default:
			c.faultf(i, 0, "no add/drop group that it may take is left with its channels, at an end for which it states none")
			e.result.Found = false
		}
	}
}

func (c *checker) groupSlotName(slot rwa.GroupSlot) string {
	group, verb := c.t.Group(slot.Group), "adds"
	if slot.Dropped {
		verb = "drops"
	}
	return fmt.Sprintf("add/drop group %q of %q %s %s %d", group.Name, c.t.Node(group.Node).Name, verb, c.unit(), slot.Channel)
}

// maxWeighed bounds the demands among which one lightpath chooses by its groups.
const maxWeighed = 1024

// mostHeld returns the place, among some demands, of the first that holds most ends to the groups that a path has, or else 0.
func (c *checker) mostHeld(demands []optimize.Demand, among []int, path rwa.Path) (best int) {
	most := -1
	for k := 0; k < min(len(among), maxWeighed) && len(path) > 0; k++ {
		request, held := &demands[among[k]].Request, 0
		allows := func(groups []topology.GroupID, group topology.GroupID) bool {
			held += min(len(groups), 1)
			return len(groups) == 0 || slices.Contains(groups, group)
		}
		if c.served[among[k]] < 0 && allows(request.FromGroups, path[0].FromGroup) && allows(request.ToGroups, path[len(path)-1].ToGroup) && held > most {
			best, most = k, held
		}
	}
	return best
}
