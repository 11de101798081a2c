package topofile

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/topology/topofile/internal/document"
)

// checkWritten looks for each part in the YAML that an export becomes.
func checkWritten(t *testing.T, export string, parts ...string) {
	t.Helper()
	got := written(t, export)
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %q in\n%s", part, got)
		}
	}
}

func written(t *testing.T, export string) string {
	t.Helper()
	var out bytes.Buffer
	net := read(t, export).Topology
	if err := Write(&out, net); err != nil {
		t.Fatal(err)
	}
	checkRoundTrip(t, net)
	return out.String()
}

func networkJSON(head string, nodes, links []string) string {
	return fmt.Sprintf("{%s,\n\"node\": [%s],\n\"m:link\": [%s]}", head, strings.Join(nodes, ",\n"), strings.Join(links, ",\n"))
}

func linkJSON(from, to, more string) string {
	return fmt.Sprintf(`{"link-id": "%sto%s", "source": {"source-node": %[1]q, "source-tp": "p"}, "destination": {"dest-node": %q, "dest-tp": "p"}%s}`, from, to, more)
}

// openROADM is the line A, B, C, with an SRG at each end and a transponder at A. It adds
// keys to the node or link with an id, or leaves that out if they are "-".
func openROADM(more map[string]string, shuffle *rand.Rand) string {
	var nodes, links []string
	for _, id := range []string{"A-DEG1", "B-DEG1", "B-DEG2", "C-DEG1", "A-SRG1", "C-SRG1", "X-XPD1"} {
		kind := map[string]string{"DEG": "DEGREE", "SRG": "SRG", "XPD": "XPONDER"}[id[2:5]]
		keys := more[id]
		if keys == "" && kind == "DEGREE" {
			keys = frequencyMap("degree", bytes.Repeat([]byte{0xff}, 96), "")
		}
		nodes = append(nodes, fmt.Sprintf(`{"node-id": %q, "c:node-type": "c:%s"%s}`, id, kind, keys))
	}
	for _, row := range []string{
		"A-DEG1 B-DEG1 ROADM-TO-ROADM ROADM-TO-ROADM", "B-DEG2 C-DEG1 ROADM-TO-ROADM ROADM-TO-ROADM", "B-DEG1 B-DEG2 EXPRESS-LINK EXPRESS-LINK",
		"A-SRG1 A-DEG1 ADD-LINK DROP-LINK", "C-SRG1 C-DEG1 ADD-LINK DROP-LINK", "X-XPD1 A-SRG1 XPONDER-OUTPUT XPONDER-INPUT",
	} {
		words := strings.Fields(row)
		for way := range 2 {
			if from, to := words[way], words[1-way]; more[from+"to"+to] != "-" {
				links = append(links, linkJSON(from, to, fmt.Sprintf(`, "c:link-type": %q%s`, words[2+way], more[from+"to"+to])))
			}
		}
	}
	if shuffle != nil {
		shuffle.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
		shuffle.Shuffle(len(links), func(i, j int) { links[i], links[j] = links[j], links[i] })
	}
	return networkJSON(`"network-id": "openroadm-topology"`, nodes, links)
}

func frequencyMap(part string, bits []byte, more string) string {
	return fmt.Sprintf(`, "%s-attributes": {"avail-freq-maps": {"map-name": "cband", "freq-map": %q%s}}`, part, base64.StdEncoding.EncodeToString(bits), more)
}

const outOfService = `, "c:operational-state": "outOfService"`

var openROADMReadings = []reading{
	{"plain", openROADM(nil, nil), "A,B,C: A=B, B=C", nil},
	{"in a list, after another layer", `[{"network-id": "clli-network"}, ` + openROADM(nil, nil) + "]", "A,B,C: A=B, B=C", []string{`"clli-network"`}},
	{"one way", openROADM(map[string]string{"C-DEG1toB-DEG2": "-"}, nil), "A,B,C: A=B, B>C", []string{"no way back"}},
	{"XML", `<rpc-reply><data><networks xmlns="urn:n"><network><network-id>n</network-id>
		<node><node-id>a</node-id><node-type>DEGREE</node-type><supporting-node><network-ref>openroadm-network</network-ref><node-ref>A</node-ref></supporting-node></node>
		<node><node-id>B-DEG1</node-id><node-type>DEGREE</node-type></node>
		<link><link-id>l</link-id><link-type>ROADM-TO-ROADM</link-type><link-length>80</link-length>
		<source><source-node>a</source-node></source><destination><dest-node>B-DEG1</dest-node></destination></link>
		</network></networks></data></rpc-reply>`, "A,B: A>B 80", []string{"no frequency map", "no way back"}},
}

