package simulate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

var bothModels = []Conversion{NoConversion, FullConversion}

func fixedPoint(tb testing.TB, s Study, channels int, c Conversion, load float64) float64 {
	tb.Helper()
	blocking, err := FixedPoint(tb.Context(), &s, Point{Channels: channels, Conversion: c, Load: load})
	if err != nil {
		tb.Fatalf("%d channels, conversion %s, load %v: %v", channels, c, load, err)
	}
	return blocking
}

func TestFixedPointOfOneLinkIsErlangB(t *testing.T) {
	// C is out of reach, so a third of the load counts, and a sixth goes each way.
	net := build(t, 1, "ABC", "AB")
	for _, c := range bothModels {
		for _, channels := range []int{1, 10, 400} {
			for _, each := range []float64{0.7 * float64(channels), 5000} {
				near(t, "one way", fixedPoint(t, Study{Topology: net}, channels, c, 6*each), lossFormula(each, channels), 1e-8)
				near(t, "both ways", fixedPoint(t, Study{Topology: net, Bidirectional: rwa.SameChannel}, channels, c, 3*each), lossFormula(each, channels), 1e-8)
			}
		}
	}
	near(t, "matrix", fixedPoint(t, Study{Topology: net, Traffic: Traffic{Matrix: []Demand{{0, 1, 1.5e308}, {1, 0, 0.5e308}}}}, 4, NoConversion, 4),
		0.75*lossFormula(3, 4)+0.25*lossFormula(1, 4), 1e-8)
	near(t, "gravity", fixedPoint(t, Study{Topology: net, Traffic: Traffic{Gravity: []float64{1e300, 3e300, 0}}}, 4, NoConversion, 4), lossFormula(2, 4), 1e-8)
}

// With one channel on two links and a load of 1 on each route, both models solve b = (2-b)/(3-b).
func TestFixedPointInClosedForm(t *testing.T) {
	b := 2 - math.Sqrt2
	for _, c := range bothModels {
		near(t, string(c), fixedPoint(t, Study{Topology: build(t, 1, "ABC", "AB BC")}, 1, c, 6), (2*b+1-(1-b)*(1-b))/3, 1e-8)
	}
}

// lineProductForm is the exact blocking on two links with conversion, and the same load on each of the three routes.
func lineProductForm(channels int, load float64) float64 {
	weight := func(n int) float64 { return math.Pow(load, float64(n)) / math.Gamma(float64(n+1)) }
	var all, blocked float64
	for long := 0; long <= channels; long++ {
		for left := 0; left+long <= channels; left++ {
			for right := 0; right+long <= channels; right++ {
				w := weight(long) * weight(left) * weight(right)
				all += 3 * w
				for _, used := range []int{left, right, max(left, right)} {
					if used+long == channels {
						blocked += w
					}
				}
			}
		}
	}
	return blocked / all
}

func TestFixedPointIsNearTheProductForm(t *testing.T) {
	for channels, load := range map[int]float64{4: 1.5, 16: 6, 40: 18} {
		got, exact := fixedPoint(t, Study{Topology: build(t, 1, "ABC", "AB BC")}, channels, FullConversion, 6*load), lineProductForm(channels, load)
		if got < exact || got > 1.1*exact {
			t.Errorf("%d channels: %v, want up to a tenth above %v", channels, got, exact)
		}
	}
}

// lostBySubsets solves Birman's model by listing the sets of free channels of all links.
func lostBySubsets(n *lossNetwork) (lost float64) {
	w, links := n.channels[0], len(n.channels)
	all, subsets := uint(1)<<w-1, make([]float64, w+1)
	for set := range all + 1 {
		subsets[bits.OnesCount(set)]++
	}
	free := make([][]float64, links)
	for link := range free {
		for range w + 1 {
			free[link] = append(free[link], 1/float64(w+1))
		}
	}
	for sweep := range 60 * links {
		link, rate := sweep%links, make([]float64, w+1)
		lost = 0
		for sets := range uint(1) << (w * links) {
			on := func(link int) uint { return sets >> (w * link) & all }
			chance := 1.0
			for l := range links {
				chance *= free[l][bits.OnesCount(on(l))] / subsets[bits.OnesCount(on(l))]
			}
			for _, route := range n.routes {
				common, crosses := all, false
				for _, l := range route.links {
					common, crosses = common&on(l), crosses || l == link
				}
				if m := bits.OnesCount(on(link)); common == 0 {
					lost += route.load * chance
				} else if crosses {
					rate[m] += route.load * chance / free[link][m]
				}
			}
		}
		free[link][w] = 1
		total := 1.0
		for m := w; m > 0; m-- {
			free[link][m-1] = free[link][m] * rate[m] / float64(w-m+1)
			total += free[link][m-1]
		}
		for m := range free[link] {
			free[link][m] /= total
		}
	}
	return lost
}

