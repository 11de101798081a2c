package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/rwad/rwad/internal/pce"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

var (
	pccRequired = pcep.Header{Process: true}

	pccMetrics    = map[string]pcep.MetricType{"te": pcep.MetricTE, "igp": pcep.MetricIGP, "hops": pcep.MetricHops}
	pccObjectives = map[string]pcep.OFCode{
		"mcp": pcep.OFMinCost, "mlp": pcep.OFMinLoad, "mbp": pcep.OFMaxResidual,
		"mbc": pcep.OFMinTotalBandwidth, "mll": pcep.OFMinBusiestLink, "mcc": pcep.OFMinTotalCost,
		"cost": pcep.OFMinCost, "load": pcep.OFMinLoad, "residual": pcep.OFMaxResidual,
		"link-wavelengths": pcep.OFMinTotalBandwidth, "max-share": pcep.OFMinBusiestLink,
		"wavelengths": pce.OFMinWavelengths, "set-residual": pce.OFMaxSetResidual,
	}
	pccGranularities = map[string]pcep.RPFlags{
		"any": 0, "node": pcep.RPGranularityNode, "link": pcep.RPGranularityLink, "label": pcep.RPGranularityLabel,
	}
	pccRWAObjectives = map[string]uint32{"link-wavelengths": 1, "max-load": 2, "cost": 3}
)

// A pccRequest holds the flags that make up a PCReq.
type pccRequest struct {
	mode, bidirectional     string
	priority                uint8
	objective, rwaObjective string
	desired, supplyOF       bool
	metric                  string
	computed                []string
	bounds                  map[string]uint32 // by the name of a metric
	gbps                    float64
	lspa                    pcep.LSPA
	routes                  pccRoutes
	ends                    pccEnds
	wa                      pccWA
	granularity             string
	rfcOnly                 bool
}

func addPCCRequestFlags(f *pflag.FlagSet, r *pccRequest) {
	f.StringVar(&r.mode, "mode", "both", "what to compute: both, route or assign")
	f.StringVar(&r.bidirectional, "bidirectional", "no", "the channels of the way back: no, same, different or any")
	f.Uint8Var(&r.priority, "priority", 0, "from 1 to 7, the highest")
	f.StringVar(&r.objective, "objective", "", "the objective function: mcp, mlp, mbp, mbc, mll, mcc, wavelengths, set-residual or a code")
	f.BoolVar(&r.desired, "desired", false, "let the PCE apply another function than --objective")
	f.BoolVar(&r.supplyOF, "supply-of", false, "ask which objective function was applied")
	f.StringVar(&r.rwaObjective, "rwa-objective", "", "the WSON draft's objective: link-wavelengths, max-load or cost")
	f.StringVar(&r.metric, "metric", "", "the metric to minimize: te, igp or hops")
	f.StringSliceVar(&r.computed, "computed", nil, "ask for the path's value by each `METRIC`")
	f.Uint32("max-hops", 0, "the most links")
	f.Uint32("max-te", 0, "the highest TE metric")
	f.Uint32("max-igp", 0, "the highest IGP metric")
	f.Float64Var(&r.gbps, "gbps", 0, "the bandwidth wanted, in Gb/s")
	f.Uint32Var(&r.lspa.ExcludeAny, "exclude-groups", 0, "use no link in any admin group of this `MASK`")
	f.Uint32Var(&r.lspa.IncludeAny, "include-any-group", 0, "use only links in some admin group of this `MASK`")
	f.Uint32Var(&r.lspa.IncludeAll, "include-all-groups", 0, "use only links in every admin group of this `MASK`")
	f.StringVar(&r.granularity, "granularity", "any", "the detail wanted in the route: any, node, link or label")
	f.BoolVar(&r.rfcOnly, "rfc-only", false, "send none of the WSON draft's bits and TLVs")
	addPCCRouteFlags(f, &r.routes)
	addPCCEndFlags(f, &r.ends)
	addPCCWAFlags(f, &r.wa)
}

// pccBounds returns the values of those --max flags that were given; 0 is a bound like any other.
func pccBounds(f *pflag.FlagSet) map[string]uint32 {
	bounds := map[string]uint32{}
	for _, metric := range []string{"te", "igp", "hops"} {
		if limit, err := f.GetUint32("max-" + metric); err == nil && f.Changed("max-"+metric) {
			bounds[metric] = limit
		}
	}
	return bounds
}

// pccChoice returns what a flag's value names, or an error that lists the choices.
func pccChoice[T any](flag, name string, choices map[string]T) (T, error) {
	value, ok := choices[name]
	if !ok {
		return value, fmt.Errorf("--%s: %w", flag, suggest.Unknown("value", name, slices.Values(slices.Sorted(maps.Keys(choices)))))
	}
	return value, nil
}

// message returns the PCReq, with its objects in the order of the RFCs' grammars.
func (r *pccRequest) message(from, to string, draft bool, points *pcep.CodePoints) (*pcep.Message, error) {
	mode, modeErr := rwa.ParseMode(r.mode)
	bidirectional, bidirectionalErr := rwa.ParseBidirectional(r.bidirectional)
	if err := errors.Join(modeErr, bidirectionalErr); err != nil {
		return nil, err
	}
	rp, rpErr := r.rp(mode, bidirectional, draft, points)
	ends, endsErr := r.ends.object(from, to)
	wa, waErr := r.wa.objects(bidirectional, r.rfcOnly)
	attributes, attributesErr := r.attributes()
	metrics, metricsErr := r.metrics()
	of, ofErr := r.of()
	routes, routesErr := r.routes.objects()
	objects := slices.Concat([]pcep.Object{rp, ends}, wa, attributes, metrics, of, routes)
	return &pcep.Message{Type: pcep.MessageRequest, Objects: objects},
		errors.Join(endsErr, rpErr, waErr, attributesErr, metricsErr, ofErr, routesErr)
}

