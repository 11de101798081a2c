package grpcapi

import (
	"context"
	"errors"
	"slices"
	"strings"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func protectionOf(m *rwav1.Protection) (ted.Protection, error) {
	diverse, err := diversity(m.GetDiverse())
	if err != nil {
		return ted.Protection{}, within("protection", err)
	}
	channels, err := enum("channels", m.GetChannels(), channelRelations)
	return ted.Protection{
		NodeDiverse: diverse&optimize.NodeDiverse != 0, SRLGDiverse: diverse&optimize.SRLGDiverse != 0,
		SameChannel: channels == optimize.SameChannel, DifferentChannel: channels == optimize.DifferentChannels,
	}, within("protection", err)
}

// protectionMessage gives the one form of all messages that mean the same.
func protectionMessage(p ted.Protection) *rwav1.Protection {
	m := &rwav1.Protection{Diverse: []rwav1.Diversity{rwav1.Diversity_DIVERSITY_LINK}}
	if p.NodeDiverse {
		m.Diverse = append(m.Diverse, rwav1.Diversity_DIVERSITY_NODE)
	}
	if p.SRLGDiverse {
		m.Diverse = append(m.Diverse, rwav1.Diversity_DIVERSITY_SRLG)
	}
	if p.SameChannel {
		m.Channels = rwav1.ChannelRelation_CHANNEL_RELATION_SAME
	} else if p.DifferentChannel {
		m.Channels = rwav1.ChannelRelation_CHANNEL_RELATION_DIFFERENT
	}
	return m
}

// A pair is the search for a primary and its backup.
type pair struct {
	problem optimize.Problem
	alike   bool           // either result may be the primary
	blocked *rwav1.Blocked // by the last search
}

func newPair(req *rwa.Request, protection ted.Protection) *pair {
	backup := *req
	backup.Via, backup.Include = nil, nil
	if backup.Mode == rwa.ModeAssign {
		backup.Mode = rwa.ModeBoth
	}
	m := protectionMessage(protection)
	apart := optimize.Group{Members: []int{0, 1}, Channels: channelRelations[m.GetChannels()]}
	for _, diverse := range m.GetDiverse() {
		apart.Diverse |= diversities[diverse]
	}
	return &pair{
		problem: optimize.Problem{Demands: []optimize.Demand{{Request: *req}, {Request: backup}}, Groups: []optimize.Group{apart}},
		alike:   len(req.Via)+len(req.Include) == 0,
	}
}

// keep holds the primary or the backup on a path.
func (p *pair) keep(role ted.Role, path rwa.Path) {
	req := &p.problem.Demands[role].Request
	soft := slices.DeleteFunc(slices.Clone(req.Exclude), func(e rwa.Exclusion) bool { return !e.Soft })
	*req = rwa.Request{From: req.From, To: req.To, Mode: rwa.ModeAssign, Bidirectional: req.Bidirectional, Metric: req.Metric, Exclude: soft}
	for _, hop := range path {
		links := []topology.LinkID{hop.Link}
		req.Via = append(req.Via, rwa.Link(hop.Link))
		req.Channels = append(req.Channels, rwa.ChannelRule{Links: links, Direction: rwa.Downstream, Allowed: wavelength.Of(hop.Channel)})
		if hop.ReverseChannel != rwa.NoChannel {
			req.Channels = append(req.Channels, rwa.ChannelRule{Links: links, Direction: rwa.Upstream, Allowed: wavelength.Of(hop.ReverseChannel)})
		}
	}
	p.alike = false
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
	p.blocked = setBlocked(solution)
	if !solution.Found {
		return nil, nil
	}
	legs := []ted.Choice{{Request: &demands[0].Request, Result: &solution.Results[0]}, {Request: &demands[1].Request, Result: &solution.Results[1]}}
	if a, b := legs[0].Result, legs[1].Result; p.alike && (a.Unavoided && !b.Unavoided || a.Unavoided == b.Unavoided && b.Cost < a.Cost) {
		slices.Reverse(legs)
	}
	return &ted.Layout{Legs: [][]ted.Choice{legs}}, nil
}

func (s *service) computePair(ctx context.Context, in *rwav1.ComputeRequest) (*rwav1.ComputeResponse, error) {
	if err := understood(in); err != nil {
		return nil, err
	}
	if in.GetWantUsable() {
		return nil, invalid("want_usable", "cannot go with protection, where each path's channels depend on the other's")
	}
	protection, err := protectionOf(in.GetProtection())
	if err != nil {
		return nil, err
	}
	giveBack, err := s.queries.pairs.take(ctx)
	if err != nil {
		return nil, err
	}
	defer giveBack()
	state := s.db.Snapshot().Clone()
	names := resolver{state.Topology()}
	var req rwa.Request
	if err := names.request(in, &req); err != nil {
		return nil, err
	}
	ted.Assume(state, req.AssumeFree, false)
	ted.Assume(state, req.AssumeTaken, true)
	req.AssumeFree, req.AssumeTaken = rwa.Usage{}, rwa.Usage{}
	p := newPair(&req, protection)
	layout, err := p.find(ctx, startBudget(ctx, DefaultTimeLimit), state)
	if err != nil {
		return nil, names.locate(err, in.GetDemand())
	}
	if layout == nil {
		return &rwav1.ComputeResponse{Answer: &rwav1.ComputeResponse_Blocked{Blocked: p.blocked}}, nil
	}
	out := response(names.t, &req, layout.Legs[0][0].Result)
	out.Backup = pathMessage(names.t, layout.Legs[0][1].Result)
	return out, nil
}

// beginPair refuses a request that cannot be reserved, and then waits for a turn to find a pair.
func (s *service) beginPair(ctx context.Context, req *rwa.Request) (giveBack func(), err error) {
	if err := ted.Reservable(req); err != nil {
		return nil, err
	}
	return s.changes.pairs.take(ctx)
}

// reservePair returns a lightpath, or why there is none.
func (s *service) reservePair(ctx context.Context, t *topology.Topology, r ted.Reservation, req *rwa.Request) (ted.Outcome, *rwav1.Blocked, error) {
	giveBack, err := s.beginPair(ctx, req)
	if err != nil {
		return ted.Outcome{}, nil, err
	}
	defer giveBack()
	p, budget := newPair(req, r.Protection), startReservingBudget(ctx, DefaultTimeLimit)
	all, repeated, err := s.db.ReserveAll(ctx, t, []ted.Reservation{r}, func(state *rwa.State) (*ted.Layout, error) { return p.find(ctx, budget, state) })
	if len(all) == 0 {
		return ted.Outcome{}, p.blocked, err
	}
	return ted.Outcome{Lightpath: all[0], Repeated: repeated}, nil, nil
}

// reroutePair moves a protected lightpath. With spare set, a leg that is the only one up stays, since it carries the traffic.
func (s *service) reroutePair(ctx context.Context, t *topology.Topology, old *ted.Lightpath, req *rwa.Request, form []byte, spare bool) (ted.Outcome, *rwav1.Blocked, error) {
	giveBack, err := s.beginPair(ctx, req)
	if err != nil {
		return ted.Outcome{}, nil, err
	}
	defer giveBack()
	var p *pair
	budget := startReservingBudget(ctx, DefaultTimeLimit)
	l, err := s.db.AmendPair(ctx, t, old, form, func(state *rwa.State) (*ted.Layout, error) {
		p = newPair(req, old.Protection)
		primaryUp, backupUp := old.LegProblem(state, ted.Primary) == nil, old.LegProblem(state, ted.Backup) == nil
		if !spare || primaryUp == backupUp {
			return p.find(ctx, budget, state)
		}
		role := ted.Primary
		if backupUp {
			role = ted.Backup
		}
		path, _ := old.Leg(role).Route.Path(t) // it is up, and so whole
		p.keep(role, path)
		layout, err := p.find(ctx, budget, state)
		if layout == nil && err == nil {
			p.blocked.Detail = strings.TrimPrefix(p.blocked.GetDetail()+"; the path that is up was kept, and a demand in the request lets both move", "; ")
		}
		return layout, err
	})
	if l == nil && err == nil {
		return ted.Outcome{}, p.blocked, nil
	}
	return ted.Outcome{Lightpath: l}, nil, err
}
