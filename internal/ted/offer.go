package ted

import (
	"context"
	"crypto/rand"
	"slices"
	"time"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// Offer answers a node's request, which was made for the topology t. The slots
// of req.AssumeFree are a lightpath that the answer replaces, and count as free
// only where no other lightpath has them. With a hold, the answer's channels are
// kept for that long, or until a node reports the lightpath.
func (db *DB) Offer(ctx context.Context, t *topology.Topology, req *rwa.Request, hold time.Duration, peer string) (rwa.Result, error) {
	outcome, err := db.place(WithActor(ctx, peer), t, func(tx *txn) (*rwa.Request, error) {
		trimmed := *req
		trimmed.AssumeFree = tx.reusable(req.AssumeFree.Slots)
		return &trimmed, nil
	}, func(tx *txn, result *rwa.Result) error {
		if hold > 0 && req.Mode != rwa.ModeRoute {
			tx.put(record{Offer: &offer{rand.Text(), peer, tx.now.Add(hold), RouteOf(t, result.Path)}})
		}
		return nil
	})
	return outcome.result, err
}

// reusable returns the part of a lightpath's slots that no other lightpath
// claims, with its converters if it is known. A record is of the same lightpath
// if one of its paths has those slots and no others.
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
			if reusable = same(e) && reusable; same(e) {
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
		for node := range m.conversionsOf(known) {
			free.Converters = append(free.Converters, node)
		}
	}
	return free
}

type reportOwner struct {
	peer string
	lsp  uint32
}
