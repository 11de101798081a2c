package traffic

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/spreadsheet"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/topology"
)

// threeNodes returns a network whose nodes are called by a string's letters, in both the forms that readers take.
func threeNodes(t *testing.T, letters string) (*topology.Topology, *Names) {
	t.Helper()
	spec, described := topology.Spec{Links: []topology.LinkSpec{{From: letters[:1], To: letters[1:2]}}}, &rwav1.Topology{}
	for name := range strings.SplitSeq(letters, "") {
		spec.Nodes, described.Nodes = append(spec.Nodes, topology.NodeSpec{Name: name}), append(described.Nodes, &rwav1.Node{Name: name})
	}
	network, err := topology.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return network, NewNames(described)
}

func spelled(demands []Demand) string {
	var words []string
	for _, d := range demands {
		words = append(words, fmt.Sprint(d.Request.Source, d.Request.Destination, d.Count))
	}
	return strings.Join(words, " ")
}

const upper, lower = "AB1 AC2 BC3", "BA1 CA2 CB3"

var sameTraffic = map[string]string{
	"source,target,demand\nA,B,1\n#B,A,9\nA,C,2\nB,C,3\nTotal,,6\n": upper,
	"# from A to B\n# from to count\nA B 1\nA  C 2\nB\tC 3\n":       upper,
	"demand,s,d,Traffic units\n1,A,B,1\n2,A,C,2\n3,B,C,3\n":         upper,
	"id,from,to,qty\n#1,A,B,1\n#2,A,C,2\n#3,B,C,3\n":                upper,
	"Desde;Hasta;Erlang\nA;B;1,0\nA;C;2\nB;C;3\n":                   upper,
	"3\nA B 1\nA C 2\nB C 3\n":                                      upper,
	",A,B,C,Total\nA,0,1,2,3\nB,0,0,3,3\nC,0,0,0,0\nSum,0,1,5,6\n":  upper,
	"  A B C\nA - 1 2\nB 0 - 3\nC 0 0 -\n":                          upper,
	"A,B,C\n0,1,2\n0,0,3\n0,0,0\n":                                  upper,
	"A,0,1,2\nB,0,0,3\nC,0,0,0\n":                                   upper,
	"3\n0 1,0 2\n0 0 3\n0 0 0\n":                                    upper,
	"0,1,2,3\n0,0,3,3\n0,0,0,0\n0,1,5,6\n":                          upper,
	",1,2\n,,3\n,,\n":                                               upper,
	"0 1 2\n0 3\n0\n":                                               upper,
	"1 2\n3\n":                                                      upper,
	"3\n0\n1 0\n2 3 0\n":                                            lower,
	"1\n2 3\n":                                                      lower,
	",A,B,C\nA\nB,1\nC,2,3\n":                                       lower,
}

func TestDemandsAndMatricesAreReadAlike(t *testing.T) {
	network, names := threeNodes(t, "ABC")
	for text, want := range sameTraffic {
		demands, _, err := ReadDemands("f", []byte(text), names, Defaults{})
		if got := spelled(demands); got != want {
			t.Errorf("%q as demands: %s, %v", text, got, err)
		}
		matrix, _, err := ReadMatrix("f", []byte(text), network)
		var words []string
		for _, d := range matrix {
			words = append(words, fmt.Sprint(names.order[d.From], names.order[d.To], d.Weight))
		}
		if got := strings.Join(words, " "); got != want {
			t.Errorf("%q as a matrix: %s, %v", text, got, err)
		}
	}
}

func TestNodesThatAreNumbers(t *testing.T) {
	_, names := threeNodes(t, "123")
	for _, text := range []string{"0 1 2\n0 0 3\n0 0 0\n", ",1,2,3\n1,0,1,2\n2,0,0,3\n3,0,0,0\n", "1 2 1\n1 3 2\n2 3 3\n", "1 2 3\n1 0 1 2\n2 0 0 3\n3 0 0 0\n"} {
		if demands, _, err := ReadDemands("f", []byte(text), names, Defaults{}); spelled(demands) != "121 132 233" {
			t.Errorf("%q: %s, %v", text, spelled(demands), err)
		}
	}
}

func TestTrafficIsDividedIntoLightpaths(t *testing.T) {
	_, names := threeNodes(t, "ABC")
	for text, want := range map[string]string{
		"from,to,gbps\nA,B,400\nB,C,250\nA,C,0\n": "AB4 BC3",
		"from,to,Traffic (Gb/s)\nA,B,101\n":       "AB2",
		"from,to,count,volume\nA,B,2,250\n":       "AB6",
		"0 100 0\n250 0 0\n0 0 0\n":               "AB3",
		"from,to,count\nA,B,2\n":                  "needs a column of traffic",
		"from,to,gbps\nA,B,\n":                    "line 2: gbps: the number is missing",
		"from,to,gbps\n#REF!,B,1\nA,B,1\n":        `line 2: from: unknown node "#REF!"`,
		"Desde,Hasta,Cantidad\nA,B,2\n":           "Cantidad",
		"0 1 2 3\n1 0 2 3\n":                      "no square of numbers for the network's 3 nodes",
	} {
		demands, _, err := ReadDemands("f", []byte(text), names, Defaults{PerLightpath: 100, Bidirectional: rwav1.Bidirectional_BIDIRECTIONAL_SAME})
		if spelled(demands) != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: %s, %v; want %s", text, spelled(demands), err, want)
		}
	}
}

func TestWidthCountsOnAFixedGrid(t *testing.T) {
	_, names := threeNodes(t, "ABC")
	if demands, _, err := ReadDemands("f", []byte("from,to,ghz\nA,B,75\n"), names, Defaults{}); err != nil || demands[0].Request.Ghz != 75 {
		t.Error(demands, err)
	}
}

func TestTheRightSheet(t *testing.T) {
	_, names := threeNodes(t, "ABC")
	sheet := func(name string, lines ...string) spreadsheet.Sheet {
		s := spreadsheet.Sheet{Name: name}
		for i, line := range lines {
			s.Rows = append(s.Rows, textfile.Row{Line: i + 1, Cells: strings.Split(line, ",")})
		}
		return s
	}
	fibres, list, square := sheet("One", "from,to,km", "A,B,5"), sheet("Two", "from,to,count", "A,B,2"), sheet("Traffic", ",A,B,C", "A,,1")
	for want, sheets := range map[string][]spreadsheet.Sheet{
		`read the sheet "Two"`:     {fibres, list},
		`read the sheet "Traffic"`: {fibres, list, square},
		"could each be the one":    {list, list},
		"look like the network's":  {fibres, sheet("Notes", "none")},
	} {
		table, err := tableReader{names: names, columns: demandColumns}.readBook(&spreadsheet.Book{Sheets: sheets})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(table.Warnings)
		}
		mentionsAll(t, "a workbook", got, []string{want})
	}
}

func TestTraceWithSpaces(t *testing.T) {
	network, _ := threeNodes(t, "ABC")
	got, _, err := ReadTrace("f", strings.NewReader("start duration src dst Gb/s\n#0 1 A B 10\n0,5 2 A C 100\n"), network)
	if want := []simulate.Arrival{{Time: 0.5, Holding: 2, To: 2, Gbps: 100}}; !slices.Equal(got, want) {
		t.Error(got, err)
	}
}
