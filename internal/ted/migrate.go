package ted

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// ErrStale means that the network is not as a plan expects.
var ErrStale = errors.New("the network has changed under the plan")

// An Action sets up or takes down one path of a reserved lightpath.
type Action struct {
	ID    string
	Setup bool
	// Backup says that the path is a protected lightpath's backup, or is to take its place.
	Backup bool
	// Temporary says that the path is only on the way to the result. It is for the plan's reader alone.
	Temporary bool
	Leg
}

func (a *Action) role() Role {
	if a.Backup {
		return Backup
	}
	return Primary
}

// A Step is one commit of a plan. It leaves each lightpath with its paths and at most
// a next one, so a plan may stop after any step and nothing is lost.
type Step struct {
	Actions []Action
	// Before and After are fingerprints of the network, and of the lightpaths that the step changes.
	Before, After string
}

// Apply takes the steps of a plan that are not yet taken, each in its own commit.
// It returns how many it found done, and how many it applied, also with an error.
func (db *DB) Apply(ctx context.Context, steps []Step) (done, applied int, err error) {
	if err := db.AwaitReports(ctx); err != nil {
		return 0, 0, err
	}
	signals := signalSet{}
	for _, step := range steps {
		for _, a := range step.Actions {
			signals[a.Signal] = true
		}
	}
	signals.prepare(ctx, db.Snapshot())
	for next := 0; next < len(steps); {
		var at int
		// Another caller may be applying the same plan, so each turn looks for its place.
		if err := db.update(ctx, func(tx *txn) error {
			network, left := tx.digest(), steps[next:]
			at = slices.IndexFunc(left, func(s Step) bool { return tx.fingerprint(network, s) == s.Before })
			if at >= 0 && next == 0 {
				if err := tx.refusePinned(left[at:]); err != nil {
					return err
				}
			}
			if at >= 0 {
				return tx.take(left[at])
			}
			if last := left[len(left)-1]; tx.fingerprint(network, last) != last.After {
				return fmt.Errorf("%w, or the steps are out of turn", ErrStale)
			}
			return nil
		}); err != nil {
			return done, applied, err
		}
		if at < 0 {
			return len(steps) - applied, applied, nil
		}
		done, applied, next = done+at, applied+1, next+at+1
	}
	return done, applied, nil
}

// take plays a step that is due, and checks what it leaves.
func (tx *txn) take(step Step) error {
	if err := tx.play(step); err != nil {
		return fmt.Errorf("%w, or the plan was edited: %v", ErrStale, err) //nolint:errorlint // it has one meaning for the caller
	}
	if tx.fingerprint(tx.digest(), step) != step.After {
		return fmt.Errorf("%w: something else still has a path that the step takes down, such as a node's report, or the plan was edited", ErrStale)
	}
	return nil
}

// play makes a step's changes. It trusts nothing that the step says.
func (tx *txn) play(step Step) error {
	state, legs := tx.state.Clone(), map[string][]Leg{}
	var changed []*Lightpath
	roles := map[string]Role{} // of the leg that moves
	for _, a := range step.Actions {
		e, err := tx.reserved(a.ID)
		if err != nil {
			return err
		}
		l := e.Lightpath
		_, seen := legs[a.ID]
		switch {
		case a.Backup && l.Backup == nil:
			return fmt.Errorf("lightpath %q has no backup", l.ID)
		case seen && l.Backup != nil, l.Next != nil && l.moving() != a.role():
			return fmt.Errorf("lightpath %q is protected, and moves one path at a time", l.ID)
		case !seen:
			legs[a.ID], roles[a.ID], changed = []Leg{*l.Leg(a.role())}, a.role(), append(changed, l)
			if l.Next != nil {
				legs[a.ID] = append(legs[a.ID], *l.Next)
			}
		}
		legs[a.ID], err = tx.act(state, l, legs[a.ID], a)
		if err != nil {
			return fmt.Errorf("lightpath %q: %w", a.ID, err)
		}
	}
	for _, l := range changed {
		now := legs[l.ID]
		if len(now) == 0 || len(now) > 2 {
			return fmt.Errorf("lightpath %q would have %d paths", l.ID, len(now))
		}
		var next *Leg
		if len(now) == 2 {
			next = &now[1]
		}
		tx.put(record{Lightpath: l.with(roles[l.ID], now[0], next)})
	}
	return nil
}

