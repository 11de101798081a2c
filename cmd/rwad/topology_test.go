package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// written runs a command with -o, and checks what the file holds.
func written(t *testing.T, name, line string, wants ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	out := invoke(t, line, "-o", path)
	data, err := os.ReadFile(path)
	if out.status != 0 || err != nil {
		t.Fatalf("%s: %+v, %v", line, out, err)
	}
	for _, want := range wants {
		if !strings.Contains(string(data), want) {
			t.Errorf("%s: the file lacks %q", line, want)
		}
	}
	return string(data)
}

func TestTopologyDraw(t *testing.T) {
	const draw = "topology draw KITE "
	written(t, "map.png", draw, "\x89PNG")
	written(t, "map.pdf", draw, "%PDF")
	written(t, "map.svg", draw+"--use", ">25%<", ">75%<", ">Island<")
	asked := written(t, "map.svg", draw+"--route D A --protect link", "D to A: 2 hops, 20 km, channel 0. Backup: 2 hops, 40 km")
	answer := savedAs(t, "a.json", invoke(t, "route D A --protect link --topology KITE --json").stdout)
	if written(t, "map.svg", draw+"--path "+answer) != asked {
		t.Error("a saved answer is drawn differently")
	}
	plan := savedAs(t, "plan.csv", "lightpath,source,link,channel\n1,A,AB,2\n1,A,DB,2\n")
	if svg := written(t, "map.svg", draw+"--solution "+plan); strings.Count(svg, ">50%<") != 2 {
		t.Error("the solution is not added to what is occupied")
	}
	server := " --server " + serveKite(t)
	invoke(t, "lightpath add A B"+server)
	invoke(t, "link down CD"+server)
	written(t, "map.svg", "topology draw"+server, ">50%<", ">down<")
}

func TestTopologyRefusalsLeaveTheFile(t *testing.T) {
	old := savedAs(t, "old.svg", "old")
	answer := func(hops string) string { return savedAs(t, "a.json", `{"hops": [`+hops+`]}`) }
	for line, want := range map[string]string{
		"draw KITE --route A":                                       "needs FROM and TO",
		"draw KITE --metric km":                                     "--metric needs --route",
		"draw KITE --route A Island":                                "Blocked (no_route)",
		"draw KITE --route A B --solution p":                        "cannot go with",
		"draw KITE --path " + answer(""):                            "holds no route",
		"draw KITE --path " + answer(`{"link": "AB", "from": "C"}`): "does not lead",
		"draw KITE --path " + answer(`{"link": "AB", "from": "A"}, {"link": "CD", "from": "C"}`):   "hop 2: it does not start",
		"draw KITE --solution " + savedAs(t, "p.csv", "lightpath,source,link,channel\n1,A,AB,4\n"): "channel 4 is outside",
		"convert KITE":                 "cannot tell the format",
		"convert KITE --format grphml": "graphml",
		"convert --format dot " + old:  "being converted",
		"convert --format graphml " + savedAs(t, "n.yaml", `nodes: [{name: "\uffff"}]`): "XML cannot hold",
	} {
		out := invoke(t, "topology "+line, "-o", old)
		if data, _ := os.ReadFile(old); out.status == 0 || !strings.Contains(out.stdout+out.stderr, want) || string(data) != "old" {
			t.Errorf("%s: %+v, and the file holds %.20q", line, out, data)
		}
	}
}

func TestTopologyConvert(t *testing.T) {
	for name, want := range map[string]string{"k.YML": "srlgs: [7]", "k.graphml": "<graphml", "k.json": `"edges"`, "k.gv": `graph "kite"`} {
		written(t, name, "topology convert KITE", want)
	}
	if out := invoke(t, "topology convert KITE --format dot"); strings.Count(out.stderr, "\n") != 1 || !strings.Contains(out.stderr, "SRLGs") {
		t.Errorf("got %+v", out)
	}
	if out := invoke(t, "topology convert KITE"); out.stderr != "" || !strings.HasPrefix(out.stdout, "version:") {
		t.Errorf("got %+v", out)
	}
}

