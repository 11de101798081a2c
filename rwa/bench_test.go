package rwa_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
)

// halfFull returns a testbed with each channel of each link occupied by the toss
// of a coin, and requests between random pairs.
func halfFull(t testing.TB, name string) (*rwa.State, []rwa.Request) {
	topo, err := testbeds.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	state, random := rwa.NewState(topo), rand.New(rand.NewPCG(1, 1))
	for link := range topology.LinkID(len(topo.Links())) {
		for channel := range topo.Grid().Channels() {
			state.SetOccupied(link, channel, random.IntN(2) == 0)
		}
	}
	requests := make([]rwa.Request, 1024)
	for i := range requests {
		nodes := len(topo.Nodes())
		from := random.IntN(nodes)
		requests[i] = rwa.Request{From: topology.NodeID(from), To: topology.NodeID((from + 1 + random.IntN(nodes-1)) % nodes)}
	}
	return state, requests
}

// layers is the textbook method: a graph for each channel, built beforehand.
type layers []*simple.WeightedDirectedGraph

func newLayers(state *rwa.State) layers {
	topo := state.Topology()
	graphs := make(layers, topo.Grid().Channels())
	for channel := range graphs {
		g := simple.NewWeightedDirectedGraph(0, math.Inf(1))
		for node := range topo.Nodes() {
			g.AddNode(simple.Node(node))
		}
		for _, link := range topo.Links() {
			if state.Free(link.ID).Has(channel) {
				g.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(link.From), T: simple.Node(link.To), W: float64(link.TEMetric)})
			}
		}
		graphs[channel] = g
	}
	return graphs
}

func (l layers) cost(req *rwa.Request) float64 {
	best := math.Inf(1)
	for _, g := range l {
		best = min(best, path.DijkstraFrom(simple.Node(req.From), g).WeightTo(int64(req.To)))
	}
	return best
}

func TestLayeredAgreesWithDijkstraOnEachChannel(t *testing.T) {
	for _, name := range []string{"nsfnet", "coronet", "grid:9x9", "mesh:150"} {
		state, requests := halfFull(t, name)
		baseline := newLayers(state)
		for _, req := range requests[:40] {
			got := math.Inf(1)
			if result := compute(t, state, req); result.Found {
				got = result.Cost
			}
			if want := baseline.cost(&req); got != want {
				t.Errorf("%s, %d to %d: cost %v, want %v", name, req.From, req.To, got, want)
			}
		}
	}
}

func TestWarmSearchesDoNotAllocate(t *testing.T) {
	state, requests := halfFull(t, "coronet")
	var searcher rwa.Searcher
	var result rwa.Result
	requests = requests[:240]
	for i := range requests {
		req, algorithm := &requests[i], rwa.Algorithms()[i%len(rwa.Algorithms())]
		req.Search, req.Policy, req.Bidirectional = algorithm.Search, algorithm.Policy, rwa.Bidirectional(i/6%4)
		if i%5 == 0 {
			req.Exclude = []rwa.Exclusion{{Resource: rwa.Link(7), Soft: true}}
			req.Bounds = []rwa.Bound{{Metric: rwa.MetricHops, Max: 12}}
			req.AssumeFree.Slots = []rwa.Slot{{Link: 3, Channel: 3}}
		}
	}
	if allocations := testing.AllocsPerRun(2, func() {
		for i := range requests {
			if err := searcher.Compute(t.Context(), state, &requests[i], &result); err != nil {
				t.Fatal(err)
			}
		}
	}); allocations > 0 {
		t.Errorf("%v allocations in %d requests", allocations, len(requests))
	}
}

// BenchmarkLayered reports its speed as a multiple of gonum's Dijkstra run once per channel.
func BenchmarkLayered(b *testing.B) {
	for _, name := range []string{"nsfnet", "coronet", "mesh:500"} {
		b.Run(name, func(b *testing.B) {
			state, requests := halfFull(b, name)
			baseline, runs, start := newLayers(state), 0, time.Now()
			for ; time.Since(start) < time.Second; runs++ {
				baseline.cost(&requests[runs%len(requests)])
			}
			each := time.Since(start).Seconds() / float64(runs)
			run(b, state, requests)
			b.ReportMetric(each/(b.Elapsed().Seconds()/float64(b.N)), "x-gonum")
		})
	}
}

func BenchmarkBidirectional(b *testing.B) {
	for way := rwa.SameChannel; way <= rwa.AnyChannels; way++ {
		b.Run(way.String(), func(b *testing.B) {
			state, requests := halfFull(b, "coronet")
			for i := range requests {
				requests[i].Bidirectional = way
			}
			run(b, state, requests)
		})
	}
}

func run(b *testing.B, state *rwa.State, requests []rwa.Request) {
	var searcher rwa.Searcher
	var result rwa.Result
	ctx, found := b.Context(), 0
	ask := func(i int) {
		if err := searcher.Compute(ctx, state, &requests[i%len(requests)], &result); err != nil || result.Reason == rwa.SearchLimit {
			b.Fatal(result.Reason, err)
		}
	}
	for i := range requests {
		if ask(i); result.Found {
			found++
		}
	}
	for i := 0; b.Loop(); i++ {
		ask(i)
	}
	b.ReportMetric(float64(found)/float64(len(requests)), "found")
}
