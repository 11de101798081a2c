package control

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A pair is the search for a primary and its backup: a set of two demands that are kept apart.
type pair struct {
	problem optimize.Problem
	alike   bool        // either result may be the primary
	kept    [2]*ted.Leg // by role: the leg that is held where it is, if any
	blocked Blocked     // by the last search
}

func newPair(req *rwa.Request, protection ted.Protection) *pair {
	backup := *req
	backup.Via, backup.Include = nil, nil
	if backup.Mode == rwa.ModeAssign {
		backup.Mode = rwa.ModeBoth
	}
	apart := optimize.Group{Members: []int{0, 1}, Diverse: optimize.LinkDiverse}
	if protection.NodeDiverse {
		apart.Diverse |= optimize.NodeDiverse
	}
	if protection.SRLGDiverse {
		apart.Diverse |= optimize.SRLGDiverse
	}
	if protection.SameChannel {
		apart.Channels = optimize.SameChannel
	} else if protection.DifferentChannel {
		apart.Channels = optimize.DifferentChannels
	}
	return &pair{
		problem: optimize.Problem{Demands: []optimize.Demand{{Request: *req}, {Request: backup}}, Groups: []optimize.Group{apart}},
		alike:   len(req.Via)+len(req.Include) == 0,
	}
}

// keep holds the primary or the backup on its path.
func (p *pair) keep(role ted.Role, leg *ted.Leg, path rwa.Path) {
	req := &p.problem.Demands[role].Request
	soft := slices.DeleteFunc(slices.Clone(req.Exclude), func(e rwa.Exclusion) bool { return !e.Soft })
	*req = rwa.Request{From: req.From, To: req.To, Mode: rwa.ModeAssign, Bidirectional: req.Bidirectional, Metric: req.Metric, Exclude: soft}
	req.Slices = path[0].Slices
	slot := func(first int) wavelength.Set { return wavelength.Range(first, first+path[0].Width()-1) }
	for _, hop := range path {
		links := []topology.LinkID{hop.Link}
		req.Via = append(req.Via, rwa.Link(hop.Link))
		req.Channels = append(req.Channels, rwa.ChannelRule{Links: links, Direction: rwa.Downstream, Allowed: slot(hop.Channel)})
		if hop.ReverseChannel != rwa.NoChannel {
			req.Channels = append(req.Channels, rwa.ChannelRule{Links: links, Direction: rwa.Upstream, Allowed: slot(hop.ReverseChannel)})
		}
	}
	p.alike, p.kept[role] = false, leg
}

// find returns nil if the pair is blocked. Its errors name the fields of a request.
func (p *pair) find(ctx context.Context, budget *timeBudget, state *rwa.State) (*ted.Layout, error) {
	demands := p.problem.Demands
	solution, err := solve(ctx, budget, state, &p.problem, optimize.Options{Workers: 1, Seed: demands[0].Request.Seed})
	if bad, ok := errors.AsType[*rwa.RequestError](err); ok {
		_, field, _ := strings.Cut(bad.Field, ".")
		return nil, invalid(strings.TrimPrefix(field, "request."), "%s", bad.Message)
	}
	if err != nil {
		return nil, err
	}
	p.blocked = Blocked{Reason: solution.Reason, Detail: solution.Detail}
	if !solution.Found {
		return nil, nil
	}
	legs := make([]ted.Choice, 2)
	for role := range legs {
		legs[role] = ted.Choice{Request: &demands[role].Request, Result: &solution.Results[role], Kept: p.kept[role]}
	}
	if p.alike && better(legs[ted.Backup].Result, legs[ted.Primary].Result) {
		slices.Reverse(legs)
	}
	return &ted.Layout{Legs: [][]ted.Choice{legs}}, nil
}

// better prefers the result that avoids what it was asked to, then the one with fewer regenerators, and then the cheaper.
func better(a, b *rwa.Result) bool {
	if a.Unavoided != b.Unavoided {
		return b.Unavoided
	}
	return cmp.Or(cmp.Compare(a.Path.Regenerations(), b.Path.Regenerations()), cmp.Compare(a.Cost, b.Cost)) < 0
}

// beginPair refuses a request that cannot be reserved before it waits for a turn.
func (c *Controller) beginPair(ctx context.Context, req *rwa.Request) (budget *timeBudget, giveBack func(), err error) {
	if err := ted.Reservable(req); err != nil {
		return nil, nil, err
	}
	return c.begin(ctx, c.changes.pairs, DefaultTimeLimit)
}

func (c *Controller) reservePair(ctx context.Context, t *topology.Topology, r ted.Reservation, req *rwa.Request) (Outcome, error) {
	budget, giveBack, err := c.beginPair(ctx, req)
	if err != nil {
		return Outcome{}, err
	}
	defer giveBack()
	p := newPair(req, r.Protection)
	all, repeated, err := c.db.ReserveAll(ctx, t, []ted.Reservation{r}, func(state *rwa.State) (*ted.Layout, error) {
		return p.find(ctx, budget.reserve(), state)
	})
	if len(all) == 0 {
		return Outcome{Blocked: p.blocked}, err
	}
	return Outcome{Lightpath: all[0], Repeated: repeated}, nil
}

// reroutePair moves a protected lightpath. With spare set, a leg that is the only one up stays, since it carries the traffic.
func (c *Controller) reroutePair(ctx context.Context, t *topology.Topology, old *ted.Lightpath, req *rwa.Request, stored []byte, spare bool) (out Outcome, err error) {
	budget, giveBack, err := c.beginPair(ctx, req)
	if err != nil {
		return out, err
	}
	defer giveBack()
	out.Lightpath, err = c.db.AmendPair(ctx, t, old, stored, func(state *rwa.State) (*ted.Layout, error) {
		p := newPair(req, old.Protection)
		primaryUp, backupUp := old.LegProblem(state, ted.Primary) == nil, old.LegProblem(state, ted.Backup) == nil
		keepsOne := spare && primaryUp != backupUp
		if keepsOne {
			role := ted.Primary
			if backupUp {
				role = ted.Backup
			}
			path, _ := old.Leg(role).Route.Path(t) // it is up, and so whole
			p.keep(role, old.Leg(role), path)
		}
		layout, err := p.find(ctx, budget.reserve(), state)
		out.Blocked = p.blocked
		if layout == nil && keepsOne {
			out.Blocked.Detail = strings.TrimPrefix(p.blocked.Detail+"; the path that is up was kept, and a demand in the request lets both move", "; ")
		}
		return layout, err
	})
	return out, err
}
