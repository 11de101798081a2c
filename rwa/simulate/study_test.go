package simulate

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func sweep() Study {
	return Study{
		Topology: must(testbeds.Load("nsfnet")), Channels: []int{8}, Loads: []float64{80, 100}, K: []int{1, 3},
		Algorithms: named("random", "layered", "capacity-loss"), Arrivals: 1000, Replications: 3, ByPair: true,
	}
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func TestSeedAloneDecides(t *testing.T) {
	s := sweep()
	one := must(Run(t.Context(), &s, Options{Workers: 1}))
	same(t, "points", len(one.Results), 10)
	same(t, "three workers", must(Run(t.Context(), &s, Options{Workers: 3})), one)

	s.Loads, s.K, s.Algorithms = []float64{100}, []int{3}, named("capacity-loss")
	same(t, "a point by itself", results(t, s)[0].Pairs, one.Results[9].Pairs)
	if s.Seed++; cmp.Equal(results(t, s)[0].Pairs, one.Results[9].Pairs) {
		t.Error("the seed changes nothing")
	}
}

func TestAlgorithmsMeetTheSameArrivals(t *testing.T) {
	rs := results(t, sweep())
	for i, pair := range rs[0].Pairs {
		same(t, "arrivals of a pair", rs[4].Pairs[i].Arrivals, pair.Arrivals)
	}
	if d := rs[4].Difference; d.Baseline != 0 || d.CI95[1] >= 0 {
		t.Errorf("layered should beat a random channel on one route: %+v", d)
	}
}

func TestShards(t *testing.T) {
	s := sweep()
	shard := func(s Study, index, of int) *Shard {
		decoded := new(Shard)
		must(0, json.Unmarshal(must(json.Marshal(must(RunShard(t.Context(), &s, index, of, Options{})))), decoded))
		return decoded
	}
	a, b, c := shard(s, 1, 3), shard(s, 2, 3), shard(s, 3, 3)
	same(t, "merged", must(Merge([]*Shard{c, a, b})), must(Run(t.Context(), &s, Options{})))

	other, short, damaged := s, *c, *c
	other.Seed++
	short.Outcomes = c.Outcomes[1:]
	damaged.Outcomes = slices.Clone(c.Outcomes)
	damaged.Outcomes[1].Blocked++
	for want, shards := range map[string][]*Shard{
		"no shards":                  nil,
		"2/3 is missing":             {a, c},
		"2/3 is given twice":         {a, b, b, c},
		"3/3 is of another study":    {a, b, shard(other, 3, 3)},
		"40/40 is of another split":  {a, b, shard(s, 40, 40)},
		"9 of its 10":                {a, b, &short},
		"2 of shard 3/3 is damaged":  {a, b, &damaged},
		"0/0 describes no valid stu": {{}},
	} {
		_, err := Merge(shards)
		refused(t, err, want)
	}
	_, err := RunShard(t.Context(), &s, 0, 3, Options{})
	refused(t, err, "no shard 0/3")
}

func TestReplayEqualsTheRecordedRun(t *testing.T) {
	s := sweep()
	s.Loads, s.Replications, s.Traffic.Holding = []float64{90}, 1, Pareto
	live := results(t, s)
	s.Traffic = Traffic{Trace: slices.Collect(must(Record(&s, 90, 0)))}
	s.Loads, s.Arrivals, s.Warmup = nil, 0, &live[0].Warmup
	for i, r := range results(t, s) {
		same(t, r.Algorithm, r.Pairs, live[i].Pairs)
		same(t, "interval", r.CI95, [2]float64{0, 1})
		near(t, "load", r.Load, 90, 0.2)
	}
}

// The oracle keeps a plain list of departures. The traces have ties, bursts and long gaps.
func TestTracesAgainstAList(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		span := func() float64 { return float64(random.IntN(4)) * math.Pow(100, float64(random.IntN(3+int(seed%4)))) }
		var trace []Arrival
		var lit []float64
		var blocked int64
		for now := span(); len(trace) < 300; now += span() * float64(random.IntN(2)) {
			a := Arrival{Time: now, Holding: span() * 10, To: 1}
			trace, lit = append(trace, a), slices.DeleteFunc(lit, func(leaves float64) bool { return leaves <= now })
			if len(lit) == 3 {
				blocked++
			} else {
				lit = append(lit, now+a.Holding)
			}
		}
		same(t, "counts", results(t, Study{Topology: build(t, 3, "AB", "AB"), Traffic: Traffic{Trace: trace}})[0].Count, Count{300, blocked})
	}
}

