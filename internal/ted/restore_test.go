package ted

import (
	"bytes"
	"context"
	"errors"
	"os"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sirupsen/logrus"
	"github.com/sirupsen/logrus/hooks/test"

	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/internal/store/storetest"
)

// firstAfter returns the first event after a revision, of which there must be one.
func firstAfter(db *DB, revision uint64) (first Event, err error) {
	enough := errors.New("enough")
	err = db.Watch(context.Background(), revision, func(e Event) error {
		first = e
		return enough
	})
	if errors.Is(err, enough) {
		return first, nil
	}
	return first, err
}

func TestAWatchResumesOnlyInItsOwnHistory(t *testing.T) {
	dir, copied := t.TempDir(), t.TempDir()
	reopen := func(dir string) *DB { return open(t, must(store.OpenBolt(dir)), line) }
	db := reopen(dir)
	must(reserve(db, Reservation{ID: "before"}))
	beforeCopy := must(db.Revision(t.Context()))
	db.Close()
	must(0, os.CopyFS(copied, os.DirFS(dir)))

	db = reopen(dir)
	must(reserve(db, Reservation{ID: "lost"}))
	afterCopy := must(db.Revision(t.Context()))
	db.Close()

	restored := reopen(copied)
	for _, id := range []string{"other", "another"} { // the count comes round again, and goes on
		must(reserve(restored, Reservation{ID: id}))
		_, err := firstAfter(restored, afterCopy)
		wantError(t, err, ErrTooOld)
	}
	if e := must(firstAfter(restored, beforeCopy)); e.Lightpath.ID != "other" {
		t.Errorf("from before the copy: %+v", e)
	}
	db = reopen(dir)
	must(db.Remove(t.Context(), "lost"))
	if e := must(firstAfter(db, afterCopy)); e.Kind != Removed {
		t.Errorf("after a plain restart: %+v", e)
	}
}

// A revision is worked out in three ways: within a batch, change by change, and by a load.
func TestEveryWayToARevisionAgrees(t *testing.T) {
	shared := storetest.NewShared()
	db, follower := open(t, shared.Open(), line), open(t, shared.Open(), line)
	must(reserve(db, Reservation{ID: "a"}))
	for i, change := range []func(*txn){
		func(tx *txn) { tx.put(record{Down: &Element{Node: "B"}}) },
		func(tx *txn) {
			tx.put(record{Offer: &offer{ID: "makes no event", Until: tx.now.Add(time.Hour)}})
		},
		func(tx *txn) {
			tx.delete(lightpathKey("a"))
			tx.put(record{Down: &Element{Node: "C"}})
			tx.delete((&record{Down: &Element{Node: "C"}}).key())
		},
	} {
		var within uint64
		must(0, db.update(t.Context(), func(tx *txn) error {
			change(tx)
			within = db.revisionIn(tx)
			return nil
		}))
		for _, other := range []*DB{db, follower, open(t, shared.Open(), line)} {
			if got := must(other.Revision(t.Context())); got != within {
				t.Errorf("change %d: revision %d, and %d within the batch", i, got, within)
			}
			if _, _, _, err := other.events.after(within); err != nil {
				t.Errorf("change %d: %v", i, err)
			}
		}
	}
}

func TestChangesAndLossesAreLoggedWithTheirRoutes(t *testing.T) {
	log, lines := test.NewNullLogger()
	shared := storetest.NewShared()
	db := must(Open(t.Context(), read(t, line), Options{Store: shared.Open(), Log: log}))
	defer db.Close()
	wantLine := func(e *logrus.Entry, message string) {
		t.Helper()
		if d := e.Data; e.Message != message || d["id"] != "lit" || d["from"] != "A" || d["to"] != "C" || d["route"] != "A-B@191.35 B-C@191.35" {
			t.Errorf("logged %q with %v, want %q", e.Message, d, message)
		}
	}
	must(reserve(db, Reservation{ID: "lit"}))
	wantLine(lines.LastEntry(), "lightpath added")

	lines.Reset()
	shared.Wipe()
	if left := listed(db, Filter{}); left != "" || len(lines.AllEntries()) != 2 {
		t.Fatalf("%q is left, and the log has %v", left, lines.AllEntries())
	}
	if e := lines.AllEntries()[0]; e.Level != logrus.ErrorLevel || !strings.Contains(e.Message, "back in time") {
		t.Errorf("logged %+v", e)
	}
	wantLine(lines.LastEntry(), "lightpath lost")
}

