package optimize

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
	"github.com/rwad/rwad/wavelength"
)

// equip gives a network a flexible grid, modes, or both. Its links are up to 3.5 km long.
func (d dice) equip(spec *topology.Spec) {
	if !d.oneIn(6) {
		flex := wavelength.Flex{Slices: spec.Grid.Channels()}
		if d.oneIn(6) {
			flex.CentreGHz = 12.5
		}
		spec.Grid, _ = wavelength.NewFlexGrid(flex)
	}
	if d.oneIn(2) {
		spec.Transceivers = []topology.Transceiver{{Name: "t", Modes: []topology.Mode{
			{Name: "near", Gbps: 100, GHz: 12.5, ReachKM: 0.1 + d.Float64()},
			{Name: "middle", Gbps: 100, GHz: 25, ReachKM: 0.5 + 2*d.Float64()},
			{Name: "far", Gbps: 100, GHz: 37.5, ReachKM: 1 + 5*d.Float64()},
		}}}
	}
}

// size says how wide a request's slot is, in one of the three ways.
func (d dice) size(topo *topology.Topology, req *rwa.Request) {
	req.Gbps, req.GHz, req.Slices = 0, 0, 0
	switch {
	case !d.slots:
	case len(topo.Transceivers()) > 0 && !d.oneIn(4):
		req.Gbps = 100
	case topo.Grid().Flexible() && d.oneIn(5):
		req.Slices = 1 + d.IntN(widestTried)
	default:
		req.GHz = 12.5 * float64(1+d.IntN(widestTried))
	}
}

func TestSmallSetsOfSlotsAgreeWithBruteForce(t *testing.T) {
	t.Parallel()
	outcomes, compared := map[string]int{}, 0
	for seed := range uint64(*problems) {
		d := dice{Rand: rand.New(rand.NewPCG(seed, 6)), slots: true}
		nodes := 2 + d.IntN(3)
		state := d.network(t, nodes, nodes+d.IntN(2), 3+d.IntN(4))
		p := d.problem(t, state, 2+d.IntN(3))
		want, combinations := newOracle(state, p), 1
		for _, options := range want.options {
			combinations *= max(len(options), 1)
		}
		// The oracle does not know which widths demands lend each other, and those matter for coarse centres.
		sharesSlot := slices.ContainsFunc(p.Groups, func(g Group) bool { return g.Channels == SameChannel })
		if combinations > 10_000 || sharesSlot && state.Topology().Grid().Flex().CentreGHz > 6.25 {
			continue
		}
		compared++
		want.combine(want.base.Clone(), 0)
		compare(t, seed, state, p, want, outcomes)
	}
	if compared < *problems/2 || outcomes["open"] > compared/100 || outcomes["true true "] < compared/4 || outcomes["false false out_of_reach"] == 0 {
		t.Errorf("outcomes of %d: %v", compared, outcomes)
	}
}

func TestLargeSetsOfSlotsAreValid(t *testing.T) {
	t.Parallel()
	found := 0
	for seed := range uint64(12) {
		d := dice{Rand: rand.New(rand.NewPCG(seed, 7)), slots: true}
		state := d.network(t, 10, 26, 30)
		p := d.problem(t, state, 40)
		p.Partial, p.Detours = true, d.oneIn(2)
		if solved(t, state, p, Options{Seed: seed, Workers: 1, MaxRounds: 2}).Found {
			found++
		}
	}
	if found < 4 {
		t.Errorf("%d were solved", found)
	}
}

func TestAllPairsComeNearTheirLeastSpectrum(t *testing.T) {
	t.Parallel()
	state, p := allPairs(t, "nsfnet", 384, 1)
	options := Options{Workers: 2, MaxRounds: 4}
	s := solved(t, state, p, options)
	if s.Value > 1.1*s.Bound || !reflect.DeepEqual(s, solved(t, state, p, options)) {
		t.Errorf("%v slices, with a bound of %v, or another answer the second time", s.Value, s.Bound)
	}
}

func TestDefragmentingMakesBeforeItBreaks(t *testing.T) {
	t.Parallel()
	state, p := scattered(t, "nsfnet", 384, 1)
	if s := solved(t, state, p, Options{Workers: 1, MaxRounds: 4}); s.Value > 1.2*s.Bound {
		t.Errorf("%v slices, with a bound of %v", s.Value, s.Bound)
	}
}

