package ted

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A Choice is a path that a search found, with the request that it answers.
type Choice struct {
	Request *rwa.Request
	Result  *rwa.Result
	// Kept, if set, takes their place. It is a leg that stays as it is.
	Kept *Leg
}

func (c Choice) leg(t *topology.Topology) Leg {
	if c.Kept != nil {
		return *c.Kept
	}
	return LegOf(t, c.Request, c.Result)
}

// light checks the path on a state, and lights it there.
func (c Choice) light(state *rwa.State) error {
	if c.Kept == nil {
		return errors.Join(rwa.Check(state, c.Request, c.Result), state.Occupy(c.Result.Path))
	}
	path, err := c.Kept.Route.Path(state.Topology())
	if err != nil {
		return err
	}
	// It has its channels already, though the topology may list them as occupied, and it may not say in which groups.
	t := state.Topology()
	likely := withLikelyGroups(t, path)
	own := rwa.Usage{Slots: slices.Collect(likely.Slots(t)), Groups: slices.Collect(likely.GroupSlots(t))}
	if err := checkStored(state, likely, c.Kept.Signal, own); err != nil {
		return err
	}
	Assume(state, c.Kept.Usage(t), true)
	return nil
}

// A Layout is some paths that were found together.
type Layout struct {
	// Legs has an entry for each lightpath: its primary and any backup, or nothing if it is left out.
	Legs [][]Choice
	// Check, if set, says why the layout no longer suits a state, besides its paths being taken.
	Check func(*rwa.State) error
}

// A Finder searches a state, which is its own. It returns nil if it is blocked.
// It holds up no other change, and is called again if one has taken what it found.
type Finder func(*rwa.State) (*Layout, error)

// placeAll passes what find has found to keep, once it is checked against the
// network of that moment. Before each attempt begin gives the state to search,
// or nil if there is nothing to do.
func (db *DB) placeAll(ctx context.Context, t *topology.Topology, begin func(*txn) (*rwa.State, error), find Finder, keep func(*txn, *Layout) error) error {
	if err := db.AwaitReports(ctx); err != nil {
		return err
	}
	var layout *Layout
	var lost error
	for races := 0; ; races++ {
		var state *rwa.State
		err := db.update(ctx, func(tx *txn) (err error) {
			state, err = begin(tx)
			if state == nil {
				return err
			}
			if tx.topology != t {
				return ErrTopologyChanged
			}
			if layout == nil {
				return nil
			}
			lost = layout.fits(state.Clone())
			if lost == nil {
				state, err = nil, keep(tx, layout)
			}
			return err
		})
		if err != nil || state == nil {
			return err
		}
		if races == maxRaces {
			return fmt.Errorf("%w: other lightpaths took the channels %d times: %w", ErrUnavailable, maxRaces, lost)
		}
		layout, err = find(state)
		if layout == nil {
			return err
		}
	}
}

// fits lights the layout on a state.
func (l *Layout) fits(state *rwa.State) error {
	if l.Check != nil {
		if err := l.Check(state); err != nil {
			return err
		}
	}
	for _, legs := range l.Legs {
		if len(legs) > 1 && legs[Backup].Kept != nil { // what stays goes first, so that the other is checked against it
			legs = []Choice{legs[Backup], legs[Primary]}
		}
		for _, c := range legs {
			if err := c.light(state); err != nil {
				return err
			}
		}
	}
	return nil
}

// route gives a lightpath its legs.
func (l *Lightpath) route(t *topology.Topology, legs []Choice) error {
	l.setPrimary(legs[0].leg(t))
	if len(legs) == 1 {
		return nil
	}
	l.Backup = new(legs[1].leg(t))
	if err := errors.Join(l.checkLegs(), l.Protection.shared(t, l.Route, l.Backup.Route)); err != nil {
		return fmt.Errorf("a search gave a wrong backup, which was not used: %w", err)
	}
	return nil
}

// ReserveAll reserves some lightpaths of the topology t in one commit, and returns
// them in order, or none if find is blocked. If any is there from an earlier try,
// it returns those that are, and changes nothing.
func (db *DB) ReserveAll(ctx context.Context, t *topology.Topology, rs []Reservation, find Finder) (all []*Lightpath, repeated bool, err error) {
	for i := range rs {
		if err := rs[i].prepare(); err != nil {
			return nil, false, err
		}
	}
	if err := db.placeAll(ctx, t, func(tx *txn) (*rwa.State, error) {
		earlier, err := tx.earlierOf(rs)
		all, repeated = earlier, len(earlier) > 0
		if repeated || err != nil {
			return nil, err
		}
		return tx.state.Clone(), nil
	}, find, func(tx *txn, layout *Layout) error {
		for i, legs := range layout.Legs {
			if len(legs) == 0 {
				continue
			}
			if err := tx.checkDiverse(rs[i].DiverseFrom, legs...); err != nil {
				return err
			}
			l := rs[i].lightpath(tx)
			if err := l.route(t, legs); err != nil {
				return err
			}
			tx.put(record{Lightpath: l})
			all = append(all, l)
		}
		return nil
	}); err != nil {
		return nil, false, err
	}
	return all, repeated, nil
}

// earlierOf returns the lightpaths that an earlier try of some reservations made, and that are still there.
func (tx *txn) earlierOf(rs []Reservation) (all []*Lightpath, err error) {
	for i := range rs {
		l, err := rs[i].earlier(tx)
		if err != nil {
			return nil, err
		}
		if l != nil {
			all = append(all, l)
		}
	}
	return all, nil
}

// AmendPair is [DB.Amend] for a protected lightpath. In the state that find gets,
// what both legs hold is free. It returns nil if find is blocked.
func (db *DB) AmendPair(ctx context.Context, t *topology.Topology, old *Lightpath, form []byte, find Finder, diverse ...DiverseFrom) (l *Lightpath, err error) {
	if err := storable(form); err != nil {
		return nil, err
	}
	var current *Lightpath
	if err := db.placeAll(ctx, t, func(tx *txn) (*rwa.State, error) {
		e, err := tx.unchanged(old)
		l = nil
		if err != nil {
			return nil, err
		}
		current = e.Lightpath
		state := tx.state.Clone()
		for _, path := range e.paths() {
			Assume(state, tx.ownedBy(path), false)
		}
		Assume(state, rwa.Usage{Groups: tx.groupsOwnedBy(e)}, false)
		return state, nil
	}, find, func(tx *txn, layout *Layout) error {
		if err := tx.checkDiverse(diverse, layout.Legs[0]...); err != nil {
			return err
		}
		l = new(*current)
		l.Amended, l.SliceMHz, l.DiverseFrom = form, sliceMHz(t.Grid()), diverse
		if err := l.route(t, layout.Legs[0]); err != nil || sameJSON(l, current) {
			return err
		}
		tx.put(record{Lightpath: l})
		return nil
	}); err != nil {
		return nil, err
	}
	return l, nil
}
