package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"sync"
	"syscall"

	"go.etcd.io/bbolt"
)

const (
	boltMaxCommitBytes = 256 << 20
	releaseEvery       = 8192 // keys that Load reads between releases of mapped pages
)

type boltStore struct {
	path string

	mu       sync.Mutex
	db       *bbolt.DB
	file     *os.File    // the one that db has open
	seen     os.FileInfo // the file when it was last looked at
	revision Revision
	err      error // why the store refuses every call
	panicked bool  // bbolt may still hold its locks
}

// use runs a function with the store to itself, and names the file in its error.
func (s *boltStore) use(ctx context.Context, run func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.err
	if err == nil {
		err = s.guard(run)
		if errors.Is(err, ErrDamaged) {
			s.err = err
		}
	}
	return s.describe(err)
}

// guard turns a panic of bbolt, or a fault in its mapping of the file, into an error.
func (s *boltStore) guard(run func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			s.panicked = true
			err = damaged("it cannot be read (%v)", cause)
		}
	}()
	return run()
}

func (s *boltStore) describe(err error) error {
	switch {
	case err == nil || errors.Is(err, ErrConflict) || errors.Is(err, ErrCompacted):
		return err
	case errors.Is(err, ErrDamaged):
		return fmt.Errorf("%s: %w; move the file away and restore a backup", s.path, err)
	case errors.Is(err, syscall.ENOSPC):
		return fmt.Errorf("%s: the disk is full: %w", s.path, err)
	}
	return fmt.Errorf("%s: %w", s.path, err)
}

// checkFile makes sure that the next start would read the file that is open.
func (s *boltStore) checkFile() error {
	now, err := os.Stat(s.path)
	switch {
	case err != nil:
		return err
	case !os.SameFile(now, s.seen):
		return errors.New("the file was replaced while in use")
	case now.Size() < s.seen.Size():
		return damaged("the file was cut short while in use")
	}
	s.seen = now
	return nil
}

func (s *boltStore) Load(ctx context.Context, each func(string, []byte) error) (Revision, error) {
	var stored summary
	var stopped error // the caller's, which says nothing about the file
	err := s.use(ctx, func() error {
		if err := s.checkFile(); err != nil {
			return err
		}
		return s.db.View(func(tx *bbolt.Tx) (err error) {
			stored, err = readSummary(tx)
			if err != nil {
				return err
			}
			defer releasePages(tx)
			found := summary{revision: stored.revision}
			cursor := tx.Bucket(dataBucket).Cursor()
			for key, sealed := cursor.First(); key != nil; key, sealed = cursor.Next() {
				value, sum, err := unseal(key, sealed)
				if err != nil {
					return err
				}
				stopped = each(string(key), value)
				if stopped != nil {
					break
				}
				found.add(sum)
				if found.keys%releaseEvery == 0 {
					releasePages(tx)
					stopped = ctx.Err()
					if stopped != nil {
						break
					}
				}
			}
			if stopped == nil && found != stored {
				return damaged("its %d keys are not the %d that were written", found.keys, stored.keys)
			}
			return nil
		})
	})
	if stopped != nil {
		return 0, stopped
	}
	return stored.revision, err
}

func (s *boltStore) Commit(ctx context.Context, after Revision, changes []Change) error {
	if err := Check(changes, boltMaxCommitBytes); err != nil {
		return err
	}
	return s.use(ctx, func() error {
		if err := s.checkFile(); err != nil {
			return err
		}
		err := s.db.Update(func(tx *bbolt.Tx) error { return applyChanges(tx, after, changes) })
		if err == nil {
			s.revision = after + Revision(len(changes))
			return nil
		}
		// If only the last sync failed, the changes show but may not be on disk,
		// and nothing may be built on them.
		if now, readErr := s.readRevision(); readErr != nil || now != s.revision {
			s.err = fmt.Errorf("restart rwad, since a write failed and its outcome is unknown: %w", err)
		}
		return err
	})
}

func (s *boltStore) readRevision() (Revision, error) {
	var stored summary
	err := s.db.View(func(tx *bbolt.Tx) (err error) {
		stored, err = readSummary(tx)
		return err
	})
	return stored.revision, err
}

// Fence has nothing to stop: a commit is over when it returns.
func (s *boltStore) Fence(ctx context.Context) error { return s.use(ctx, s.checkFile) }

// Since keeps no history: the only writer knows what it wrote.
func (s *boltStore) Since(ctx context.Context, after Revision) ([]Change, error) {
	return nil, s.use(ctx, func() error {
		if after != s.revision {
			return ErrCompacted
		}
		return nil
	})
}

func (s *boltStore) Changed() <-chan struct{} { return nil }

func (s *boltStore) MaxCommitBytes() int { return boltMaxCommitBytes }

func (s *boltStore) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if errors.Is(s.err, errClosed) {
		return nil
	}
	s.err = errClosed
	switch {
	case s.panicked && s.file != nil:
		return s.file.Close() // closing db could wait for ever
	case s.db != nil:
		return s.db.Close()
	}
	return nil
}
