package pcc

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/rwad/rwad/internal/pce"
	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

var (
	// required is the header of an object that the PCE may not ignore.
	required = pcep.Header{Process: true}

	metricTypes = map[string]pcep.MetricType{"te": pcep.MetricTE, "igp": pcep.MetricIGP, "hops": pcep.MetricHops, "latency": pcep.MetricPathDelay}
	objectives  = map[string]pcep.OFCode{
		"mcp": pcep.OFMinCost, "mlp": pcep.OFMinLoad, "mbp": pcep.OFMaxResidual,
		"mbc": pcep.OFMinTotalBandwidth, "mll": pcep.OFMinBusiestLink, "mcc": pcep.OFMinTotalCost,
		"cost": pcep.OFMinCost, "load": pcep.OFMinLoad, "residual": pcep.OFMaxResidual,
		"link-wavelengths": pcep.OFMinTotalBandwidth, "max-share": pcep.OFMinBusiestLink,
		"wavelengths": pce.OFMinWavelengths, "set-residual": pce.OFMaxSetResidual,
	}
	granularities = map[string]pcep.RPFlags{
		"any": 0, "node": pcep.RPGranularityNode, "link": pcep.RPGranularityLink, "label": pcep.RPGranularityLabel,
	}
	rwaObjectives = map[string]uint32{"link-wavelengths": 1, "max-load": 2, "cost": 3}
)

// A Request holds the flags that make up a PCReq.
type Request struct {
	Mode, Bidirectional     string
	Priority                uint8
	Objective, RWAObjective string
	Desired, SupplyOF       bool
	Metric                  string
	Computed                []string
	Bounds                  map[string]uint32 // by the name of a metric
	Gbps                    float64
	GHz                     *float64 // the width of the slot, if one is asked for
	LSPA                    pcep.LSPA
	Routes                  Routes
	Ends                    Ends
	WA                      WA
	Granularity             string
	RFCOnly                 bool
}

// Message returns the PCReq, with its objects in the order of the RFCs' grammars. With
// draft it uses the drafts' numbers where they collide with the RFCs'.
func (r *Request) Message(from, to string, draft bool, points *pcep.CodePoints) (*pcep.Message, error) {
	mode, modeErr := rwa.ParseMode(r.Mode)
	bidirectional, bidirectionalErr := rwa.ParseBidirectional(r.Bidirectional)
	if err := errors.Join(modeErr, bidirectionalErr); err != nil {
		return nil, err
	}
	rp, rpErr := r.rp(mode, bidirectional, draft, points)
	ends, endsErr := r.Ends.object(from, to)
	wa, waErr := r.WA.objects(bidirectional, r.RFCOnly)
	attributes, attributesErr := r.attributes()
	metrics, metricsErr := r.metrics()
	of, ofErr := r.of()
	routes, routesErr := r.Routes.objects()
	objects := slices.Concat([]pcep.Object{rp, ends}, wa, attributes, metrics, of, routes)
	return &pcep.Message{Type: pcep.MessageRequest, Objects: objects},
		errors.Join(endsErr, rpErr, waErr, attributesErr, metricsErr, ofErr, routesErr)
}

// rp returns the RP object, which says what is to be computed.
func (r *Request) rp(mode rwa.Mode, bidirectional rwa.Bidirectional, draft bool, points *pcep.CodePoints) (*pcep.RP, error) {
	granularity, err := Choice("granularity", r.Granularity, granularities)
	needsDraft := draft || mode != rwa.ModeBoth || bidirectional == rwa.DifferentChannels || r.RWAObjective != ""
	switch {
	case err != nil:
		return nil, err
	case pcep.RPFlags(r.Priority) > pcep.RPPriority:
		return nil, fmt.Errorf("--priority: %d is above 7", r.Priority)
	case (mode == rwa.ModeAssign) != (len(r.Routes.Via) > 0):
		return nil, errors.New("--mode assign and --via go together")
	case r.WA.Distributed && mode == rwa.ModeAssign:
		return nil, errors.New("--distributed leaves the assignment to the nodes, so it cannot go with --mode assign")
	case r.RFCOnly && needsDraft:
		return nil, errors.New("--rfc-only cannot go with --dialect draft, --mode, --bidirectional different or --rwa-objective")
	}
	rp := &pcep.RP{Header: required, ID: 1, Flags: pcep.RPFlags(r.Priority) | granularity}
	for flag, set := range map[pcep.RPFlags]bool{
		points.RPRoute:       mode != rwa.ModeAssign && !r.RFCOnly,
		points.RPAssign:      mode != rwa.ModeRoute && !r.RFCOnly && !r.WA.Distributed,
		pcep.RPBidirectional: bidirectional != rwa.OneWay,
		pcep.RPReoptimize:    len(r.Routes.Old) > 0,
		pcep.RPSupplyOF:      r.SupplyOF && !draft,
		pcep.RPDraftSupplyOF: r.SupplyOF && draft,
	} {
		if set {
			rp.Flags |= flag
		}
	}
	if bidirectional == rwa.SameChannel && !r.RFCOnly || bidirectional == rwa.DifferentChannels {
		rp.TLVs = append(rp.TLVs, &pcep.LightpathParams{Different: bidirectional == rwa.DifferentChannels})
	}
	if r.RWAObjective != "" {
		code, err := Choice("rwa-objective", r.RWAObjective, rwaObjectives)
		if err != nil {
			return nil, err
		}
		rp.TLVs = append(rp.TLVs, &pcep.RWAObjective{Code: code})
	}
	return rp, nil
}

