package topofile

import "testing"

var edgeReadings = []reading{
	{"counts", "# c: d\n3\n2\n10 2 5 # c\n\n2\t1\t7,5\t \n", "1,2,10: 10=2 5, 2=1 7.5", nil},
	{"counts on one line", "3 2\n1 2 5\n2 3 5", "1,2,3: 1=2 5, 2=3 5", nil},
	{"heading", "Source Target Length (km)\nNO 007 1", "NO,007: NO=007 1", nil},
	{"no lengths", "B A\nA C", "B,A,C: B=A, A=C", nil},
	{"spaces in names", "New York\tBoston\t300\n\"El Paso\" Boston 3", "New York,Boston,El Paso: New York=Boston 300, El Paso=Boston 3", nil},
	{"accents spelt two ways", "A Köln\nKo\u0308ln B", "A,Köln,B: A=Köln, Köln=B", nil},
	{"parallel", "A B 1\nA B 2", "A,B: A=B 1, A=B 2", nil},
	{"both directions", "2\n2\nA B 1\nA B 2\nB A 1\nB A 3", "A,B: A=B 1, A=B 2 3", []string{"one fibre pair"}},
	{"some directions", "A B 1\nB A 1\nB C 1", "A,B,C: A=B 1, B=A 1, B=C 1", []string{`parallel fibre pairs: "A-B"`}},
	{"self-loop", "A B\nB B", "A,B: A=B", []string{`dropped, at "B"`}},
	{"only a self-loop", "3 3", "3: ", []string{"dropped"}},
	{"lone nodes", "3\nA B", "A,B: A=B", []string{"count of nodes is 3"}},
	{"perhaps a title", "My network\nA B", "My,network,A,B: My=network, A=B", []string{"title"}},
}

var edgeRefusals = []refusal{
	{"every mistake", "A B -7\nB C far\nC\nC D 1 2\nD E 1,200", []string{"f:1: km: -7", `f:2: km: "far"`, "f:3: expected", "f:4: expected", "f:5: km: \"1,200\" is ambiguous"}},
	{"cut short", "3\n3\nA B 1\nB C 1", []string{"f:2: the count of links is 3, but 2 follow"}},
	{"too few nodes", "2\nA B\nB C", []string{"f:1: the count of nodes"}},
	{"title", "Backbone 2026\nA B 1", []string{"f:1: this looks like a title"}},
	{"counts or link", "3 2\n1 2\n2 3", []string{"f:1: this may be a link"}},
	{"total row", "A B 1\nB C 2\nTotal\t\t3", []string{"f:3: \"3\" looks like a length"}},
	{"thousands points", "A B 1.200\nB C 2,5", []string{"f:1: km: this point may group thousands"}},
	{"spreadsheet error", "A B #DIV/0!", []string{"f:1: km"}},
	{"DOT", "graph {\na -- b\n}", []string{"known format"}},
}

func TestEdgeList(t *testing.T)         { checkReadings(t, "edge-list", edgeReadings) }
func TestEdgeListRefusals(t *testing.T) { checkRefusals(t, edgeRefusals) }
func FuzzEdgeList(f *testing.F)         { fuzzReader(f, edgeReadings, edgeRefusals) }
