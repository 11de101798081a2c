package topofile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/topology"
)

var gmlReadings = []reading{
	{"zoo", `graph [ label "Net" Network "Net "
		node [ id 0 label "A&amp;B" Longitude 0 Latitude 10 Internal 1 ]
		node [ id 1 label "K&#246;ln" Longitude 0 Latitude 11 ]
		node [ id 2 label "None" hyperedge 1 ] node [ id 3 label "None" ] node [ id 4 label "None#2" ]
		edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 1 target 2 ] edge [ source 3 target 3 ] ]`,
		"A&B,Köln,None,None#3,None#2: A&B=Köln 111.194927, Köln=None, Köln=None",
		[]string{`renamed: "None#3"`, `hyperedges were kept as nodes: "None"`, `not used: "internal"`, "to itself", "great-circle", "median"}},
	{"directed", "# made up\nCreator \"x [\"\nVersion 1\ngraph\n[\ndirected 1 edge[source 1 target 2 km 5]edge[source 2 target 1 km 6]node[id 1]node[id 2 label \"R&copy\n #1\"]]",
		"1,R&copy #1: 1=R&copy #1 5 6", []string{"one line"}},
	{"pixels", `graph [ node [ id 1 graphics [ x 1 y 2 ] ] node [ id 2 ] edge [ source 1 target 2 weight 7 ] ]`,
		"1,2: 1=2 7", []string{`taken as km, from "weight"`, `"graphics"`}},
}

var gmlRefusals = []refusal{
	{"cut short", "graph [\nnode [\nid 1", []string{"f:2: a [ is never closed"}},
	{"quote", "graph [\nlabel \"x ]", []string{"f:2: a quotation mark"}},
	{"no value", "graph [\nnode [ id ] ]", []string{`f:2: the key "id" has no value`}},
	{"no nodes", "graph [ ]", []string{"no nodes"}},
	{"ids", "graph [ node [ id 1 ]\nnode [ id 1 ]\nnode [ ]\nedge [ source 1 target 9 ] ]",
		[]string{"f:2: the id \"1\" already belongs to the node on line 1", "f:3: a node needs an id", "f:4: target: unknown node"}},
	{"deep", "graph [" + strings.Repeat(" a [", 100), []string{"nested"}},
}

var graphMLReadings = []reading{
	{"keys and defaults", `<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
		<key id="d0" for="node" attr.name="label"/><key id="d1" for="edge" attr.name="length_km"><default>9</default></key>
		<graph edgedefault="undirected"><edge source="a" target="b"/><edge source="b" target="a"><data key="d1"> 4.5 </data></edge>
		<node id="a"><data key="d0"><![CDATA[<A>]]></data></node><node id="b"/></graph></graphml>`,
		"<A>,b: <A>=b 9, b=<A> 4.5", nil},
	{"mixed", `<graphml><graph edgedefault="directed"><node id="a"/><node id="b"/>
		<edge source="a" target="b"/><edge source="b" target="a" directed="false"/><edge source="b" target="a"/><edge source="b" target="a"/></graph></graphml>`,
		"a,b: a=b, b=a, b>a", []string{"one-way"}},
	{"nested", `<graphml xmlns:y="y"><key id="g" for="node" yfiles.type="nodegraphics"/><graph edgedefault="undirected">
		<node id="a"><data key="g"><y:ShapeNode><y:NodeLabel x="1">Oslo<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>
		<node id="group"><graph><node id="b"/><edge source="a" target="b"/></graph></node>
		<hyperedge><endpoint node="a"/></hyperedge></graph><graph/></graphml>`,
		"Oslo,b: Oslo=b", []string{"first of 2", "nested", "hyperedges", "nodegraphics"}},
	{"declared encoding", "<?xml version='1.0' encoding='ISO-8859-2'?><graphml><graph><node id='\xa3\xf3d\xbc'/></graph></graphml>", "Łódź: ", nil},
	{"stale declaration", "<?xml version='1.0' encoding='ISO-8859-1'?><graphml><graph><node id='Łódź'/></graph></graphml>", "Łódź: ", nil},
}

