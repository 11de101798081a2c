package pce

import (
	"math"
	"slices"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A metricKind is a type of METRIC object that describes one path.
type metricKind struct {
	wire   pcep.MetricType
	metric rwa.Metric
}

// metrics lists those of RFC 5440 §7.8, and the delay of RFC 8233 §3.1.1.
var metrics = [...]metricKind{
	{wire: pcep.MetricIGP, metric: rwa.MetricIGP},
	{wire: pcep.MetricTE, metric: rwa.MetricTE},
	{wire: pcep.MetricHops, metric: rwa.MetricHops},
	{wire: pcep.MetricPathDelay, metric: rwa.MetricLatency},
}

// A metricChoice records a request's METRIC objects by their places in metrics.
type metricChoice struct {
	bounded, unbounded, computed [len(metrics)]bool
	chosen                       bool // one of them is to be minimized
}

// readMetric minimizes the first metric that is not a bound. A later one can
// only ask for its value.
func (q *query) readMetric(o *pcep.Metric) pcep.ErrorCode {
	kind := slices.IndexFunc(metrics[:], func(k metricKind) bool { return k.wire == o.Type })
	if kind < 0 {
		return pcep.CodeUnsupportedParameter
	}
	c, limit := &q.metrics, float64(o.Value)
	if o.Type == pcep.MetricPathDelay {
		if slices.ContainsFunc(q.topology.Links(), func(link topology.Link) bool { return !link.HasLatency }) {
			return pcep.CodeUnsupportedPerformance
		}
		limit = decimal(o.Value) // a delay need not be whole, and the wire may have rounded it down
	}
	switch {
	case o.Bound && c.bounded[kind], !o.Bound && c.unbounded[kind]:
		q.ignore(o) // as RFC 5440 §7.8 demands
		return 0
	case o.Bound && math.IsNaN(limit):
		return pcep.CodeMalformedObject
	case o.Bound && limit < 0:
		q.impossible = true
	case o.Bound:
		q.request.Bounds = append(q.request.Bounds, rwa.Bound{Metric: metrics[kind].metric, Max: min(limit, math.MaxFloat32)})
	case !c.chosen:
		c.chosen, q.request.Metric = true, metrics[kind].metric
	case !o.Computed:
		return pcep.CodeUnsupportedParameter
	}
	if o.Bound {
		c.bounded[kind] = true
	} else {
		c.unbounded[kind] = true
	}
	c.computed[kind] = c.computed[kind] || o.Computed
	return 0
}

// dropRepeatedMetrics keeps the first METRIC of each type and B flag, as a reply
// may hold no more (RFC 5440 §7.8).
func dropRepeatedMetrics(objects []pcep.Object) []pcep.Object {
	var bounds, values [math.MaxUint8 + 1]bool
	return slices.DeleteFunc(objects, func(o pcep.Object) bool {
		m, ok := o.(*pcep.Metric)
		if !ok {
			return false
		}
		seen := &values[m.Type]
		if m.Bound {
			seen = &bounds[m.Type]
		}
		repeated := *seen
		*seen = true
		return repeated
	})
}
