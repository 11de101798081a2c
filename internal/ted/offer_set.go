package ted

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"time"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// Owned says of each of some paths of the topology t whether its channels are its
// own: no other lightpath has any, nor another of the paths. An empty path is its
// own. The state is the caller's, and has each own path's channels, converters and
// regenerators in use, whether or not the path was known. An own path that lacks its add/drop groups is given them.
func (db *DB) Owned(ctx context.Context, t *topology.Topology, paths []rwa.Path) (state *rwa.State, own []bool, err error) {
	return db.readOwned(ctx, t, func(m *model) (*rwa.State, []bool) {
		return m.owned(paths, func(_ int, slots []rwa.Slot) rwa.Usage { return m.reusable(slots) })
	})
}

// A Replaced is a path that a node says is its own, and wants another for.
type Replaced struct {
	Path rwa.Path
	By   Requester
}

// OwnedByNodes is [DB.Owned] for nodes, each of which owns only what [DB.Offer] would let it reuse.
func (db *DB) OwnedByNodes(ctx context.Context, t *topology.Topology, current []Replaced) (*rwa.State, []bool, error) {
	return db.readOwned(ctx, t, func(m *model) (*rwa.State, []bool) { return db.ownedByNodes(m, current) })
}

func (db *DB) ownedByNodes(m *model, current []Replaced) (*rwa.State, []bool) {
	paths := make([]rwa.Path, len(current))
	for i, c := range current {
		paths[i] = c.Path
	}
	return m.owned(paths, func(i int, slots []rwa.Slot) rwa.Usage { return db.reusableBy(m, current[i].By, slots) })
}

func (db *DB) readOwned(ctx context.Context, t *topology.Topology, read func(*model) (*rwa.State, []bool)) (state *rwa.State, own []bool, err error) {
	if err := db.view(ctx, func(tx *txn) error {
		if tx.topology != t {
			return ErrTopologyChanged
		}
		state, own = read(tx.model)
		return nil
	}); err != nil {
		return nil, nil, err
	}
	return state, own, nil
}

func (m *model) owned(paths []rwa.Path, reusable func(i int, slots []rwa.Slot) rwa.Usage) (*rwa.State, []bool) {
	uses := map[rwa.Slot]int{}
	for _, path := range paths {
		for slot := range m.slots(path) {
			uses[slot]++
		}
	}
	state, own := m.state.Clone(), make([]bool, len(paths))
	for i, path := range paths {
		slots := slices.Collect(m.slots(path))
		if slices.ContainsFunc(slots, func(s rwa.Slot) bool { return uses[s] > 1 }) || len(reusable(i, slots).Slots) < len(slots) {
			continue
		}
		m.nameGroups(path, nil)
		groupSlots := slices.Collect(path.GroupSlots(m.topology))
		if slices.ContainsFunc(groupSlots, func(s rwa.GroupSlot) bool {
			return m.isClaimedByOther(s, func(e *entry) bool { return e.hasLight(path) })
		}) {
			continue
		}
		own[i] = true
		_, unclaimed := m.poolsUsedBy(path)
		unclaimed.Slots, unclaimed.Groups = slots, groupSlots
		Assume(state, unclaimed, true)
	}
	return state, own
}

// OfferAll keeps the answer to a node's set of requests for a time, as [DB.Offer]
// does for one: all of it, or none if the error is [ErrTaken]. The current paths
// are those that the answer replaces, and count as free where they are still
// their own. A path without channels holds nothing.
func (db *DB) OfferAll(ctx context.Context, t *topology.Topology, paths []rwa.Path, current []Replaced, hold time.Duration, peer string) error {
	return db.update(WithActor(ctx, peer), func(tx *txn) error {
		if tx.topology != t {
			return ErrTopologyChanged
		}
		state, own := db.ownedByNodes(tx.model, current)
		for i, c := range current {
			if !own[i] {
				continue
			}
			claimed, unclaimed := tx.poolsUsedBy(c.Path)
			claimed.Slots, claimed.Groups = slices.Collect(tx.slots(c.Path)), slices.Collect(c.Path.GroupSlots(t))
			Assume(state, claimed, false)
			Assume(state, unclaimed, false)
		}
		for _, path := range paths {
			if len(path) == 0 || path[0].Channel == rwa.NoChannel {
				continue
			}
			if err := state.Occupy(path); err != nil {
				return fmt.Errorf("the answer is %w: %w", ErrTaken, err)
			}
			if hold > 0 {
				tx.put(record{Offer: &offer{ID: rand.Text(), Peer: peer, Until: tx.now.Add(hold), Route: RouteOf(t, path)}})
			}
		}
		return nil
	})
}
