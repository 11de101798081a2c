package optimize

import (
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
)

// checkMostPlaced holds a solution's bound against the oracle, and also that of the bounder without the exact search.
func checkMostPlaced(t *testing.T, seed uint64, state *rwa.State, s *Solution, want *oracle) {
	t.Helper()
	most := 0
	for placed := range want.leastValue {
		most = max(most, strings.Count(placed, "1"))
	}
	if s.Found && (s.MostPlaced < most || s.MostPlaced > len(want.Demands)) {
		t.Fatalf("problem %d: at most %d are said to fit, and %d do", seed, s.MostPlaced, most)
	}
	in, err := newInstance(t.Context(), state, want.Problem, false)
	if err != nil || !want.Partial || len(in.bundles) == 0 {
		return
	}
	b := newBounder(in)
	for range 4 {
		b.round(t.Context(), false)
	}
	if b.mostPlaced() < most {
		t.Fatalf("problem %d: the bounder allows %d, and %d fit", seed, b.mostPlaced(), most)
	}
}

// bounderOfAllPairs has a two-way demand between each two nodes of a network, or a link-diverse pair of them.
func bounderOfAllPairs(t *testing.T, state *rwa.State, p *Problem, protected bool) *bounder {
	t.Helper()
	for to := range topology.NodeID(len(state.Topology().Nodes())) {
		for from := range to {
			d := Demand{Request: rwa.Request{From: from, To: to, Bidirectional: rwa.SameChannel}}
			p.Demands = append(p.Demands, d)
			if n := len(p.Demands); protected {
				p.Demands, p.Groups = append(p.Demands, d), append(p.Groups, Group{Members: []int{n - 1, n}, Diverse: LinkDiverse})
			}
		}
	}
	in, err := newInstance(t.Context(), state, p, false)
	if err != nil {
		t.Fatal(err)
	}
	return newBounder(in)
}

func TestTheBoundKeepsABackupOffItsPrimary(t *testing.T) {
	topo, _ := testbeds.Load("nsfnet")
	b := bounderOfAllPairs(t, rwa.NewState(topo), &Problem{Objective: MinWavelengths}, true)
	for range 20 {
		b.round(t.Context(), true)
	}
	if b.value != 29 { // that of the linear program
		t.Errorf("the bound is %v wavelengths", b.value)
	}
}

func TestHowManyFitOnARing(t *testing.T) {
	// Five links of two channels hold the 5 demands of one hop and 2 of two hops, or two pairs, which each go all the way round.
	for protected, want := range map[bool]int{false: 7, true: 4} {
		b := bounderOfAllPairs(t, stateOf(t, 2, "ABCDE", "AB", "BC", "CD", "DE", "EA"), &Problem{Partial: true}, protected)
		for range 8 {
			b.round(t.Context(), false)
		}
		if got := b.mostPlaced(); got != want {
			t.Errorf("protected %v: at most %d, want %d", protected, got, want)
		}
	}
}
