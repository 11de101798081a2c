package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func TestKillLosesNothing(t *testing.T) {
	t.Parallel()
	for name, newStore := range stores {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			flags := append(newStore(t), "--topology", "ring:6", "--wavelengths", "200")
			rng := rand.New(rand.NewPCG(*seed, 0))
			l := &ledger{acknowledged: map[string]string{}}
			s := serve(t, flags...)
			for round := range 6 {
				l.changeUntilKilled(t, s, round, rng)
				s = serve(t, flags...)
				l.settle(t, s)
				if diff := cmp.Diff(l.acknowledged, s.lightpaths(t)); diff != "" {
					t.Fatalf("seed %d, kill %d (-acknowledged +stored):\n%s", *seed, round, diff)
				}
			}
			if len(l.acknowledged) < 20 {
				t.Errorf("only %d lightpaths were kept", len(l.acknowledged))
			}
		})
	}
}

// An order adds a lightpath or, if it has no ends, removes one.
type order struct{ id, from, to string }

// A ledger is what a controller knows.
type ledger struct {
	mu           sync.Mutex
	acknowledged map[string]string // what each lightpath lights
	unanswered   []order
}

// changeUntilKilled adds and removes lightpaths from eight clients, and kills the
// server a random time after a random number of answers.
func (l *ledger) changeUntilKilled(t *testing.T, s *server, round int, rng *rand.Rand) {
	const clients, ordersEach = 8, 100
	answered := make(chan struct{}, clients*ordersEach)
	var running sync.WaitGroup
	for client := range clients {
		own := rand.New(rand.NewPCG(rng.Uint64(), 0))
		running.Go(func() {
			var added []string
			for i := range ordersEach {
				ends := own.Perm(6)
				o := order{fmt.Sprintf("%d-%d-%d", round, client, i), fmt.Sprint("n", ends[0]+1), fmt.Sprint("n", ends[1]+1)}
				if len(added) > 0 && own.IntN(3) == 0 {
					o, added = order{id: added[0]}, added[1:]
				} else {
					added = append(added, o.id)
				}
				if err := l.send(t.Context(), s, o, false); err != nil {
					if status.Code(err) != codes.Unavailable {
						t.Errorf("%+v: %v", o, err)
					}
					return
				}
				answered <- struct{}{}
			}
		})
	}
	go func() {
		running.Wait()
		close(answered)
	}()
	for range 20 + rng.IntN(100) {
		<-answered
	}
	time.Sleep(time.Duration(rng.IntN(2000)) * time.Microsecond)
	s.kill()
	running.Wait()
}

func (l *ledger) send(ctx context.Context, s *server, o order, retry bool) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var added *rwav1.AddLightpathResponse
	var err error
	if o.from != "" {
		added, err = s.add(ctx, o.id, o.from, o.to)
	} else {
		_, err = s.RemoveLightpath(ctx, &rwav1.RemoveLightpathRequest{Id: o.id})
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case status.Code(err) == codes.NotFound && (retry || l.acknowledged[o.id] == ""), err == nil && o.from == "":
		delete(l.acknowledged, o.id)
	case err != nil:
		l.unanswered = append(l.unanswered, o)
		return err
	case added.GetLightpath() != nil:
		l.acknowledged[o.id] = lit(added.GetLightpath())
	}
	return nil
}

// settle repeats the unanswered orders, as a controller would. One that had
// taken effect must stay as it was.
func (l *ledger) settle(t *testing.T, s *server) {
	page, err := s.ListLightpaths(t.Context(), &rwav1.ListLightpathsRequest{PageSize: 10000})
	check(t, err)
	before := map[string]string{}
	for _, found := range page.GetLightpaths() {
		before[found.GetId()] = lit(found)
	}
	orders := l.unanswered
	l.unanswered = nil
	for _, o := range orders {
		check(t, l.send(t.Context(), s, o, true))
		if was, now := before[o.id], l.acknowledged[o.id]; o.from != "" && was != "" && was != now {
			t.Errorf("a retry moved %s from %q to %q", o.id, was, now)
		}
	}
}
