package ted

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/rwad/rwad/internal/store"
)

const (
	// storeTimeout is how long a batch waits for the store.
	storeTimeout = 3 * time.Second
	// loadTimeout is how long a replica that has fallen far behind may take to read everything.
	loadTimeout = time.Minute
	// pollInterval is how often a store that is shared, or has failed, is looked at.
	pollInterval = time.Second

	// replicaActor marks the changes that came through the store. No client can have this name.
	replicaActor = "\x00replica"
)

// useStore makes one call to the store, and notes how it went.
func (db *DB) useStore(deadline time.Time, call func(context.Context) error) error {
	ctx, cancel := context.WithDeadline(context.Background(), deadline)
	defer cancel()
	err := call(ctx)
	failure := err
	if errors.Is(err, store.ErrConflict) || errors.Is(err, store.ErrCompacted) {
		failure = nil
	}

	db.mu.Lock()
	before := db.failure
	if db.failure = failure; failure != nil {
		db.stats.StoreFailures++
	}
	db.mu.Unlock()
	if before != nil && failure == nil {
		db.healthySince = time.Now()
	}
	switch {
	case db.log == nil:
	case before == nil && failure != nil:
		db.log.WithError(failure).Error("the store has failed; changes are refused")
	case before != nil && failure == nil:
		db.log.Info("the store answers again")
	}
	return err
}

// catchUp applies what the store has beyond the model: other replicas' changes,
// and our own whose commit seemed to fail.
func (db *DB) catchUp(deadline time.Time) error {
	var changes []change
	err := db.useStore(deadline, func(ctx context.Context) error {
		stored, err := db.store.Since(ctx, db.revision)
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
		var current *storedTopology
		if e := db.model.entries[topologyKey]; e != nil {
			current = e.Topology
		}
		return db.useStore(time.Now().Add(loadTimeout), func(ctx context.Context) error { return db.load(ctx, current) })
	}
	if err != nil || len(changes) == 0 {
		return err
	}
	for i := range changes {
		changes[i].before = db.model.set(changes[i].key, changes[i].after)
	}
	db.revision += store.Revision(len(changes))
	db.publish(changes)
	return nil
}

// load replaces the model with all that the store holds. A topology that is
// known already is not parsed again.
func (db *DB) load(ctx context.Context, known *storedTopology) error {
	entries, names := map[string]*entry{}, map[string]string{}
	revision, err := db.store.Load(ctx, func(key string, value []byte) error {
		r, err := decodeRecord(key, value, known, names)
		if err == nil {
			entries[key] = &entry{record: *r, key: key}
		}
		return err
	})
	if err != nil {
		return err
	}
	db.model.rebuild(entries)
	db.revision = revision
	db.events.restart(uint64(revision))
	db.publish(nil)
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
		err = r.Topology.parse(known)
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
