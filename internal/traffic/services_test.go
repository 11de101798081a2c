package traffic

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/testing/protocmp"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/spreadsheet"
	"github.com/rwad/rwad/internal/textfile"
)

// meshNames are those of a triangle A, B, C, with a spur from C to D. Slice 0 starts at 193.1 THz.
func meshNames() *Names {
	network := &rwav1.Topology{Grid: &rwav1.Grid{Kind: &rwav1.Grid_Flexible{Flexible: &rwav1.FlexibleGrid{SliceGhz: 12.5, LowThz: 193.1, Slices: 40}}}}
	for _, site := range []string{"A", "B", "C", "D"} {
		network.Nodes = append(network.Nodes, &rwav1.Node{Name: "roadm " + site, Aliases: []string{"trx " + site}})
	}
	for _, link := range []string{"AB", "BC", "AC", "CD"} {
		network.Links = append(network.Links, &rwav1.Link{Name: link, FromNode: "roadm " + link[:1], ToNode: "roadm " + link[1:]})
	}
	return NewNames(network)
}

// serviceJSON is a request from A to B. A hop is a type and a name.
func serviceJSON(id, signal string, hops ...string) string {
	for i, hop := range hops {
		kind, name, _ := strings.Cut(hop, " ")
		hops[i] = fmt.Sprintf(`{"index": %d, "num-unnum-hop": {"node-id": %q, "hop-type": %q}}`, i, name, kind)
	}
	return fmt.Sprintf(`{"request-id": %s, "source": "trx A", "destination": "trx B", "path-constraints": {"te-bandwidth": {%s}},
		"explicit-route-objects": {"route-object-include-exclude": [%s]}}`, id, signal, strings.Join(hops, ","))
}

func servicesJSON(requests ...string) string {
	return `{"path-request": [` + strings.Join(requests, ",\n") + `]}`
}

var twoServices = `{"path-request": [` +
	serviceJSON("7.0", `"trx_type": "T", "trx_mode": "M", "spacing": 75e9, "path_bandwidth": 2e11, "output-power": 0.001`, "LOOSE roadm A", "STRICT roadm C") + ",\n" +
	serviceJSON(`"b"`, `"trx_type": "T", "trx_mode": null, "spacing": 50e9, "effective-freq-slot": [{"N": null, "M": null}]`) +
	`], "synchronization": [{"synchronization-id": "7", "svec": {"disjointness": "link", "request-id-number": ["b", "7"]}}]}`

func TestEachFormOfServicesGivesTheSameDemands(t *testing.T) {
	want := []Demand{
		{Line: 1, ID: "7", Count: 1, Request: &rwav1.Demand{
			Source: "roadm A", Destination: "roadm B", Transceiver: "T", TransceiverMode: "M", CarrierGhz: 75, Gbps: 200,
			Include: []*rwav1.Waypoint{{Resource: &rwav1.Resource{Kind: &rwav1.Resource_Node{Node: "roadm C"}}, Loose: true}},
		}},
		{Line: 3, ID: "b", Count: 1, DisjointFrom: []int{0}, Request: &rwav1.Demand{Source: "roadm A", Destination: "roadm B", Transceiver: "T", CarrierGhz: 50}},
	}
	yang := `{"gnpy-path-computation:services": ` + strings.NewReplacer("null", "[null]", "75e9", `"75000000000.0"`).Replace(twoServices) + "}"
	header := "route id;Source;Destination;TRX type;Mode;System: spacing;System: input power (dBm);routing: disjoint from;routing: path;routing: is loose?;path bandwidth"
	sheet := &spreadsheet.Sheet{Rows: []textfile.Row{
		{Cells: []string{"optional", "optional"}}, {Cells: strings.Split(header, ";")},
		{Line: 1, Cells: strings.Split("7;A;B;T;M;75;0;b;A | C;no;200", ";")}, {Line: 3, Cells: strings.Split("b;A;B;T;;50", ";")},
	}}
	for form, read := range map[string]func(*serviceFile) error{
		"JSON":  func(f *serviceFile) error { return f.readJSON([]byte(twoServices)) },
		"YANG":  func(f *serviceFile) error { return f.readJSON([]byte(yang)) },
		"sheet": func(f *serviceFile) error { return f.readSheet(sheet) },
	} {
		got, warnings, err := readServices("f", meshNames(), Defaults{}, read)
		if diff := cmp.Diff(want, got, protocmp.Transform()); err != nil || diff != "" || len(warnings) != 1 || !strings.Contains(warnings[0], "full load") {
			t.Errorf("%s: %v, %q\n%s", form, err, warnings, diff)
		}
	}
}