func TestIncrementalLoading(t *testing.T) {
	r := results(t, Study{Topology: build(t, 7, "AB", "AB"), Bidirectional: rwa.SameChannel, Traffic: Traffic{Incremental: true}})[0]
	same(t, "first block", r.FirstBlock, &Estimate{7, [2]float64{7, 7}})
	near(t, "link use", r.LinkUse[0], 1, 1e-9)
}

func TestNoBlocksGiveAnUpperBound(t *testing.T) {
	r := results(t, Study{Topology: build(t, 64, "AB", "AB"), Loads: []float64{1}, Arrivals: 1000})[0]
	same(t, "interval", r.CI95, [2]float64{0, 0.0048})
}

func TestPrecision(t *testing.T) {
	s := Study{Topology: build(t, 10, "AB", "AB"), Loads: []float64{16, 0.1}, Arrivals: 1000, Precision: 0.04, MaxReplications: 200}
	report := must(Run(t.Context(), &s, Options{Workers: 3}))
	same(t, "one worker", must(Run(t.Context(), &s, Options{Workers: 1})), report)
	if r := report.Results[0]; r.precision() > 0.04 || r.Replications <= 10 || r.Replications == 200 {
		t.Errorf("precision %v after %d replications", r.precision(), r.Replications)
	}
	same(t, "warnings", report.Warnings, []string{"layered at 0.1 Erlang on 10 channels did not reach precision 0.04 in 200 replications"})
}

func TestUnreachablePairsAreCountedApart(t *testing.T) {
	report := must(Run(t.Context(), &Study{Topology: build(t, 20, "ABC", "AB"), Loads: []float64{1}, Arrivals: 3000}, Options{}))
	r := report.Results[0]
	near(t, "unreachable", float64(r.Unreachable), 20_000, 0.02)
	same(t, "counts", r.Count, Count{30_000 - r.Unreachable, 0})
	refused(t, errors.New(report.Warnings[0]), `no way from "A" to "C"`)

	none := results(t, Study{Topology: build(t, 1, "AB", ""), Loads: []float64{1}, Arrivals: 10})
	same(t, "interval without links", none[0].CI95, [2]float64{0, 1})
}

func TestFewerChannelsKeepTheOccupiedOnes(t *testing.T) {
	spec := build(t, 8, "AB", "AB").Spec()
	spec.Links[0].Occupied = wavelength.Of(1, 6)
	r := results(t, Study{
		Topology: must(topology.New(spec)), Channels: []int{4}, Bidirectional: rwa.SameChannel, Traffic: Traffic{Incremental: true},
	})[0]
	same(t, "lit before the first block", r.FirstBlock.Mean, 3)
}

type policyFunc func(*rwa.Choice) int

func (f policyFunc) Choose(c *rwa.Choice) int { return f(c) }

func TestCancelKeepsWhatIsFinished(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stopper := rwa.Algorithm{Name: "stopper", Policy: policyFunc(func(c *rwa.Choice) int {
		cancel()
		return c.Candidates.Min()
	})}
	s := Study{Topology: build(t, 4, "AB", "AB"), Loads: []float64{4}, Arrivals: 500, Algorithms: append(named("layered"), stopper)}
	var last Progress
	report := must(Run(ctx, &s, Options{Workers: 1, Progress: func(p Progress) { last = p }}))
	if !report.Partial || len(report.Results) != 1 || report.Results[0].Arrivals != 5000 {
		t.Errorf("got %+v", report)
	}
	same(t, "progress", last, Progress{15_000, 30_000})
}

