package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/traffic"
)

// flexibleLine reaches B in either mode, and C only at 100 Gb/s. Slices 0 to 2 are centred on 191.34375 THz.
const flexibleLine = `grid: {slice_ghz: 12.5, slices: 40}
transceivers:
  - {name: T, modes: [{name: 100G, gbps: 100, ghz: 37.5, reach_km: 2000}, {name: 400G, gbps: 400, ghz: 75, reach_km: 500}]}
nodes: [{name: A}, {name: B}, {name: C}, {name: D}]
links:
  - {name: AB, from: A, to: B, km: 400, occupied: [30], barred: [34-35]}
  - {name: BC, from: B, to: C, km: 400}
  - {name: CD, from: C, to: D, km: 3000}
`

func says(t *testing.T, line string, status int, wants ...string) string {
	t.Helper()
	got := invoke(t, line)
	for _, want := range wants {
		if got.status != status || !strings.Contains(got.stdout+got.stderr, want) {
			t.Errorf("%s: got %+v, want status %d and %q", line, got, status, want)
		}
	}
	return got.stdout
}

func TestOptimizeForSpectrum(t *testing.T) {
	network := " --topology " + savedAs(t, "line.yaml", flexibleLine)
	set := network + " --gbps 400 --demands " + savedAs(t, "d.csv", "from,to,ghz,transceiver mode\nA,B\nA,C\nA,B,25\nB,C,,400G\n")
	optimize := "optimize --objective spectrum --rounds 20 --workers 1" + set
	says(t, optimize, 0, "SLICES", "4 x 100G of T", "spectrum = 20, which is optimal")

	text := says(t, optimize+" --json", 0, `"lower_bound": 20`, `"segments":[{"from":"A","to":"C","km":800}]`)
	var s traffic.Solution
	if err := json.Unmarshal([]byte(text), &s); err != nil {
		t.Fatal(err)
	}
	for i, want := range []struct {
		slices, carriers uint32
		mode             string
	}{{6, 1, "400G"}, {12, 4, "100G"}, {2, 0, ""}, {6, 1, "400G"}} {
		if p := s.Lightpaths[i]; p.Hops[0].Slices != want.slices || p.GHz != 12.5*float64(want.slices) || p.Carriers != want.carriers || p.TransceiverMode != want.mode {
			t.Errorf("lightpath %d: got %+v, want %+v", i+1, p, want)
		}
	}
	slices.Reverse(s.Lightpaths)
	reversed, err := json.Marshal(s)
	if err != nil {
		t.Fatal(err)
	}
	for _, solution := range []string{text, string(reversed), says(t, optimize+" --csv", 0, ",reverse_thz,slices,regenerated,transceiver,transceiver_mode,carriers,carrier_ghz\n")} {
		file := savedAs(t, "solution", solution)
		says(t, "verify "+file+network, 0, "Valid: 4 lightpaths.")
		says(t, "verify "+file+set, 0, "Valid: 4 lightpaths.")
		says(t, "verify "+file+set+" --gbps 500", 1, "Invalid")
	}
}

func TestOptimizeGivesEveryDigitOfACentre(t *testing.T) {
	line := "optimize --rounds 3 --ghz 37.5 --topology " + savedAs(t, "line.yaml", flexibleLine) + " --demands " + savedAs(t, "d.csv", "from,to\nA,B\n")
	for _, format := range []string{"", " --json", " --csv"} {
		says(t, line+format, 0, "191.34375")
	}
}

func TestOptimizeRefusesSizes(t *testing.T) {
	line := "optimize --rounds 3 --topology " + savedAs(t, "line.yaml", flexibleLine)
	demands := func(text string) string { return line + " --demands " + savedAs(t, "d.csv", text) }
	says(t, line+" --all-pairs --ghz 0", 2, "not a width above 0")
	says(t, demands("from,to,ghz\nA,B,0\nA,B,-1\n"), 2, "line 2: ghz: 0 is not a width", "line 3: ghz: -1")
	says(t, demands("from,to,ghz,gbps\nA,B,50,100\n"), 2, "line 2: ghz: it cannot go with a rate")
	says(t, demands("from,to,transceiver\nA,B,U\n"), 2, `line 2: transceiver: unknown transceiver "U"`)
	says(t, demands("from,to,ghz\nA,B,600\n"), 1, "no_route")
	says(t, demands("from,to,gbps\nA,D,100\n"), 1, "out_of_reach")
	says(t, "optimize --rounds 1 --topology ring:3 --slices 16 --all-pairs --gbps 400", 0, "reach was not checked")
}

