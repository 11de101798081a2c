package pce

import (
	"cmp"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// Objective functions of the private range, which [Counters] count apart.
const (
	OFMinWavelengths = policy.OFMinWavelengths
	OFMaxSetResidual = policy.OFMaxSetResidual
)

// rwaObjectives maps the codes of the WSON draft's TLV, each with its nearest in RFC 5541.
var rwaObjectives = [...]struct {
	objective rwa.Objective
	code      pcep.OFCode
}{
	1: {rwa.MinLinkWavelengths, pcep.OFMinTotalBandwidth},
	2: {rwa.MinMaxLoad, pcep.OFMinBusiestLink},
	3: {rwa.MinCost, pcep.OFMinTotalCost},
}

// An objectiveChoice is what a reply says of the objective.
type objectiveChoice struct {
	code       pcep.OFCode        // zero for the default
	tlv        *pcep.RWAObjective // the request's, if it had one
	draftClass bool               // the request's OF object was of class 18
	required   bool               // and had the P flag
	replaced   bool               // another function is applied than the desired one
}

func (c *objectiveChoice) applied() pcep.OFCode { return cmp.Or(c.code, pcep.OFMinCost) }

// needsOF reports whether a reply with a path must say which function was applied.
func (q *query) needsOF() bool {
	return q.rp.Flags&q.session.dialect.supplyOF != 0 || q.objective.replaced
}

// apply makes a known function the request's.
func (q *query) apply(code pcep.OFCode) {
	q.objective.code = code
	switch code {
	case OFMinWavelengths:
		q.needsOptimizer = true
	case OFMaxSetResidual:
		q.request.Objective = rwa.MaxResidual
	default:
		q.request.Objective = policy.PathObjectives[code]
	}
}

func (q *query) readRWAObjective(t *pcep.RWAObjective) pcep.ErrorCode {
	switch earlier := q.objective.tlv; {
	case t.Code == 0 || t.Code >= uint32(len(rwaObjectives)):
		return q.session.dialect.unknownOF
	case !q.session.settings.Allows(rwaObjectives[t.Code].code):
		return pcep.CodePolicyOF
	case earlier != nil && earlier.Code != t.Code:
		return pcep.CodeRWAEncoding
	}
	q.objective.tlv, q.objective.code = t, rwaObjectives[t.Code].code
	q.request.Objective = rwaObjectives[t.Code].objective
	return 0
}

// readOF follows RFC 5541 §3.1.1. The RP's objective TLV has no optional form,
// so it stands against a function that is only desired.
func (q *query) readOF(o *pcep.OF) pcep.ErrorCode {
	if !q.first(kindOF) {
		return pcep.CodeUnsupportedParameter
	}
	c := &q.objective
	c.draftClass = o.Draft
	var refusal pcep.ErrorCode
	switch {
	case !policy.KnownObjective(o.Code):
		refusal = q.session.dialect.unknownOF
	case !q.session.settings.Allows(o.Code):
		refusal = pcep.CodePolicyOF
	case c.tlv != nil && (o.Code >= OFMinWavelengths || policy.PathObjectives[o.Code] != policy.PathObjectives[c.code]):
		refusal = pcep.CodeRWAEncoding
	default:
		q.apply(o.Code)
		c.required = o.Process
	}
	if refusal != 0 && !o.Process {
		c.replaced = true
		return 0
	}
	return refusal
}
