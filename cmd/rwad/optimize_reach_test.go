package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rwad/rwad/internal/traffic"
)

// lineWithASite carries its mode over one link, with 2 dB to spare, but not over two.
const lineWithASite = `grid: {slice_ghz: 12.5, slices: 40}
transceivers: [{name: T, modes: [{name: M, gbps: 100, ghz: 50, min_gsnr_db: 18}]}]
nodes: [{name: A}, {name: B, regenerators: 3}, {name: C}]
links: [{name: AB, from: A, to: B, gsnr_db: 20}, {name: BC, from: B, to: C, gsnr_db: 20}]
`

func TestOptimizeCountsEquipmentAndVerifyChecksIt(t *testing.T) {
	network := " --topology " + savedAs(t, "line.yaml", lineWithASite)
	set := network + " --demands " + savedAs(t, "d.csv", "from,to,gbps,bidirectional\nA,C,200,same\nA,C,100\nA,B,100\n")
	optimize := "optimize --objective cost --rounds 4" + set
	says(t, optimize, 0, "REGENERATED AT", "2.00 dB", "4 x M of T", "Needs 8 transceivers and 3 regenerators.", "which is optimal")

	text := says(t, optimize+" --json", 0, `"regenerated":true`)
	var s traffic.Solution
	if err := json.Unmarshal([]byte(text), &s); err != nil {
		t.Fatal(err)
	}
	of := func(count int) []traffic.Transceivers {
		return []traffic.Transceivers{{Transceiver: "T", TransceiverMode: "M", Count: count}}
	}
	want := []traffic.Equipment{{Node: "A", Transceivers: of(4)}, {Node: "B", Transceivers: of(1), Regenerators: 3}, {Node: "C", Transceivers: of(3)}}
	if diff := cmp.Diff(want, s.Equipment); diff != "" {
		t.Error(diff)
	}
	aged := " --topology " + savedAs(t, "aged.yaml", strings.Replace(lineWithASite, "C, gsnr_db: 20", "C, gsnr_db: 17.5", 1))
	for _, solution := range []string{text, says(t, optimize+" --csv", 0, ",yes,T,M,2,")} {
		verify := "verify " + savedAs(t, "solution", solution)
		says(t, verify+network, 0, "Valid: 3 lightpaths.")
		says(t, verify+set, 0, "Valid: 3 lightpaths.")
		says(t, verify+network+" --regenerators B=2", 1, `"B" is short of regenerators by 1: the lightpaths need 3, and it has 2 free`)
		says(t, verify+aged, 1, "0.5", "Invalid: 2 faults.")
	}
}

func TestServicesThatMustBeDisjoint(t *testing.T) {
	request := func(id string) string {
		return `{"request-id": ` + id + `, "source": "A", "destination": "B", "path-constraints": {"te-bandwidth": {"trx_type": "T", "spacing": 75e9}}}`
	}
	requests := `{"path-request": [` + request("1") + "," + request("2") + "]"
	network := " --topology " + savedAs(t, "line.yaml", lineWithASite)
	disjoint := network + " --demands " + savedAs(t, "d.json", requests+`, "synchronization": [{"svec": {"request-id-number": [1, 2]}}]}`)
	says(t, "optimize"+disjoint, 1, `both need link "AB"`)
	plan := savedAs(t, "plan", says(t, "optimize --json"+network+" --demands "+savedAs(t, "e.json", requests+"}"), 0, `"ghz":75`))
	says(t, "verify "+plan+network, 0, "Valid")
	says(t, "verify "+plan+disjoint, 1, `as disjoint from lightpath 1: the two share link "AB"`)
}
