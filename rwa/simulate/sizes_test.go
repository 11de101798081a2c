package simulate

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// flexible is build for a flexible grid.
func flexible(tb testing.TB, grid wavelength.Flex, nodes, links string) *topology.Topology {
	tb.Helper()
	spec := build(tb, 1, nodes, links).Spec()
	spec.Grid = must(wavelength.NewFlexGrid(grid))
	return must(topology.New(spec))
}

// deepRMSA is that benchmark's baseline setting.
func deepRMSA(network string, load float64, algorithm rwa.Algorithm) *Study {
	s := &Study{
		Topology: must(testbeds.Load("deeprmsa-" + network)), Loads: []float64{load},
		Algorithms: []rwa.Algorithm{algorithm}, Metric: rwa.MetricKM,
	}
	for gbps := 25.0; gbps <= 100; gbps++ {
		s.Traffic.Gbps = append(s.Traffic.Gbps, gbps)
	}
	return s
}

// slotChain solves first-fit on one link of six slices, with slots of 1, 2 and 3 slices that each
// get the same load. It returns the blocking of each width. A state has each slot's width at its first slice.
func slotChain(load float64) (blocked [4]float64) {
	type state [6]int
	lowest := func(s state, width int) int {
		for i, free := 0, 0; i < len(s); i += max(s[i], 1) {
			free++
			if s[i] > 0 {
				free = 0
			}
			if free == width {
				return i - width + 1
			}
		}
		return none
	}
	fastest := 3*load + 6 // no state is left at a higher rate
	chance := map[state]float64{{}: 1}
	for range 400 {
		next := map[state]float64{}
		for s, p := range chance {
			next[s] += p
			move := func(slice, width int, rate float64) {
				to := s
				to[slice] = width
				next[to] += p * rate / fastest
				next[s] -= p * rate / fastest
			}
			for width := 1; width <= 3; width++ {
				if first := lowest(s, width); first != none {
					move(first, width, load)
				}
			}
			for slice, width := range s {
				if width > 0 {
					move(slice, 0, 1)
				}
			}
		}
		chance = next
	}
	for s, p := range chance {
		for width := 1; width <= 3; width++ {
			if lowest(s, width) == none {
				blocked[width] += p
			}
		}
	}
	return blocked
}

// Last-fit is the mirror image of first-fit, and so has the same chain.
func TestMixedWidthsFollowTheirMarkovChain(t *testing.T) {
	b := slotChain(1)
	for _, r := range results(t, Study{
		Topology: flexible(t, wavelength.Flex{Slices: 6}, "AB", "AB"), Loads: []float64{6}, Arrivals: 30_000,
		Traffic: Traffic{GHz: []float64{12.5, 25, 37.5}}, Algorithms: named("first-fit", "last-fit", "layered"),
	}) {
		bandwidth := (b[1] + 2*b[2] + 3*b[3]) / 6
		near(t, r.Algorithm+": blocking", r.Blocking, (b[1]+b[2]+b[3])/3, 0.01)
		near(t, r.Algorithm+": bandwidth blocking", *r.BandwidthBlocking, bandwidth, 0.01)
		near(t, r.Algorithm+": link use", r.LinkUse[0], 1-bandwidth, 0.01) // six slices are offered to the six
		if low, high := r.BandwidthCI95[0], r.BandwidthCI95[1]; !(low < *r.BandwidthBlocking && *r.BandwidthBlocking < high && high < low+0.02) {
			t.Errorf("%s: interval %v", r.Algorithm, r.BandwidthCI95)
		}
	}
}

// 37.5 GHz and this guard take five slices, so 52 slices hold ten slots, and 27 hold five.
func TestOneWidthFollowsErlangB(t *testing.T) {
	s := Study{
		Topology: flexible(t, wavelength.Flex{Slices: 52, GuardGHz: 20}, "AB", "AB"), Channels: []int{52, 27},
		Loads: []float64{16}, Arrivals: 40_000, Traffic: Traffic{GHz: []float64{37.5}},
	}
	for _, r := range results(t, s) {
		want := lossFormula(8, r.Channels/5)
		near(t, "blocking", r.Blocking, want, 0.03)
		near(t, "bandwidth blocking", *r.BandwidthBlocking, r.Blocking, 1e-12)
		near(t, "link use", r.LinkUse[0], 8*(1-want)*5/float64(r.Channels), 0.01)
	}

	s.Loads, s.Channels, s.Arrivals = nil, nil, 5000
	near(t, "load at a target", must(LoadAt(t.Context(), &s, lossFormula(8, 10), Options{}))[0].Load, 16, 0.03)

	s.Arrivals, s.Bidirectional, s.Traffic.Incremental = 0, rwa.SameChannel, true
	same(t, "lit before a block", results(t, s)[0].FirstBlock.Mean, 10)
}

