package topology_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func withGroups(a, b []topology.GroupSpec) (*topology.Topology, error) {
	return topology.New(topology.Spec{
		Nodes: []topology.NodeSpec{{Name: "A", AddDrop: a}, {Name: "B", AddDrop: b}, {Name: "C"}},
		Links: []topology.LinkSpec{{From: "A", To: "B"}, {From: "B", To: "C"}},
	})
}

func TestFindEnd(t *testing.T) {
	topo, err := withGroups(
		[]topology.GroupSpec{{Name: "srg1", Aliases: []string{"xpdr", "xpdr"}}, {Name: "srg2", Aliases: []string{"xpdr"}}},
		[]topology.GroupSpec{{Name: "srg1"}})
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"B": "1 [] <nil>", "srg2": "0 [2] <nil>", "xpdr": "0 [1 2] <nil>", "srg1": `at "A" and one at "B"`, "xpdrr": `did you mean "xpdr"`,
	} {
		if got := fmt.Sprintln(topo.FindEnd(name)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestBadGroupsAreRefused(t *testing.T) {
	for want, groups := range map[string][]topology.GroupSpec{
		"already names another group": {{Name: "g"}, {Name: "g"}},
		"already names a node":        {{Name: "g", Aliases: []string{"C"}}},
		"does not touch this node":    {{Name: "g", Links: []string{"B-C"}}},
		`did you mean "A-B"`:          {{Name: "g", Links: []string{"A-b"}}},
		"channel 96 is outside":       {{Name: "g", Occupied: wavelength.Of(96)}},
		"than the limit of 256":       make([]topology.GroupSpec, 257),
	} {
		if _, err := withGroups(groups, nil); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
