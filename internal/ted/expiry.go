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

func (db *DB) setTimer() {
	if db.timer != nil {
		db.timer.Stop()
	}
	if s := db.model.schedule; len(s) > 0 {
		db.timer = time.AfterFunc(time.Until(s[0].due), func() { db.submit(db.expire) })
	}
}

// expire ends what has run out.
func (db *DB) expire(tx *txn) error {
	for len(tx.schedule) > 0 && !tx.schedule[0].due.After(tx.now) {
		if e := tx.schedule[0]; e.Lease != nil {
			db.reviewLease(tx, e)
		} else {
			tx.delete(e.key)
		}
	}
	return nil
}

func (db *DB) reviewLease(tx *txn, e *entry) {
	peer := e.Lease.Peer
	switch r := db.reporter(peer); {
	case tx.reports[peer] == nil:
		tx.delete(e.key)
	case r != nil:
		r.renew(tx)
	case e.Lease.Until.After(tx.now):
		e.due = e.Lease.Until
		heap.Fix(&tx.schedule, e.index)
	default:
		for _, report := range tx.reportsOf(peer) {
			tx.delete(report.key)
		}
	}
}
