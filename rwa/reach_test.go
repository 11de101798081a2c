package rwa_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

// equipped returns an empty testbed with the generic equipment and some regenerators at every node, and requests between random pairs.
func equipped(t testing.TB, name string, regenerators int, gbps float64) (*rwa.State, []rwa.Request) {
	equipment, err := topofile.ReadEquipmentFile("generic")
	if err != nil {
		t.Fatal(err)
	}
	file, err := testbeds.Open(name, topofile.Options{Equipment: equipment, Regenerators: &topofile.Pools{"": regenerators}})
	if err != nil {
		t.Fatal(err)
	}
	random, nodes := rand.New(rand.NewPCG(1, 1)), len(file.Topology.Nodes())
	requests := make([]rwa.Request, 1024)
	for i := range requests {
		from := random.IntN(nodes)
		requests[i] = rwa.Request{From: topology.NodeID(from), To: topology.NodeID((from + 1 + random.IntN(nodes-1)) % nodes), Gbps: gbps}
	}
	return rwa.NewState(file.Topology), requests
}

func TestWarmSearchesWithReachDoNotAllocate(t *testing.T) {
	state, requests := equipped(t, "coronet", 4, 400)
	var searcher rwa.Searcher
	var result rwa.Result
	if allocations := testing.AllocsPerRun(2, func() {
		for i := range 200 {
			req := &requests[i]
			req.Search, req.Bidirectional = rwa.Search(i%2), rwa.Bidirectional(i/2%4)
			if err := searcher.Compute(t.Context(), state, req, &result); err != nil {
				t.Fatal(err)
			}
		}
	}); allocations > 0 {
		t.Errorf("%v allocations in 200 requests", allocations)
	}
}

func BenchmarkReach(b *testing.B) {
	for _, c := range []struct {
		name, network string
		regenerators  int
	}{{"coronet", "coronet", 0}, {"coronet-regenerated", "coronet", topology.Unlimited}, {"mesh-regenerated", "mesh:500", topology.Unlimited}} {
		b.Run(c.name, func(b *testing.B) {
			state, requests := equipped(b, c.network, c.regenerators, 400)
			run(b, state, requests)
		})
	}
}

// chain returns a line of links of 600 km and 21 dB, each of which is all that its one mode can cross.
func chain(t *testing.T, links, regenerators int, change func(*topology.Spec)) *rwa.State {
	spec := topology.Spec{
		Nodes:        []topology.NodeSpec{{Name: "n0"}},
		Transceivers: []topology.Transceiver{{Name: "t", Modes: []topology.Mode{{Name: "m", Gbps: 100, GHz: 50, ReachKM: 1300, MinGSNRdB: new(19.0)}}}},
	}
	for i := range links {
		spec.Nodes = append(spec.Nodes, topology.NodeSpec{Name: fmt.Sprint("n", i+1), Regenerators: regenerators})
		spec.Links = append(spec.Links, topology.LinkSpec{From: spec.Nodes[i].Name, To: spec.Nodes[i+1].Name, KM: new(600.0), GSNRdB: new(21.0)})
	}
	if change != nil {
		change(&spec)
	}
	return rwa.NewState(build(t, spec))
}

func TestASegmentExactlyAtItsLimitsIsWithinReach(t *testing.T) {
	for db := 10.0; db < 21; db += 0.37 {
		state := chain(t, 1, 0, func(s *topology.Spec) {
			s.MarginDB, s.Transceivers[0].Modes[0] = 21-db, topology.Mode{Name: "m", Gbps: 100, GHz: 50, ReachKM: 600, MinGSNRdB: &db}
		})
		if result := compute(t, state, rwa.Request{To: 1, Gbps: 100}); !result.Found || result.Segments[0].MarginDB != 0 {
			t.Fatalf("with a threshold of %v: %+v", db, result)
		}
	}
}

func TestLightpathsTakeAndGiveBackRegenerators(t *testing.T) {
	state, req := chain(t, 2, 3, nil), rwa.Request{To: 2, Gbps: 100, Bidirectional: rwa.SameChannel}
	path := compute(t, state, req).Path
	if err := state.Occupy(path); err != nil || state.RegeneratorsInUse(1) != 2 {
		t.Fatalf("%d in use, %v", state.RegeneratorsInUse(1), err)
	}
	other := slices.Clone(path)
	for i := range other {
		other[i].Channel, other[i].ReverseChannel = 5+i, 5+i
	}
	if err := state.Occupy(other); !errors.Is(err, rwa.ErrUnavailable) || state.Occupied(0).Len() != 1 {
		t.Errorf("a second lightpath: %v, with %v occupied", err, state.Occupied(0))
	}
	if detail, _ := new(rwa.Searcher).Explain(t.Context(), state, &req); !strings.Contains(detail, `the regenerators at "n1" are in use`) {
		t.Errorf("blocked with %q", detail)
	}
	if err := state.Release(path); err != nil || state.RegeneratorsInUse(1) != 0 {
		t.Errorf("%d in use, %v", state.RegeneratorsInUse(1), err)
	}
}

