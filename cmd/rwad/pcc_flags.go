package main

import (
	"errors"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/rwad/rwad/internal/pcc"
	"github.com/rwad/rwad/pcep"
)

func addPCCRequestFlags(f *pflag.FlagSet, r *pcc.Request) {
	f.StringVar(&r.Mode, "mode", "both", "what to compute: both, route or assign")
	f.StringVar(&r.Bidirectional, "bidirectional", "no", "the channels of the way back: no, same, different or any")
	f.Uint8Var(&r.Priority, "priority", 0, "from 1 to 7, the highest")
	f.StringVar(&r.Objective, "objective", "", "the objective function: mcp, mlp, mbp, mbc, mll, mcc, wavelengths, set-residual or a code")
	f.BoolVar(&r.Desired, "desired", false, "let the PCE apply another function than --objective")
	f.BoolVar(&r.SupplyOF, "supply-of", false, "ask which objective function was applied")
	f.StringVar(&r.RWAObjective, "rwa-objective", "", "the WSON draft's objective: link-wavelengths, max-load or cost")
	f.StringVar(&r.Metric, "metric", "", "the metric to minimize: te, igp, hops or latency")
	f.StringSliceVar(&r.Computed, "computed", nil, "ask for the path's value by each `METRIC`")
	f.Uint32("max-hops", 0, "the most links")
	f.Uint32("max-te", 0, "the highest TE metric")
	f.Uint32("max-igp", 0, "the highest IGP metric")
	f.Uint32("max-latency-us", 0, "the longest delay, in microseconds")
	f.Float64Var(&r.Gbps, "gbps", 0, "the bandwidth wanted, in Gb/s")
	f.Func("ghz", "the `WIDTH` of the slot on a flexible grid, guard and all; it is rounded up to a multiple of 12.5", func(text string) error {
		ghz, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return errors.New("want a number of GHz, such as 75")
		}
		r.GHz = &ghz
		return nil
	})
	f.Uint32Var(&r.LSPA.ExcludeAny, "exclude-groups", 0, "use no link in any admin group of this `MASK`")
	f.Uint32Var(&r.LSPA.IncludeAny, "include-any-group", 0, "use only links in some admin group of this `MASK`")
	f.Uint32Var(&r.LSPA.IncludeAll, "include-all-groups", 0, "use only links in every admin group of this `MASK`")
	f.StringVar(&r.Granularity, "granularity", "any", "the detail wanted in the route: any, node, link or label")
	f.BoolVar(&r.RFCOnly, "rfc-only", false, "send none of the WSON draft's bits and TLVs")
	addPCCRouteFlags(f, &r.Routes)
	addPCCEndFlags(f, &r.Ends)
	addPCCWAFlags(f, &r.WA)
}

// pccBounds returns the values of those --max flags that were given; 0 is a bound like any other.
func pccBounds(f *pflag.FlagSet) map[string]uint32 {
	bounds := map[string]uint32{}
	for metric, flag := range map[string]string{"te": "max-te", "igp": "max-igp", "hops": "max-hops", "latency": "max-latency-us"} {
		if limit, err := f.GetUint32(flag); err == nil && f.Changed(flag) {
			bounds[metric] = limit
		}
	}
	return bounds
}

func addPCCRouteFlags(f *pflag.FlagSet, r *pcc.Routes) {
	f.StringSliceVar(&r.Via, "via", nil, "each `HOP` of the route for --mode assign")
	f.StringSliceVar(&r.Old, "reoptimize", nil, "each `HOP`, with its labels, of the lightpath to replace")
	f.BoolVar(&r.Failed, "failed", false, "the lightpath of --reoptimize has failed")
	f.StringSliceVar(&r.Include, "include", nil,
		"pass each `HOP` in order; strict:HOP must come next, and not-node:X, not-link:X or not-srlg:X holds until the next; regen:HOP regenerates")
	for i, kind := range pcc.Resources {
		what := "this " + kind + ": a `HOP` or a prefix"
		if pcep.Attribute(i) == pcep.AttributeSRLG {
			what = "this `SRLG`, or those of a HOP"
		}
		f.StringSliceVar(&r.Exclude[i], "exclude-"+kind, nil, "keep off "+what)
		f.StringSliceVar(&r.Avoid[i], "avoid-"+kind, nil, "if possible, keep off "+what)
	}
}

func addPCCEndFlags(f *pflag.FlagSet, e *pcc.Ends) {
	f.BoolVar(&e.Generalized, "generalized", false, "send RFC 8779's endpoints even where plain ones would do")
	for i, end := range []string{"FROM", "TO"} {
		f.StringSliceVar(&e.Labels[i], pcc.LabelFlags[i], nil, "a `SET` of labels that "+end+" can use; it may follow prefer:, up: or old:")
	}
	f.StringSliceVar(&e.Signals, "signal", nil, "each `G-PID` of a client signal to carry")
	f.StringSliceVar(&e.Classes, "interface-class", nil, "each optical interface class of the ends, as `FAMILY:CODE`")
}

func addPCCWAFlags(f *pflag.FlagSet, w *pcc.WA) {
	f.StringVar(&w.Method, "policy", "", "how to choose the wavelength: any, first-fit, random or least-loaded")
	f.StringSliceVar(&w.Restrictions, "restrict", nil, "a `SET` of labels for all links, or HOP+HOP..@SET or FIRST-LAST@SET for some")
	f.BoolVar(&w.Distributed, "distributed", false, "ask for each link's usable labels, for the nodes to choose from")
}
