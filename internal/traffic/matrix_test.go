package traffic

import (
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/topology"
)

// oddlyNamed has nodes whose names need care in a table.
func oddlyNamed(tb testing.TB) *topology.Topology {
	tb.Helper()
	t, err := topology.New(topology.Spec{
		Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}, {Name: "Köln", Aliases: []string{"C"}}, {Name: `=x, "y"`}, {Name: "#1"}},
		Links: []topology.LinkSpec{{From: "A", To: "B"}},
	})
	if err != nil {
		tb.Fatal(err)
	}
	return t
}

func mentionsAll(t *testing.T, input, got string, want []string) {
	t.Helper()
	for _, part := range want {
		if !strings.Contains(got, part) {
			t.Errorf("%.200q: got %q, want %q in it", input, got, part)
		}
	}
}

var sameMatrix = map[string][]string{ // with the warnings of each
	"from,to,weight\nB,A,2\nKöln,A,3\nA,B,1.5\nA,C,0\n":         nil,
	"Source;Target;Erlang\r\nA;B;1,5\r\nB;A;2\r\nC;A;3\r\n":     nil,
	",A,B,C\nA,0,1.5,0\nB,2,0,0\nC,3,0,0\n":                     nil,
	"Peak hour\nfrom\tC\tB\tA\nB\t\t-\t2\nC\t\t\t3\nA\t\t1,5\t": nil,
	",A,B,C\nA,9,1.5,0\nB,2\nC,3,0\n":                           {"line 2: traffic from a node to itself"},
	",A,B\nA,0,1.5\nB,2,0\nC,3,0\n":                             {`"Köln" is on only one`},
	",A,B,C,Notes\nA,0,1.5,0,new\nB,2,0,0\nC,3,0,0,\n":          {`ignored the column "Notes"`},
	"from,to,weight\nA,B,1\nB,A,2\nC,A,3\nA,B,0.5\n":            {"line 5", "added up"},
}

func TestReadMatrix(t *testing.T) {
	want := []simulate.Demand{{From: 0, To: 1, Weight: 1.5}, {From: 1, To: 0, Weight: 2}, {From: 2, To: 0, Weight: 3}}
	for text, wantWarnings := range sameMatrix {
		got, warnings, err := ReadMatrix("m.csv", []byte(text), oddlyNamed(t))
		if err != nil || !slices.Equal(got, want) || (wantWarnings == nil) != (len(warnings) == 0) {
			t.Errorf("%q: %v, %q, %v", text, got, warnings, err)
		}
		mentionsAll(t, text, strings.Join(warnings, "\n"), wantWarnings)
	}
}

var badMatrices = map[string][]string{
	"from,to,weight\nKoln,B,-2\nA,B,\nA,B,1,5\n": {`m.csv: line 2: from: unknown node "Koln"; did you mean "Köln"`, `line 2: weight: "-2" is negative`, "line 3: weight", "line 4: 4 cells"},
	",A,B,X\nA,0,-1,0\nY,1,x,0\nA,0,0,0\n":       {`line 1: unknown node "X"`, `line 2: to "B": "-1" is negative`, `line 3: unknown node "Y"`, `"x" is not a number`, `line 4: node "A" has a row`},
	",A,B,C\nA,1,2\n":                            {"line 2: 2 weights are fewer"},
	";A;B\nA;0;1.200\nB;5;0\n":                   {`line 2: to "B": "1.200" is ambiguous`},
	",a,b\nA,0,1\n":                              {`unknown node "a"; did you mean "A"`},
	"from,to,size\nA,B,2\n":                      {`no column is called "weight"`},
	"A,B,2,7\nB,A,1,7\n":                         {"no header"},
	"from,to,weight\nA,B,0\n":                    {"no pair"},
	"from,to,weight\nA,B,1e308\nB,A,1e308\n":     {"too large"},
	"":                                           {"empty"},
}

func TestMatrixMistakes(t *testing.T) {
	for text, want := range badMatrices {
		_, _, err := ReadMatrix("m.csv", []byte(text), oddlyNamed(t))
		if err == nil {
			t.Fatalf("%q was accepted", text)
		}
		mentionsAll(t, text, err.Error(), want)
	}
}

func FuzzReadMatrix(f *testing.F) {
	for _, seeds := range []map[string][]string{sameMatrix, badMatrices} {
		for text := range seeds {
			f.Add([]byte(text))
		}
	}
	for text := range sameTraffic {
		f.Add([]byte(text))
	}
	network := oddlyNamed(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		matrix, _, err := ReadMatrix("m.csv", data, network)
		if err != nil {
			return
		}
		if _, err := simulate.Record(&simulate.Study{Topology: network, Traffic: simulate.Traffic{Matrix: matrix}}, 1, 0); err != nil {
			t.Errorf("a study refuses %v: %v", matrix, err)
		}
	})
}
