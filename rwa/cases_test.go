package rwa_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
	"github.com/rwad/rwad/wavelength"
)

// Nodes A to E have the ids 0 to 4.
const (
	a topology.NodeID = iota
	b
	c
	d
	e
)

// network has eight channels and nodes A to E. Each link takes two ids, in order.
func network(t testing.TB, nodeB string, links ...string) *rwa.State {
	t.Helper()
	text := fmt.Sprintf("grid: {channels: 8, rate_gbps: 100}\nnodes: [{name: A}, {name: B, %s}, {name: C}, {name: D}, {name: E}]\nlinks: [{%s}]",
		nodeB, strings.Join(links, "}, {"))
	file, err := topofile.Read("test.yaml", []byte(text), topofile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return rwa.NewState(file.Topology)
}

func TestBlockedRequestsNameTheirCause(t *testing.T) {
	line := []string{"from: A, to: B, occupied: [0, 2-7], srlgs: [9]", "from: B, to: D", "from: D, to: C, occupied: [0-1, 3-7], one_way: true"}
	for name, test := range map[string]struct {
		req        rwa.Request
		down       bool
		reason     rwa.Reason
		has, lacks string
	}{
		"continuity": {rwa.Request{To: c}, false, rwa.NoWavelength, `"A-B" (A to B) has only channel 1 free and link "D-C" (D to C) has only channel 2 free`, "B-D"},
		"rule": {
			rwa.Request{To: d, Channels: []rwa.ChannelRule{{Allowed: wavelength.Of(5)}}}, false,
			rwa.NoWavelength, `"A-B" (A to B) has no channel free (counting only`, "B-D",
		},
		"cut off":   {rwa.Request{To: e, Exclude: []rwa.Exclusion{{Resource: rwa.Node(b)}}}, false, rwa.NoRoute, "no chain of links", "without"},
		"exclusion": {rwa.Request{To: d, Exclude: []rwa.Exclusion{{Resource: rwa.SRLG(9)}, {Resource: rwa.Node(e)}}}, false, rwa.NoRoute, "without SRLG 9", `"E"`},
		"bound":     {rwa.Request{To: d, Bounds: []rwa.Bound{{Metric: rwa.MetricHops, Max: 1}, {Max: 50}}}, false, rwa.NoRoute, "bound of 1 on hops", "50"},
		"waypoint":  {rwa.Request{To: b, Include: []rwa.Waypoint{{Resource: rwa.Node(d), Loose: true}}}, false, rwa.NoRoute, `through node "D"`, "down"},
		"groups":    {rwa.Request{To: b, AdminGroups: rwa.AdminGroups{IncludeAll: 4}}, false, rwa.NoRoute, "include all 0x4", "down"},
		"one way":   {rwa.Request{To: c, Bidirectional: rwa.AnyChannels}, false, rwa.NoRoute, `"D-C" (D to C) has no way back`, "down"},
		"down":      {rwa.Request{To: d}, true, rwa.NoRoute, `"B-D" (B to D) is down`, "A-B"},
		"rate":      {rwa.Request{To: b, Gbps: 400}, false, rwa.NoRoute, "400 Gb/s", "down"},
		"budget":    {rwa.Request{To: c, MaxSteps: 1}, false, rwa.SearchLimit, "limit of 1 steps", "free"},
	} {
		t.Run(name, func(t *testing.T) {
			state := network(t, "", line...)
			state.SetLinkUp(2, !test.down)
			detail, err := new(rwa.Searcher).Explain(t.Context(), state, &test.req)
			if reason := compute(t, state, test.req).Reason; err != nil || reason != test.reason || !strings.Contains(detail, test.has) || strings.Contains(detail, test.lacks) {
				t.Errorf("%q: %s (%v); want %q with %q and without %q", reason, detail, err, test.reason, test.has, test.lacks)
			}
		})
	}
}

func TestParallelFibresStayDistinct(t *testing.T) {
	state := network(t, "", "from: A, to: B, barred: [1-7]", "from: A, to: B, barred: [1-7]")
	for _, want := range []topology.LinkID{0, 2} {
		result := compute(t, state, rwa.Request{To: b, Bidirectional: rwa.SameChannel})
		if !slices.Equal(result.Path.Usage(state.Topology()).Slots, []rwa.Slot{{Link: want}, {Link: want + 1}}) {
			t.Fatalf("got %+v, want both fibres of link %d", result, want)
		}
		if err := state.Occupy(result.Path); err != nil {
			t.Fatal(err)
		}
	}
	if result := compute(t, state, rwa.Request{To: b}); result.Reason != rwa.NoWavelength {
		t.Errorf("a third lightpath: %+v", result)
	}
}

func TestLayeredFindsARouteBeyondTheKShortest(t *testing.T) {
	state := network(t, "", "from: A, to: B, occupied: [0-7]", "from: A, to: C, occupied: [0-7]", "from: C, to: B",
		"from: A, to: D, occupied: [0-6], te_metric: 15", "from: D, to: B")
	if result := compute(t, state, rwa.Request{To: b}); result.Cost != 16 || result.Path[0].Channel != 7 {
		t.Errorf("layered: %+v", result)
	}
	if result := compute(t, state, rwa.Request{To: b, Search: rwa.KShortest, K: 2}); result.Reason != rwa.NoWavelength {
		t.Errorf("k = 2: %+v", result)
	}
}

// There are 20^4 combinations of fibres, and the dearest is the only one that can be lit.
func TestParallelFibresDoNotUseUpK(t *testing.T) {
	var links []string
	for _, ends := range []string{"from: A, to: B", "from: B, to: C", "from: C, to: D", "from: D, to: E"} {
		for i := 1; i <= 20; i++ {
			links = append(links, fmt.Sprintf("%s, te_metric: %d, occupied: [0-%d]", ends, i, 7-i/20))
		}
	}
	state := network(t, "", links...)
	for _, algorithm := range rwa.Algorithms() {
		result := compute(t, state, rwa.Request{To: e, Search: algorithm.Search, Policy: algorithm.Policy, K: 1, MaxSteps: 5000})
		if result.Cost != 80 {
			t.Errorf("%s: %+v", algorithm.Name, result)
		}
	}
}

func TestALaterSequenceBeatsADearerFibreOfAnEarlierOne(t *testing.T) {
	state := network(t, "", "from: A, to: B, occupied: [0-7]", "from: A, to: B, te_metric: 9", "from: A, to: C", "from: C, to: B")
	for k, want := range map[int]float64{1: 9, 2: 2} {
		for range 2 { // the second time from the stored routes
			if result := compute(t, state, rwa.Request{To: b, Search: rwa.KShortest, K: k}); result.Cost != want {
				t.Errorf("k = %d: %+v, want the cost %v", k, result, want)
			}
		}
	}
}

// The cheaper way to C takes a hop more, which the full link from C to E makes one too many.
func TestACheaperWalkDoesNotHideOneThatKeepsABound(t *testing.T) {
	state := network(t, "", "from: A, to: B", "from: B, to: C", "from: A, to: C, te_metric: 5",
		"from: C, to: E, occupied: [0-7]", "from: C, to: D", "from: D, to: E")
	result := compute(t, state, rwa.Request{To: e, Bounds: []rwa.Bound{{Metric: rwa.MetricHops, Max: 3}}})
	if result.Cost != 7 {
		t.Errorf("got %+v, want A-C-D-E", result)
	}
}

func TestCheckHoldsAConverterToItsRange(t *testing.T) {
	state := network(t, "converters: {range: 2}", "from: A, to: B", "from: B, to: C")
	req := rwa.Request{To: c, Bidirectional: rwa.AnyChannels}
	for move := -3; move <= 3; move++ {
		for _, second := range []rwa.Hop{{Link: 2, Channel: 4 + move, ReverseChannel: 4}, {Link: 2, Channel: 4, ReverseChannel: 4 + move}} {
			path := rwa.Path{{Link: 0, Channel: 4, ReverseChannel: 4}, second}
			err := rwa.Check(state, &req, &rwa.Result{Found: true, Path: path, Cost: 2})
			if inRange := move >= -2 && move <= 2; (err == nil) != inRange {
				t.Errorf("%+v: got %v", path, err)
			}
		}
	}
}

func TestStrictAndLooseHops(t *testing.T) {
	state := network(t, "", "from: A, to: E", "from: A, to: B", "from: B, to: C", "from: C, to: D", "from: D, to: E")
	for loose, want := range map[bool]int{true: 4, false: 0} {
		result := compute(t, state, rwa.Request{To: e, Include: []rwa.Waypoint{{Resource: rwa.Node(b)}, {Resource: rwa.Node(d), Loose: loose}}})
		if len(result.Path) != want {
			t.Errorf("loose %v: %+v", loose, result)
		}
	}
}

func TestFirstFitSkipsBarredChannels(t *testing.T) {
	state := network(t, "", "from: A, to: B", "from: B, to: C, barred: [0-3]", "from: C, to: D")
	if result := compute(t, state, rwa.Request{To: d, Search: rwa.KShortest}); result.Path[0].Channel != 4 {
		t.Errorf("%+v", result)
	}
}

func TestManyRoutesOnALargeNetworkFitASmallBudget(t *testing.T) {
	topo, err := testbeds.Load("grid:10x10")
	if err != nil {
		t.Fatal(err)
	}
	if result := compute(t, rwa.NewState(topo), rwa.Request{To: 99, Search: rwa.KShortest, K: 70, MaxSteps: 2000}); len(result.Path) != 18 {
		t.Errorf("%+v", result)
	}
}

func TestLeastLoadedCountsParallelFibres(t *testing.T) {
	state := network(t, "", "from: A, to: B", "from: A, to: B, occupied: [0-2]", "from: A, to: B, occupied: [0-4]")
	if result := compute(t, state, rwa.Request{To: b, Policy: rwa.LeastLoaded}); result.Path[0].Channel != 5 {
		t.Errorf("%+v", result)
	}
}

func TestRandomIsEvenAndRepeats(t *testing.T) {
	state := network(t, "", "from: A, to: B, occupied: [0-3]")
	var counts [8]int
	for seed := range uint64(2000) {
		req := rwa.Request{To: b, Policy: rwa.Random, Seed: seed}
		first, again := compute(t, state, req), compute(t, state, req)
		if counts[first.Path[0].Channel]++; !slices.Equal(first.Path, again.Path) {
			t.Fatalf("seed %d gives %v and %v", seed, first.Path, again.Path)
		}
	}
	if slices.Min(counts[4:]) < 430 {
		t.Errorf("channels are chosen %v times", counts)
	}
}

type fixedPolicy int

func (p fixedPolicy) Choose(*rwa.Choice) int { return int(p) }

func TestBadRequestsNameTheirField(t *testing.T) {
	state := network(t, "", "from: A, to: B, occupied: [3]", "from: B, to: C")
	assign := func(via ...rwa.Resource) rwa.Request { return rwa.Request{To: c, Mode: rwa.ModeAssign, Via: via} }
	for want, req := range map[string]rwa.Request{
		`to: "A" is both`:                  {},
		"from: there is no node -1":        {From: -1},
		"mode: unknown":                    {To: b, Mode: 9},
		"k: -1":                            {To: b, K: -1},
		"gbps: NaN":                        {To: b, Gbps: math.NaN()},
		`metric: km needs`:                 {To: b, Metric: rwa.MetricKM},
		"bounds[0]: NaN":                   {To: b, Bounds: []rwa.Bound{{Max: math.NaN()}}},
		"exclude[0]: it names no":          {To: b, Exclude: make([]rwa.Exclusion, 1)},
		"exclude: 65537 entries":           {To: b, Exclude: make([]rwa.Exclusion, rwa.MaxListed+1)},
		"include[0]: a shared risk":        {To: b, Include: []rwa.Waypoint{{Resource: rwa.SRLG(1)}}},
		"channels[0]: a one-way":           {To: b, Channels: []rwa.ChannelRule{{Direction: rwa.Upstream}}},
		"assume_free.slots[0]: channel 8":  {To: b, AssumeFree: rwa.Usage{Slots: []rwa.Slot{{Channel: 8}}}},
		"policy: it chose channel 3":       {To: b, Policy: fixedPolicy(3)},
		"policy: it chose channel 9999":    {To: b, Policy: fixedPolicy(9999)},
		"via: a given route needs":         {To: b, Via: []rwa.Resource{rwa.Link(0)}},
		"via: mode assign needs":           assign(),
		`via: the route ends at "B"`:       assign(rwa.Link(0)),
		`via[0]: link "B-C" (B to C) does`: assign(rwa.Link(2)),
		`via[0]: no link leads`:            assign(rwa.Node(c)),
		`via[1]: the route visits "A"`:     assign(rwa.Link(0), rwa.Link(1)),
	} {
		result, err := rwa.Compute(t.Context(), state, req)
		if _, ok := errors.AsType[*rwa.RequestError](err); !ok || !strings.HasPrefix(err.Error(), want) || result.Found {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// cancelsLater is a context that ends once a computation has begun.
type cancelsLater struct {
	context.Context
	looks int
}

func (c *cancelsLater) Err() error {
	if c.looks++; c.looks > 2 {
		return context.Canceled
	}
	return nil
}

func TestAContextStopsALongSearch(t *testing.T) {
	state, _ := halfFull(t, "grid:20x20")
	_, err := rwa.Compute(&cancelsLater{Context: t.Context()}, state, rwa.Request{To: 399, Search: rwa.KShortest, K: rwa.MaxK})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCheckRefusesWrongAnswers(t *testing.T) {
	state := network(t, "converters: {count: 1, range: 1}", "from: A, to: B, occupied: [3], barred: [4]", "from: B, to: C, srlgs: [7]")
	for want, spoil := range map[string]func(*rwa.Request, *rwa.Result){
		"is occupied":     func(_ *rwa.Request, r *rwa.Result) { r.Path[0].Channel = 3 },
		"is barred":       func(_ *rwa.Request, r *rwa.Result) { r.Path[0].ReverseChannel = 4 },
		"not on the grid": func(_ *rwa.Request, r *rwa.Result) { r.Path[0].Channel = 8 },
		"moves by 2":      func(_ *rwa.Request, r *rwa.Result) { r.Path[1].Channel = 2 },
		"no converter":    func(_ *rwa.Request, r *rwa.Result) { r.Path[1].Channel, r.Path[1].ReverseChannel = 1, 1 },
		"ends at":         func(_ *rwa.Request, r *rwa.Result) { r.Path = r.Path[:1] },
		"twice":           func(_ *rwa.Request, r *rwa.Result) { r.Path[1].Link = 1 },
		"starts at":       func(_ *rwa.Request, r *rwa.Result) { r.Path[1].Link = 3 },
		"the cost":        func(_ *rwa.Request, r *rwa.Result) { r.Cost++ },
		"no path":         func(_ *rwa.Request, r *rwa.Result) { r.Found = false },
		"not different":   func(q *rwa.Request, _ *rwa.Result) { q.Bidirectional = rwa.DifferentChannels },
		"one-way":         func(q *rwa.Request, _ *rwa.Result) { q.Bidirectional = rwa.OneWay },
		"excluded":        func(q *rwa.Request, _ *rwa.Result) { q.Exclude = []rwa.Exclusion{{Resource: rwa.SRLG(7), Soft: true}} },
		"required hop":    func(q *rwa.Request, _ *rwa.Result) { q.Include = []rwa.Waypoint{{Resource: rwa.Node(c)}} },
		"above the bound": func(q *rwa.Request, _ *rwa.Result) { q.Bounds = []rwa.Bound{{Max: 1}} },
		"not allowed":     func(q *rwa.Request, _ *rwa.Result) { q.Channels = []rwa.ChannelRule{{Allowed: wavelength.Of(1)}} },
	} {
		req := rwa.Request{To: c, Bidirectional: rwa.AnyChannels}
		result := compute(t, state, req)
		spoil(&req, &result)
		if err := rwa.Check(state, &req, &result); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
