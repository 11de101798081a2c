package simulate

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// loadTolerance is the share of a load to which the search narrows.
const loadTolerance = 0.002

// LoadAt finds, for each curve of a study without Loads, the load at a target
// blocking. It simulates 10 to 20 loads for each. If the context ends first, it
// returns those found and the context's error.
func LoadAt(ctx context.Context, s *Study, target float64, o Options) ([]Capacity, error) {
	r, err := newRunner(s, o)
	if err != nil {
		return nil, err
	}
	p := r.plan
	arrivals := float64(p.Arrivals) * float64(p.MaxReplications)
	switch {
	case !(target > 0 && target < 1):
		return nil, fmt.Errorf("target blocking %v must be above 0 and below 1", target)
	case len(p.points) > 0:
		return nil, errors.New("the search for a target blocking sets the load, so it takes no load, trace or incremental loading")
	case p.MaxReplications < 2:
		return nil, errors.New("the search for a target blocking needs at least 2 replications")
	}
	for _, channels := range p.Channels {
		if needed := 2 * unseenBlocks(channels) / target; arrivals < needed {
			return nil, fmt.Errorf("target blocking %v needs at least %.0f arrivals over all replications, not %.0f", target, math.Ceil(needed), arrivals)
		}
	}
	var found []Capacity
	for _, curve := range p.curves {
		search := loadSearch{runner: r, curve: curve, target: target}
		capacity, err := search.find(ctx)
		if err != nil {
			return found, err
		}
		found = append(found, capacity)
	}
	return found, nil
}

// A loadSearch closes in on the target from both sides, by bisection.
type loadSearch struct {
	runner *runner
	curve  setup
	target float64
	// below and above are the nearest results that differ significantly from the
	// target. Those between them that do not are in unsure.
	below, above *Result
	unsure       []*Result
}

func (s *loadSearch) find(ctx context.Context) (Capacity, error) {
	// A first guess: a quarter of the channels lit, by lightpaths of two hops.
	load := min(max(float64(len(s.runner.plan.Topology.Links())*s.curve.Channels)/8, 1), MaxLoad)
	for load != 0 {
		if load < MinLoad || load > MaxLoad {
			return Capacity{}, fmt.Errorf("%s on %s has blocking %v at no load from %v to %.0f Erlang",
				s.curve.Algorithm, s.runner.plan.spectrum(s.curve.Point), s.target, MinLoad, MaxLoad)
		}
		if err := s.try(ctx, load); err != nil {
			return Capacity{}, err
		}
		load = s.nextLoad()
	}
	// Over a short stretch, the logarithm of blocking is close to a straight line.
	share := 0.5
	if s.below.Blocking > 0 {
		share = math.Log(s.target/s.below.Blocking) / math.Log(s.above.Blocking/s.below.Blocking)
	}
	load = s.below.Load + share*(s.above.Load-s.below.Load)
	return Capacity{
		Point: s.runner.plan.at(s.curve, load).Point, CI95: [2]float64{s.below.Load, s.above.Load},
		Carried: load * (1 - s.target),
	}, nil
}

func (s *loadSearch) try(ctx context.Context, load float64) error {
	point := s.runner.plan.at(s.curve, load)
	outcomes, complete, err := s.runner.measure(ctx, []setup{point})
	if err != nil {
		return err
	}
	if !complete {
		return ctx.Err()
	}
	switch result := new(combine(point.Point, outcomes[0])); {
	case result.Arrivals == 0:
		return errors.New("no fibres join the ends of any request")
	case result.CI95[1] < s.target:
		s.below = result
	case result.CI95[0] > s.target:
		s.above = result
	default:
		s.unsure = append(s.unsure, result)
	}
	return nil
}

// nextLoad returns the load to try next, or 0 when the search is over.
func (s *loadSearch) nextLoad() float64 {
	below, above := 0.0, math.Inf(1)
	if s.below != nil {
		below = s.below.Load
	}
	if s.above != nil {
		above = s.above.Load
	}
	low, high := above, below // the span of the unsure loads; without any, the two gaps are one
	for _, r := range s.unsure {
		if r.Load > below && r.Load < above {
			low, high = min(low, r.Load), max(high, r.Load)
		}
	}
	// A gap that is small beside the unsure span is not worth closing.
	tolerance := max(loadTolerance*below, (high-low)/2)
	switch {
	case s.below == nil:
		return step(low, 0.5, MinLoad)
	case s.above == nil:
		return step(high, 2, MaxLoad)
	case low-below > tolerance:
		return (below + low) / 2
	case above-high > tolerance:
		return (high + above) / 2
	}
	return 0
}

// step scales a load, and stops once at the limit before passing it.
func step(load, factor, limit float64) float64 {
	if next := load * factor; load == limit || (next < limit) == (load < limit) {
		return next
	}
	return limit
}
