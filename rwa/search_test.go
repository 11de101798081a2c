package rwa_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

var networks = flag.Int("networks", 400, "random networks on which to compare with brute force")

// One Searcher and one Result serve every case, so that nothing may linger in them.
func TestEveryOptionAgreesWithBruteForce(t *testing.T) {
	t.Run("channels", func(t *testing.T) { compareWithBruteForce(t, dice{}, rwa.NotBlocked, rwa.NoRoute, rwa.NoWavelength) })
	t.Run("slots and modes", func(t *testing.T) {
		compareWithBruteForce(t, dice{slots: true}, rwa.NotBlocked, rwa.NoRoute, rwa.NoWavelength, rwa.OutOfReach)
	})
	t.Run("add/drop groups", func(t *testing.T) {
		compareWithBruteForce(t, dice{groups: true}, rwa.NotBlocked, rwa.NoRoute, rwa.NoWavelength)
	})
	t.Run("all together", func(t *testing.T) {
		compareWithBruteForce(t, dice{slots: true, noise: true, groups: true}, rwa.NotBlocked, rwa.NoRoute, rwa.NoWavelength, rwa.OutOfReach)
	})
	t.Run("noise and regenerators", func(t *testing.T) {
		compareWithBruteForce(t, dice{slots: true, noise: true}, rwa.NotBlocked, rwa.NoRoute, rwa.NoWavelength, rwa.OutOfReach)
	})
}

func compareWithBruteForce(t *testing.T, d dice, reasons ...rwa.Reason) {
	t.Parallel()
	var searcher rwa.Searcher
	var result rwa.Result
	outcomes, regenerated := map[rwa.Reason]int{}, 0
	for seed := range uint64(*networks) {
		d.Rand = rand.New(rand.NewPCG(seed, 1))
		state := d.network(t)
		for i := range 25 {
			req := d.request(state.Topology())
			err := searcher.Compute(t.Context(), state, &req, &result)
			o := oracle{state: state, topo: state.Topology(), req: req, live: d.live}
			if err == nil {
				err = o.judge(&result)
			}
			if err == nil && result.Reason == rwa.OutOfReach {
				miss, _ := searcher.NearestMiss(t.Context(), state, &req)
				err = o.judgeMiss(&miss)
			}
			if err != nil {
				t.Fatalf("network %d, request %d: %v\n%+v\n%+v", seed, i, err, req, result)
			}
			outcomes[result.Reason]++
			regenerated += result.Path.Regenerations()
			if detail, err := searcher.Explain(t.Context(), state, &req); err != nil || (detail == "") != result.Found {
				t.Fatalf("network %d, request %d: found is %v, but Explain gives %q, %v", seed, i, result.Found, detail, err)
			}
		}
	}
	if d.noise && regenerated < *networks/4 {
		t.Errorf("only %d regenerations", regenerated)
	}
	for _, reason := range reasons {
		if outcomes[reason] < *networks/2 {
			t.Errorf("too few cases end in %q: %v", reason, outcomes)
		}
	}
}

func (o oracle) judge(result *rwa.Result) error {
	if err := rwa.Check(o.state, &o.req, result); err != nil {
		return err
	}
	best, lightable, reason := o.answer()
	if best == nil {
		best = &choice{}
	}
	if result.Reason != reason || result.Lightable != lightable || !slices.Equal(linksOf(result.Path), linksOf(best.path)) || result.Path.Regenerations() != best.path.Regenerations() {
		return fmt.Errorf("want %+v, lightable %v, reason %q", best.path, lightable, reason)
	}
	if best.path == nil {
		return nil
	}
	f := best.format
	if result.Path[0].Width() != f.slices || result.Carriers != f.carriers {
		return fmt.Errorf("want %+v", f)
	}
	// Without channels, a path does not show which transceivers can tune to it.
	if o.req.Mode != rwa.ModeRoute || !slices.ContainsFunc(o.topo.Transceivers(), func(t topology.Transceiver) bool { return t.HighTHz > 0 }) {
		if again := rwa.ResultOf(o.state, &o.req, result.Path); again.TransceiverMode != f.mode.Name || !slices.Equal(again.Segments, result.Segments) {
			return fmt.Errorf("ResultOf gives %+v", again)
		}
	}
	if result.Transceiver != f.transceiver.Name || result.TransceiverMode != f.mode.Name {
		return fmt.Errorf("want %+v", f)
	}
	if !lightable {
		return nil
	}
	avoiding := *result
	avoiding.Unavoided = false
	if result.Unavoided && rwa.Check(o.state, &o.req, &avoiding) == nil {
		return fmt.Errorf("the route avoids everything, but is marked as if it did not")
	}
	if o.req.Mode != rwa.ModeRoute {
		if err := o.judgeGroups(result.Path); err != nil {
			return err
		}
	}
	o.tuned = f.transceiver
	usable := result.Usable
	for _, segment := range segmentsOf(result.Path) { // where sites tie, any will do
		if err := o.judgeSegment(sized(segment, f), &rwa.Result{Path: segment, Usable: usable}); err != nil {
			return err
		}
		usable = usable[min(len(segment), len(usable)):]
	}
	return nil
}

