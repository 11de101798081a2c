package ted

import (
	"cmp"
	"container/heap"
	"iter"
	"slices"
	"time"

	"github.com/tidwall/btree"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A model is a topology with what its records add up to.
//
// A record speaks in names and frequencies. Adding it makes an entry, which has its
// paths in the ids of the topology, claims their channels, converters and regenerators,
// and marks them in the state that searches read. Removing it takes exactly that back. When
// the topology changes, all is built again from the records.
type model struct {
	contents
}

// contents are what is built anew for each topology.
type contents struct {
	gridHistory
	base           *rwa.State // is idle, and counts while there is no record of another topology
	topology       *topology.Topology
	state          *rwa.State
	idle           *rwa.State        // with nothing reserved or set down
	allUp          func() *rwa.State // the same, and with all that the topology has down up; see fit.go
	entries        map[string]*entry // by key
	topologyDigest string            // made on first use

	// A channel is free when the topology does not list it as occupied and it has
	// no claim, so ending one claim never frees another's.
	claims      [][]claim                  // by link
	groupClaims map[rwa.GroupSlot][]*entry // likewise, on add/drop groups
	// avoided counts, by id, the lightpaths that are to be diverse from a lightpath.
	avoided map[string]int
	// These count the claims on each converter and regenerator; see pools.go.
	conversions   map[conversion]int
	regenerations map[regeneration]int

	byID                       btree.Map[string, *entry] // the reserved and the reported lightpaths
	lightpaths, held, reported int                       // counts, for [Stats]
	reports                    map[string]*peerReports   // by peer
	schedule                   schedule                  // the entries that will run out
}

// An entry is a record, placed in the model's topology.
type entry struct {
	record
	model *model // that it was added to
	key   string
	path  rwa.Path // as much of its route as the topology has
	// backup and next are the same for a lightpath's other legs.
	backup, next rwa.Path
	// overlaps are the channels outside its paths that its signals reach into.
	overlaps []rwa.Slot
	// groupSlots are its claims on add/drop groups.
	groupSlots []rwa.GroupSlot

	due   time.Time // when the writer must look whether it has run out
	index int       // in the schedule, if due is set
	// abandoned marks a lease that no session renews.
	abandoned bool
}

// A claim is one entry's hold on a channel of a fibre. A channel may have several,
// as when a node reports a lightpath that is reserved too.
type claim struct {
	channel int
	by      *entry
}

func newModel(t *topology.Topology) *model { return &model{contents: newContents(rwa.NewState(t))} }

func newContents(idle *rwa.State) contents {
	t := idle.Topology()
	return contents{
		base: idle, topology: t, state: idle.Clone(), idle: idle, gridHistory: gridHistory{grid: t.Grid()}, entries: map[string]*entry{},
		claims: make([][]claim, len(t.Links())), conversions: map[conversion]int{}, regenerations: map[regeneration]int{},
		reports: map[string]*peerReports{}, groupClaims: map[rwa.GroupSlot][]*entry{}, avoided: map[string]int{}, allUp: allUp(idle),
	}
}

// set puts a record under a key, or with nil removes the one there. It returns what was there.
func (m *model) set(key string, r *record) *record {
	var before *record
	old := m.entries[key]
	if old != nil {
		m.remove(old)
		before = &old.record
	}
	if r != nil {
		m.add(&entry{record: *r, key: key}, old)
	}
	if key == topologyKey {
		m.rebuild(m.entries)
	}
	return before
}

// rebuild starts again from some entries, in the topology that they name.
func (m *model) rebuild(entries map[string]*entry) {
	base, stored := m.base, storedTopology{idle: m.base}
	if e := entries[topologyKey]; e != nil {
		stored = *e.Topology
	}
	before := m.entries
	m.contents = newContents(stored.idle)
	m.base, m.wider, m.formerChannelMHz = base, stored.Wider, stored.FormerChannelMHz
	m.entries = make(map[string]*entry, len(entries))
	for key, e := range entries {
		m.add(e, before[key])
	}
}

// tally counts an entry in or out, and sets what it says is down.
func (m *model) tally(e *entry, by int) {
	if l := e.record.lightpath(); l != nil && by > 0 {
		m.byID.Set(l.ID, e)
	} else if l != nil {
		m.byID.Delete(l.ID)
	}
	switch {
	case e.Lightpath != nil:
		m.lightpaths += by
		for _, rule := range e.Lightpath.DiverseFrom {
			countClaim(m.avoided, rule.ID, by)
		}
		if !e.Lightpath.HeldUntil.IsZero() {
			m.held += by
		}
	case e.Report != nil:
		m.reported += by
	case e.Down != nil:
		if node, ok := e.Down.node(m.topology); ok {
			m.state.SetNodeUp(node, by < 0)
		} else if link := findLink(m.topology, e.Down.Link, e.Down.From); link != nil {
			m.state.SetLinkUp(link.ID, by < 0)
		}
	}
}

// add puts an entry in the place of another, which is nil or has been removed.
func (m *model) add(e, before *entry) {
	e.record = m.fit(e.asStored())
	e.see(before)
	m.entries[e.key], e.model = e, m
	m.resolve(e)
	m.tally(e, 1)
	for slot := range m.claimedBy(e) {
		m.claims[slot.Link] = append(m.claims[slot.Link], claim{channel: slot.Channel, by: e})
		m.state.SetOccupied(slot.Link, slot.Channel, true)
	}
	m.claimGroups(e)
	m.countPools(e, 1)
	e.due = e.firstLook()
	if !e.due.IsZero() {
		heap.Push(&m.schedule, e)
	}
	if e.Report != nil {
		m.indexReport(e)
	}
}

// resolve finds an entry's paths in the topology. A route that is off the grid, or was lit
// on a wider one, also keeps the neighbouring channels that its signal reaches into.
func (m *model) resolve(e *entry) {
	e.path, e.backup, e.next, e.overlaps = nil, nil, nil, nil
	if e.Used != nil {
		e.path = e.Used.path(m.topology)
		return
	}
	routes, stored := e.routes(), e.asStored()
	var lacking, backupLacking, nextLacking error
	e.path, lacking = routes[Primary].Path(m.topology)
	if routes[Backup] != nil {
		e.backup, backupLacking = routes[Backup].Path(m.topology)
	}
	if routes[Next] != nil {
		e.next, nextLacking = routes[Next].Path(m.topology)
	}
	bareMHz := m.bareMHz(&stored)
	if cmp.Or(lacking, backupLacking, nextLacking) == nil && bareMHz == m.lastChannelMHz() {
		return
	}
	counted := map[rwa.Slot]bool{}
	for slot := range m.claimedBy(e) {
		counted[slot] = true
	}
	for _, route := range stored.routes() {
		for _, slot := range route.touches(m.topology, cmp.Or(bareMHz, widestChannelMHz)) {
			if !counted[slot] {
				counted[slot], e.overlaps = true, append(e.overlaps, slot)
			}
		}
	}
}

// remove takes back all that add did.
func (m *model) remove(e *entry) {
	delete(m.entries, e.key)
	m.tally(e, -1)
	for slot := range m.claimedBy(e) {
		claims := m.claims[slot.Link]
		i, last := slices.Index(claims, claim{channel: slot.Channel, by: e}), len(claims)-1
		claims[i], claims[last] = claims[last], claim{}
		m.claims[slot.Link] = claims[:last]
		m.state.SetOccupied(slot.Link, slot.Channel, m.isClaimed(slot))
	}
	m.releaseGroups(e)
	m.countPools(e, -1)
	if !e.due.IsZero() {
		heap.Remove(&m.schedule, e.index)
	}
	if e.Report != nil {
		m.unindexReport(e)
	}
}

// claimedBy yields the channels that an entry keeps from others.
func (m *model) claimedBy(e *entry) iter.Seq[rwa.Slot] {
	return func(yield func(rwa.Slot) bool) {
		for _, path := range e.paths() {
			for slot := range m.slots(path) {
				if !yield(slot) {
					return
				}
			}
		}
		slices.Values(e.overlaps)(yield)
	}
}

// slots is [rwa.Path.Slots] in the model's topology.
func (m *model) slots(path rwa.Path) iter.Seq[rwa.Slot] { return path.Slots(m.topology) }

// isClaimed reports whether an entry, or the topology itself, says that a channel is in use.
func (m *model) isClaimed(slot rwa.Slot) bool {
	for range m.claimants(slot) {
		return true
	}
	return m.topology.Link(slot.Link).Occupied.Has(slot.Channel)
}

func (m *model) claimants(slot rwa.Slot) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for _, c := range m.claims[slot.Link] {
			if c.channel == slot.Channel && !yield(c.by) {
				return
			}
		}
	}
}
