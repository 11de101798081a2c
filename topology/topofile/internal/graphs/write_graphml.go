package graphs

import (
	"bufio"
	"fmt"
	"html"
	"strings"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
)

// The keys of nodes are those of the Internet Topology Zoo.
const graphMLPreamble = `<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="network" for="graph" attr.name="name" attr.type="string"/>
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="lat" for="node" attr.name="Latitude" attr.type="double"/>
  <key id="lon" for="node" attr.name="Longitude" attr.type="double"/>
  <key id="name" for="edge" attr.name="name" attr.type="string"/>
  <key id="km" for="edge" attr.name="km" attr.type="double"/>
`

// WriteGraphML writes the names, coordinates, directions and lengths of a network.
func WriteGraphML(out *bufio.Writer, t *topology.Topology) (err error) {
	escape := func(name string) string {
		if strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r == 0xfffe || r == 0xffff }) {
			err = fmt.Errorf("the name %q has a character that XML cannot hold", name)
		}
		return html.EscapeString(name)
	}
	data := func(key, text string) { fmt.Fprintf(out, `<data key="%s">%s</data>`, key, escape(text)) }

	edges, isDirected := graphEdges(t)
	kind := "undirected"
	if isDirected {
		kind = "directed"
	}
	fmt.Fprintf(out, `%s  <graph edgedefault="%s">`, graphMLPreamble, kind)
	if t.Name() != "" {
		data("network", t.Name())
	}
	for _, n := range t.Nodes() {
		fmt.Fprintf(out, "\n    <node id=\"%s\">", escape(n.Name))
		data("label", n.Name)
		if p := n.Position; p != nil {
			data("lat", document.NumberText(p.Lat))
			data("lon", document.NumberText(p.Lon))
		}
		fmt.Fprint(out, "</node>")
	}
	for _, l := range edges {
		fmt.Fprintf(out, "\n    <edge source=\"%s\" target=\"%s\">", escape(t.Node(l.From).Name), escape(t.Node(l.To).Name))
		data("name", l.Name)
		if l.HasKM {
			data("km", document.NumberText(l.KM))
		}
		fmt.Fprint(out, "</edge>")
	}
	fmt.Fprint(out, "\n  </graph>\n</graphml>\n")
	return err
}
