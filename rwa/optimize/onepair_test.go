package optimize

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
)

// onePair returns a problem that [Problem.isOnePair].
func (d dice) onePair(topo *topology.Topology) *Problem {
	ends := d.Perm(len(topo.Nodes()))
	req := rwa.Request{From: topology.NodeID(ends[0]), To: topology.NodeID(ends[1]), Transparent: d.oneIn(8), WantUsable: d.oneIn(8)}
	d.size(topo, &req)
	if d.groups {
		d.holdEnds(topo, &req)
	}
	if d.oneIn(2) {
		req.Bidirectional, req.Policy = rwa.Bidirectional(d.IntN(4)), rwa.Random
	}
	if d.oneIn(4) {
		resources := []rwa.Resource{rwa.Link(topology.LinkID(d.IntN(len(topo.Links())))), rwa.Node(topology.NodeID(ends[len(ends)-1])), rwa.SRLG(d.Uint32N(8))}
		req.Exclude = []rwa.Exclusion{{Resource: resources[d.IntN(3)]}}
	}
	p := pair(req, Diversity(1+d.IntN(7)))
	p.Groups[0].Channels = []ChannelRelation{AnyChannels, AnyChannels, SameChannel, DifferentChannels}[d.IntN(4)]
	if d.oneIn(6) {
		p.MaxHops = 2 + len(ends)/4
	}
	return p
}

func (d dice) crowd(state *rwa.State, oneIn int) {
	for link := range topology.LinkID(len(state.Topology().Links())) {
		for channel := range state.Topology().Grid().Channels() {
			if d.oneIn(oneIn) {
				state.SetOccupied(link, channel, true)
			}
		}
	}
}

func TestOnePairAgreesWithBruteForce(t *testing.T) {
	t.Parallel()
	outcomes, compared, settled := map[string]int{}, 0, 0
	for seed := range uint64(*problems / 2) {
		d := dice{Rand: rand.New(rand.NewPCG(seed, 21)), slots: seed%2 == 1, noise: seed%8 == 7, groups: seed%3 == 0}
		nodes := 3 + d.IntN(2)
		state := d.network(t, nodes, nodes+1+d.IntN(3), 2+int(seed%2))
		d.crowd(state, 10)
		p := d.onePair(state.Topology())
		want := newOracle(state, p)
		sharesSlot := p.Groups[0].Channels == SameChannel
		if len(want.options[0]) > 100 || sharesSlot && state.Topology().Grid().Flex().CentreGHz > 6.25 {
			continue
		}
		compared++
		want.combine(want.base.Clone(), 0)
		compare(t, seed, state, p, want, outcomes)

		found := searchPair(t.Context(), onePairInstance(state, p))
		if !p.isOnePair() || !found.proved {
			continue
		}
		settled++
		best := noPair
		if want.best != nil {
			best = price{regenerators: int(want.best[regeneratorsKey]), size: want.best[valueKey]}
		}
		if found.price != best {
			t.Fatalf("problem %d: proved %v, want %v\n%+v", seed, found.price, best, *p)
		}
	}
	t.Logf("%d compared, %d settled: %v", compared, settled, outcomes)
	if settled < compared/2 || outcomes["true true "] < compared/4 || outcomes["false false no_wavelength"] == 0 || outcomes["false false no_route"] == 0 {
		t.Error("too few problems are of interest")
	}
}

