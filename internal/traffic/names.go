package traffic

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/suggest"
)

// maxCompared bounds the names that all suggestions together look at.
const maxCompared = 500_000

// Names are those of a network, which may be a server's.
type Names struct {
	network          *rwav1.Topology
	order, linkOrder []string
	nodes, links     map[string]string // from a name or an alias to the name
	ends             map[string]string // the same for nodes, and from that of an add/drop group to itself
	endOrder         []string
	lower            map[string]bool // the keys of ends in lower case, once asked for
	compared         int
	// These say whether the network has a flexible grid, and transceivers.
	flexible, hasModes bool
}

// NewNames collects a network's names.
func NewNames(t *rwav1.Topology) *Names {
	n := &Names{network: t, nodes: map[string]string{}, links: map[string]string{}}
	n.flexible, n.hasModes = t.GetGrid().GetFlexible() != nil, len(t.GetTransceivers()) > 0
	for _, node := range t.GetNodes() {
		n.order, n.nodes[node.GetName()] = append(n.order, node.GetName()), node.GetName()
		for _, alias := range node.GetAliases() {
			n.nodes[alias] = node.GetName()
		}
	}
	n.ends, n.endOrder = maps.Clone(n.nodes), slices.Clone(n.order)
	for _, node := range t.GetNodes() {
		for _, group := range node.GetAddDrop() {
			for _, name := range append([]string{group.GetName()}, group.GetAliases()...) {
				n.ends[name], n.endOrder = name, append(n.endOrder, name)
			}
		}
	}
	for _, link := range t.GetLinks() {
		n.linkOrder, n.links[link.GetName()] = append(n.linkOrder, link.GetName()), link.GetName()
	}
	return n
}

// resembles reports whether a name is an end's in some case.
func (n *Names) resembles(name string) bool {
	if _, ok := n.ends[name]; ok {
		return true
	}
	if n.lower == nil {
		n.lower = map[string]bool{}
		for end := range n.ends {
			n.lower[strings.ToLower(end)] = true
		}
	}
	return n.lower[strings.ToLower(name)]
}

func (n *Names) node(name string) (string, error) { return n.find("node", name, n.nodes, n.order) }
func (n *Names) end(name string) (string, error)  { return n.find("node", name, n.ends, n.endOrder) }
func (n *Names) link(name string) (string, error) { return n.find("link", name, n.links, n.linkOrder) }

func (n *Names) find(kind, name string, known map[string]string, order []string) (string, error) {
	if found, ok := known[name]; ok {
		return found, nil
	}
	if name == "" {
		return "", errors.New("the name is missing")
	}
	n.compared += len(order)
	if n.compared > maxCompared {
		order = nil
	}
	return "", suggest.Unknown(kind, fmt.Sprintf("%.256s", name), slices.Values(order))
}
