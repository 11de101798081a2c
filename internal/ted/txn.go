package ted

import (
	"slices"
	"time"

	"github.com/rwad/rwad/internal/store"
)

// maxDeletions keeps a clean-up within any store's limit on a commit.
const maxDeletions = 1000

// A txn is a batch of changes to the model, which can be undone. Each change is
// made to the model at once, so the next operation of the batch sees it. The txn
// remembers the record that it replaced, and undoing puts those back in reverse.
type txn struct {
	*model
	now     time.Time
	actor   string // of the operation that is running
	changes []change
	encoded []store.Change // the stored forms of as many changes as encode has seen
	bytes   int            // the size of those
}

// A change replaces the record under a key. Nil stands for no record.
type change struct {
	key           string
	before, after *record
	actor         string
}

func (tx *txn) put(r record) {
	key := r.key()
	tx.changes = append(tx.changes, change{key: key, before: tx.set(key, &r), after: &r, actor: tx.actor})
}

func (tx *txn) delete(key string) {
	if tx.entries[key] != nil {
		tx.changes = append(tx.changes, change{key: key, before: tx.set(key, nil), after: nil, actor: tx.actor})
	}
}

// deleteSome reports whether it has left any for another commit.
func (tx *txn) deleteSome(entries []*entry) (more bool) {
	for _, e := range entries[:min(len(entries), maxDeletions)] {
		tx.delete(e.key)
	}
	return len(entries) > maxDeletions
}

// undo takes back all but the first n changes.
func (tx *txn) undo(n int) {
	for _, c := range slices.Backward(tx.changes[n:]) {
		tx.set(c.key, c.before)
	}
	for _, c := range tx.encoded[min(n, len(tx.encoded)):] {
		tx.bytes -= c.Size()
	}
	tx.changes, tx.encoded = tx.changes[:n], tx.encoded[:min(n, len(tx.encoded))]
}

// encode gives a stored form to the changes that have none yet.
func (tx *txn) encode() (err error) {
	for _, c := range tx.changes[len(tx.encoded):] {
		out := store.Change{Key: c.key}
		if c.after != nil {
			out.Value, err = c.after.marshal()
			if err != nil {
				return err
			}
		}
		tx.encoded, tx.bytes = append(tx.encoded, out), tx.bytes+out.Size()
	}
	return nil
}
