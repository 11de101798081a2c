package topofile

import (
	"fmt"
	"strings"
	"testing"
)

// gnpy writes a network with one element, and then one chain of connections, to a line.
func gnpyFile(elements []string, chains ...string) string {
	for i, chain := range chains {
		var connections []string
		for uids := strings.Fields(chain); len(uids) > 1; uids = uids[1:] {
			connections = append(connections, fmt.Sprintf(`{"from_node": %q, "to_node": %q}`, uids[0], uids[1]))
		}
		chains[i] = strings.Join(connections, ", ")
	}
	return `{"elements": [` + strings.Join(elements, ",\n") + "],\n" + `"connections": [` + strings.Join(chains, ",\n") + "]}"
}

func part(uid, kind string) string { return fmt.Sprintf(`{"uid": %q, "type": %q}`, uid, kind) }

func span(uid, length, units string) string {
	return fmt.Sprintf(`{"uid": %q, "type": "Fiber", "params": {"length": %s, "length_units": %q}}`, uid, length, units)
}

func site(uid, lat, lon string) string {
	return fmt.Sprintf(`{"uid": %q, "type": "Roadm", "metadata": {"location": {"latitude": %s, "longitude": %s}}}`, uid, lat, lon)
}

func sitesAnd(more ...string) []string {
	return append([]string{part("A", "Roadm"), part("B", "Roadm")}, more...)
}

var gnpyReadings = []reading{
	{"chains", gnpyFile(sitesAnd(part("t", "Transceiver"), span("f", "0.1", "km"), part("e", "Edfa"), span("g", "200", "m"), span("h", "7", "km")),
		"t A t", "A f e g B h A"), "A|t,B: A=B 0.3 7", []string{"amplifiers"}},
	{"parallel", gnpyFile(sitesAnd(span("f", "1", "km"), span("g", "2", "km"), span("h", "1", "km")), "A f B", "A g B", "B h A"),
		"A,B: A=B 1, A>B 2", []string{`one-way: "A-B"`}},
	{"YANG", `{"gnpy-network-topology:topology": ` + gnpyFile([]string{site("A", "[null]", "[null]"), site("B", `"2.0"`, `"1.0"`), span("f", `"20.0"`, "km")},
		"A f B A") + "}", "A,B: A=B 20 0", nil},
	{"great circle", gnpyFile([]string{site("A", "0", "0"), site("B", "0", "1"), part("f", "Fiber"), part("g", "Fiber")}, "A f B g A"),
		"A,B: A=B 111.194927", []string{"great-circle"}},
	{"pixels", gnpyFile([]string{site("A", "0", "0"), site("B", "300", "1"), part("f", "Fiber"), part("g", "Fiber")}, "A f B g A"),
		"A,B: A=B", []string{"coordinates"}},
	{"loose ends", gnpyFile(sitesAnd(part("t", "Transceiver"), part("f", "Fiber"), part("x", "Fused"), part("y", "Fused")), "A t B f", "x y x"),
		"A,B: ", []string{`dropped: "t"`, `dropped: "f", "x", "y"`}},
	{"no ROADM", gnpyFile([]string{part("s", "Transceiver"), part("t", "Transceiver"), span("f", "80", "km")}, "s f t"),
		"s,t: s>t 80", []string{"no ROADM", "one-way"}},
}

var gnpyRefusals = []refusal{
	{"every mistake", gnpyFile(sitesAnd(part("A", "Edfa"), part("f", "Fibre"), span("g", "-1", "km"), span("h", "1", "mi")), "A b"),
		[]string{`f:3: uid: "A" already names the element on line 1`, `f:4: unknown element type "Fibre"; did you mean "Fiber"`,
			"f:5: length: -1", "f:6: length_units", `f:7: to_node: unknown element "b"; did you mean "B"`}},
	{"shared fibre", gnpyFile(sitesAnd(span("f", "1", "km")), "A f B", "B f A"), []string{"f:5: connections: \"f\" is already fed", "f:5: connections: \"f\" already leads"}},
	{"nothing", gnpyFile(nil), []string{"no Roadm"}},
}

func TestGNPy(t *testing.T)         { checkReadings(t, "gnpy-json", gnpyReadings) }
func TestGNPyRefusals(t *testing.T) { checkRefusals(t, gnpyRefusals) }
func FuzzGNPy(f *testing.F)         { fuzzReader(f, gnpyReadings, gnpyRefusals) }