func TestBadStudies(t *testing.T) {
	trace := func(arrivals ...Arrival) func(*Study) {
		return func(s *Study) { s.Loads, s.Traffic.Trace = nil, arrivals }
	}
	for want, change := range map[string]func(*Study){
		"no topology":               func(s *Study) { s.Topology = nil },
		"no load":                   func(s *Study) { s.Loads = nil },
		"load 0 is outside":         func(s *Study) { s.Loads = []float64{0} },
		"load NaN":                  func(s *Study) { s.Loads = []float64{math.NaN()} },
		"load 1e+18":                func(s *Study) { s.Loads = []float64{1e18} },
		"load 2 is listed twice":    func(s *Study) { s.Loads = []float64{2, 2} },
		"k -1":                      func(s *Study) { s.K = []int{-1} },
		"with 99999999 channels":    func(s *Study) { s.Channels = []int{99999999} },
		"arrivals -5":               func(s *Study) { s.Arrivals = -5 },
		"warm-up -1":                func(s *Study) { s.Warmup = new(int64(-1)) },
		"limit is 1000000":          func(s *Study) { s.Loads, s.Replications = []float64{1, 2}, MaxRuns },
		`did you mean "pareto"`:     func(s *Study) { s.Traffic.Holding = "paretto" },
		"pareto shape 1 ":           func(s *Study) { s.Traffic = Traffic{Holding: Pareto, Shape: 1} },
		"shape 2 needs":             func(s *Study) { s.Traffic.Shape = 2 },
		"2 of the matrix: node 9":   func(s *Study) { s.Traffic.Matrix = []Demand{{0, 1, 1}, {0, 9, 1}} },
		"no weight above 0":         func(s *Study) { s.Traffic.Matrix = []Demand{} },
		`weight -1 of "B"`:          func(s *Study) { s.Traffic.Gravity = []float64{1, -1} },
		"loading takes no load":     func(s *Study) { s.Traffic.Incremental = true },
		`"first-fit" tries only k`:  func(s *Study) { s.Protection, s.Algorithms = optimize.LinkDiverse, named("first-fit") },
		"metric":                    func(s *Study) { s.Metric = rwa.MetricKM },
		"time 1 is out of order":    trace(Arrival{Time: 2, To: 1}, Arrival{Time: 1, To: 1}),
		`both ends are "A"`:         trace(Arrival{}),
		"1 of the trace: holding t": trace(Arrival{Holding: -1, To: 1}),
	} {
		s := Study{Topology: build(t, 4, "AB", "AB"), Loads: []float64{1}}
		change(&s)
		_, err := Run(t.Context(), &s, Options{})
		refused(t, err, want)
	}
}

func busyStudy(algorithm rwa.Algorithm) *Study {
	return &Study{
		Topology: must(testbeds.Load("nsfnet")), Channels: []int{80}, Loads: []float64{400},
		Algorithms: []rwa.Algorithm{algorithm}, Metric: rwa.MetricKM, Bidirectional: rwa.SameChannel,
	}
}

func warmWorker(ctx context.Context, s *Study) *worker {
	w := &worker{plan: must(newPlan(s)), done: new(atomic.Int64)}
	// Routes are found when first needed, and an overload needs them all.
	w.start(new(w.plan.at(w.plan.curves[0], 4000)), 0)
	must(0, w.offer(ctx, 8000))
	w.start(&w.plan.points[0], 0)
	must(0, w.offer(ctx, 8000))
	if s.Algorithms[0].Search == rwa.Layered { // so is a pair's ideal, for each order of the modes
		must(0, w.offer(ctx, 80_000))
	}
	return w
}

func TestArrivalsDoNotAllocate(t *testing.T) {
	for _, algorithm := range rwa.Algorithms() {
		for _, s := range []*Study{busyStudy(algorithm), deepRMSA("nsfnet", 172, algorithm)} {
			w := warmWorker(t.Context(), s)
			if n := testing.AllocsPerRun(50, func() { must(0, w.offer(t.Context(), 100)) }); n != 0 {
				t.Errorf("%s on %s allocates %v times in 100 arrivals", algorithm.Name, s.Topology.Name(), n)
			}
		}
	}
}
