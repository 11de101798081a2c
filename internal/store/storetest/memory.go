// Package storetest gives tests stores to work with: one in memory that replicas
// can share, one that fails on demand, and a real etcd.
package storetest

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/rwad/rwad/internal/store"
)

// Shared is data in memory that several stores share, as replicas share etcd.
// It outlives them, so opening another is like a restart.
type Shared struct {
	mu        sync.Mutex
	values    map[string][]byte
	compacted store.Revision
	history   []store.Change // since compacted
	open      map[*memory]bool
}

// NewShared returns empty data at revision 0.
func NewShared() *Shared {
	return &Shared{values: map[string][]byte{}, open: map[*memory]bool{}}
}

// Open returns a new store on the data.
func (s *Shared) Open() store.Store {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := &memory{shared: s, changed: make(chan struct{}, 1)}
	s.open[m] = true
	return m
}

// Compact forgets the history, so that a store that is behind must load again.
func (s *Shared) Compact() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.compacted, s.history = s.revision(), nil
}

// Wipe loses everything, as an etcd does that comes back without its data.
func (s *Shared) Wipe() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.values, s.compacted, s.history = map[string][]byte{}, 0, nil
}

func (s *Shared) revision() store.Revision { return s.compacted + store.Revision(len(s.history)) }

type memory struct {
	shared  *Shared
	changed chan struct{}
}

func (m *memory) use(ctx context.Context, run func(*Shared) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	m.shared.mu.Lock()
	defer m.shared.mu.Unlock()
	if !m.shared.open[m] {
		return errors.New("the store is closed")
	}
	return run(m.shared)
}

func (m *memory) Load(ctx context.Context, each func(string, []byte) error) (store.Revision, error) {
	var values map[string][]byte
	var revision store.Revision
	err := m.use(ctx, func(s *Shared) error {
		values, revision = maps.Clone(s.values), s.revision()
		return nil
	})
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if err := each(key, bytes.Clone(values[key])); err != nil {
			return 0, err
		}
	}
	return revision, err
}

func (m *memory) Commit(ctx context.Context, after store.Revision, changes []store.Change) error {
	if err := store.Check(changes, m.MaxCommitBytes()); err != nil {
		return err
	}
	return m.use(ctx, func(s *Shared) error {
		if after != s.revision() {
			return store.ErrConflict
		}
		for _, c := range clone(changes) {
			s.history = append(s.history, c)
			s.values[c.Key] = c.Value
			if c.Value == nil {
				delete(s.values, c.Key)
			}
		}
		for other := range s.open {
			if other != m && len(other.changed) == 0 {
				other.changed <- struct{}{}
			}
		}
		return nil
	})
}

func (m *memory) Fence(ctx context.Context) error {
	return m.use(ctx, func(*Shared) error { return nil })
}

func (m *memory) Since(ctx context.Context, after store.Revision) (changes []store.Change, err error) {
	err = m.use(ctx, func(s *Shared) error {
		if after > s.revision() {
			return store.ErrRewound
		}
		if after < s.compacted {
			return store.ErrCompacted
		}
		changes = clone(s.history[after-s.compacted:])
		return nil
	})
	return changes, err
}

func (m *memory) Changed() <-chan struct{} { return m.changed }

func (m *memory) MaxCommitBytes() int { return 1 << 20 }

func (m *memory) Close() error {
	m.shared.mu.Lock()
	defer m.shared.mu.Unlock()
	delete(m.shared.open, m)
	return nil
}

func clone(changes []store.Change) (copies []store.Change) {
	for _, c := range changes {
		copies = append(copies, store.Change{Key: c.Key, Value: bytes.Clone(c.Value)})
	}
	return copies
}
