package pce

import (
	"context"
	"slices"
	"time"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

// maxSetEntries bounds the exclusions, hops and links of channel rules over all the requests of a set.
const maxSetEntries = 1 << 21

// A membership is what a request takes from the vectors that list it.
type membership struct{ vectors []*vector }

// readShared applies the exclusions of a member's vectors (RFC 5557 §5.5).
func (q *query) readShared() (code pcep.ErrorCode) {
	for _, v := range q.membership.vectors {
		if v.xro != nil && code == 0 {
			q.failed = q.failed || v.xro.Failed
			q.request.Exclude, code = q.readExclusions(q.request.Exclude, v.xro.Subobjects, false)
		}
	}
	return code
}

// A setError refuses a set: all of it, or one request and so the others for want of it.
type setError struct {
	code   pcep.ErrorCode
	member int // an index, or wholeSet
	cause  error
}

const wholeSet = -1

func (e *setError) Error() string { return e.code.String() }

// A computation takes a complete set to its answer.
type computation struct {
	*set
	session  *session
	topology *topology.Topology
	queries  []query
	index    map[uint32]int // by request id
	problem  optimize.Problem
	applied  pcep.OFCode
	earlier  []rwa.Path    // the answers to a multi-session request's earlier parts
	waited   time.Duration // for nodes that were synchronizing

	state    *rwa.State
	solution *optimize.Solution
	load     float64        // of the busiest link, once the solution is lit
	unmet    []*pcep.Metric // bounds that the best solution passes
	failure  error          // why the PCE could not answer, whatever the network holds
}

// read puts the set in the optimizer's terms. The deadline is for any searches that this takes.
func (c *computation) read(ctx context.Context, deadline time.Time) error {
	s := c.session
	snapshot := s.server.db.Snapshot()
	c.topology, c.problem = snapshot.Topology(), optimize.Problem{}
	c.queries, c.index = make([]query, len(c.members)), make(map[uint32]int, len(c.members))
	for i, m := range c.members {
		c.index[m.rp.ID] = i
	}
	memberships := make([]membership, len(c.members))
	for _, v := range c.vectors {
		for _, i := range c.indexes(v) {
			memberships[i].vectors = append(memberships[i].vectors, v)
		}
	}
	timed, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	nodes, entries := new(directory), 0
	for i := range c.members {
		m, err := (&pcep.Decoder{CodePoints: &s.points}).Decode(c.members[i].wire)
		if err != nil {
			return &setError{code: pcep.CodeMalformedObject, member: i, cause: err}
		}
		q := &c.queries[i]
		for g := range m.Requests() {
			if code := q.read(s, c.topology, nodes, g, &memberships[i]); code != 0 {
				return &setError{code: code, member: i}
			}
			if err := q.orient(timed, snapshot, g); err != nil {
				return err
			}
		}
		entries += q.excluded + q.optical.ruleLinks + len(q.request.Channels) + len(q.request.Include)
		if entries > maxSetEntries {
			return &setError{code: s.dialect.noMemory, member: wholeSet}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		c.problem.Demands = append(c.problem.Demands, q.demand())
	}
	if err := c.readGroups(); err != nil {
		return err
	}
	c.readConstraints()
	return c.readObjective()
}

// indexes returns the places of a vector's requests among the members.
func (c *computation) indexes(v *vector) []int {
	list := make([]int, len(v.ids))
	for i, id := range v.ids {
		list[i] = c.index[id]
	}
	return list
}

// demand returns a member as the optimizer takes it. It always asks for channels,
// so that a route alone, too, can be lit beside the rest of its set.
func (q *query) demand() optimize.Demand {
	d := optimize.Demand{Request: q.request, Priority: int(q.rp.Flags & pcep.RPPriority)}
	d.Request.Objective, d.Request.AssumeFree, d.Request.WantUsable = 0, rwa.Usage{}, false
	if d.Request.Mode == rwa.ModeRoute {
		d.Request.Mode = rwa.ModeBoth
	}
	return d
}

// readGroups tells the optimizer which members must take diverse routes, and which must have
// the same channel or different ones. All that is asked of one pair goes into one group.
func (c *computation) readGroups() error {
	p, pairs, entries := &c.problem, map[[2]int]int{}, 0
	groupOf := func(a, b int) *optimize.Group {
		pair := [2]int{min(a, b), max(a, b)}
		if _, ok := pairs[pair]; !ok {
			pairs[pair], p.Groups = len(p.Groups), append(p.Groups, optimize.Group{Members: pair[:]})
		}
		return &p.Groups[pairs[pair]]
	}
	for _, v := range c.vectors {
		switch n, diverse := len(v.ids), v.diversity(); {
		case diverse == 0 || n < 2:
		case n == 2:
			groupOf(c.index[v.ids[0]], c.index[v.ids[1]]).Diverse |= diverse
		default:
			p.Groups = append(p.Groups, optimize.Group{Members: c.indexes(v), Diverse: diverse})
			entries += n * (n - 1) / 2
		}
	}
	for i := range c.queries {
		for _, t := range c.queries[i].rp.TLVs {
			backup, ok := t.(*pcep.BackupChannel)
			if !ok {
				continue
			}
			other, listed := c.index[backup.OtherID]
			if !listed || other == i {
				return &setError{code: pcep.CodeRWAEncoding, member: i}
			}
			group, relation := groupOf(i, other), optimize.SameChannel
			if backup.Mode == pcep.BackupDifferent {
				relation = optimize.DifferentChannels
			}
			if group.Channels != optimize.AnyChannels && group.Channels != relation {
				return &setError{code: pcep.CodeRWAEncoding, member: i}
			}
			group.Channels = relation
		}
	}
	if entries+len(pairs) > optimize.MaxGroupEntries {
		return &setError{code: c.session.dialect.noMemory, member: wholeSet}
	}
	return nil
}

// readConstraints applies the strictest of the vectors' limits on links, and each one's hop limit to its own requests.
func (c *computation) readConstraints() {
	p := &c.problem
	limit := func(share float64) {
		if share > 0 && share < 1 && (p.MaxUtilization == 0 || share < p.MaxUtilization) {
			p.MaxUtilization = share
		}
	}
	for _, v := range c.vectors {
		for _, m := range v.metrics {
			if m.Bound && m.Type == pcep.MetricBusiestLink {
				limit(decimal(m.Value))
			}
		}
		gc := v.gc
		if gc == nil {
			continue
		}
		// A channel carries one signal, so overbooking can only raise the limit, as far as a full link.
		limit(float64(gc.MaxUtilization) * (100 + float64(gc.Overbooking)) / 1e4)
		p.MinUtilization = max(p.MinUtilization, float64(gc.MinUtilization)/100)
		switch {
		case gc.MaxHops == 0:
		case len(v.ids) == len(c.members) && p.MaxHops == 0:
			p.MaxHops = int(gc.MaxHops)
		default:
			for _, i := range c.indexes(v) {
				r := &p.Demands[i].Request
				r.Bounds = append(slices.Clip(r.Bounds), rwa.Bound{Metric: rwa.MetricHops, Max: float64(gc.MaxHops)})
			}
		}
	}
}

// current returns the lightpath that a member has now, if it is of the kind that the member asks for.
func (q *query) current() rwa.Path {
	twoWay := q.request.Bidirectional != rwa.OneWay
	if slices.ContainsFunc(q.oldPath, func(hop rwa.Hop) bool { return twoWay != (hop.ReverseChannel != rwa.NoChannel) }) {
		return nil
	}
	return q.oldPath
}

// readState takes a snapshot, and gives each demand its old lightpath if that is the
// requester's own. Other old lightpaths, and the answers to earlier parts, count as lit.
func (c *computation) readState(ctx context.Context) error {
	// First gather the old lightpaths, and count how many members claim each slot.
	var paths []ted.Replaced
	var owners []int // for each of paths, its member
	claims := map[rwa.Slot]int{}
	for i := range c.queries {
		for _, slot := range c.queries[i].request.AssumeFree.Slots {
			claims[slot]++
		}
		if path := c.queries[i].current(); path != nil {
			paths = append(paths, ted.Replaced{Path: path, By: c.queries[i].requester()})
			owners = append(owners, i)
		}
	}
	state, own, err := c.session.server.db.OwnedByNodes(ctx, c.topology, paths)
	if err != nil {
		return err
	}
	c.state = state

	// The database has named their add/drop groups, which they claim too.
	groupClaims, byFirstHop := map[rwa.GroupSlot]int{}, map[rwa.Hop]rwa.Path{}
	for _, old := range paths {
		byFirstHop[withoutGroups(old.Path[0])] = old.Path
		for slot := range old.Path.GroupSlots(c.topology) {
			groupClaims[slot]++
		}
	}

	// The answers to earlier parts are in the way, unless this part replaces them.
	c.earlier = slices.DeleteFunc(c.earlier, func(p rwa.Path) bool {
		return slices.EqualFunc(p, byFirstHop[withoutGroups(p[0])], func(a, b rwa.Hop) bool { return withoutGroups(a) == withoutGroups(b) })
	})
	for _, path := range c.earlier {
		known := c.state.Occupy(path) != nil // then it is lit or held, with its converters and regenerators
		for slot := range path.Slots(c.topology) {
			claims[slot]++
			if known {
				c.state.SetOccupied(slot.Link, slot.Channel, true)
			}
		}
		for slot := range path.GroupSlots(c.topology) {
			groupClaims[slot]++
			c.state.SetGroupOccupied(slot, true)
		}
	}

	// A member may move its lightpath if that is its own, and nothing else claims a part of it.
	for n, i := range owners {
		q, d := &c.queries[i], &c.problem.Demands[i]
		contested := slices.ContainsFunc(q.request.AssumeFree.Slots, func(s rwa.Slot) bool { return claims[s] > 1 })
		for slot := range paths[n].Path.GroupSlots(c.topology) {
			contested = contested || groupClaims[slot] > 1
		}
		if own[n] && !contested {
			d.Current, d.MakeBeforeBreak = paths[n].Path, q.rp.Flags&c.session.dialect.makeFirst != 0
		}
	}

	// Every other old lightpath stays lit while the set is laid out.
	for i := range c.queries {
		if q := &c.queries[i]; c.problem.Demands[i].Current == nil && !q.computed() {
			for _, slot := range q.request.AssumeFree.Slots {
				c.state.SetOccupied(slot.Link, slot.Channel, true)
			}
		}
	}
	return nil
}

func withoutGroups(hop rwa.Hop) rwa.Hop {
	hop.FromGroup, hop.ToGroup = topology.NoGroup, topology.NoGroup
	return hop
}