// A troubledStore can keep a commit back until a test lets it arrive, and refuse every write.
type troubledStore struct {
	store.Store
	*trouble
}

// trouble is common to the replicas.
type trouble struct {
	sync.Mutex
	delayNext, full bool
	delayed         func() error
}

func (s troubledStore) Commit(ctx context.Context, after store.Revision, changes []store.Change) error {
	s.Lock()
	defer s.Unlock()
	switch {
	case s.full:
		return storetest.ErrInjected
	case s.delayNext:
		s.delayNext, s.delayed = false, func() error { return s.Store.Commit(context.Background(), after, changes) }
		return context.DeadlineExceeded
	}
	return s.Store.Commit(ctx, after, changes)
}

func (s troubledStore) Fence(context.Context) error {
	s.Lock()
	defer s.Unlock()
	if s.full {
		return storetest.ErrInjected
	}
	s.delayed = nil
	return nil
}

func (t *trouble) set(change func()) {
	t.Lock()
	defer t.Unlock()
	change()
}

func TestARemovalThatTimedOutCannotUndoALaterAdd(t *testing.T) {
	for retriedAt := range 2 {
		synctest.Test(t, func(t *testing.T) {
			shared, faults := storetest.NewShared(), &trouble{}
			replicas := []*DB{open(t, troubledStore{shared.Open(), faults}, line), open(t, troubledStore{shared.Open(), faults}, line)}
			must(reserve(replicas[0], Reservation{ID: "wanted"}))
			synctest.Wait()
			faults.set(func() { faults.delayNext = true })
			_, err := replicas[0].Remove(t.Context(), "wanted")
			wantError(t, err, ErrUnavailable)

			must(reserve(replicas[retriedAt], Reservation{ID: "wanted"}))
			faults.set(func() {
				if faults.delayed != nil {
					_ = faults.delayed()
				}
			})
			if got := listed(replicas[retriedAt], Filter{}); got != "wanted" {
				t.Errorf("after an add at replica %d there is %q", retriedAt, got)
			}
		})
	}
}

func TestAStoreThatOnlyReadsIsNotReady(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		shared, faults := storetest.NewShared(), &trouble{}
		db := open(t, troubledStore{shared.Open(), faults}, line)
		must(reserve(db, Reservation{ID: "a"}))
		faults.set(func() { faults.full = true })
		for _, id := range []string{"b", "a"} { // nor can a repeat be vouched for
			_, err := reserve(db, Reservation{ID: id})
			wantError(t, err, ErrUnavailable)
		}
		time.Sleep(5 * pollInterval)
		if db.Ready() == nil {
			t.Error("it is ready")
		}
		for _, db := range []*DB{db, open(t, troubledStore{shared.Open(), faults}, line)} {
			if !strings.Contains(exportOf(db), `"id":"a"`) {
				t.Errorf("export: %s", exportOf(db))
			}
		}
		faults.set(func() { faults.full = false })
		time.Sleep(2 * pollInterval)
		wantError(t, db.Ready(), nil)
	})
}

func TestAStaleBackupHasWhatWasCommittedAndNoMore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		faulty := &storetest.Faulty{Store: storetest.NewShared().Open()}
		db := open(t, faulty, line)
		must(reserve(db, Reservation{ID: "a"}))
		want := exportOf(db)
		if must(db.Archive(t.Context(), true)).Stale {
			t.Error("stale, though the store answers")
		}
		faulty.SetDown(true)
		_, err := db.Archive(t.Context(), false)
		wantError(t, err, ErrUnavailable)

		// Hold the writer, so that the backup shares a batch with a change that fails.
		held := make(chan struct{})
		db.submit("", func(*txn) error { <-held; return nil })
		synctest.Wait()
		db.submit("", func(tx *txn) error { tx.delete(lightpathKey("a")); return nil })
		time.AfterFunc(time.Millisecond, func() { close(held) })
		backup := must(db.Archive(t.Context(), true))
		var got bytes.Buffer
		if must(0, backup.Write(&got)); !backup.Stale || got.String() != want {
			t.Errorf("stale is %v, with %s", backup.Stale, &got)
		}
	})
}

