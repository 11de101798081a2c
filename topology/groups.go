package topology

import (
	"fmt"
	"slices"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/wavelength"
)

// Limits on add/drop groups.
const (
	MaxGroupsAtNode = 256
	MaxGroups       = 200_000
)

// A GroupSpec describes an add/drop group: the part of a ROADM by which light enters and
// leaves the network. It adds each channel once, and drops each once. Only Name is required.
type GroupSpec struct {
	Name    string   // unique at its node
	Aliases []string // which several groups of the node may share
	// Contentionless lets it add and drop a channel any number of times.
	Contentionless bool
	// Links names the links that it reaches. None means all of its node's.
	Links    []string
	Occupied wavelength.Set // channels that it can neither add nor drop
	Down     bool
}

// A GroupID is an add/drop group's position in its topology, from 1.
type GroupID int32

// NoGroup stands where there is no add/drop group.
const NoGroup GroupID = 0

// A Group is an add/drop group.
type Group struct {
	ID             GroupID
	Node           NodeID
	Name           string
	Aliases        []string
	Contentionless bool
	Links          []LinkID // both directions of those that it reaches; nil means all
	Occupied       wavelength.Set
	Down           bool
}

// Reaches reports whether the group can add to, or drop from, a link of its node.
func (g *Group) Reaches(link LinkID) bool { return g.Links == nil || slices.Contains(g.Links, link) }

// Groups returns the add/drop groups of all nodes, in order of their ids.
func (t *Topology) Groups() []Group { return t.groups }

// Group returns an add/drop group of this topology.
func (t *Topology) Group(id GroupID) *Group { return &t.groups[id-1] }

// FindEnd returns where a lightpath with a named end starts or stops. A node's name or alias
// leaves any of its groups open. A group's name or alias gives the groups that have it.
func (t *Topology) FindEnd(name string) (NodeID, []GroupID, error) {
	if id, ok := t.nodeByName[name]; ok {
		return id, nil, nil
	}
	groups := t.groupsByName[name]
	if len(groups) == 0 {
		return 0, nil, suggest.Unknown("node", name, t.endNames)
	}
	first, last := t.Group(groups[0]).Node, t.Group(groups[len(groups)-1]).Node
	if first != last {
		return 0, nil, fmt.Errorf("%q names an add/drop group at %q and one at %q; give one an alias of its own", name, t.nodes[first].Name, t.nodes[last].Name)
	}
	return first, groups, nil
}

func (t *Topology) endNames(yield func(string) bool) {
	for name := range t.nodeNames {
		if !yield(name) {
			return
		}
	}
	for i := range t.groups {
		if !yield(t.groups[i].Name) || slices.ContainsFunc(t.groups[i].Aliases, func(alias string) bool { return !yield(alias) }) {
			return
		}
	}
}

func (b *builder) addGroups() {
	b.groupsByName = map[string][]GroupID{}
	for i := range b.spec.Nodes {
		b.enter("nodes", i)
		specs := b.spec.Nodes[i].AddDrop
		if len(specs) > MaxGroupsAtNode || len(b.groups)+len(specs) > MaxGroups {
			b.problem("add_drop", "there are more groups than the limit of %d at a node, or %d in all", MaxGroupsAtNode, MaxGroups)
			return
		}
		for j := range specs {
			b.addGroup(&b.nodes[i], &specs[j], fmt.Sprintf("add_drop[%d].", j))
		}
	}
}

func (b *builder) addGroup(node *Node, spec *GroupSpec, prefix string) {
	group := Group{
		ID: GroupID(len(b.groups) + 1), Node: node.ID, Name: spec.Name, Aliases: spec.Aliases,
		Contentionless: spec.Contentionless, Occupied: spec.Occupied, Down: spec.Down,
	}
	if slices.ContainsFunc(node.Groups, func(other GroupID) bool { return b.Group(other).Name == spec.Name }) {
		b.problem(prefix+"name", "%q already names another group of this node", spec.Name)
	}
	field := prefix + "name"
	for _, name := range append([]string{spec.Name}, spec.Aliases...) {
		b.checkName(field, name)
		if _, taken := b.nodeByName[name]; taken {
			b.problem(field, "%q already names a node", name)
		}
		if !slices.Contains(b.groupsByName[name][max(len(b.groupsByName[name])-1, 0):], group.ID) {
			b.groupsByName[name] = append(b.groupsByName[name], group.ID)
		}
		field = prefix + "aliases"
	}
	b.checkChannels(prefix+"occupied", spec.Occupied)
	for _, name := range spec.Links {
		switch id, known := b.linkByName[name]; {
		case !known:
			b.unknown(prefix+"links", "link", name, b.linkNames)
		case id == NoLink: // its ends are wrong, which has been reported
		case b.links[id].From != node.ID && b.links[id].To != node.ID:
			b.problem(prefix+"links", "link %q does not touch this node", name)
		case b.links[id].Reverse == NoLink:
			group.Links = append(group.Links, id)
		default:
			group.Links = append(group.Links, id, b.links[id].Reverse)
		}
	}
	b.groups, node.Groups = append(b.groups, group), append(node.Groups, group.ID)
}
