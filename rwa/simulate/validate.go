package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

const (
	maxSigma     = 5
	anyDiversity = optimize.LinkDiverse | optimize.NodeDiverse | optimize.SRLGDiverse
)

var (
	errNoTopology = errors.New("the study has no topology")
	errNoLoad     = errors.New("the study has no load")

	holdings    = []string{string(Exponential), string(Fixed), string(Lognormal), string(Pareto)}
	conversions = []string{string(AsBuilt), string(NoConversion), string(FullConversion)}
)

func (s *Study) validate() error {
	if s == nil || s.Topology == nil {
		return errNoTopology
	}
	if n := len(s.Topology.Nodes()); n < 2 || n > MaxNodes {
		return fmt.Errorf("a study needs 2 to %d nodes, and the network has %d", MaxNodes, n)
	}
	return errors.Join(s.checkSweeps(), s.checkMethod(), s.checkUnused(), s.checkSizes(), s.Traffic.checkHolding(), s.Traffic.checkPairs(s.Topology))
}

func checkName[T ~string](kind string, name T, known []string) error {
	if slices.Contains(known, string(name)) {
		return nil
	}
	return suggest.Choice(kind, string(name), slices.Values(known))
}

func checkRange[T int | int64 | float64](what string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s %v is outside %v to %v", what, value, low, high)
}

// checkList returns the first mistake of a list whose values must be distinct.
func checkList[T comparable](what string, list []T, check func(T) error) error {
	seen := make(map[T]bool)
	for _, value := range list {
		if err := check(value); err != nil {
			return err
		}
		if seen[value] {
			return fmt.Errorf("%s %v is listed twice", what, value)
		}
		seen[value] = true
	}
	return nil
}

func (s *Study) checkSweeps() error {
	names := make([]string, len(s.Algorithms))
	for i, a := range s.Algorithms {
		if s.Protection != 0 && a.Search != rwa.Layered {
			return fmt.Errorf("algorithm %q tries only k routes, but a protected pair is sought among all: use layered", a.Name)
		}
		names[i] = a.Name
	}
	return errors.Join(
		checkList("load", s.Loads, func(load float64) error {
			if load >= MinLoad && load <= MaxLoad {
				return nil
			}
			return fmt.Errorf("load %v is outside %v to %.0f Erlang", load, MinLoad, MaxLoad)
		}),
		checkList("algorithm", names, func(name string) error {
			if name == "" {
				return errors.New("an algorithm has no name")
			}
			return nil
		}),
		checkList("k", s.K, func(k int) error { return checkRange("k", k, 1, rwa.MaxK) }),
		checkList("channel count", s.Channels, func(n int) error {
			if n < 1 {
				return fmt.Errorf("channel count %d is below 1", n)
			}
			return nil
		}),
		checkList("conversion", s.Conversions, func(c Conversion) error { return checkName("conversion", c, conversions) }),
	)
}

func (s *Study) checkMethod() error {
	errs := []error{
		checkRange("precision", s.Precision, 0, 1),
		checkRange("protection", int(s.Protection), 0, int(anyDiversity)),
	}
	if s.Arrivals != 0 {
		errs = append(errs, checkRange("arrivals", s.Arrivals, 1, MaxArrivals))
	}
	if s.Replications != 0 {
		errs = append(errs, checkRange("replications", s.Replications, 1, MaxRuns))
	}
	if s.MaxReplications != 0 {
		errs = append(errs, checkRange("max replications", s.MaxReplications, cmp.Or(s.Replications, DefaultReplications), MaxRuns))
		if s.Precision == 0 {
			errs = append(errs, fmt.Errorf("max replications %d needs a precision", s.MaxReplications))
		}
	}
	if s.Warmup != nil {
		limit := int64(MaxArrivals)
		if n := len(s.Traffic.Trace); n > 0 {
			limit = int64(n - 1)
		}
		errs = append(errs, checkRange("warm-up", *s.Warmup, 0, limit))
	}
	return errors.Join(errs...)
}

// checkUnused refuses the settings that the kind of traffic would ignore.
func (s *Study) checkUnused() error {
	t := &s.Traffic
	trace, either := t.Trace != nil, t.Trace != nil || t.Incremental
	kind := "incremental loading"
	if trace {
		kind = "a trace"
	}
	var errs []error
	refuse := func(set bool, what string) {
		if set {
			errs = append(errs, fmt.Errorf("%s takes no %s", kind, what))
		}
	}
	refuse(either && len(s.Loads) > 0, "load")
	refuse(either && s.Arrivals != 0, "number of arrivals")
	refuse(either && s.Precision != 0, "precision")
	refuse(either && t.Holding != "", "holding-time distribution")
	refuse(t.Incremental && s.Warmup != nil, "warm-up")
	refuse(trace && s.Replications > 1, "replications")
	refuse(trace && t.Incremental, "incremental loading")
	refuse(trace && (t.Matrix != nil || t.Gravity != nil), "matrix or gravity model")
	return errors.Join(errs...)
}

