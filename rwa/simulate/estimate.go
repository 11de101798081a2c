package simulate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// ErrNoModel means that [FixedPoint] has no model for a study, or that the model is too large.
var ErrNoModel = errors.New("no fixed-point estimate")

// Limits on a model. With continuity, a link and a hop count as the square of the channels.
const (
	maxModelPairs = 250_000
	maxModelLinks = 20_000_000
	maxModelHops  = 500_000_000
)

// FixedPoint estimates the blocking at one point of a study by a reduced-load
// approximation, without simulating. Where every node converts freely it is
// Kelly's Erlang fixed point (1986). Where none converts it is Birman's model of
// wavelength continuity (1996), which assumes that channels are chosen at random.
//
// Both send each pair over its one cheapest route, whatever the point's Algorithm
// and K: they model the algorithm "random" with k = 1, and algorithms that try
// more routes usually block far less. Both take links to be independent, which
// overstates blocking, most of all with continuity on long routes and in rings.
// Neither depends on the distribution of holding times.
//
// The error wraps [ErrNoModel] for what they leave out: traces, incremental
// loading, protection, the flexible grid, sizes of requests, transceiver modes,
// add/drop groups, parallel fibres, limited converters and limited tuning;
// and, with continuity, links that differ in their channels and bidirectional
// requests that need not use the same channel both ways.
func FixedPoint(ctx context.Context, s *Study, p Point) (float64, error) {
	if err := s.validate(); err != nil {
		return 0, err
	}
	switch {
	case s.Traffic.Trace != nil || s.Traffic.Incremental:
		return 0, fmt.Errorf("%w: the models need Poisson arrivals that leave again", ErrNoModel)
	case s.Protection != 0:
		return 0, fmt.Errorf("%w: the models have no protected requests", ErrNoModel)
	case s.Topology.Grid().Flexible():
		return 0, fmt.Errorf("%w: the models have no flexible grid, whose free slices must lie side by side", ErrNoModel)
	case len(s.Topology.Groups()) > 0:
		return 0, fmt.Errorf("%w: the models have no add/drop groups", ErrNoModel)
	case len(s.Traffic.Gbps)+len(s.Traffic.GHz) > 0 || s.namesMode():
		return 0, fmt.Errorf("%w: the models have no sizes in gbps or ghz, and no transceiver modes", ErrNoModel)
	case !(p.Load >= MinLoad && p.Load <= MaxLoad):
		return 0, fmt.Errorf("the load %v is not from %v to %v Erlang", p.Load, MinLoad, MaxLoad)
	}
	t, err := s.Network(p)
	if err != nil {
		return 0, err
	}
	m := lossModel{study: s, state: rwa.NewState(t), index: map[topology.LinkID]int{}}
	if err := m.classify(); err != nil {
		return 0, fmt.Errorf("%w: %w", ErrNoModel, err)
	}
	if err := m.route(ctx, p.Load); err != nil {
		return 0, err
	}
	lost := 0.0
	switch {
	case len(m.routes) == 0:
	case m.converts:
		lost, err = m.lostWithConversion(ctx)
	default:
		lost, err = m.lostWithContinuity(ctx)
	}
	if err != nil || m.offered == 0 {
		return 0, err
	}
	return min((lost+m.routeless)/m.offered, 1), nil
}

// A lossModel turns a study's network and traffic into a lossNetwork.
type lossModel struct {
	lossNetwork
	study    *Study
	state    *rwa.State
	converts bool
	index    map[topology.LinkID]int // of the links in use; a bidirectional study has one for both fibres

	offered   float64 // between nodes that fibres join
	routeless float64 // the part of it that has no route
}