// A protected request takes one slot, here of the default four slices, on every link of a ring.
func TestProtectedSlotsFollowErlangB(t *testing.T) {
	r := results(t, Study{
		Topology: flexible(t, wavelength.Flex{Slices: 9}, "ABC", "AB BC CA"), Bidirectional: rwa.SameChannel, Protection: optimize.LinkDiverse,
		Loads: []float64{2}, Arrivals: 1000, Replications: 4, Warmup: new(int64(50)),
	})[0]
	near(t, "blocking", r.Blocking, lossFormula(2, 2), 0.08)
	near(t, "link use", r.LinkUse[0], 2*(1-lossFormula(2, 2))*4/9, 0.08)
	same(t, "bandwidth blocking", *r.BandwidthBlocking, r.Blocking)
}

func TestDeepRMSABaseline(t *testing.T) {
	for _, published := range []struct {
		network        string
		load, blocking float64
	}{{"nsfnet", 172, 0.0510}, {"cost239", 412, 0.0675}} {
		s := deepRMSA(published.network, published.load, named("first-fit")[0])
		s.Arrivals, s.Replications = 100_000, 2
		near(t, published.network, results(t, *s)[0].Blocking, published.blocking, 0.07)
	}
}

func TestSizesAreDrawnApartFromEverythingElse(t *testing.T) {
	s := Study{Topology: build(t, 4, "ABC", "AB BC"), Arrivals: 60_000}
	plain := slices.Collect(must(Record(&s, 5, 0)))
	s.Traffic.Gbps = []float64{100, 400, 100}
	counts := map[Arrival]float64{}
	for i, a := range slices.Collect(must(Record(&s, 5, 0))) {
		counts[Arrival{From: a.From, To: a.To, Gbps: a.Gbps}]++
		a.Gbps = 0
		if a != plain[i] {
			t.Fatalf("with sizes, arrival %d is %+v in place of %+v", i, a, plain[i])
		}
	}
	same(t, "pairs times sizes", len(counts), 12)
	for a, n := range counts {
		near(t, "share", n/float64(len(plain)), map[float64]float64{100: 2.0 / 18, 400: 1.0 / 18}[a.Gbps], 0.06)
	}
}

// The counts are those of rwad's first release, which published studies may quote.
func TestASeedKeepsItsResults(t *testing.T) {
	var blocked []int64
	for _, r := range results(t, Study{
		Topology: must(testbeds.Load("nsfnet")), Channels: []int{8}, Loads: []float64{90}, Seed: 7,
		Algorithms: named("first-fit", "random", "layered"), Arrivals: 5000, Replications: 2,
	}) {
		blocked = append(blocked, r.Blocked)
		if r.BandwidthBlocking != nil {
			t.Errorf("%s has a bandwidth blocking, but no sizes", r.Algorithm)
		}
	}
	same(t, "blocked", blocked, []int64{1197, 1232, 1108})
}

// The fourth request finds four slices free, but in two gaps. The last is wider than the band.
func TestReplayOfAFragmentedLink(t *testing.T) {
	s := Study{Topology: flexible(t, wavelength.Flex{Slices: 6}, "AB", "AB"), Traffic: Traffic{Trace: []Arrival{
		{Time: 1, Holding: 2, To: 1, GHz: 25}, {Time: 2, Holding: 9, To: 1, GHz: 25}, {Time: 2.5, Holding: 1, To: 1, GHz: 25},
		{Time: 4, Holding: 1, To: 1, GHz: 50}, {Time: 5, Holding: 1, To: 1, GHz: 25}, {Time: 6, Holding: 1, To: 1, GHz: 100},
	}}}
	report := must(Run(t.Context(), &s, Options{}))
	same(t, "causes", report.Results[0].Causes, Causes{NoRoute: 1, NoWavelength: 1})
	near(t, "bandwidth blocking", *report.Results[0].BandwidthBlocking, 150.0/250, 1e-12)
	same(t, "warning", report.Warnings[0], "100 GHz is wider than the band: it takes 8 slices, and there are 6; such requests are blocked with no_route")
}

