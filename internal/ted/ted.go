// Package ted owns the live network, and publishes it as snapshots that never change.
//
// Everything that it knows beyond the topology is a record (record.go), and the
// model (model.go) is what the records add up to. Changes wait in one queue,
// and one goroutine at a time applies them in batches (writer.go). Searches read
// a snapshot and never wait for any of that.
package ted

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

var (
	// ErrTopologyChanged means that a request was made for a topology that has
	// since been replaced. Nothing was done; make it again.
	ErrTopologyChanged = errors.New("the topology has changed")
	// ErrUnavailable means that a change cannot be made now, but may be later.
	ErrUnavailable = errors.New("unavailable")
	// ErrLimit means that a change would pass a stated limit.
	ErrLimit = errors.New("over the limit")
)

// A DB is the traffic engineering database. It is safe for concurrent use.
type DB struct {
	snapshot atomic.Pointer[rwa.State]

	mu       sync.Mutex
	queue    []*operation
	writing  bool // a goroutine is working through the queue
	attached map[string]*Reporter

	// These belong to the goroutine that is writing.
	model    *model
	searcher rwa.Searcher
	timer    *time.Timer
}

// New returns a database in which only the topology's own occupied channels are in use.
func New(t *topology.Topology) *DB {
	db := &DB{model: newModel(t), attached: map[string]*Reporter{}}
	db.snapshot.Store(db.model.state.Clone())
	return db
}

// Snapshot returns the network as it is now, without taking a lock. The caller
// must not change it, and should take the topology from it too.
func (db *DB) Snapshot() *rwa.State { return db.snapshot.Load() }
