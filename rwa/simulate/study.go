package simulate

import (
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

// Defaults of a [Study].
const (
	DefaultArrivals        = 100_000
	DefaultReplications    = 10
	DefaultMaxReplications = 1000
)

// Limits on a [Study].
const (
	MaxNodes    = 10_000
	MaxLoad     = 1e6
	MinLoad     = 1e-3
	MinSize     = 1e-6 // of a request, in Gb/s or GHz
	MaxSize     = 1e9
	MaxArrivals = 1_000_000_000_000 // of one replication, and of its warm-up
	// MaxRuns bounds points times replications.
	MaxRuns = 1_000_000
	// MaxCounters bounds what the outcomes hold: points times replications
	// times the links and, with [Study.ByPair], twice the node pairs.
	MaxCounters = 100_000_000
)

// A Study says what to simulate. It has a point for each combination of
// Channels, Conversions, Algorithms, K and Loads; the last varies fastest.
// Only Topology and Loads are required.
type Study struct {
	Topology *topology.Topology
	Traffic  Traffic

	Bidirectional rwa.Bidirectional
	Metric        rwa.Metric
	// Protection, if set, makes each request a pair of diverse lightpaths, lit
	// both or neither. The pair is sought among all routes, so each algorithm's
	// search must be [rwa.Layered].
	Protection optimize.Diversity
	// Transceiver and TransceiverMode narrow each request's choice of modes, as in [rwa.Request].
	Transceiver, TransceiverMode string

	// Loads are the traffic offered to the whole network, in Erlang.
	Loads []float64
	// Algorithms need distinct names, and may have a policy of the caller's own,
	// which all workers share. None means the default of package rwa.
	Algorithms []rwa.Algorithm
	// K lists how many routes to try; none means [rwa.DefaultK]. An algorithm
	// that searches all routes has one point for all of K.
	K []int
	// Channels lists counts of channels, or of slices on a flexible grid; none means the topology's.
	Channels []int
	// Conversions lists where converters are; none means [AsBuilt].
	Conversions []Conversion

	// Arrivals are those of each replication, after its warm-up.
	Arrivals int64
	// Warmup is the number of arrivals before counting starts. Nil means those of
	// 30 mean holding times, and at least 1000; for a trace it means none.
	Warmup *int64
	// Replications is the number of independent runs of each point.
	Replications int
	// Precision, if set, adds replications to each point until its interval
	// reaches no further from its blocking than this share of it, such as 0.05,
	// or until it has MaxReplications.
	Precision       float64
	MaxReplications int
	Seed            uint64

	// ByPair asks for [Result.Pairs].
	ByPair bool
}

// Traffic says when requests arrive, between which nodes and for how long. The
// zero Traffic has Poisson arrivals, exponential holding times, and equal load
// between all ordered pairs. Set at most one of Matrix, Gravity and Trace.
type Traffic struct {
	Holding Holding
	// Shape is the standard deviation of the logarithm for [Lognormal], up to 5
	// (0 means 1), and the tail index for [Pareto], above 1 (0 means 2.5).
	Shape float64

	// Matrix shares the load in proportion to its weights. Repeated pairs add up.
	Matrix []Demand
	// Gravity has a weight for each node, and a pair's share is in proportion to
	// the product of its two.
	Gravity []float64
	// Trace is replayed once for each point, in place of random arrivals. The
	// study then takes no Loads, Arrivals, Replications or Precision.
	Trace []Arrival

	// Incremental lights requests for ever, and ends each replication at its
	// first block. The study then takes no Loads, Arrivals, Warmup or Precision.
	Incremental bool

	// Gbps or GHz lists the sizes of requests, as in [rwa.Request]. Each request draws
	// one entry with equal chance, whatever its ends, so a size that is listed twice
	// is twice as likely. A trace takes a list only if it has no sizes of its own.
	Gbps, GHz []float64
}

// A Demand is one entry of a traffic matrix.
type Demand struct {
	From, To topology.NodeID
	Weight   float64
}

// An Arrival is one request. Random traffic counts time in mean holding times;
// a trace may use any unit. A lightpath that ends at the instant of an arrival
// has left before it.
type Arrival struct {
	Time, Holding float64
	From, To      topology.NodeID
	// Gbps or GHz is its size. In a trace all arrivals have the one, or the other, or neither.
	Gbps, GHz float64
}

// Holding names a distribution of holding times. Each has mean 1.
type Holding string

// The distributions of holding times. The empty Holding means Exponential.
const (
	Exponential Holding = "exponential"
	Fixed       Holding = "fixed"
	Lognormal   Holding = "lognormal"
	Pareto      Holding = "pareto"
)

// Conversion says where a point's network has wavelength converters.
type Conversion string

const (
	// AsBuilt keeps the topology's converters.
	AsBuilt Conversion = "as-built"
	// NoConversion removes them.
	NoConversion Conversion = "none"
	// FullConversion gives every node unlimited converters of any range.
	FullConversion Conversion = "full"
)

// Options say how to run a study. They never change its result.
type Options struct {
	// Workers is the number of replications run side by side; 0 means one for each core.
	Workers int
	// Progress, if set, is called on the caller's goroutine, some times a second
	// and at the end.
	Progress func(Progress)
}

// Progress counts arrivals, with those of warm-ups; for incremental loading it
// counts replications. Total grows when [Study.Precision] or [LoadAt] needs more.
type Progress struct{ Done, Total int64 }
