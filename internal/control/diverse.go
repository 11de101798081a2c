package control

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

// Being diverse from other lightpaths comes down to exclusions, which are made from where those
// are when the search begins. Package ted refuses the answer if one has moved by the time
// of the commit, and [Controller.OnTopology] then starts again.

// others are some lightpaths by id. One that does not exist is nil.
type others map[string]*ted.Lightpath

// lookUp reads the lightpaths that some rules name.
func (c *Controller) lookUp(ctx context.Context, rules []ted.DiverseFrom) (others, error) {
	if len(rules) == 0 {
		return nil, nil
	}
	found := others{}
	for _, rule := range rules {
		if _, known := found[rule.ID]; known {
			continue
		}
		l, err := c.db.Get(ctx, rule.ID)
		if err != nil && !errors.Is(err, ted.ErrNotFound) {
			return nil, err
		}
		found[rule.ID] = l
	}
	return found, nil
}

// keepApart adds to a request what its rules exclude. Its errors name the fields of a request.
func (o others) keepApart(t *topology.Topology, req *rwa.Request, rules []ted.DiverseFrom) error {
	for i, rule := range rules {
		if o[rule.ID] == nil {
			return invalid(fmt.Sprintf("diverse_from[%d].id", i), "there is no lightpath %.200q", rule.ID)
		}
		req.Exclude = slices.Concat(req.Exclude, rule.Exclusions(t, req, o[rule.ID]))
	}
	return nil
}

// resolve is [Demand.Resolve], with the demand's exclusions for diversity.
func (o others) resolve(t *topology.Topology, d Demand, req *rwa.Request) error {
	if err := d.Resolve(t, req); err != nil || len(o) == 0 {
		return err
	}
	return d.Locate(t, o.keepApart(t, req, d.DiverseFrom()))
}

// keepApartAgain is keepApart for a lightpath that is rerouted. If the rules are those that it has,
// a reserved lightpath that has been removed leaves nothing to keep apart from. A reported one may
// only have got a new id, and so is still an error.
func (c *Controller) keepApartAgain(ctx context.Context, t *topology.Topology, l *ted.Lightpath, req *rwa.Request, rules []ted.DiverseFrom) error {
	found, err := c.lookUp(ctx, rules)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(rules, func(rule ted.DiverseFrom) bool { return rule.ID == l.ID }); i >= 0 {
		return invalid(fmt.Sprintf("diverse_from[%d].id", i), "a lightpath cannot be diverse from itself")
	}
	for _, rule := range l.DiverseFrom {
		if found != nil && found[rule.ID] == nil && !rule.IsReported() {
			found[rule.ID] = &ted.Lightpath{ID: rule.ID}
		}
	}
	return found.keepApart(t, req, rules)
}

// keepSetApart is keepApart for each demand of a set.
func (c *Controller) keepSetApart(ctx context.Context, t *topology.Topology, set Set, p *optimize.Problem) error {
	var all []ted.DiverseFrom
	for i := range p.Demands {
		if !isCopy(set, i) {
			all = append(all, set.DiverseFrom(i)...)
		}
	}
	found, err := c.lookUp(ctx, all)
	if len(found) == 0 {
		return err
	}
	for i := range p.Demands {
		req := &p.Demands[i].Request
		if isCopy(set, i) {
			req.Exclude = p.Demands[i-1].Request.Exclude
		} else if bad, ok := errors.AsType[*rwa.RequestError](found.keepApart(t, req, set.DiverseFrom(i))); ok {
			return invalid(set.Name(i)+".demand."+bad.Field, "%s", bad.Message)
		}
	}
	return nil
}

// isCopy reports whether a demand with rules of diversity stands for the same of the caller's as the one before it.
func isCopy(set Set, i int) bool {
	return i > 0 && len(set.DiverseFrom(i)) > 0 && set.Name(i) == set.Name(i-1)
}