var xmlRefusals = []refusal{
	{"entity", "<!DOCTYPE graphml [<!ENTITY a \"b\">]>\n<graphml><graph><node id=\"&a;\"/></graph></graphml>", []string{"f:2: not valid XML: invalid character entity &a;"}},
	{"cut short", "<graphml>\n<graph>", []string{"f:2: not valid XML"}},
	{"two documents", "<graphml/>\n<graphml/>", []string{"f:2: not valid XML: a second"}},
	{"encoding", "<?xml version='1.0' encoding='other'?><graphml a='\xa3'/>", []string{`"other" is not known`}},
	{"other XML", "<?xml version='1.0'?><svg/>", []string{"known format"}},
	{"deep", "<graphml>" + strings.Repeat("<a>", 100), []string{"nested"}},
	{"end", "<graphml><graph><node id='a'/>\n<edge source='a'/></graph></graphml>", []string{"f:2: target: a node is required"}},
	{"traffic only", "<network><demandSet/></network>", []string{"no nodes"}},
}

var nodeLinkReadings = []reading{
	{"multigraph", `{"directed": false, "multigraph": true, "nodes": [{"id": 0, "name": "A"}, {"id": 1}],
		"edges": [{"source": 0, "target": 1, "key": 0, "dist": 3, "name": "x"}, {"source": 1, "target": 0, "key": 1, "dist": 4, "name": "x"}]}`,
		"A,1: A=1 3, 1=A 4", []string{`km, from "dist"`, "repeat a name"}},
	{"directed", `{"directed": true, "nodes": [{"id": [0, 0]}, {"id": [0, 1]}],
		"links": [{"source": [0, 0], "target": [0, 1], "km": 3}, {"source": [0, 1], "target": [0, 0], "km": 4}]}`, "0,0,0,1: 0,0=0,1 3 4", nil},
	{"degrees", `{"nodes": [{"id": "a", "pos": [0, 10]}, {"id": "b", "pos": [0, 11]}], "links": [{"source": "a", "target": "b", "weight": 1}]}`,
		"a,b: a=b 111.194927", []string{`not used: "weight"`, "great-circle"}},
	{"pandas", `{"nodes": [{"id": 1.0, "lat": NaN}, {"id": 0}], "links": [{"source": 1, "target": 0.0, "km": NaN}]}`, "1.0,0: 1.0=0", nil},
	{"layout", `{"nodes": [{"id": "a", "pos": [0, 0.5]}, {"id": "b", "pos": [-1, 1]}], "links": [{"source": "a", "target": "b"}]}`, "a,b: a=b", []string{"layout"}},
	{"places", `{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}`, "a,b: b=a", []string{"places"}},
	{"NetworkX 1", `{"directed": false, "graph": [], "nodes": [{"id": 1}, {"id": 0}], "links": [{"source": 0, "target": 1}]}`, "1,0: 1=0", []string{"places"}},
}

var nodeLinkRefusals = []refusal{
	{"off by one", "{\"nodes\": [{\"id\": 1}, {\"id\": 2}],\n\"links\": [{\"source\": 0, \"target\": 1}]}", []string{"f:2: source: unknown node"}},
	{"adjacency", `{"directed": false, "nodes": [{"id": 1}], "adjacency": [[]]}`, []string{`"links" or "edges"`}},
	{"length", "{\"nodes\": [{\"id\": 1}, {\"id\": 2}],\n\"links\": [{\"source\": 2, \"target\": 1, \"km\": \"far\"}]}", []string{"f:2: km:"}},
}

var flexNetSimReadings = []reading{
	{"fibres", `{"name": "N", "nodes": [{"id": 0}, {"id": 1}], "links": [{"id": 0, "src": 0, "dst": 1, "length": 5, "slots": 320},
		{"id": 1, "src": 1, "dst": 0, "lenght": 6, "slots": {"C": 320}}]}`, "0,1: 0=1 5 6", []string{`not used: "slots"`}}, //nolint:misspell // as early files spell it
}

const sndlibNodes = "?SNDlib native format; type: network; version: 1.0\n# network n\nMETA (\n origin = x (y)\n)\nNODES (\n A ( 0 10 )\n B (0, 11)\n C\n)\n"