// act applies an action to a state, and to the legs that its lightpath has there.
func (m *model) act(state *rwa.State, l *Lightpath, legs []Leg, a Action) ([]Leg, error) {
	path, err := a.Route.Path(m.topology)
	if err := errors.Join(err, l.tied()); err != nil {
		return nil, err
	}
	if !sameService(l.Route, a.Route) {
		return nil, errors.New("the path has other ends or directions")
	}
	if a.Setup {
		if err := m.tiedToOthers(l); err != nil {
			return nil, err
		}
		if l.Backup != nil {
			if err := l.Protection.Check(m.topology, l.Leg(a.role().partner()).Route, a.Route); err != nil {
				return nil, err
			}
		}
		if err := checkStored(state, path, a.Signal, rwa.Usage{}); err != nil {
			return nil, err
		}
		return append(legs, a.Leg), state.Occupy(path)
	}
	i := slices.IndexFunc(legs, func(leg Leg) bool { return slices.Equal(leg.Route, a.Route) })
	if i < 0 {
		return nil, errors.New("it does not have the path to take down")
	}
	for slot := range m.slots(path) {
		for other := range m.claimants(slot) {
			if other.Lightpath != l && sameLight(other.path, path) {
				return nil, fmt.Errorf("%v still has the path to take down", other)
			}
		}
	}
	Assume(state, m.ownedBy(path), false)
	return slices.Delete(legs, i, i+1), nil
}

// tied says why a plan may not move a lightpath, or returns nil.
func (l *Lightpath) tied() error {
	switch {
	case l.Pinned:
		return errPinned
	case l.Grouped:
		return errors.New("it is kept apart from others of its set")
	}
	return nil
}

// digest sums up the topology, what is down and what is in use.
func (m *model) digest() []byte {
	if e := m.entries[topologyKey]; e != nil {
		m.topologyDigest = e.Topology.Digest
	} else if m.topologyDigest == "" {
		if stored, err := storeTopology(m.idle); err == nil {
			m.topologyDigest = stored.Digest
		}
	}
	data := []byte(m.topologyDigest)
	for link := range topology.LinkID(len(m.topology.Links())) {
		up := byte(0)
		if m.state.LinkUp(link) {
			up = 1
		}
		words := m.state.Occupied(link).Words()
		data = append(data, up, byte(len(words)))
		for _, word := range words {
			data = binary.BigEndian.AppendUint64(data, word)
		}
	}
	for node := range topology.NodeID(len(m.topology.Nodes())) {
		data = binary.AppendUvarint(data, uint64(m.state.ConvertersInUse(node)))
	}
	for node := range topology.NodeID(len(m.topology.Nodes())) {
		if inUse := m.state.RegeneratorsInUse(node); inUse > 0 { // saved plans depend on the digest of a network without any
			data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(node)), uint64(inUse))
		}
	}
	for _, group := range m.topology.Groups() {
		added, dropped := m.state.GroupOccupied(group.ID)
		data = fmt.Appendf(data, "%x %x;", added.Words(), dropped.Words())
	}
	sum := sha256.Sum256(data)
	return sum[:]
}

// fingerprint adds a step's lightpaths to the network's digest. Confirming one leaves it the same.
func (m *model) fingerprint(network []byte, step Step) string {
	sum := sha256.New()
	sum.Write(network)
	for _, a := range step.Actions {
		if e := m.entries[lightpathKey(a.ID)]; e != nil {
			l := e.Lightpath
			fmt.Fprintf(sum, "%q %d %q %s %s\n", l.ID, l.Created.UnixNano(), l.Amended, l.Leg(Primary).fingerprint(), l.Next.fingerprint())
			if l.Backup != nil {
				fmt.Fprintf(sum, "%s %t %v\n", l.Backup.fingerprint(), l.NextIsBackup, l.Protection)
			}
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:16])
}

// fingerprint spells a leg out. Saved plans depend on the text, so a leg's must never change.
func (l *Leg) fingerprint() string {
	if l == nil {
		return "<nil>"
	}
	hops := make([]string, len(l.Route))
	for i, hop := range l.Route {
		hops[i] = fmt.Sprintf("{%s %s %s %d %d}", hop.Link, hop.From, hop.To, hop.MHz, hop.ReverseMHz)
		if hop.Regenerated {
			hops[i] = "regenerated" + hops[i]
		}
	}
	text := fmt.Sprintf("&{%s %v %t}", hops, l.Cost, l.Unavoided)
	if width := l.Route.WidthMHz(); width != 0 || l.Signal != (Signal{}) {
		text += fmt.Sprintf(" %d %q %q %d", width, l.Signal.Transceiver, l.Signal.Mode, l.Signal.Carriers)
	}
	if l.Signal.CarrierGHz != 0 {
		text += fmt.Sprintf(" %v", l.Signal.CarrierGHz)
	}
	if from, to := l.Route.Groups(); from != "" || to != "" {
		text += fmt.Sprintf(" groups %q %q", from, to)
	}
	return text
}

// Settle leaves a lightpath that is between two paths with one of them: its next, or
// the one that it had. One that has no next path stays as it is.
func (db *DB) Settle(ctx context.Context, id string, keepNext bool) (*Lightpath, error) {
	return db.withLightpath(ctx, id, func(tx *txn, l *Lightpath) *Lightpath {
		if l.Next == nil {
			return l
		}
		kept := l.Leg(l.moving())
		if keepNext {
			kept = l.Next
		}
		settled := l.with(l.moving(), *kept, nil)
		tx.put(record{Lightpath: settled})
		return settled
	})
}
