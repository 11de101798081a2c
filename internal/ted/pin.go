package ted

import (
	"context"
	"errors"
	"fmt"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

var errPinned = errors.New("it is pinned")

// Pin keeps plans from moving a lightpath, or lets them again. A plan that was
// made earlier is bound too. Doing it again changes nothing.
func (db *DB) Pin(ctx context.Context, id string, pinned bool) (*Lightpath, error) {
	return db.withLightpath(ctx, id, func(tx *txn, l *Lightpath) *Lightpath {
		if l.Pinned == pinned {
			return l
		}
		changed := *l
		changed.Pinned = pinned
		tx.put(record{Lightpath: &changed})
		return &changed
	})
}

// refusePinned fails if any of some steps would move a pinned lightpath, so that a
// plan which cannot be finished is not begun.
func (m *model) refusePinned(steps []Step) error {
	for _, step := range steps {
		for _, a := range step.Actions {
			if e := m.entries[lightpathKey(a.ID)]; e != nil && e.Lightpath.Pinned {
				return fmt.Errorf("%w: lightpath %q: %w", ErrStale, a.ID, errPinned)
			}
		}
	}
	return nil
}

// PinnedOn returns, for each of some paths of the topology t, the id of a pinned
// lightpath that has one of its channels, or "".
func (db *DB) PinnedOn(ctx context.Context, t *topology.Topology, paths []rwa.Path) ([]string, error) {
	ids := make([]string, len(paths))
	if err := db.view(ctx, func(tx *txn) error {
		if tx.topology != t {
			return ErrTopologyChanged
		}
		clear(ids)
		for i, path := range paths {
			for slot := range tx.slots(path) {
				for e := range tx.claimants(slot) {
					if e.Lightpath != nil && e.Lightpath.Pinned {
						ids[i] = e.Lightpath.ID
					}
				}
			}
		}
		return nil
	}); err != nil {
		return nil, err
	}
	return ids, nil
}
