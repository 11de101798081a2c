package ted

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/tidwall/btree"
)

// Limits on what a peer reports.
const (
	MaxReports   = 100_000 // lightpaths of one peer
	maxInstances = 16      // of one LSP
	maxCarried   = 4096    // channels that one report without labels adds; far more than a real route needs
)

// A Report is what a node says of one of its lightpaths (RFC 8231).
type Report struct {
	ID    ReportID
	Name  string
	Route Route
	Basis Basis
	// Unlabelled is the route of a report that names no channel. The light is taken to have kept its channels there.
	Unlabelled Route
	// Succeeds is the instance, not yet signalled, that this one takes the place of.
	Succeeds *ReportID
	// Removed ends the instance.
	Removed bool
}

// A Basis says how far a report's route can be trusted, and so which channels of
// the lightpath's earlier reports it frees.
type Basis uint8

const (
	// Recorded is where the light is. It frees all other channels.
	Recorded Basis = iota
	// Intended is where the light is meant to be. If it has channels, it frees those that were only intended too.
	Intended
	// Partial is some of the light. It frees nothing.
	Partial
)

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

	synchronized atomic.Bool
	onDisplaced  atomic.Pointer[func()]

	// These are guarded by the gate's lock.
	pause      *pause // nil unless the gate waits for this session
	placeAgain func()
}

// Attach starts a peer's session. Its earlier reports stand until it has
// synchronized, and all of them until timeout after the session ends.
func (db *DB) Attach(peer string, timeout time.Duration) *Reporter {
	r := &Reporter{db: db, peer: peer, session: rand.Text()[:10], timeout: timeout}
	db.noticeTopology()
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
				tx.delete(r.keyOf(report.ID))
			} else if err := r.add(tx, report, &clashes); err != nil {
				return err
			}
		}
		r.claimLease(tx)
		return nil
	})
	return clashes, err
}

func (r *Reporter) keyOf(id ReportID) string {
	return (&record{Report: &reported{Peer: r.peer, Session: r.session, LSP: id.LSP, Instance: id.Instance}}).key()
}

// before returns what has been reported of a lightpath: in this session, or
// else in an earlier one, where only its name identifies it (RFC 8231 §7.3.2).
func (r *Reporter) before(tx *txn, report Report) []*entry {
	if e := tx.entries[r.keyOf(report.ID)]; e != nil {
		return []*entry{e}
	}
	if report.Succeeds != nil {
		if e := tx.entries[r.keyOf(*report.Succeeds)]; e != nil {
			return []*entry{e}
		}
	}
	namesakes := slices.DeleteFunc(tx.named(r.peer, report.Name), func(e *entry) bool { return e.Report.Session == r.session })
	if i := slices.IndexFunc(namesakes, func(e *entry) bool { return e.Report.Instance == report.ID.Instance }); i >= 0 {
		return namesakes[i : i+1]
	}
	return namesakes
}

// recordOf returns a report with the channels of earlier ones that it does not free.
func (r *Reporter) recordOf(tx *txn, report Report) record {
	next := &reported{
		Peer: r.peer, Session: r.session, LSP: report.ID.LSP, Instance: report.ID.Instance,
		Name: report.Name, Route: report.Route.withoutGroups(), onlyIntended: report.Basis == Intended,
	}
	if report.Basis == Recorded {
		return record{Report: next}
	}
	for _, e := range r.before(tx, report) {
		old := e.Report
		if len(old.Route) == 0 {
			continue
		}
		wasRecorded := !old.onlyIntended && old.Instance == next.Instance
		if report.Basis == Partial || len(report.Route) == 0 || wasRecorded {
			next.Route, next.onlyIntended = old.Route.withoutGroups().union(next.Route), next.onlyIntended && old.onlyIntended
		}
	}
	if len(next.Route) == 0 { // make-before-break may share the channels of the instance that it replaces
		for _, e := range tx.instances(r.peer, r.session, report.ID.LSP) {
			next.Route = next.Route.union(e.Report.Route.withoutGroups())
		}
	}
	next.Route = next.Route.carriedOnto(report.Unlabelled)
	return record{Report: next}
}

// carriedOnto returns the route with its channels also on those of some other links that it lacks.
func (r Route) carriedOnto(links Route) Route {
	if len(links) == 0 {
		return r
	}
	var channels []Hop // hops without a link
	seen := map[Hop]bool{}
	for _, hop := range r {
		seen[Hop{Link: hop.Link, From: hop.From, To: hop.To}] = true
		hop.Link, hop.From, hop.To, hop.Regenerated = "", "", "", false
		if !seen[hop] {
			seen[hop], channels = true, append(channels, hop)
		}
	}
	var carried Route
	for _, hop := range links {
		if seen[Hop{Link: hop.Link, From: hop.From, To: hop.To}] || len(carried) >= maxCarried {
			continue
		}
		for _, c := range channels {
			c.Link, c.From, c.To, c.Regenerated = hop.Link, hop.From, hop.To, hop.Regenerated
			carried = append(carried, c)
		}
	}
	return slices.Concat(r, carried)
}

