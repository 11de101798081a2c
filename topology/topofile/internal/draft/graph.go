package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rwad/rwad/topology"
)

// maxStemBytes leaves room in a name for a suffix such as "#2".
const maxStemBytes = topology.MaxNameBytes - 8

// A Graph fills a draft from a file whose links refer to nodes by id. Its reader
// adds every node, calls NameNodes, and then adds links and demands.
type Graph struct {
	Draft *Draft
	IDs   []string // of each node
	ByID  map[string]int
}

// NewGraph returns an empty graph that fills d.
func NewGraph(d *Draft) *Graph { return &Graph{Draft: d, ByID: map[string]int{}} }

// TidyName makes a label fit to be a name: on one line, and not too long.
func TidyName(label string) string {
	if strings.ContainsFunc(label, unicode.IsControl) {
		label = strings.Join(strings.FieldsFunc(label, func(r rune) bool { return r == ' ' || unicode.IsControl(r) }), " ")
	}
	label = norm.NFC.String(strings.TrimSpace(label))
	if len(label) > topology.MaxNameBytes {
		label = strings.ToValidUTF8(label[:maxStemBytes], "")
	}
	return strings.Clone(label)
}

// NameNetwork names the network by a label, and warns if that had to be tidied.
func (g *Graph) NameNetwork(label string) {
	g.Draft.Spec.Name = TidyName(label)
	if g.Draft.Spec.Name != strings.TrimSpace(label) {
		g.Draft.Warn("the network's name was put on one line, composed or shortened: %q", g.Draft.Spec.Name)
	}
}

// AddNode adds a node. If it has no name, its id will serve.
func (g *Graph) AddNode(line int, id string, node topology.NodeSpec) {
	id = strings.TrimSpace(id)
	switch other, taken := g.ByID[id]; {
	case g.Draft.Unreadable:
	case id == "":
		g.Draft.Mistake(line, "a node needs an id")
	case taken:
		g.Draft.Mistake(line, "the id %.64q already belongs to the node on line %d", id, g.Draft.NodeAt[other].Line())
	default:
		g.Draft.AddNode(line, node)
		if !g.Draft.Unreadable {
			g.ByID[id], g.IDs = len(g.IDs), append(g.IDs, id)
		}
	}
}

// NameNodes gives each node a name of its own, and reports whether to read on.
// The first node with a label keeps it, and the next gets "#2".
func (g *Graph) NameNodes() bool {
	nodes := g.Draft.Spec.Nodes
	if len(nodes) == 0 {
		g.Draft.GiveUp(0, "the file has no nodes")
	}
	if g.Draft.Unreadable {
		return false
	}
	owner := make(map[string]int, len(nodes))
	var tidied, renamed []string
	for i := range nodes {
		label := cmp.Or(strings.TrimSpace(nodes[i].Name), g.IDs[i])
		nodes[i].Name = TidyName(label)
		if nodes[i].Name != label {
			tidied = append(tidied, nodes[i].Name)
		}
		if _, taken := owner[nodes[i].Name]; !taken {
			owner[nodes[i].Name] = i
		}
	}
	repeats := map[string]int{}
	for i := range nodes {
		name := &nodes[i].Name
		if owner[*name] == i {
			continue
		}
		base := strings.ToValidUTF8((*name)[:min(len(*name), maxStemBytes)], "")
		for taken := true; taken; _, taken = owner[*name] {
			repeats[base]++
			*name = fmt.Sprintf("%s#%d", base, repeats[base]+1)
		}
		owner[*name], renamed = i, append(renamed, *name)
	}
	g.Draft.WarnOf(tidied, "labels were put on one line, composed or shortened:")
	g.Draft.WarnOf(renamed, "nodes that repeat a label were renamed:")
	return true
}

// LookUp returns the place of the node with an id. As in Python, 7.0 is also 7.
func (g *Graph) LookUp(id string) (place int, ok bool) {
	place, ok = g.ByID[id]
	if ok {
		return place, true
	}
	if whole, hasPoint := strings.CutSuffix(id, ".0"); IsDigits(whole) && hasPoint {
		place, ok = g.ByID[whole]
	} else if IsDigits(whole) {
		place, ok = g.ByID[whole+".0"]
	}
	return place, ok
}

// Find returns the name of the node with an id.
func (g *Graph) Find(line int, key, id string) (name string, ok bool) {
	id = strings.TrimSpace(id)
	i, ok := g.LookUp(id)
	switch {
	case ok:
		return g.Draft.Spec.Nodes[i].Name, true
	case id == "":
		g.Draft.Mistake(line, "%s: a node is required", key)
	default:
		g.Draft.Mistake(line, "%s: %v", key, g.Draft.Unknown("node", id, slices.Values(g.IDs)))
	}
	return "", false
}

// ends returns the names of the nodes that two keys of an entry refer to.
func (g *Graph) ends(entry Field, fromKey, toKey string) (e Ends, ok bool) {
	end := func(key string) (string, bool) {
		f := entry.Get(key)
		return g.Find(cmp.Or(f.Value, entry.Value).Line(), key, f.ID())
	}
	from, hasFrom := end(fromKey)
	to, hasTo := end(toKey)
	return Ends{From: from, To: to}, hasFrom && hasTo
}

// AddLink adds a link between the nodes that two keys of an entry refer to.
func (g *Graph) AddLink(entry Field, fromKey, toKey string, link topology.LinkSpec) {
	if e, ok := g.ends(entry, fromKey, toKey); ok {
		link.From, link.To = e.From, e.To
		g.Draft.AddLink(entry.Value.Line(), link)
	}
}

// AddDemand adds the demand whose ends and amount are under three keys of an entry.
func (g *Graph) AddDemand(entry Field, fromKey, toKey, amountKey string) {
	e, ok := g.ends(entry, fromKey, toKey)
	if amount := entry.Get(amountKey); !amount.Given() {
		g.Draft.Mistake(entry.Value.Line(), "a demand needs its %s", amountKey)
	} else if n := amount.Number(); ok && n != nil {
		g.Draft.AddDemand(entry.Value.Line(), e.From, e.To, *n)
	}
}