// These networks are too large for brute force, and crowded enough that the cheapest disjoint routes seldom serve.
func TestOnePairAgreesWithTheGeneralMethods(t *testing.T) {
	t.Parallel()
	total, compared, beyondDisjoint := *problems/8, 0, 0
	for seed := range uint64(total) {
		d := dice{Rand: rand.New(rand.NewPCG(seed, 22)), slots: seed%4 == 1}
		state := d.network(t, 12, 24, 6)
		d.crowd(state, 3)
		p := d.onePair(state.Topology())
		found := searchPair(t.Context(), onePairInstance(state, p))
		if !found.proved {
			continue
		}
		o := Options{Workers: 1, MaxRounds: 1}
		got := solved(t, state, p, o)
		want, err := solveSet(t.Context(), state, p, o)
		if err != nil {
			t.Fatal(err)
		}
		if !want.Optimal && (want.Found || want.Reason == rwa.SearchLimit) {
			continue
		}
		compared++
		if got.Reason != want.Reason || got.Value != want.Value || got.Optimal != want.Optimal {
			t.Fatalf("problem %d: got %+v\nwant %+v\n%+v", seed, *got, *want, *p)
		}
		onEmpty := solved(t, rwa.NewState(state.Topology()), p, o)
		if got.Value > onEmpty.Value {
			beyondDisjoint++
		}
	}
	if compared < total/2 || beyondDisjoint < compared/8 {
		t.Errorf("of %d problems, %d were compared and %d needed a detour", total, compared, beyondDisjoint)
	}
}

func TestOnePairTakesLinksThatCostNothing(t *testing.T) {
	t.Parallel()
	for seed := range uint64(200) {
		d := dice{Rand: rand.New(rand.NewPCG(seed, 23))}
		spec := d.network(t, 6, 10, 1).Topology().Spec()
		for i := range spec.Links {
			spec.Links[i].LatencyUS = new(float64(d.IntN(3) / 2))
		}
		topo, err := topology.New(spec)
		if err != nil {
			t.Fatal(err)
		}
		state, p := rwa.NewState(topo), pair(rwa.Request{To: 3, Metric: rwa.MetricLatency}, Diversity(1+d.IntN(7)))
		compare(t, seed, state, p, solveSlowly(state, p), map[string]int{})
	}
}

func TestFarEndsOfALargeNetworkAreSettledAtOnce(t *testing.T) {
	topo, _ := testbeds.Load("grid:20x20")
	for _, channels := range []ChannelRelation{AnyChannels, SameChannel, DifferentChannels} {
		state, p := rwa.NewState(topo), pair(rwa.Request{To: 399, Metric: rwa.MetricHops}, NodeDiverse)
		p.Groups[0].Channels = channels
		if found := searchPair(t.Context(), onePairInstance(state, p)); !found.proved || found.price.size != 76 {
			t.Errorf("channel relation %d: %+v", channels, found)
		}
	}
}

func TestOnlyTwinsAreOnePair(t *testing.T) {
	soft := []rwa.Exclusion{{Resource: rwa.Node(2), Soft: true}}
	for name, change := range map[string]func(*Problem){
		"another request":   func(p *Problem) { p.Demands[1].Request.Gbps = 100 },
		"a current path":    func(p *Problem) { p.Demands[1].Current = rwa.Path{{}} },
		"another objective": func(p *Problem) { p.Objective = MinWavelengths },
		"a most use":        func(p *Problem) { p.MaxUtilization = 0.5 },
		"a least use":       func(p *Problem) { p.MinUtilization = 0.5 },
		"a soft exclusion":  func(p *Problem) { p.Exclude = soft },
		"no diversity":      func(p *Problem) { p.Groups[0].Diverse = 0 },
		"a second group":    func(p *Problem) { p.Groups = slices.Repeat(p.Groups, 2) },
	} {
		p := pair(rwa.Request{To: 1}, LinkDiverse)
		change(p)
		if p.isOnePair() {
			t.Errorf("%s is overlooked", name)
		}
	}
}

func BenchmarkOnePair(b *testing.B) {
	topo, _ := testbeds.Load("coronet")
	d, state := dice{Rand: rand.New(rand.NewPCG(1, 24))}, rwa.NewState(topo)
	d.crowd(state, 6)
	for b.Loop() {
		from := d.IntN(75)
		req := rwa.Request{From: topology.NodeID(from), To: topology.NodeID((from + 1 + d.IntN(74)) % 75)}
		if _, err := Solve(b.Context(), state, pair(req, LinkDiverse), Options{Workers: 1, MaxRounds: 2}); err != nil {
			b.Fatal(err)
		}
	}
}
