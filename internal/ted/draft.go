package ted

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
)

// A Draft is a private copy of the network, on which a plan is made.
type Draft struct{ tx txn }

// Draft copies the network as it is now.
func (db *DB) Draft(ctx context.Context) (*Draft, error) {
	m, entries := &model{}, map[string]*entry{}
	if err := db.view(ctx, func(tx *txn) error {
		m.base = tx.base
		clear(entries)
		for key, e := range tx.entries {
			entries[key] = &entry{record: e.record, key: key}
		}
		return nil
	}); err != nil {
		return nil, err
	}
	m.rebuild(entries)
	return &Draft{txn{model: m}}, nil
}

// State returns the draft's network as it is now.
func (d *Draft) State() *rwa.State { return d.tx.state.Clone() }

// Lightpaths returns the reserved lightpaths with some ids or, given none, all. They are in order of id.
func (d *Draft) Lightpaths(ids []string) (list []*Lightpath, err error) {
	for _, id := range ids {
		e, err := d.tx.reserved(id)
		if err != nil {
			return nil, err
		}
		list = append(list, e.Lightpath)
	}
	for _, e := range d.tx.entries {
		if len(ids) == 0 && e.Lightpath != nil {
			list = append(list, e.Lightpath)
		}
	}
	sortByID(list)
	return slices.Compact(list), nil
}

// Movable returns the primary or backup path of one of the draft's lightpaths, or why a plan must leave it alone.
func (d *Draft) Movable(l *Lightpath, role Role) (rwa.Path, error) {
	path := d.tx.entries[lightpathKey(l.ID)].paths()[role]
	if l.Next != nil {
		return nil, errors.New("it is between two paths; settle it first")
	}
	if err := cmp.Or(l.tied(), d.tx.tiedToOthers(l)); err != nil {
		return nil, err
	}
	if err := l.Problem(d.tx.state); err != nil {
		return nil, fmt.Errorf("%w; reroute it first", err)
	}
	if own, all := d.tx.ownedBy(path), path.Usage(d.tx.topology); len(own.Slots) < len(all.Slots) || len(own.Groups) < len(all.Groups) {
		return nil, errors.New("something else has some of its channels too")
	}
	return path, nil
}

// Steps plays some actions on the draft, and cuts them into the shortest steps
// that leave every lightpath with a path.
func (d *Draft) Steps(actions []Action) (steps []Step, err error) {
	lit, dark, start := map[string]int{}, 0, 0 // lit counts paths gained
	for i, a := range actions {
		if lit[a.ID] < 0 {
			dark--
		}
		lit[a.ID]--
		if a.Setup {
			lit[a.ID] += 2
		}
		if lit[a.ID] < 0 {
			dark++
		}
		if dark > 0 && i < len(actions)-1 {
			continue
		}
		step := Step{Actions: actions[start : i+1]}
		step.Before = d.tx.fingerprint(d.tx.digest(), step)
		d.forgetReports(step)
		if err := d.tx.play(step); err != nil {
			return nil, fmt.Errorf("a search gave a wrong plan, which was not used: step %d: %v", len(steps)+1, err) //nolint:errorlint // the fault is not the caller's
		}
		step.After = d.tx.fingerprint(d.tx.digest(), step)
		steps, start = append(steps, step), i+1
	}
	return steps, nil
}

// forgetReports drops what nodes say of the paths that a step takes down, as they will have by then.
func (d *Draft) forgetReports(step Step) {
	for _, a := range step.Actions {
		path, _ := a.Route.Path(d.tx.topology) // play refuses a route that is not whole
		for slot := range d.tx.slots(path) {
			for _, e := range slices.Collect(d.tx.claimants(slot)) {
				if !a.Setup && e.Lightpath == nil && e.Used == nil && sameLight(e.path, path) {
					d.tx.delete(e.key)
				}
			}
		}
	}
}
