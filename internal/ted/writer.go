package ted

import (
	"context"
	"slices"
	"sync/atomic"
	"time"
)

// maxBatch bounds the operations that share one commit, and so the wait of the first.
const maxBatch = 1024

// An operation waits for its turn at the model.
type operation struct {
	run   func(*txn) error
	taken atomic.Bool // by the writer, or back by its caller
	err   error
	done  chan struct{}
}

// A txn is a batch of changes to the model, which can be undone.
type txn struct {
	*model
	now     time.Time
	changes []change
}

type change struct {
	key           string
	before, after *record
}

func (tx *txn) put(r record) {
	key := r.key()
	tx.changes = append(tx.changes, change{key, tx.set(key, &r), &r})
}

func (tx *txn) delete(key string) {
	if before := tx.set(key, nil); before != nil {
		tx.changes = append(tx.changes, change{key, before, nil})
	}
}

// undo takes back all but the first n changes.
func (tx *txn) undo(n int) {
	for _, c := range slices.Backward(tx.changes[n:]) {
		tx.set(c.key, c.before)
	}
	tx.changes = tx.changes[:n]
}

// update runs a function with the model to itself, and returns once its changes
// show in the snapshot. If it fails they are undone. The context can only
// withdraw it while it waits.
func (db *DB) update(ctx context.Context, run func(*txn) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	op := db.submit(run)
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

func (db *DB) submit(run func(*txn) error) *operation {
	op := &operation{run: run, done: make(chan struct{})}
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.queue = append(db.queue, op); !db.writing {
		db.writing = true
		go db.write()
	}
	return op
}

func (db *DB) write() {
	for batch := db.nextBatch(); len(batch) > 0; batch = db.nextBatch() {
		tx := &txn{model: db.model, now: time.Now()}
		for _, op := range batch {
			n := len(tx.changes)
			if op.err = op.run(tx); op.err != nil {
				tx.undo(n)
			}
		}
		if len(tx.changes) > 0 {
			db.snapshot.Store(db.model.state.Clone())
		}
		db.setTimer()
		for _, op := range batch {
			close(op.done)
		}
	}
}

// nextBatch returns nothing when the queue is empty, and the writer must then stop.
func (db *DB) nextBatch() []*operation {
	db.mu.Lock()
	defer db.mu.Unlock()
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