func TestLooseHopsGiveWayOnlyWithoutARoute(t *testing.T) {
	for hops, want := range map[string]int{
		"LOOSE roadm C": 1, "LOOSE AC,LOOSE BC": 2, "LOOSE roadm D": 0, "STRICT roadm D": 1,
		"LOOSE roadm C,LOOSE roadm D": 0, "STRICT roadm C,LOOSE roadm D": 1, "LOOSE amplifier,LOOSE roadm C": 1,
	} {
		list := strings.Split(hops, ",")
		demands, warnings, err := ReadDemands("f", []byte(servicesJSON(serviceJSON("1", "", list...))), meshNames(), Defaults{})
		if err != nil || len(demands[0].Request.Include) != want || (len(warnings) == 0) != (want == len(list)) {
			t.Errorf("%s: got %v, %q and %v", hops, demands, warnings, err)
		}
	}
}

func TestAServiceKeepsToItsSlot(t *testing.T) {
	demands, _, err := ReadDemands("f", []byte(servicesJSON(serviceJSON("1", `"effective-freq-slot": [{"N": 8, "M": 4}]`))), meshNames(), Defaults{})
	if err != nil {
		t.Fatal(err)
	}
	if r := demands[0].Request; r.Slices != 4 || !cmp.Equal(r.Channels[0].Allowed.Indexes, []uint32{2, 3, 4, 5}) {
		t.Errorf("got %v", r)
	}
}

var serviceMistakes = map[string]string{
	"no requests":                     "{}",
	"line 2: invalid character":       "{\"path-request\":\n[,]}",
	`unknown field "elements"`:        `{"elements": []}`,
	`unknown field "latency"`:         servicesJSON(serviceJSON("1", `"latency": 3`)),
	`line 3: id: "1" is on line 1`:    servicesJSON(serviceJSON("1", ""), serviceJSON("1", "")),
	"has one slot":                    servicesJSON(serviceJSON("1", `"effective-freq-slot": [{"N": 8, "M": 4}, {"N": 24, "M": 4}]`)),
	"N needs an M":                    servicesJSON(serviceJSON("1", `"effective-freq-slot": [{"N": 8}]`)),
	"is not on the grid":              servicesJSON(serviceJSON("1", `"effective-freq-slot": [{"N": 7, "M": 4}]`)),
	"spacing: -1 is less than 0":      servicesJSON(serviceJSON("1", `"spacing": -1`)),
	"is not a single value":           servicesJSON(serviceJSON("1", `"spacing": [1]`)),
	`unknown node "amplifier"`:        servicesJSON(serviceJSON("1", "", "STRICT amplifier")),
	"neither LOOSE nor STRICT":        servicesJSON(serviceJSON("1", "", "TIGHT AB")),
	`there is no request "c"`:         strings.Replace(twoServices, `["b"`, `["c"`, 1),
	"the workbook cannot be read: it": "PK\x03\x04",
}

func TestMistakesInServicesAreNamed(t *testing.T) {
	for want, text := range serviceMistakes {
		if _, _, err := ReadDemands("f", []byte(text), meshNames(), Defaults{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	protected := Defaults{Protection: []rwav1.Diversity{rwav1.Diversity_DIVERSITY_LINK}}
	if _, _, err := ReadDemands("f", []byte(twoServices), meshNames(), protected); err == nil || !strings.Contains(err.Error(), "cannot also be protected") {
		t.Errorf("got %v", err)
	}
}

func FuzzServices(f *testing.F) {
	f.Add(twoServices)
	f.Add(servicesJSON(serviceJSON("1", `"effective-freq-slot": [{"N": 8, "M": 4}]`, "LOOSE AC", "LOOSE roadm D")))
	for _, text := range serviceMistakes {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		demands, _, err := ReadDemands("f", []byte(text), meshNames(), Defaults{})
		if (err == nil) == (len(demands) == 0) {
			t.Fatalf("%d demands and %v", len(demands), err)
		}
		for i, d := range demands {
			isSound := d.Request.Source != "" && d.Request.Source != d.Request.Destination && d.Request.Gbps >= 0 && d.Request.CarrierGhz >= 0
			if n := len(d.DisjointFrom); !isSound || n > 0 && d.DisjointFrom[n-1] >= i {
				t.Errorf("accepted %+v", d)
			}
		}
	})
}
