// Package store keeps what package ted must not lose: keys and values, in bbolt
// on one machine or in etcd for several. It knows nothing of what they mean.
package store

import (
	"context"
	"errors"
	"fmt"
)

// A Revision is the number of changes that a store has ever committed.
type Revision uint64

// A Format is a version of what is stored. A release refuses a store whose
// format is later than it knows. A store starts at format 1, and its format rises
// with the first commit of a value that needs a later one. It never falls.
type Format uint32

// LatestFormat is the last that this release reads. Formats 1 and 2 differ only
// in what the values may mean.
const LatestFormat Format = 2

// A Change sets a key, or with a nil Value deletes it.
type Change struct {
	Key   string
	Value []byte
	// Format is the least that the value needs, where 0 is any. Only Commit uses it.
	Format Format
}

var (
	// ErrConflict means that the store is not at the revision that a commit expects. Nothing was changed.
	ErrConflict = errors.New("the store has changed")
	// ErrCompacted means that the changes since a revision cannot be given. Load everything again.
	ErrCompacted = errors.New("the store no longer has those changes")
	// ErrRewound is the [ErrCompacted] of a store that has lost commits, as by a restore from a backup.
	ErrRewound = fmt.Errorf("%w: it has gone back in time", ErrCompacted)
)

// A Store serves one goroutine at a time, except for Changed and Close.
type Store interface {
	// Load passes every key and value at one revision, no older than the call, to
	// each, which must copy what it keeps.
	Load(ctx context.Context, each func(key string, value []byte) error) (Revision, error)
	// Commit applies changes in order, all or none, if the store is at the revision
	// after. A key may come more than once. They are durable when it returns nil.
	// After an error other than ErrConflict they may yet take effect, until
	// the next commit or fence.
	Commit(ctx context.Context, after Revision, changes []Change) error
	// Fence makes sure that no commit that has failed, for any writer, takes effect
	// later. It leaves the revision alone, and fails if the store takes no writes.
	Fence(ctx context.Context) error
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
