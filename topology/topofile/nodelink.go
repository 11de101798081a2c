package topofile

import (
	"cmp"
	"slices"
	"strconv"
)

// firstOf returns the first item of a list, or nil.
func firstOf(v *value) *value {
	if v == nil || v.kind != list || len(v.items) == 0 {
		return nil
	}
	return &v.items[0]
}

// isNodeLink asks for more than a link with a "source", which may be a slip in
// rwad's own format, whose other keys must not be passed over.
func isNodeLink(s *source) bool {
	link := cmp.Or(firstOf(s.json.get("links")), firstOf(s.json.get("edges")))
	if s.json.get("nodes") == nil || link.get("from") != nil {
		return false
	}
	from := link.get("source")
	return s.json.get("directed") != nil || s.json.get("multigraph") != nil ||
		from != nil && (firstOf(s.json.get("nodes")).get("id") != nil || isDigits(from.text))
}

func isFlexNetSim(s *source) bool {
	return firstOf(s.json.get("links")).get("src") != nil && firstOf(s.json.get("nodes")).get("id") != nil
}

// readNodeLink reads what NetworkX's node_link_data writes, and TopoHub's demands.
func readNodeLink(d *draft, src *source) {
	root, g := d.field("the file", src.json), newAttributedGraph(d)
	edges := root.get("links")
	switch other := root.get("edges"); {
	case !edges.given() && !other.given():
		d.giveUp(0, `node-link JSON needs a list of "links" or "edges"`)
		return
	case firstOf(edges.v) != nil && firstOf(other.v) != nil:
		d.giveUp(other.v.line(), `the file has both "links" and "edges"; keep one`)
		return
	case firstOf(edges.v) == nil && other.given():
		edges = other
	}
	g.nameNetwork(root.get("graph").get("name").id())
	if !g.readJSONNodes(root.get("nodes")) {
		return
	}
	if g.endsArePlaces(root, edges) {
		d.warn("the ends of links were taken as places in the list of nodes, counted from 0")
		clear(g.byID)
		for i := range g.ids {
			g.ids[i] = strconv.Itoa(i)
			g.byID[g.ids[i]] = i
		}
	}
	g.readJSONEdges(edges, "source", "target")
	g.readDemandTable(root.get("graph").get("demands"))
	g.finish(root.get("directed").direction())
}

// readFlexNetSim reads a network of Flex Net Sim, in which a link is one fibre.
func readFlexNetSim(d *draft, src *source) {
	root, g := d.field("the file", src.json), newAttributedGraph(d)
	g.inKM = true
	g.nameNetwork(cmp.Or(root.get("name").text(), root.get("alias").text()))
	if g.readJSONNodes(root.get("nodes")) {
		g.readJSONEdges(root.get("links"), "src", "dst")
		g.finish(directed)
	}
}

func (g *attributedGraph) readJSONNodes(nodes field) bool {
	for entry := range nodes.items {
		if entry.v.kind != mapping {
			entry.refuse("expected %s, found %s", mapping, entry.v.kind)
		} else if !g.d.unreadable {
			a := g.attributesOf(entry, nodeAttributes)
			g.addAttributedNode(entry.v.line(), cmp.Or(a.first("id", "name").id(), strconv.Itoa(len(g.ids))), a)
		}
	}
	return g.nameNodes()
}

func (g *attributedGraph) readJSONEdges(edges field, fromKey, toKey string) {
	for entry := range edges.items {
		if entry.v.kind != mapping {
			entry.refuse("expected %s, found %s", mapping, entry.v.kind)
		} else if !g.d.unreadable {
			g.addEdge(entry, fromKey, toKey, g.attributesOf(entry, edgeAttributes), false)
		}
	}
}

// endsArePlaces reports whether links count nodes instead of naming them, as in
// D3 and NetworkX 1, whose early releases wrote "graph" as a list.
func (g *attributedGraph) endsArePlaces(root, edges field) bool {
	if firstOf(edges.v) == nil || g.d.hasMistakes() {
		return false
	}
	about := root.v.get("graph")
	isEarly := about != nil && about.kind == list
	return !slices.ContainsFunc(edges.v.items, func(edge value) bool {
		return slices.ContainsFunc([]*value{edge.get("source"), edge.get("target")}, func(end *value) bool {
			if end == nil {
				return true
			}
			_, isID := g.lookUp(end.text)
			return !isDigits(end.text) || isID && !isEarly
		})
	})
}

// readDemandTable reads demands as a mapping of sources, each a mapping of targets.
func (g *attributedGraph) readDemandTable(table field) {
	if !table.given() {
		return
	}
	for source, row := range table.v.pairs {
		from, hasFrom := g.find(source.line(), table.key, source.text)
		for target, cell := range row.pairs {
			to, hasTo := g.find(target.line(), table.key, target.text)
			if amount := g.d.field(table.key, cell).number(); hasFrom && hasTo && amount != nil {
				g.d.addDemand(cell.line(), from, to, *amount)
			}
		}
	}
}
