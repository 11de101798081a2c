package pce

import (
	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/pcep"
)

// A dialect holds the numbers on which the drafts and the registry disagree.
type dialect struct {
	name string

	supplyOF    pcep.RPFlags
	failed      pcep.RPFlags // the path being replaced has failed
	reportOrder pcep.RPFlags // D
	makeFirst   pcep.RPFlags // M
	unsupported pcep.RPFlags // these ask for another kind of answer than a path

	noWavelength  pcep.NoPathFlags
	alwaysDetails bool // a NO-PATH has its failure detail even without RC bits
	draftNoPath   bool // a set in the GCO draft's terms gets that draft's NO-PATH

	unsupportedOF, noMemory                         pcep.ErrorCode
	unknownOF, unsupportedRWA, rwaPolicy, gcoPolicy pcep.ErrorCode
	unsupportedGCO                                  pcep.ErrorCode // gcoPolicy, for a peer that may not ask
}

// rpFragment marks a request that goes on in the next message (RFC 8306 §3.3.1).
const rpFragment pcep.RPFlags = 0x2000

var (
	rfcDialect = dialect{
		name:           "rfc",
		supplyOF:       pcep.RPSupplyOF,
		reportOrder:    pcep.RPReportOrder,
		makeFirst:      pcep.RPMakeBeforeBreak,
		unsupportedOF:  pcep.CodeUnsupportedParameter,
		noMemory:       pcep.CodeGCOMemory,
		unsupported:    pcep.RPVSPT | pcep.RPPathKey | pcep.RPP2MP | rpFragment,
		noWavelength:   pcep.NoPathRWA,
		unknownOF:      pcep.CodeUnsupportedParameter,
		unsupportedGCO: pcep.CodeGCOUnsupported,
		unsupportedRWA: pcep.CodeRWAUnsupported,
		rwaPolicy:      pcep.CodePolicy,
		gcoPolicy:      pcep.CodePolicyGCO,
	}
	draftDialect = dialect{
		name:           "draft",
		supplyOF:       pcep.RPDraftSupplyOF,
		failed:         pcep.RPDraftFailed,
		unsupportedOF:  pcep.CodeDraftUnsupportedOF,
		noMemory:       pcep.CodeDraftGCOMemory,
		draftNoPath:    true,
		reportOrder:    pcep.RPDraftReportOrder,
		makeFirst:      pcep.RPDraftMakeBeforeBreak | pcep.RPMakeBeforeBreak,
		unsupported:    pcep.RPP2MP | rpFragment,
		noWavelength:   pcep.NoPathDraftWavelength,
		alwaysDetails:  true,
		unknownOF:      pcep.CodeDraftUnknownOF,
		unsupportedGCO: pcep.CodeDraftGCOUnsupported,
		unsupportedRWA: pcep.CodeDraftRWAUnsupported,
		rwaPolicy:      pcep.CodeDraftRWARefused,
		gcoPolicy:      pcep.CodeDraftGCOPolicy,
	}
)

// dialectFor returns the dialect of a session. The policy's choice stands against the peer's.
func dialectFor(s *policy.Effective, peer *pcep.Open) *dialect {
	d, asked := rfcDialect, pcep.FindTLV[*pcep.Dialect](peer.TLVs)
	if s.Dialect == policy.DialectDraft || s.Dialect == policy.DialectPeer && asked != nil && asked.Flags&pcep.DialectDraft != 0 {
		d = draftDialect
	}
	if !s.GlobalOptimization {
		d.unsupportedGCO = d.gcoPolicy
	}
	return &d
}
