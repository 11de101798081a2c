package ted

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/internal/store/storetest"
	"github.com/rwad/rwad/rwa"
)

func wantStale(t *testing.T, db *DB, stale, live int) {
	t.Helper()
	count := map[bool]int{}
	for _, l := range must(db.List(context.Background(), Filter{Reported: true})).Lightpaths {
		count[l.Stale]++
	}
	if count[true] != stale || count[false] != live {
		t.Fatalf("%d are stale and %d are not, want %d and %d", count[true], count[false], stale, live)
	}
}

func TestStaleReportsStandUntilTheyAreCleared(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := New(read(t, line))
		defer db.Close()
		wantCleared := func(want int) {
			t.Helper()
			if got := must(db.ClearReports(t.Context(), "peer")); got != want {
				t.Fatalf("cleared %d, want %d", got, want)
			}
		}
		first := db.Attach("peer", Forever)
		report(t, first, 1, 1, 0, 0)
		time.Sleep(time.Hour)
		wantStale(t, db, 0, 1)
		wantCleared(0)
		first.Close()
		time.Sleep(20 * 365 * 24 * time.Hour)
		wantStale(t, db, 1, 0)

		second := db.Attach("peer", Forever)
		report(t, second, 1, 1, 1, 1)
		first.Close() // late, it says nothing of the second session
		wantStale(t, db, 1, 1)
		wantCleared(1)
		wantOccupied(t, db, "1,3", "1")
		second.Close()
		wantCleared(1)
		if len(db.model.entries) > 0 {
			t.Errorf("%d records are left", len(db.model.entries))
		}
	})
}

func TestReportsAreStaleAfterACrash(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	synctest.Test(t, func(t *testing.T) {
		db := open(t, must(store.OpenBolt(dir)), line)
		report(t, db.Attach("peer", Forever), 1, 1, 0, 0)
		must(0, db.Close())
		db = open(t, must(store.OpenBolt(dir)), line)
		time.Sleep(time.Millisecond)
		wantStale(t, db, 1, 0)
	})
}

// The first release reads a lease's end and its timeout, and nothing else.
func TestALeaseWithoutTimeoutEndsInNoRelease(t *testing.T) {
	db := New(read(t, line))
	defer db.Close()
	r := db.Attach("peer", Forever)
	report(t, r, 1, 1, 0, 0)
	for range 2 {
		var stored struct{ Lease lease }
		must(0, db.update(t.Context(), func(tx *txn) error {
			return json.Unmarshal(must(json.Marshal(tx.entries[leaseKey("peer")].record)), &stored)
		}))
		if time.Until(stored.Lease.Until) < Forever/2 {
			t.Errorf("it ends at %v", stored.Lease.Until)
		}
		r.Close()
	}
}

// A time that has a monotonic reading is compared by that alone, so no step of the wall clock moves it.
func TestDeadlinesKeepToTheMonotonicClock(t *testing.T) {
	topo := read(t, line)
	db := New(topo)
	defer db.Close()
	held := must(reserve(db, Reservation{Hold: time.Hour})).Lightpath
	must(db.Offer(t.Context(), topo, &rwa.Request{To: 2}, time.Hour, Requester{Peer: "peer"}))
	r := db.Attach("peer", time.Hour)
	report(t, r, 1, 1, 2, 2)
	r.Close()
	anchors := func() (all map[string]time.Time) {
		must(0, db.update(t.Context(), func(tx *txn) error {
			all = map[string]time.Time{}
			for _, e := range tx.schedule {
				all[e.key] = e.seen
				if e.due == e.due.Round(0) { //nolint:staticcheck // only == sees the monotonic reading
					return fmt.Errorf("%s is due by the wall clock", e.key)
				}
			}
			return nil
		}))
		return all
	}
	before := anchors()

	// None of these may compare the two clocks again: a change, a new topology, a load from the store.
	must(db.Amend(t.Context(), topo, held, &rwa.Request{To: 2}, []byte("amended")))
	must(db.Replace(t.Context(), read(t, triangle), ReplaceOptions{}))
	must(0, db.update(t.Context(), func(tx *txn) error {
		loaded := map[string]*entry{}
		for key, e := range tx.entries {
			loaded[key] = &entry{record: *must(decodeRecord(key, must(json.Marshal(e.record)), nil, nil)), key: key}
		}
		tx.rebuild(loaded)
		return nil
	}))
	after := anchors()
	for key, deadline := range before {
		if !after[key].Equal(deadline) {
			t.Errorf("%s moved from %v to %v", key, deadline, after[key])
		}
	}
	if len(before) != 3 {
		t.Errorf("deadlines: %v", before)
	}
}

func TestANodeWithSessionsToTwoReplicasKeepsItsReports(t *testing.T) {
	for name, then := range map[string]func(*testing.T, *DB){
		"an operator clears them": func(t *testing.T, db *DB) {
			_, err := db.ClearReports(t.Context(), "peer")
			wantError(t, err, ErrTaken)
		},
		"time passes": func(*testing.T, *DB) { time.Sleep(renewalInterval) },
	} {
		synctest.Test(t, func(t *testing.T) {
			shared := storetest.NewShared()
			a, b := open(t, shared.Open(), line), open(t, shared.Open(), line)
			defer a.Close()
			defer b.Close()
			first, second := a.Attach("peer", Forever), b.Attach("peer", Forever)
			ended := make(chan bool, 1)
			first.OnDisplaced(func() { ended <- true })
			for _, r := range []*Reporter{first, second} {
				report(t, r, 1, 1, 0, 0)
				must(0, r.Synchronized(t.Context()))
			}
			second.Close()
			synctest.Wait()
			then(t, a)
			synctest.Wait()
			wantOccupied(t, a, "0,3", "0")
			if len(ended) == 0 {
				t.Errorf("%s: the node is not made to synchronize again", name)
			}
		})
	}
}

func TestImportedReportsAreStale(t *testing.T) {
	shared := storetest.NewShared()
	db := open(t, shared.Open(), line)
	defer db.Close()
	must(0, db.update(t.Context(), func(tx *txn) error {
		route := RouteOf(tx.topology, along(0, 0))
		return tx.adopt(&exported{record: record{Report: &reported{Peer: "peer", Session: "old", LSP: 1, Route: route}}})
	}))
	wantStale(t, db, 1, 0)
}