func TestOutOfReachIsACause(t *testing.T) {
	spec := flexible(t, wavelength.Flex{}, "ABC", "AB BC").Spec()
	for i := range spec.Links {
		spec.Links[i].KM = new(400.0)
	}
	spec.Transceivers = []topology.Transceiver{{Name: "t", Modes: []topology.Mode{
		{Name: "short", Gbps: 400, GHz: 75, ReachKM: 500}, {Name: "long", Gbps: 100, GHz: 50},
	}}}
	s := Study{Topology: must(topology.New(spec)), Loads: []float64{1}, Arrivals: 300, Algorithms: named("first-fit", "layered"), TransceiverMode: "short"}
	for _, r := range results(t, s) {
		same(t, r.Algorithm, r.Causes, Causes{OutOfReach: r.ByHops[1].Arrivals})
	}
	s.TransceiverMode, s.Traffic.Gbps = "", []float64{100, 400}
	for _, r := range results(t, s) {
		if r.Blocked != 0 || !(r.BandwidthCI95[1] > r.CI95[1]) {
			t.Errorf("with every mode, %s blocks %d, with the bounds %v and %v", r.Algorithm, r.Blocked, r.CI95, r.BandwidthCI95)
		}
	}
}

func TestSizesSurviveShardsAndReplay(t *testing.T) {
	s := *deepRMSA("nsfnet", 250, named("first-fit")[0])
	s.Arrivals, s.Replications, s.Warmup, s.TransceiverMode = 1000, 3, new(int64(1000)), "QPSK"
	shard := func(s Study, index int) (decoded *Shard) {
		must(0, json.Unmarshal(must(json.Marshal(must(RunShard(t.Context(), &s, index, 2, Options{})))), &decoded))
		return decoded
	}
	first, second := shard(s, 1), shard(s, 2)
	same(t, "merged", must(Merge([]*Shard{second, first})).Results, results(t, s))
	for _, change := range []func(*Study){
		func(s *Study) { s.Traffic.Gbps = []float64{100} },
		func(s *Study) { s.TransceiverMode = "BPSK" },
		func(s *Study) {
			spec := s.Topology.Spec()
			spec.Grid = must(wavelength.NewFlexGrid(wavelength.Flex{Slices: 100})) // only the guard differs
			s.Topology = must(topology.New(spec))
		},
	} {
		other := s
		change(&other)
		_, err := Merge([]*Shard{first, shard(other, 2)})
		refused(t, err, "another study")
	}
	second.Outcomes[0].Bandwidth.Offered = 1
	_, err := Merge([]*Shard{first, second})
	refused(t, err, "damaged")

	s.Replications = 1
	live := results(t, s)[0]
	s.Traffic, s.Loads, s.Arrivals = Traffic{Trace: slices.Collect(must(Record(&s, 250, 0)))}, nil, 0
	replayed := results(t, s)[0]
	same(t, "replayed causes", replayed.Causes, live.Causes)
	same(t, "replayed bandwidth", replayed.BandwidthBlocking, live.BandwidthBlocking)
}

func TestBadSizes(t *testing.T) {
	for want, traffic := range map[string]Traffic{
		"size 0 GHz":                      {GHz: []float64{25, 0}},
		"size -1 Gb/s":                    {Gbps: []float64{-1}},
		"size NaN":                        {Gbps: []float64{math.NaN()}},
		"both gbps and ghz; choose":       {Gbps: []float64{1}, GHz: []float64{1}},
		"1300 GHz is wider than the band": {GHz: []float64{1300, 25}},
		"sizes of its own":                {GHz: []float64{25}, Trace: []Arrival{{To: 1, GHz: 25}}},
		"2 of the trace: all arrivals":    {Trace: []Arrival{{To: 1, GHz: 25}, {To: 1, Gbps: 25}}},
		"1 of the trace: it has a size":   {Trace: []Arrival{{To: 1, GHz: 25, Gbps: 25}}},
		"1 of the trace: size +Inf":       {Trace: []Arrival{{To: 1, GHz: math.Inf(1)}}},
	} {
		_, err := Run(t.Context(), &Study{Topology: must(testbeds.Load("deeprmsa-nsfnet")), Traffic: traffic}, Options{})
		refused(t, err, want)
	}
	s := deepRMSA("nsfnet", 1, rwa.Algorithms()[0])
	s.TransceiverMode = "QSPK"
	_, err := Record(s, 1, 0)
	refused(t, err, `did you mean "QPSK"`)
	s.Traffic = Traffic{GHz: []float64{25}}
	_, err = Record(s, 1, 0)
	refused(t, err, "cannot go with a transceiver")
}
