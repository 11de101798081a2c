package ted

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rwad/rwad/rwa"
)

func waited(db *DB) time.Duration {
	start := time.Now()
	must(0, db.AwaitReports(context.Background()))
	return time.Since(start)
}

func TestTheWaitForASynchronizationIsBounded(t *testing.T) {
	for name, c := range map[string]struct {
		node func(*Reporter)
		want time.Duration
	}{
		"it never begins": {func(*Reporter) {}, firstReportWait},
		"it stalls":       {(*Reporter).Synchronizing, nextReportWait},
		"it ends": {func(r *Reporter) {
			r.Synchronizing()
			time.Sleep(2 * time.Second)
			must(0, r.Synchronized(context.Background()))
		}, 2 * time.Second},
		"its session ends": {(*Reporter).Close, 0},
		"it never ends": {func(r *Reporter) {
			for range 40 {
				r.Synchronizing()
				time.Sleep(700 * time.Millisecond)
			}
		}, maxPause},
	} {
		synctest.Test(t, func(t *testing.T) {
			db := New(read(t, line))
			r := db.Attach("peer", Forever)
			r.Expect()
			go c.node(r)
			if got := waited(db); got != c.want {
				t.Errorf("%s: waited %v, want %v", name, got, c.want)
			}
			time.Sleep(time.Minute)
		})
	}
}

func TestAPeerThatKeepsReconnectingRunsOutOfAllowance(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := New(read(t, line))
		const sessions = 600
		var shut time.Duration
		for range sessions {
			r := db.Attach("peer", Forever)
			r.Expect()
			for range 10 {
				r.Synchronizing()
				time.Sleep(50 * time.Millisecond)
				if _, settled := db.Settled(); !settled {
					shut += 100 * time.Millisecond
				}
				time.Sleep(50 * time.Millisecond)
			}
			r.Close()
		}
		if most := maxPause + sessions*time.Second/allowanceRefill; shut < maxPause || shut > most {
			t.Errorf("the gate was shut for %v, want %v to %v", shut, maxPause, most)
		}
	})
}

func TestPeersInTurnCannotExtendAWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := New(read(t, line))
		for i := range 20 {
			time.AfterFunc(time.Duration(i)*time.Second, db.Attach(fmt.Sprint("peer", i), Forever).Synchronizing)
		}
		synctest.Wait()
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		wantError(t, db.AwaitReports(ended), context.Canceled)
		if got := waited(db); got != maxPause {
			t.Errorf("waited %v", got)
		}
		time.Sleep(time.Minute)
	})
}

func TestNothingIsAssignedUntilReportsArePlacedInANewTopology(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := New(read(t, line))
		db.Attach("peer", Forever).OnNewTopology(func() { time.Sleep(time.Second) })
		must(db.Replace(t.Context(), read(t, triangle), ReplaceOptions{}))
		if got := waited(db); got != time.Second {
			t.Errorf("waited %v", got)
		}
	})
}

func TestReservationsWaitForASynchronization(t *testing.T) {
	topo, ctx := read(t, line), context.Background()
	for name, assign := range map[string]func(*DB, *Lightpath) error{
		"Reserve": func(db *DB, _ *Lightpath) error { _, err := reserve(db, Reservation{}); return err },
		"ReservePath": func(db *DB, _ *Lightpath) error {
			_, err := db.ReservePath(ctx, topo, Reservation{}, along(1, 1))
			return err
		},
		"Reroute": func(db *DB, l *Lightpath) error { _, err := db.Reroute(ctx, topo, l, &rwa.Request{To: 2}); return err },
		"ReserveAll": func(db *DB, _ *Lightpath) error {
			_, _, err := db.ReserveAll(ctx, topo, nil, func(*rwa.State) (*Layout, error) { return nil, nil })
			return err
		},
		"Apply": func(db *DB, _ *Lightpath) error { _, _, err := db.Apply(ctx, nil); return err },
	} {
		synctest.Test(t, func(t *testing.T) {
			db := New(topo)
			l, start := must(reserve(db, Reservation{})).Lightpath, time.Now()
			db.Attach("peer", Forever).Synchronizing()
			if err := assign(db, l); err != nil || time.Since(start) != nextReportWait {
				t.Errorf("%s: %v after %v", name, err, time.Since(start))
			}
		})
	}
}

func TestASessionThatIsStuckDoesNotKeepTheGateShut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := New(read(t, line))
		db.Attach("peer", Forever).OnNewTopology(func() { time.Sleep(time.Minute) })
		must(db.Replace(t.Context(), read(t, triangle), ReplaceOptions{}))
		waited(db)
		synctest.Wait()
		if got := waited(db); got != 0 {
			t.Errorf("the next caller waited %v", got)
		}
		time.Sleep(time.Minute)
	})
}

func TestARequestsWaitsShareOneBound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := New(read(t, line))
		var sum time.Duration
		for i := range 5 {
			db.Attach(fmt.Sprint("peer", i), Forever).Synchronizing()
			must(0, db.AwaitReportsAgain(t.Context(), &sum))
			synctest.Wait()
		}
		if sum != maxPause {
			t.Errorf("waited %v", sum)
		}
		time.Sleep(time.Minute)
	})
}
