package ted

import (
	"context"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// While a node synchronizes, some of its light is not yet known, so no channel
// should be assigned (RFC 9504 §5.2). A gate keeps those who assign channels
// waiting. It is shut for as long as there is a pause, and these limits bound each.
const (
	// firstReportWait is how long a new session has to begin its synchronization. Some never do.
	firstReportWait = time.Second
	// nextReportWait is how long a synchronization may stall.
	nextReportWait = 3 * time.Second
	// maxPause bounds one caller's wait, and is the allowance of pauses that each peer has.
	maxPause = 10 * time.Second
	// A peer earns back a second of its allowance in this many, so one that
	// connects again and again keeps the gate shut for only that share of the time.
	allowanceRefill = 30
)

type gate struct {
	shut atomic.Bool
	// placedIn is the last topology in which the sessions were asked to place their reports.
	placedIn atomic.Pointer[topology.Topology]

	mu       sync.Mutex // is taken before DB.mu
	pauses   map[*pause]bool
	opened   chan struct{}        // closed when the last pause ends
	refilled map[string]time.Time // when each peer will have its whole allowance again
}

// A pause is one reason for the gate to be shut.
type pause struct {
	began, limit time.Time
	timer        *time.Timer
}

// begin shuts the gate. The caller holds the lock.
func (g *gate) begin(p *pause) {
	if len(g.pauses) == 0 {
		g.pauses, g.opened = map[*pause]bool{}, make(chan struct{})
		g.shut.Store(true)
	}
	g.pauses[p] = true
}

// end opens the gate if there is no other pause. The caller holds the lock.
func (g *gate) end(p *pause) {
	delete(g.pauses, p)
	if len(g.pauses) == 0 {
		g.shut.Store(false)
		close(g.opened)
	}
}

// Synchronizing says that the node has sent a part of its synchronization, and that more is to come.
func (r *Reporter) Synchronizing() { r.pauseFor(nextReportWait) }

// pauseFor keeps the gate shut for a time from now, or for what is left of the peer's allowance.
func (r *Reporter) pauseFor(wait time.Duration) {
	g, now := &r.db.gate, time.Now()
	g.mu.Lock()
	defer g.mu.Unlock()
	if r.pause != nil {
		r.pause.timer.Reset(min(wait, r.pause.limit.Sub(now)))
		return
	}
	allowance := maxPause - max(g.refilled[r.peer].Sub(now), 0)/allowanceRefill
	if allowance <= 0 {
		return
	}
	r.pause = &pause{began: now, limit: now.Add(allowance), timer: time.AfterFunc(min(wait, allowance), r.Resume)}
	g.begin(r.pause)
}

// Resume lets channels be assigned without waiting for more of the node's reports.
func (r *Reporter) Resume() {
	g, now := &r.db.gate, time.Now()
	g.mu.Lock()
	defer g.mu.Unlock()
	if r.pause == nil {
		return
	}
	if g.refilled == nil {
		g.refilled = map[string]time.Time{}
	}
	maps.DeleteFunc(g.refilled, func(_ string, at time.Time) bool { return at.Before(now) })
	g.refilled[r.peer] = later(g.refilled[r.peer], now).Add(now.Sub(r.pause.began) * allowanceRefill)
	r.pause.timer.Stop()
	g.end(r.pause)
	r.pause = nil
}

// OnNewTopology sets what is called, on a goroutine of its own, after the topology
// is replaced. A node reports only changes, so this is when the session must report
// again what the old topology had no place for. No channel is assigned meanwhile.
func (r *Reporter) OnNewTopology(placeAgain func()) {
	g := &r.db.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	r.placeAgain = placeAgain
}

// noticeTopology has the sessions place their reports again, if the topology is new.
func (db *DB) noticeTopology() {
	g := &db.gate
	if g.placedIn.Load() == db.Snapshot().Topology() {
		return
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	t := db.Snapshot().Topology()
	if g.placedIn.Load() == t {
		return
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	for _, r := range db.attached {
		if r.placeAgain == nil {
			continue
		}
		p, placeAgain := &pause{began: time.Now()}, r.placeAgain
		g.begin(p)
		end := sync.OnceFunc(func() {
			g.mu.Lock()
			defer g.mu.Unlock()
			g.end(p)
		})
		p.timer = time.AfterFunc(maxPause, end) // a peer that does not read can hold up its session
		go func() {
			placeAgain()
			p.timer.Stop()
			end()
		}()
	}
	g.placedIn.Store(t)
}

// Settled returns a [DB.Snapshot], and whether channels may be assigned on it
// without a call of [DB.AwaitReports]. As a rule it takes no lock.
func (db *DB) Settled() (*rwa.State, bool) {
	for g := &db.gate; ; db.noticeTopology() {
		// In this order, an open gate means that the snapshot has all that was waited for.
		placedIn := g.placedIn.Load()
		shut := g.shut.Load()
		if state := db.Snapshot(); state.Topology() == placedIn {
			return state, !shut
		}
	}
}

// AwaitReports returns once no node is synchronizing with this server, or after
// [maxPause]. Call it before assigning channels. It fails only if ctx ends.
func (db *DB) AwaitReports(ctx context.Context) error {
	var waited time.Duration
	return db.AwaitReportsAgain(ctx, &waited)
}

// AwaitReportsAgain is [DB.AwaitReports] for a request that makes several attempts, and calls
// it before each. It adds the time that it takes to waited, and [maxPause] bounds that sum.
func (db *DB) AwaitReportsAgain(ctx context.Context, waited *time.Duration) error {
	if _, settled := db.Settled(); settled {
		return nil
	}
	defer func(start time.Time) { *waited += time.Since(start) }(time.Now())
	g := &db.gate
	g.mu.Lock()
	opened := g.opened
	g.mu.Unlock()
	limit := time.NewTimer(maxPause - *waited)
	defer limit.Stop()
	select {
	case <-opened:
	case <-limit.C:
	case <-db.stop:
	case <-ctx.Done():
		return ctx.Err()
	}
	return nil
}
