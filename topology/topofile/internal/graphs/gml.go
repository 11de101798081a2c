package graphs

import (
	"cmp"
	"fmt"
	"html"
	"regexp"
	"strings"

	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

var (
	gmlStart  = regexp.MustCompile(`^(\s|#.*\n|\w+[ \t]+("[^"]*"|[\d.]+)\s)*(?i:graph)\s*\[`)
	gmlEntity = regexp.MustCompile(`&#?\w+;`)
)

// IsGML reports whether the text opens a GML graph.
func IsGML(s *document.Source) bool { return gmlStart.MatchString(s.Head()) }

// ReadGML reads the Graph Modelling Language, as the Topology Zoo, NetworkX,
// igraph and yEd write it.
func ReadGML(d *draft.Draft, src *document.Source) {
	root, failure := document.Build(document.Mapping, len(src.Text), func(t *document.Tree) (*document.Value, *document.Mistake) {
		return parseGML(t, src.Text)
	})
	if failure != nil {
		d.GiveUpOn(failure)
		return
	}
	file, g := d.Field("the file", root), newAttributedGraph(d)
	top := firstGraph(file)
	g.NameNetwork(cmp.Or(top.Get("label").Text(), top.Get("name").Text(), top.Get("network").Text()))
	for node := range top.Each("node") {
		if !d.Unreadable && node.Is(document.Mapping) {
			g.addAttributedNode(node.Value.Line(), node.Get("id").Text(), g.attributesOf(node, nodeAttributes))
		}
	}
	if !g.NameNodes() {
		return
	}
	for edge := range top.Each("edge") {
		if !d.Unreadable && edge.Is(document.Mapping) {
			g.addEdge(edge, "source", "target", g.attributesOf(edge, edgeAttributes), false)
		}
	}
	g.finish(top.Get("directed").Direction())
}

// parseGML returns a mapping, whose keys are in lower case and may repeat.
func parseGML(t *document.Tree, text string) (*document.Value, *document.Mistake) {
	s := document.Lexer{Text: text, Line: 1, Brackets: "[]", Quotes: true}
	for t.Failure == nil {
		key, line := s.Next()
		switch {
		case key == "" && t.Depth() == 0:
			return t.End(), nil
		case key == "":
			return nil, &document.Mistake{Line: t.Innermost().Line(), Message: "a [ is never closed; the file may be cut short"}
		case key == "]" && t.Depth() > 0:
			t.End()
			continue
		case strings.Contains(`[]"+-.0123456789`, key[:1]):
			return nil, &document.Mistake{Line: line, Message: fmt.Sprintf("expected a key, found %.64q", key)}
		}
		t.Add(document.Scalar, strings.ToLower(key), line)
		switch word, line := s.Next(); {
		case word == "[":
			t.Begin(document.Mapping, line)
		case word == "" || word == "]":
			return nil, &document.Mistake{Line: line, Message: fmt.Sprintf("the key %.64q has no value", key)}
		case word[0] != '"':
			t.Add(document.Scalar, word, line)
		case len(word) == 1:
			return nil, &document.Mistake{Line: line, Message: "a quotation mark is never closed"}
		case strings.Contains(word, "&"):
			t.Add(document.Scalar, gmlEntity.ReplaceAllStringFunc(word[1:len(word)-1], html.UnescapeString), line)
		default:
			t.Add(document.Scalar, word[1:len(word)-1], line)
		}
	}
	return nil, t.Failure
}