func TestABackupHasAReplacedTopology(t *testing.T) {
	ctx := t.Context()
	from := open(t, storetest.NewShared().Open(), line)
	must(from.Replace(ctx, read(t, triangle), ReplaceOptions{}))
	must(from.SetDown(ctx, Element{Node: "B"}, true))
	must(reserve(from, Reservation{ID: "direct"}))
	backup := exportOf(from)

	shared := storetest.NewShared()
	to := open(t, shared.Open(), line)
	for _, want := range []int{3, 0} {
		if added := must(to.Import(ctx, strings.NewReader(backup))); added != want {
			t.Errorf("added %d records, want %d", added, want)
		}
	}
	if again := exportOf(open(t, shared.Open(), line)); again != backup || !strings.HasPrefix(backup, `{"rwad_state": 2,`) {
		t.Errorf("after a restart the export is\n%s, and was\n%s", again, backup)
	}

	wide := strings.Replace(line, "channels: 4", "channels: 9", 1)
	replaced, inUse, fresh := open(t, storetest.NewShared().Open(), line), open(t, storetest.NewShared().Open(), wide), New(read(t, line))
	must(replaced.Replace(ctx, read(t, wide), ReplaceOptions{}))
	must(inUse.ReservePath(ctx, inUse.Snapshot().Topology(), Reservation{ID: "high"}, along(8)))
	for want, c := range map[string]struct {
		db   *DB
		text string
	}{
		"another topology":        {replaced, backup},
		`strand lightpath "high"`: {inUse, backup},
		"record 3, the topology":  {fresh, strings.Replace(backup, `"yaml_gzip":"H4sI`, `"yaml_gzip":"AAAA`, 1)},
		`record 2, lightpath`:     {fresh, strings.Replace(backup, `"link":"A-C"`, `"link":"X"`, 1)},
	} {
		before, links := exportOf(c.db), len(c.db.Snapshot().Topology().Links())
		_, err := c.db.Import(ctx, strings.NewReader(c.text))
		if !errors.Is(err, ErrBadImport) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
		if exportOf(c.db) != before || len(c.db.Snapshot().Topology().Links()) != links {
			t.Errorf("%s: the import changed something", want)
		}
	}
}

func TestABackupKeepsTheWidthOfAnEarlierGrid(t *testing.T) {
	const network = "nodes: [{name: A}, {name: B}, {name: C}]\nlinks: [{from: A, to: C}]\n"
	coarse, fine := network+"grid: {channels: 4, spacing_ghz: 100, first_thz: 193.1}", network+"grid: {channels: 8, spacing_ghz: 50, first_thz: 193.1}"
	from, to := open(t, storetest.NewShared().Open(), coarse), open(t, storetest.NewShared().Open(), fine)
	must(reserve(from, Reservation{ID: "wide"}))
	must(from.Replace(t.Context(), read(t, fine), ReplaceOptions{Force: true, FromFile: true}))
	must(to.Import(t.Context(), strings.NewReader(exportOf(from))))
	if got := to.Snapshot().Occupied(0).String(); got != "0-1" {
		t.Errorf("channels %s are occupied, want 0-1", got)
	}
}

func TestImportedReportsDoNotLapse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := New(read(t, triangle))
		defer db.Close()
		must(db.Import(t.Context(), bytes.NewReader(must(os.ReadFile("testdata/v1/export.json")))))
		time.Sleep(1000 * time.Hour)
		if reported := db.Stats().Reported; reported != 1 {
			t.Errorf("%d reports stand, want 1", reported)
		}
	})
}
