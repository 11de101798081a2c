package grpcapi

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"slices"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
)

// resolving calls change with the current topology's names, and again if that topology is replaced meanwhile.
func (s *service) resolving(ctx context.Context, change func(resolver) error) error {
	for ctx.Err() == nil {
		if err := change(resolver{s.db.Snapshot().Topology()}); !errors.Is(err, ted.ErrTopologyChanged) {
			return err
		}
	}
	return ctx.Err()
}

func (s *service) AddLightpath(ctx context.Context, in *rwav1.AddLightpathRequest) (*rwav1.AddLightpathResponse, error) {
	reservation, err := reservationOf(in)
	if err != nil {
		return nil, err
	}
	var outcome ted.Outcome
	var blocked *rwav1.Blocked // of a pair
	var req rwa.Request
	err = s.resolving(ctx, func(names resolver) (err error) {
		if in.GetPath() != nil {
			path, err := names.givenPath(in.GetPath())
			if err != nil {
				return within("path", err)
			}
			outcome, err = s.db.ReservePath(ctx, names.t, reservation, path)
			return err
		}
		req = rwa.Request{}
		if err := names.demand(in.GetDemand(), &req); err != nil {
			return within("demand", err)
		}
		if in.GetProtection() != nil {
			outcome, blocked, err = s.reservePair(ctx, names.t, reservation, &req)
		} else {
			err = s.changes.search(ctx, func(ctx context.Context) (err error) {
				outcome, err = s.db.Reserve(ctx, names.t, reservation, &req)
				return err
			})
		}
		return names.locate(err, in.GetDemand())
	})
	if _, bad := errors.AsType[*rwa.RequestError](err); bad && reservation.ID != "" {
		// A retry is owed its first answer even if the topology has lost a name that it uses.
		if first, _ := s.db.Get(ctx, reservation.ID); first != nil &&
			bytes.Equal(first.Request, reservation.Request) && maps.Equal(first.Labels, reservation.Labels) {
			outcome, err = ted.Outcome{Lightpath: first, Repeated: true}, nil
		}
	}
	if err != nil {
		return nil, err
	}
	if outcome.Lightpath == nil {
		if blocked == nil {
			blocked, err = s.blockedMessage(ctx, outcome, in.GetExplain())
		}
		return &rwav1.AddLightpathResponse{Answer: &rwav1.AddLightpathResponse_Blocked{Blocked: blocked}}, err
	}
	out := &rwav1.AddLightpathResponse{
		Answer:   &rwav1.AddLightpathResponse_Lightpath{Lightpath: lightpathMessage(s.db.Snapshot(), outcome.Lightpath)},
		Repeated: outcome.Repeated,
	}
	if !outcome.Repeated {
		out.Seed = seedOf(&req)
	}
	return out, nil
}

func reservationOf(in *rwav1.AddLightpathRequest) (r ted.Reservation, err error) {
	if err := understood(in); err != nil {
		return r, err
	}
	if in.GetDemand() == nil && in.GetPath() == nil {
		return r, invalid("demand", "a demand or a path is required")
	}
	if hold := in.GetHold(); hold != nil && (!hold.IsValid() || hold.AsDuration() <= 0) {
		return r, invalid("hold", "must be a positive duration; leave it out to reserve for good")
	}
	r = ted.Reservation{ID: in.GetId(), Labels: in.GetLabels(), Hold: in.GetHold().AsDuration(), Pinned: in.GetPinned()}
	if in.GetProtection() != nil && in.GetPath() != nil {
		return r, invalid("protection", "cannot go with a given path; to fix the primary's route, use a demand with MODE_ASSIGN")
	}
	r.Protection, err = protectionOf(in.GetProtection())
	if err != nil {
		return r, err
	}
	r.Request, err = canonical(in)
	return r, err
}

