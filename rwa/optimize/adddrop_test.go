package optimize

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func (d dice) addGroups(spec *topology.Spec) {
	for i := range spec.Links {
		link := &spec.Links[i]
		link.Name, link.Down, link.LatencyUS = fmt.Sprint("l", i), d.oneIn(15), new(float64(1+d.IntN(40))/4)
	}
	for i := range spec.Nodes {
		node := &spec.Nodes[i]
		node.Down = d.oneIn(40)
		for g := range []int{0, 1, 1, 2, 2}[d.IntN(5)] {
			group := topology.GroupSpec{Name: fmt.Sprint("g", g), Contentionless: d.oneIn(8), Down: d.oneIn(20)}
			if d.oneIn(4) {
				group.Occupied = wavelength.Of(d.IntN(spec.Grid.Channels()))
			}
			if link := spec.Links[d.IntN(len(spec.Links))]; d.oneIn(3) && (link.From == node.Name || link.To == node.Name) {
				group.Links = []string{link.Name}
			}
			node.AddDrop = append(node.AddDrop, group)
		}
	}
}

func (d dice) holdEnds(topo *topology.Topology, req *rwa.Request) {
	some := func(node topology.NodeID) []topology.GroupID {
		if groups := topo.Node(node).Groups; len(groups) > 0 && d.oneIn(5) {
			return []topology.GroupID{groups[d.IntN(len(groups))]}
		}
		return nil
	}
	req.FromGroups, req.ToGroups = some(req.From), some(req.To)
	if d.oneIn(3) {
		req.Metric = rwa.MetricLatency
	}
}

func TestSmallSetsInAddDropGroupsAgreeWithBruteForce(t *testing.T) {
	t.Parallel()
	outcomes, compared := map[string]int{}, 0
	for seed := range uint64(*problems) {
		d := dice{Rand: rand.New(rand.NewPCG(seed, 15)), groups: true, slots: seed%2 == 1, noise: seed%8 == 7}
		nodes := 2 + d.IntN(3)
		state := d.network(t, nodes, nodes+d.IntN(3), 1+d.IntN(3)+2*int(seed%2))
		p := d.problem(t, state, 2+d.IntN(3))
		want, combinations := newOracle(state, p), 1
		for _, options := range want.options {
			combinations *= max(len(options), 1)
		}
		sharesSlot := slices.ContainsFunc(p.Groups, func(g Group) bool { return g.Channels == SameChannel })
		if combinations > 10_000 || sharesSlot && state.Topology().Grid().Flex().CentreGHz > 6.25 {
			continue
		}
		compared++
		want.combine(want.base.Clone(), 0)
		compare(t, seed, state, p, want, outcomes)
	}
	if compared < *problems/2 || outcomes["open"] > compared/25 || outcomes["true true "] < compared/5 {
		t.Errorf("outcomes of %d: %v", compared, outcomes)
	}
}

// star has a hub with some add/drop groups, and a demand from it to each of 30 leaves.
func star(t *testing.T, channels int, groups ...string) (*rwa.State, *Problem) {
	t.Helper()
	grid, _ := wavelength.NewGrid(50, 191.35, channels)
	spec, p := topology.Spec{Grid: grid, Nodes: []topology.NodeSpec{{Name: "hub"}}}, &Problem{Objective: MinWavelengths}
	for _, name := range groups {
		spec.Nodes[0].AddDrop = append(spec.Nodes[0].AddDrop, topology.GroupSpec{Name: name})
	}
	for leaf := range topology.NodeID(30) {
		name := fmt.Sprint("leaf", leaf)
		spec.Nodes, spec.Links = append(spec.Nodes, topology.NodeSpec{Name: name}), append(spec.Links, topology.LinkSpec{From: "hub", To: name})
		p.Demands = append(p.Demands, Demand{Request: rwa.Request{To: leaf + 1}})
	}
	topo, err := topology.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return rwa.NewState(topo), p
}

func TestAddDropGroupsBoundALargeSet(t *testing.T) {
	t.Parallel()
	options := Options{Workers: 1, MaxRounds: 4}
	state, p := star(t, 40, "g", "h", "i")
	if s := solved(t, state, p, options); s.Value != 10 || !s.Optimal {
		t.Errorf("three groups need %v channels, with the bound %v", s.Value, s.Bound)
	}
	for i := range 17 {
		p.Demands[i].Request.FromGroups = []topology.GroupID{2}
	}
	if s := solved(t, state, p, options); s.Value != 17 || !s.Optimal {
		t.Errorf("17 in one group need %v channels, with the bound %v", s.Value, s.Bound)
	}
	state, p = star(t, 14, "g", "h")
	if s := solved(t, state, p, options); s.Reason != rwa.NoWavelength || !strings.Contains(s.Detail, `"hub" must add 30 channels in add/drop groups that have room for 28`) {
		t.Errorf("%v: %s", s.Reason, s.Detail)
	}
}

func TestAProtectedPairContends(t *testing.T) {
	spec := stateOf(t, 1, "AB", "AB", "AB").Topology().Spec()
	for _, want := range []rwa.Reason{rwa.NoWavelength, rwa.NotBlocked} {
		spec.Nodes[1].AddDrop = append(spec.Nodes[1].AddDrop, topology.GroupSpec{Name: fmt.Sprint("g", int(want))})
		topo, err := topology.New(spec)
		if err != nil {
			t.Fatal(err)
		}
		if s := solved(t, rwa.NewState(topo), pair(rwa.Request{To: 1}, LinkDiverse), Options{}); s.Reason != want {
			t.Errorf("with %d groups: %+v", len(topo.Groups()), s)
		}
	}
}
