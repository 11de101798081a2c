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
	pcep.MetricTotalIGP:       {code: pcep.OFMinTotalCost, metric: rwa.MetricIGP},
	pcep.MetricTotalTE:        {code: pcep.OFMinTotalCost, metric: rwa.MetricTE},
}

// readObjective settles the one objective of a set. Its vectors, its members, its
// metrics and the policy may each name one, and the first that is named holds.
// Required objectives are heard before desired ones, and each time the vectors'
// before the members'. A required one that differs from the first refuses the set.
func (c *computation) readObjective() error {
	c.applied = 0
	for _, required := range []bool{true, false} {
		if err := c.hearVectors(required); err != nil {
			return err
		}
		if err := c.hearMembers(required); err != nil {
			return err
		}
	}
	if err := c.readMetrics(); err != nil {
		return err
	}
	return c.hearPolicy()
}

// propose makes an objective the set's if it has none yet, and reports whether it is the set's.
func (c *computation) propose(code pcep.OFCode, o optimize.Objective) bool {
	if c.applied == 0 {
		c.applied, c.problem.Objective = code, o
	}
	return c.problem.Objective == o
}

// hearVectors proposes the objectives that the vectors require, or those that they only desire.
func (c *computation) hearVectors(required bool) error {
	for _, v := range c.vectors {
		if v.code == 0 || v.objective.ObjectHeader().Process != required {
			continue
		}
		if agreed := c.propose(v.code, policy.SetObjectives[v.code]); required && !agreed {
			return &setError{code: pcep.CodeUnsupportedParameter, member: wholeSet}
		}
	}
	return nil
}

// hearMembers does the same for the members. An objective TLV has no optional form, so it
// counts as required, but unlike a required OF object it gives way to a vector's choice.
func (c *computation) hearMembers(required bool) error {
	alreadyChosen := c.applied != 0
	for i := range c.queries {
		q := &c.queries[i]
		asked := &q.objective
		isRequired := asked.required || asked.tlv != nil
		givesWay := alreadyChosen && !asked.required
		if asked.code == 0 || isRequired != required || givesWay {
			continue
		}
		o, forSets := policy.SetObjectives[asked.code]
		if q.request.Objective == rwa.MinMaxLoad {
			o = optimize.MinMaxLoad
		}
		agreed := forSets && c.propose(asked.code, o)
		switch {
		case agreed || !required:
		case !forSets:
			return &setError{code: c.session.dialect.unsupportedOF, member: i}
		default:
			return &setError{code: pcep.CodeRWAEncoding, member: i}
		}
	}
	return nil
}

// hearPolicy proposes the peer's default objective, or else the first allowed one that a set can have.
func (c *computation) hearPolicy() error {
	settings := &c.session.settings
	fallbacks := slices.Concat([]pcep.OFCode{settings.DefaultObjective, pcep.OFMinTotalCost}, settings.Objectives)
	if fallbacks[0] == pcep.OFMinCost {
		fallbacks = fallbacks[1:] // for a set, that function goes by the name MCC
	}
	for _, code := range fallbacks {
		if o, forSets := policy.SetObjectives[code]; forSets && settings.Allows(code) {
			c.propose(code, o)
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
				limitsLinks := m.Bound && m.Type == pcep.MetricBusiestLink // readConstraints has applied it
				if m.Bound != bounds || limitsLinks {
					continue
				}
				if !chosen {
					chosen = c.minimize(v, m.Type)
				}
				mustBeMinimized := m.Process && !m.Bound && !m.Computed
				if mustBeMinimized && !c.minimizes(v, m.Type) {
					return &setError{code: pcep.CodeUnsupportedParameter, member: wholeSet}
				}
			}
		}
	}
	return nil
}

// minimize has the set make a metric least over a vector's requests, and reports whether its objective allows that.
func (c *computation) minimize(v *vector, typ pcep.MetricType) bool {
	kind := setMetrics[typ]
	if c.session.settings.Allows(kind.code) {
		c.propose(kind.code, policy.SetObjectives[kind.code])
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
			for range path.Slots(c.topology) {
				sum++
			}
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
		for slot := range path.Slots(c.topology) {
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
			isObjective := len(v.ids) == len(c.members) && c.minimizes(v, m.Type)
			noneIsLower := isObjective && (c.solution.Optimal || float32(c.solution.Bound) > m.Value)
			pastItBefore := m.Type == pcep.MetricBusiestLink // the optimizer had that limit, and added nothing past it
			if noneIsLower || pastItBefore || m.Value <= 0 {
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
