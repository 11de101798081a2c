// Package ted owns the live network, and publishes it as snapshots that never change.
//
// Everything that it knows is a record (record.go), and the model (model.go) is
// what the records add up to. Changes wait in one queue. One goroutine at a time
// applies a batch of them to the model, commits the batch to the store, and only
// then publishes a snapshot and answers the callers (writer.go). If the commit
// fails the batch is undone; if another replica came first, it is undone and
// run again on what that replica wrote (sync.go). Searches read a snapshot and
// wait for none of this.
package ted

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

var (
	// ErrTopologyChanged means that a request was made for a topology that has
	// since been replaced, or to be diverse from a lightpath that has since moved. Nothing was done; make it again.
	ErrTopologyChanged = errors.New("the topology has changed")
	// ErrUnavailable means that a change was not confirmed. It may still take
	// effect, so repeat it with the same id.
	ErrUnavailable = errors.New("unavailable")
	// ErrLimit means that a change would pass a stated limit.
	ErrLimit = errors.New("over the limit")

	errClosed = fmt.Errorf("%w: the server is stopping", ErrUnavailable)
)

// Options configure [Open].
type Options struct {
	Store store.Store
	Log   logrus.FieldLogger // gets a line for each change; nil for none
	// Force accepts a topology that strands stored lightpaths.
	Force bool
}

// A DB is the traffic engineering database. It is safe for concurrent use.
type DB struct {
	store  store.Store // nil keeps everything in memory alone
	shared bool        // other replicas write to it too
	log    logrus.FieldLogger

	snapshot atomic.Pointer[rwa.State]
	grids    atomic.Pointer[gridHistory] // as of the snapshot
	events   eventLog
	gate     gate
	closed   atomic.Bool
	stop     chan struct{}

	mu       sync.Mutex
	queue    []*operation
	writing  bool // a goroutine is working through the queue
	attached map[string]*Reporter
	stats    Stats
	failure  error // why the store takes no changes

	// These belong to the goroutine that is writing.
	model        *model
	revision     store.Revision // the count of changes; revision.go says what clients see
	checksums    checksums
	writeFailure error // of the last commit or fence
	healthySince time.Time
	searcher     rwa.Searcher
	timer        *time.Timer
}

// Stats are counts for monitoring.
type Stats struct {
	Lightpaths, Held, Reported       int // Held are among Lightpaths
	Revision, Commits, StoreFailures uint64
}

// Changes returns the number of changes so far, which is the revision without its fingerprint.
func (s Stats) Changes() uint64 { return uint64(countIn(s.Revision)) }

// New returns a database that stores nothing, and need not be closed.
func New(t *topology.Topology) *DB {
	db := &DB{model: newModel(t), attached: map[string]*Reporter{}, stop: make(chan struct{}), healthySince: time.Now()}
	db.checksums.byKey = map[string]uint32{}
	db.snapshot.Store(db.model.state.Clone())
	db.grids.Store(new(db.model.gridHistory))
	return db
}

// Open returns a database with what a store holds. The topology replaces the
// stored one unless it is the same that the store was last opened with; see
// [DB.Replace]. The store is closed by Close, or at once if Open fails.
func Open(ctx context.Context, t *topology.Topology, options Options) (*DB, error) {
	db := New(t)
	db.store, db.shared, db.log = options.Store, options.Store.Changed() != nil, options.Log
	file, err := storeTopology(db.model.base)
	if err == nil {
		err = db.load(ctx, file)
	}
	if err == nil {
		_, err = db.replace(WithActor(ctx, "start"), file, ReplaceOptions{Force: options.Force, FromFile: true}, true)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	if db.shared {
		go db.follow()
	}
	return db, nil
}

// Close finishes the changes that are waiting, refuses later ones, and closes the store.
func (db *DB) Close() error {
	last := db.enqueue(&operation{run: func(*txn) error { return nil }}, true)
	<-last.done
	if errors.Is(last.err, errClosed) {
		return nil
	}
	close(db.stop)
	if db.store == nil {
		return nil
	}
	return db.store.Close()
}

// Snapshot returns the network as it is now, without taking a lock. The caller
// must not change it, and should take the topology from it too. A replica's
// snapshot may lag behind what others have written.
func (db *DB) Snapshot() *rwa.State { return db.snapshot.Load() }

// Ready returns why the store cannot be used, or nil.
func (db *DB) Ready() error {
	db.mu.Lock()
	defer db.mu.Unlock()
	return db.failure
}

// Stats returns the counts as of the last change.
func (db *DB) Stats() Stats {
	db.mu.Lock()
	defer db.mu.Unlock()
	return db.stats
}

type actorKey struct{}

// WithActor names who makes the changes that are made with the context.
func WithActor(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, actorKey{}, name)
}

func actorOf(ctx context.Context) string {
	name, _ := ctx.Value(actorKey{}).(string)
	return name
}

func invalid(field, format string, args ...any) error {
	return &rwa.RequestError{Field: field, Message: fmt.Sprintf(format, args...)}
}