func (r *pccRequest) rp(mode rwa.Mode, bidirectional rwa.Bidirectional, draft bool, points *pcep.CodePoints) (*pcep.RP, error) {
	granularity, err := pccChoice("granularity", r.granularity, pccGranularities)
	switch {
	case err != nil:
		return nil, err
	case pcep.RPFlags(r.priority) > pcep.RPPriority:
		return nil, fmt.Errorf("--priority: %d is above 7", r.priority)
	case (mode == rwa.ModeAssign) != (len(r.routes.via) > 0):
		return nil, errors.New("--mode assign and --via go together")
	case r.wa.distributed && mode == rwa.ModeAssign:
		return nil, errors.New("--distributed leaves the assignment to the nodes, so it cannot go with --mode assign")
	case r.rfcOnly && (draft || mode != rwa.ModeBoth || bidirectional == rwa.DifferentChannels || r.rwaObjective != ""):
		return nil, errors.New("--rfc-only cannot go with --dialect draft, --mode, --bidirectional different or --rwa-objective")
	}
	rp := &pcep.RP{Header: pccRequired, ID: 1, Flags: pcep.RPFlags(r.priority) | granularity}
	for flag, set := range map[pcep.RPFlags]bool{
		points.RPRoute:       mode != rwa.ModeAssign && !r.rfcOnly,
		points.RPAssign:      mode != rwa.ModeRoute && !r.rfcOnly && !r.wa.distributed,
		pcep.RPBidirectional: bidirectional != rwa.OneWay,
		pcep.RPReoptimize:    len(r.routes.old) > 0,
		pcep.RPSupplyOF:      r.supplyOF && !draft,
		pcep.RPDraftSupplyOF: r.supplyOF && draft,
	} {
		if set {
			rp.Flags |= flag
		}
	}
	if bidirectional == rwa.SameChannel && !r.rfcOnly || bidirectional == rwa.DifferentChannels {
		rp.TLVs = append(rp.TLVs, &pcep.LightpathParams{Different: bidirectional == rwa.DifferentChannels})
	}
	if r.rwaObjective != "" {
		code, err := pccChoice("rwa-objective", r.rwaObjective, pccRWAObjectives)
		if err != nil {
			return nil, err
		}
		rp.TLVs = append(rp.TLVs, &pcep.RWAObjective{Code: code})
	}
	return rp, nil
}

func (r *pccRequest) attributes() (objects []pcep.Object, err error) {
	if lspa := r.lspa; cmp.Or(lspa.ExcludeAny, lspa.IncludeAny, lspa.IncludeAll) != 0 {
		lspa.Header, lspa.SetupPriority, lspa.HoldingPriority = pccRequired, 7, 7 // the lowest, which preempts nothing
		objects = append(objects, &lspa)
	}
	switch bytes := r.gbps * 1e9 / 8; {
	case !(bytes >= 0 && bytes <= math.MaxFloat32):
		return nil, fmt.Errorf("--gbps: %v is not a bandwidth", r.gbps)
	case bytes > 0:
		objects = append(objects, &pcep.Bandwidth{Header: pccRequired, BytesPerSecond: float32(bytes)})
	}
	return objects, nil
}

func (r *pccRequest) metrics() (objects []pcep.Object, err error) {
	// A METRIC that is no bound would be minimized if it came first, so the
	// metric to minimize goes ahead of those that are only to be computed.
	unbounded := map[pcep.MetricType]*pcep.Metric{}
	add := func(flag, name string) error {
		typ, err := pccChoice(flag, name, pccMetrics)
		if unbounded[typ] == nil {
			unbounded[typ] = &pcep.Metric{Header: pccRequired, Type: typ}
			objects = append(objects, unbounded[typ])
		}
		unbounded[typ].Computed = flag == "computed"
		return err
	}
	if r.metric != "" || len(r.computed) > 0 {
		err = add("metric", cmp.Or(r.metric, "te"))
	}
	for _, name := range r.computed {
		err = errors.Join(err, add("computed", name))
	}
	for _, metric := range []string{"te", "igp", "hops"} {
		bound, given := r.bounds[metric]
		if !given {
			continue
		}
		limit := float32(bound)
		if float64(limit) > float64(bound) {
			limit = math.Nextafter32(limit, 0) // rounding must not loosen a bound
		}
		objects = append(objects, &pcep.Metric{Header: pccRequired, Type: pccMetrics[metric], Bound: true, Value: limit})
	}
	return objects, err
}

func (r *pccRequest) of() ([]pcep.Object, error) {
	if r.objective == "" {
		if r.desired {
			return nil, errors.New("--desired needs --objective")
		}
		return nil, nil
	}
	number, err := strconv.ParseUint(r.objective, 10, 16)
	code := pcep.OFCode(number)
	if err != nil {
		code, err = pccChoice("objective", r.objective, pccObjectives)
	}
	return []pcep.Object{&pcep.OF{Header: pcep.Header{Process: !r.desired}, Code: code}}, err
}
