package ted

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/rwad/rwad/internal/store"
)

// maxBatch bounds the operations that share one commit, and so the wait of the first.
const maxBatch = 1024

// An operation waits for its turn at the model.
type operation struct {
	run   func(*txn) error
	actor string
	taken atomic.Bool // by the writer, or back by its caller
	err   error
	done  chan struct{}
}

// update runs a function with the model to itself, and returns once its changes
// are stored and show in the snapshot. If it fails they are undone. It may run
// more than once, and the last run counts; that one sees everything that any
// replica had acknowledged before the call. The context can only withdraw it
// while it waits.
func (db *DB) update(ctx context.Context, run func(*txn) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	op := db.submit(actorOf(ctx), run)
	select {
	case <-op.done:
	case <-ctx.Done():
		if !op.taken.Swap(true) {
			return ctx.Err()
		}
		<-op.done
	}
	return op.err
}

func (db *DB) submit(actor string, run func(*txn) error) *operation {
	return db.enqueue(&operation{run: run, actor: actor}, false)
}

func (db *DB) enqueue(op *operation, last bool) *operation {
	op.done = make(chan struct{})
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.closed.Load() {
		op.err = errClosed
		close(op.done)
		return op
	}
	db.closed.Store(last)
	if db.queue = append(db.queue, op); !db.writing {
		db.writing = true
		go db.write()
	}
	return op
}

func (db *DB) write() {
	for batch := db.nextBatch(); len(batch) > 0; batch = db.nextBatch() {
		for len(batch) > 0 {
			n := db.commit(batch)
			db.setTimer()
			for _, op := range batch[:n] {
				close(op.done)
			}
			batch = batch[n:]
		}
	}
}

// nextBatch returns nothing when the queue is empty, and the writer must then stop.
func (db *DB) nextBatch() []*operation {
	db.mu.Lock()
	defer db.mu.Unlock()
	// Callers who were just answered often come straight back. Let them, while they do.
	for waiting := -1; db.store != nil && waiting < len(db.queue) && len(db.queue) < maxBatch; {
		waiting = len(db.queue)
		db.mu.Unlock()
		runtime.Gosched()
		db.mu.Lock()
	}
	var batch []*operation
	for ; len(db.queue) > 0 && len(batch) < maxBatch; db.queue = db.queue[1:] {
		if op := db.queue[0]; !op.taken.Swap(true) {
			batch = append(batch, op)
		}
		db.queue[0] = nil
	}
	db.writing = len(batch) > 0
	return batch
}

// commit settles as many operations as fit one commit, and returns their number.
func (db *DB) commit(batch []*operation) int {
	deadline, fresh := time.Now().Add(storeTimeout), false
	for races := 0; ; races++ {
		tx := &txn{model: db.model, now: time.Now(), changes: make([]change, 0, len(batch))}
		n := db.run(tx, batch)
		var err error
		if db.store != nil && len(tx.changes) > 0 {
			err = db.useStore(deadline, func(ctx context.Context) error { return db.store.Commit(ctx, db.revision, tx.encoded) })
		} else if db.store != nil && !fresh {
			err = errUnconfirmed
		}
		if err == nil {
			if len(tx.changes) > 0 {
				db.revision += store.Revision(len(tx.changes))
				db.publish(tx.changes)
				db.logChanges(tx.changes)
			}
			return n
		}

		tx.undo(0)
		if errors.Is(err, store.ErrConflict) || errors.Is(err, errUnconfirmed) {
			if races > 1 {
				time.Sleep(rand.N(time.Duration(races) * time.Millisecond))
			}
			seen, onlyRead := db.revision, errors.Is(err, errUnconfirmed)
			if err = db.catchUp(deadline); err == nil && onlyRead && db.revision == seen {
				return n
			}
			if fresh = true; err == nil && time.Now().After(deadline) {
				err = errors.New("other replicas kept coming first")
			}
		}
		if err != nil {
			for _, op := range batch[:n] {
				op.err = fmt.Errorf("%w: %v", ErrUnavailable, err) //nolint:errorlint // the store's deadline is not the caller's
			}
			return n
		}
	}
}

// errUnconfirmed stands for a batch that changed nothing, on a model that may be behind the store.
var errUnconfirmed = errors.New("unconfirmed")

// run applies operations until the commit is full, and returns how many it took.
func (db *DB) run(tx *txn, batch []*operation) int {
	for i, op := range batch {
		before := len(tx.changes)
		tx.actor = op.actor
		if op.err = op.run(tx); op.err == nil && db.store != nil {
			op.err = tx.encode()
		}
		if db.store != nil && tx.bytes > db.store.MaxCommitBytes() {
			if before > 0 {
				tx.undo(before)
				return i
			}
			op.err = fmt.Errorf("%w: the change takes %d bytes, and the store takes %d at once", ErrLimit, tx.bytes, db.store.MaxCommitBytes())
		}
		if op.err != nil {
			tx.undo(before)
		}
	}
	return len(batch)
}

// publish shows the model as it is after some committed changes, the last of which has its revision.
func (db *DB) publish(changes []change) {
	m := db.model
	db.snapshot.Store(m.state.Clone())
	db.events.append(changes, uint64(db.revision))
	db.mu.Lock()
	defer db.mu.Unlock()
	s := &db.stats
	s.Lightpaths, s.Held, s.Reported, s.Revision = m.lightpaths, m.held, m.reported, uint64(db.revision)
	if slices.ContainsFunc(changes, func(c change) bool { return c.actor != replicaActor }) {
		s.Commits++
	}
}