// classify chooses between the models, or says why neither fits.
func (m *lossModel) classify() error {
	t := m.state.Topology()
	nodes := t.Nodes()
	m.converts = slices.ContainsFunc(nodes, func(node topology.Node) bool { return node.Converters != 0 })
	for _, node := range nodes {
		if m.converts && (node.Converters != topology.Unlimited || node.ConverterRange < t.Grid().Channels()-1) {
			return fmt.Errorf("the models need full conversion at every node or none at any, and %q has less", node.Name)
		}
		if node.Tuning != nil && node.Tuning.Len() < t.Grid().Channels() {
			return fmt.Errorf("the transceivers of %q do not reach every channel", node.Name)
		}
	}
	both := m.study.Bidirectional
	if both == rwa.DifferentChannels || (both == rwa.AnyChannels && !m.converts) {
		return fmt.Errorf("the models have no bidirectional requests of the kind %q here", both)
	}
	joined := map[[2]topology.NodeID]bool{}
	up := slices.DeleteFunc(slices.Clone(t.Links()), func(link topology.Link) bool { return !m.state.LinkUp(link.ID) })
	for _, link := range up {
		ends, free := [2]topology.NodeID{link.From, link.To}, m.state.Free(link.ID)
		switch {
		case joined[ends]:
			return fmt.Errorf("%q and %q are joined by parallel fibres", nodes[link.From].Name, nodes[link.To].Name)
		case !m.converts && !free.Equal(m.state.Free(up[0].ID)):
			return fmt.Errorf("links %q and %q have different channels free", up[0].Name, link.Name)
		case both != rwa.OneWay && link.Reverse != topology.NoLink && !free.Equal(m.state.Free(link.Reverse)):
			return fmt.Errorf("the two fibres of link %q have different channels free", link.Name)
		}
		joined[ends] = true
	}
	return nil
}

// route gives each pair the route that a search with k = 1 takes in the idle network.
func (m *lossModel) route(ctx context.Context, load float64) error {
	demands, total, err := m.demands()
	if err != nil {
		return err
	}
	var searcher rwa.Searcher
	var result rwa.Result
	t, hops := m.state.Topology(), 0
	joined := newHopTable(t, m.study.Bidirectional != rwa.OneWay)
	for _, d := range demands {
		request := rwa.Request{From: d.From, To: d.To, Bidirectional: m.study.Bidirectional, Metric: m.study.Metric, Search: rwa.KShortest, K: 1}
		if err := searcher.Compute(ctx, m.state, &request, &result); err != nil {
			return err
		}
		route := lossRoute{load: load * (d.Weight / total)}
		if !result.Found {
			if joined.between(d.From, d.To) > 0 {
				m.offered, m.routeless = m.offered+route.load, m.routeless+route.load
			}
			continue
		}
		for _, hop := range result.Path {
			route.links = append(route.links, m.link(t.Link(hop.Link)))
		}
		if route.load > 0 {
			m.routes, m.offered, hops = append(m.routes, route), m.offered+route.load, hops+len(route.links)
		}
		if w := m.channels[0]; !m.converts && (len(m.channels) > maxModelLinks/(w*w) || hops > maxModelHops/(w*w)) {
			return fmt.Errorf("%w: the routes have too many hops for %d channels without conversion", ErrNoModel, w)
		}
	}
	return nil
}

func (m *lossModel) link(link *topology.Link) int {
	id := link.ID
	if m.study.Bidirectional != rwa.OneWay {
		id = min(id, link.Reverse)
	}
	if _, ok := m.index[id]; !ok {
		m.index[id], m.channels = len(m.channels), append(m.channels, m.state.Free(id).Len())
	}
	return m.index[id]
}

// demands lists the pairs that have traffic, and the sum of their weights.
func (m *lossModel) demands() (demands []Demand, total float64, err error) {
	traffic, n := m.study.Traffic, len(m.state.Topology().Nodes())
	if len(traffic.Matrix) > maxModelPairs || (len(traffic.Matrix) == 0 && n*(n-1) > maxModelPairs) {
		return nil, 0, fmt.Errorf("%w: the traffic is past the limit of %d pairs", ErrNoModel, maxModelPairs)
	}
	demands = slices.Clone(traffic.Matrix)
	if traffic.Gravity != nil {
		traffic.Gravity = relative(traffic.Gravity)
	}
	for i := 0; len(traffic.Matrix) == 0 && i < n*n; i++ {
		d := Demand{From: topology.NodeID(i / n), To: topology.NodeID(i % n), Weight: 1}
		if traffic.Gravity != nil {
			d.Weight = traffic.Gravity[d.From] * traffic.Gravity[d.To]
		}
		demands = append(demands, d)
	}
	demands = slices.DeleteFunc(demands, func(d Demand) bool { return d.From == d.To || d.Weight == 0 })
	heaviest := slices.MaxFunc(demands, func(a, b Demand) int { return cmp.Compare(a.Weight, b.Weight) }).Weight
	for i := range demands {
		demands[i].Weight /= heaviest
		total += demands[i].Weight
	}
	return demands, total, nil
}
