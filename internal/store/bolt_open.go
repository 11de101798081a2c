package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

const (
	boltFile = "rwad.db"
	lockWait = 500 * time.Millisecond // enough for a process that is just ending
)

// OpenBolt opens the store in a directory, and creates either if it is missing.
// Only one process can have it open. Opening never writes to an existing file:
// it checks the structure, and Load checks the contents.
func OpenBolt(dir string) (Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot create the data directory: %w", err)
	}
	s := &boltStore{path: filepath.Join(dir, boltFile)}
	if err := s.guard(s.open); err != nil {
		s.Close()
		return nil, s.describe(err)
	}
	return s, nil
}

func (s *boltStore) open() error {
	info, err := os.Stat(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		err = createBolt(s.path)
		if err == nil {
			info, err = os.Stat(s.path)
		}
	}
	switch {
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return errors.New("not a regular file")
	case info.Size() == 0:
		return damaged("the file is empty")
	}

	// To open a file for writing bbolt walks all of it, in a goroutine whose
	// panic nobody can catch. For reading it only takes the lock.
	if err := s.openDB(true); err != nil {
		return err
	}
	if err := verifyPages(s.file, s.db.Info().PageSize); err != nil {
		return err
	}
	if _, err := s.readRevision(); err != nil {
		return err
	}
	if err := s.db.Close(); err != nil {
		return err
	}

	if err := s.openDB(false); err != nil {
		return err
	}
	// A process that was killed may have left its last commit unsynced.
	if err := s.db.Sync(); err != nil {
		return err
	}
	s.seen, err = s.file.Stat()
	if err != nil {
		return err
	}
	s.revision, err = s.readRevision()
	return err
}

// boltOptions leave the list of free pages out of the file, so that a commit
// costs the same however many there are.
func boltOptions() *bbolt.Options {
	return &bbolt.Options{Timeout: lockWait, NoFreelistSync: true, FreelistType: bbolt.FreelistMapType, NoStatistics: true}
}

func (s *boltStore) openDB(readOnly bool) (err error) {
	options := boltOptions()
	options.ReadOnly = readOnly
	options.OpenFile = func(path string, flag int, mode os.FileMode) (_ *os.File, err error) {
		s.file, err = os.OpenFile(path, flag&^os.O_CREATE, mode)
		return s.file, err
	}
	s.db, err = bbolt.Open(s.path, 0o600, options)
	var errno syscall.Errno
	switch {
	case err == nil || errors.As(err, &errno):
		return err
	case errors.Is(err, bolterrors.ErrTimeout):
		return errors.New("in use by another rwad: stop that one, or choose another data directory")
	}
	return damaged("%v", err)
}

// createBolt gives the file its name only once it is whole, so that an empty
// file is known to have lost its contents.
func createBolt(path string) error {
	dir := filepath.Dir(path)
	draft, err := os.CreateTemp(dir, boltFile+".new*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if err := draft.Close(); err != nil {
		return err
	}
	db, err := bbolt.Open(draft.Name(), 0o600, boltOptions())
	if err != nil {
		return err
	}
	if err := errors.Join(db.Update(writeEmpty), db.Close()); err != nil {
		return err
	}
	// Unlike a rename, a link cannot replace the file of an rwad that came first.
	if err := os.Link(draft.Name(), path); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	if err := syncDir(filepath.Dir(dir)); err != nil && !errors.Is(err, fs.ErrPermission) {
		return err
	}
	return syncDir(dir)
}

func syncDir(path string) error {
	if runtime.GOOS == "windows" {
		return nil // it has no such call
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	defer dir.Close()
	return dir.Sync()
}
