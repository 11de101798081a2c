package store_test

import (
	"encoding/binary"
	"testing"

	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/internal/store/storetest"
)

func TestTheFormatRisesWithTheCommitThatNeedsItAndNeverFalls(t *testing.T) {
	t.Parallel()
	check := func(t *testing.T, reopen func() store.Store) {
		newer := []store.Change{put("a", "2"), {Key: "b", Value: []byte("new"), Format: 2}}
		s := reopen()
		wantFormat := func(want store.Format) {
			t.Helper()
			if got, err := store.FormatOf(t.Context(), s); err != nil || got != want {
				t.Fatalf("format %d, %v; want %d", got, err, want)
			}
		}
		commit(t, s, 0, store.Change{Key: "a", Value: []byte("1"), Format: 1})
		wantError(t, s.Commit(t.Context(), 0, newer), store.ErrConflict)
		must(t, s.Fence(t.Context()))
		wantFormat(1)
		commit(t, s, 1, newer...)
		wantFormat(2)
		must(t, s.Close())
		s = reopen()
		wantContents(t, s, commit(t, s, 3, store.Change{Key: "b"}), contents{"a": "2"})
		wantFormat(2)
	}
	t.Run("bbolt", func(t *testing.T) {
		dir := t.TempDir()
		check(t, func() store.Store { return openBolt(t, dir) })
	})
	t.Run("etcd", func(t *testing.T) {
		server := storetest.Etcd(t)
		check(t, func() store.Store { return openEtcd(t, server) })
	})
}

func TestEtcdStopsWritingOnceTheFormatIsBeyondIt(t *testing.T) {
	t.Parallel()
	server := storetest.Etcd(t)
	older, later := openEtcd(t, server), openEtcd(t, server)
	commit(t, older, 0, put("a", "1"))
	commit(t, later, 1, store.Change{Key: "a", Value: []byte("2"), Format: store.LatestFormat + 1})

	for _, after := range []store.Revision{1, 2} {
		wantMessage(t, older.Commit(t.Context(), after, numbered(1, "v")), "has format 3")
		_, err := older.Since(t.Context(), after)
		wantMessage(t, err, "has format 3")
	}
	head, err := store.Client(older).Get(t.Context(), t.Name()+"/head")
	must(t, err)
	if revision := binary.BigEndian.Uint64(head.Kvs[0].Value[4:]); revision != 2 {
		t.Errorf("the head is at revision %d", revision)
	}
}