func TestCheckRefusesWhatTheLightCannotFollow(t *testing.T) {
	for want, spoil := range map[string]func(*rwa.State, *rwa.Request, *rwa.Result){
		"GSNR is 17.99 dB": func(_ *rwa.State, _ *rwa.Request, r *rwa.Result) { r.Path[1].Regenerated = false },
		"is 1800 km long": func(_ *rwa.State, _ *rwa.Request, r *rwa.Result) {
			r.Path[1].Regenerated, r.Path[2].Regenerated = false, false
		},
		"regenerated at its source":  func(_ *rwa.State, _ *rwa.Request, r *rwa.Result) { r.Path[0].Regenerated = true },
		"no regenerator free":        func(s *rwa.State, _ *rwa.Request, _ *rwa.Result) { s.SetRegeneratorsInUse(2, 1) },
		"was to stay transparent":    func(_ *rwa.State, q *rwa.Request, _ *rwa.Result) { q.Transparent = true },
		"but has no mode":            func(_ *rwa.State, q *rwa.Request, r *rwa.Result) { q.Gbps, r.TransceiverMode = 0, "" },
		"needs 50 GHz for a carrier": func(_ *rwa.State, q *rwa.Request, _ *rwa.Result) { q.CarrierGHz = 37.5 },
		"outside the 192 to 196 THz": func(_ *rwa.State, _ *rwa.Request, r *rwa.Result) { r.Path[2].Channel-- },
		"takes 2 of the regenerators": func(_ *rwa.State, q *rwa.Request, r *rwa.Result) {
			q.Bidirectional = rwa.SameChannel
			for i := range r.Path {
				r.Path[i].ReverseChannel = r.Path[i].Channel
			}
		},
	} {
		state := chain(t, 3, 1, func(s *topology.Spec) { s.Transceivers[0].LowTHz, s.Transceivers[0].HighTHz = 192, 196 })
		req := rwa.Request{To: 3, Gbps: 100}
		result := compute(t, state, req)
		spoil(state, &req, &result)
		if err := rwa.Check(state, &req, &result); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOutOfReachSaysWhatWouldHelp(t *testing.T) {
	for want, state := range map[string]*rwa.State{
		`falls 1.01 dB short, with a GSNR of 17.99 dB where it needs 19.00. A regenerator at "n1" would carry it`: chain(t, 2, 0, nil),
		`between "n1" and "n2" falls 4.00 dB short, with a GSNR of 15.00 dB where it needs 19.00. Regenerators would not help`: chain(t, 2, 1,
			func(s *topology.Spec) { s.Links[1].GSNRdB = new(15.0) }),
		`A regenerator at "n1" would carry it, on another route`: chain(t, 2, 0, func(s *topology.Spec) {
			s.Links = append(s.Links, topology.LinkSpec{From: "n0", To: "n2", KM: new(1.0), GSNRdB: new(18.9)})
		}),
	} {
		if got, err := new(rwa.Searcher).Explain(t.Context(), state, &rwa.Request{To: 2, Gbps: 100}); !strings.Contains(got, want) {
			t.Errorf("got %q (%v), want %q", got, err, want)
		}
	}
}

func TestTooManyRegenerationsAreALimitAndNotAnAnswer(t *testing.T) {
	state := chain(t, 300, 1, nil)
	for to, want := range map[topology.NodeID]rwa.Reason{250: rwa.NotBlocked, 251: rwa.SearchLimit, 300: rwa.SearchLimit} {
		for _, search := range []rwa.Search{rwa.Layered, rwa.KShortest} {
			if got := compute(t, state, rwa.Request{To: to, Gbps: 100, Search: search}).Reason; got != want {
				t.Errorf("%d links: %q, want %q", to, got, want)
			}
		}
	}
}

func TestTheLastElementHasTheSegmentsGSNR(t *testing.T) {
	state, requests := equipped(t, "coronet", 2, 400)
	for _, req := range requests[:10] {
		result := compute(t, state, req)
		for i, elements := range rwa.Elements(state, &req, &result) {
			if last := elements[len(elements)-1]; math.Abs(*last.GSNRdB-result.Segments[i].GSNRdB) > 0.01 {
				t.Errorf("the receiver has %v dB, but its segment %v", *last.GSNRdB, result.Segments[i].GSNRdB)
			}
		}
		if len(rwa.Elements(state, &req, &result)) != len(result.Segments) {
			t.Errorf("not every segment of %+v has elements", result)
		}
	}
}
