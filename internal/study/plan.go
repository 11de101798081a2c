package study

import (
	"cmp"
	"slices"

	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology/topofile"
)

// A Plan is a study that is ready to run.
type Plan struct {
	Heading
	// Warnings are about its files and settings.
	Warnings []string
	study    simulate.Study
}

// excludes lists, for a setting, those that mean nothing beside it.
var excludes = []struct {
	setting string
	others  []string
}{
	{"replay", []string{"load", "target-blocking", "first-block", "holding", "shape", "matrix", "gravity", "arrivals", "replications", "precision", "estimate"}},
	{"first-block", []string{"load", "target-blocking", "holding", "shape", "arrivals", "warmup", "precision", "estimate"}},
	{"target-blocking", []string{"load", "by", "estimate"}},
	{"matrix", []string{"gravity"}},
	{"wavelengths", []string{"slices"}},
	{"ghz", []string{"gbps", "transceiver", "transceiver-mode"}},
	{"protect", []string{"estimate"}},
}

var diversities = map[string]optimize.Diversity{"link": optimize.LinkDiverse, "node": optimize.NodeDiverse, "srlg": optimize.SRLGDiverse}

// Plan checks the settings together, and reads the files that they name. Its
// error lists every mistake, with its line or flag.
func (d *Draft) Plan(version string) (*Plan, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	plan := &Plan{Heading: Heading{Version: version, Parameters: d.parameters}, Warnings: slices.Concat(d.warnings, d.parameters.doubts)}
	plan.Parameters.doubts = nil
	plan.Parameters.fillDefaults()
	file, err := d.openNetwork(plan)
	if err != nil {
		return nil, err
	}
	if err := plan.readTraffic(file, input{standard: d.Input}); err != nil {
		return nil, err
	}
	plan.warnOfModes()
	return plan, plan.fillStudy()
}

func (d *Draft) given(setting string) bool {
	_, ok := d.places[setting]
	return ok
}

// check refuses settings that do not go together.
func (d *Draft) check() error {
	p := &d.parameters
	for setting, on := range map[string]bool{"first-block": p.FirstBlock, "estimate": p.Estimate} {
		if !on {
			delete(d.places, setting)
		}
	}
	for _, rule := range excludes {
		for _, other := range rule.others {
			if d.given(rule.setting) && d.given(other) {
				d.places[other].Failf("this cannot go with %s", d.places[rule.setting].Name())
			}
		}
	}
	refuse := func(setting string, when bool, format string, args ...any) {
		if when && d.given(setting) {
			d.places[setting].Failf(format, args...)
		}
	}
	inexact := slices.IndexFunc(p.Algorithms, triesK)
	refuse("k", inexact < 0 && !d.faulty["algorithm"], "this needs an algorithm that tries the k shortest routes, such as first-fit")
	if inexact >= 0 {
		refuse("protect", true, "a pair is sought among all routes, so this cannot go with %s", p.Algorithms[inexact])
	}
	refuse("shape", p.Holding != simulate.Lognormal && p.Holding != simulate.Pareto && !d.faulty["holding"], "this needs lognormal or pareto holding times")
	refuse("max-replications", !d.given("precision"), "this needs a precision")
	if !slices.ContainsFunc([]string{"load", "target-blocking", "first-block", "replay"}, d.given) {
		d.source.Outside("").Failf("give --load ERLANG, --target-blocking SHARE, --first-block or --replay FILE")
	}
	return d.source.Err()
}

func triesK(algorithm string) bool {
	a, err := rwa.ParseAlgorithm(algorithm)
	return err == nil && a.Search != rwa.Layered
}

// fillDefaults writes out the defaults that apply, so that output records them.
func (p *Parameters) fillDefaults() {
	p.Version = 1
	p.Topology, p.Metric, p.Bidirectional = cmp.Or(p.Topology, "nsfnet"), cmp.Or(p.Metric, "te"), cmp.Or(p.Bidirectional, "no")
	if p.Algorithms == nil {
		p.Algorithms = []string{rwa.Algorithms()[0].Name}
	}
	if p.K == nil && slices.ContainsFunc(p.Algorithms, triesK) {
		p.K = []int{rwa.DefaultK}
	}
	if p.Converters == nil {
		p.Converters = []simulate.Conversion{simulate.AsBuilt}
	}
	if p.Replay != "" {
		return
	}
	p.Replications = cmp.Or(p.Replications, simulate.DefaultReplications)
	if p.FirstBlock {
		return
	}
	p.Arrivals, p.Holding = cmp.Or(p.Arrivals, simulate.DefaultArrivals), cmp.Or(p.Holding, simulate.Exponential)
	p.Shape = cmp.Or(p.Shape, map[simulate.Holding]float64{simulate.Lognormal: 1, simulate.Pareto: 2.5}[p.Holding])
	if p.Precision != 0 {
		p.MaxReplications = cmp.Or(p.MaxReplications, max(p.Replications, simulate.DefaultMaxReplications))
	}
}

