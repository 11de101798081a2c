package ted

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rwad/rwad/internal/store"
)

// The store holds the truth, and the model is a copy of it at some revision. Several
// replicas may share a store, so the copy can fall behind. The writer catches up by
// applying the changes that it has missed or, if the store has dropped those or has
// been restored from a backup, by loading everything again. Each call to the store
// also tells whether it is healthy, which is what [DB.Ready] reports.

const (
	// storeTimeout is how long a batch waits for the store.
	storeTimeout = 3 * time.Second
	// loadTimeout is how long a replica that has fallen far behind may take to read everything.
	loadTimeout = time.Minute
	// pollInterval is how often a store that is shared, or has failed, is looked at.
	pollInterval = time.Second

	maxStoredTopologyBytes = 1 << 30

	// replicaActor marks the changes that came through the store. No client can have this name.
	replicaActor = "\x00replica"
)

// writeStore is readStore for a commit or a fence. After one has failed, the
// store counts as failed until another works: a full etcd still answers reads.
func (db *DB) writeStore(deadline time.Time, call func(context.Context) error) error {
	ctx, cancel := context.WithDeadline(context.Background(), deadline)
	defer cancel()
	err := call(ctx)
	if errors.Is(err, store.ErrConflict) {
		return err
	}
	db.writeFailure = err
	if err != nil {
		db.noteHealth(err)
	}
	return err
}

// readStore makes one call to the store, and notes how it went.
func (db *DB) readStore(deadline time.Time, call func(context.Context) error) error {
	ctx, cancel := context.WithDeadline(context.Background(), deadline)
	defer cancel()
	err := call(ctx)
	loadFollows := errors.Is(err, store.ErrCompacted) // and that will tell
	onlyReadsWork := err == nil && db.writeFailure != nil
	if !loadFollows && !onlyReadsWork {
		db.noteHealth(err)
	}
	return err
}

// fence stops the commits that have failed from taking effect, if an operation
// needs that. After a failed write it also finds out whether writes work again.
func (db *DB) fence(deadline time.Time, ops []*operation) error {
	needed := slices.ContainsFunc(ops, func(op *operation) bool { return op.final })
	if !needed && db.writeFailure == nil {
		return nil
	}
	return db.writeStore(deadline, db.store.Fence)
}

// noteHealth records why the store cannot be used, or with nil that it can.
func (db *DB) noteHealth(failure error) {
	db.mu.Lock()
	before := db.failure
	db.failure = failure
	if failure != nil {
		db.stats.StoreFailures++
	}
	db.mu.Unlock()
	failed, recovered := before == nil && failure != nil, before != nil && failure == nil
	if recovered {
		db.healthySince = time.Now()
	}
	switch {
	case db.log == nil:
	case failed:
		db.log.WithError(failure).Error("the store has failed; changes are refused")
	case recovered:
		db.log.Info("the store answers again")
	}
}

// catchUp applies what the store has beyond the model: other replicas' changes,
// and our own whose commit seemed to fail. It reports whether there was any.
func (db *DB) catchUp(deadline time.Time) (moved bool, err error) {
	var stored []store.Change
	var changes []change
	err = db.readStore(deadline, func(ctx context.Context) (err error) {
		stored, err = db.store.Since(ctx, db.revision)
		for _, c := range stored {
			next := change{key: c.Key, actor: replicaActor}
			if err == nil && c.Value != nil {
				next.after, err = decodeRecord(c.Key, c.Value, nil, nil)
			}
			changes = append(changes, next)
		}
		return err
	})
	if errors.Is(err, store.ErrCompacted) {
		return true, db.reload(errors.Is(err, store.ErrRewound))
	}
	if err != nil || len(changes) == 0 {
		return false, err
	}
	for i := range changes {
		changes[i].before = db.model.set(changes[i].key, changes[i].after)
	}
	db.publish(changes, db.advance(changes, stored))
	return true, nil
}

// reload loads everything again, and logs that it had to. A rewound store is one that has gone back to an earlier state.
func (db *DB) reload(rewound bool) error {
	before := db.model.entries
	var current *storedTopology
	if e := before[topologyKey]; e != nil {
		current = e.Topology
	}
	if err := db.readStore(time.Now().Add(loadTimeout), func(ctx context.Context) error { return db.load(ctx, current) }); err != nil {
		return err
	}
	db.logReload(before, rewound)
	return nil
}

// load replaces the model with all that the store holds. A topology that is
// known already is not parsed again.
func (db *DB) load(ctx context.Context, known *storedTopology) error {
	entries, names := map[string]*entry{}, map[string]string{}
	sums := checksums{byKey: map[string]uint32{}}
	revision, err := db.store.Load(ctx, func(key string, value []byte) error {
		r, err := decodeRecord(key, value, known, names)
		if err == nil {
			entries[key] = &entry{record: *r, key: key}
			sums.set(key, checksumOf(r, value))
		}
		return err
	})
	if err != nil {
		return err
	}
	db.model.rebuild(entries)
	db.revision, db.checksums = revision, sums
	db.events.restart(revisionOf(revision, sums.sum))
	db.publish(nil, nil)
	return nil
}

// decodeRecord lets records share their names of links and nodes, if it is given a table of them.
func decodeRecord(key string, value []byte, known *storedTopology, names map[string]string) (*record, error) {
	r := new(record)
	err := json.Unmarshal(value, r)
	if err == nil && (!r.valid() || r.key() != key) {
		err = errors.New("it is damaged, or from a later release")
	}
	if err == nil && r.Topology != nil {
		err = r.Topology.parse(known, maxStoredTopologyBytes)
	}
	if err != nil {
		return nil, fmt.Errorf("stored record %q: %w", key, err)
	}
	route := r.route()
	for i := 0; names != nil && i < len(route); i++ {
		for _, name := range [...]*string{&route[i].Link, &route[i].From, &route[i].To} {
			if shared, ok := names[*name]; ok {
				*name = shared
			} else {
				names[*name] = *name
			}
		}
	}
	return r, nil
}

// follow keeps a replica's snapshot up with the others' changes.
func (db *DB) follow() {
	for {
		select {
		case <-db.store.Changed():
			<-db.submit("", func(*txn) error { return nil }).done
		case <-db.stop:
			return
		}
	}
}