func (o oracle) judgeSegment(route rwa.Path, result *rwa.Result) error {
	if err := o.judgeUsable(route, result); err != nil || o.req.Mode == rwa.ModeRoute {
		return err
	}
	fewest := o.fewestConversions(route, nil)
	if got := len(result.Path.Usage(o.topo).Converters); got != fewest {
		return fmt.Errorf("%d conversions, want %d", got, fewest)
	}
	candidates := slices.DeleteFunc(slices.Clone(o.live), func(c int) bool {
		return o.fewestConversions(route, func(hop int, pair [2]int) bool { return hop > 0 || pair[0] == c }) != fewest
	})
	weight, ranked := map[rwa.Policy]int{rwa.FirstFit: 0, rwa.MostUsed: -1, rwa.LeastUsed: 1}[o.req.Policy]
	want := slices.MinFunc(candidates, func(a, b int) int { return weight * (o.use(a, route[0].Width()) - o.use(b, route[0].Width())) })
	if o.req.Policy == rwa.LastFit {
		want, ranked = slices.Max(candidates), true
	}
	if ranked && result.Path[0].Channel != want {
		return fmt.Errorf("want channel %d first", want)
	}
	return nil
}

func (o oracle) use(first, width int) (sum int) {
	for link := range topology.LinkID(len(o.topo.Links())) {
		sum += o.state.Occupied(link).Intersect(wavelength.Range(first, first+width-1)).Len()
	}
	return sum
}

// judgeUsable wants exact sets, except that two signals which may convert, or must share a group, are not taken together.
func (o oracle) judgeUsable(route rwa.Path, result *rwa.Result) error {
	if !o.req.WantUsable {
		return nil
	}
	exact := o.req.Bidirectional <= rwa.SameChannel || !slices.ContainsFunc(o.topo.Nodes(), func(n topology.Node) bool { return n.Converters > 0 || n.Groups != nil })
	for i := range route {
		for signal, got := range []wavelength.Set{result.Usable[i].Channels, result.Usable[i].ReverseChannels} {
			want := wavelength.Of(slices.DeleteFunc(slices.Clone(o.live), func(c int) bool {
				return o.fewestConversions(route, func(hop int, pair [2]int) bool { return hop != i || pair[signal] == c }) < 0
			})...)
			if !want.Without(got).Empty() || exact && !got.Equal(want) {
				return fmt.Errorf("hop %d, signal %d: usable %v, want %v", i, signal, got, want)
			}
		}
	}
	return nil
}

// A small budget may only turn an answer into search_limit, and must do so
// whether or not other requests have filled the caches.
func TestBudgetsNeverChangeAnAnswer(t *testing.T) {
	limited := 0
	for seed := range uint64(900) {
		d := &dice{Rand: rand.New(rand.NewPCG(seed, 2))}
		d.slots, d.noise, d.groups = seed%3 == 0, seed%6 == 0, seed%5 == 0
		warm, cold := d.network(t), (&dice{Rand: rand.New(rand.NewPCG(seed, 2)), slots: d.slots, noise: d.noise, groups: d.groups}).network(t)
		for range 10 {
			req := d.request(warm.Topology())
			full := compute(t, warm, req)
			req.MaxSteps = 1 + d.IntN(60)
			short, again := compute(t, cold, req), compute(t, warm, req)
			if short.Reason != again.Reason {
				t.Fatalf("network %d: %q at first, and %q once warm\n%+v", seed, short.Reason, again.Reason, req)
			}
			if short.Reason == rwa.SearchLimit {
				limited++
			} else if short.Reason != full.Reason || !slices.Equal(short.Path, full.Path) {
				t.Fatalf("network %d: %+v on a small budget, but %+v on a full one", seed, short, full)
			}
		}
	}
	if limited < 100 {
		t.Errorf("only %d requests reached their limit", limited)
	}
}

func compute(t testing.TB, state *rwa.State, req rwa.Request) rwa.Result {
	t.Helper()
	result, err := rwa.Compute(t.Context(), state, req)
	if err == nil {
		err = rwa.Check(state, &req, &result)
	}
	if err != nil {
		t.Fatal(err)
	}
	return result
}
