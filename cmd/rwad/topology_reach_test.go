package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

// On noisyLine, mode near crosses one link, and mode far two.
const noisyLine = `grid: {slice_ghz: 12.5, slices: 40}
margin_db: 1
transceivers:
- name: T
  aliases: [coherent]
  low_thz: 191.3
  high_thz: 196.1
  modes:
  - {name: near, gbps: 400, ghz: 75, min_gsnr_db: 21}
  - {name: far, gbps: 100, ghz: 50, min_gsnr_db: 19, reach_km: 900}
nodes: [{name: A}, {name: B, regenerators: 4}, {name: "C, x=1"}, {name: D}]
links:
- {name: AB, from: A, to: B, km: 400, gsnr_db: 24}
- {name: BC, from: B, to: "C, x=1", km: 400, gsnr_db: 24, gsnr_db_reverse: 23.5}
- {name: CD, from: "C, x=1", to: D, km: 400, gsnr_db: 24}
`

func compact(text string) string { return strings.Join(strings.Fields(text), "") }

func TestTopologyShowsReach(t *testing.T) {
	file := savedAs(t, "n.yaml", noisyLine)
	pools := []string{file, "--regenerators", "C, x=1=unlimited"}
	out := invoke(t, "topology show --json", pools...)
	for _, want := range []string{
		`"aliases":["coherent"],"low_thz":191.3,"high_thz":196.1`, `"ghz":75,"min_gsnr_db":21}`, `"margin_db":1`, `"links_with_gsnr":6`,
		`"regenerators":[{"node":"B","count":4,"in_use":0},{"node":"C,x=1","count":null,"in_use":0}]`,
	} {
		if !strings.Contains(compact(out.stdout), want) {
			t.Errorf("no %s in %+v", want, out)
		}
	}
	out = invoke(t, "topology show", pools...)
	for _, want := range []string{"A margin of 1 dB", "T (or coherent) far 100 50 900 19 191.3 to 196.1", "10.0.0.3 unlimited", "B 400 23.50"} {
		if !strings.Contains(compact(out.stdout), compact(want)) {
			t.Errorf("no %q in %+v", want, out)
		}
	}
}

func TestRegeneratorsGoWhereverATopologyDoes(t *testing.T) {
	server := " --server " + serveKite(t)
	if out := invoke(t, "topology replace ring:4 --regenerators 2 --regenerators n2=0"+server); out.status != 0 {
		t.Fatal(out)
	}
	const want = `"regenerators":[{"node":"n1","count":2,"in_use":0},{"node":"n3","count":2`
	if out := invoke(t, "topology show --json"+server); !strings.Contains(compact(out.stdout), want) {
		t.Errorf("got %+v", out)
	}
	config := savedAs(t, "rwad.yaml", "version: 1\ntopology: ring:4\nregenerators: [2, n9=1]\n")
	study := savedAs(t, "study.yaml", "version: 1\ntopology: ring:4\nload: 1\nregenerators: n1=few\n")
	for line, want := range map[string]string{
		"route A B --regenerators 1" + server:                  "--regenerators cannot go with --server",
		"route A B --regenerators -1":                          `--regenerators: "-1" is neither a count`,
		"route A B --regenerators =1":                          "names no node",
		"route A B --regenerators 1 --regenerators 2":          `--regenerators: "2" contradicts`,
		"optimize --all-pairs --regenerators Seatle=1":         `unknown node "Seatle"; did you mean "Seattle"?`,
		"simulate --load 1 --regenerators a,b=1":               `unknown node "a,b"`,
		"simulate --load 1 --regenerators 1 --regenerators 2":  "contradicts",
		"simulate " + study:                                    `:4: regenerators: "few" is neither`,
		"serve --check --config " + config:                     `unknown node "n9"`,
		"serve --check --regenerators n8=1 --config " + config: `unknown node "n8"`,
	} {
		if out := invoke(t, line); out.status != 2 || !strings.Contains(out.stderr, want) {
			t.Errorf("%s: got %+v, want %q", line, out, want)
		}
	}
}

func TestTopologyChecksReach(t *testing.T) {
	for _, test := range []struct {
		changes []string // pairs of old and new text
		want    []string
	}{
		{},
		{changes: []string{"23.5", "20"}},
		{[]string{"23.5", "19.5"}, []string{`link "BC" is too noisy for every mode that reaches so far: from "C, x=1", mode "far" of transceiver "T" is short by 0.50 dB`}},
		{[]string{"D, km: 400, gsnr_db: 24", "D, km: 901, gsnr_db: 21"}, []string{`mode "near" of transceiver "T" is short by 1.00 dB`}},
		{[]string{"D, km: 400", "D, km: 901", "21}", "21, reach_km: 500}"}, []string{`link "CD" is 901 km long, and no mode reaches more than 900 km`}},
		{[]string{"D, km: 400, gsnr_db: 24", "D, km: 400"}, []string{`"CD"`, `"CD"`}},
		{[]string{"196.1", "191.375"}, []string{`mode "near" of transceiver "T" needs 75 GHz, for which the grid has no room from 191.3 to 191.375 THz`}},
		{[]string{noisyLine[:strings.Index(noisyLine, "nodes:")], ""}, []string{"regenerators, but no transceivers"}},
	} {
		out := invoke(t, "topology check --json", savedAs(t, "n.yaml", strings.NewReplacer(test.changes...).Replace(noisyLine)))
		var c checkup
		if err := json.Unmarshal([]byte(out.stdout), &c); err != nil || !c.Valid || !slices.EqualFunc(c.Warnings, test.want, strings.Contains) {
			t.Errorf("%q: got %+v, want %q", test.changes, out, test.want)
		}
	}
}

func TestTopologyConvertKeepsReachOrWarns(t *testing.T) {
	file := savedAs(t, "n.yaml", noisyLine)
	converted := savedAs(t, "again.yaml", invoke(t, "topology convert", file).stdout)
	if got, want := invoke(t, "topology show", converted), invoke(t, "topology show", file); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	const want = "the grid, transceivers, the margin, regenerators, the GSNR of links"
	if out := invoke(t, "topology convert --format dot", file); !strings.Contains(out.stderr, want) {
		t.Errorf("got %+v", out)
	}
}

func TestMapShowsRegenerators(t *testing.T) {
	draw := "topology draw " + savedAs(t, "n.yaml", strings.ReplaceAll(noisyLine, "C, x=1", "C"))
	written(t, "map.svg", draw, ">B (0 of 4)<", ">C<", ">regenerators (in use")
	const hops = `"hops": [{"link": "AB", "from": "A", "to": "B", "channel": 0, "slices": 6, "reverse_channel": 0},
		{"link": "BC", "from": "B", "to": "C", "channel": 6, "slices": 6, "reverse_channel": 6, "regenerated": true}]`
	written(t, "map.svg", draw+" --path "+savedAs(t, "a.json", "{"+hops+"}"), "800 km, regenerated at 1 node<", ">route regenerates<")
	plan := savedAs(t, "plan.json", `{"found": true, "lightpaths": [{"from": "A", "to": "C", `+hops+`}]}`)
	written(t, "map.svg", draw+" --solution "+plan, ">B (2 of 4)<")
	written(t, "map.svg", draw+" --regenerators unlimited --solution "+plan, ">B (2 in use)<", ">C<", ">unlimited regenerators<")
}