// attributes returns the LSPA and the BANDWIDTH objects, where they are needed.
func (r *Request) attributes() (objects []pcep.Object, err error) {
	if lspa := r.LSPA; cmp.Or(lspa.ExcludeAny, lspa.IncludeAny, lspa.IncludeAll) != 0 {
		lspa.Header, lspa.SetupPriority, lspa.HoldingPriority = required, 7, 7 // the lowest, which preempts nothing
		objects = append(objects, &lspa)
	}
	switch bytes := r.Gbps * 1e9 / 8; {
	case !(bytes >= 0 && bytes <= math.MaxFloat32):
		return nil, fmt.Errorf("--gbps: %v is not a bandwidth", r.Gbps)
	case bytes > 0:
		objects = append(objects, &pcep.Bandwidth{Header: required, BytesPerSecond: float32(bytes)})
	}
	if r.GHz == nil {
		return objects, nil
	}
	const stepGHz = 12.5 // RFC 7792 §4.1
	m := math.Ceil(*r.GHz / stepGHz)
	if !(m >= 1 && m <= math.MaxUint16) {
		return nil, fmt.Errorf("--ghz: %v is not a width above 0 and up to %v", *r.GHz, math.MaxUint16*stepGHz)
	}
	spec := binary.BigEndian.AppendUint32(nil, uint32(m)<<16)
	return append(objects, &pcep.GeneralizedBandwidth{Header: required, SpecType: ero.SlotWidthSpec, Spec: spec}), nil
}

// metrics returns the METRIC objects: what to minimize, what to report, and the bounds.
func (r *Request) metrics() (objects []pcep.Object, err error) {
	// A METRIC that is no bound would be minimized if it came first, so the
	// metric to minimize goes ahead of those that are only to be computed.
	unbounded := map[pcep.MetricType]*pcep.Metric{}
	add := func(flag, name string) error {
		typ, err := Choice(flag, name, metricTypes)
		if unbounded[typ] == nil {
			unbounded[typ] = &pcep.Metric{Header: required, Type: typ}
			objects = append(objects, unbounded[typ])
		}
		unbounded[typ].Computed = flag == "computed"
		return err
	}
	if r.Metric != "" || len(r.Computed) > 0 {
		err = add("metric", cmp.Or(r.Metric, "te"))
	}
	for _, name := range r.Computed {
		err = errors.Join(err, add("computed", name))
	}
	for _, metric := range []string{"te", "igp", "hops", "latency"} {
		bound, given := r.Bounds[metric]
		if !given {
			continue
		}
		limit := float32(bound)
		if float64(limit) > float64(bound) {
			limit = math.Nextafter32(limit, 0) // rounding must not loosen a bound
		}
		objects = append(objects, &pcep.Metric{Header: required, Type: metricTypes[metric], Bound: true, Value: limit})
	}
	return objects, err
}

// of returns the OF object, if an objective function is named.
func (r *Request) of() ([]pcep.Object, error) {
	if r.Objective == "" {
		if r.Desired {
			return nil, errors.New("--desired needs --objective")
		}
		return nil, nil
	}
	number, err := strconv.ParseUint(r.Objective, 10, 16)
	code := pcep.OFCode(number)
	if err != nil {
		code, err = Choice("objective", r.Objective, objectives)
	}
	return []pcep.Object{&pcep.OF{Header: pcep.Header{Process: !r.Desired}, Code: code}}, err
}