func TestContinuityAgainstAllSubsets(t *testing.T) {
	n := &lossNetwork{[]int{4, 4, 4}, []lossRoute{{[]int{0}, 0.4}, {[]int{0, 1}, 1.1}, {[]int{2, 1, 0}, 0.7}, {[]int{1, 2}, 0.2}, {[]int{2}, 2}}}
	near(t, "lost load", must(n.lostWithContinuity(t.Context())), lostBySubsets(n), 1e-7)
}

func TestFixedPointIsNearTheSimulator(t *testing.T) {
	s := Study{
		Topology: must(testbeds.Load("nsfnet")), Channels: []int{16}, Conversions: bothModels, Loads: []float64{200, 260},
		Algorithms: named("random"), K: []int{1}, Arrivals: 6000,
	}
	for _, r := range results(t, s) {
		got := must(FixedPoint(t.Context(), &s, r.Point))
		t.Logf("%s at %v: estimated %.4f, simulated %.4f", r.Conversion, r.Load, got, r.Blocking)
		near(t, fmt.Sprint(r.Point), got, r.Blocking, 0.15)
	}
}

func TestFixedPointSettlesAtAnyLoad(t *testing.T) {
	for _, net := range []*topology.Topology{must(testbeds.Load("nsfnet")), build(t, 1, "ABCDEFGHIJKLMN", "AB BC CD DE EF FG GH HI IJ JK KL LM MN")} {
		for _, channels := range []int{1, 24} {
			last := 0.0
			for _, load := range []float64{MinLoad, 1, 30, 300, 3000, MaxLoad} {
				with, without := fixedPoint(t, Study{Topology: net}, channels, FullConversion, load), fixedPoint(t, Study{Topology: net}, channels, NoConversion, load)
				if !(without >= last && without < 1) || (with < 0.1 && with > without*1.000001+1e-90) {
					t.Errorf("%d channels at %v: %v with converters and %v without, after %v", channels, load, with, without, last)
				}
				last = without
			}
		}
	}
}

func TestFixedPointRefuses(t *testing.T) {
	line := build(t, 4, "ABC", "AB BC")
	changed := func(change func(*topology.Spec)) Study {
		spec := line.Spec()
		change(&spec)
		return Study{Topology: must(topology.New(spec))}
	}
	point := Point{Channels: 4, Conversion: AsBuilt, Load: 1}
	for want, s := range map[string]Study{
		"Poisson":            {Topology: line, Traffic: Traffic{Incremental: true}},
		"flexible grid":      {Topology: flexible(t, wavelength.Flex{Slices: 4}, "AB", "AB")},
		"sizes":              {Topology: line, Traffic: Traffic{GHz: []float64{50}}},
		"protected":          {Topology: line, Protection: optimize.LinkDiverse},
		"bidirectional":      {Topology: line, Bidirectional: rwa.AnyChannels},
		"parallel":           {Topology: build(t, 4, "AB", "AB AB")},
		"full conversion":    changed(func(s *topology.Spec) { s.Nodes[1].Converters = &topology.Converters{Count: new(2)} }),
		"transceivers":       changed(func(s *topology.Spec) { s.Nodes[1].Tuning = new(wavelength.Of(1)) }),
		"different channels": changed(func(s *topology.Spec) { s.Links[1].Barred = wavelength.Of(1) }),
	} {
		_, err := FixedPoint(t.Context(), &s, point)
		if refused(t, err, want); !errors.Is(err, ErrNoModel) {
			t.Errorf("%v is not ErrNoModel", err)
		}
	}
	_, err := FixedPoint(t.Context(), &Study{Topology: line}, Point{Channels: 4, Conversion: AsBuilt, Load: math.NaN()})
	refused(t, err, "load NaN")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := FixedPoint(ctx, &Study{Topology: line}, point); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func BenchmarkFixedPoint(b *testing.B) {
	s := Study{Topology: must(testbeds.Load("nsfnet"))}
	for _, c := range bothModels {
		b.Run(string(c), func(b *testing.B) {
			for b.Loop() {
				fixedPoint(b, s, 80, c, 900)
			}
		})
	}
}
