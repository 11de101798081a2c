package simulate

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// build makes a network of one-letter nodes from fibre pairs such as "AB BC".
func build(tb testing.TB, channels int, nodes, links string) *topology.Topology {
	tb.Helper()
	spec := topology.Spec{Grid: must(wavelength.NewGrid(50, 191.35, channels))}
	for _, name := range nodes {
		spec.Nodes = append(spec.Nodes, topology.NodeSpec{Name: string(name)})
	}
	for ends := range strings.FieldsSeq(links) {
		spec.Links = append(spec.Links, topology.LinkSpec{From: ends[:1], To: ends[1:]})
	}
	return must(topology.New(spec))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func named(names ...string) (algorithms []rwa.Algorithm) {
	for _, name := range names {
		algorithms = append(algorithms, must(rwa.ParseAlgorithm(name)))
	}
	return algorithms
}

func results(tb testing.TB, s Study) []Result {
	tb.Helper()
	report, err := Run(tb.Context(), &s, Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return report.Results
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*want) {
		t.Errorf("%s is %.5g, want %.5g within %v of it", what, got, want, share)
	}
}

func lossFormula(load float64, servers int) float64 {
	blocking := 1.0
	for n := 1; n <= servers; n++ {
		blocking = load * blocking / (float64(n) + load*blocking)
	}
	return blocking
}

// Erlang B holds for every distribution of holding times.
func TestOneLinkFollowsErlangB(t *testing.T) {
	want := lossFormula(8, 10)
	for _, holding := range []Holding{Exponential, Fixed, Lognormal, Pareto} {
		t.Run(string(holding), func(t *testing.T) {
			r := results(t, Study{Topology: build(t, 10, "AB", "AB"), Loads: []float64{16}, Traffic: Traffic{Holding: holding}, Arrivals: 40_000})[0]
			near(t, "blocking", r.Blocking, want, 0.03)
			near(t, "link use", r.LinkUse[1], 8*(1-want)/10, 0.01)
			if r.Arrivals != 400_000 || r.Causes != (Causes{NoWavelength: r.Blocked}) {
				t.Errorf("counts %+v, causes %+v", r.Count, r.Causes)
			}
		})
	}
}

// From an empty start, these would be far from their steady state for millions of arrivals.
func TestWarmupSettlesHeavyTails(t *testing.T) {
	for _, traffic := range []Traffic{{Holding: Pareto, Shape: 1.1}, {Holding: Lognormal, Shape: 3}} {
		r := results(t, Study{
			Topology: build(t, 20, "AB", "AB"), Bidirectional: rwa.SameChannel, Loads: []float64{20},
			Traffic: traffic, Arrivals: 200, Replications: 600,
		})[0]
		near(t, string(traffic.Holding), r.Blocking, lossFormula(20, 20), 0.15)
	}
}

// firstFitChain solves the line A-B-C with two channels exactly. A channel's state has
// a bit for a lightpath on AB and on BC, or is 4 for one across both.
func firstFitChain(load float64) (oneHop, twoHops float64) {
	const n = 25
	fits := func(channel, call int) bool { return channel == 0 || channel+call == 3 }
	balance := mat.NewDense(n, n, nil)
	move := func(from, to int, rate float64) {
		balance.Set(to, from, balance.At(to, from)+rate)
		balance.Set(from, from, balance.At(from, from)-rate)
	}
	blocked := map[int][]int{}
	for state := range n {
		low, high := state%5, state/5
		for _, call := range []int{1, 2, 4} {
			switch {
			case fits(low, call):
				move(state, state+call, load)
			case fits(high, call):
				move(state, state+5*call, load)
			default:
				blocked[call] = append(blocked[call], state)
			}
			if low&call != 0 {
				move(state, state-call, 1)
			}
			if high&call != 0 {
				move(state, state-5*call, 1)
			}
		}
	}
	sums := mat.NewVecDense(n, nil)
	sums.SetVec(0, 1)
	for state := range n {
		balance.Set(0, state, 1)
	}
	var chance mat.VecDense
	must(0, chance.SolveVec(balance, sums))
	for _, state := range blocked[1] {
		oneHop += chance.AtVec(state)
	}
	for _, state := range blocked[4] {
		twoHops += chance.AtVec(state)
	}
	return oneHop, twoHops
}

func share(c Count) float64 { return float64(c.Blocked) / float64(c.Arrivals) }

func TestLineFollowsItsMarkovChain(t *testing.T) {
	rs := results(t, Study{
		Topology: build(t, 2, "ABC", "AB BC"), Bidirectional: rwa.SameChannel, Loads: []float64{3},
		Algorithms: named("first-fit"), Conversions: []Conversion{NoConversion, FullConversion},
	})
	oneHop, twoHops := firstFitChain(1)
	near(t, "one hop", share(rs[0].ByHops[0]), oneHop, 0.007)
	near(t, "two hops", share(rs[0].ByHops[1]), twoHops, 0.007)

	// With converters the chain has product form: the states weigh 43/4 in all, those
	// with room on one link 7, and those with room on both 5.
	near(t, "one hop, converting", share(rs[1].ByHops[0]), 1-7/10.75, 0.007)
	near(t, "two hops, converting", share(rs[1].ByHops[1]), 1-5/10.75, 0.007)
	if gain := rs[1].ConverterGain; rs[0].ConverterGain != nil || math.Abs(gain.Mean-(rs[1].Blocking-rs[0].Blocking)) > 1e-12 {
		t.Errorf("converter gain %+v", gain)
	}
}

// A protected request takes one channel on every link of a ring.
func TestProtectedRingFollowsErlangB(t *testing.T) {
	s := Study{
		Topology: build(t, 2, "ABC", "AB BC CA"), Bidirectional: rwa.SameChannel, Protection: optimize.LinkDiverse,
		Loads: []float64{2}, Arrivals: 1000, Replications: 4, Warmup: new(int64(50)),
	}
	near(t, "blocking", results(t, s)[0].Blocking, lossFormula(2, 2), 0.08)
	s.Topology, s.Arrivals = build(t, 2, "ABC", "AB BC"), 10
	if r := results(t, s)[0]; r.Causes.NoRoute != 40 {
		t.Errorf("a line has no diverse pairs, but the causes are %+v", r.Causes)
	}
}

func TestIntervalsCoverErlangB(t *testing.T) {
	const studies = 100
	for _, load := range []float64{8, 2.5} { // many blocks; a few or none
		truth, covered := lossFormula(load, 10), 0
		for seed := range uint64(studies) {
			ci := results(t, Study{
				Topology: build(t, 10, "AB", "AB"), Bidirectional: rwa.SameChannel, Loads: []float64{load},
				Arrivals: 2000, Replications: 5, Warmup: new(int64(200)), Seed: seed,
			})[0].CI95
			if ci[0] <= truth && truth <= ci[1] {
				covered++
			}
		}
		if covered < 90 {
			t.Errorf("at %v Erlang, %d of %d intervals cover the truth", load, covered, studies)
		}
	}
}

func TestStudentInterval(t *testing.T) {
	var r ratio
	for _, blocked := range []int64{10, 20, 30} {
		r.add(blocked, 100)
	}
	mean, reach := r.estimate()
	near(t, "mean", mean, 0.2, 1e-12)
	near(t, "reach", reach, 4.302653*0.1/math.Sqrt(3), 1e-6)
}

func TestLoadAtInvertsErlangB(t *testing.T) {
	s := Study{Topology: build(t, 10, "AB", "AB"), Bidirectional: rwa.SameChannel, Channels: []int{5, 10}, Arrivals: 10_000}
	found := must(LoadAt(t.Context(), &s, 0.05, Options{}))
	for i, want := range []float64{2.2185, 6.2157} {
		c := found[i]
		near(t, "load", c.Load, want, 0.02)
		if c.CI95[0] > want || c.CI95[1] < want || c.CI95[1] > 1.1*c.CI95[0] {
			t.Errorf("%+v, want a narrow interval around %v", c, want)
		}
	}
}

func TestPairsFollowTheirWeights(t *testing.T) {
	for name, c := range map[string]struct {
		traffic Traffic
		want    [3][3]float64
	}{
		"uniform":  {Traffic{}, [3][3]float64{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}}},
		"matrix":   {Traffic{Matrix: []Demand{{0, 1, 1}, {1, 2, 0}, {2, 0, 3}, {0, 1, 1}}}, [3][3]float64{{0, 2, 0}, {}, {3, 0, 0}}},
		"gravity":  {Traffic{Gravity: []float64{1, 3, 2}}, [3][3]float64{{0, 3, 2}, {3, 0, 6}, {2, 6, 0}}},
		"lopsided": {Traffic{Gravity: []float64{1, 1e300, 0}}, [3][3]float64{{0, 1, 0}, {1, 0, 0}, {}}},
	} {
		s := Study{Topology: build(t, 1, "ABC", "AB BC"), Traffic: c.traffic, Warmup: new(int64(0))}
		var got [3][3]float64
		total := 0.0
		for a := range must(Record(&s, 1, 0)) {
			got[a.From][a.To]++
		}
		for i := range 9 {
			total += c.want[i/3][i%3]
		}
		for i := range 9 {
			near(t, fmt.Sprint(name, i/3, i%3), got[i/3][i%3]/DefaultArrivals, c.want[i/3][i%3]/total, 0.04)
		}
	}
}
