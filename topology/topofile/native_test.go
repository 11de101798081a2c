package topofile

import (
	"fmt"
	"net/netip"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/wavelength"
)

func TestEveryField(t *testing.T) {
	file, err := ReadFile("testdata/reference.yaml", Options{})
	if err != nil {
		t.Fatal(err)
	}
	ip := netip.MustParseAddr
	grid, _ := wavelength.NewGrid(100, 192.1, 40)
	want := topology.Spec{
		Name: "metro", Grid: grid, RateGbps: 400, MarginDB: 2,
		Transceivers: []topology.Transceiver{{Name: "coherent", Aliases: []string{"pluggable"}, LowTHz: 192.05, HighTHz: 196.05, Modes: []topology.Mode{
			{Name: "400G", Aliases: []string{"16QAM"}, Gbps: 400, GHz: 75, ReachKM: 600, MinGSNRdB: new(21.0)},
		}}},
		Nodes: []topology.NodeSpec{{
			Name: "roadm-1", Aliases: []string{"west"}, RouterID: ip("192.0.2.1"), RouterIDv6: ip("2001:db8::1"),
			Position: &topology.Position{Lat: 52.5, Lon: 13.4}, Tuning: new(wavelength.Range(0, 19)),
			AddDrop: []topology.GroupSpec{
				{Name: "bank-1", Aliases: []string{"shelf"}, Occupied: wavelength.Of(19)},
				{Name: "bank-2", Contentionless: true, Links: []string{"north"}, Down: true},
			},
		}, {
			Name: "roadm-2", RouterID: ip("10.0.0.2"), Converters: &topology.Converters{Count: new(4), Range: new(2)},
			BannedTurns: []topology.Turn{{From: "north", To: "spur"}}, Regenerators: 4,
		}, {
			Name: "roadm-3", RouterID: ip("10.0.0.3"), Converters: &topology.Converters{}, Regenerators: topology.Unlimited, Down: true,
		}},
		Links: []topology.LinkSpec{{
			Name: "north", From: "roadm-1", To: "roadm-2", KM: new(80.5), KMReverse: new(81.0), GSNRdB: new(30.5), GSNRdBReverse: new(30.0),
			TEMetric: new(uint32(10)), IGPMetric: new(uint32(2)), LatencyUS: new(410.0), FromInterface: 7, ToInterface: 8,
			FromAddress: ip("198.51.100.0"), ToAddress: ip("198.51.100.1"), SRLGs: []uint32{100, 200}, AdminGroups: 5,
			Barred: wavelength.Range(36, 39), Occupied: wavelength.Of(0, 3), OccupiedReverse: wavelength.Of(1, 10, 11, 12),
		}, {
			Name: "spur", From: "roadm-2", To: "roadm-3", KM: new(12.0), GSNRdB: new(35.0), OneWay: true, Down: true, FromInterface: 1, ToInterface: 1,
		}},
	}
	if diff := cmp.Diff(want, file.Topology.Spec(), byValue); diff != "" {
		t.Error(diff)
	}
	checkRoundTrip(t, file.Topology)
}

const ab = "nodes: [{name: A}, {name: B}]\n"

var yamlReadings = []reading{
	{"names stay text", "nodes: [{name: NO}, {name: 1}, {name: 007}, {name: 1.10}, {name: null, aliases: [~]}]\nlinks: [{from: 007, to: null, km: 010}]",
		"NO,1,007,1.10,null|~: 007=null 10", nil},
	{"hyphens", "nodes: [{name: roadm-1}, {name: roadm}]\nlinks: [{from: roadm-1, to: roadm}]", "roadm-1,roadm: roadm-1=roadm", nil},
	{"block style", "# c\n---\nnodes:\n- name: A # c\n-\n  name: 'B'\nlinks:\n  - from: A\n    to: B\n    occupied:\n    - 1\n    - 2-3\n", "A,B: A=B", nil},
	{"plain names", "nodes: [A, 007, {name: C}]\nlinks: [{from: A, to: 007, km: 5}]", "A,007,C: A=007 5", nil},
	{"rounded median", "nodes: [A, B]\nlinks: [{from: A, to: B, km: 0.1}, {from: A, to: B, km: 0.2}, {from: A, to: B}]", "A,B: A=B 0.1, A=B 0.2, A=B", []string{" 0.15 km"}},
	{"flow style", "{nodes: [{name: A}]}", "A: ", nil},
	{"empty values", "name:\ngrid:\nnodes: [{name: A, tuning: [], converters: null}]\nlinks:\n---\n", "A: ", nil},
	{"merge keys", ab + "links:\n- &l {from: A, to: B, km: 5}\n- {<<: *l, km: 6}\n- *l", "A,B: A=B 5, A=B 6, A=B 5", nil},
	{"100 GHz", "grid: {spacing_ghz: 100}\n" + ab, "A,B: ", nil},
	{"some lengths", ab + "links: [{from: A, to: B, km: 5}, {from: B, to: A}]", "A,B: A=B 5, B=A", []string{"median"}},
	{"Windows-1252", "nodes:\r\n- name: K\xf6ln\r\n", "Köln: ", []string{"Windows-1252"}},
}

var jsonReadings = []reading{
	{"plain names", `{"nodes": ["A", "B"], "links": [{"from": "A", "to": "B"}]}`, "A,B: A=B", nil},
	{"escapes", "{\n\t" + `"nodes": [{"name": "a\/\"\ud83d\ude00"}, {"name": 7}], "links": [{"from": "7", "to": "a/\"😀", "km": 1e2, "name": null}]}`,
		`a/"😀,7: 7=a/"😀 100`, nil},
}

