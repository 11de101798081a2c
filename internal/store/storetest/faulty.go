package storetest

import (
	"context"
	"errors"
	"sync"

	"github.com/rwad/rwad/internal/store"
)

// ErrInjected is the error of a call that a [Faulty] made fail.
var ErrInjected = errors.New("injected failure")

// When says at which point a call fails.
type When int

const (
	// Before fails a call without passing it on.
	Before When = iota
	// After lets a call take effect, and loses its answer.
	After
)

// Faulty wraps a store and makes chosen calls of Load, Commit, Fence and Since fail.
// &Faulty{Store: s} fails none. Its own methods may be called at any time.
type Faulty struct {
	store.Store

	mu       sync.Mutex
	calls    int
	failures int
	failAt   int
	when     When
	down     bool
}

// Fail makes the n-th call from now fail, where 1 is the next and 0 is none.
// It replaces any failure that is still to come.
func (f *Faulty) Fail(n int, when When) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.failAt, f.when = f.calls+n, when
}

// SetDown makes every call fail before it takes effect, or ends that.
func (f *Faulty) SetDown(down bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.down = down
}

// Calls returns how many calls there have been, and how many were made to fail.
func (f *Faulty) Calls() (all, failed int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.calls, f.failures
}

func (f *Faulty) call(run func() error) error {
	f.mu.Lock()
	f.calls++
	fail, pass := f.down || f.calls == f.failAt, !f.down && f.when == After
	if fail {
		f.failures++
	}
	f.mu.Unlock()
	if !fail {
		return run()
	}
	if pass {
		_ = run()
	}
	return ErrInjected
}

// Load implements [store.Store].
func (f *Faulty) Load(ctx context.Context, each func(string, []byte) error) (store.Revision, error) {
	var revision store.Revision
	if err := f.call(func() (err error) {
		revision, err = f.Store.Load(ctx, each)
		return err
	}); err != nil {
		return 0, err
	}
	return revision, nil
}

// Commit implements [store.Store].
func (f *Faulty) Commit(ctx context.Context, after store.Revision, changes []store.Change) error {
	return f.call(func() error { return f.Store.Commit(ctx, after, changes) })
}

// Fence implements [store.Store].
func (f *Faulty) Fence(ctx context.Context) error {
	return f.call(func() error { return f.Store.Fence(ctx) })
}

// Since implements [store.Store].
func (f *Faulty) Since(ctx context.Context, after store.Revision) ([]store.Change, error) {
	var changes []store.Change
	if err := f.call(func() (err error) {
		changes, err = f.Store.Since(ctx, after)
		return err
	}); err != nil {
		return nil, err
	}
	return changes, nil
}