func (s *service) RerouteLightpath(ctx context.Context, in *rwav1.RerouteLightpathRequest) (*rwav1.RerouteLightpathResponse, error) {
	if err := understood(in); err != nil {
		return nil, err
	}
	if in.GetId() == "" {
		return nil, within("id", errRequired)
	}
	var outcome ted.Outcome
	var blocked *rwav1.Blocked // of a pair
	var req rwa.Request
	err := s.resolving(ctx, func(names resolver) error {
		old, err := s.db.Get(ctx, in.GetId())
		if err != nil {
			return err
		}
		if old.Peer != "" {
			return invalid("id", "%s reported this lightpath, and only it can move it", old.Peer)
		}
		if old.Grouped && in.GetDemand() == nil {
			return invalid("id", "%q is kept apart from others of its set, which a reroute cannot see; give a demand that excludes them", old.ID)
		}
		demand, form := in.GetDemand(), old.Amended
		if demand == nil {
			demand, err = demandOf(old)
			if err != nil {
				return err
			}
		}
		req = rwa.Request{}
		if err := names.demand(demand, &req); err != nil {
			return within("demand", err)
		}
		if err := names.sameService(old.Route, &req); err != nil {
			return within("demand", err)
		}
		if in.GetDemand() != nil {
			form, err = canonical(&rwav1.AddLightpathRequest{What: &rwav1.AddLightpathRequest_Demand{Demand: demand}})
			if err != nil {
				return err
			}
		}
		if old.Backup != nil {
			outcome, blocked, err = s.reroutePair(ctx, names.t, old, &req, form, in.GetDemand() == nil)
		} else {
			err = s.changes.search(ctx, func(ctx context.Context) (err error) {
				outcome, err = s.db.Amend(ctx, names.t, old, &req, form)
				return err
			})
		}
		return names.locate(err, demand)
	})
	if bad, ok := errors.AsType[*rwa.RequestError](err); ok && in.GetDemand() == nil && bad.Field != "id" {
		return nil, staleDemand(bad)
	}
	if err != nil {
		return nil, err
	}
	if outcome.Lightpath == nil {
		if blocked == nil {
			blocked, err = s.blockedMessage(ctx, outcome, in.GetExplain())
		}
		return &rwav1.RerouteLightpathResponse{Answer: &rwav1.RerouteLightpathResponse_Blocked{Blocked: blocked}}, err
	}
	moved := lightpathMessage(s.db.Snapshot(), outcome.Lightpath)
	return &rwav1.RerouteLightpathResponse{Answer: &rwav1.RerouteLightpathResponse_Lightpath{Lightpath: moved}, Seed: seedOf(&req)}, nil
}

// demandOf returns what a lightpath was last rerouted or added with or, if that was a path, the plainest demand that the path meets.
func demandOf(l *ted.Lightpath) (*rwav1.Demand, error) {
	form := l.Amended
	if form == nil {
		form = l.Request
	}
	demand, err := storedDemand(form)
	if err != nil {
		return nil, staleDemand(err)
	}
	if demand != nil {
		return demand, nil
	}
	demand = &rwav1.Demand{Source: l.Route[0].From, Destination: l.Route[len(l.Route)-1].To}
	switch {
	case l.Route[0].ReverseMHz == 0:
	case slices.ContainsFunc(l.Route, func(hop ted.Hop) bool { return hop.MHz != hop.ReverseMHz }):
		demand.Bidirectional = rwav1.Bidirectional_BIDIRECTIONAL_ANY
	default:
		demand.Bidirectional = rwav1.Bidirectional_BIDIRECTIONAL_SAME
	}
	return demand, nil
}

// sameService refuses a request that would make a different lightpath of a route, not move it.
func (r resolver) sameService(route ted.Route, req *rwa.Request) error {
	first, last := route[0], route[len(route)-1]
	if from, err := r.node(first.From); err != nil || from != req.From {
		return invalid("source", "the lightpath starts at %q", first.From)
	}
	if to, err := r.node(last.To); err != nil || to != req.To {
		return invalid("destination", "the lightpath ends at %q", last.To)
	}
	switch twoWay := first.ReverseMHz != 0; {
	case twoWay && req.Bidirectional == rwa.OneWay:
		return invalid("bidirectional", "the lightpath has a way back")
	case !twoWay && req.Bidirectional != rwa.OneWay:
		return invalid("bidirectional", "the lightpath is one-way")
	}
	return nil
}

func (s *service) blockedMessage(ctx context.Context, outcome ted.Outcome, explain bool) (blocked *rwav1.Blocked, err error) {
	blocked = &rwav1.Blocked{Reason: reasons[outcome.Reason]}
	if explain {
		err = s.changes.search(ctx, func(ctx context.Context) (err error) {
			w := workspaces.Get().(*workspace)
			blocked.Detail, err = w.searcher.Explain(ctx, outcome.State, outcome.Request)
			workspaces.Put(w)
			return err
		})
	}
	return blocked, err
}
