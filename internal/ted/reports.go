package ted

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"time"
)

// Limits on what a peer reports.
const (
	MaxReports   = 100_000 // lightpaths of one peer
	maxInstances = 16      // of one LSP
)

// A Report is what a node says of one of its lightpaths (RFC 8231).
type Report struct {
	ID    ReportID
	Name  string
	Route Route
	// Removed ends the instance, or with instance 0 all of the LSP.
	Removed bool
}

// A ReportID names a lightpath within a session. An LSP has two instances during make-before-break.
type ReportID struct {
	LSP      uint32
	Instance uint16
}

// A Clash is a reported channel that another lightpath has too. Both keep their claim.
type Clash struct {
	ID         ReportID
	Link, From string
	MHz        int64
	With       string // the other lightpath, in words
}

func (c Clash) String() string {
	return fmt.Sprintf("LSP %d shares %v THz on link %q from %q with %s", c.ID.LSP, float64(c.MHz)/1e6, c.Link, c.From, c.With)
}

// A Reporter takes the reports of one session.
type Reporter struct {
	db      *DB
	peer    string
	session string
	timeout time.Duration
}

// Attach starts a peer's session. Its earlier reports stand until it has
// synchronized, and all of them until timeout after the session ends.
func (db *DB) Attach(peer string, timeout time.Duration) *Reporter {
	r := &Reporter{db, peer, rand.Text()[:10], timeout}
	db.mu.Lock()
	defer db.mu.Unlock()
	db.attached[peer] = r
	return r
}

func (db *DB) reporter(peer string) *Reporter {
	db.mu.Lock()
	defer db.mu.Unlock()
	return db.attached[peer]
}

// Report applies reports in order, and returns at most one clash for each.
func (r *Reporter) Report(ctx context.Context, reports []Report) (clashes []Clash, err error) {
	err = r.db.update(WithActor(ctx, r.peer), func(tx *txn) error {
		clashes = nil
		for _, report := range reports {
			if report.Removed {
				r.remove(tx, report.ID)
			} else if err := r.add(tx, report, &clashes); err != nil {
				return err
			}
		}
		if tx.reports[r.peer] != nil && tx.entries[leaseKey(r.peer)] == nil {
			r.renew(tx)
		}
		return nil
	})
	return clashes, err
}

func (r *Reporter) remove(tx *txn, id ReportID) {
	for _, e := range slices.Clone(tx.instances(r.peer, r.session, id.LSP)) {
		if id.Instance == 0 || id.Instance == e.Report.Instance {
			tx.delete(e.key)
		}
	}
}

func (r *Reporter) add(tx *txn, report Report, clashes *[]Clash) error {
	rec := record{Report: &reported{r.peer, r.session, report.ID.LSP, report.ID.Instance, report.Name, report.Route}}
	if old := tx.entries[rec.key()]; old != nil && old.Report.Name == report.Name && slices.Equal(old.Report.Route, report.Route) {
		return nil
	}
	tx.put(rec)
	e := tx.entries[rec.key()]
	var superseded []string
	clashed := false
	for slot := range tx.slots(e.path) {
		for other := range tx.claimants(slot) {
			own := other.Report != nil && other.Report.Peer == r.peer
			earlier := own && other.Report.Session != r.session
			switch same := slices.Equal(other.path, e.path) || slices.Equal(other.second, e.path); {
			case same && (earlier || other.Offer != nil):
				superseded = append(superseded, other.key)
			case same && other.Report == nil, other.Used != nil, earlier, own && other.Report.LSP == report.ID.LSP:
			case !clashed:
				link := tx.topology.Link(slot.Link)
				clashed, *clashes = true, append(*clashes,
					Clash{report.ID, link.Name, tx.topology.Node(link.From).Name, tx.topology.Grid().MHz(slot.Channel), other.String()})
			}
		}
	}
	for _, key := range superseded {
		tx.delete(key)
	}
	if tx.reports[r.peer].count > MaxReports || len(tx.instances(r.peer, r.session, report.ID.LSP)) > maxInstances {
		return fmt.Errorf("%w of %d lightpaths for a peer, or %d instances for an LSP", ErrLimit, MaxReports, maxInstances)
	}
	return nil
}

// Synchronized drops what the peer reported in earlier sessions.
func (r *Reporter) Synchronized(ctx context.Context) error {
	for more := true; more; {
		if err := r.db.update(WithActor(ctx, r.peer), func(tx *txn) error {
			stale := slices.DeleteFunc(tx.reportsOf(r.peer), func(e *entry) bool { return e.Report.Session == r.session })
			more = tx.deleteSome(stale)
			return nil
		}); err != nil {
			return err
		}
	}
	return nil
}

// Close ends the session, and starts the timeout. It does not wait.
func (r *Reporter) Close() {
	r.db.mu.Lock()
	if r.db.attached[r.peer] == r {
		delete(r.db.attached, r.peer)
	}
	r.db.mu.Unlock()
	r.db.submit(r.peer, func(tx *txn) error {
		if tx.reports[r.peer] != nil {
			tx.put(record{Lease: &lease{r.peer, tx.now.Add(r.timeout), r.timeout}})
		}
		return nil
	})
}

// renew extends the lease so far that a whole timeout is left when it is next renewed.
func (r *Reporter) renew(tx *txn) {
	tx.put(record{Lease: &lease{r.peer, tx.now.Add(r.timeout + max(r.timeout/2, time.Second)), r.timeout}})
}

// peerReports indexes the reports of one peer.
type peerReports struct {
	count int
	lsps  map[sessionLSP][]*entry
}

type sessionLSP struct {
	session string
	lsp     uint32
}

func (m *model) indexReport(e *entry) {
	p := m.reports[e.Report.Peer]
	if p == nil {
		p = &peerReports{lsps: map[sessionLSP][]*entry{}}
		m.reports[e.Report.Peer] = p
	}
	id := sessionLSP{e.Report.Session, e.Report.LSP}
	p.count, p.lsps[id] = p.count+1, append(p.lsps[id], e)
}

func (m *model) unindexReport(e *entry) {
	p, id := m.reports[e.Report.Peer], sessionLSP{e.Report.Session, e.Report.LSP}
	if p.lsps[id] = slices.DeleteFunc(p.lsps[id], func(other *entry) bool { return other == e }); len(p.lsps[id]) == 0 {
		delete(p.lsps, id)
	}
	if p.count--; p.count == 0 {
		delete(m.reports, e.Report.Peer)
	}
}

func (m *model) instances(peer, session string, lsp uint32) []*entry {
	if p := m.reports[peer]; p != nil {
		return p.lsps[sessionLSP{session, lsp}]
	}
	return nil
}

func (m *model) reportsOf(peer string) []*entry {
	var all []*entry
	if p := m.reports[peer]; p != nil {
		for _, instances := range p.lsps {
			all = append(all, instances...)
		}
	}
	return all
}
