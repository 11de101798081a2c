package topofile

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestCSV(t *testing.T) {
	const want = "A,B,NO: A=B 410.5, B=NO 1200"
	checkReadings(t, "csv", []reading{
		{"plain", "from,to,km\nA,B,410.5\nB,NO,1200\n", want, nil},
		{"spreadsheet", "Backbone: 2026;;\r\n\r\nLength (km);SOURCE;Target\r\n410,5;A;B\r\n;;\r\n1200;B ;NO\r\n", want, nil},
		{"tabs", "from\tto\nNew York\tSan Jose\n", "New York,San Jose: New York=San Jose", nil},
		{"header in a comment", "# from,to,km\nA,B,410.5\nB,NO,1200\n", want, nil},
		{"no header", "A;B;410,5\nB;NO;1200\n", want, []string{"no header"}},
		{"metres", "from,to,Length (m)\nA,B,410500\nB,NO,1200000\n", want, nil},
		{"miles", "from,to,miles\nA,B,100\n", "A,B: A=B 160.9344", nil},
		{"weights", "source,target,weight\nA,B,7\n", "A,B: A=B 7", []string{"taken as lengths"}},
		{"other columns", "from,to,owner\n007,7,x\n", "007,7: 007=7", []string{"owner"}},
		{"both ways", "from,to,km\nA,B,1\nB,A,2\n", "A,B: A=B 1 2", []string{"both directions"}},
		{"one way", "from,to,one way\nA,B,TRUE\nB,A,1\n", "A,B: A>B, B>A", nil},
	})
}

func TestColumnsNamedInCommentsAreNotCSV(t *testing.T) {
	for text, want := range map[string]string{
		"# from, to, km\nA B 410,5\n": "edge-list",
		"# from\tto\tkm\nA\tB\t4\n":   "edge-list",
		"A B 410,5\n":                 "edge-list",
		"# from, to\nnodes: [{name: A}, {name: B}]\nlinks: [{from: A, to: B}]\n": "yaml",
	} {
		if got := read(t, text).Format; got != want {
			t.Errorf("%q is %s, want %s", text, got, want)
		}
	}
}

func TestCSVHasTheFieldsOfALink(t *testing.T) {
	const nodes = "nodes: [{name: A}, {name: B}]\nlinks:\n"
	for csv, yaml := range map[string]string{
		"Link;From;To;km;km reverse;TE metric;SRLG;barred;occupied;from address;to address\nx;A;B;1,5;2;10,00;4, 5;0-3 9;7;192.0.2.1;192.0.2.2\n": `
- {name: x, from: A, to: B, km: 1.5, km_reverse: 2, te_metric: 10, srlgs: [4, 5], barred: [0-3, 9], occupied: 7,
   from_address: 192.0.2.1, to_address: 192.0.2.2}`,
		"from,to,occupied,te\nA,B,1,5 000\nB,A,2,5 000\n": "- {from: A, to: B, te_metric: 5000, occupied: 1, occupied_reverse: 2}",
	} {
		if diff := cmp.Diff(read(t, nodes+yaml).Topology.Spec(), read(t, csv).Topology.Spec(), byValue); diff != "" {
			t.Errorf("%q: %s", csv, diff)
		}
	}
}

func wantRefusal(t *testing.T, data, want string) {
	t.Helper()
	if _, err := Read("f", []byte(data), Options{}); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.60q: got %v, want %q", data, err, want)
	}
}

func TestCSVMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"from,too,km\nA,B,1\n":          `lacks "to"`,
		"from,to,km\n":                  "no link follows",
		"from,to,km\nA,B,410,5\n":       "f:2: 4 cells",
		"from;to;km\nA;B;1.200\n":       "ambiguous",
		"from,to,km\nA,B,1\nTotal,,1\n": "f:3: to: the cell is empty",
		"from,to,km\nA,#N/A,1\n":        "spreadsheet's error",
		"from,to,km\nA,B,-7\n":          "f:2: km",
		"from,to,te\nA,B,1\nB,A,2\n":    "f:3: te_metric: this differs",
	} {
		wantRefusal(t, text, want)
	}
}

func FuzzCSV(f *testing.F) {
	f.Add("Title\nfrom;to;km;srlg;occupied\nA;B;1,5;1 2;0-3\nB;A;2;1 2;4\n")
	f.Add("A,B,1\n\"B\",C,2\n")
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Read("f", []byte(text), Options{}); err == nil && file.Format == "csv" && len(file.Topology.Nodes()) == 0 {
			t.Error("a table gave no node and no error")
		}
	})
}
