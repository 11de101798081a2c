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

// The model has one writer at a time, so nothing in it needs a lock. A caller puts
// an operation in a queue and waits. If no goroutine is writing, one starts, and
// does this until the queue is empty:
//
//  1. It takes all the waiting operations as a batch, so that they share the cost of one commit.
//  2. It runs each on the model, and undoes the changes of any that fails.
//  3. It commits the changes to the store. If another replica has committed first,
//     it undoes the batch, catches up with the store, and goes back to step 2.
//  4. It publishes a snapshot, and only then answers the callers.
//
// A batch that changes nothing has no commit to show that the model was up to date.
// The writer then reads the store, and goes back to step 2 if that had anything new.

// maxBatch bounds the operations that share one commit, and so the wait of the first.
const maxBatch = 1024

// An operation waits for its turn at the model.
type operation struct {
	run   func(*txn) error
	actor string
	// final says that the answer must hold even if the operation changes nothing.
	// A commit that has timed out may still be on its way to the store, and could
	// remove a lightpath just after a caller was told that it is there. So the
	// writer first fences the store: it makes a write that no such commit can follow.
	final bool
	// orStale says to run on the model as it stands if the store cannot be
	// reached, and stale that this was done. The operation must change nothing.
	orStale, stale bool

	taken atomic.Bool // by the writer, or back by its caller
	err   error
	done  chan struct{}
}

// take reports whether its caller is the first to take the operation.
func (op *operation) take() bool { return !op.taken.Swap(true) }

// update runs a function with the model to itself, and returns once its changes
// are stored and show in the snapshot. If it fails they are undone. It may run
// more than once, and the last run counts; that one sees everything that any
// replica had acknowledged before the call, and no change that had failed by then
// takes effect later. The context can only withdraw it while it waits.
func (db *DB) update(ctx context.Context, run func(*txn) error) error {
	return db.await(ctx, &operation{run: run, final: true})
}

// view is update for a caller who only asks. It writes nothing to the store, and
// so a change that has failed may still take effect later.
func (db *DB) view(ctx context.Context, run func(*txn) error) error {
	return db.await(ctx, &operation{run: run})
}

// await queues an operation and waits for its answer. Once the writer has taken it, it cannot be withdrawn.
func (db *DB) await(ctx context.Context, op *operation) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	op.actor = actorOf(ctx)
	db.enqueue(op, false)
	select {
	case <-op.done:
	case <-ctx.Done():
		if op.take() {
			return ctx.Err()
		}
		<-op.done
	}
	return op.err
}

// submit queues work of the database itself, and does not wait.
func (db *DB) submit(actor string, run func(*txn) error) *operation {
	return db.enqueue(&operation{run: run, actor: actor}, false)
}

// enqueue starts the writer if it is not running. After the last operation, all others are refused.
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
	db.queue = append(db.queue, op)
	if !db.writing {
		db.writing = true
		go db.write()
	}
	return op
}

// write is the writer. A batch that is too large for the store takes several commits.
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
	// Callers who were just answered often come straight back. A commit is costly,
	// so the writer yields to them for as long as the queue grows.
	for growing := db.store != nil; growing && len(db.queue) < maxBatch; {
		waiting := len(db.queue)
		db.mu.Unlock()
		runtime.Gosched()
		db.mu.Lock()
		growing = len(db.queue) > waiting
	}
	var batch []*operation
	for ; len(db.queue) > 0 && len(batch) < maxBatch; db.queue = db.queue[1:] {
		if op := db.queue[0]; op.take() {
			batch = append(batch, op)
		}
		db.queue[0] = nil
	}
	db.writing = len(batch) > 0
	return batch
}

