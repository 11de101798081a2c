package connectivity

import (
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rwad/rwad/topology"
)

func build(t *testing.T, nodes int, links []topology.LinkSpec) *topology.Topology {
	t.Helper()
	spec := topology.Spec{Links: links}
	for v := range nodes {
		spec.Nodes = append(spec.Nodes, topology.NodeSpec{Name: strconv.Itoa(v)})
	}
	network, err := topology.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return network
}

// slowParts works out who reaches whom, without one node and one link.
func slowParts(t *topology.Topology, strong bool, node topology.NodeID, link string) (parts [][]topology.NodeID) {
	var reach [10][10]bool
	for _, l := range t.Links() {
		if l.Name != link && l.From != node && l.To != node {
			reach[l.From][l.To] = true
			reach[l.To][l.From] = reach[l.To][l.From] || !strong
		}
	}
	for k := range reach {
		for i := range reach {
			for j := range reach {
				reach[i][j] = reach[i][j] || (reach[i][k] && reach[k][j])
			}
		}
	}
	for v := range topology.NodeID(len(t.Nodes())) {
		if i := slices.IndexFunc(parts, func(p []topology.NodeID) bool { return reach[v][p[0]] && reach[p[0]][v] }); i >= 0 {
			parts[i] = append(parts[i], v)
		} else if v != node {
			parts = append(parts, []topology.NodeID{v})
		}
	}
	slices.SortStableFunc(parts, func(a, b []topology.NodeID) int { return len(b) - len(a) })
	return parts
}

func TestAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		n, oneWay := 2+random.IntN(9), random.IntN(4)
		links := make([]topology.LinkSpec, random.IntN(3*n))
		for i := range links {
			from := random.IntN(n)
			links[i] = topology.LinkSpec{From: strconv.Itoa(from), To: strconv.Itoa((from + 1 + random.IntN(n-1)) % n), OneWay: random.IntN(3) < oneWay}
		}
		network := build(t, n, links)
		want := Report{Parts: slowParts(network, false, -1, ""), StrongParts: slowParts(network, true, -1, "")}
		splits := func(node topology.NodeID, link string) bool {
			return len(slowParts(network, false, node, link)) > len(want.Parts) || len(slowParts(network, true, node, link)) > len(want.StrongParts)
		}
		for _, l := range network.Links() {
			if (l.Reverse == topology.NoLink || l.ID < l.Reverse) && splits(-1, l.Name) {
				want.Bridges = append(want.Bridges, l.ID)
			}
		}
		for v := range topology.NodeID(n) {
			if splits(v, "") {
				want.CutNodes = append(want.CutNodes, v)
			}
		}
		if diff := cmp.Diff(want, Analyse(network)); diff != "" {
			t.Fatalf("%+v\n%s", links, diff)
		}
	}
}

func TestLongChainNeedsNoStack(t *testing.T) {
	const n = topology.MaxNodes
	links := make([]topology.LinkSpec, n-1)
	for i := range links {
		links[i] = topology.LinkSpec{From: strconv.Itoa(i), To: strconv.Itoa(i + 1)}
	}
	network := build(t, n, links)
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	if r := Analyse(network); len(r.Parts) != 1 || len(r.Bridges) != n-1 || len(r.CutNodes) != n-2 {
		t.Errorf("%d parts, %d bridges, %d cut nodes", len(r.Parts), len(r.Bridges), len(r.CutNodes))
	}
}