func (t *Traffic) checkHolding() error {
	if t.Holding != "" {
		if err := checkName("holding-time distribution", t.Holding, holdings); err != nil {
			return err
		}
	}
	switch {
	case t.Shape == 0:
		return nil
	case t.Holding == Lognormal:
		return checkRange("lognormal shape", t.Shape, 0, maxSigma)
	case t.Holding != Pareto:
		return fmt.Errorf("shape %v needs lognormal or pareto holding times", t.Shape)
	case t.Shape > 1 && isAmount(t.Shape):
		return nil
	}
	return fmt.Errorf("pareto shape %v must be finite and above 1, or there is no mean", t.Shape)
}

// isAmount reports whether x is finite and not negative.
func isAmount(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

func (t *Traffic) checkPairs(net *topology.Topology) error {
	switch {
	case t.Matrix != nil && t.Gravity != nil:
		return errors.New("traffic has both a matrix and a gravity model; choose one")
	case t.Trace != nil:
		return checkTrace(net, t.Trace)
	case t.Matrix != nil:
		return checkMatrix(net, t.Matrix)
	case t.Gravity != nil:
		return checkGravity(net, t.Gravity)
	}
	return nil
}

func checkEnds(net *topology.Topology, from, to topology.NodeID) error {
	last := len(net.Nodes()) - 1
	if err := errors.Join(checkRange("node", int(from), 0, last), checkRange("node", int(to), 0, last)); err != nil {
		return err
	}
	if from == to {
		return fmt.Errorf("both ends are %q", net.Node(from).Name)
	}
	return nil
}

func checkTrace(net *topology.Topology, trace []Arrival) error {
	if len(trace) == 0 {
		return errors.New("the trace has no arrivals")
	}
	for i, a := range trace {
		err := cmp.Or(checkEnds(net, a.From, a.To), a.checkSizeLike(&trace[0]))
		switch {
		case !(a.Time >= 0 && a.Time <= forever):
			err = checkRange("time", a.Time, 0, forever)
		case !isAmount(a.Holding):
			err = fmt.Errorf("holding time %v must be finite and not negative", a.Holding)
		case i > 0 && a.Time < trace[i-1].Time:
			err = fmt.Errorf("time %v is out of order, after %v", a.Time, trace[i-1].Time)
		}
		if err != nil {
			return fmt.Errorf("arrival %d of the trace: %w", i+1, err)
		}
	}
	return nil
}

func checkMatrix(net *topology.Topology, matrix []Demand) error {
	for i, d := range matrix {
		err := checkEnds(net, d.From, d.To)
		if !isAmount(d.Weight) {
			err = fmt.Errorf("weight %v must be finite and not negative", d.Weight)
		}
		if err != nil {
			return fmt.Errorf("entry %d of the matrix: %w", i+1, err)
		}
	}
	if !slices.ContainsFunc(matrix, func(d Demand) bool { return d.Weight > 0 }) {
		return errors.New("the matrix has no weight above 0")
	}
	return nil
}

func checkGravity(net *topology.Topology, weights []float64) error {
	if len(weights) != len(net.Nodes()) {
		return fmt.Errorf("the gravity model has %d weights for %d nodes", len(weights), len(net.Nodes()))
	}
	positive, heaviest := 0, slices.Max(weights)
	for i, w := range weights {
		if !isAmount(w) {
			return fmt.Errorf("gravity weight %v of %q must be finite and not negative", w, net.Nodes()[i].Name)
		}
		if w/heaviest > 0 {
			positive++
		}
	}
	if positive < 2 {
		return errors.New("the gravity model needs two nodes with weights above 0")
	}
	return nil
}

func (p *plan) checkLimits() error {
	runs := 0.0
	for _, a := range p.Algorithms {
		runs += float64(len(p.routeCounts(a)))
	}
	for _, n := range []int{len(p.Channels), len(p.Conversions), max(1, len(p.Loads)), p.MaxReplications} {
		runs *= float64(n)
	}
	if runs > MaxRuns {
		return fmt.Errorf("the study has up to %.0f replications over all its points, and the limit is %d", runs, MaxRuns)
	}
	each := float64(len(p.Topology.Links()))
	if nodes := float64(len(p.Topology.Nodes())); p.ByPair {
		each += 2 * nodes * nodes
	}
	if runs*each > MaxCounters {
		return fmt.Errorf("up to %.0f replications with %.0f counters of links and pairs each pass the limit of %d counters", runs, each, MaxCounters)
	}
	return nil
}
