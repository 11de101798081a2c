package ted

import (
	"errors"
	"sync"
	"time"

	"github.com/rwad/rwad/rwa"
)

// A Condition says whether one path of a lightpath can carry light.
type Condition uint8

// The zero Condition is none of these.
const (
	Up       Condition = iota + 1
	Down               // see [ErrDown]
	Stranded           // see [ErrStranded]
)

// ConditionOf names what [Lightpath.LegProblem] returned.
func ConditionOf(problem error) Condition {
	switch {
	case problem == nil:
		return Up
	case errors.Is(problem, ErrDown):
		return Down
	}
	return Stranded
}

// conditions says, for each condition, whether the lightpath has a path that is in it.
func (l *Lightpath) conditions(state *rwa.State) (has [Stranded + 1]bool) {
	for role := range l.legs() {
		has[ConditionOf(l.LegProblem(state, role))] = true
	}
	return has
}

// Counts has, for each condition, the number of lightpaths, reserved or reported,
// that have a path in it. One with two paths may count twice.
type Counts struct{ Up, Down, Stranded int }

const (
	// censusWait is how long a count waits for a writer that the store is holding up.
	censusWait = time.Second
	// After counting more than smallCensus lightpaths, a census rests for restPerLightpath
	// each. That is several times what a count takes, and so bounds its share of a core.
	smallCensus      = 1000
	restPerLightpath = 50 * time.Microsecond
)

// A Census counts lightpaths by condition, for monitors that ask again and again.
// It is safe for concurrent use.
type Census struct {
	db *DB

	mu        sync.Mutex
	counts    Counts
	counted   *rwa.State // the snapshot that the counts are known to be of
	restUntil time.Time
	pending   chan roll // set while the writer owes one
}

// A roll is every lightpath at one moment.
type roll struct {
	lightpaths []*Lightpath
	state      *rwa.State
	published  *rwa.State // the snapshot of that moment; nil if the roll has changes that may yet be undone
}

// NewCensus returns a census of a database.
func NewCensus(db *DB) *Census { return &Census{db: db} }

// Counts returns the counts as they are or, with many lightpaths or a store that
// does not answer, as they were a little earlier.
func (c *Census) Counts() Counts {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.counted == c.db.Snapshot() || time.Now().Before(c.restUntil) {
		return c.counts
	}
	if c.pending == nil {
		c.pending = c.db.callRoll()
	}
	select {
	case r := <-c.pending:
		c.counts, c.counted, c.pending = r.count(), r.published, nil
		if n := len(r.lightpaths); n > smallCensus {
			c.restUntil = time.Now().Add(time.Duration(n) * restPerLightpath)
		}
	case <-time.After(censusWait):
		c.restUntil = time.Now().Add(censusWait) // for the callers that have queued behind this one
	}
	return c.counts
}

// callRoll has the writer list the lightpaths. Unlike [DB.List] it does not wait
// for the store to confirm them, as the counts matter most when things are failing.
func (db *DB) callRoll() chan roll {
	answer := make(chan roll, 1)
	var once sync.Once // an operation may run again
	db.submit("", func(tx *txn) error {
		once.Do(func() {
			r := roll{lightpaths: make([]*Lightpath, 0, tx.byID.Len()), state: tx.state.Clone()}
			if len(tx.changes) == 0 {
				r.published = db.Snapshot()
			}
			tx.byID.Scan(func(_ string, e *entry) bool {
				r.lightpaths = append(r.lightpaths, e.lightpath())
				return true
			})
			answer <- r
		})
		return nil
	})
	return answer
}

func (r roll) count() (counts Counts) {
	for _, l := range r.lightpaths {
		has := l.conditions(r.state)
		if has[Up] {
			counts.Up++
		}
		if has[Down] {
			counts.Down++
		}
		if has[Stranded] {
			counts.Stranded++
		}
	}
	return counts
}
