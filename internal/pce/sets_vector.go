package pce

import (
	"math"
	"slices"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

const (
	// svecUnsupported are the registered flags for point-to-multipoint paths and for domains.
	svecUnsupported pcep.SVECFlags = 0x38
	// decodedSize is about the most that a byte of an object takes once decoded.
	decodedSize = 48
)

// gofCodes maps the ids of the GCO draft's GOF object (§5.2).
var gofCodes = [...]pcep.OFCode{1: pcep.OFMinTotalCost, 2: OFMaxSetResidual, 3: pcep.OFMinBusiestLink}

// A vector is an SVEC, or synchronization vector, with the objects that follow it.
// It lists some requests, and says what must hold among them (RFC 5541 §3.2, RFC 5557 §5).
type vector struct {
	ids     []uint32 // in rising order
	flags   pcep.SVECFlags
	memory  int64
	refusal pcep.ErrorCode

	required   bool // something in it has the P flag
	concurrent bool // it asks for global optimization
	draft      bool // and does so in the GCO draft's terms
	implied    bool // by an MSO; the peer sent no such SVEC

	objective pcep.Object // an OF or a GOF
	code      pcep.OFCode // zero if there is none, or it is only desired and cannot be applied
	gc        *pcep.GC
	xro       *pcep.XRO
	metrics   []*pcep.Metric
	ignored   []pcep.Object
}

// readVector reads an SVEC. If it cannot be honoured, the vector has a refusal.
func (s *session) readVector(given pcep.Set) *vector {
	v := &vector{ids: slices.Compact(slices.Sorted(slices.Values(given.SVEC.IDs))), flags: given.SVEC.Flags, required: given.SVEC.Process}
	v.draft = v.flags&s.points.SVECConcurrent != 0
	for _, o := range given.Objects {
		v.required = v.required || binding(o)
		switch o.(type) {
		case *pcep.GOF:
			v.draft = true
		case *pcep.OF, *pcep.GC, *pcep.XRO: // RFC 5557 §5.2
			v.concurrent = true
		}
	}
	v.concurrent = v.concurrent || v.draft
	switch fault := pcep.Fault(given.Objects); {
	case fault != nil:
		v.required, v.refusal = true, fault.Code
	case v.concurrent && !s.settings.GlobalOptimization:
		v.refusal = s.dialect.gcoPolicy
	case len(v.ids) > s.settings.MaxSet:
		v.refusal = pcep.CodePolicy
	case v.flags&svecUnsupported&^s.points.SVECConcurrent != 0:
		v.refusal = pcep.CodeUnsupportedParameter
	case len(given.Objects) > 0:
		v.refusal = v.readObjects(s, given.Objects)
	}
	return v
}

func (v *vector) readObjects(s *session, objects []pcep.Object) pcep.ErrorCode {
	m := &pcep.Message{Objects: objects}
	wire, err := m.Append(nil, &s.points)
	if err != nil {
		return pcep.CodeMalformedObject
	}
	v.memory = decodedSize * int64(len(wire))
	q := query{session: s, topology: s.server.db.Snapshot().Topology()}
	for _, o := range m.Clone().Objects {
		if code := v.readObject(&q, o); code != 0 && binding(o) {
			return code
		} else if code != 0 {
			q.ignore(o)
		}
	}
	for _, o := range q.ignored {
		*o.ObjectHeader() = pcep.Header{Ignored: true}
	}
	v.ignored = q.ignored
	return 0
}

// readObject reads one object after the SVEC. The query is a blank one, which
// checks exclusions and collects the objects that are ignored.
func (v *vector) readObject(q *query, o pcep.Object) pcep.ErrorCode {
	switch o := o.(type) {
	case *pcep.OF:
		return v.readObjective(q.session, o, o.Code)
	case *pcep.GOF:
		var code pcep.OFCode
		if int(o.ID) < len(gofCodes) {
			code = gofCodes[o.ID]
		}
		return v.readObjective(q.session, o, code)
	case *pcep.GC:
		if o.MaxUtilization > 100 || o.MinUtilization > 100 {
			return pcep.CodeMalformedObject
		} else if v.gc != nil {
			return pcep.CodeUnsupportedParameter
		}
		v.gc = o
	case *pcep.XRO:
		if v.xro != nil {
			q.ignore(o) // as RFC 5521 §2.1.2 demands
			return 0
		}
		q.request.Bidirectional = rwa.AnyChannels // what suits only some members is refused to the others
		if _, code := q.readExclusions(nil, o.Subobjects, false); code != 0 {
			return code
		}
		v.xro = o
	case *pcep.Metric:
		return v.readMetric(q, o)
	default:
		return q.session.refusalOf(o)
	}
	return 0
}

func (v *vector) readObjective(s *session, o pcep.Object, code pcep.OFCode) pcep.ErrorCode {
	if v.objective != nil {
		return pcep.CodeUnsupportedParameter
	}
	v.objective = o
	switch _, forSets := policy.SetObjectives[code]; {
	case !policy.KnownObjective(code):
		return s.dialect.unknownOF
	case !forSets:
		return s.dialect.unsupportedOF
	case !s.settings.Allows(code):
		return pcep.CodePolicyOF
	}
	v.code = code
	return 0
}

func (v *vector) readMetric(q *query, o *pcep.Metric) pcep.ErrorCode {
	switch {
	case o.Type < pcep.MetricTotalBandwidth || o.Type > pcep.MetricTotalTE:
		return pcep.CodeUnsupportedParameter
	case o.Bound && math.IsNaN(float64(o.Value)):
		return pcep.CodeMalformedObject
	case slices.ContainsFunc(v.metrics, func(m *pcep.Metric) bool { return m.Type == o.Type && m.Bound == o.Bound }):
		q.ignore(o) // as RFC 5440 §7.8 demands
	default:
		v.metrics = append(v.metrics, o)
	}
	return 0
}

func (v *vector) diversity() (d optimize.Diversity) {
	if v.flags&pcep.SVECLinkDiverse != 0 {
		d |= optimize.LinkDiverse
	}
	if v.flags&pcep.SVECNodeDiverse != 0 {
		d |= optimize.NodeDiverse
	}
	if v.flags&pcep.SVECSRLGDiverse != 0 {
		d |= optimize.SRLGDiverse
	}
	return d
}