func TestAFixedGridIgnoresTheColumnsOfSlots(t *testing.T) {
	line := "optimize --rounds 3 --workers 1 --csv --topology KITE --demands "
	plain := says(t, line+savedAs(t, "d.csv", "from,to\nA,B\n"), 0, ",reverse_thz\n")
	if got := says(t, line+savedAs(t, "d.csv", "from,to,GHz,Transceiver\nA,B,193100,CFP2\n"), 0, `ignored "GHz"`); got != plain {
		t.Errorf("got %s, want %s", got, plain)
	}
}

func TestVerifySlots(t *testing.T) {
	network := " --topology " + savedAs(t, "line.yaml", flexibleLine)
	verify := func(rows string) string {
		return "verify " + savedAs(t, "p.csv", "lightpath,source,link,channel,slices,thz\n"+rows) + network
	}
	demands := func(text string) string { return " --demands " + savedAs(t, "d.csv", text) }
	stated := func(signal string) string {
		const hops = `"hops": [{"link": "AB", "channel": 0, "slices": 6}, {"link": "BC", "channel": 0, "slices": 6}]`
		return "verify " + savedAs(t, "p.json", `{"lightpaths": [{"from": "A", `+signal+", "+hops+"}]}") + network
	}
	const twoCarriers = `"transceiver": "T", "transceiver_mode": "100G", "carriers": 2`
	const far, wideThenNarrow = "1,A,AB,0,6\n1,A,BC,0,6\n", "1,A,AB,0,6\n2,A,AB,6,3\n"
	for _, line := range []string{
		verify("1,A,AB,0,3,191.34375\n2,A,AB,3,4\n3,A,AB,36,4\n"),
		verify(wideThenNarrow) + demands("from,to,ghz\nA,B,37.5\nA,B,75\n"),
		verify(wideThenNarrow) + demands("from,to,gbps\nA,B,100\nA,B,400\n"),
		verify(far) + demands("from,to,gbps\nA,C,200\n"),
		stated(twoCarriers),
	} {
		says(t, line, 0, "Valid")
	}
	for _, c := range [][2]string{
		{verify("1,A,AB,0,4\n2,A,AB,1,4\n"), `slice 1 of link "AB" (A to B) is lightpath 1's too`},
		{verify("1,A,AB,27,4\n"), "slice 30 of link"},
		{verify("1,A,AB,32,4\n"), "lightpath 1"},
		{verify("1,A,AB,37,4\n"), "passes the end of the band"},
		{verify("1,A,AB,0\n"), "the number of slices is missing"},
		{verify("1,A,AB,0,3,191.33125\n"), "is centred on 191.34375 THz"},
		{verify("1,A,AB,0,4\n1,A,BC,0,3\n"), "changes its width"},
		{verify("1,A,AB,1,4\n") + " --centre-ghz 50", "not centred"},
		{verify(wideThenNarrow) + demands("from,to,ghz\nA,B,50\nA,B,50\n"), "too narrow"},
		{verify(far) + demands("from,to,gbps\nA,C,400\n"), `mode "400G" reaches 500 km`},
		{stated(`"transceiver": "T", "transceiver_mode": "400G", "carriers": 1`), "reaches 500 km"},
		{stated(`"transceiver": "T", "transceiver_mode": "100G", "carriers": 3`), "too narrow"},
		{stated(`"transceiver_mode": "100G"`), "together"},
		{stated(`"ghz": 50`), "but it has 75"},
		{stated(twoCarriers + `, "segments": [{"from": "A", "to": "C", "km": 80}]`), "800 km long"},
	} {
		says(t, c[0], 1, c[1], "Invalid: 1 fault.")
	}
}
