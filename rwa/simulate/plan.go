package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

const (
	warmupHoldingTimes = 30
	minWarmup          = 1000
)

// A plan is a checked study with its defaults filled in. Workers only read it.
type plan struct {
	Study
	curves   []setup // the points, without their loads
	points   []setup
	pairs    *pairSampler
	hops     *hopTable
	largest  Arrival           // has the largest size
	pools    []topology.NodeID // where requests may be regenerated
	warnings []string
}

// A setup is a point with what it takes to run it.
type setup struct {
	Point
	algorithm rwa.Algorithm
	empty     *rwa.State // replications clone it, and so share its routes
}

func newPlan(s *Study) (*plan, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	p := &plan{Study: s.withDefaults(), largest: s.Traffic.largest()}
	if err := p.checkLimits(); err != nil {
		return nil, err
	}
	if err := p.listCurves(); err != nil {
		return nil, err
	}
	if err := errors.Join(p.checkModes(), p.checkWidest()); err != nil {
		return nil, err
	}
	for _, curve := range p.curves {
		for _, load := range p.Loads {
			p.points = append(p.points, p.at(curve, load))
		}
	}
	p.pools = p.listPools()
	p.pairs = newPairSampler(len(p.Topology.Nodes()), &p.Traffic)
	p.hops = newHopTable(p.Topology, p.Bidirectional != rwa.OneWay)
	if from, to, found := p.hops.unreachablePair(); found {
		p.warnings = append(p.warnings, fmt.Sprintf(
			"the network is not connected: there is no way from %q to %q; requests between such pairs are counted apart",
			p.Topology.Node(from).Name, p.Topology.Node(to).Name))
	}
	if p.Replications == 1 {
		p.warnings = append(p.warnings, "a single replication or trace says nothing of the spread, so it has no useful interval")
	}
	return p, nil
}

func (s *Study) withDefaults() Study {
	d := *s
	d.Algorithms = orDefault(d.Algorithms, rwa.Algorithms()[0])
	d.K = orDefault(d.K, rwa.DefaultK)
	d.Channels = orDefault(d.Channels, d.Topology.Grid().Channels())
	d.Conversions = orDefault(d.Conversions, AsBuilt)
	d.Arrivals = cmp.Or(d.Arrivals, DefaultArrivals)
	d.Replications = cmp.Or(d.Replications, DefaultReplications)
	d.Traffic.Holding = cmp.Or(d.Traffic.Holding, Exponential)
	d.Traffic.Shape = cmp.Or(d.Traffic.Shape, defaultShapes[d.Traffic.Holding])
	switch {
	case d.Traffic.Trace != nil:
		warmup := d.warmupAt(0)
		d.Loads, d.Replications = []float64{traceLoad(d.Traffic.Trace, warmup)}, 1
		d.Arrivals = int64(len(d.Traffic.Trace)) - warmup
	case d.Traffic.Incremental:
		d.Loads, d.Arrivals = []float64{0}, MaxArrivals
	}
	if d.Precision == 0 {
		d.MaxReplications = d.Replications
	}
	d.MaxReplications = cmp.Or(d.MaxReplications, max(DefaultMaxReplications, d.Replications))
	return d
}

func orDefault[T any](list []T, fallback T) []T {
	if len(list) == 0 {
		return []T{fallback}
	}
	return list
}

func (s *Study) warmupAt(load float64) int64 {
	switch {
	case s.Warmup != nil:
		return *s.Warmup
	case s.Traffic.Trace != nil || s.Traffic.Incremental:
		return 0
	}
	return max(minWarmup, int64(math.Ceil(warmupHoldingTimes*load)))
}

func (p *plan) at(curve setup, load float64) setup {
	curve.Load, curve.Warmup = load, p.warmupAt(load)
	return curve
}

func (p *plan) routeCounts(a rwa.Algorithm) []int {
	if a.Search == rwa.Layered {
		return []int{0}
	}
	return p.K
}

func (p *plan) listCurves() error {
	for _, channels := range p.Channels {
		for _, conversion := range p.Conversions {
			point := Point{Channels: channels, Conversion: conversion}
			t, err := p.Network(point)
			if err != nil {
				return err
			}
			empty := rwa.NewState(t)
			for _, a := range p.Algorithms {
				for _, k := range p.routeCounts(a) {
					point.Algorithm, point.K = a.Name, k
					p.curves = append(p.curves, setup{Point: point, algorithm: a, empty: empty})
				}
			}
		}
	}
	return nil
}

// Network returns the topology that a point of the study runs on: the study's
// own, with the point's channel count and converters. What the topology says of
// channels beyond that count is dropped.
func (s *Study) Network(p Point) (*topology.Topology, error) {
	if s.Topology == nil {
		return nil, errNoTopology
	}
	if err := checkName("conversion", p.Conversion, conversions); err != nil {
		return nil, err
	}
	grid := s.Topology.Grid()
	if p.Channels == grid.Channels() && p.Conversion == AsBuilt {
		return s.Topology, nil
	}
	spec := s.Topology.Spec()
	var err error
	spec.Grid, err = grid.WithChannels(p.Channels)
	if err != nil {
		return nil, fmt.Errorf("with %s: %w", s.spectrum(p), err)
	}
	kept := spec.Grid.All()
	for i := range spec.Links {
		l := &spec.Links[i]
		l.Barred, l.Occupied, l.OccupiedReverse = l.Barred.Intersect(kept), l.Occupied.Intersect(kept), l.OccupiedReverse.Intersect(kept)
	}
	for i := range spec.Nodes {
		if tuning := spec.Nodes[i].Tuning; tuning != nil {
			spec.Nodes[i].Tuning = new(tuning.Intersect(kept))
		}
		groups := slices.Clone(spec.Nodes[i].AddDrop)
		for g := range groups {
			groups[g].Occupied = groups[g].Occupied.Intersect(kept)
		}
		spec.Nodes[i].AddDrop = groups
		switch p.Conversion {
		case NoConversion:
			spec.Nodes[i].Converters = nil
		case FullConversion:
			spec.Nodes[i].Converters = &topology.Converters{}
		case AsBuilt:
		}
	}
	t, err := topology.New(spec)
	if err != nil {
		return nil, fmt.Errorf("with %s: %w", s.spectrum(p), err)
	}
	return t, nil
}

// spectrum says what each link of a point has, such as "80 channels".
func (s *Study) spectrum(p Point) string {
	if s.Topology.Grid().Flexible() {
		return fmt.Sprintf("%d slices", p.Channels)
	}
	return fmt.Sprintf("%d channels", p.Channels)
}

func (p *plan) publicPoints() []Point {
	points := make([]Point, len(p.points))
	for i := range points {
		points[i] = p.points[i].Point
	}
	return points
}
