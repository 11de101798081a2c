package grpcapi

import (
	"errors"
	"fmt"
	"slices"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// end resolves where a lightpath starts or stops: a node, or some of its add/drop groups.
func (r resolver) end(name string) (topology.NodeID, []topology.GroupID, error) {
	if name == "" {
		return 0, nil, errors.New("a node's name is required")
	}
	return r.t.FindEnd(name)
}

// addDropGroup returns the group that has a name at a node. An empty name is no group.
func (r resolver) addDropGroup(node topology.NodeID, name string) (topology.GroupID, error) {
	if name == "" {
		return topology.NoGroup, nil
	}
	var names []string
	for _, id := range r.t.Node(node).Groups {
		if r.t.Group(id).Name == name {
			return id, nil
		}
		names = append(names, r.t.Group(id).Name)
	}
	return topology.NoGroup, fmt.Errorf("at %q: %w", r.t.Node(node).Name, suggest.Choice("add/drop group", name, slices.Values(names)))
}

// setGroups gives a path the groups that its message names.
func (r resolver) setGroups(path rwa.Path, m *rwav1.GivenPath) (err error) {
	first, last := &path[0], &path[len(path)-1]
	first.FromGroup, err = r.addDropGroup(r.t.Link(first.Link).From, m.GetFromGroup())
	if err != nil {
		return within("from_group", err)
	}
	last.ToGroup, err = r.addDropGroup(r.t.Link(last.Link).To, m.GetToGroup())
	return within("to_group", err)
}

// groupNames names the groups at the ends of a path. An end that has none has no name.
func groupNames(t *topology.Topology, path rwa.Path) (from, to string) {
	if len(path) == 0 {
		return "", ""
	}
	if id := path[0].FromGroup; id != topology.NoGroup {
		from = t.Group(id).Name
	}
	if id := path[len(path)-1].ToGroup; id != topology.NoGroup {
		to = t.Group(id).Name
	}
	return from, to
}

func (r resolver) groupSlots(m *rwav1.GroupChannels) ([]rwa.GroupSlot, error) {
	node, err := r.node(m.GetNode())
	if err != nil {
		return nil, within("node", err)
	}
	if m.GetGroup() == "" {
		return nil, within("group", errRequired)
	}
	group, err := r.addDropGroup(node, m.GetGroup())
	if err != nil {
		return nil, within("group", err)
	}
	channels, err := r.channelSet(m.GetChannels())
	if err != nil {
		return nil, within("channels", err)
	}
	if r.t.Group(group).Contentionless {
		return nil, invalid("group", "%q is contentionless, so its channels are never taken", m.GetGroup())
	}
	var slots []rwa.GroupSlot
	for channel := range channels.All() {
		slots = append(slots, rwa.GroupSlot{Group: group, Dropped: m.GetDropped(), Channel: channel})
	}
	return slots, nil
}
