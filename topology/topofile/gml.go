package topofile

import (
	"cmp"
	"fmt"
	"html"
	"regexp"
	"strings"
)

var (
	gmlStart  = regexp.MustCompile(`^(\s|#.*\n|\w+[ \t]+("[^"]*"|[\d.]+)\s)*(?i:graph)\s*\[`)
	gmlEntity = regexp.MustCompile(`&#?\w+;`)
)

func isGML(s *source) bool { return gmlStart.MatchString(s.head()) }

// readGML reads the Graph Modelling Language, as the Topology Zoo, NetworkX,
// igraph and yEd write it.
func readGML(d *draft, src *source) {
	root, failure := parseGML(src.text)
	if failure != nil {
		d.giveUpOn(failure)
		return
	}
	file, g := d.field("the file", root), newAttributedGraph(d)
	top := firstGraph(file)
	g.nameNetwork(cmp.Or(top.get("label").text(), top.get("name").text(), top.get("network").text()))
	for node := range top.each("node") {
		if !d.unreadable && node.is(mapping) {
			g.addAttributedNode(node.v.line(), node.get("id").text(), g.attributesOf(node, nodeAttributes))
		}
	}
	if !g.nameNodes() {
		return
	}
	for edge := range top.each("edge") {
		if !d.unreadable && edge.is(mapping) {
			g.addEdge(edge, "source", "target", g.attributesOf(edge, edgeAttributes), false)
		}
	}
	g.finish(top.get("directed").direction())
}

// parseGML returns a mapping, whose keys are in lower case and may repeat.
func parseGML(text string) (*value, *mistake) {
	s, t := lexer{text: text, line: 1, brackets: "[]", quotes: true}, newTree(mapping)
	for t.failure == nil {
		key, line := s.next()
		switch {
		case key == "" && t.depth() == 0:
			return t.end(), nil
		case key == "":
			return nil, &mistake{line: t.innermost().line(), message: "a [ is never closed; the file may be cut short"}
		case key == "]" && t.depth() > 0:
			t.end()
			continue
		case strings.Contains(`[]"+-.0123456789`, key[:1]):
			return nil, &mistake{line: line, message: fmt.Sprintf("expected a key, found %.64q", key)}
		}
		t.add(scalar, strings.ToLower(key), line)
		switch word, line := s.next(); {
		case word == "[":
			t.begin(mapping, line)
		case word == "" || word == "]":
			return nil, &mistake{line: line, message: fmt.Sprintf("the key %.64q has no value", key)}
		case word[0] != '"':
			t.add(scalar, word, line)
		case len(word) == 1:
			return nil, &mistake{line: line, message: "a quotation mark is never closed"}
		case strings.Contains(word, "&"):
			t.add(scalar, gmlEntity.ReplaceAllStringFunc(word[1:len(word)-1], html.UnescapeString), line)
		default:
			t.add(scalar, word[1:len(word)-1], line)
		}
	}
	return nil, t.failure
}
