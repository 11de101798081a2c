package ted

import (
	"context"
	"sync"

	"github.com/rwad/rwad/rwa"
)

// Paths returns the network at one moment, and every path that has channels in it: reserved,
// held or reported. The caller must not change them. It is for monitors, so like a [Census] it
// does not wait for the store. It reports false if the writer is held up or ctx ends.
func (db *DB) Paths(ctx context.Context) (*rwa.State, []rwa.Path, bool) {
	type moment struct {
		state *rwa.State
		paths []rwa.Path
	}
	ctx, cancel := context.WithTimeout(ctx, censusWait)
	defer cancel()
	answer := make(chan moment, 1)
	var once sync.Once // an operation may run again
	db.submit("", func(tx *txn) error {
		once.Do(func() {
			m := moment{state: tx.state.Clone(), paths: make([]rwa.Path, 0, len(tx.entries))}
			for _, e := range tx.entries {
				for _, path := range e.paths() {
					if len(path) > 0 {
						m.paths = append(m.paths, path)
					}
				}
			}
			answer <- m
		})
		return nil
	})
	select {
	case m := <-answer:
		return m.state, m.paths, true
	case <-ctx.Done():
		return nil, nil, false
	}
}
