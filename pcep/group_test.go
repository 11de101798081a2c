package pcep

import (
	"fmt"
	"strings"
	"testing"
)

// sketch builds a message from the names of its objects. RPs and LSPs are numbered from 1.
func sketch(names string) *Message {
	m, id := new(Message), uint32(0)
	for name := range strings.FieldsSeq(names) {
		if name == "RP" || name == "LSP" {
			id++
		}
		m.Objects = append(m.Objects, map[string]Object{
			"RP": &RP{ID: id}, "LSP": &LSP{ID: id}, "END-POINTS": &EndPoints{}, "SVEC": &SVEC{}, "OF": &OF{}, "METRIC": &Metric{},
			"ERO": &ERO{}, "SRP": &SRP{}, "ERROR": &Error{}, "OPEN": &Open{},
			"badRP": &RawObject{Class: ClassRP}, "badSVEC": &RawObject{Class: ClassSVEC},
		}[name])
	}
	return m
}

func classes(objects []Object) []Class {
	var list []Class
	for _, o := range objects {
		list = append(list, classOf(o))
	}
	return list
}

func TestRequests(t *testing.T) {
	for names, want := range map[string]string{
		"":                                     "0[]",
		"METRIC":                               "0[METRIC]",
		"SVEC OF":                              "",
		"RP":                                   "1[]",
		"RP END-POINTS METRIC RP END-POINTS":   "1[END-POINTS METRIC]2[END-POINTS]",
		"SVEC OF RP END-POINTS SVEC METRIC RP": "1[END-POINTS]2[]",
		"END-POINTS RP END-POINTS":             "0[END-POINTS]1[END-POINTS]",
		"SVEC OF END-POINTS":                   "0[END-POINTS]",
		"RP END-POINTS badRP END-POINTS":       "1[END-POINTS]0[RP END-POINTS]",
	} {
		got := ""
		for g := range sketch(names).Requests() {
			if g.RP == nil {
				g.RP = new(RP)
			}
			got += fmt.Sprintf("%d%v", g.RP.ID, classes(g.Objects))
		}
		if got != want {
			t.Errorf("%q: got %s, want %s", names, got, want)
		}
	}
}

func TestPreambleAndSets(t *testing.T) {
	m := sketch("METRIC SVEC OF METRIC badSVEC OF RP OF")
	got := fmt.Sprintf("preamble%v", classes(m.Preamble()))
	for s := range m.Sets() {
		got += fmt.Sprintf(" %t%v", s.SVEC != nil, classes(s.Objects))
	}
	if want := "preamble[METRIC] true[OF METRIC] false[SVEC OF]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNotices(t *testing.T) {
	got := ""
	for _, n := range sketch("ERROR OPEN RP RP ERROR ERROR SRP ERROR").Notices() {
		got += fmt.Sprintf("[%d %d %d %t]", len(n.RPs), len(n.SRPs), len(n.Errors), n.Open != nil)
	}
	if want := "[0 0 1 true][2 0 2 false][0 1 1 false]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestReports(t *testing.T) {
	got := ""
	for _, r := range sketch("ERO SRP LSP ERO METRIC LSP ERO SRP").Reports() {
		got += fmt.Sprintf("%t %t %v; ", r.SRP != nil, r.LSP != nil, classes(r.Objects))
	}
	if want := "false false [ERO]; true true [ERO METRIC]; false true [ERO]; true false []; "; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
