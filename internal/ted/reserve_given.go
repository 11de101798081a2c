package ted

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A GivenLeg is a path that is reserved as it is. An end that names no add/drop group takes the first that has its channels.
type GivenLeg struct {
	Path   rwa.Path
	Signal Signal
}

// A GivenError says which lightpath of a given set could not be reserved.
type GivenError struct {
	Index int
	ID    string
	Cause error
}

func (e *GivenError) Error() string {
	return fmt.Sprintf("nothing was reserved, because of lightpath %q: %v", e.ID, e.Cause)
}

func (e *GivenError) Unwrap() error { return e.Cause }

// ReservePath reserves a path of the topology t, as it is.
func (db *DB) ReservePath(ctx context.Context, t *topology.Topology, r Reservation, path rwa.Path) (Outcome, error) {
	all, repeated, err := db.ReserveGiven(ctx, t, []Reservation{r}, [][]GivenLeg{{{Path: path, Signal: r.Signal}}})
	if refused, ok := errors.AsType[*GivenError](err); ok {
		return Outcome{}, refused.Cause
	}
	if err != nil {
		return Outcome{}, err
	}
	return Outcome{Lightpath: all[0], Repeated: repeated}, nil
}

// ReserveGiven is [DB.ReserveAll] for given paths: for each reservation a primary, and any backup.
func (db *DB) ReserveGiven(ctx context.Context, t *topology.Topology, rs []Reservation, legs [][]GivenLeg) (all []*Lightpath, repeated bool, err error) {
	signals := signalSet{}
	for i := range rs {
		if err := rs[i].prepare(); err != nil {
			return nil, false, err
		}
		for _, leg := range legs[i] {
			signals[leg.Signal] = true
		}
	}
	if err := db.AwaitReports(ctx); err != nil {
		return nil, false, err
	}
	signals.prepare(ctx, db.Snapshot())
	if err := db.update(ctx, func(tx *txn) (err error) {
		all, err = tx.earlierOf(rs)
		repeated = len(all) > 0
		if repeated || err != nil {
			return err
		}
		if tx.topology != t {
			return ErrTopologyChanged
		}
		for i := range rs {
			l, err := tx.putGiven(&rs[i], legs[i])
			if err != nil {
				return &GivenError{Index: i, ID: rs[i].ID, Cause: err}
			}
			all = append(all, l)
		}
		return nil
	}); err != nil {
		return nil, false, err
	}
	return all, repeated, nil
}

func (tx *txn) putGiven(r *Reservation, legs []GivenLeg) (*Lightpath, error) {
	t, l := tx.topology, r.lightpath(tx)
	primary, err := tx.admit(tx.state, legs[Primary], "path")
	if err != nil {
		return nil, err
	}
	l.setPrimary(primary.leg(t))
	if len(legs) > 1 {
		state := tx.state.Clone()
		if err := state.Occupy(primary.Result.Path); err != nil {
			return nil, err
		}
		backup, err := tx.admit(state, legs[Backup], "backup")
		if err != nil {
			return nil, err
		}
		l.Backup = new(backup.leg(t))
		err = cmp.Or(l.checkLegs(), l.Protection.shared(t, l.Route, l.Backup.Route), l.Protection.checkChannels(primary.Result.Path, backup.Result.Path))
		if err != nil {
			return nil, invalid("backup", "%v", err)
		}
	}
	for _, leg := range legs {
		l.GivenGroups.add(RouteOf(t, leg.Path))
	}
	tx.put(record{Lightpath: l})
	return l, nil
}

// admit returns a given leg with its add/drop groups, if it is a lightpath that is free in a state. Errors call it by a name.
func (m *model) admit(state *rwa.State, leg GivenLeg, name string) (Choice, error) {
	t, path := m.topology, slices.Clone(leg.Path)
	if err := checkLinks(t, path); err != nil {
		return Choice{}, invalid(name, "%v", err)
	}
	if !rwa.ChooseGroups(state, &rwa.Request{}, path) {
		path = withLikelyGroups(t, path) // so that the check says what is in the way
	}
	req, result, cause := answerOf(state, path, leg.Signal)
	if cause == nil {
		cause = rwa.Check(state, &req, &result)
	}
	if cause == nil {
		return Choice{Request: &req, Result: &result}, nil
	}
	// Tell a path that is no lightpath from one that only is not free now.
	own := rwa.Usage{Slots: slices.Collect(m.slots(path)), Groups: slices.Collect(path.GroupSlots(t))}
	if err := checkPath(m.allUp(), path, leg.Signal, own); err != nil {
		return Choice{}, invalid(name, "%v", err)
	}
	return Choice{}, fmt.Errorf("the %s is %w: %w", name, ErrTaken, cause)
}

// checkChannels says how the channels of two paths with the same directions break the protection, or returns nil.
func (p Protection) checkChannels(primary, backup rwa.Path) error {
	for _, a := range primary {
		for _, b := range backup {
			same := a.Channel == b.Channel && a.ReverseChannel == b.ReverseChannel && a.Slices == b.Slices
			overlap := func(x, y int) bool {
				return x != rwa.NoChannel && !wavelength.Range(x, x+a.Width()-1).Intersect(wavelength.Range(y, y+b.Width()-1)).Empty()
			}
			switch {
			case p.SameChannel && !same:
				return errors.New("it is not on the primary's channel from end to end")
			case p.DifferentChannel && (overlap(a.Channel, b.Channel) || overlap(a.ReverseChannel, b.ReverseChannel)):
				return errors.New("it has a channel in common with the primary")
			}
		}
	}
	return nil
}
