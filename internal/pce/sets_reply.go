package pce

import (
	"context"
	"errors"
	"slices"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/wavelength"
)

// perReply is the most responses in one PCRep.
const perReply = 256

// A setReply writes a computation's answer, in as many PCReps as it takes.
type setReply struct {
	*computation
	outcome *Counters
	orders  []pcep.Order
	heads   map[*vector][]pcep.Object // what follows each SVEC
}

// answer sends each member its path, or all of them a NO-PATH.
func (c *computation) answer(ctx context.Context, outcome *Counters) {
	if c.failure == nil {
		c.remember()
	}
	r := setReply{computation: c, outcome: outcome, orders: make([]pcep.Order, len(c.queries)), heads: map[*vector][]pcep.Object{}}
	if c.solution.Found {
		r.orders = c.migration()
		outcome.SetsSolved++
		for i := range c.queries {
			c.tellObjective(&c.queries[i])
		}
	}
	for _, v := range c.vectors {
		r.heads[v] = c.head(v)
	}
	for from := 0; from < len(c.queries); from += perReply {
		r.send(ctx, from, min(from+perReply, len(c.queries)))
	}
}

// migration numbers the steps from 1 (RFC 5557 §5.4). A lightpath that stays as it is has zeros.
func (c *computation) migration() []pcep.Order {
	orders, n := make([]pcep.Order, len(c.queries)), uint32(0)
	for _, step := range c.solution.Steps {
		n++
		if step.Setup {
			orders[step.Demand].Setup = n
		} else {
			orders[step.Demand].Delete = n
		}
	}
	for i := range orders {
		q, o := &c.queries[i], &orders[i]
		if c.problem.Demands[i].Current != nil {
			continue
		}
		if o.Setup == 0 {
			n++
			o.Setup = n
		}
		if q.replaces() { // nothing reuses its old channels, so they can go last
			n++
			o.Delete = n
		}
	}
	return orders
}

// head returns what a reply says of a vector: the function applied, the metrics asked for, and what was ignored.
func (c *computation) head(v *vector) (objects []pcep.Object) {
	if !c.solution.Found {
		for _, m := range v.metrics {
			if slices.Contains(c.unmet, m) {
				objects = append(objects, m)
			}
		}
		return dropRepeatedMetrics(append(objects, v.ignored...))
	}
	asked, _ := v.objective.(*pcep.OF)
	wanted, draftClass := v.concurrent, asked != nil && asked.Draft
	for _, i := range c.indexes(v) {
		if q := &c.queries[i]; q.needsOF() {
			wanted, draftClass = true, draftClass || asked == nil && q.objective.draftClass
		}
	}
	if c.session.settings.DiscloseObjective && wanted && !v.implied {
		if id := slices.Index(gofCodes[:], c.applied); id > 0 && asked == nil && v.draft {
			objects = append(objects, &pcep.GOF{ID: uint16(id)})
		} else {
			objects = append(objects, &pcep.OF{Draft: draftClass, Code: c.applied})
		}
	}
	for _, m := range v.metrics {
		if m.Computed {
			objects = append(objects, &pcep.Metric{Type: m.Type, Computed: true, Value: float32(c.measure(v, m.Type))})
		}
	}
	return dropRepeatedMetrics(append(objects, v.ignored...))
}

// send answers a run of members, in halves if they do not fit one message. Each
// message has the SVECs that it needs, cut down to its own responses.
func (r *setReply) send(ctx context.Context, from, to int) {
	s := r.session
	var vectors []*vector
	var responses []pcep.Object
	ids := map[*vector][]uint32{}
	for i := from; i < to; i++ {
		q := &r.queries[i]
		for _, v := range q.membership.vectors {
			if len(r.heads[v]) > 0 {
				ids[v] = append(ids[v], q.rp.ID)
				if len(ids[v]) == 1 {
					vectors = append(vectors, v)
				}
			}
		}
		responses = append(responses, r.response(i)...)
	}
	m := &pcep.Message{Type: pcep.MessageReply}
	for _, v := range vectors {
		m.Objects = append(append(m.Objects, &pcep.SVEC{Flags: v.flags, IDs: ids[v]}), r.heads[v]...)
	}
	m.Objects = append(m.Objects, responses...)
	switch err := s.link.SendWait(ctx, m); {
	case err == nil:
		for i := from; i < to; i++ {
			r.count(&r.queries[i])
		}
	case !errors.Is(err, pcep.ErrTooLong):
		r.outcome.Abandoned += uint64(to - from)
	case to-from > 1:
		r.send(ctx, from, (from+to)/2)
		r.send(ctx, (from+to)/2, to)
	default:
		s.refuseAll([]*pcep.RP{r.queries[from].rp}, &pcep.Error{Code: pcep.CodeRWAMemory}, r.outcome)
	}
}

