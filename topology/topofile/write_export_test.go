package topofile_test

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

const awkwardNames = `
name: "a <b> & c"
nodes: [{name: "<script>"}, {name: "=1+1"}, {name: "a\"b'\\"}, {name: "]]>&amp;\\N"}, {name: "007"}, {name: "7"}, {name: Łódź 東京}]
links:
  - {name: "\"];x", from: "<script>", to: "=1+1", km: 0.1}
  - {from: "=1+1", to: "<script>", km: 99999.125}
  - {from: "a\"b'\\", to: "]]>&amp;\\N"}
  - {from: "007", to: "7", km: 0.0000001}
`

const unevenLinks = awkwardNames + `  - {from: "7", to: "=1+1", km: 5, one_way: true}
  - {from: "007", to: "<script>", km: 6, km_reverse: 7}
`

func parsed(t *testing.T, text string) *topology.Topology {
	t.Helper()
	file, err := topofile.Read("test", []byte(text), topofile.Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return file.Topology
}

func exported(t *testing.T, network *topology.Topology, format string) (text string, dropped []string) {
	t.Helper()
	var out bytes.Buffer
	dropped, err := topofile.Export(&out, network, format)
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), dropped
}

func graphFacts(t *topology.Topology) []string {
	facts := []string{t.Name()}
	for _, n := range t.Nodes() {
		facts = append(facts, fmt.Sprintln(n.Name, n.Position))
	}
	for _, l := range t.Links() {
		facts = append(facts, fmt.Sprintln(l.Name, l.From, l.To, l.Reverse, l.HasKM, l.KM))
	}
	return facts
}

func TestExportsReadBack(t *testing.T) {
	networks := []*topology.Topology{parsed(t, awkwardNames), parsed(t, unevenLinks), parsed(t, "nodes: [{name: alone}]")}
	for _, info := range testbeds.List() {
		network, err := testbeds.Load(info.Name)
		if err != nil {
			t.Fatal(err)
		}
		networks = append(networks, network)
	}
	for _, network := range networks {
		for _, format := range []string{"yaml", "graphml", "node-link"} {
			text, _ := exported(t, network, format)
			if diff := cmp.Diff(graphFacts(network), graphFacts(parsed(t, text))); diff != "" {
				t.Errorf("%q as %s:\n%.900s", network.Name(), format, diff)
			}
			if format != "yaml" && strings.Contains(text, "<script>") {
				t.Errorf("%s holds markup", format)
			}
		}
	}
}

func TestDOTQuotesNames(t *testing.T) {
	text, _ := exported(t, parsed(t, unevenLinks), "dot")
	for _, want := range []string{
		`"a\"b'\\" [label="a\"b'\\"];`, `[label="]]>&amp;amp;\\N"]`, `"<script>" -- "=1+1" [name="\"];x", km=0.1, label="0.1 km"];`,
		`label="5 km", dir=forward]`, "km_reverse=7",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %s in\n%s", want, text)
		}
	}
}

func TestExportSaysWhatItDrops(t *testing.T) {
	rich := parsed(t, `
grid: {channels: 8}
nodes: [{name: a, router_id: 192.0.2.1, converters: {}}, {name: b, converters: {}}]
links: [{from: a, to: b, te_metric: 9, srlgs: [1], occupied_reverse: [2]}]`)
	if _, got := exported(t, rich, "graphml"); !slices.Equal(got, []string{"the grid", "router ids", "converters", "metrics", "SRLGs", "occupied channels"}) {
		t.Errorf("dropped %q", got)
	}
	if _, got := exported(t, parsed(t, unevenLinks), "dot"); got != nil {
		t.Errorf("dropped %q of a bare graph", got)
	}
	if _, err := topofile.Export(io.Discard, parsed(t, `nodes: [{name: "a\uffff"}]`), "graphml"); err == nil {
		t.Error("GraphML took a character that XML cannot hold")
	}
}
