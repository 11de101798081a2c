package pce

import (
	"slices"
	"strconv"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

// setMetrics maps the metric types of RFC 5541 §5 to the function that minimizes each, and what it adds up.
var setMetrics = map[pcep.MetricType]struct {
	code   pcep.OFCode
	metric rwa.Metric
}{
	pcep.MetricTotalBandwidth: {code: pcep.OFMinTotalBandwidth},
	pcep.MetricBusiestLink:    {code: pcep.OFMinBusiestLink},
	pcep.MetricTotalIGP:       {pcep.OFMinTotalCost, rwa.MetricIGP},
	pcep.MetricTotalTE:        {pcep.OFMinTotalCost, rwa.MetricTE},
}

// readObjective settles the one objective of a set. What is required comes before what is
// desired, and within each the vectors' choice before the members'. Then come metrics and the policy.
func (c *computation) readObjective() error {
	s := c.session
	c.applied = 0
	agrees := func(code pcep.OFCode, o optimize.Objective) bool {
		if c.applied == 0 {
			c.applied, c.problem.Objective = code, o
		}
		return c.problem.Objective == o
	}
	for _, required := range []bool{true, false} {
		for _, v := range c.vectors {
			if v.code != 0 && v.objective.ObjectHeader().Process == required && !agrees(v.code, policy.SetObjectives[v.code]) && required {
				return &setError{code: pcep.CodeUnsupportedParameter, member: wholeSet}
			}
		}
		byVector := c.applied != 0
		for i := range c.queries {
			q := &c.queries[i]
			asked := &q.objective
			o, forSets := policy.SetObjectives[asked.code]
			if q.request.Objective == rwa.MinMaxLoad {
				o = optimize.MinMaxLoad
			}
			switch {
			case asked.code == 0, (asked.required || asked.tlv != nil) != required, byVector && !asked.required:
			case !forSets && required:
				return &setError{code: s.dialect.unsupportedOF, member: i}
			case forSets && !agrees(asked.code, o) && required:
				return &setError{code: pcep.CodeRWAEncoding, member: i}
			}
		}
	}
	if err := c.readMetrics(); err != nil {
		return err
	}
	fallbacks := slices.Concat([]pcep.OFCode{s.settings.DefaultObjective, pcep.OFMinTotalCost}, s.settings.Objectives)
	if fallbacks[0] == pcep.OFMinCost {
		fallbacks = fallbacks[1:] // for a set, that function goes by the name MCC
	}
	for _, code := range fallbacks {
		if o, forSets := policy.SetObjectives[code]; forSets && s.settings.Allows(code) {
			agrees(code, o)
			return nil
		}
	}
	return &setError{code: pcep.CodePolicyOF, member: wholeSet}
}

// readMetrics minimizes the first metric that is not a bound, or else the first bounded sum, where
// the objective leaves room for that. A required metric that does nothing else must be minimized.
func (c *computation) readMetrics() error {
	chosen := false
	for _, bounds := range []bool{false, true} {
		for _, v := range c.vectors {
			for _, m := range v.metrics {
				if m.Bound != bounds || bounds && m.Type == pcep.MetricBusiestLink {
					continue
				}
				if !chosen {
					chosen = c.minimize(v, m.Type)
				}
				if !bounds && !m.Computed && m.Process && !c.minimizes(v, m.Type) {
					return &setError{code: pcep.CodeUnsupportedParameter, member: wholeSet}
				}
			}
		}
	}
	return nil
}

func (c *computation) minimize(v *vector, typ pcep.MetricType) bool {
	kind := setMetrics[typ]
	if c.applied == 0 && c.session.settings.Allows(kind.code) {
		c.applied, c.problem.Objective = kind.code, policy.SetObjectives[kind.code]
	}
	if c.applied == 0 || c.problem.Objective != policy.SetObjectives[kind.code] {
		return false
	}
	for _, i := range c.indexes(v) {
		if !c.queries[i].metrics.chosen {
			c.problem.Demands[i].Request.Metric = kind.metric
		}
	}
	return true
}

// minimizes reports whether the objective is to make a metric least over a vector's requests.
func (c *computation) minimizes(v *vector, typ pcep.MetricType) bool {
	kind := setMetrics[typ]
	if c.applied == 0 || c.problem.Objective != policy.SetObjectives[kind.code] {
		return false
	}
	return kind.code != pcep.OFMinTotalCost ||
		!slices.ContainsFunc(c.indexes(v), func(i int) bool { return c.problem.Demands[i].Request.Metric != kind.metric })
}

// measure returns a metric of the solution, over a vector's requests.
func (c *computation) measure(v *vector, typ pcep.MetricType) (sum float64) {
	if typ == pcep.MetricBusiestLink {
		return c.load
	}
	for _, i := range c.indexes(v) {
		if path := c.solution.Results[i].Path; typ == pcep.MetricTotalBandwidth {
			sum += float64(len(path.Usage(c.topology).Slots))
		} else {
			sum += path.Total(c.topology, setMetrics[typ].metric)
		}
	}
	return sum
}

// busiestShare returns the greatest share of a link's channels that is in use once the solution is lit.
func (c *computation) busiestShare() (share float64) {
	state := c.state.Clone()
	mark := func(path rwa.Path, lit bool) {
		for _, slot := range path.Usage(c.topology).Slots {
			state.SetOccupied(slot.Link, slot.Channel, lit)
		}
	}
	for i := range c.problem.Demands {
		mark(c.problem.Demands[i].Current, false)
	}
	for i := range c.solution.Results {
		mark(c.solution.Results[i].Path, true)
	}
	links := c.topology.Links()
	for i := range links {
		if id := links[i].ID; state.LinkUp(id) && state.Capacity(id) > 0 {
			share = max(share, float64(state.Occupied(id).Len())/float64(state.Capacity(id)))
		}
	}
	return share
}

// checkBounds withdraws a solution that passes a bound on the set. That proves
// that there is none only if the bound is on what the solution has least of.
func (c *computation) checkBounds() {
	c.load, c.unmet = c.busiestShare(), nil
	reason := rwa.NotBlocked
	for _, v := range c.vectors {
		for _, m := range v.metrics {
			if !m.Bound || float32(c.measure(v, m.Type)) <= m.Value {
				continue
			}
			least := len(v.ids) == len(c.members) && c.minimizes(v, m.Type) && (c.solution.Optimal || float32(c.solution.Bound) > m.Value)
			if least || m.Value <= 0 || m.Type == pcep.MetricBusiestLink { // the optimizer had that limit, so the link was past it before
				reason = rwa.NoRoute
				c.unmet = append(c.unmet, m)
			} else if reason == rwa.NotBlocked {
				reason = rwa.SearchLimit
			}
		}
	}
	if reason != rwa.NotBlocked {
		c.solution = &optimize.Solution{Reason: reason}
	}
}

// decimal returns the number that a sender most likely rounded to f, such as 0.7 for 0.699999988.
func decimal(f float32) float64 {
	v, _ := strconv.ParseFloat(strconv.FormatFloat(float64(f), 'g', -1, 32), 64) // it reads what it wrote
	return v
}
