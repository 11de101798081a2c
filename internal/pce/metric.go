package pce

import (
	"math"
	"slices"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// metrics maps the metric types of RFC 5440 §7.8.
var metrics = [...]rwa.Metric{pcep.MetricIGP: rwa.MetricIGP, pcep.MetricTE: rwa.MetricTE, pcep.MetricHops: rwa.MetricHops}

// A metricChoice records a request's METRIC objects by type.
type metricChoice struct {
	bounded, unbounded, computed [len(metrics)]bool
	chosen                       bool // one of them is to be minimized
}

// readMetric minimizes the first metric that is not a bound. A later one can
// only ask for its value.
func (q *query) readMetric(o *pcep.Metric) pcep.ErrorCode {
	if o.Type == 0 || int(o.Type) >= len(metrics) {
		return pcep.CodeUnsupportedParameter
	}
	c, limit := &q.metrics, float64(o.Value)
	switch {
	case o.Bound && c.bounded[o.Type], !o.Bound && c.unbounded[o.Type]:
		q.ignore(o) // as RFC 5440 §7.8 demands
		return 0
	case o.Bound && math.IsNaN(limit):
		return pcep.CodeMalformedObject
	case o.Bound && limit < 0:
		q.impossible = true
	case o.Bound:
		q.request.Bounds = append(q.request.Bounds, rwa.Bound{Metric: metrics[o.Type], Max: min(limit, math.MaxFloat32)})
	case !c.chosen:
		c.chosen, q.request.Metric = true, metrics[o.Type]
	case !o.Computed:
		return pcep.CodeUnsupportedParameter
	}
	if o.Bound {
		c.bounded[o.Type] = true
	} else {
		c.unbounded[o.Type] = true
	}
	c.computed[o.Type] = c.computed[o.Type] || o.Computed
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
