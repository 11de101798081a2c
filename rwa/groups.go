package rwa

import (
	"iter"
	"slices"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A lightpath that starts or ends at a node with add/drop groups takes one group there. This
// file says what a path takes of them, and keeps that in the state. ends.go teaches it to the searches.

// A GroupSlot is one channel, or one slice, that an add/drop group adds or drops.
type GroupSlot struct {
	Group   topology.GroupID
	Dropped bool // otherwise it is added
	Channel int
}

// GroupSlots yields what the path holds of its add/drop groups when lit. It holds nothing of a contentionless one.
func (p Path) GroupSlots(t *topology.Topology) iter.Seq[GroupSlot] {
	return func(yield func(GroupSlot) bool) {
		if len(p) == 0 {
			return
		}
		first, last := p[0], p[len(p)-1]
		for _, slot := range [...]GroupSlot{
			{Group: first.FromGroup, Channel: first.Channel}, {Group: first.FromGroup, Dropped: true, Channel: first.ReverseChannel},
			{Group: last.ToGroup, Dropped: true, Channel: last.Channel}, {Group: last.ToGroup, Channel: last.ReverseChannel},
		} {
			if slot.Group == topology.NoGroup || slot.Channel == NoChannel || t.Group(slot.Group).Contentionless {
				continue
			}
			for range first.Width() {
				if !yield(slot) {
					return
				}
				slot.Channel++
			}
		}
	}
}

// namesGroups reports whether a path takes an add/drop group at either end.
func (p Path) namesGroups() bool {
	return len(p) > 0 && (p[0].FromGroup != topology.NoGroup || p[len(p)-1].ToGroup != topology.NoGroup)
}

// sideOf returns where a state keeps what a group adds or drops: as if that were a link, after the real ones.
func (n *network) sideOf(group topology.GroupID, dropped bool) topology.LinkID {
	side := topology.LinkID(len(n.arcs) + 2*int(group-1))
	if dropped {
		side++
	}
	return side
}

func (n *network) hasGroup(id topology.GroupID) bool {
	return id >= 1 && int(id) <= len(n.topology.Groups())
}

// GroupOccupied returns the channels that a group cannot add again, and those that it
// cannot drop again. The sets are valid until the state changes.
func (s *State) GroupOccupied(group topology.GroupID) (added, dropped wavelength.Set) {
	return s.Occupied(s.net.sideOf(group, false)), s.Occupied(s.net.sideOf(group, true))
}

// SetGroupOccupied marks one channel of an add/drop group, whatever it was before.
func (s *State) SetGroupOccupied(slot GroupSlot, occupied bool) {
	side := s.net.sideOf(slot.Group, slot.Dropped)
	s.writable(side)
	s.set(side, occupiedSet).put(slot.Channel, occupied)
	s.set(side, freeSet).put(slot.Channel, !occupied)
}

func (s *State) openGroup(group *topology.Group) {
	for _, dropped := range [...]bool{false, true} {
		side := s.net.sideOf(group.ID, dropped)
		s.set(side, occupiedSet).assign(s.net.band)
		s.set(side, occupiedSet).keepSet(group.Occupied.Words())
		s.set(side, freeSet).assign(s.net.band)
		s.set(side, freeSet).remove(group.Occupied.Words())
	}
}

// ChooseGroups gives each end of a path the first add/drop group that the request allows, that
// reaches its link and that has its channels free. It leaves alone an end that has a group, or needs
// none, and reports false if one is left without. The path must be of the state's links and channels.
func ChooseGroups(state *State, req *Request, path Path) bool {
	if len(path) == 0 || !state.net.hasGroups {
		return true
	}
	t := state.Topology()
	own := Request{
		From: t.Link(path[0].Link).From, To: t.Link(path[len(path)-1].Link).To, FromGroups: req.FromGroups, ToGroups: req.ToGroups,
		AssumeFree: Usage{Groups: req.AssumeFree.Groups}, AssumeTaken: Usage{Groups: req.AssumeTaken.Groups},
	}
	if state.net.validateLists(&own) != nil {
		return false
	}
	var v channelView
	v.reset(state, AnyChannels)
	v.findEnds(&own)
	return v.nameGroups(path)
}

// validateGroups checks the groups to which a request holds one end.
func (n *network) validateGroups(field string, groups []topology.GroupID, node topology.NodeID) error {
	if len(groups) > topology.MaxGroupsAtNode {
		return invalid(field, "%d groups are more than a node can have", len(groups))
	}
	for i, id := range groups {
		if !slices.Contains(n.topology.Node(node).Groups, id) {
			return invalidAt(field, i, "%q has no add/drop group %d", n.nodeName(node), id)
		}
	}
	return nil
}
