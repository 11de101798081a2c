package ted

import (
	"container/heap"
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
// that is shared or has failed.
func (db *DB) setTimer() {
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

func (db *DB) reviewLease(tx *txn, e *entry) {
	peer, until := e.Lease.Peer, e.Lease.Until
	// While rwad or its store was away, no node could come back and no lease be renewed.
	if earliest := db.healthySince.Add(e.Lease.Timeout); until.Before(earliest) {
		until = earliest
	}
	switch r := db.reporter(peer); {
	case tx.reports[peer] == nil:
		tx.delete(e.key)
	case r != nil:
		r.renew(tx)
	case until.After(tx.now):
		e.due = until
		heap.Fix(&tx.schedule, e.index)
	default:
		tx.deleteSome(tx.reportsOf(peer))
	}
}
