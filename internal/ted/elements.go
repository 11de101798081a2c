package ted

import (
	"context"
	"fmt"
	"slices"

	"github.com/rwad/rwad/topology"
)

// An Element is a node or a link, by name.
type Element struct {
	Node string `json:"node,omitempty"`
	Link string `json:"link,omitempty"`
	From string `json:"from,omitempty"` // picks one direction of the link; records always have it
}

func (e Element) String() string {
	switch {
	case e.Node != "":
		return fmt.Sprintf("node %q", e.Node)
	case e.From == "":
		return fmt.Sprintf("link %q", e.Link)
	}
	return fmt.Sprintf("link %q from %q", e.Link, e.From)
}

func (e Element) key() string {
	if e.Node != "" {
		return "node/" + e.Node
	}
	return fmt.Sprintf("link/%d/%s/%s", len(e.Link), e.Link, e.From) // a name may hold any character
}

func (e Element) node(t *topology.Topology) (topology.NodeID, bool) {
	if e.Node == "" {
		return 0, false
	}
	id, err := t.FindNode(e.Node)
	return id, err == nil
}

// links returns the fibres of a link, or all those of a node.
func (e Element) links(t *topology.Topology) ([]topology.LinkID, error) {
	if e.Node != "" {
		id, err := t.FindNode(e.Node)
		if err != nil {
			return nil, invalid("node", "%v", err)
		}
		return slices.Concat(t.Node(id).Out, t.Node(id).In), nil
	}
	id, err := t.FindLink(e.Link)
	if err != nil {
		return nil, invalid("link", "%v", err)
	}
	links := slices.DeleteFunc([]topology.LinkID{id, t.Link(id).Reverse}, func(id topology.LinkID) bool { return id == topology.NoLink })
	if e.From == "" {
		return links, nil
	}
	from, err := t.FindNode(e.From)
	if err != nil {
		return nil, invalid("from_node", "%v", err)
	}
	links = slices.DeleteFunc(links, func(id topology.LinkID) bool { return t.Link(id).From != from })
	if len(links) == 0 {
		return nil, invalid("from_node", "link %q does not leave %q", e.Link, e.From)
	}
	return links, nil
}

// isDownIn reports whether a topology itself has the element down. The links are the element's.
func (e Element) isDownIn(t *topology.Topology, links []topology.LinkID) bool {
	if node, ok := e.node(t); ok {
		return t.Node(node).Down
	}
	return t.Link(links[0]).Down
}

func fibre(t *topology.Topology, id topology.LinkID) Element {
	return Element{Link: t.Link(id).Name, From: t.Node(t.Link(id).From).Name}
}

// SetDown sets a node or a link down or up, and returns the lightpaths that use it. They keep their channels.
func (db *DB) SetDown(ctx context.Context, e Element, down bool) (hit []*Lightpath, err error) {
	if err := db.update(ctx, func(tx *txn) error {
		links, err := e.links(tx.topology)
		if err != nil {
			return err
		}
		if !down && e.isDownIn(tx.topology, links) {
			return invalid("down", "the topology has %v down; replace it to set that up", e)
		}
		var elements []Element
		if node, ok := e.node(tx.topology); ok {
			// A node's record may carry a name that is now only an alias.
			for _, name := range append([]string{tx.topology.Node(node).Name}, tx.topology.Spec().Nodes[node].Aliases...) {
				if !down || len(elements) == 0 {
					elements = append(elements, Element{Node: name})
				}
			}
		} else {
			for _, link := range links {
				elements = append(elements, fibre(tx.topology, link))
			}
		}
		for _, element := range elements {
			if r := (record{Down: &element}); !down {
				tx.delete(r.key())
			} else if tx.entries[r.key()] == nil {
				tx.put(r)
			}
		}
		hit = tx.hitOn(links, nil)
		return nil
	}); err != nil {
		return nil, err
	}
	return hit, nil
}