var openROADMRefusals = []refusal{
	{"no optical links", `{"network": {"network-id": "otn-topology", "node": {"node-type": "TPDR"}}}`, []string{`no optical links are in the file's networks: "otn-topology"`}},
	{"not base64", openROADM(map[string]string{"B-DEG1": `, "degree-attributes": {"avail-freq-maps": {"map-name": "cband", "freq-map": "?"}}`}, nil), []string{"f:3: freq-map"}},
	{"a long map", openROADM(map[string]string{"A-DEG1": frequencyMap("degree", make([]byte, 1025), "")}, nil), []string{"limit of 8192 bits"}},
	{"a wide grid", openROADM(map[string]string{"A-DEG1": frequencyMap("degree", []byte{1}, `, "start-edge-freq": 250`)}, nil), []string{"no grid holds"}},
}

func TestOpenROADM(t *testing.T) {
	checkReadings(t, "openroadm", openROADMReadings)
	checkRefusals(t, openROADMRefusals)
	const ab, bc = "A-DEG1toB-DEG1", "B-DEG2toC-DEG1"
	partly := slices.Concat([]byte{0b1111_1100, 0b0111_1111}, bytes.Repeat([]byte{0xff}, 93))
	for name, test := range map[string]struct {
		more map[string]string
		want []string
	}{
		"aliases":        {nil, []string{"add_drop: [{name: A-SRG1, aliases: [X-XPD1]}]"}},
		"order of bits":  {map[string]string{"B-DEG1": frequencyMap("degree", partly, "")}, []string{"barred: [760-767], occupied: [0-1, 15], occupied_reverse: [0-1, 15]"}},
		"an SRG's map":   {map[string]string{"C-SRG1": frequencyMap("srg", partly, "")}, []string{"{name: C-SRG1, occupied: [0-1, 15, 760-767]}"}},
		"contentionless": {map[string]string{"C-SRG1": `, "srg-attributes": {"wavelength-duplication": "one-per-degree"}`}, []string{"{name: C-SRG1, contentionless: true}"}},
		"no express":     {map[string]string{"B-DEG1toB-DEG2": outOfService}, []string{"banned_turns: [{from: " + ab + ", to: " + bc + "}]"}},
		"no drop":        {map[string]string{"C-DEG1toC-SRG1": "-"}, []string{"{name: C-SRG1, down: true}"}},
		"down with its degree": {
			map[string]string{"C-DEG1toB-DEG2": outOfService, "B-DEG1toB-DEG2": outOfService, "C-DEG1toC-SRG1": outOfService},
			[]string{"to: C, down: true", "{name: B, router_id: 10.0.0.2}", "{name: C-SRG1}"},
		},
		"figures": {map[string]string{
			ab:               `, "TE-metric": 3, "link-latency": 0, "OMS-attributes": {"span": {"link-concatenation": [{"SRLG-Id": 0, "SRLG-length": "500"}, {"SRLG-Id": 7, "SRLG-length": 1000}]}}`,
			"B-DEG1toA-DEG1": `, "TE-metric": "9", "link-latency": 40, "link-length": 2`,
		}, []string{"km: 1.5, km_reverse: 2, latency_us: 40, te_metric: 9", "srlgs: [7]"}},
	} {
		t.Run(name, func(t *testing.T) {
			checkWritten(t, openROADM(test.more, nil), test.want...)
			if got, want := written(t, openROADM(test.more, rand.New(rand.NewPCG(1, 2)))), written(t, openROADM(test.more, nil)); got != want {
				t.Errorf("in another order it reads\n%s\nwant\n%s", got, want)
			}
		})
	}
}

