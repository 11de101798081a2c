package traffic

import (
	"fmt"
	"slices"

	"github.com/rwad/rwad/topology"
)

// nodeIDs finds a topology's nodes by name or alias, for a study. Its requests take any
// add/drop group, so a group's name stands for its node only if that has no other.
type nodeIDs struct {
	names *Names
	ids   map[string]topology.NodeID
}

func newNodeIDs(t *topology.Topology) *nodeIDs {
	n := &nodeIDs{names: &Names{ends: map[string]string{}}, ids: map[string]topology.NodeID{}}
	for id, node := range t.Spec().Nodes {
		n.names.order = append(n.names.order, node.Name)
		for _, name := range append(slices.Clip(node.Aliases), node.Name) {
			n.ids[name], n.names.ends[name] = topology.NodeID(id), node.Name
		}
		for _, group := range node.AddDrop {
			for _, name := range append(slices.Clip(group.Aliases), group.Name) {
				n.names.ends[name] = name
				if len(node.AddDrop) == 1 {
					n.ids[name] = topology.NodeID(id)
				}
			}
		}
	}
	n.names.endOrder = n.names.order
	return n
}

func (n *nodeIDs) find(name string) (topology.NodeID, error) {
	if id, ok := n.ids[name]; ok {
		return id, nil
	}
	if _, err := n.names.end(name); err != nil {
		return 0, err
	}
	return 0, fmt.Errorf("%q is an add/drop group, to which a study cannot hold a request; name its node", name)
}

func inFile(file string, warnings []string) []string {
	for i := range warnings {
		warnings[i] = file + ": " + warnings[i]
	}
	return warnings
}