// commit settles as many operations as fit one commit, and returns their number.
// It runs them again for as long as the store turns out to be ahead of the model;
// each such round is a race that this replica has lost.
func (db *DB) commit(batch []*operation) int {
	var deadline time.Time
	confirmed := db.store == nil // the model is known to be as new as the calls
	var fenceErr error
	for races := 0; ; races++ {
		tx := &txn{model: db.model, now: time.Now(), changes: make([]change, 0, len(batch))}
		ops := batch[:db.run(tx, batch)]
		if races == 0 { // the first run is not the store's time, and may be long for a new topology
			deadline = time.Now().Add(storeTimeout)
		}
		var err error
		if len(tx.changes) > 0 {
			err = db.save(deadline, tx)
			if err == nil {
				return len(ops)
			}
			tx.undo(0)
			if errors.Is(err, store.ErrConflict) {
				if races > 1 { // a random pause keeps replicas from colliding in step
					time.Sleep(rand.N(time.Duration(races) * time.Millisecond))
				}
				_, err = db.catchUp(deadline)
			}
		} else {
			// No commit shows that the answers hold, so the store is asked.
			moved := false
			if !confirmed {
				fenceErr = db.fence(deadline, batch)
				moved, err = db.catchUp(deadline)
				confirmed = true
			}
			if err == nil && !moved {
				refuseFinal(ops, fenceErr)
				return len(ops)
			}
		}
		if outOfTime := races > 0 && time.Now().After(deadline); err == nil && outOfTime {
			err = errors.New("other replicas kept coming first")
		}
		if err != nil {
			db.refuse(ops, err)
			return len(ops)
		}
	}
}

// save commits the changes of a batch, and then shows them.
func (db *DB) save(deadline time.Time, tx *txn) error {
	if db.store != nil {
		for i, c := range tx.changes {
			if c.after != nil {
				tx.encoded[i].Format = c.after.format()
			}
		}
		if err := db.writeStore(deadline, func(ctx context.Context) error { return db.store.Commit(ctx, db.revision, tx.encoded) }); err != nil {
			return err
		}
		db.noteHealth(nil)
	}
	revisions := db.advance(tx.changes, tx.encoded)
	db.publish(tx.changes, revisions)
	db.logChanges(tx.changes, revisions)
	return nil
}

// refuse answers operations for which the store has failed.
func (db *DB) refuse(ops []*operation, cause error) {
	for _, op := range ops {
		if op.orStale {
			op.stale, op.err = true, op.run(&txn{model: db.model, now: time.Now()})
		} else {
			op.err = unavailable(cause)
		}
	}
}

// refuseFinal fails the operations that needed a fence, if it has failed.
func refuseFinal(ops []*operation, fenceErr error) {
	for _, op := range ops {
		if op.final && fenceErr != nil {
			op.err = unavailable(fenceErr)
		}
	}
}

func unavailable(cause error) error {
	return fmt.Errorf("%w: %v", ErrUnavailable, cause) //nolint:errorlint // the store's deadline is not the caller's
}

// run applies operations until the commit is full, and returns how many it took.
func (db *DB) run(tx *txn, batch []*operation) int {
	for i, op := range batch {
		before := len(tx.changes)
		tx.actor = op.actor
		op.err = op.run(tx)
		if op.err == nil && db.store != nil {
			op.err = tx.encode()
		}
		if overfull := db.store != nil && tx.bytes > db.store.MaxCommitBytes(); overfull {
			if before > 0 { // it may fit a commit of its own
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

// publish shows the model as it is after some committed changes, given the revision after each.
func (db *DB) publish(changes []change, revisions []uint64) {
	m := db.model
	if *db.grids.Load() != m.gridHistory {
		db.grids.Store(new(m.gridHistory))
	}
	db.snapshot.Store(m.state.Clone())
	db.events.append(changes, revisions)
	db.mu.Lock()
	defer db.mu.Unlock()
	s := &db.stats
	s.Lightpaths, s.Held, s.Reported, s.Revision = m.lightpaths, m.held, m.reported, revisionOf(db.revision, db.checksums.sum)
	madeHere := func(c change) bool { return c.actor != replicaActor }
	if slices.ContainsFunc(changes, madeHere) {
		s.Commits++
	}
}