func TestOpenROADMWithTooManyWays(t *testing.T) {
	nodes := []string{`{"node-id": "A-DEG1", "node-type": "DEGREE"}`, `{"node-id": "B-DEG1", "node-type": "DEGREE"}`}
	var links []string
	for i := range 4100 {
		link := linkJSON([]string{"A-DEG1", "B-DEG1"}[i%2], []string{"B-DEG1", "A-DEG1"}[i%2], `, "link-type": "ROADM-TO-ROADM"`)
		links = append(links, strings.Replace(link, "to", fmt.Sprint(i), 1))
	}
	checkRefusals(t, []refusal{{"ways", networkJSON(`"network-id": "n"`, nodes, links), []string{"ways through them"}}})
}

// tapiContext joins A and B, and hangs the transponder X on A. It adds keys to B's edge point and to the link.
func tapiContext(edgePoint, link string) string {
	node := func(name, layers, more string) string {
		return fmt.Sprintf(`{"uuid": "u%s", "name": [{"value-name": "vendor name", "value": "v"}, {"value-name": "NODE_NAME", "value": %[1]q}],`+
			`"layer-protocol-name": [%s], "owned-node-edge-point": {"uuid": "p"%s}}`, name, layers, more)
	}
	join := func(from, to, layer, more string) string {
		return fmt.Sprintf(`{"uuid": "%s%s%s", "layer-protocol-name": %[3]q, "node-edge-point": [{"node-uuid": "u%[1]s", "node-edge-point-uuid": "p"},`+
			`{"node-uuid": "u%s", "node-edge-point-uuid": "p"}]%[4]s}`, from, to, layer, more)
	}
	const photonic = `"PHOTONIC_MEDIA"`
	nodes := []string{node("B", photonic, edgePoint), node("A", photonic, ""), node("X", photonic+`, "DSR"`, "")}
	links := []string{join("B", "A", "PHOTONIC_MEDIA", link), join("X", "A", "PHOTONIC_MEDIA", ""), join("A", "B", "ODU", "")}
	return `{"t:context": {"uuid": "c", "t:topology-context": {"topology": [` + networkJSON(`"uuid": "t"`, nodes, links) + "]}}}"
}

func bandJSON(kind string, low, high float64) string {
	return fmt.Sprintf(`"%s-spectrum": [{"lower-frequency": "%s", "upper-frequency": %s}]`, kind, document.NumberText(low), document.NumberText(high))
}

var tapiReadings = []reading{
	{"a pair", tapiContext("", ""), "A|X|uA|uX,B|uB: A=B", []string{"other layers", "transponders"}},
	{"one way", tapiContext("", `, "direction": "UNIDIRECTIONAL"`), "A|X|uA|uX,B|uB: B>A", []string{"other layers", "transponders", "no way back"}},
	{
		"rule groups", strings.Replace(tapiContext("", ""), `"uuid": "uB",`, `"uuid": "uB", "node-rule-group": [{"uuid": "r"}],`, 1),
		"A|X|uA|uX,B|uB: A=B", []string{`to any other, at "B"`, "other layers", "transponders"},
	},
	{
		"a fixed grid", tapiContext(`, "mc-pool": {"available-spectrum": {"frequency-constraint": {"grid-type": "p:GRID_TYPE_DWDM"}}}`, ""),
		"A|X|uA|uX,B|uB: A=B", []string{"other layers", "transponders", "frequency-constraint"},
	},
	{
		"a flexible grid", tapiContext(`, "mc-pool": {"available-spectrum": {"frequency-constraint": {"grid-type": "FLEX"}}}`, ""),
		"A|X|uA|uX,B|uB: A=B", []string{"other layers", "transponders"},
	},
	{
		"lengths", tapiContext(`, "cep-list": {"ots-impairments": [{"e": [{"length": 60}, {"length": "70"}]}, {"e": {"length": 9999}}]}`, ""),
		"A|X|uA|uX,B|uB: A=B 130", []string{"other layers", "transponders"},
	},
}

