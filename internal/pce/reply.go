package pce

import (
	"net/netip"
	"slices"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A reply holds the parts of a PCRep, for reuse.
type reply struct {
	message pcep.Message
	rp      pcep.RP
	ero     pcep.ERO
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
	points := &q.session.points
	echoed := pcep.RPPriority | pcep.RPReoptimize | pcep.RPBidirectional | points.RPRoute | points.RPAssign
	r.rp.Process, r.rp.ID, r.rp.Flags, r.rp.TLVs = true, q.rp.ID, q.rp.Flags&echoed, r.rp.TLVs[:0]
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
		slices.SortStableFunc(r.message.Objects, func(a, b pcep.Object) int { return rank(a) - rank(b) })
		r.message.Objects = dropRepeatedMetrics(r.message.Objects)
	}
	return &r.message
}

// rank is an object's place in a response (RFC 5440 §6.5, RFC 5541 §3.2).
func rank(o pcep.Object) int {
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

// mostPerHop is the subobjects that one link may need: its name, and two labels or all its label sets.
const mostPerHop = 1 + max(2, (wavelength.MaxChannels+maxBitmap-1)/maxBitmap)

// addRoute names each link by its near interface, with its labels or label sets,
// and then the destination. At node granularity it names only the nodes.
func (r *reply) addRoute(q *query, result *rwa.Result) {
	t, grid, granularity := q.topology, q.topology.Grid(), q.granularity()
	r.rp.Flags |= granularity
	r.ero.Subobjects = slices.Grow(r.ero.Subobjects[:0], mostPerHop*len(result.Path)+1)
	for i, hop := range result.Path {
		link := t.Link(hop.Link)
		switch {
		case granularity == pcep.RPGranularityNode:
			r.addNode(q, link.From)
		case link.FromAddress.IsValid():
			r.addAddress(link.FromAddress)
		default:
			s := r.addHop(pcep.SubobjectUnnumbered)
			s.Addr, s.ID = t.Node(link.From).RouterID, link.FromInterface
		}
		if q.optical.bare {
			continue
		}
		if q.request.WantUsable && i < len(result.Usable) {
			r.addLabelSets(q, link, &result.Usable[i])
			continue
		}
		if hop.Channel != rwa.NoChannel {
			r.addLabel(pcep.Label(grid.Label(hop.Channel)), false)
		}
		if hop.ReverseChannel != rwa.NoChannel {
			r.addLabel(pcep.Label(grid.Label(hop.ReverseChannel)), true)
		}
	}
	r.addNode(q, q.request.To)
	r.add(&r.ero)
}

func (r *reply) addNode(q *query, id topology.NodeID) {
	if node := q.topology.Node(id); q.ipv6 && node.RouterIDv6.IsValid() {
		r.addAddress(node.RouterIDv6)
	} else {
		r.addAddress(node.RouterID)
	}
}

// addHop extends the ERO, which has room. Subobjects are large, so they are
// filled in where they lie: each caller sets every field that its type encodes.
func (r *reply) addHop(typ pcep.SubobjectType) *pcep.Subobject {
	n := len(r.ero.Subobjects)
	r.ero.Subobjects = r.ero.Subobjects[:n+1]
	s := &r.ero.Subobjects[n]
	s.Type = typ
	return s
}

func (r *reply) addAddress(a netip.Addr) {
	s := r.addHop(pcep.SubobjectIPv4)
	if s.Addr, s.PrefixLen = a, uint8(a.BitLen()); a.Is6() {
		s.Type = pcep.SubobjectIPv6
	}
}

func (r *reply) addLabel(label pcep.Label, upstream bool) {
	s := r.addHop(pcep.SubobjectLabel)
	s.CType, s.Label, s.Upstream = pcep.GeneralizedLabel, label, upstream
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
	for typ, wanted := range q.metrics.computed {
		if wanted {
			total := result.Path.Total(q.topology, metrics[typ])
			r.metrics[typ] = pcep.Metric{Type: pcep.MetricType(typ), Computed: true, Value: float32(total)}
			r.add(&r.metrics[typ])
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
	}
	r.noPath.TLVs = r.noPath.TLVs[:0]
	if r.vector.Flags != 0 {
		r.noPath.TLVs = append(r.noPath.TLVs, &r.vector)
	}
	// No registered flag tells a search that gave up from one that proved there is no route.
	if d.alwaysDetails || q.rp.Flags&(points.RPRoute|points.RPAssign) != 0 || reason == rwa.SearchLimit {
		r.noPath.TLVs = append(r.noPath.TLVs, &r.detail)
	}
	r.noPath.Unmet = len(q.unmet) > 0
	r.add(&r.noPath)
	if len(q.optical.unmetEnds) > 0 && (q.noPath&unknownEnds != 0 || reason == rwa.NoWavelength) {
		r.add(&pcep.GeneralizedEndPoints{TLVs: q.optical.unmetEnds})
	}
	r.message.Objects = append(r.message.Objects, q.unmet...)
}
