package control

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
)

// maxSolves bounds the sets that a lane solves at once, and apart from them the protected pairs.
const maxSolves = 2

// A lane bounds the costly searches of one class of calls. Each kind of search
// has its own turns, so that a pair never waits for a large set.
type lane struct{ sets, pairs, longSearches turns }

func newLane() lane {
	return lane{sets: make(turns, maxSolves), pairs: make(turns, maxSolves), longSearches: make(turns, runtime.GOMAXPROCS(0))}
}

// turns has an entry for each search in progress.
type turns chan struct{}

// take waits for a turn, which the caller must give back.
func (t turns) take(ctx context.Context) (giveBack func(), err error) {
	select {
	case t <- struct{}{}:
		return func() { <-t }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// search runs a search for one lightpath. Nearly all are brief, and those need no
// turn, so they never wait behind long ones. One that proves long is stopped, and
// run again when it has a turn; it must have changed nothing by then.
func (l lane) search(ctx context.Context, run func(context.Context) error) error {
	if err := run(&briefContext{Context: ctx}); !errors.Is(err, errLongSearch) {
		return err
	}
	giveBack, err := l.longSearches.take(ctx)
	if err != nil {
		return err
	}
	defer giveBack()
	return run(ctx)
}

// briefLooks is how often a brief search may look at its context. A search looks
// every 16,384 steps, so this allows it some milliseconds.
const briefLooks = 32

var errLongSearch = errors.New("the search needs a turn")

// A briefContext ends a search after an amount of work. A deadline would cost a
// timer for each call, and would take brief searches for long ones on a busy
// machine. A smaller max_steps would change the way that some are searched.
type briefContext struct {
	context.Context
	looks atomic.Int32
}

func (c *briefContext) Err() error {
	if err := c.Context.Err(); err != nil {
		return err
	}
	if c.looks.Add(1) > briefLooks {
		return errLongSearch
	}
	return nil
}
