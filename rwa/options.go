package rwa

import (
	"slices"
	"strconv"

	"github.com/rwad/rwad/internal/suggest"
)

// A Mode says what a request wants computed. The modes are the RC bits of
// draft-lee-pce-wson-routing-wavelength-02 §4.1.
type Mode uint8

const (
	// ModeBoth asks for a route and its channels.
	ModeBoth Mode = iota
	// ModeRoute asks for the route that ModeBoth would choose, without channels.
	// Failing that it gives the cheapest route whose links each have a free channel.
	ModeRoute
	// ModeAssign asks for channels on the route in [Request.Via].
	ModeAssign
)

// Bidirectional says whether a lightpath has a way back, and on which channels.
type Bidirectional uint8

const (
	// OneWay has no way back.
	OneWay Bidirectional = iota
	// SameChannel gives the two directions of each hop one channel.
	SameChannel
	// DifferentChannels gives them two different channels.
	DifferentChannels
	// AnyChannels gives each a channel, chosen independently.
	AnyChannels
)

// A Direction selects the signals of a bidirectional lightpath.
type Direction uint8

const (
	// BothDirections selects both signals.
	BothDirections Direction = iota
	// Downstream selects the signal from source to destination.
	Downstream
	// Upstream selects the signal that comes back.
	Upstream
)

// A Metric is what a route's cost adds up. Routes of equal cost are ordered by
// hops, then by length to the metre, then by their link ids from the source on.
type Metric uint8

const (
	// MetricTE is the links' traffic-engineering metric.
	MetricTE Metric = iota
	// MetricIGP is the links' IGP metric.
	MetricIGP
	// MetricHops counts links.
	MetricHops
	// MetricKM is length, which must be known for every link.
	MetricKM
	// MetricLatency is delay in microseconds, which must be known for every link.
	MetricLatency
	metricCount
)

// An Objective says which of the routes that can be lit is best. The cheapest
// wins among equally good ones. Loads count both directions of a bidirectional route.
type Objective uint8

const (
	// MinCost seeks the least cost: MCP and MCC of RFC 5541.
	MinCost Objective = iota
	// MinLoad seeks the route whose fullest link has the least share of its
	// channels in use: MLP of RFC 5541.
	MinLoad
	// MaxResidual seeks the most free channels on the fullest link: MBP of RFC 5541.
	MaxResidual
	// MinLinkWavelengths seeks the fewest (link, channel) pairs, counting each slice: MBC of RFC 5541.
	MinLinkWavelengths
	// MinMaxLoad seeks the fewest occupied channels on the busiest link.
	MinMaxLoad
	// MinMaxShare seeks the least share in use on the busiest link once the
	// answer is lit: MLL of RFC 5541.
	MinMaxShare
)

// A Search is a way to pick the route.
type Search uint8

const (
	// Layered finds the best route over all channels, and blocks only if no lightpath exists.
	Layered Search = iota
	// KShortest picks among the K cheapest routes that meet the request's route
	// constraints over links that are up, whatever is occupied. Routes that differ
	// only in parallel links count as one, and any of them may be picked.
	KShortest
	// LeastHarm picks, of the same K routes, the one whose channels do the least
	// harm to other pairs of nodes, as [CapacityLoss] measures it, or [WeightedLoss]
	// if that is the policy.
	LeastHarm
)

var (
	modeNames          = []string{"both", "route", "assign"}
	bidirectionalNames = []string{"no", "same", "different", "any"}
	directionNames     = []string{"both", "downstream", "upstream"}
	metricNames        = []string{"te", "igp", "hops", "km", "latency"}
	objectiveNames     = []string{"cost", "load", "residual", "link-wavelengths", "max-load", "max-share"}
	searchNames        = []string{"layered", "k-shortest", "least-harm"}

	// objectiveAcronyms are the names in RFC 5541 §4.
	objectiveAcronyms = map[string]Objective{
		"mcp": MinCost, "mlp": MinLoad, "mbp": MaxResidual, "mbc": MinLinkWavelengths, "mll": MinMaxShare, "mcc": MinCost,
	}
)

func (m Mode) String() string          { return nameOf(m, modeNames) }
func (b Bidirectional) String() string { return nameOf(b, bidirectionalNames) }
func (d Direction) String() string     { return nameOf(d, directionNames) }
func (m Metric) String() string        { return nameOf(m, metricNames) }
func (o Objective) String() string     { return nameOf(o, objectiveNames) }
func (s Search) String() string        { return nameOf(s, searchNames) }

// ParseMode reads "both", "route" or "assign".
func ParseMode(name string) (Mode, error) { return parse[Mode]("mode", name, modeNames) }

// ParseBidirectional reads "no", "same", "different" or "any".
func ParseBidirectional(name string) (Bidirectional, error) {
	return parse[Bidirectional]("bidirectional choice", name, bidirectionalNames)
}

// ParseMetric reads "te", "igp", "hops" or "km".
func ParseMetric(name string) (Metric, error) { return parse[Metric]("metric", name, metricNames) }

// ParseObjective reads an objective's name, or its RFC 5541 acronym in lower case.
func ParseObjective(name string) (Objective, error) {
	if o, ok := objectiveAcronyms[name]; ok {
		return o, nil
	}
	return parse[Objective]("objective", name, objectiveNames)
}

func nameOf[T ~uint8](value T, names []string) string {
	if int(value) < len(names) {
		return names[value]
	}
	return strconv.Itoa(int(value))
}

func parse[T ~uint8](kind, name string, names []string) (T, error) {
	if i := slices.Index(names, name); i >= 0 {
		return T(i), nil
	}
	return 0, suggest.Choice(kind, name, slices.Values(names))
}
