package ted

import (
	"time"
)

// A schedule is a heap of the entries that are due at some time, soonest first.
type schedule []*entry

func (s schedule) Len() int           { return len(s) }
func (s schedule) Less(i, j int) bool { return s[i].due.Before(s[j].due) }

func (s schedule) Swap(i, j int) {
	s[i], s[j] = s[j], s[i]
	s[i].index, s[j].index = i, j
}

func (s *schedule) Push(e any) {
	e.(*entry).index = len(*s)
	*s = append(*s, e.(*entry))
}

func (s *schedule) Pop() any {
	last := len(*s) - 1
	e := (*s)[last]
	(*s)[last], *s = nil, (*s)[:last]
	return e
}

// setTimer plans the writer's next turn: for what is due, and to look at a store
// that is shared or has failed. It also sets the sessions to work on a new topology.
func (db *DB) setTimer() {
	db.noticeTopology()
	if db.timer != nil {
		db.timer.Stop()
	}
	wait, due := pollInterval, db.model.schedule
	switch healthy := db.Ready() == nil; {
	case db.closed.Load(), healthy && len(due) == 0 && !db.shared:
		return
	case healthy && len(due) > 0 && (!db.shared || time.Until(due[0].due) < wait):
		wait = time.Until(due[0].due)
	}
	db.timer = time.AfterFunc(wait, func() { db.submit("timeout", db.expire) })
}

// expire ends what has run out, or a fair share of it.
func (db *DB) expire(tx *txn) error {
	if healthy := db.Ready() == nil; !healthy {
		return nil // this turn only finds out whether the store is back
	}
	for limit := len(tx.changes) + maxDeletions; len(tx.changes) < limit && len(tx.schedule) > 0 && !tx.schedule[0].due.After(tx.now); {
		if e := tx.schedule[0]; e.Lease != nil {
			db.reviewLease(tx, e)
		} else {
			tx.delete(e.key)
		}
	}
	return nil
}

// steady turns one of the record's times, which is by the wall clock, into a time by
// the monotonic clock. The two were compared once, when the record was first seen,
// so a later step of the wall clock ends nothing early or late.
func (r *record) steady(wall time.Time) time.Time { return r.seen.Add(wall.Sub(r.seen)) }

// see notes when a record was first seen. One that has the same deadline as the
// record that it replaces, which may be nil, keeps that one's time.
func (r *record) see(before *entry) {
	switch deadline := r.deadline(); {
	case deadline.IsZero():
		r.seen = time.Time{}
	case !r.seen.IsZero():
	case before != nil && before.deadline().Equal(deadline):
		r.seen = before.seen
	default:
		r.seen = time.Now()
	}
}

// firstLook returns when the record first needs a look, or the zero time.
func (r *record) firstLook() time.Time {
	if r.Lease != nil || r.deadline().IsZero() {
		return r.seen
	}
	return r.steady(r.deadline())
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
