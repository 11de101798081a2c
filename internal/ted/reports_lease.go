package ted

import (
	"container/heap"
	"context"
	"fmt"
	"slices"
	"time"
)

// Forever is the timeout of reports that stand until their node synchronizes
// again, or [DB.ClearReports] is called. It is a time, and not a flag, so that
// every release reads a lease alike.
const Forever = 100 * 365 * 24 * time.Hour

const (
	// renewalInterval is the longest time between two renewals of a lease.
	renewalInterval = 30 * time.Second
	// renewalGrace is how overdue a renewal is when its replica is taken to be gone.
	renewalGrace = time.Minute
)

// renew extends the lease so far that a whole timeout is left when it is next renewed.
func (r *Reporter) renew(tx *txn) {
	r.putLease(tx, r.timeout+max(r.timeout/2, time.Second), r.session)
}

// putLease writes the peer's lease. The session is empty once it has ended.
func (r *Reporter) putLease(tx *txn, lasts time.Duration, session string) {
	tx.put(record{Lease: &lease{Peer: r.peer, Until: tx.now.Add(lasts), Timeout: r.timeout}, Holder: &holder{Session: session}})
}

// claimLease makes the peer's lease this session's, if the peer has reports.
func (r *Reporter) claimLease(tx *txn) {
	e := tx.entries[leaseKey(r.peer)]
	if tx.reports[r.peer] != nil && (e == nil || e.Holder == nil || e.Holder.Session != r.session) {
		r.renew(tx)
	}
}

// releaseLease starts the timeout, unless a later session has taken over.
func (r *Reporter) releaseLease(tx *txn) {
	e := tx.entries[leaseKey(r.peer)]
	takenOver := e != nil && e.Holder != nil && e.held() && e.Holder.Session != r.session
	if tx.reports[r.peer] != nil && !takenOver {
		r.putLease(tx, r.timeout, "")
	}
}

// held reports whether a lease is that of a session which, as far as is known, is still up.
func (e *entry) held() bool {
	if e.Holder == nil { // an import has no session; the first release had, and did not name it
		return !e.abandoned && e.Lease.Timeout != importedTimeout
	}
	return !e.abandoned && e.Holder.Session != ""
}

// stale reports whether the session that made a report has ended.
func (m *model) stale(r *reported) bool {
	e := m.entries[leaseKey(r.Peer)]
	return e == nil || !e.held() || e.Holder != nil && e.Holder.Session != r.Session
}

// reviewLease renews a lease, ends its reports, or plans its next review.
func (db *DB) reviewLease(tx *txn, e *entry) {
	peer, timeout := e.Lease.Peer, e.Lease.Timeout
	renewal := e.steady(e.Lease.Until.Add(-timeout))
	if e.Holder != nil {
		renewal = earlier(renewal, e.seen.Add(renewalInterval))
	}
	// While rwad or its store was away, no node could come back and no lease be renewed.
	end := later(e.steady(e.Lease.Until), db.healthySince.Add(timeout))
	// A session that ended with its process has left the lease as it was.
	abandonment := later(renewal, db.healthySince).Add(renewalGrace)
	postpone := func(until time.Time) {
		e.due = until
		heap.Fix(&tx.schedule, e.index)
	}
	switch r := db.reporter(peer); {
	case tx.reports[peer] == nil:
		tx.delete(e.key)
	case r != nil && renewal.After(tx.now):
		postpone(renewal)
	case r != nil:
		if !e.held() {
			r.noticeDisplacement(tx)
		}
		r.renew(tx)
	case !end.After(tx.now):
		tx.deleteSome(tx.reportsOf(peer))
	case db.shared && abandonment.After(tx.now):
		postpone(earlier(abandonment, end))
	default:
		e.abandoned = true
		postpone(end)
	}
}

// ClearReports forgets a peer's stale reports, and returns how many there were.
// Those of a session that is up stay, and so do those that have displaced them.
func (db *DB) ClearReports(ctx context.Context, peer string) (cleared int, err error) {
	for more := true; more; {
		var some int
		if err := db.update(ctx, func(tx *txn) error {
			live := db.reporter(peer)
			if live != nil && live.noticeDisplacement(tx) {
				return fmt.Errorf("clearing is %w: the reports of %s look stale, but it has a session with this server, "+
					"which is being ended so that the node synchronizes again", ErrTaken, peer)
			}
			stale := slices.DeleteFunc(tx.reportsOf(peer), func(e *entry) bool {
				return !tx.stale(e.Report) || live != nil && live.session == e.Report.Session
			})
			some, more = min(len(stale), maxDeletions), tx.deleteSome(stale)
			tx.dropIdleLease(peer)
			return nil
		}); err != nil {
			return cleared, err
		}
		cleared += some
	}
	return cleared, nil
}

// dropIdleLease deletes the lease of a peer that has no reports.
func (tx *txn) dropIdleLease(peer string) {
	if tx.reports[peer] == nil {
		tx.delete(leaseKey(peer))
	}
}
