package ted

import (
	"context"
	"crypto/rand"
	"slices"
	"time"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A Requester is a node that asks for a path, and the LSP that it asks for, if it says.
type Requester struct {
	Peer string
	LSP  uint32 // the PLSP-ID in the peer's session, or 0
	Name string // the symbolic name, or empty
}

// Offer answers a node's request, which was made for the topology t. The slots
// of req.AssumeFree are a lightpath that the answer replaces, and count as free
// only if that is the requester's own. With a hold, the answer's channels are
// kept for that long, or until a node reports the lightpath.
func (db *DB) Offer(ctx context.Context, t *topology.Topology, req *rwa.Request, hold time.Duration, by Requester) (rwa.Result, error) {
	prepareRequest(ctx, db.Snapshot(), req)
	outcome, err := db.place(WithActor(ctx, by.Peer), t, func(tx *txn) (*rwa.Request, error) {
		trimmed := *req
		trimmed.AssumeFree = db.reusableBy(tx.model, by, req.AssumeFree.Slots)
		return &trimmed, nil
	}, func(tx *txn, result *rwa.Result) error {
		if hold > 0 && req.Mode != rwa.ModeRoute {
			tx.put(record{Offer: &offer{ID: rand.Text(), Peer: by.Peer, Until: tx.now.Add(hold), Route: RouteOf(t, result.Path)}})
		}
		return nil
	})
	return outcome.result, err
}

// reusableBy returns the part of a lightpath's slots that a node may take for free:
// those that no record claims but its own, for an LSP that has just these slots.
// The topology's occupied channels are no records, and so are taken on trust.
func (db *DB) reusableBy(m *model, by Requester, slots []rwa.Slot) (free rwa.Usage) {
	own := db.recordOfLSP(m, by, slots)
	isOwn := func(e *entry) bool {
		switch {
		case own == nil, e.Lightpath != nil:
			return false
		case e.Report != nil:
			return own.Report != nil && e.Report.sameLSP(own.Report)
		case e.Offer != nil:
			return e.Offer.Peer == by.Peer && sameLight(e.path, own.path)
		}
		return true // a mark does not say whose it is, and the LSP's record does
	}
	for _, slot := range slots {
		if !slices.ContainsFunc(slices.Collect(m.claimants(slot)), func(e *entry) bool { return !isOwn(e) }) {
			free.Slots = append(free.Slots, slot)
		}
	}
	if own != nil && len(free.Slots) == len(slots) {
		return m.withPoolsOf(own.path, slots)
	}
	return free
}

// recordOfLSP returns the requester's report that has some slots and no others, or
// else such an answer that is held for it, or nil.
func (db *DB) recordOfLSP(m *model, by Requester, slots []rwa.Slot) (found *entry) {
	if len(slots) == 0 {
		return nil
	}
	session, unnamed := "", by.LSP == 0 && by.Name == ""
	if r := db.reporter(by.Peer); r != nil {
		session = r.session
	}
	// A PLSP-ID lasts for one session. The name is for an LSP that this session has yet to report.
	byID := len(m.instances(by.Peer, session, by.LSP)) > 0
	isMeant := func(r *reported) bool {
		if byID {
			return r.Session == session && r.LSP == by.LSP
		}
		return unnamed || by.Name != "" && r.Name == by.Name
	}
	for e := range m.claimants(slots[0]) {
		switch {
		case !m.hasJust(e.path, slots):
		case e.Report != nil && e.Report.Peer == by.Peer && isMeant(e.Report):
			return e
		case e.Offer != nil && e.Offer.Peer == by.Peer && !byID:
			found = e
		}
	}
	return found
}

func (r *reported) sameLSP(other *reported) bool {
	return r.Peer == other.Peer && r.Session == other.Session && r.LSP == other.LSP
}

// hasJust reports whether a path has some slots, which all differ, and no others.
func (m *model) hasJust(path rwa.Path, slots []rwa.Slot) bool {
	has := map[rwa.Slot]bool{}
	for slot := range m.slots(path) {
		has[slot] = true
	}
	return len(has) == len(slots) && !slices.ContainsFunc(slots, func(s rwa.Slot) bool { return !has[s] })
}

// reusable is for a caller who may move any lightpath. It returns the part of a
// lightpath's slots that no other lightpath claims, with its converters and regenerators if it is known.
// A record is of the same lightpath if one of its paths has those slots and no others.
func (m *model) reusable(slots []rwa.Slot) (free rwa.Usage) {
	given := map[rwa.Slot]bool{}
	for _, slot := range slots {
		given[slot] = true
	}
	matches, reports := map[*entry]rwa.Path{}, map[reportOwner]bool{}
	same := func(e *entry) bool {
		if _, judged := matches[e]; !judged {
			matches[e] = nil
			for _, path := range e.paths() {
				if own := slices.Collect(m.slots(path)); len(own) == len(given) && !slices.ContainsFunc(own, func(s rwa.Slot) bool { return !given[s] }) {
					matches[e] = path
				}
			}
		}
		return matches[e] != nil
	}
	var known rwa.Path
	for _, slot := range slots {
		reusable := true
		for e := range m.claimants(slot) {
			if e.Used != nil {
				continue // like the topology's own occupied channels, a mark does not say whose it is
			}
			reusable = same(e) && reusable
			if same(e) && matches[e].Regenerations() >= known.Regenerations() { // a report may not say where it is regenerated
				known = matches[e]
			}
			if same(e) && e.Report != nil {
				reports[reportOwner{e.Report.Peer, e.Report.LSP}] = true
			}
		}
		if reusable {
			free.Slots = append(free.Slots, slot)
		}
	}
	if len(reports) > 1 {
		return rwa.Usage{} // two LSPs are on these channels, and the request is for one of them at most
	}
	if known != nil && len(free.Slots) == len(slots) {
		return m.withPoolsOf(known, slots)
	}
	return free
}

type reportOwner struct {
	peer string
	lsp  uint32
}