var tapiRefusals = []refusal{
	{"not light", tapiContext(`, "mc-pool": {`+bandJSON("occupied", 50, 193)+"}", ""), []string{"in any unit", "a band needs"}},
	{"not a band", tapiContext(`, "mc-pool": {"occupied-spectrum": "all"}`, ""), []string{"f:2: occupied-spectrum: expected a container"}},
	{"a link twice", strings.Replace(tapiContext("", ""), `"ABODU", "layer-protocol-name": "ODU"`, `"BAPHOTONIC_MEDIA", "layer-protocol-name": "PHOTONIC_MEDIA"`, 1), []string{"already belongs"}},
}

func TestTAPI(t *testing.T) {
	checkReadings(t, "t-api", tapiReadings)
	checkRefusals(t, tapiRefusals)
	for _, perGHz := range []float64{1, 1e3, 1e6, 1e9} {
		pool := strings.Join([]string{
			bandJSON("supportable", 191_350*perGHz, 196_150*perGHz), bandJSON("available", 191_000*perGHz, 196_100*perGHz), bandJSON("occupied", 193_101*perGHz, 193_107*perGHz),
		}, ", ")
		checkWritten(t, tapiContext(`, "p:spec": {"spectrum-capability-pac": {`+pool+"}}", ""),
			"low_thz: 191, slices: 824", "barred: [0-55], occupied: [336-337, 816-823], occupied_reverse: [336-337, 816-823]")
	}
	checkWritten(t, tapiContext(`, "administrative-state": "LOCKED"`, `, "risk-characteristic": {"risk-identifier-list": ["b", "17", "a"]}`),
		"down: true", "srlgs: [17, 2147483648, 2147483649]")
}

// ietfPair joins A and B, with the te-link-attributes of each direction.
func ietfPair(there, back string) string {
	nodes := []string{`{"node-id": "2", "t:te": {"te-node-attributes": {"name": "B"}}}`, `{"node-id": "A"}`}
	attributes := func(keys string) string { return `, "t:te": {"te-link-attributes": {` + keys + "}}" }
	return networkJSON(`"network-id": "n"`, nodes, []string{linkJSON("A", "2", attributes(back)), linkJSON("2", "A", attributes(there))})
}

func restrictions(list ...string) string {
	return `"label-restrictions": {"label-restriction": [` + strings.Join(list, ", ") + "]}"
}

func labelRange(leaf string, first, last int, more string) string {
	return fmt.Sprintf(`{"label-start": {"te-label": {"w:%s": %d}}, "label-end": {"te-label": {"w:%[1]s": "%[3]d"}}%s}`, leaf, first, last, more)
}

const (
	spacing100 = `, "label-step": {"wson-dwdm-channel-spacing": "l:dwdm-100ghz"}`
	exclusive  = `, "restriction": "exclusive"`
)

var ietfReadings = []reading{
	{"lengths", ietfPair(`"OMS-attributes": {"OMS-elements": {"OMS-element": [{"fiber": {"length": "1.5"}}, {"fiber": {"length": 0}}]}}`,
		`"oms-attributes": {"oms-elements": {"oms-element": [{"fiber": {"length": 9}}, {"fiber": {"length": [null]}}]}}`), "A,B|2: B=A 1.5", nil},
	{"another layer", ietfPair(`"interface-switching-capability": {"switching-capability": "t:switching-otn"}`, ""), "A,B|2: A>B", []string{"do not switch", "no way back"}},
	{"a matrix", strings.Replace(ietfPair("", ""), `"name": "B"`, `"name": "B", "connectivity-matrices": {"is-allowed": false}`, 1), "A,B|2: B=A", []string{`added and dropped, at "B"`}},
	{
		"local links", strings.Replace(ietfPair("", ""), `"te-node-attributes"`, `"tunnel-termination-point": [{"local-link-connectivities": {"is-allowed": false}}], "te-node-attributes"`, 1),
		"A,B|2: B=A", []string{`added and dropped, at "B"`},
	},
	{"no end", strings.Replace(ietfPair("", ""), `"dest-node": "A"`, `"dest-node": "Z"`, 1), "A,B|2: A>B", []string{"lack an end", "no way back"}},
}

