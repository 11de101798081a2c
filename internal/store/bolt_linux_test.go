package store_test

import (
	"strings"
	"syscall"
	"testing"
)

// A limit on the size of files stands in for a full disk. It holds for the whole
// process, so this test is not parallel.
func TestBoltCannotGrow(t *testing.T) {
	dir := t.TempDir()
	s := openBolt(t, dir)
	commit(t, s, 0, put("a", "1"))
	large := numbered(8, strings.Repeat("v", 1<<20))

	var usual syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 4 << 20, Max: usual.Max}))
	err := s.Commit(t.Context(), 1, large)
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
	wantMessage(t, err, "file too large")

	wantSince(t, s, 1)
	wantContents(t, s, 1, contents{"a": "1"})
	commit(t, s, 1, large...)
	must(t, s.Close())
	wantContents(t, openBolt(t, dir), 9, contents{"a": "1"}.apply(large...))
}
