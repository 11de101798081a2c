package pce

import (
	"slices"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// A reply holds the parts of a PCRep, for reuse.
type reply struct {
	message pcep.Message
	rp      pcep.RP
	route   ero.Writer
	of      pcep.OF
	metrics [len(metrics)]pcep.Metric
	noPath  pcep.NoPath
	vector  pcep.NoPathVector
	detail  pcep.FailureDetail
}

// build returns the PCRep for a result. It lasts until the next call.
func (r *reply) build(q *query, result *rwa.Result, set *pcep.SVEC) *pcep.Message {
	r.message.Type, r.message.Objects = pcep.MessageReply, r.message.Objects[:0]
	if set != nil {
		r.add(set)
	}
	r.rp.Process, r.rp.ID, r.rp.Flags, r.rp.TLVs = true, q.rp.ID, q.echoedFlags(), r.rp.TLVs[:0]
	r.add(&r.rp)
	if result.Found {
		r.addRoute(q, result)
		r.addAttributes(q, result)
	} else {
		r.addNoPath(q, result.Reason)
	}
	for _, o := range q.ignored {
		*o.ObjectHeader() = pcep.Header{Ignored: true}
		r.add(o)
	}
	if len(q.ignored)+len(q.unmet) > 0 {
		slices.SortStableFunc(r.message.Objects, func(a, b pcep.Object) int { return placeInReply(a) - placeInReply(b) })
		r.message.Objects = dropRepeatedMetrics(r.message.Objects)
	}
	return &r.message
}

// echoedFlags are those of the request's RP that every reply repeats.
func (q *query) echoedFlags() pcep.RPFlags {
	points := &q.session.points
	return q.rp.Flags & (pcep.RPPriority | pcep.RPReoptimize | pcep.RPBidirectional | points.RPRoute | points.RPAssign)
}

// placeInReply is an object's place in a response (RFC 5440 §6.5, RFC 5541 §3.2).
func placeInReply(o pcep.Object) int {
	switch o.(type) {
	case *pcep.SVEC, *pcep.RP, *pcep.NoPath, *pcep.GeneralizedEndPoints, *pcep.ERO, *pcep.OF:
		return 0 // these are added in order
	case *pcep.LSPA:
		return 1
	case *pcep.Bandwidth, *pcep.GeneralizedBandwidth:
		return 2
	case *pcep.Metric:
		return 3
	case *pcep.IRO:
		return 4
	}
	return 5
}

func (r *reply) add(o pcep.Object) { r.message.Objects = append(r.message.Objects, o) }

func (r *reply) addRoute(q *query, result *rwa.Result) {
	r.rp.Flags |= q.granularity()
	r.add(r.route.Write(q.topology, result, q.style()))
}

// style is the level of detail that the request calls for in a route.
func (q *query) style() ero.Style {
	return ero.Style{
		NodesOnly: q.granularity() == pcep.RPGranularityNode, NoLabels: q.optical.bare,
		LabelSets: q.request.WantUsable, Bidirectional: q.request.Bidirectional != rwa.OneWay, IPv6: q.ipv6,
	}
}

func (r *reply) addAttributes(q *query, result *rwa.Result) {
	if q.objective.tlv != nil {
		r.rp.TLVs = append(r.rp.TLVs, q.objective.tlv)
	}
	if q.request.Mode == rwa.ModeRoute && !result.Lightable {
		r.detail.Flags = pcep.FailureNoWavelength
		r.rp.TLVs = append(r.rp.TLVs, &r.detail)
	}
	if q.needsOF() {
		r.rp.Flags |= q.session.dialect.supplyOF
		r.of = pcep.OF{Draft: q.objective.draftClass, Code: q.objective.applied()}
		r.add(&r.of)
	}
	if lspa := q.optical.protection; lspa != nil {
		lspa.Header = pcep.Header{}
		r.add(lspa)
	}
	for kind, wanted := range q.metrics.computed {
		if wanted {
			total := result.Path.Total(q.topology, metrics[kind].metric)
			r.metrics[kind] = pcep.Metric{Type: metrics[kind].wire, Computed: true, Value: float32(total)}
			r.add(&r.metrics[kind])
		}
	}
}

const unknownEnds = pcep.NoPathUnknownSource | pcep.NoPathUnknownDestination

func (r *reply) addNoPath(q *query, reason rwa.Reason) {
	d, points := q.session.dialect, &q.session.points
	r.vector.Flags, r.detail.Flags = q.noPath, pcep.FailureNoRoute
	switch reason {
	case rwa.NoWavelength:
		r.vector.Flags, r.detail.Flags = d.noWavelength|q.optical.restricted, pcep.FailureNoWavelength
	case rwa.SearchLimit:
		r.detail.Flags = pcep.FailureSearchLimit
	case rwa.OutOfReach:
		r.detail.Flags = pcep.FailureOutOfReach
	}
	r.noPath.TLVs = r.noPath.TLVs[:0]
	if r.vector.Flags != 0 {
		r.noPath.TLVs = append(r.noPath.TLVs, &r.vector)
	}
	// No registered flag tells these reasons from there being no route.
	hasNoFlag := reason == rwa.SearchLimit || reason == rwa.OutOfReach
	if d.alwaysDetails || q.rp.Flags&(points.RPRoute|points.RPAssign) != 0 || hasNoFlag {
		r.noPath.TLVs = append(r.noPath.TLVs, &r.detail)
	}
	r.noPath.Unmet = len(q.unmet) > 0
	r.add(&r.noPath)
	if len(q.optical.unmetEnds) > 0 && (q.noPath&unknownEnds != 0 || reason == rwa.NoWavelength) {
		r.add(&pcep.GeneralizedEndPoints{TLVs: q.optical.unmetEnds})
	}
	r.message.Objects = append(r.message.Objects, q.unmet...)
}
