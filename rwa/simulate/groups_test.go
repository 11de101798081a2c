package simulate

import (
	"errors"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// hub offers traffic from H, which has one add/drop group, to three neighbours that form a line.
func hub(t *testing.T, channels int, change func(*topology.Spec)) Study {
	spec := build(t, channels, "HABC", "HA HB HC AB BC").Spec()
	spec.Nodes[0].AddDrop = []topology.GroupSpec{{Name: "g"}}
	for i := range spec.Links {
		spec.Links[i].KM = new(10.0)
	}
	change(&spec)
	matrix := []Demand{{To: 1, Weight: 1}, {To: 2, Weight: 1}, {To: 3, Weight: 1}}
	return Study{Topology: must(topology.New(spec)), Traffic: Traffic{Matrix: matrix}, Loads: []float64{4}, Arrivals: 10_000, Replications: 4}
}

func TestOneAddDropGroupFollowsErlangB(t *testing.T) {
	s := hub(t, 6, func(spec *topology.Spec) { spec.Nodes[0].AddDrop[0].Occupied = wavelength.Of(0, 5) })
	s.Algorithms, s.Channels, s.Metric = named("layered", "first-fit"), []int{4, 6}, rwa.MetricLatency
	for _, r := range results(t, s) {
		near(t, r.Algorithm, r.Blocking, lossFormula(4, map[int]int{4: 3, 6: 4}[r.Channels]), 0.04)
	}
	if _, err := FixedPoint(t.Context(), &s, Point{Channels: 6, Conversion: AsBuilt, Load: 4}); !errors.Is(err, ErrNoModel) {
		t.Errorf("the estimate: %v", err)
	}

	s = hub(t, 4, func(*topology.Spec) {})
	s.Protection, s.Arrivals, s.Warmup = optimize.LinkDiverse, 500, new(int64(50))
	near(t, "pairs, which take two channels each", results(t, s)[0].Blocking, lossFormula(4, 2), 0.08)
}

func TestWhatIsDownStaysDown(t *testing.T) {
	s := hub(t, 40, func(spec *topology.Spec) { spec.Links[0].Down, spec.Nodes[3].Down = true, true })
	s.Algorithms, s.Arrivals = named("layered", "first-fit"), 2000
	for _, r := range results(t, s) {
		near(t, "blocking", r.Blocking, 1.0/3, 0.08)
		if r.Causes != (Causes{NoRoute: r.Blocked}) || r.LinkUse[0] != 0 {
			t.Errorf("causes %+v, and a use of %v on the link that is down", r.Causes, r.LinkUse[0])
		}
	}
}

func TestDigestCoversGroupsOutagesAndLatency(t *testing.T) {
	seen := map[string]string{}
	for name, change := range map[string]func(*topology.Spec){
		"nothing":        func(*topology.Spec) {},
		"no group":       func(s *topology.Spec) { s.Nodes[0].AddDrop = nil },
		"contentionless": func(s *topology.Spec) { s.Nodes[0].AddDrop[0].Contentionless = true },
		"occupied":       func(s *topology.Spec) { s.Nodes[0].AddDrop[0].Occupied = wavelength.Of(1) },
		"a node down":    func(s *topology.Spec) { s.Nodes[1].Down = true },
		"a link down":    func(s *topology.Spec) { s.Links[1].Down = true },
		"a latency":      func(s *topology.Spec) { s.Links[1].LatencyUS = new(7.0) },
	} {
		s := hub(t, 4, change)
		s.Metric = rwa.MetricLatency
		digest := must(newPlan(&s)).digest()
		if other, ok := seen[digest]; ok {
			t.Errorf("%s and %s have one digest", name, other)
		}
		seen[digest] = name
	}
}
