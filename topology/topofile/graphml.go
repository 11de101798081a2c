package topofile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/rwad/rwad/topology"
)

func isGraphML(s *source) bool { return s.xml.get("graphml") != nil }

// A graphML is a GraphML document being read.
type graphML struct {
	*attributedGraph
	keys                       map[string]string // the attribute's name for each key's id
	nodeDefaults, edgeDefaults attributes

	nodes []field
	edges []graphMLEdge
	// nested and hyperedges count what has no counterpart in a network.
	nested, hyperedges int
	stated             bool // some edge's direction is given
}

type graphMLEdge struct {
	field
	oneWay bool
}

// readGraphML reads the first graph of a document, with those nested in it.
func readGraphML(d *draft, src *source) {
	root := d.field("graphml", src.xml.get("graphml"))
	g := &graphML{attributedGraph: newAttributedGraph(d), keys: map[string]string{}, nodeDefaults: attributes{}, edgeDefaults: attributes{}}
	for key := range root.each("key") {
		g.readKey(key)
	}
	top := firstGraph(root)
	for data := range top.each("data") {
		if name := g.keys[data.get("key").text()]; d.spec.Name == "" && (name == "Network" || slices.Contains(labelKeys, name)) {
			g.nameNetwork(data.v.text)
		}
	}
	g.gather(top, false)
	g.addNodes()
	if !g.nameNodes() {
		return
	}
	for _, edge := range g.edges {
		if !d.unreadable {
			g.addEdge(edge.field, "source", "target", g.readData(edge.field, edgeAttributes, g.edgeDefaults), edge.oneWay)
		}
	}
	if g.nested > 0 {
		d.warn("nested graphs were merged into one, without the nodes that only hold them")
	}
	if g.hyperedges > 0 {
		d.warn("hyperedges were dropped, %d in all", g.hyperedges)
	}
	if g.stated {
		g.finish(mixed)
	} else {
		g.finish(unstated)
	}
}

func (g *graphML) readKey(key field) {
	id := key.get("id").text()
	name := cmp.Or(key.get("attr.name").text(), key.get("yfiles.type").text(), id)
	name = name[:min(len(name), 64)]
	g.keys[id] = name
	fallback := key.v.get("default")
	if fallback == nil || len(fallback.text) > topology.MaxNameBytes {
		return
	}
	domain := cmp.Or(key.get("for").text(), "all")
	if domain == "node" || domain == "all" && slices.Contains(nodeAttributes, attributeKey(name)) {
		g.set(g.nodeDefaults, nodeAttributes, name, fallback.content())
	}
	if domain == "edge" || domain == "all" && slices.Contains(edgeAttributes, attributeKey(name)) {
		g.set(g.edgeDefaults, edgeAttributes, name, fallback.content())
	}
}

// gather lists the nodes and edges of a graph and of the graphs inside them.
func (g *graphML) gather(graph field, oneWay bool) {
	switch edgeDefault := graph.get("edgedefault"); strings.ToLower(edgeDefault.text()) {
	case "":
	case "directed":
		oneWay, g.stated = true, true
	case "undirected":
		oneWay, g.stated = false, true
	default:
		edgeDefault.refuse("%.64q is not directed or undirected", edgeDefault.v.text)
	}
	descend := func(parent field) {
		for inner := range parent.each("graph") {
			g.nested++
			g.gather(inner, oneWay)
		}
	}
	for node := range graph.each("node") {
		g.nodes = append(g.nodes, node)
		descend(node)
	}
	for edge := range graph.each("edge") {
		own := edge.get("directed").direction()
		g.edges = append(g.edges, graphMLEdge{edge, own == directed || own == unstated && oneWay})
		g.stated = g.stated || own != unstated
		descend(edge)
	}
	for range graph.each("hyperedge") {
		g.hyperedges++
	}
}

// addNodes leaves out a node that holds a graph, unless an edge ends there.
func (g *graphML) addNodes() {
	linked := map[string]bool{}
	for i := 0; g.nested > 0 && i < len(g.edges); i++ {
		linked[g.edges[i].get("source").text()], linked[g.edges[i].get("target").text()] = true, true
	}
	for _, node := range g.nodes {
		if id := node.get("id").text(); !g.d.unreadable && (node.v.get("graph") == nil || linked[id]) {
			g.addAttributedNode(node.v.line(), id, g.readData(node, nodeAttributes, g.nodeDefaults))
		}
	}
}

func (g *graphML) readData(element field, known []string, defaults attributes) attributes {
	a := maps.Clone(defaults)
	for data := range element.each("data") {
		id := data.get("key").text()
		g.set(a, known, cmp.Or(g.keys[id], id), data.v.content())
		for _, shape := range data.v.pairs { // yEd keeps a node's label in its shape
			if label := shape.get("NodeLabel"); label != nil && !a.first("label").given() {
				g.set(a, known, "label", label.content())
			}
		}
	}
	return a
}
