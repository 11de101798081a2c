package ted

import (
	"fmt"
	"iter"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A node has two pools: its converters and its regenerators. One lightpath may have several
// records, as when it is reserved and also reported, and must still take only one of each.
// So the model names each use by the light that goes through it, and counts the claims on that name.

// A conversion is a signal that changes channel between two fibres.
type conversion struct {
	in, out               topology.LinkID
	inChannel, outChannel int
}

func (c conversion) changesChannel() bool {
	return c.inChannel != c.outChannel && c.inChannel != rwa.NoChannel && c.outChannel != rwa.NoChannel
}

// conversionsOf yields each conversion of a path, with its node. A reported path
// may lack some hops or channels, and no conversion is assumed at such a gap.
func (m *model) conversionsOf(path rwa.Path) iter.Seq2[topology.NodeID, conversion] {
	return func(yield func(topology.NodeID, conversion) bool) {
		for i := 1; i < len(path); i++ {
			before, after := path[i-1], path[i]
			into, outOf := m.topology.Link(before.Link), m.topology.Link(after.Link)
			if into.To != outOf.From || after.Regenerated {
				continue
			}
			there := conversion{in: into.ID, inChannel: before.Channel, out: outOf.ID, outChannel: after.Channel}
			back := conversion{in: outOf.Reverse, inChannel: after.ReverseChannel, out: into.Reverse, outChannel: before.ReverseChannel}
			for _, c := range [2]conversion{there, back} {
				if c.changesChannel() && !yield(into.To, c) {
					return
				}
			}
		}
	}
}

// countConversions counts a path's conversions in or out.
func (m *model) countConversions(path rwa.Path, by int) {
	for node, c := range m.conversionsOf(path) {
		if countClaim(m.conversions, c, by) {
			m.state.SetConvertersInUse(node, m.state.ConvertersInUse(node)+by)
		}
	}
}

// countClaim counts a claim in or out. It reports whether that was the first, which takes from the pool, or the last, which gives back.
func countClaim[Use comparable](claims map[Use]int, use Use, by int) bool {
	before := claims[use]
	claims[use] = before + by
	if before+by == 0 {
		delete(claims, use)
	}
	return before == 0 || before+by == 0
}

// A regeneration is a signal that a node sends afresh. It goes by the names of a [Route],
// so a lightpath keeps its regenerators though a topology has lost its links or channels.
type regeneration struct {
	node topology.NodeID
	link string
	mhz  int64
	// arriving is set if the link and frequency are those on which the signal comes in. That is where a report has a gap.
	arriving bool
	// record tells apart signals whose frequency is not known. It is the key of their record.
	record string
}

// regenerationsOf yields each regeneration of the route of the record with some key.
func (m *model) regenerationsOf(route Route, key string) iter.Seq[regeneration] {
	return func(yield func(regeneration) bool) {
		for i, hop := range route {
			if !hop.Regenerated {
				continue
			}
			node, exists := Element{Node: hop.From}.node(m.topology)
			if !exists {
				continue
			}
			there := regeneration{node: node, link: hop.Link, mhz: hop.MHz}
			if hop.MHz == 0 {
				there.record = key
			}
			back := regeneration{node: node, link: hop.Link, mhz: hop.ReverseMHz, arriving: true}
			if i > 0 && route[i-1].To == hop.From && route[i-1].ReverseMHz != 0 {
				back = regeneration{node: node, link: route[i-1].Link, mhz: route[i-1].ReverseMHz}
			}
			if !yield(there) || hop.ReverseMHz != 0 && !yield(back) {
				return
			}
		}
	}
}

// countPools counts an entry's conversions and regenerations in or out.
func (m *model) countPools(e *entry, by int) {
	for _, path := range e.paths() {
		m.countConversions(path, by)
	}
	for _, route := range e.routes() {
		for r := range m.regenerationsOf(route, e.key) {
			if countClaim(m.regenerations, r, by) {
				m.state.SetRegeneratorsInUse(r.node, m.state.RegeneratorsInUse(r.node)+by)
			}
		}
	}
}

// poolsUsedBy returns the converters and regenerators of a path: those that some record claims, and those that none does.
func (m *model) poolsUsedBy(path rwa.Path) (claimed, unclaimed rwa.Usage) {
	usage := func(claims int) *rwa.Usage {
		if claims > 0 {
			return &claimed
		}
		return &unclaimed
	}
	for node, c := range m.conversionsOf(path) {
		u := usage(m.conversions[c])
		u.Converters = append(u.Converters, node)
	}
	if path.Regenerations() == 0 {
		return claimed, unclaimed
	}
	seen := map[regeneration]bool{} // a report may have a hop twice
	for r := range m.regenerationsOf(RouteOf(m.topology, path), "") {
		if u := usage(m.regenerations[r]); !seen[r] {
			seen[r], u.Regenerators = true, append(u.Regenerators, r.node)
		}
	}
	return claimed, unclaimed
}

// withPoolsOf returns some slots together with the converters, regenerators and channels of groups that are claimed for their path.
func (m *model) withPoolsOf(path rwa.Path, slots []rwa.Slot) rwa.Usage {
	usage, _ := m.poolsUsedBy(path)
	usage.Slots, usage.Groups = slots, m.groupsOwnedByPath(path)
	return usage
}

// checkRegenerators says which of some nodes has more regenerators in use than it has, or returns nil.
func checkRegenerators(state *rwa.State, nodes []topology.NodeID) error {
	for _, id := range nodes {
		if node, inUse := state.Topology().Node(id), state.RegeneratorsInUse(id); inUse > node.Regenerators {
			return fmt.Errorf("it is regenerated at %q, where the pool has %d, and lightpaths need %d", node.Name, node.Regenerators, inUse)
		}
	}
	return nil
}

// Assume makes all of a usage, in a state, taken, or free.
func Assume(state *rwa.State, usage rwa.Usage, taken bool) {
	by := -1
	if taken {
		by = 1
	}
	for _, slot := range usage.Slots {
		state.SetOccupied(slot.Link, slot.Channel, taken)
	}
	for _, slot := range usage.Groups {
		state.SetGroupOccupied(slot, taken)
	}
	for _, node := range usage.Converters {
		state.SetConvertersInUse(node, state.ConvertersInUse(node)+by)
	}
	for _, node := range usage.Regenerators {
		state.SetRegeneratorsInUse(node, state.RegeneratorsInUse(node)+by)
	}
}