func (d *Draft) openNetwork(plan *Plan) (*topofile.File, error) {
	p := &plan.Parameters
	pools, err := refit.ParsePools(p.Regenerators)
	if !d.places["regenerators"].Check(err) {
		return nil, d.source.Err()
	}
	options := topofile.Options{CentreGHz: p.CentreGHz, Regenerators: (*topofile.Pools)(pools)}
	if p.Wavelengths != nil {
		options.Channels = slices.Max(p.Wavelengths)
	}
	if p.Slices != nil {
		options.Slices = slices.Max(p.Slices)
	}
	if p.Equipment != "" {
		equipment, err := topofile.ReadEquipmentFile(p.Equipment)
		if !d.places["equipment"].Check(err) {
			return nil, d.source.Err()
		}
		options.Equipment = equipment
	}
	file, err := testbeds.Open(p.Topology, options)
	if place := d.places["topology"]; place.Given() && !place.Check(err) {
		return nil, d.source.Err()
	} else if err != nil {
		return nil, err
	}
	switch grid := file.Topology.Grid(); {
	case p.Wavelengths != nil || p.Slices != nil:
	case grid.Flexible():
		p.Slices = []int{grid.Channels()}
	default:
		p.Wavelengths = []int{grid.Channels()}
	}
	plan.Warnings = append(plan.Warnings, file.Warnings...)
	plan.study.Topology, plan.Network = file.Topology, newNetwork(file.Topology)
	return file, nil
}

// warnOfModes tells of rates without transceivers, and of equipment that no request uses.
func (plan *Plan) warnOfModes() {
	p, trace := &plan.Parameters, plan.study.Traffic.Trace
	hasRates := p.Gbps != nil || len(trace) > 0 && trace[0].Gbps > 0
	namesMode := p.Transceiver != "" || p.TransceiverMode != ""
	switch hasModes := len(plan.study.Topology.Transceivers()) > 0; {
	case hasRates && !hasModes:
		plan.Warnings = append(plan.Warnings, "the network has no transceivers, so a rate does not decide the width, and reach was not checked")
	case p.Equipment != "" && !hasRates && !namesMode:
		plan.Warnings = append(plan.Warnings, "without --gbps, --transceiver or --transceiver-mode no request uses the equipment, and reach was not checked")
	}
}

func (plan *Plan) fillStudy() (err error) {
	p, s := &plan.Parameters, &plan.study
	s.Loads, s.K, s.Conversions = p.Loads, p.K, p.Converters
	s.Channels, _ = p.channels()
	s.Traffic.Gbps, s.Traffic.GHz, s.Transceiver, s.TransceiverMode = p.Gbps, p.GHz, p.Transceiver, p.TransceiverMode
	s.Arrivals, s.Warmup, s.Replications, s.Seed = p.Arrivals, p.Warmup, p.Replications, p.Seed
	s.Precision, s.MaxReplications, s.ByPair = p.Precision, p.MaxReplications, slices.Contains(p.By, ByPair)
	s.Traffic.Holding, s.Traffic.Shape, s.Traffic.Incremental = p.Holding, p.Shape, p.FirstBlock
	for _, kind := range p.Protect {
		s.Protection |= diversities[kind]
	}
	for _, name := range p.Algorithms {
		algorithm, err := rwa.ParseAlgorithm(name)
		if err != nil {
			return err
		}
		s.Algorithms = append(s.Algorithms, algorithm)
	}
	s.Metric, err = rwa.ParseMetric(p.Metric)
	if err != nil {
		return err
	}
	s.Bidirectional, err = rwa.ParseBidirectional(p.Bidirectional)
	return err
}