func TestTopologyCheck(t *testing.T) {
	file := savedAs(t, "n.yaml", `nodes: [{name: A}, {name: B}, {name: C}, {name: D}]
links: [{from: A, to: B}, {from: A, to: B}, {from: B, to: C, one_way: true}]`)
	out := invoke(t, "topology check --json", file)
	const want = `"cut_off":[["D"]],"cut_off_one_way":[["C"]],"bridges":[{"link":"B-C","from":"B","to":"C"}],"cut_nodes":["B"]`
	if out.status != 0 || !strings.Contains(strings.Join(strings.Fields(out.stdout), ""), want) {
		t.Errorf("got %+v", out)
	}
	if out := invoke(t, "topology check --strict", file); out.status != 1 || !strings.Contains(out.stdout, "cut off one way  C") {
		t.Errorf("got %+v", out)
	}
	if out := invoke(t, "topology check --strict nsfnet"); out.status != 0 || !strings.Contains(out.stdout, "Every node reaches") {
		t.Errorf("got %+v", out)
	}
	out = invoke(t, "topology check --json", savedAs(t, "n.yaml", "nodes: [{name: A, lat: 99, lon: 0}]\nlinks: [{from: A, to: Z}]"))
	var c checkup
	if err := json.Unmarshal([]byte(out.stdout), &c); err != nil || out.status != 2 || c.Valid || len(c.Mistakes) != 2 {
		t.Errorf("got %+v", out)
	}
}

func TestNamesStayText(t *testing.T) {
	file := savedAs(t, "n.yaml", `nodes: [{name: "<script>"}, {name: "=1+1"}, {name: "a\"\\\u202eb"}]
links: [{name: "@x", from: "<script>", to: "=1+1"}, {from: "=1+1", to: "a\"\\\u202eb"}]`)
	svg := written(t, "map.svg", "topology draw --route <script> =1+1 --title \x1b</text> --topology "+file, ">&lt;script&gt;<", ">=1+1<", "a&#34;\\ b")
	if strings.Contains(svg, "<script") || strings.ContainsAny(svg, "\x1b\u202e") {
		t.Error("the SVG holds markup or a control character")
	}
	plan := invoke(t, "optimize --all-pairs --csv --topology", file).stdout
	if !strings.Contains(plan, "'=1+1") || strings.Contains(plan, ",=") || strings.Contains(plan, ",@") {
		t.Errorf("a formula in\n%s", plan)
	}
	written(t, "map.svg", "topology draw "+file+" --solution "+savedAs(t, "p.csv", plan), ">2%<")
	if out := invoke(t, "topology check", file); !strings.Contains(out.stdout, `\u202e`) {
		t.Errorf("got %+v", out)
	}
	control := savedAs(t, "n.yaml", `nodes: [{name: "a\e[2J\nb"}]`)
	for _, line := range []string{"check", "convert --format dot", "convert --format graphml"} {
		if out := invoke(t, "topology "+line, control); out.status != 2 || out.stdout != "" || !strings.Contains(out.stderr, `a\x1b[2J\nb`) {
			t.Errorf("%s: %+v", line, out)
		}
	}
}

func TestTopologyWithGroupsAndOutages(t *testing.T) {
	path := savedAs(t, "net.yaml", `nodes:
- {name: A, add_drop: [{name: g, aliases: [x], occupied: [7], links: [A-B]}]}
- {name: B}
- {name: C, add_drop: [{name: h, down: true}]}
links: [{from: A, to: B, latency_us: 410, barred: [1-3]}, {from: B, to: C}, {from: C, to: A, down: true}]`)
	for line, wants := range map[string][]string{
		"topology show --json":  {`"barred":6`, `"links_down":2`, `"add_drop_groups":2`},
		"topology show":         {"gA77A-Bx", "hCdown", "A-BAB410"},
		"topology check --json": {`"down":["linkC-A","add/dropgrouphatC"]`, `"cut_nodes":["B"]`, `downorfull:\"C\"`, `"links":6`},
	} {
		got := strings.Join(strings.Fields(invoke(t, line, path).stdout), "")
		for _, want := range wants {
			if !strings.Contains(got, want) {
				t.Errorf("%s: without its spaces, it lacks %s: %s", line, want, got)
			}
		}
	}
}
