package topofile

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

// A graph fills a draft from a file whose links refer to nodes by id. Its reader
// adds every node, calls nameNodes, and then adds links and demands.
type graph struct {
	d    *draft
	ids  []string // of each node
	byID map[string]int
}

func newGraph(d *draft) *graph { return &graph{d: d, byID: map[string]int{}} }

// tidyName makes a label fit to be a name: on one line, and not too long.
func tidyName(label string) string {
	if strings.ContainsFunc(label, unicode.IsControl) {
		label = strings.Join(strings.FieldsFunc(label, func(r rune) bool { return r == ' ' || unicode.IsControl(r) }), " ")
	}
	label = norm.NFC.String(strings.TrimSpace(label))
	if len(label) > topology.MaxNameBytes {
		label = strings.ToValidUTF8(label[:maxStemBytes], "")
	}
	return strings.Clone(label)
}

func (g *graph) nameNetwork(label string) {
	g.d.spec.Name = tidyName(label)
	if g.d.spec.Name != strings.TrimSpace(label) {
		g.d.warn("the network's name was put on one line, composed or shortened: %q", g.d.spec.Name)
	}
}

// addNode adds a node. If it has no name, its id will serve.
func (g *graph) addNode(line int, id string, node topology.NodeSpec) {
	id = strings.TrimSpace(id)
	switch other, taken := g.byID[id]; {
	case g.d.unreadable:
	case id == "":
		g.d.mistake(line, "a node needs an id")
	case taken:
		g.d.mistake(line, "the id %.64q already belongs to the node on line %d", id, g.d.nodeAt[other].line())
	default:
		g.d.addNode(line, node)
		if !g.d.unreadable {
			g.byID[id], g.ids = len(g.ids), append(g.ids, id)
		}
	}
}

// nameNodes gives each node a name of its own, and reports whether to read on.
// The first node with a label keeps it, and the next gets "#2".
func (g *graph) nameNodes() bool {
	nodes := g.d.spec.Nodes
	if len(nodes) == 0 {
		g.d.giveUp(0, "the file has no nodes")
	}
	if g.d.unreadable {
		return false
	}
	owner := make(map[string]int, len(nodes))
	var tidied, renamed []string
	for i := range nodes {
		label := cmp.Or(strings.TrimSpace(nodes[i].Name), g.ids[i])
		nodes[i].Name = tidyName(label)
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
	g.d.warnOf(tidied, "labels were put on one line, composed or shortened:")
	g.d.warnOf(renamed, "nodes that repeat a label were renamed:")
	return true
}

// lookUp returns the place of the node with an id. As in Python, 7.0 is also 7.
func (g *graph) lookUp(id string) (place int, ok bool) {
	place, ok = g.byID[id]
	if ok {
		return place, true
	}
	if whole, hasPoint := strings.CutSuffix(id, ".0"); isDigits(whole) && hasPoint {
		place, ok = g.byID[whole]
	} else if isDigits(whole) {
		place, ok = g.byID[whole+".0"]
	}
	return place, ok
}

// find returns the name of the node with an id.
func (g *graph) find(line int, key, id string) (name string, ok bool) {
	id = strings.TrimSpace(id)
	i, ok := g.lookUp(id)
	switch {
	case ok:
		return g.d.spec.Nodes[i].Name, true
	case id == "":
		g.d.mistake(line, "%s: a node is required", key)
	default:
		g.d.mistake(line, "%s: %v", key, g.d.unknown("node", id, slices.Values(g.ids)))
	}
	return "", false
}

// ends returns the names of the nodes that two keys of an entry refer to.
func (g *graph) ends(entry field, fromKey, toKey string) (e ends, ok bool) {
	end := func(key string) (string, bool) {
		f := entry.get(key)
		return g.find(cmp.Or(f.v, entry.v).line(), key, f.id())
	}
	from, hasFrom := end(fromKey)
	to, hasTo := end(toKey)
	return ends{from: from, to: to}, hasFrom && hasTo
}

// addLink adds a link between the nodes that two keys of an entry refer to.
func (g *graph) addLink(entry field, fromKey, toKey string, link topology.LinkSpec) {
	if e, ok := g.ends(entry, fromKey, toKey); ok {
		link.From, link.To = e.from, e.to
		g.d.addLink(entry.v.line(), link)
	}
}

func (g *graph) addDemand(entry field, fromKey, toKey, amountKey string) {
	e, ok := g.ends(entry, fromKey, toKey)
	if amount := entry.get(amountKey); !amount.given() {
		g.d.mistake(entry.v.line(), "a demand needs its %s", amountKey)
	} else if n := amount.number(); ok && n != nil {
		g.d.addDemand(entry.v.line(), e.from, e.to, *n)
	}
}

// id returns the text that identifies a node. A list, which is how NetworkX
// writes a tuple, has its items joined by commas.
func (f field) id() string {
	if !f.given() || f.v.kind != list {
		return f.text()
	}
	var parts []string
	for item := range f.items {
		parts = append(parts, item.id())
	}
	return strings.Join(parts, ",")
}

// measure returns a number, or nil for the ways in which tools write that it is unknown.
func (f field) measure() *float64 {
	if f.given() && f.v.kind == scalar {
		switch strings.ToLower(strings.TrimSpace(f.v.text)) {
		case "", "nan", "none":
			return nil
		}
	}
	return f.number()
}

// positionAt returns a position if both of its coordinates are known.
func positionAt(lon, lat field) *topology.Position {
	if x, y := lon.measure(), lat.measure(); x != nil && y != nil {
		return &topology.Position{Lon: *x, Lat: *y}
	}
	return nil
}

// each yields the value of every occurrence of a key, which XML and GML may repeat.
func (f field) each(key string) func(yield func(field) bool) {
	return func(yield func(field) bool) {
		if f.v == nil {
			return
		}
		for k, item := range f.v.pairs {
			if k.text == key && !yield(f.d.field(key, item)) {
				return
			}
		}
	}
}