var ietfRefusals = []refusal{
	{"OTN", strings.Replace(ietfPair("", ""), `"node"`, `"network-types": {"t:te-topology": {"o:otn-topology": {}}}, "node"`, 1), []string{"no optical links"}},
	{"CWDM", ietfPair(restrictions(labelRange("cwdm-n", 0, 1, "")), ""), []string{"CWDM"}},
	{"two grids", ietfPair(restrictions(labelRange("dwdm-n", 0, 1, spacing100)), restrictions(labelRange("flexi-n", 0, 1, ""))), []string{"mix of grids", "mix of grids"}},
	{"no spacing", ietfPair(restrictions(labelRange("dwdm-n", 0, 1, "")), ""), []string{"wson-dwdm-channel-spacing"}},
	{"backwards", ietfPair(restrictions(labelRange("flexi-n", 1, 0, "")), ""), []string{"below label-start"}},
	{"an unknown end", ietfPair(restrictions(strings.Replace(labelRange("flexi-n", 0, 9, exclusive), `"9"`, "[null]", 1)), ""), []string{"label-end needs"}},
	{"too wide", ietfPair(restrictions(labelRange("flexi-n", -30000, 30000, "")), ""), []string{"no grid holds"}},
	{"not a bitmap", ietfPair(restrictions(labelRange("flexi-n", 0, 9, `, "range-bitmap": "zz"`)), ""), []string{"hexadecimal"}},
	{"too deep", strings.Repeat("<data>", 100), []string{"nested more than"}},
}

func TestIETF(t *testing.T) {
	checkReadings(t, "ietf", ietfReadings)
	checkRefusals(t, ietfRefusals)
	checkWritten(t, ietfPair(restrictions(labelRange("dwdm-n", -2, 9, spacing100+`, "range-bitmap": "01:06"`)), restrictions(labelRange("dwdm-n", 0, 1, exclusive))),
		"spacing_ghz: 100, first_thz: 192.9, channels: 12", "occupied: [0, 3-7, 9-11], occupied_reverse: [2-3]")
	checkWritten(t, ietfPair(restrictions(labelRange("flexi-n", 0, 9, ""), labelRange("flexi-n", 4, 6, exclusive)),
		`"media-channel-groups": {"media-channel-group": {"media-channel": [{"flexi-n": 0}, {"flexi-n": 16, "flexi-m": 2}]}}`),
		"occupied: [0-282, 288-289, 294-767], occupied_reverse: [280-287, 298-301]")
	checkWritten(t, ietfPair(`"te-default-metric": 3, "te-delay-metric": 250, "te-srlgs": {"value": [2]}`, `"te-igp-metric": 4, "admin-status": "maintenance", "te-srlgs": {"value": 1}`),
		"down: true, latency_us: 250, te_metric: 3, igp_metric: 4", "srlgs: [1, 2]")
}

func TestParallelFibresPairBySurestSign(t *testing.T) {
	fibre := func(id, from, to, port, more string, metric int) string {
		return fmt.Sprintf(`{"link-id": %q, "source": {"source-node": %q, "source-tp": %[4]q}, "destination": {"dest-node": %[3]q, "dest-tp": %[4]q},`+
			`"te": {"te-link-attributes": {"te-srlgs": {"value": %[6]d}}}%[5]s}`, id, from, to, port, more, metric)
	}
	checkWritten(t, networkJSON(`"network-id": "n"`, []string{`{"node-id": "A"}`, `{"node-id": "B"}`}, []string{
		fibre("a", "A", "B", "p", "", 1), fibre("b", "A", "B", "q", "", 2), fibre("c", "A", "B", "q", `, "opposite-link": "d"`, 3),
		fibre("d", "B", "A", "p", "", 4), fibre("e", "B", "A", "q", "", 5), fibre("f", "B", "A", "r", "", 6),
	}), "srlgs: [1, 6]", "srlgs: [2, 5]", "srlgs: [3, 4]")
}

func FuzzOpenROADM(f *testing.F) { fuzzReader(f, openROADMReadings, openROADMRefusals) }
func FuzzTAPI(f *testing.F)      { fuzzReader(f, tapiReadings, tapiRefusals) }
func FuzzIETF(f *testing.F)      { fuzzReader(f, ietfReadings, ietfRefusals) }
