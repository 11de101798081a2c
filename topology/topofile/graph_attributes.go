package topofile

import (
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/rwad/rwad/topology"
)

// GML, GraphML and node-link JSON leave the names of attributes to their users.
// These are the names that we know, as attributeKey gives them, the best first.
var (
	labelKeys  = []string{"label", "name"}
	lonKeys    = []string{"longitude", "lon", "long", "lng"}
	latKeys    = []string{"latitude", "lat"}
	kmKeys     = []string{"km", "lengthkm", "distancekm", "distkm", "lengthinkm"}
	lengthKeys = slices.Concat(kmKeys, []string{"length", "distance", "dist", "lenght"}) //nolint:misspell // as early Flex Net Sim spells it

	nodeAttributes = slices.Concat(labelKeys, lonKeys, latKeys, []string{"id", "pos", "hyperedge"})
	edgeAttributes = slices.Concat(lengthKeys, []string{"weight", "name", "id", "key", "source", "target", "src", "dst"})
)

// attributeKey keeps only the letters and digits of a name, in lower case.
func attributeKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// attributes holds the known attributes of a node or an edge, by attributeKey.
type attributes map[string]field

// first returns the first of some attributes that has a value.
func (a attributes) first(keys ...string) field {
	for _, key := range keys {
		if f := a[key]; f.given() && (f.v.kind != scalar || strings.TrimSpace(f.v.text) != "") {
			return f
		}
	}
	return field{}
}

// An attributedGraph is a graph whose nodes and edges have free attributes.
type attributedGraph struct {
	*graph
	inKM bool // the format says that lengths are in km

	unused, unitless map[string]bool // names of attributes
	junctions        []int           // nodes that stand for a hyperedge
	plotted          []int           // nodes whose position is a "pos"
	weights          []field         // of each link
}

func newAttributedGraph(d *draft) *attributedGraph {
	return &attributedGraph{graph: newGraph(d), unused: map[string]bool{}, unitless: map[string]bool{}}
}

// set files a value under its name if that is known, and else notes it as unused.
func (g *attributedGraph) set(a attributes, known []string, name string, v *value) {
	if key := attributeKey(name); slices.Contains(known, key) {
		a[key] = g.d.field(name, v)
	} else if len(g.unused) < maxMistakes {
		g.unused[name[:min(len(name), 64)]] = true
	}
}

// attributesOf reads the keys of a mapping.
func (g *attributedGraph) attributesOf(entry field, known []string) attributes {
	a := attributes{}
	for key, item := range entry.v.pairs {
		g.set(a, known, key.text, item)
	}
	return a
}

func (g *attributedGraph) addAttributedNode(line int, id string, a attributes) {
	node := topology.NodeSpec{Name: a.first(labelKeys...).id(), Position: positionAt(a.first(lonKeys...), a.first(latKeys...))}
	before := len(g.ids)
	pos := a.first("pos")
	plotted := node.Position == nil && pos.given() && pos.v.kind == list && len(pos.v.items) == 2
	if plotted {
		node.Position = positionAt(g.d.field(pos.key, &pos.v.items[0]), g.d.field(pos.key, &pos.v.items[1]))
	} else if pos.given() {
		g.unused[pos.key] = true
	}
	g.addNode(line, id, node)
	if len(g.ids) == before {
		return
	}
	if plotted && node.Position != nil {
		g.plotted = append(g.plotted, before)
	}
	if a.first("hyperedge").flagOrNumber() {
		g.junctions = append(g.junctions, before)
	}
}

func (g *attributedGraph) addEdge(entry field, fromKey, toKey string, a attributes, oneWay bool) {
	length, before := a.first(lengthKeys...), len(g.d.spec.Links)
	link := topology.LinkSpec{Name: tidyName(a.first("name").id()), KM: length.measure(), OneWay: oneWay}
	if link.KM != nil && !g.inKM && !slices.Contains(kmKeys, attributeKey(length.key)) {
		g.unitless[length.key] = true
	}
	g.addLink(entry, fromKey, toKey, link)
	if len(g.d.spec.Links) > before {
		g.weights = append(g.weights, a.first("weight"))
	}
}

// finish settles what depends on the whole file, and adapts the draft.
func (g *attributedGraph) finish(links direction) {
	if g.d.unreadable {
		return
	}
	g.dropLayout()
	g.useWeights()
	var junctions []string
	for _, i := range g.junctions {
		junctions = append(junctions, g.d.spec.Nodes[i].Name)
	}
	g.d.warnOf(junctions, "junctions of hyperedges were kept as nodes:")
	g.d.warnOf(slices.Sorted(maps.Keys(g.unitless)), "lengths with no unit were taken as km, from")
	g.d.warnOf(slices.Sorted(maps.Keys(g.unused)), "attributes that were not used:")
	g.d.adapt(links)
	g.dropRepeatedLinkNames()
}

func (g *attributedGraph) dropRepeatedLinkNames() {
	uses := map[string]int{}
	var repeated []string
	for i := range g.d.spec.Links {
		link := &g.d.spec.Links[i]
		uses[link.Name]++
		if link.Name != "" && uses[link.Name] == 2 {
			repeated = append(repeated, link.Name)
		}
		if uses[link.Name] > 1 {
			link.Name = ""
		}
	}
	g.d.warnOf(repeated, "links that repeat a name were named by their ends, instead of")
}

// dropLayout forgets positions within 1 of the origin, where NetworkX's layouts
// put nodes, and where the Earth has only sea.
func (g *attributedGraph) dropLayout() {
	nodes := g.d.spec.Nodes
	isFar := func(i int) bool { return max(math.Abs(nodes[i].Position.Lat), math.Abs(nodes[i].Position.Lon)) > 1 }
	if len(g.plotted) == 0 || slices.ContainsFunc(g.plotted, isFar) {
		return
	}
	for _, i := range g.plotted {
		nodes[i].Position = nil
	}
	g.d.warn("the coordinates were dropped: they are a layout, not degrees")
}

// useWeights takes weights as lengths if the file gives nothing better.
func (g *attributedGraph) useWeights() {
	spec := &g.d.spec
	hasBetter := slices.ContainsFunc(spec.Links, func(link topology.LinkSpec) bool { return link.KM != nil }) ||
		slices.ContainsFunc(spec.Nodes, func(node topology.NodeSpec) bool { return node.Position != nil })
	for i, weight := range g.weights {
		if weight.given() && hasBetter {
			g.unused[weight.key] = true
		} else if weight.given() {
			spec.Links[i].KM, g.unitless[weight.key] = weight.measure(), true
		}
	}
}

// flagOrNumber reads a truth value that may be written as 1 or 0.
func (f field) flagOrNumber() bool {
	if f.given() {
		if text := strings.TrimSpace(f.v.text); text == "0" || text == "1" {
			return text == "1"
		}
	}
	return f.flag()
}

// direction reads a "directed" flag.
func (f field) direction() direction {
	switch {
	case !f.given():
		return unstated
	case f.flagOrNumber():
		return directed
	}
	return undirected
}

// firstGraph returns the first graph of a file, and warns of any others.
func firstGraph(file field) field {
	if graphs := slices.Collect(file.each("graph")); len(graphs) > 1 {
		file.d.warn("only the first of %d graphs was read", len(graphs))
	}
	return file.get("graph")
}
