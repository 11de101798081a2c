package simulate

import (
	"errors"
	"iter"
	"math"
	"math/rand/v2"
)

// forever is later than any arrival, and small enough to add and multiply.
const forever = 1e100

var defaultShapes = map[Holding]float64{Lognormal: 1, Pareto: 2.5}

// A source gives the arrivals of one replication, a batch at a time.
type source struct {
	trace       []Arrival // what is left of it
	incremental bool
	pairs       *pairSampler
	holding     Holding
	shape       float64
	sizes       sizeSampler

	now, meanGap float64
	// settled is when the chosen holding times take over from exponential ones.
	settled float64
	pcg     rand.PCG
	random  rand.Rand
	batch   [128]Arrival
}

// mix is the output function of SplitMix64: nearby inputs give unrelated results.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (p *plan) replicationSeed(replication int) uint64 { return mix(mix(p.Seed) + uint64(replication)) }

func (s *source) start(p *plan, point Point, replication int) {
	t := &p.Traffic
	*s = source{trace: t.Trace, incremental: t.Incremental, pairs: p.pairs, holding: t.Holding, shape: t.Shape}
	if point.Load > 0 {
		s.meanGap = 1 / point.Load
		s.settled = float64(point.Warmup) * s.meanGap * 2 / 3
	}
	seed := mix(p.replicationSeed(replication) ^ math.Float64bits(point.Load))
	s.pcg.Seed(seed, mix(seed+uint64(replication)))
	s.random = *rand.New(&s.pcg)
	s.sizes.gbps, s.sizes.ghz = t.Gbps, t.GHz
	s.sizes.pcg.Seed(mix(^seed), mix(mix(^seed)))
}

// next returns from 1 to limit arrivals, which last until the next call.
func (s *source) next(limit int64) []Arrival {
	batch := s.batch[:min(limit, int64(len(s.batch)))]
	if s.trace != nil {
		s.trace = s.trace[copy(batch, s.trace):]
		s.sizes.fill(batch)
		return batch
	}
	exponential := s.holding == Exponential
	for i := range batch {
		a := &batch[i]
		a.From, a.To = s.pairs.draw(&s.pcg)
		s.now += s.random.ExpFloat64() * s.meanGap
		a.Time = s.now
		switch {
		case s.incremental:
			a.Holding = forever
		case exponential:
			a.Holding = s.random.ExpFloat64()
		default:
			a.Holding = min(s.otherHolding(), forever)
		}
	}
	s.sizes.fill(batch)
	return batch
}

// otherHolding draws a holding time that is not exponential. In the steady state,
// the life left to a lightpath is a uniform share of a length-biased holding time.
func (s *source) otherHolding() float64 {
	if s.now >= s.settled {
		return s.drawHolding(0)
	}
	if h := s.random.ExpFloat64(); s.now+h < s.settled {
		return h
	}
	return s.settled - s.now + (1-s.random.Float64())*s.drawHolding(1)
}

// drawHolding draws from the distribution whose density is weighted by the holding
// time to the power of bias.
func (s *source) drawHolding(bias float64) float64 {
	switch s.holding {
	case Lognormal:
		return math.Exp(s.shape * (s.random.NormFloat64() + s.shape*(bias-0.5)))
	case Pareto:
		return (1 - 1/s.shape) * math.Exp(s.random.ExpFloat64()/(s.shape-bias))
	default:
		return 1
	}
}

// traceLoad is the mean number of requests in progress after the warm-up, had none been blocked.
func traceLoad(trace []Arrival, warmup int64) float64 {
	start, end := trace[warmup].Time, trace[len(trace)-1].Time
	if start == end {
		return 0
	}
	load := 0.0
	for _, a := range trace {
		load += max(0, min(a.Time+a.Holding, end)-max(a.Time, start)) / (end - start)
	}
	return load
}

// Record returns the arrivals of one replication, from 0, at one load, warm-up
// first. Replayed as a trace with the same [Point.Warmup] and seed, those of
// replication 0 block exactly the same requests.
func Record(s *Study, load float64, replication int) (iter.Seq[Arrival], error) {
	if s == nil {
		return nil, errNoTopology
	}
	if s.Traffic.Trace != nil || s.Traffic.Incremental {
		return nil, errors.New("only Poisson traffic can be recorded, not a trace or incremental loading")
	}
	if err := checkRange("replication", replication, 0, MaxRuns-1); err != nil {
		return nil, err
	}
	one := *s
	one.Loads = []float64{load}
	p, err := newPlan(&one)
	if err != nil {
		return nil, err
	}
	return func(yield func(Arrival) bool) {
		var src source
		src.start(p, p.points[0].Point, replication)
		for left := p.points[0].Warmup + p.Arrivals; left > 0; {
			for _, a := range src.next(left) {
				left--
				if !yield(a) {
					return
				}
			}
		}
	}, nil
}
