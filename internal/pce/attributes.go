package pce

import (
	"math"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

const bytesPerGigabit = 1e9 / 8

func (q *query) readBandwidth(o *pcep.Bandwidth) pcep.ErrorCode {
	gbps := float64(o.BytesPerSecond) / bytesPerGigabit
	if !(gbps >= 0) || math.IsInf(gbps, 0) {
		return pcep.CodeMalformedObject
	}
	// The wire rounds a bandwidth to 24 bits, and may so put a channel's own rate above it.
	if rate := q.topology.RateGbps(); o.BytesPerSecond == float32(rate*bytesPerGigabit) {
		gbps = rate
	}
	if q.hasRate = q.hasRate || gbps > 0; !o.Existing {
		q.request.Gbps = max(q.request.Gbps, gbps)
	}
	return 0
}

// readLSPA reads the admin groups. The priorities allow preemption and do not
// demand it, so a path over free channels honours any.
func (q *query) readLSPA(o *pcep.LSPA) pcep.ErrorCode {
	protection := pcep.FindTLV[*pcep.Protection](o.TLVs)
	if !q.first(kindLSPA) || o.LocalProtection || protection != nil && *protection != (pcep.Protection{}) {
		return pcep.CodeUnsupportedParameter
	}
	q.request.AdminGroups = rwa.AdminGroups{ExcludeAny: o.ExcludeAny, IncludeAny: o.IncludeAny, IncludeAll: o.IncludeAll}
	return 0
}
