// Package store keeps what package ted must not lose: keys and values, in bbolt
// on one machine or in etcd for several. It knows nothing of what they mean.
package store

import (
	"context"
	"errors"
)

// A Revision is the number of changes that a store has ever committed.
type Revision uint64

// A Change sets a key, or with a nil Value deletes it.
type Change struct {
	Key   string
	Value []byte
}

var (
	// ErrConflict means that the store is not at the revision that a commit expects. Nothing was changed.
	ErrConflict = errors.New("the store has changed")
	// ErrCompacted means that the changes since a revision cannot be given. Load everything again.
	ErrCompacted = errors.New("the store no longer has those changes")
)

// A Store serves one goroutine at a time, except for Changed and Close.
type Store interface {
	// Load passes every key and value at one revision, no older than the call, to
	// each, which must copy what it keeps.
	Load(ctx context.Context, each func(key string, value []byte) error) (Revision, error)
	// Commit applies changes in order, all or none, if the store is at the revision
	// after. A key may come more than once. They are durable when it returns nil.
	// After an error other than ErrConflict they may yet take effect.
	Commit(ctx context.Context, after Revision, changes []Change) error
	// Since returns, in order and as whole commits, at least the changes past a
	// revision that were committed before the call.
	Since(ctx context.Context, after Revision) ([]Change, error)
	// Changed signals that another writer may have committed. It is nil if there can be none.
	Changed() <-chan struct{}
	// MaxCommitBytes bounds the sum of [Change.Size] in one commit.
	MaxCommitBytes() int
	Close() error
}

// Size is what a change counts towards MaxCommitBytes.
func (c Change) Size() int { return len(c.Key) + len(c.Value) + 16 }
