package control

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
	"github.com/rwad/rwad/wavelength"
)

func (l lane) fill() {
	for _, t := range []turns{l.sets, l.pairs, l.longSearches} {
		for len(t) < cap(t) {
			t <- struct{}{}
		}
	}
}

func TestQueriesNeverKeepChangesWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, ctx := open(t, square), t.Context()
		c.queries.fill()
		must(c.Add(ctx, Addition{Reservation: ted.Reservation{ID: "pair"}, Demand: aToD, Protected: true}))
		must(c.Reroute(ctx, Rerouting{ID: "pair"}))
		must(c.AddSet(ctx, SetAddition{Set: copies{n: 1}, Search: briefly, Member: unnamed}))
		must(0, c.Compute(ctx, aToD, false, func(Answer) {})) // it is brief

		ctx, cancel := context.WithTimeout(ctx, time.Minute)
		defer cancel()
		if _, err := c.Solve(ctx, copies{n: 1}, briefly); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a query with no turn: %v", err)
		}
	})
}

func TestALongSearchWaitsForATurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := New(ted.New(must(testbeds.Open("coronet", topofile.Options{})).Topology), nil)
		c.queries.fill()
		// No route has one channel on both its first link and its last, so all k are tried.
		d := named{Ends: Ends{From: "Seattle", To: "Miami"}, more: func(t *topology.Topology, req *rwa.Request) {
			algorithm := must(rwa.ParseAlgorithm("first-fit"))
			req.Search, req.Policy, req.K = algorithm.Search, algorithm.Policy, 2000
			req.Channels = []rwa.ChannelRule{{Allowed: wavelength.Of(0, 1)}}
			for _, link := range t.Links() {
				if link.From == req.From {
					req.AssumeTaken.Slots = append(req.AssumeTaken.Slots, rwa.Slot{Link: link.ID, Channel: 0})
				} else if link.To == req.To {
					req.AssumeTaken.Slots = append(req.AssumeTaken.Slots, rwa.Slot{Link: link.ID, Channel: 1})
				}
			}
		}}
		answered := make(chan rwa.Reason, 1)
		go func() { must(0, c.Compute(t.Context(), d, false, func(a Answer) { answered <- a.Blocked.Reason })) }()
		synctest.Wait()
		if len(answered) > 0 {
			t.Fatal("it ran without a turn")
		}
		<-c.queries.longSearches
		if reason := <-answered; reason != rwa.NoWavelength {
			t.Errorf("got %v", reason)
		}
	})
}

func TestTheTimeLimitCoversEveryAttempt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, budget := time.Now(), startBudget(t.Context(), 16*time.Second).reserve()
		for _, want := range []time.Duration{12 * time.Second, 3 * time.Second, 750 * time.Millisecond} {
			got, err := budget.next()
			if got != want || err != nil {
				t.Errorf("after %v: %v, %v; want %v", time.Since(start), got, err, want)
			}
			time.Sleep(got)
		}
		time.Sleep(time.Second)
		if _, err := budget.next(); !errors.Is(err, ted.ErrUnavailable) {
			t.Errorf("past the limit: %v", err)
		}
		if got, _ := startBudget(t.Context(), time.Second).next(); got != time.Second {
			t.Errorf("a query has %v of its second", got)
		}
	})
}
