package traffic

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/testing/protocmp"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func someNames() *Names {
	return NewNames(&rwav1.Topology{
		Nodes: []*rwav1.Node{{Name: "NO", Aliases: []string{"Oslo"}}, {Name: "007"}, {Name: "a|b"}, {Name: "Source"}, {Name: "Target"}},
		Links: []*rwav1.Link{{Name: "L1"}, {Name: "L2"}},
	})
}

const everyColumn = `ID;From;To;Qty;Bidirectional;Priority;Protection;Backup channel;Metric;Max. hops;Max km;Gb/s;Allowed channels;Exclude nodes;Exclude links;Exclude SRLGs
x;Oslo;007;2;TRUE;7;SRLG+node;Different;km;4;80,5;2,5;0-1|3;a|b;L1 | L2;9
;007;NO;1
;NO;NO;0
`

func TestEveryColumn(t *testing.T) {
	link := []rwav1.Diversity{rwav1.Diversity_DIVERSITY_LINK}
	got, warnings, err := ReadDemands("f", []byte(everyColumn), someNames(), Defaults{Metric: rwav1.Metric_METRIC_HOPS, Protection: link})
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	want := []Demand{{
		Line: 2, ID: "x", Count: 2, Priority: 7, BackupChannel: rwav1.ChannelRelation_CHANNEL_RELATION_DIFFERENT,
		Protection: []rwav1.Diversity{rwav1.Diversity_DIVERSITY_NODE, rwav1.Diversity_DIVERSITY_SRLG},
		Request: &rwav1.Demand{
			Source: "NO", Destination: "007", Bidirectional: rwav1.Bidirectional_BIDIRECTIONAL_SAME, Metric: rwav1.Metric_METRIC_KM, Gbps: 2.5,
			Bounds:   []*rwav1.Bound{{Metric: rwav1.Metric_METRIC_HOPS, Max: 4}, {Metric: rwav1.Metric_METRIC_KM, Max: 80.5}},
			Channels: []*rwav1.ChannelRule{{Allowed: &rwav1.ChannelSet{Indexes: []uint32{0, 1, 3}}}},
			Exclude: []*rwav1.Exclusion{
				{Resource: &rwav1.Resource{Kind: &rwav1.Resource_Node{Node: "a|b"}}},
				{Resource: &rwav1.Resource{Kind: &rwav1.Resource_Link{Link: "L1"}}},
				{Resource: &rwav1.Resource{Kind: &rwav1.Resource_Link{Link: "L2"}}},
				{Resource: &rwav1.Resource{Kind: &rwav1.Resource_Srlg{Srlg: 9}}},
			},
		},
	}, {Line: 3, Count: 1, Protection: link, Request: &rwav1.Demand{Source: "007", Destination: "NO", Metric: rwav1.Metric_METRIC_HOPS}}}
	if diff := cmp.Diff(want, got, protocmp.Transform()); diff != "" {
		t.Error(diff)
	}
	var set rwav1.DemandSet
	if origins := Fill(&set, got); len(origins) != 6 || len(set.Groups) != 3 || origins[5].Role != Backup || set.Groups[2].Members[1] != 5 {
		t.Errorf("got %v for %v", origins, &set)
	}
}