// triangle has a direct link from A to B of 100 km, and a way round by C of 800.
func triangle(t testing.TB, slices string) *rwa.State {
	t.Helper()
	file, err := topofile.Read("test.yaml", []byte(`
grid: {slice_ghz: 12.5, slices: `+slices+`}
nodes: [{name: A}, {name: B}, {name: C}]
links: [{from: A, to: B, km: 100}, {from: A, to: C, km: 400}, {from: C, to: B, km: 400}]
transceivers:
  - name: t
    modes: [{name: near, gbps: 100, ghz: 25, reach_km: 200}, {name: far, gbps: 100, ghz: 50, reach_km: 1000}, {name: tiny, gbps: 100, ghz: 12.5, reach_km: 1}]
`), topofile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return rwa.NewState(file.Topology)
}

func TestAPairTakesTheModesThatItsRoutesNeed(t *testing.T) {
	for relation, want := range map[ChannelRelation]struct {
		narrowest int
		spectrum  float64
	}{AnyChannels: {2, 4}, SameChannel: {4, 4}, DifferentChannels: {2, 6}} {
		p := pair(rwa.Request{To: 1, Gbps: 100, WantUsable: true}, LinkDiverse)
		p.Objective, p.Groups[0].Channels = MinSpectrum, relation
		s := solved(t, triangle(t, "384"), p, Options{MaxRounds: 1})
		direct, round := s.Results[0], s.Results[1]
		if !s.Optimal || s.Value != want.spectrum || direct.Path[0].Slices != want.narrowest || round.TransceiverMode != "far" || round.Segments[0].KM != 800 {
			t.Errorf("relation %d: %+v", relation, s)
		}
		if relation == AnyChannels && !round.Usable[0].Channels.Equal(wavelength.Range(0, 380)) {
			t.Errorf("the usable starts are %v", round.Usable[0].Channels)
		}
	}
}

func TestWhatNoModeCarriesIsOutOfReach(t *testing.T) {
	state := triangle(t, "384")
	if s := solved(t, state, pair(rwa.Request{To: 1, TransceiverMode: "near"}, LinkDiverse), Options{}); s.Reason != rwa.OutOfReach {
		t.Errorf("a backup that is too long: %+v", s)
	}
	p := &Problem{Partial: true, Demands: []Demand{{Request: rwa.Request{To: 1}}, {Request: rwa.Request{To: 2, TransceiverMode: "near"}}}}
	if s := solved(t, state, p, Options{}); s.Placed != 1 || s.Reason != rwa.OutOfReach || s.Results[1].Reason != rwa.OutOfReach {
		t.Errorf("a demand that is too long: %+v", s)
	}
}

func TestASlideNeedsABreakOrADetour(t *testing.T) {
	state, current := triangle(t, "40"), rwa.Path{{Channel: 1, ReverseChannel: rwa.NoChannel, Slices: 4}}
	if err := state.Occupy(current); err != nil {
		t.Fatal(err)
	}
	p := &Problem{Objective: MinSpectrum, MaxHops: 1, Demands: []Demand{{Request: rwa.Request{To: 1}, Current: current, MakeBeforeBreak: true}}}
	if s := solved(t, state, p, Options{}); s.Value != 5 || !s.Optimal || len(s.Steps) != 0 {
		t.Errorf("the best that can be reached: %+v", s)
	}
	p.Detours = true
	if s := solved(t, state, p, Options{}); s.Value != 4 || len(s.Steps) != 4 || !s.Steps[0].Temporary {
		t.Errorf("with a detour: %+v", s)
	}
	p.Demands[0].MakeBeforeBreak = false
	if s := solved(t, state, p, Options{}); s.Value != 4 || len(s.Steps) != 2 || s.Steps[0].Setup {
		t.Errorf("with a break: %+v", s)
	}
}

func TestAShortCutIsNamedInSlices(t *testing.T) {
	p := &Problem{Demands: slices.Repeat([]Demand{{Request: rwa.Request{To: 1, GHz: 37.5}}}, 30)}
	if s := solved(t, triangle(t, "40"), p, Options{}); s.Reason != rwa.NoWavelength || !strings.Contains(s.Detail, "need 90 slices must cross a cut that has room for 80") {
		t.Errorf("%+v", s)
	}
}

func TestACurrentSlotMustBeOnTheGrid(t *testing.T) {
	for want, hop := range map[string]rwa.Hop{"no such channel": {Channel: 38, Slices: 3}, "0 slices": {}, "41 slices": {Slices: 41}} {
		hop.ReverseChannel = rwa.NoChannel
		p := &Problem{Demands: []Demand{{Request: rwa.Request{To: 1}, Current: rwa.Path{hop}}}}
		if _, err := Solve(t.Context(), triangle(t, "40"), p, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestVerifyKnowsSlots(t *testing.T) {
	for want, spoil := range map[string]func(*Problem, *Solution){
		"the value of spectrum is 6": func(_ *Problem, s *Solution) { s.Value = 5 },
		"wavelengths is 6":           func(p *Problem, s *Solution) { p.Objective, s.Value = MinWavelengths, 2 },
		"link-wavelengths is 10":     func(p *Problem, _ *Solution) { p.Objective = MinLinkWavelengths },
		"4 of 40 channels":           func(p *Problem, _ *Solution) { p.MaxUtilization = 0.05 },
		"share channel":              func(_ *Problem, s *Solution) { s.Results[0].Path[0].Channel = s.Results[1].Path[0].Channel + 3 },
		"the group's slot has 2": func(p *Problem, s *Solution) {
			p.Groups[0].Channels, s.Results[0].Path[0].Channel = SameChannel, s.Results[1].Path[0].Channel
		},
		"too narrow": func(_ *Problem, s *Solution) { s.Results[0].Path[0].Slices = 1 },
		"reaches":    func(_ *Problem, s *Solution) { s.Results[1].TransceiverMode = "near" },
	} {
		state, p := triangle(t, "40"), pair(rwa.Request{To: 1, Gbps: 100}, LinkDiverse)
		p.Objective, p.Groups[0].Channels = MinSpectrum, DifferentChannels
		s := solved(t, state, p, Options{})
		spoil(p, s)
		if err := Verify(state, p, s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
