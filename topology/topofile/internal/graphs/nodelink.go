package graphs

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// firstOf returns the first item of a list, or nil.
func firstOf(v *document.Value) *document.Value {
	if v == nil || v.Kind != document.List || len(v.Items) == 0 {
		return nil
	}
	return &v.Items[0]
}

// IsNodeLink asks for more than a link with a "source", which may be a slip in
// rwad's own format, whose other keys must not be passed over.
func IsNodeLink(s *document.Source) bool {
	link := cmp.Or(firstOf(s.JSON.Get("links")), firstOf(s.JSON.Get("edges")))
	if s.JSON.Get("nodes") == nil || link.Get("from") != nil {
		return false
	}
	from := link.Get("source")
	hasGraphFlags := s.JSON.Get("directed") != nil || s.JSON.Get("multigraph") != nil
	linksByID := from != nil && (firstOf(s.JSON.Get("nodes")).Get("id") != nil || draft.IsDigits(from.Text))
	return hasGraphFlags || linksByID
}

// IsFlexNetSim reports whether the file is JSON whose nodes have an "id" and whose links
// have a "src".
func IsFlexNetSim(s *document.Source) bool {
	return firstOf(s.JSON.Get("links")).Get("src") != nil && firstOf(s.JSON.Get("nodes")).Get("id") != nil
}

// ReadNodeLink reads what NetworkX's node_link_data writes, and TopoHub's demands.
func ReadNodeLink(d *draft.Draft, src *document.Source) {
	root, g := d.Field("the file", src.JSON), newAttributedGraph(d)
	edges := root.Get("links")
	switch other := root.Get("edges"); {
	case !edges.Given() && !other.Given():
		d.GiveUp(0, `node-link JSON needs a list of "links" or "edges"`)
		return
	case firstOf(edges.Value) != nil && firstOf(other.Value) != nil:
		d.GiveUp(other.Value.Line(), `the file has both "links" and "edges"; keep one`)
		return
	case firstOf(edges.Value) == nil && other.Given():
		edges = other
	}
	g.NameNetwork(root.Get("graph").Get("name").ID())
	if !g.readJSONNodes(root.Get("nodes")) {
		return
	}
	if g.endsArePlaces(root, edges) {
		d.Warn("the ends of links were taken as places in the list of nodes, counted from 0")
		clear(g.ByID)
		for i := range g.IDs {
			g.IDs[i] = strconv.Itoa(i)
			g.ByID[g.IDs[i]] = i
		}
	}
	g.readJSONEdges(edges, "source", "target")
	g.readDemandTable(root.Get("graph").Get("demands"))
	g.finish(root.Get("directed").Direction())
}

// ReadFlexNetSim reads a network of Flex Net Sim, in which a link is one fibre.
func ReadFlexNetSim(d *draft.Draft, src *document.Source) {
	root, g := d.Field("the file", src.JSON), newAttributedGraph(d)
	g.inKM = true
	g.NameNetwork(cmp.Or(root.Get("name").Text(), root.Get("alias").Text()))
	if g.readJSONNodes(root.Get("nodes")) {
		g.readJSONEdges(root.Get("links"), "src", "dst")
		g.finish(draft.Directed)
	}
}

func (g *attributedGraph) readJSONNodes(nodes draft.Field) bool {
	for entry := range nodes.Items {
		if entry.Value.Kind != document.Mapping {
			entry.Refuse("expected %s, found %s", document.Mapping, entry.Value.Kind)
		} else if !g.Draft.Unreadable {
			a := g.attributesOf(entry, nodeAttributes)
			g.addAttributedNode(entry.Value.Line(), cmp.Or(a.first("id", "name").ID(), strconv.Itoa(len(g.IDs))), a)
		}
	}
	return g.NameNodes()
}

func (g *attributedGraph) readJSONEdges(edges draft.Field, fromKey, toKey string) {
	for entry := range edges.Items {
		if entry.Value.Kind != document.Mapping {
			entry.Refuse("expected %s, found %s", document.Mapping, entry.Value.Kind)
		} else if !g.Draft.Unreadable {
			g.addEdge(entry, fromKey, toKey, g.attributesOf(entry, edgeAttributes), false)
		}
	}
}

// endsArePlaces reports whether links count nodes instead of naming them, as in
// D3 and NetworkX 1, whose early releases wrote "graph" as a list.
func (g *attributedGraph) endsArePlaces(root, edges draft.Field) bool {
	if firstOf(edges.Value) == nil || g.Draft.HasMistakes() {
		return false
	}
	about := root.Value.Get("graph")
	isEarly := about != nil && about.Kind == document.List
	return !slices.ContainsFunc(edges.Value.Items, func(edge document.Value) bool {
		return slices.ContainsFunc([]*document.Value{edge.Get("source"), edge.Get("target")}, func(end *document.Value) bool {
			if end == nil {
				return true
			}
			_, isID := g.LookUp(end.Text)
			return !draft.IsDigits(end.Text) || isID && !isEarly
		})
	})
}

// readDemandTable reads demands as a mapping of sources, each a mapping of targets.
func (g *attributedGraph) readDemandTable(table draft.Field) {
	if !table.Given() {
		return
	}
	for source, row := range table.Value.Pairs {
		from, hasFrom := g.Find(source.Line(), table.Key, source.Text)
		for target, cell := range row.Pairs {
			to, hasTo := g.Find(target.Line(), table.Key, target.Text)
			if amount := g.Draft.Field(table.Key, cell).Number(); hasFrom && hasTo && amount != nil {
				g.Draft.AddDemand(cell.Line(), from, to, *amount)
			}
		}
	}
}
