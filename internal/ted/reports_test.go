package ted

import (
	"errors"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

// line is A - B - C, with links 0 and 2 leading that way. B has one converter.
const line = `
grid: {channels: 4}
nodes: [{name: A}, {name: B, converters: {count: 1}}, {name: C}]
links: [{from: A, to: B, occupied: [3]}, {from: B, to: C}]`

func read(t testing.TB, text string) *topology.Topology {
	t.Helper()
	file, err := topofile.Read("test.yaml", []byte(text), topofile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return file.Topology
}

// along is a one-way path from A, with a channel for each hop.
func along(channels ...int) rwa.Path {
	var path rwa.Path
	for i, channel := range channels {
		path = append(path, rwa.Hop{Link: topology.LinkID(2 * i), Channel: channel, ReverseChannel: rwa.NoChannel})
	}
	return path
}

func report(t *testing.T, r *Reporter, lsp uint32, instance uint16, channels ...int) []Clash {
	t.Helper()
	route := RouteOf(r.db.Snapshot().Topology(), along(channels...))
	clashes, err := r.Report(t.Context(), []Report{{ID: ReportID{lsp, instance}, Route: route, Removed: len(channels) == 0}})
	if err != nil {
		t.Fatal(err)
	}
	return clashes
}

func wantOccupied(t *testing.T, db *DB, first, second string) {
	t.Helper()
	if s := db.Snapshot(); s.Occupied(0).String() != first || s.Occupied(2).String() != second {
		t.Fatalf("occupied are %q and %q, want %q and %q", s.Occupied(0), s.Occupied(2), first, second)
	}
}

func TestEndingOneClaimFreesNoOther(t *testing.T) {
	db := New(read(t, line))
	before, one, two := db.Snapshot(), db.Attach("one", time.Hour), db.Attach("two", time.Hour)
	report(t, one, 1, 1, 0, 0)
	if clashes := append(report(t, one, 1, 2, 0), report(t, one, 2, 1, 3, 3)...); len(clashes) > 0 {
		t.Errorf("a second instance and a channel that the file lists clash: %v", clashes)
	}
	if clashes := report(t, two, 1, 1, 0); len(clashes) != 1 || !strings.Contains(clashes[0].String(), `191.35 THz on link "A-B" from "A" with LSP 1 "" of one`) {
		t.Errorf("clashes: %v", clashes)
	}
	report(t, one, 1, 1)
	report(t, one, 1, 2)
	report(t, one, 2, 1)
	wantOccupied(t, db, "0,3", "")
	report(t, two, 1, 1)
	wantOccupied(t, db, "3", "")
	if before.Occupied(0).String() != "3" {
		t.Errorf("an old snapshot changed: %v", before.Occupied(0))
	}
}

func TestReportsStandUntilSynchronizationOrTimeout(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := New(read(t, line))
		first := db.Attach("peer", time.Minute)
		report(t, first, 1, 1, 0, 0)
		report(t, first, 2, 1, 1, 1)
		time.Sleep(time.Hour)
		first.Close()
		time.Sleep(59 * time.Second)
		second := db.Attach("peer", time.Minute)
		report(t, second, 1, 1, 1, 1) // the id has a new meaning
		time.Sleep(time.Hour)
		wantOccupied(t, db, "0-1,3", "0-1")
		if err := second.Synchronized(t.Context()); err != nil {
			t.Fatal(err)
		}
		second.Close()
		time.Sleep(59 * time.Second)
		wantOccupied(t, db, "1,3", "1")
		time.Sleep(2 * time.Second)
		wantOccupied(t, db, "3", "")
	})
}

func TestTooManyInstancesChangeNothing(t *testing.T) {
	db := New(read(t, line))
	var reports []Report
	for instance := range uint16(maxInstances + 1) {
		reports = append(reports, Report{ID: ReportID{1, instance}, Route: RouteOf(db.Snapshot().Topology(), along(0))})
	}
	if _, err := db.Attach("peer", time.Hour).Report(t.Context(), reports); !errors.Is(err, ErrLimit) || len(db.model.entries) > 0 {
		t.Errorf("%v, leaving %d records", err, len(db.model.entries))
	}
}

func TestHeldAnswersDifferAndLapse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		topo := read(t, line)
		db := New(topo)
		var askers sync.WaitGroup
		for range 3 {
			askers.Go(func() {
				if result, err := db.Offer(t.Context(), topo, &rwa.Request{To: 2}, 5*time.Second, Requester{Peer: "peer"}); err != nil || !result.Found {
					t.Error(result, err)
				}
			})
		}
		askers.Wait()
		wantOccupied(t, db, "0-3", "0-2")
		r := db.Attach("peer", 0)
		if clashes := report(t, r, 1, 1, 1, 1); len(clashes) > 0 {
			t.Errorf("a report clashes with its own hold: %v", clashes)
		}
		time.Sleep(6 * time.Second)
		wantOccupied(t, db, "1,3", "1")
		r.Close()
	})
}

func TestOnlyALightpathsOwnChannelsAreReused(t *testing.T) {
	topo := read(t, line)
	db := New(topo)
	r := db.Attach("peer", time.Hour)
	report(t, r, 1, 1, 0, 1)
	report(t, r, 2, 1, 1)
	report(t, r, 3, 1, 2, 2)
	for name, test := range map[string]struct{ old, want rwa.Path }{
		"its own, with its converter": {along(0, 1), along(0, 0)},
		"listed in the file":          {along(3, 3), along(3, 3)},
		"another's":                   {along(1, 3), nil},
		"part of another's":           {along(2), nil},
	} {
		result, err := db.Offer(t.Context(), topo, &rwa.Request{To: 2, AssumeFree: test.old.Usage(topo)}, 0, Requester{Peer: "peer"})
		if err != nil || len(result.Path) != len(test.want) || result.Found && result.Path[1] != test.want[1] {
			t.Errorf("%s: %+v, %v", name, result, err)
		}
	}
	if _, err := db.Offer(t.Context(), read(t, line), &rwa.Request{To: 2}, 0, Requester{Peer: "peer"}); !errors.Is(err, ErrTopologyChanged) {
		t.Errorf("another topology: %v", err)
	}
}
