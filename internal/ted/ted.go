// Package ted owns the live network, and publishes it as snapshots that never change.
package ted

import (
	"sync/atomic"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A DB is the traffic engineering database. It is safe for concurrent use.
type DB struct {
	snapshot atomic.Pointer[rwa.State]
}

// New returns a database in which only the topology's own occupied channels are in use.
func New(t *topology.Topology) *DB {
	db := &DB{}
	db.snapshot.Store(rwa.NewState(t))
	return db
}

// Snapshot returns the network as it is now, without taking a lock. The caller
// must not change it, and should take the topology from it too.
func (db *DB) Snapshot() *rwa.State { return db.snapshot.Load() }
