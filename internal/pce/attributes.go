package pce

import (
	"encoding/binary"
	"math"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

const bytesPerGigabit = 1e9 / 8

func (q *query) readBandwidth(o *pcep.Bandwidth) pcep.ErrorCode {
	if !isRate(o.BytesPerSecond) {
		return pcep.CodeMalformedObject
	}
	q.setRate(o, o.BytesPerSecond, o.Existing)
	return 0
}

func isRate(v float32) bool { return v >= 0 && v <= math.MaxFloat32 }

// setRate takes the rate of a BANDWIDTH object, and reports whether it asks for more than a channel carries.
func (q *query) setRate(o pcep.Object, bytesPerSecond float32, existing bool) (tooHigh bool) {
	gbps, rate := float64(bytesPerSecond)/bytesPerGigabit, q.topology.RateGbps()
	// The wire rounds a bandwidth to 24 bits, and may so put it above what
	// a whole number of carriers takes, or above a channel's own rate.
	if gbps > 0 && len(q.topology.Transceivers()) > 0 {
		gbps = meantRate(gbps)
	}
	if bytesPerSecond == float32(rate*bytesPerGigabit) {
		gbps = rate
	}
	q.hasRate = q.hasRate || gbps > 0
	if existing {
		return false
	}
	q.request.Gbps = max(q.request.Gbps, gbps)
	tooHigh = rate > 0 && gbps > rate
	if tooHigh {
		q.unmet = append(q.unmet, o)
	}
	return tooHigh
}

// meantRate undoes the wire's rounding, and never upwards, which might take another carrier.
func meantRate(gbps float64) float64 {
	const rounding = 1.0 / (1 << 24)
	return min(toSixDigits(gbps), gbps*(1-rounding))
}

// toSixDigits rounds a positive number to the digits that any float32 keeps.
func toSixDigits(v float64) float64 {
	decimals := 5 - int(math.Floor(math.Log10(v)))
	if decimals < 0 {
		return math.Round(v/math.Pow10(-decimals)) * math.Pow10(-decimals)
	}
	return math.Round(v*math.Pow10(decimals)) / math.Pow10(decimals)
}

// readGeneralizedBandwidth reads a plain rate or, on a flexible grid, the width of a slot.
// The other kinds of traffic specification ask for time slots or frames (RFC 8779 §2.3).
func (q *query) readGeneralizedBandwidth(o *pcep.GeneralizedBandwidth) pcep.ErrorCode {
	const intserv = 2
	switch {
	case len(o.Spec) == 0, len(o.Reverse) > 0 && q.request.Bidirectional == rwa.OneWay:
		return pcep.CodeBadBandwidth
	case o.SpecType == ero.SlotWidthSpec && q.topology.Grid().Flexible():
		return q.readWidth(o)
	case o.SpecType != intserv:
		return pcep.CodeUnacceptableBandwidth
	}
	rate, ok := intservRate(o.Spec)
	if ok && len(o.Reverse) > 0 {
		var back float32
		back, ok = intservRate(o.Reverse)
		rate = max(rate, back)
	}
	if !ok {
		return pcep.CodeBadBandwidth
	}
	if q.setRate(o, rate, o.Existing) {
		q.noPath |= pcep.NoPathResource
	}
	return 0
}

// intservRate reads a token bucket (RFC 2210 §3.1). GMPLS puts its bandwidth in
// the peak rate (RFC 3473 §2.2), which others may leave infinite.
func intservRate(spec []byte) (float32, bool) {
	const size, tokenBucket = 32, 127
	if len(spec) != size || spec[8] != tokenBucket {
		return 0, false
	}
	mean := math.Float32frombits(binary.BigEndian.Uint32(spec[12:]))
	peak := math.Float32frombits(binary.BigEndian.Uint32(spec[20:]))
	if math.IsInf(float64(peak), 1) {
		peak = mean
	}
	return max(mean, peak), isRate(mean) && isRate(peak)
}

// protectionRefusal accepts only a PROTECTION-ATTRIBUTE that an unprotected lightpath meets (RFC 8779 §2.8).
func protectionRefusal(t *pcep.Protection) pcep.ErrorCode {
	const secondary, lspFlags, linkFlags, unprotectedLink = 1 << 31, 0x3f << 16, 0x3f, 0x02
	switch {
	case t.EndToEnd&secondary != 0:
		return pcep.NewErrorCode(10, 26)
	case t.EndToEnd&lspFlags != 0:
		return pcep.NewErrorCode(10, 25)
	case t.EndToEnd&linkFlags != 0 && t.EndToEnd&unprotectedLink == 0:
		return pcep.NewErrorCode(10, 27)
	case t.EndToEnd&^linkFlags != 0, t.Segment != 0:
		return pcep.CodeUnsupportedParameter
	}
	return 0
}

// readLSPA reads the admin groups. The priorities allow preemption and do not
// demand it, so a path over free channels honours any.
func (q *query) readLSPA(o *pcep.LSPA) pcep.ErrorCode {
	if !q.first(kindLSPA) || o.LocalProtection {
		return pcep.CodeUnsupportedParameter
	}
	if t := pcep.FindTLV[*pcep.Protection](o.TLVs); t != nil {
		if code := protectionRefusal(t); code != 0 {
			return code
		}
		q.optical.protection = o
	}
	q.request.AdminGroups = rwa.AdminGroups{ExcludeAny: o.ExcludeAny, IncludeAny: o.IncludeAny, IncludeAll: o.IncludeAll}
	return 0
}
