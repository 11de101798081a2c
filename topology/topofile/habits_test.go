package topofile

import (
	"slices"
	"testing"
)

const numberedRing = "1,2,3,4: 1=2 10, 1=4 40, 2=3 20, 3=4 30"

var (
	inKM           = []string{"in km"}
	matrixReadings = []reading{
		{"three nodes", "0 120 300\n120 0 90\n300 90 0", "1,2,3: 1=2 120, 1=3 300, 2=3 90", inKM},
		{"count", "4\n0 10 0 40\n10 0 20 0\n0 20 0 30\n40 0 30 0", numberedRing, inKM},
		{"marks", "- 10 inf 40\n10 - 20 Inf\n-1 20 - 30\n40 9999 30 -", numberedRing, []string{"9999", "in km"}},
		{"blanks", ",10,,40\n10,,20,\n,20,,30\n40,,30,", numberedRing, inKM},
		{"upper", "0 10 0 40\n0 20 0\n0 30\n0", numberedRing, inKM},
		{"upper without a diagonal", "10 0 40\n20 0\n30", numberedRing, inKM},
		{"lower", "0\n10 0\n0 20 0", "1,2,3: 2=1 10, 3=2 20", inKM},
		{"names and blanks", "Backbone;;\n;A;B;C\nA;;1,5;\nB;;;12,345\nC;;;", "A,B,C: A=B 1.5, B=C 12.345", inKM},
		{"rows in another order", ",A,B,C\nB,1,0,2\nA,0,1,0\nC,0,2,0", "A,B,C: B=A 1, B=C 2", inKM},
		{"names from 0", ",0,1,2\n0,0,5,0\n1,5,0,7\n2,0,7,0", "0,1,2: 0=1 5, 1=2 7", inKM},
		{"no corner", "A B C\nA 0 5 0\nB 6 0 7\nC 0 0 0", "A,B,C: A=B 5 6, B>C 7", []string{"in km", "one-way"}},
		{"names on top", "A,B,C\n0,5,0\n5,0,7\n0,7,0", "A,B,C: A=B 5, B=C 7", inKM},
		{"names at the left", "A 0 5 0\nB 5 0 7\nC 0 7 0", "A,B,C: A=B 5, B=C 7", inKM},
		{"miles", "miles,A,B\nA,0,100\nB,100,0", "A,B: A=B 160.9344", []string{"in miles"}},
		{"adjacency", "0 1 0\n1 0 1\n0 1 0", "1,2,3: 1=2, 2=3", []string{"no lengths"}},
	}
	matrixRefusals = []refusal{
		{"count", "5\n0 1 0 4\n1 0 2 0\n0 2 0 3\n4 0 3 0", []string{"f:1: the count of nodes is 5"}},
		{"word", ",A,B,C\nA,0,far,0\nB,1,0,2\nC,0,2,0", []string{`f:2: column "B"`}},
		{"cut short", ",A,B,C\nA,0,1,0\nB,1,0,2", []string{`no row for "C"`}},
		{"diagonal", ",A,B,C\nA,7,1,0\nB,1,0,2\nC,0,2,0", []string{"diagonal"}},
	}
	listReadings = []reading{
		{"three links", "0 1 5\n2 0 7\n1 2 0", "0,1,2: 0=1 5, 2=0 7, 1=2 0", nil},
		{"forgotten way back", "A B\nB A\nB C\nC B\nC A", "A,B,C: A=B, B=C, C>A", []string{"most links", `one-way: "C-A"`}},
		{"counted arcs", "3 4\n0 1\n1 0\n1 2\n2 1", "0,1,2: 0=1, 1=2", []string{"both directions"}},
		{"NetworkX", "A B {'weight': 10.5}\nB C {'weight': 1, 'length': np.float64(20.0)}", "A,B,C: A=B 10.5, B=C 20", []string{"weights"}},
		{"NetworkX tuples", "(0, 0) (0, 1) {}", "0,0,0,1: 0,0=0,1", nil},
		{"heading", "u v length (m)\nA B 1500", "A,B: A=B 1.5", nil},
		{"decimal commas", "A B 12,345\nB C 7,5", "A,B,C: A=B 12.345, B=C 7.5", nil},
	}
)

func TestMatrices(t *testing.T) {
	checkReadings(t, "matrix", matrixReadings)
	checkRefusals(t, matrixRefusals)
}

func TestListsAsPeopleWriteThem(t *testing.T) { checkReadings(t, "edge-list", listReadings) }

func FuzzMatrix(f *testing.F) {
	fuzzReader(f, slices.Concat(matrixReadings, listReadings), matrixRefusals)
}

func TestMinRWAInstance(t *testing.T) {
	file := read(t, "3 4 2\n0 1\n1 0\n1 2\n2 1\n0 2\n2 1\n")
	want := []Demand{{From: 0, To: 2, Value: 1}, {From: 2, To: 1, Value: 1}}
	if got := outline(file.Topology); got != "0,1,2: 0=1, 1=2" || !slices.Equal(file.Demands, want) {
		t.Errorf("got %s with %v", got, file.Demands)
	}
}

func TestTablesAsPeopleWriteThem(t *testing.T) {
	const want = "A,B: A=B 10"
	checkReadings(t, "csv", []reading{
		{"Spanish", "Desde,Hasta,Distancia (km)\nA,B,10", want, nil},
		{"u and v", "u,v,length\nA,B,10", want, nil},
		{"sites", "Route km,A Site,Z Site\n10,A,B", want, nil},
		{"unknown ends", "Alku,Loppu,Pituus (km)\nA,B,10", want, []string{"Alku"}},
		{"metres", "from,to,Span length [m],Loss (dB/km)\nA,B,10000,0.2", want, []string{"Loss"}},
		{"not lengths", "from,to,Length class\nA,B,long", "A,B: A=B", []string{"ignored", "not clearly a length"}},
		{"comment", "from,to,km\nA,B,10\n#B,C,20", want, []string{"comments"}},
		{"spaces", "from,to\nA,Le Mans\nLe\u00a0Mans,B", "A,Le Mans,B: A=Le Mans, Le Mans=B", []string{"one node"}},
		{"case", "from,to\nA,Lyon\nlyon,A", "A,Lyon,lyon: A=Lyon, lyon=A", []string{"Lyon / lyon"}},
	})
	wantRefusal(t, "Alku,Loppu,Hinta\nA,B,10", `"Alku,Loppu,Hinta" is not understood`)
}

func TestSheetsOfOtherWorkbooks(t *testing.T) {
	checkReadings(t, "workbook", []reading{
		{"demands first", makeXLSX(t, "One\nfrom|to|count\nA|C|2", "Two\nfrom|to\nA|B"), "A,B: A=B", []string{`not used: "One"`}},
		{"matrix", makeXLSX(t, "km\n||A|B|C\n|A||5\n|B|5||7\n|C||7"), "A,B,C: A=B 5, B=C 7", inKM},
		{"sites", makeXLSX(t, "Sites\nCity|Code|Lat|Lng\nx|A|0|10\ny|B|0|11", "Fibres\nu|v\nA|B"), "A,B: A=B 111.194927", []string{"great-circle"}},
	})
}