var sndlibReadings = []reading{
	{"sections", sndlibNodes + "LINKS (\n L1 ( A B ) 0 0 0 0 ( 1 2 ) # one\n L2 ( B A ) 0 0 0 0 ( )\n)\nDEMANDS (\n D ( A C ) 1 2.5 UNLIMITED\n E ( B A ) 1 0 3\n)\nADMISSIBLE_PATHS (\n D (\n P ( L1 )\n )\n)\n",
		"A,B,C: A=B 111.194927", []string{"not used", "both directions", "great-circle"}},
	{"pixels", "NODES (\n A ( 300 10 )\n B ( 5 11 )\n)\nLINKS (\n L ( A B ) 0 0 0 0 ( )\n)", "A,B: A=B", []string{"not used", "coordinates"}},
}

var sndlibRefusals = []refusal{
	{"cut short", sndlibNodes + "LINKS (\n L ( A B )", []string{"f:11: a ( is never closed"}},
	{"no links", sndlibNodes, []string{"no LINKS"}},
	{"records", sndlibNodes + "LINKS (\n L ( A X )\n L ( A )\n L ( A B ) M ( B C )\n)\nDEMANDS (\n D ( A B ) 1 -2 3\n)",
		[]string{"f:12: target: unknown node", "f:13: expected", "f:14: expected", "f:17: a demand of -2"}},
	{"solution", "?SNDlib native format; type: solution; version: 1.0\n", []string{"f:1: this is an SNDlib solution"}},
}

var sndlibXMLReadings = []reading{
	{"pixels", `<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes coordinatesType="pixel">
		<node id="A"><coordinates><x>1</x><y>2</y></coordinates></node><node id="B"><coordinates><x>3</x><y>4</y></coordinates></node></nodes>
		<links><link id="L"><source>A</source><target>B</target></link></links></networkStructure>
		<demands><demand id="D"><source>B</source><target>A</target><demandValue> 7 </demandValue></demand></demands></network>`,
		"A,B: A=B", []string{"pixels", "not used"}},
}

var net2PlanReadings = []reading{
	{"version 1", `<network><physicalTopology><node name="A"/><node name=""/>
		<link originNodeId="0" destinationNodeId="1" linkLengthInKm="5"/><link originNodeId="1" destinationNodeId="0" linkLengthInKm="6"/></physicalTopology>
		<demandSet><demandEntry ingressNodeId="1" egressNodeId="0" offeredTrafficInErlangs="0.5"/></demandSet>
		<srgInfo><srg><linkEntry id="1"/></srg><srg><linkEntry id="0"/><linkEntry id="1"/></srg></srgInfo></network>`, "A,1: A=1 5 6", []string{"not used"}},
	{"version 2", `<network version="2"><node id="4" name="A"/><node id="7" name="B"/>
		<layer id="0" name="x"><link id="0" originNodeId="4" destinationNodeId="7" lengthInKm="5"/></layer><layer id="1" name="y"/>
		<srg><link layerId="1" linkId="0"/></srg><srg><link layerId="0" linkId="0"/></srg></network>`, "A,B: A>B 5", []string{`only "x"`, "not used", "one-way"}},
	{"version 6", `<network version="6"><node id="2" name="A"/><node id="3" name="B" isUp="false"/>
		<layer id="1" name="IP"><link id="8" originNodeId="2" destinationNodeId="3" lengthInKm="1"/><demand ingressNodeId="3" egressNodeId="2" offeredTraffic="9"/></layer>
		<layer id="4" name="WDM"><link id="5" originNodeId="2" destinationNodeId="3" lengthInKm="5"/><link id="6" originNodeId="3" destinationNodeId="2" lengthInKm="5"/>
		<demand ingressNodeId="2" egressNodeId="3" offeredTraffic="100"/></layer><srg links="6 5"/><srg links="8"/></network>`,
		"A,B: A=B 5", []string{`only "WDM"`, "not used", "down"}},
}

func TestGML(t *testing.T) {
	checkReadings(t, "gml", gmlReadings)
	checkRefusals(t, gmlRefusals)
}

func TestGraphML(t *testing.T) {
	checkReadings(t, "graphml", graphMLReadings)
	checkRefusals(t, xmlRefusals)
}

