package e2e

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

var soakLength = flag.Duration("soak", 3*time.Second, "how long TestSoak keeps the server busy")

const (
	// Controllers reserve only the channels below this one, and each PCEP peer
	// reports on one of its own above, so no channel has cause to be booked twice.
	reservable = 16
	soakPeers  = 3
)

// A soak is a server and what its clients have done to it.
type soak struct {
	*server
	t       *testing.T
	links   []*rwav1.Link
	over    context.Context // done when the time is up, or a client has failed
	end     context.CancelFunc
	clients sync.WaitGroup
	started uint64

	mu      sync.Mutex
	counts  map[string]int
	kept    map[string]bool   // the lightpaths that controllers have confirmed and not removed
	watched map[string]string // what each lightpath lights, going by events alone
}

// TestSoak keeps a server busy with every kind of client. It must not grow, and
// its books must balance at the end.
func TestSoak(t *testing.T) {
	t.Parallel()
	s := &soak{t: t, counts: map[string]int{}, kept: map[string]bool{}, watched: map[string]string{}}
	s.server = serve(t, "--data", t.TempDir(), "--topology", "grid:4x4", "--wavelengths", fmt.Sprint(reservable+soakPeers))
	network, err := s.GetTopology(t.Context(), &rwav1.GetTopologyRequest{})
	check(t, err)
	s.links = network.GetTopology().GetLinks()
	nodes := network.GetTopology().GetNodes()
	s.sample(0)

	watching, stopWatching := context.WithCancel(t.Context())
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer stopWatching()
	s.over, s.end = context.WithTimeout(t.Context(), *soakLength)
	defer s.clients.Wait()
	defer s.end()

	listed, err := s.ListLightpaths(t.Context(), &rwav1.ListLightpathsRequest{})
	if err != nil {
		t.Fatal(err)
	}
	watcher.Go(func() { s.watch(watching, listed.GetRevision()) })
	for i := range 3 {
		s.every(50*time.Millisecond, (&controller{soak: s, nodes: nodes, name: fmt.Sprint("c", i)}).step)
	}
	for _, p := range s.peers(nodes) {
		s.every(20*time.Millisecond, p.step)
		defer func() {
			s.end()
			s.clients.Wait()
			p.drop()
		}()
	}
	s.every(20*time.Millisecond, (&controller{soak: s, nodes: nodes}).compute)
	s.every(time.Second, s.failLink)
	s.every(2*time.Second, (&controller{soak: s, nodes: nodes}).optimize)

	samples := s.sampleUntilOver()
	s.clients.Wait()
	s.checkCounts()
	if !t.Failed() {
		checkFlat(t, samples)
		s.checkBooks()
	}
}

// every runs a step, and again after each pause, until the soak is over. A step
// under way is left to finish, so that its outcome is known.
func (s *soak) every(pause time.Duration, step func(context.Context, *rand.Rand) error) {
	s.started++
	rng := rand.New(rand.NewPCG(*seed, s.started))
	s.clients.Go(func() {
		for {
			ctx, cancel := context.WithTimeout(s.t.Context(), patience)
			err := step(ctx, rng)
			cancel()
			if err != nil {
				s.fail(err)
			}
			select {
			case <-s.over.Done():
				return
			case <-time.After(pause):
			}
		}
	})
}

func (s *soak) fail(err error) {
	s.t.Errorf("seed %d: %v", *seed, err)
	s.end()
}

// did counts an operation, or names it in its error.
func (s *soak) did(what string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.counts[what]++
	return nil
}

// checkCounts logs what was done. Only a long soak is sure to have done everything.
func (s *soak) checkCounts() {
	s.mu.Lock()
	defer s.mu.Unlock()
	var table strings.Builder
	for _, what := range slices.Sorted(maps.Keys(s.counts)) {
		fmt.Fprintf(&table, "\n%9d %s", s.counts[what], what)
	}
	s.t.Log("operations:", &table)
	want := []string{"compute", "optimize", "link down", "add plain", "PCEP session"}
	if *soakLength >= 30*time.Second {
		want = append(want, "add protected", "add held", "confirm", "remove", "reroute", "event", "watch", "PCEP path", "PCEP report", "PCEP drop")
	}
	for _, what := range want {
		if s.counts[what] == 0 {
			s.t.Errorf("the soak had no %q", what)
		}
	}
}

// checkBooks compares the server's lightpaths with its occupancy, with what the
// controllers were told, and with what the watcher saw.
func (s *soak) checkBooks() {
	t := s.t
	var all []*rwav1.Lightpath
	await(t, "the holds to expire", func() bool {
		all = reported(t, s.server)
		return !slices.ContainsFunc(all, func(l *rwav1.Lightpath) bool { return l.GetHeldUntil() != nil })
	})
	listed, kept, booked := map[string]string{}, map[string]bool{}, map[string]bool{}
	for _, l := range all {
		listed[l.GetId()] = litWithBackup(l)
		if l.GetReport() == nil {
			kept[l.GetId()] = true
		}
		for channel := range strings.FieldsSeq(litWithBackup(l)) {
			if booked[channel] {
				t.Errorf("%s is booked twice, once by %s", channel, l.GetId())
			}
			booked[channel] = true
		}
	}
	network, err := s.GetTopology(t.Context(), &rwav1.GetTopologyRequest{})
	check(t, err)
	occupied := map[string]bool{}
	for _, link := range network.GetTopology().GetLinks() {
		for _, index := range link.GetOccupied().GetIndexes() {
			occupied[channelName(link.GetFromNode(), link.GetToNode(), index)] = true
		}
	}
	if diff := cmp.Diff(booked, occupied); diff != "" {
		t.Errorf("channels (-booked +occupied):\n%s", diff)
	}
	if diff := cmp.Diff(s.kept, kept); diff != "" {
		t.Errorf("lightpaths (-acknowledged +listed):\n%s", diff)
	}
	await(t, "the watcher to agree with the list", func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return maps.Equal(s.watched, listed)
	})
	t.Logf("at the end, %d lightpaths book %d channels, and %d are occupied", len(all), len(booked), len(occupied))
}

func litWithBackup(l *rwav1.Lightpath) string {
	return lit(l) + " " + lit(&rwav1.Lightpath{Path: l.GetBackup().GetPath()})
}