func TestEveryMistakeIsListed(t *testing.T) {
	const text = "from,to,count,id,backup channel,exclude srlgs,colour\n7,NO,-1\nNO,Oslo,1,a\nNO,,1.000,a\nNO,007,,,same,\"7,0\"\nNO,007,200000\n"
	_, warnings, err := ReadDemands("f", []byte(text), someNames(), Defaults{})
	want := `f: line 2: from: unknown node "7"; did you mean "007"?
f: line 2: count: "-1" is not a whole number from 0 to 200000
f: line 3: both ends are "NO"
f: line 4: to: the name is missing
f: line 4: count: "1.000" is ambiguous; write 1000 or 1.0000
f: line 4: id: "a" is on line 3 too
f: line 5: exclude_srlgs: "7,0" is not one group (a list has "|" between its entries)
f: line 5: backup_channel: there is no backup without protection
f: line 6: the demands are past the limit of 200000 lightpaths`
	if diff := cmp.Diff(want, fmt.Sprint(err)); diff != "" {
		t.Error(diff)
	}
	if len(warnings) != 2 || !strings.Contains(warnings[0], `ignored "colour"`) || !strings.Contains(warnings[1], "line 5: an empty count") {
		t.Errorf("warnings %q", warnings)
	}
	for text, want := range map[string]string{"Source,Target\nNO,007\n": "header or a demand", "from,to\n": "no demands"} {
		if _, _, err := ReadDemands("f", []byte(text), someNames(), Defaults{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestAllPairs(t *testing.T) {
	for way, want := range map[rwav1.Bidirectional]int{rwav1.Bidirectional_BIDIRECTIONAL_NO: 20, rwav1.Bidirectional_BIDIRECTIONAL_ANY: 10} {
		if got, err := AllPairs(someNames(), Defaults{Bidirectional: way}); err != nil || len(got) != want {
			t.Errorf("%v: %d demands, %v", way, len(got), err)
		}
	}
}

func FuzzDemands(f *testing.F) {
	f.Add(everyColumn)
	f.Add("from,to\nNO,007\n")
	f.Add("from,to,ghz,transceiver,transceiver mode\nNO,007,37.5\nNO,007,,T,100G\n")
	f.Fuzz(func(t *testing.T, text string) {
		names := someNames()
		names.flexible, names.hasModes = true, true
		demands, _, err := ReadDemands("f", []byte(text), names, Defaults{})
		if (err == nil) == (len(demands) == 0) {
			t.Fatalf("%d demands and %v", len(demands), err)
		}
		for _, d := range demands {
			if d.Count < 1 || d.Request.Source == d.Request.Destination || d.Request.Source == "" || !(d.Request.Ghz >= 0) {
				t.Errorf("accepted %+v", d)
			}
		}
	})
}

func BenchmarkReadDemands(b *testing.B) {
	data := []byte("from,to,count\n" + strings.Repeat("NO,007,1\n", 10_000))
	for b.Loop() {
		if _, _, err := ReadDemands("f", data, someNames(), Defaults{}); err != nil {
			b.Fatal(err)
		}
	}
}

// triangle has one converter, at B, and a one-way link from A to C.
func triangle(tb testing.TB) *rwa.State {
	tb.Helper()
	t, err := topology.New(topology.Spec{
		Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B", Converters: &topology.Converters{Count: new(1)}}, {Name: "C"}},
		Links: []topology.LinkSpec{{Name: "AB", From: "A", To: "B"}, {Name: "BC", From: "B", To: "C"}, {Name: "AC", From: "A", To: "C", OneWay: true}},
	})
	if err != nil {
		tb.Fatal(err)
	}
	state := rwa.NewState(t)
	state.SetOccupied(0, 9, true)
	return state
}

const (
	solutionHeader = "lightpath,role,from,link,channel,reverse_channel,thz\n"
	oneHop         = `"lightpaths": [{"cost": 1, "hops": [{"link": "AB", "from": "A", "channel": 0}]}]}`
)

var solutionFaults = map[string]string{
	"1,,A,AB,0\n1,,,BC,1\n2,,B,AB,0":                     "",
	"1,primary,A,AC,0\n2,backup,A,AB,0\n2,,,BC,0":        "",
	"1,,A,AB,0,1\n2,,B,AB,1\n3,,A,AB,9":                  `2.1 channel 1 of link "AB" (B to A) is lightpath 1's too|3.1 channel 9 of link "AB" (A to B) is occupied already`,
	"1,,A,AB,0\n1,,,BC,1\n2,,A,AB,1\n2,,,BC,0":           `2.0 the channel changes at "B", whose converters are all in use`,
	"1,,A,ABB,0\n1,,B,BC,96\n2,,C,AC,0\n3,,A,AC,0,0":     `1.1 unknown link "ABB"; did you mean "AB"?|1.2 there is no channel 96: the grid has 0 to 95|2.1 link "AC" does not leave "C"|3.1 link "AC" has no way back`,
	"1,,A,AB,\n2,,A,AB,1,,191.35\n3,,,AB,2":              `1.1 the channel is missing|2.1 channel 1 is at 191.4 THz, not 191.35|3.1 it does not say from which node it crosses link "AB"`,
	"1,,A,AB,0\n1,,C,BC,0":                               `1.0 link "BC" starts at "C", not at "B"`,
	"1,primary,A,AB,0\n2,backup,A,AB,1\n3,backup,A,AB,2": `2.0 as the backup of lightpath 1: the two share link "AB"|3.0 a backup must follow a primary with the same ends`,
	`{"objective": "cost", "value": 1, ` + oneHop:        "",
	`{"objective": "wavelengths", "value": 2, ` + oneHop: "0.0 the value of wavelengths is 1, not 2",
	`{"placed": 2, ` + oneHop:                            "0.0 it says that 2 lightpaths are placed, but 1 are",
}

func solutionFile(text string) []byte {
	if strings.HasPrefix(text, "{") {
		return []byte(text)
	}
	return []byte(solutionHeader + text)
}

func TestCheck(t *testing.T) {
	for text, want := range solutionFaults {
		s, _, err := ReadSolution("f", solutionFile(text))
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		var got []string
		for _, fault := range Check(triangle(t), s, nil, nil) {
			got = append(got, fmt.Sprintf("%d.%d %s", fault.Lightpath, fault.Hop, fault.Message))
		}
		if got := strings.Join(got, "|"); got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestUnreadableSolutions(t *testing.T) {
	for text, want := range map[string]string{
		`{"lightpaths": [{"hops": [{"chanel": 1}]}]}`:          `unknown field "chanel"`,
		"{\n" + `"lightpaths": [{"hops": [{"channel": -1}]}]}`: "line 2: lightpaths.hops.channel cannot be this number -1",
		"{" + oneHop + "{}":                 "something follows",
		`{"found": false}`:                  "no lightpaths",
		"1,,A,AB,x":                         "line 2: channel:",
		"1,primary,A,AB,0\n1,backup,B,BC,0": "line 3: role:",
	} {
		if _, _, err := ReadSolution("f", solutionFile(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

// FuzzSolution checks that what has no faults can be lit.
func FuzzSolution(f *testing.F) {
	for text := range solutionFaults {
		f.Add(solutionFile(text))
	}
	f.Add([]byte("lightpath,from,link,channel,reverse_channel,slices\n1,A,AB,0,4,4\n2,A,AB,4,,5\n3,B,BC,381,,3"))
	f.Add([]byte(`{"lightpaths": [{"transceiver": "T", "transceiver_mode": "M", "carriers": 1, "segments": [{"from": "A", "to": "B"}],
		"hops": [{"link": "AB", "from": "A", "channel": 0, "slices": 4}]}]}`))
	states := []*rwa.State{triangle(f), flexibleTriangle(f)}
	f.Fuzz(func(t *testing.T, data []byte) {
		s, _, err := ReadSolution("f", data)
		for _, state := range states {
			if err == nil && len(Check(state, s, nil, nil)) == 0 {
				light(t, state.Clone(), s)
			}
		}
	})
}

func flexibleTriangle(tb testing.TB) *rwa.State {
	tb.Helper()
	spec := triangle(tb).Topology().Spec()
	grid, err := wavelength.NewFlexGrid(wavelength.Flex{})
	if err != nil {
		tb.Fatal(err)
	}
	spec.Grid = grid
	spec.Transceivers = []topology.Transceiver{{Name: "T", Modes: []topology.Mode{{Name: "M", Gbps: 100, GHz: 50}}}}
	t, err := topology.New(spec)
	if err != nil {
		tb.Fatal(err)
	}
	return rwa.NewState(t)
}

func light(t *testing.T, state *rwa.State, s *Solution) {
	t.Helper()
	c := checker{t: state.Topology(), s: s, entries: make([]entry, len(s.Lightpaths))}
	for i := range c.entries {
		c.resolve(i)
		if !c.entries[i].result.Found {
			continue
		}
		if err := state.Occupy(c.entries[i].result.Path); err != nil {
			t.Errorf("lightpath %d: %v", i+1, err)
		}
	}
}
