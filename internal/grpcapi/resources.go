package grpcapi

import (
	"errors"
	"fmt"
	"slices"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

func (r resolver) node(name string) (topology.NodeID, error) {
	if name == "" {
		return 0, errors.New("a node's name is required")
	}
	return r.t.FindNode(name)
}

// fibres returns each direction of a named link.
func (r resolver) fibres(name string) ([]topology.LinkID, error) {
	id, err := r.t.FindLink(name)
	if err != nil {
		return nil, err
	}
	if back := r.t.Link(id).Reverse; back != topology.NoLink {
		return []topology.LinkID{id, back}, nil
	}
	return []topology.LinkID{id}, nil
}

// fibre returns the link that a message names in its fields link and from_node.
func (r resolver) fibre(name, fromNode string) (topology.LinkID, error) {
	named, err := r.t.FindLink(name)
	if err != nil {
		return 0, within("link", err)
	}
	from, err := r.node(fromNode)
	if err != nil {
		return 0, within("from_node", err)
	}
	link, ok := r.leaving(named, from)
	if !ok {
		return 0, within("from_node", r.doesNotLeave(named, from))
	}
	return link, nil
}

// leaving returns the direction of a link that leaves a node.
func (r resolver) leaving(id topology.LinkID, node topology.NodeID) (topology.LinkID, bool) {
	link := r.t.Link(id)
	if link.From == node {
		return id, true
	}
	return link.Reverse, link.To == node && link.Reverse != topology.NoLink
}

func (r resolver) doesNotLeave(id topology.LinkID, node topology.NodeID) error {
	link := r.t.Link(id)
	return fmt.Errorf("link %q does not leave %q: it runs from %q to %q",
		link.Name, r.t.Node(node).Name, r.t.Node(link.From).Name, r.t.Node(link.To).Name)
}

// resource gives a link in the direction in which it was described.
func (r resolver) resource(m *rwav1.Resource) (rwa.Resource, error) {
	switch kind := m.GetKind().(type) {
	case *rwav1.Resource_Node:
		id, err := r.node(kind.Node)
		return rwa.Node(id), within("node", err)
	case *rwav1.Resource_Link:
		id, err := r.t.FindLink(kind.Link)
		return rwa.Link(id), within("link", err)
	case *rwav1.Resource_Srlg:
		return rwa.SRLG(kind.Srlg), nil
	}
	return rwa.Resource{}, errors.New("a node, link or srlg is required")
}

// passed is resource for what a route passes, which cannot be a risk group.
func (r resolver) passed(m *rwav1.Resource) (rwa.Resource, error) {
	resource, err := r.resource(m)
	if _, ok := resource.SRLG(); ok {
		return resource, invalid("srlg", "a shared risk link group can only be excluded")
	}
	return resource, err
}

// reached returns the node at which a route stands once it has passed a node or a link.
func (r resolver) reached(resource rwa.Resource) topology.NodeID {
	if link, ok := resource.Link(); ok {
		return r.t.Link(link).To
	}
	node, _ := resource.Node()
	return node
}

// via follows a route from its source, to give each link its direction.
func (r resolver) via(list []*rwav1.Resource, at topology.NodeID) ([]rwa.Resource, error) {
	return each("via", list, func(m *rwav1.Resource) (rwa.Resource, error) {
		resource, err := r.passed(m)
		if err != nil {
			return resource, err
		}
		if named, ok := resource.Link(); ok {
			onward, ok := r.leaving(named, at)
			if !ok {
				return resource, within("link", r.doesNotLeave(named, at))
			}
			resource = rwa.Link(onward)
		}
		at = r.reached(resource)
		return resource, nil
	})
}

func (r resolver) waypoints(list []*rwav1.Waypoint, source, destination topology.NodeID) ([]rwa.Waypoint, error) {
	at := source
	return each("include", list, func(m *rwav1.Waypoint) (rwa.Waypoint, error) {
		resource, err := r.passed(m.GetResource())
		if link, ok := resource.Link(); ok && err == nil {
			link, err = r.crossing(link, m.GetLoose(), source, at, destination)
			resource, err = rwa.Link(link), within("link", err)
		}
		if err != nil {
			return rwa.Waypoint{}, within("resource", err)
		}
		at = r.reached(resource)
		exclude, err := r.exclusions(m.GetExclude())
		return rwa.Waypoint{Resource: resource, Loose: m.GetLoose(), Exclude: exclude}, err
	})
}

// crossing returns the direction in which a route that has come as far as a node
// must cross an included link. Since no node is visited twice, a link that
// touches that node or the source leaves it, and one that touches the destination
// enters it.
func (r resolver) crossing(id topology.LinkID, loose bool, source, at, destination topology.NodeID) (topology.LinkID, error) {
	link := r.t.Link(id)
	switch onward, ok := r.leaving(id, at); {
	case ok:
		return onward, nil
	case !loose:
		return id, r.doesNotLeave(id, at)
	case link.Reverse == topology.NoLink, link.From == source, link.To == destination:
		return id, nil
	case link.To == source, link.From == destination:
		return link.Reverse, nil
	}
	return id, fmt.Errorf("link %q could be crossed either way: include %q or %q just before it",
		link.Name, r.t.Node(link.From).Name, r.t.Node(link.To).Name)
}

func (r resolver) exclusions(list []*rwav1.Exclusion) ([]rwa.Exclusion, error) {
	expanded, err := each("exclude", list, r.exclusion)
	return slices.Concat(expanded...), err
}

// exclusion returns two for a fibre pair.
func (r resolver) exclusion(m *rwav1.Exclusion) ([]rwa.Exclusion, error) {
	resource, err := r.resource(m.GetResource())
	if err != nil {
		return nil, within("resource", err)
	}
	out := []rwa.Exclusion{{Resource: resource, Soft: m.GetSoft()}}
	if link, ok := resource.Link(); ok && r.t.Link(link).Reverse != topology.NoLink {
		out = append(out, rwa.Exclusion{Resource: rwa.Link(r.t.Link(link).Reverse), Soft: m.GetSoft()})
	}
	return out, nil
}

// exclusionAt returns the place in list of what exclusions put at index.
func (r resolver) exclusionAt(list []*rwav1.Exclusion, index int) int {
	for i, m := range list {
		expanded, _ := r.exclusion(m) // it has been converted once already
		index -= len(expanded)
		if index < 0 {
			return i
		}
	}
	return len(list) - 1
}
