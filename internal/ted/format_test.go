package ted

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/store"
)

// A formatSpy notes the latest format that a commit has asked for.
type formatSpy struct {
	store.Store
	format store.Format
}

func (s *formatSpy) Commit(ctx context.Context, after store.Revision, changes []store.Change) error {
	for _, c := range changes {
		s.format = max(s.format, c.Format)
	}
	return s.Store.Commit(ctx, after, changes)
}

func TestOnlyWhatIsNewNeedsFormat2(t *testing.T) {
	for fixture, want := range map[string]store.Format{"testdata/v1/export.json": 1, "testdata/v2/export.json": 2} {
		spy := &formatSpy{Store: must(store.OpenBolt(t.TempDir()))}
		db := open(t, spy, line)
		must(db.Replace(t.Context(), read(t, triangle), ReplaceOptions{}))
		must(db.Import(t.Context(), strings.NewReader(string(must(os.ReadFile(fixture))))))
		if spy.format != want {
			t.Errorf("%s is stored in format %d, want %d", fixture, spy.format, want)
		}
	}
}

func TestAnExportHasTheEarliestFormatThatHoldsIt(t *testing.T) {
	pinned := strings.Replace(string(must(os.ReadFile("testdata/v1/export.json"))), `"id":"first"`, `"id":"first","pinned":true`, 1)
	db := New(read(t, triangle))
	defer db.Close()
	must(db.Import(t.Context(), strings.NewReader(pinned)))
	if got := exportOf(db); !strings.HasPrefix(got, `{"rwad_state": 2,`) {
		t.Errorf("with a pinned lightpath: %s", got)
	}
	must(db.Remove(t.Context(), "first"))
	if got := exportOf(db); !strings.HasPrefix(got, `{"rwad_state": 1,`) {
		t.Errorf("without it: %s", got)
	}
}

// The fixtures of format 2 are those of format 1 with "first" pinned, and the export has the topology.
func TestTheFixturesOfFormat2Open(t *testing.T) {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/v2/data")))
	export := string(must(os.ReadFile("testdata/v2/export.json")))
	stored, imported := open(t, must(store.OpenBolt(dir)), line), open(t, must(store.OpenBolt(t.TempDir())), line)
	must(imported.Import(t.Context(), strings.NewReader(export)))
	for _, db := range []*DB{stored, imported} {
		wantOccupied(t, db, "0-3", "1,3")
		if !must(db.Get(t.Context(), "first")).Pinned || len(db.Snapshot().Topology().Links()) != 6 {
			t.Errorf("export:\n%s", exportOf(db))
		}
	}
	if exportOf(stored) != export {
		t.Errorf("export:\n%s", exportOf(stored))
	}
}