func TestNodeLink(t *testing.T) {
	checkReadings(t, "node-link", nodeLinkReadings)
	checkReadings(t, "flexnetsim", flexNetSimReadings)
	checkRefusals(t, nodeLinkRefusals)
}

func TestSNDlib(t *testing.T) {
	checkReadings(t, "sndlib-native", sndlibReadings)
	checkReadings(t, "sndlib-xml", sndlibXMLReadings)
	checkRefusals(t, sndlibRefusals)
}

func TestNet2Plan(t *testing.T) {
	checkReadings(t, "net2plan", net2PlanReadings)
	for i, want := range [][]uint32{{1, 2}, {2}, {1}} {
		if got := read(t, net2PlanReadings[i].text).Topology.Link(0).SRLGs; !slices.Equal(got, want) {
			t.Errorf("%s: got the risk groups %v, want %v", net2PlanReadings[i].name, got, want)
		}
	}
}

func TestDemandsOfFiles(t *testing.T) {
	const topoHub = `{"directed": false, "graph": {"demands": {"7": {"5": 3, "7": 1}}}, "nodes": [{"id": 5}, {"id": 7}], "edges": []}`
	for text, want := range map[string]Demand{
		sndlibReadings[0].text:    {0, 2, 2.5},
		sndlibXMLReadings[0].text: {1, 0, 7},
		net2PlanReadings[0].text:  {1, 0, 0.5},
		net2PlanReadings[2].text:  {0, 1, 100},
		topoHub:                   {1, 0, 3},
	} {
		if got := read(t, text).Demands; !slices.Equal(got, []Demand{want}) {
			t.Errorf("got %v, want %v from\n%s", got, want, text)
		}
	}
}

func TestLongLabelsStayDistinct(t *testing.T) {
	label := strings.Repeat("é", topology.MaxNameBytes)
	file := read(t, fmt.Sprintf(`graph [ node [ id 1 label "%sa" ] node [ id 2 label "%[1]sb" ] ]`, label))
	checkLines(t, file.Warnings, []string{"shortened", `é#2"`})
}

func FuzzGML(f *testing.F)    { fuzzReader(f, gmlReadings, gmlRefusals) }
func FuzzSNDlib(f *testing.F) { fuzzReader(f, sndlibReadings, sndlibRefusals) }

func FuzzXML(f *testing.F) {
	fuzzReader(f, slices.Concat(graphMLReadings, sndlibXMLReadings, net2PlanReadings), xmlRefusals)
}

func FuzzNodeLink(f *testing.F) {
	fuzzReader(f, slices.Concat(nodeLinkReadings, flexNetSimReadings), nodeLinkRefusals)
}

// BenchmarkReadRing loads rings of two sizes, whose nodes all have one label where they can.
func BenchmarkReadRing(b *testing.B) {
	for _, f := range []struct{ name, start, node, middle, link, end string }{
		{"gml", "graph [\n", "node [ id %d label \"x\" ]\n", "", "edge [ source %d target %d km 5 ]\n", "]"},
		{"graphml", "<graphml><graph>", "<node id='%d'/>\n", "", "<edge source='%d' target='%d'/>\n", "</graph></graphml>"},
		{"sndlib", "NODES (\n", "%d ( 1 2 )\n", ")\nLINKS (\n", "L ( %d %d ) 0 0 0 0 ( )\n", ")"},
		{"node-link", `{"nodes": [`, `{"id": %d, "name": "x"},`, `{"id": -1}], "links": [`, `{"source": %d, "target": %d},`, `{"source": 0, "target": -1}]}`},
		{"net2plan", "<network><physicalTopology>", "<node name='%d'/>\n", "", "<link originNodeId='%d' destinationNodeId='%d'/>\n", "</physicalTopology></network>"},
	} {
		for _, n := range []int{5_000, 50_000} {
			text := bytes.NewBufferString(f.start)
			for i := range n {
				fmt.Fprintf(text, f.node, i)
			}
			text.WriteString(f.middle)
			for i := range n {
				fmt.Fprintf(text, f.link, i, (i+1)%n)
			}
			text.WriteString(f.end)
			b.Run(fmt.Sprint(f.name, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := Read("f", text.Bytes(), Options{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