var nativeRefusals = []refusal{
	{"empty", " \n", []string{"f: the file is empty"}},
	{"another format", "<graph>\n</graph>", []string{"known format"}},
	{"foreign JSON", `{"name": "x", "version": "1.2.0", "spans": 4}`, []string{`f: this JSON, with the keys "name", "version", "spans", is not a topology`}},
	{"foreign YAML", "kind: Pod\nspec: {a: 1}", []string{`f: this YAML, with the keys "kind", "spec", is not a topology`}},
	{"tab", "nodes:\n\t- name: A\n", []string{"line 2 is indented with a tab"}},
	{"a name twice", "nodes:\n- A\n- A", []string{"f:3: name"}},
	{"later version", "version: 2\nfuture: 1", []string{"f:1: version: 2 needs a later rwad"}},
	{"two mistyped ends", ab + "links:\n- from: A\n  to: b\n- from: a\n  to: B", []string{`f:4: to: unknown node "b"; did you mean "B"`, `f:5: from: unknown node "a"`}},
	{"lines in JSON", "{\"nodes\": [{\"name\": \"A\"}],\n\"links\": [{\"from\": \"A\",\n\"to\": \"B\"}]}", []string{"f:3: to: unknown node"}},
	{"mistakes of every kind", ab + "links:\n- from: A\n  to: [B]\n  km: -7\n  km: 7\n  one_way: maybe\n  srlgs: [-1, 1.5]\n  barred: [3-1]\n  occupied: 96\n  te_metrik: 1\n- A",
		[]string{"f:4: to: expected a single value", "f:5: km: -7", `f:6: the key "km" is given twice`, "f:7: one_way", "f:8: srlgs: -1 is outside",
			"f:8: srlgs: \"1.5\" is not", "f:9: barred", "f:10: occupied: channel 96", `f:11: unknown key "te_metrik"; did you mean "te_metric"`, "f:12: links: expected a mapping"}},
	{"nodes", "nodes:\n- {name: A, lat: 1}\n- {name: B, router_id: 10.0.0}\n- {name: A}\n-", []string{"f:2: a position", "f:3: router_id", "f:4: name", "f:5: name"}},
	{"grid", ab + "grid:\n  channels: 4000000000\n  spacing_ghz: 33\n  rate_gbps: -1", []string{"f:3: channels: 4000000000 is outside", "f:3: grid: a spacing of 33", "f:5: rate_gbps"}},
	{"decimal comma", ab + "links: [{from: A, to: B, km: 410,5}]", []string{"decimal comma"}},
	{"broken YAML", ab + "links: a: b", []string{"f:2: not valid YAML"}},
	{"broken JSON", "{\"nodes\": [\n{\"name\" \"A\"}]}", []string{"f:2: not valid JSON"}},
	{"two documents", ab + "---\n" + ab, []string{"f:2: a second document"}},
	{"alias of itself", "nodes: &a [*a]", []string{"nested"}},
}

func TestYAML(t *testing.T)           { checkReadings(t, "yaml", yamlReadings) }
func TestJSON(t *testing.T)           { checkReadings(t, "json", jsonReadings) }
func TestNativeRefusals(t *testing.T) { checkRefusals(t, nativeRefusals) }

func FuzzYAML(f *testing.F) {
	everyField, err := os.ReadFile("testdata/reference.yaml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(string(everyField))
	fuzzReader(f, yamlReadings, nativeRefusals)
}

func FuzzJSON(f *testing.F) { fuzzReader(f, jsonReadings, nil) }

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [" + strings.Repeat("x", 1000) + "]\n"
	for i := range 12 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 9))
	}
	checkRefusals(t, []refusal{
		{"aliases", bomb, []string{"aliases repeat"}},
		{"deep YAML", "nodes: " + strings.Repeat("[", 200_000), []string{"depth"}},
		{"deep JSON", `{"nodes": ` + strings.Repeat("[", 100) + strings.Repeat("]", 100) + "}", []string{"nested"}},
		{"values", "nodes: &a [" + strings.Repeat("0,", document.MaxLibraryValues) + "]", []string{"values"}},
		{"nodes", "nodes: [" + strings.Repeat("{},", topology.MaxNodes+1) + "]", []string{"limit of 100000 nodes"}},
	})
	_, err := Read("f", []byte("nodes: ["+strings.Repeat("{},", draft.MaxMistakes+5)+"]"), Options{})
	if err == nil || !strings.HasSuffix(err.Error(), "f: and 5 more mistakes") {
		t.Errorf("got %.100v", err)
	}
}

func TestAnyNameSurvivesWriting(t *testing.T) {
	name := rapid.OneOf(rapid.StringMatching(`[^\p{Cc}]{1,12}`), rapid.StringMatching(`[ -~]{1,4}`), rapid.SampledFrom([]string{"null", "No", "~", "<<", "a #b", "o\u0308", "\u200d\u0307"}))
	rapid.Check(t, func(r *rapid.T) {
		names := rapid.SliceOfNDistinct(name, 3, 3, rapid.ID).Draw(r, "names")
		net, err := topology.New(topology.Spec{
			Name:  names[0],
			Nodes: []topology.NodeSpec{{Name: names[0]}, {Name: names[1], Aliases: names[2:]}},
			Links: []topology.LinkSpec{{From: names[0], To: names[1], KM: new(rapid.Float64Range(0, topology.MaxKM).Draw(r, "km"))}},
		})
		if err != nil {
			r.Fatal(err)
		}
		checkRoundTrip(t, net)
	})
}
