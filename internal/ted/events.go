package ted

import (
	"context"
	"errors"
	"slices"
	"sort"
	"sync"
)

// ErrTooOld means that the events after a number are not known any more, or that
// the number is from a history that the store has lost.
var ErrTooOld = errors.New("those events are no longer kept, or the state has been restored since; list again, and watch from the list's revision")

// KeptEvents is the least number of past events from which a watch can resume.
const KeptEvents = 16_384

// An Event is one change. Its number is the revision that it leads to. Numbers
// rise, with gaps, and are the same on every replica.
type Event struct {
	Number    uint64
	Kind      EventKind
	Lightpath *Lightpath // as it now is, or last was
	Element   Element
}

// An EventKind says what happened.
type EventKind uint8

// The first three come with a lightpath, and the next three with an element.
const (
	Added EventKind = iota + 1
	Changed
	Removed
	WentDown
	CameUp
	Marked
	TopologyReplaced
)

func (k EventKind) String() string {
	return [...]string{"", "lightpath added", "lightpath changed", "lightpath removed", "down", "up", "channels marked", "topology replaced"}[k]
}

// event returns what a change means to a client. Its kind is zero if nothing.
func (c *change) event() (e Event) {
	r, kind := c.after, Changed
	switch {
	case c.after == nil:
		r, kind = c.before, Removed
	case c.before == nil:
		kind = Added
	}
	switch {
	case r == nil:
	case r.Lightpath != nil || r.Report != nil:
		e.Kind, e.Lightpath = kind, r.lightpath()
	case r.Down != nil && kind == Removed:
		e.Kind, e.Element = CameUp, *r.Down
	case r.Down != nil:
		e.Kind, e.Element = WentDown, *r.Down
	case r.Used != nil:
		e.Kind, e.Element = Marked, r.Used.Element
	case r.Topology != nil && (c.before == nil || c.before.Topology.Digest != r.Topology.Digest):
		e.Kind = TopologyReplaced
	}
	return e
}

// An eventLog holds the latest events. Watchers read it at their own pace, so
// the writer waits for none.
type eventLog struct {
	mu          sync.Mutex
	events      []Event // only ever appended to, or replaced
	floor, head uint64  // it has every event after floor, up to head
	restarts    int
	grown       chan struct{} // closed by the next change, if anyone waits
}

// append adds the events of some changes, given the revision after each.
func (l *eventLog) append(changes []change, revisions []uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := range changes {
		l.head = revisions[i]
		if e := changes[i].event(); e.Kind != 0 {
			e.Number = l.head
			l.events = append(l.events, e)
		}
	}
	if extra := len(l.events) - KeptEvents; extra > KeptEvents {
		l.floor, l.events = l.events[extra-1].Number, slices.Clone(l.events[extra:])
	}
	if l.grown != nil {
		close(l.grown)
		l.grown = nil
	}
}

func (l *eventLog) restart(head uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.events, l.floor, l.head = nil, head, head
	l.restarts++
}

// after returns the events after a number, and a channel that is closed when there may be more.
func (l *eventLog) after(number uint64) (events []Event, grown <-chan struct{}, restarts int, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if number < l.floor || number > l.head {
		return nil, nil, 0, ErrTooOld
	}
	// Only an event changes the fingerprint, so a revision of this history has that of the one before it.
	next := sort.Search(len(l.events), func(i int) bool { return countIn(l.events[i].Number) > countIn(number) })
	previous := l.floor
	if next > 0 {
		previous = l.events[next-1].Number
	}
	if number%fingerprints != previous%fingerprints {
		return nil, nil, 0, ErrTooOld
	}
	if l.grown == nil {
		l.grown = make(chan struct{})
	}
	return l.events[next:], l.grown, l.restarts, nil
}

// Watch passes each event after a number to each, in order, until that or the
// context fails, the watcher falls too far behind, or the database is closed.
func (db *DB) Watch(ctx context.Context, after uint64, each func(Event) error) error {
	if after > db.Stats().Revision { // the number may come from a replica that is ahead
		if _, err := db.Revision(ctx); err != nil {
			return err
		}
	}
	for began := -1; ; {
		events, grown, restarts, err := db.events.after(after)
		if err != nil || began >= 0 && restarts != began {
			return ErrTooOld
		}
		began = restarts
		for _, e := range events {
			e.Lightpath = db.grids.Load().fit(record{Lightpath: e.Lightpath}).Lightpath // the grid may have changed since
			if err := each(e); err != nil {
				return err
			}
			after = e.Number
		}
		select {
		case <-grown:
		case <-db.stop:
			return errClosed
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