func (r *setReply) count(q *query) {
	if r.failure == nil && r.solution.Reason == rwa.NoMigration {
		r.outcome.computed(q.request.Mode, r.applied)
		r.outcome.NoPathSent++
		r.outcome.NoMigration++
		return
	}
	r.outcome.replied(q.request.Mode, r.applied, &rwa.Result{Found: r.solution.Found, Reason: r.reason()}, r.failure)
}

func (c *computation) reason() rwa.Reason {
	switch c.solution.Reason {
	case rwa.NoWavelength, rwa.SearchLimit, rwa.OutOfReach:
		return c.solution.Reason
	}
	return rwa.NoRoute
}

// response returns the objects that answer one member.
func (r *setReply) response(i int) []pcep.Object {
	q, d := &r.queries[i], r.session.dialect
	result, out := rwa.Result{Reason: r.reason()}, new(reply)
	if r.solution.Found {
		result = q.shown(r.solution.Results[i])
	}
	m := out.build(q, &result, nil)
	out.rp.Flags |= q.rp.Flags & (d.reportOrder | d.makeFirst | r.session.points.RPComputed)
	switch {
	case r.failure != nil:
		blamePCE(m, r.failure)
	case !result.Found:
		r.blameSet(q, out)
	}
	if q.rp.Flags&d.reportOrder != 0 { // without a path nothing moves, and the orders are zero
		out.rp.TLVs = append(out.rp.TLVs, &r.orders[i])
	}
	if slices.ContainsFunc(q.membership.vectors, r.tellsOF) { // then the response must not repeat it (RFC 5541 §3.2)
		return slices.DeleteFunc(m.Objects, is[*pcep.OF])
	}
	return m.Objects
}

func (r *setReply) tellsOF(v *vector) bool {
	return slices.ContainsFunc(r.heads[v], is[*pcep.OF])
}

// shown returns as much of a result as was asked for. A label set holds
// only the member's own channel, since any other may be another member's.
func (q *query) shown(result rwa.Result) rwa.Result {
	result.Lightable, result.Usable = true, nil
	if q.request.WantUsable {
		for _, hop := range result.Path {
			only := wavelength.Of(hop.Channel)
			result.Usable = append(result.Usable, rwa.UsableChannels{Channels: only, ReverseChannels: only})
		}
	} else if q.request.Mode == rwa.ModeRoute {
		result.Path = slices.Clone(result.Path)
		for i := range result.Path {
			result.Path[i].Channel, result.Path[i].ReverseChannel = rwa.NoChannel, rwa.NoChannel
		}
	}
	return result
}

// tellObjective has the reply name the set's objective to a member that asks for it or had named another.
func (c *computation) tellObjective(q *query) {
	o := &q.objective
	asked, forSets := policy.SetObjectives[o.code]
	gotItsWish := o.code == 0 || o.code == c.applied || forSets && asked == c.problem.Objective
	if !gotItsWish {
		o.replaced = c.session.settings.DiscloseObjective
		if o.tlv != nil {
			o.tlv = nil
			for code := 1; code < len(rwaObjectives) && o.replaced; code++ {
				if rwaObjectives[code].code == c.applied {
					o.tlv = &pcep.RWAObjective{Code: uint32(code)}
				}
			}
		}
	}
	o.code = c.applied
}

// blameSet adds the flags of RFC 5557 §5.7, or of the GCO draft's §5.9, to a NO-PATH. A search that ran out of time gets none.
func (c *computation) blameSet(q *query, r *reply) {
	var concurrent, draft bool
	for _, v := range q.membership.vectors {
		concurrent, draft = concurrent || v.concurrent, draft || v.draft
	}
	var flag pcep.NoPathFlags
	var nature uint8
	switch {
	case c.solution.Reason == rwa.NoMigration:
		flag, nature, r.noPath.TLVs = pcep.NoPathMigration, pcep.NatureDraftNoMigration, nil
	case concurrent && c.solution.Reason != rwa.SearchLimit:
		flag, nature = pcep.NoPathGCO, pcep.NatureDraftNoSolution
	default:
		return
	}
	if draft && c.session.dialect.draftNoPath {
		r.noPath.Nature = nature
		if r.noPath.Unmet {
			r.noPath.Nature, r.noPath.Unmet = nature|pcep.NatureDraftUnmet, false
		}
		return
	}
	if r.vector.Flags == 0 {
		r.noPath.TLVs = slices.Insert(r.noPath.TLVs, 0, pcep.TLV(&r.vector))
	}
	r.vector.Flags |= flag
}