func (r *Reporter) add(tx *txn, report Report, clashes *[]Clash) error {
	rec := r.recordOf(tx, report)
	if report.Basis != Partial && len(tx.topology.Groups()) > 0 {
		rec.Report.Route = tx.withGroups(rec.Report.Route, slices.Concat(r.before(tx, report), tx.instances(r.peer, r.session, report.ID.LSP)))
	}
	if report.Succeeds != nil {
		tx.delete(r.keyOf(*report.Succeeds))
	}
	if old := tx.entries[rec.key()]; old != nil && old.Report.saysTheSame(rec.Report) {
		return nil
	}
	tx.put(rec)
	e := tx.entries[rec.key()]
	var superseded []string
	clashed := false
	for slot := range tx.claimedBy(e) {
		for other := range tx.claimants(slot) {
			own := other.Report != nil && other.Report.Peer == r.peer
			earlier := own && other.Report.Session != r.session
			samePath := sameLight(other.path, e.path) || sameLight(other.backup, e.path) || sameLight(other.next, e.path)
			isAllInPath := len(e.overlaps) == 0 && (other.Lightpath != nil || len(other.overlaps) == 0)
			switch same := samePath && (isAllInPath || slices.Equal(other.overlaps, e.overlaps)); {
			case same && (earlier || other.Offer != nil):
				superseded = append(superseded, other.key)
			case same && other.Report == nil, other.Used != nil, earlier, own && other.Report.LSP == report.ID.LSP:
			case !clashed:
				link := tx.topology.Link(slot.Link)
				clashed, *clashes = true, append(*clashes,
					Clash{
						ID: report.ID, Link: link.Name, From: tx.topology.Node(link.From).Name, MHz: tx.topology.Grid().MHz(slot.Channel),
						With: other.String(),
					})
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

func (r *reported) saysTheSame(other *reported) bool {
	return r.Name == other.Name && r.onlyIntended == other.onlyIntended && slices.Equal(r.Route, other.Route)
}

// Expect says that the node is about to synchronize, as it must when its session begins (RFC 8231 §5.6).
func (r *Reporter) Expect() { r.pauseFor(firstReportWait) }

// Synchronized drops what the peer reported in earlier sessions.
func (r *Reporter) Synchronized(ctx context.Context) error {
	defer r.Resume()
	for more := true; more; {
		if err := r.db.update(WithActor(ctx, r.peer), func(tx *txn) error {
			stale := slices.DeleteFunc(tx.reportsOf(r.peer), func(e *entry) bool { return e.Report.Session == r.session })
			more = tx.deleteSome(stale)
			tx.dropIdleLease(r.peer)
			return nil
		}); err != nil {
			return err
		}
	}
	r.synchronized.Store(true)
	return nil
}

// OnDisplaced sets what is called, on a goroutine of its own, when the node must synchronize
// again. That is when a session that it had with another replica has replaced this one's
// reports, and ended: its lightpaths then look stale, though this session is up.
func (r *Reporter) OnDisplaced(endSession func()) { r.onDisplaced.Store(&endSession) }

// noticeDisplacement reports whether that has happened, and if so has the session ended.
// Synchronizing dropped all reports of other sessions, so any that there are came later.
func (r *Reporter) noticeDisplacement(tx *txn) bool {
	isLeftByAnother := func(e *entry) bool { return e.Report.Session != r.session && tx.stale(e.Report) }
	if !r.synchronized.Load() || !slices.ContainsFunc(tx.reportsOf(r.peer), isLeftByAnother) {
		return false
	}
	if endSession := r.onDisplaced.Swap(nil); endSession != nil {
		go (*endSession)()
	}
	return true
}

// Close ends the session, and starts the timeout. It does not wait.
func (r *Reporter) Close() {
	r.Resume()
	r.db.mu.Lock()
	if r.db.attached[r.peer] == r {
		delete(r.db.attached, r.peer)
	}
	r.db.mu.Unlock()
	r.db.submit(r.peer, func(tx *txn) error {
		r.releaseLease(tx)
		tx.dropIdleLease(r.peer)
		return nil
	})
}

// peerReports indexes the reports of one peer.
type peerReports struct {
	count  int
	lsps   map[sessionLSP][]*entry
	byName btree.Map[string, *entry] // by name and then key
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
	p.byName.Set(e.Report.Name+"\x00"+e.key, e)
}

func (m *model) unindexReport(e *entry) {
	p, id := m.reports[e.Report.Peer], sessionLSP{e.Report.Session, e.Report.LSP}
	p.lsps[id] = slices.DeleteFunc(p.lsps[id], func(other *entry) bool { return other == e })
	if len(p.lsps[id]) == 0 {
		delete(p.lsps, id)
	}
	p.byName.Delete(e.Report.Name + "\x00" + e.key)
	p.count--
	if p.count == 0 {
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

// named returns a peer's reports that have a name. A name is that of one LSP, so
// it looks at no more than a few sessions' worth of instances.
func (m *model) named(peer, name string) (found []*entry) {
	if p := m.reports[peer]; p != nil && name != "" {
		p.byName.Ascend(name+"\x00", func(_ string, e *entry) bool {
			if e.Report.Name != name {
				return false
			}
			found = append(found, e)
			return len(found) < 4*maxInstances
		})
	}
	return found
}
