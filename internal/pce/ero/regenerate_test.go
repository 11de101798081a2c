package ero

import (
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// withPools gives regenerators to A, B, C and D. C has converters too.
func withPools(t *testing.T, base *topology.Topology) *topology.Topology {
	spec := base.Spec()
	for i := range 4 {
		spec.Nodes[i].Regenerators = 4
	}
	topo, err := topology.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return topo
}

func namesOf(t *topology.Topology, nodes []topology.NodeID) (names string) {
	for _, node := range slices.Sorted(slices.Values(nodes)) {
		names += t.Node(node).Name
	}
	return names
}

func TestRoutesTakeTheirRegenerators(t *testing.T) {
	topo := withPools(t, network(t))
	for _, c := range []struct{ name, ero, rro, lit, reused string }{
		{"after the labels", "", "Ab 1 Bc 1 Cd 3 R D", "C", "C"},
		{"before the labels", "", "Ab 1 Bc 1 Cd R 3 D", "C", "C"},
		{"after the far interface", "", "Ba 1 Cb 1 R Dc 3", "C", "C"},
		{"router ids of a Resv", "", "B R 1 C 2 D 2", "B", "B"},
		{"a node's id after its interface", "", "Ab A 1 Bc B R 2 Cd C 2 D", "B", "B"},
		{"named twice", "", "Ab 1 Ba R Bc 1 R Cd 1 D", "B", "B"},
		{"both ways", "", "Ab 1 ^2 Bc 1 ^2 R Cd 1 ^2 R D", "BBCC", "BBCC"},
		{"at the ends", "", "Ab 1 R Bc 1 Cd 1 D R", "", ""},
		{"intended, and not recorded", "Ab 1 Bc 1 R Cd 1 D", "Ab 1 Bc 1 Cd 1 D", "B", ""},
		{"intended off the recorded route", "Ab 1 Bc 1 R Cd 1 D", "Af 1 Fc 1 Cd 1 D", "", ""},
		{"a change that no converter makes", "", "Ab 1 Bc 2 Cd 3 D", "B", "B"},
		{"unclear", "", "Ab 1 Bc 1 R? Cd 1 D", "B", ""},
		{"unclear, without a pool", "", "Af 1 Fc 1 R? Cd 1 D", "", ""},
		{"no label beyond it", "", "Ab 1 Bc R Cd D", "B", ""},
		{"no labels", "", "Ab Bc R Cd D", "B", ""},
	} {
		light := Lit(topo, LSP{Ends: endsNamed("AD"), Intended: parse(topo, c.ero), Recorded: parse(topo, c.rro)})
		if got := namesOf(topo, append(light.Path, light.Unlabelled...).Usage(topo).Regenerators); got != c.lit {
			t.Errorf("%s: a report takes %q, want %q", c.name, got, c.lit)
		}
		path, code := Lightpath(topo, endsNamed("AD"), parse(topo, c.rro))
		if got := namesOf(topo, path.Usage(topo).Regenerators); got != c.reused || code != 0 {
			t.Errorf("%s: a request has %q and error %v, want %q", c.name, got, code, c.reused)
		}
	}
	for rro, converters := range map[string]string{"Ab 1 Bc 1 Cd 3 R D": "", "Ab 1 Bc 1 Cd 3 R? D": "C"} {
		usage := Lit(topo, LSP{Ends: endsNamed("AD"), Recorded: parse(topo, rro)}).Path.Usage(topo)
		if namesOf(topo, usage.Converters) != converters || namesOf(topo, usage.Regenerators) != "C" {
			t.Errorf("%s takes %+v", rro, usage)
		}
	}
}

func TestWrittenRegeneratorsAreReadBack(t *testing.T) {
	var w Writer // one for all, as nothing may be left over
	for width, topo := range map[int]*topology.Topology{0: withPools(t, network(t)), 4: withPools(t, flexibleNetwork(t))} {
		for _, back := range []int{rwa.NoChannel, 0} {
			for _, site := range []string{"B", "C", ""} {
				var path rwa.Path
				for i, from := range []byte("ABC") {
					link := linksBetween(topo, nodeNamed(from), nodeNamed(from+1))[0]
					hop := rwa.Hop{Link: link, ReverseChannel: back, Slices: width, Regenerated: string(from) == site}
					if site != "" && i >= strings.Index("ABC", site) {
						hop.Channel = 2
					}
					path = append(path, hop)
				}
				for _, style := range []Style{{}, {NoLabels: true}, {NodesOnly: true, NoLabels: true}} {
					route := w.Write(topo, &rwa.Result{Path: path}, style).Subobjects
					it, code := ReadItinerary(topo, endsNamed("AD"), route, 0, nil)
					if namesOf(topo, it.Sites) != site || code != 0 {
						t.Errorf("%+v with a regenerator at %q has %v, and error %v", style, site, it.Sites, code)
					}
					if got, _ := Lightpath(topo, endsNamed("AD"), route); !style.NoLabels && !slices.Equal(got, path) {
						t.Errorf("wrote %v, and read %v", path, got)
					}
				}
			}
		}
	}
}

func TestItineraryRefusesOtherProcessing(t *testing.T) {
	topo := withPools(t, network(t))
	for _, route := range []string{"R B", "Ab R D", "B C D R", "B R? D"} {
		if _, code := ReadItinerary(topo, endsNamed("AD"), parse(topo, route), 0, nil); code != pcep.CodeUnsupportedParameter {
			t.Errorf("%s gets %v", route, code)
		}
	}
}
