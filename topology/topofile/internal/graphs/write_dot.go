package graphs

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
)

// dotEscapes keep Graphviz from ending a string early, or from finding \N or &lt; in it.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`)

func dotString(text string) string { return `"` + dotEscapes.Replace(text) + `"` }

// WriteDOT writes an edge for each fibre pair, and one with an arrow for each one-way link.
func WriteDOT(out *bufio.Writer, t *topology.Topology) error {
	spec := t.Spec()
	fmt.Fprintf(out, "graph %s {\n", dotString(spec.Name))
	for _, n := range spec.Nodes {
		fmt.Fprintf(out, "  %[1]s [label=%[1]s", dotString(n.Name))
		if p := n.Position; p != nil {
			fmt.Fprintf(out, ", lat=%s, lon=%s", document.NumberText(p.Lat), document.NumberText(p.Lon))
		}
		fmt.Fprintln(out, "];")
	}
	for _, l := range spec.Links {
		fmt.Fprintf(out, "  %s -- %s [name=%s", dotString(l.From), dotString(l.To), dotString(l.Name))
		if l.KM != nil {
			fmt.Fprintf(out, `, km=%[1]s, label="%[1]s km"`, document.NumberText(*l.KM))
		}
		if l.KMReverse != nil {
			fmt.Fprintf(out, ", km_reverse=%s", document.NumberText(*l.KMReverse))
		}
		if l.OneWay {
			fmt.Fprint(out, ", dir=forward")
		}
		fmt.Fprintln(out, "];")
	}
	fmt.Fprintln(out, "}")
	return nil
}
