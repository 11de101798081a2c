package traffic

import (
	"slices"
	"strings"

	"github.com/rwad/rwad/topology"
)

// nodeIDs finds a topology's nodes by name or alias.
type nodeIDs struct {
	names Names // only to suggest one
	ids   map[string]topology.NodeID
	lower map[string]bool
}

func newNodeIDs(t *topology.Topology) *nodeIDs {
	n := &nodeIDs{ids: map[string]topology.NodeID{}, lower: map[string]bool{}}
	for id, node := range t.Spec().Nodes {
		n.names.order = append(n.names.order, node.Name)
		for _, name := range append(slices.Clip(node.Aliases), node.Name) {
			n.ids[name], n.lower[strings.ToLower(name)] = topology.NodeID(id), true
		}
	}
	return n
}

func (n *nodeIDs) has(name string) bool {
	_, ok := n.ids[name]
	return ok
}

// resembles reports whether a name is a node's in some case.
func (n *nodeIDs) resembles(name string) bool { return n.lower[strings.ToLower(name)] }

func (n *nodeIDs) find(name string) (topology.NodeID, error) {
	if id, ok := n.ids[name]; ok {
		return id, nil
	}
	_, err := n.names.node(name)
	return 0, err
}

func inFile(file string, warnings []string) []string {
	for i := range warnings {
		warnings[i] = file + ": " + warnings[i]
	}
	return warnings
}
