package grpcapi

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"strconv"

	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

// maxReservedSet bounds the lightpaths of one commit, which holds up other changes.
const maxReservedSet = 10_000

func (s *service) AddLightpathSet(ctx context.Context, in *rwav1.AddLightpathSetRequest) (*rwav1.AddLightpathSetResponse, error) {
	limit, giveBack, err := s.changes.beginSet(ctx, in, in.GetOptions())
	if err != nil {
		return nil, err
	}
	defer giveBack()
	if err := s.db.AwaitReports(ctx); err != nil {
		return nil, err
	}
	budget := startReservingBudget(ctx, limit)
	out := &rwav1.AddLightpathSetResponse{Id: cmp.Or(in.GetId(), ted.NewID())}
	err = s.resolving(ctx, func(resolver) error {
		set, err := newSet(ctx, s.db, in.GetSet(), in.GetOptions())
		if err != nil {
			return err
		}
		reservations, err := set.reservations(out.GetId(), in)
		if err != nil {
			return err
		}
		all, repeated, err := s.db.ReserveAll(ctx, set.State.Topology(), reservations, func(state *rwa.State) (*ted.Layout, error) {
			solution, err := solve(ctx, budget, state, &set.Problem, set.Options)
			if err != nil {
				return nil, set.locate(err)
			}
			out.Solution = set.Response(solution).GetSolution()
			out.Solution.Results = nil
			return layoutOf(&set.Problem, solution), nil
		})
		out.Reserved, out.Repeated = s.affected(all), repeated
		if repeated {
			out.Solution = nil
		}
		return err
	})
	return out, err
}

// reservations gives each lightpath of a set its id, and a demand of its own with the set's exclusions and hop limit.
func (s *Set) reservations(id string, in *rwav1.AddLightpathSetRequest) ([]ted.Reservation, error) {
	if len(s.origin) > maxReservedSet {
		return nil, invalid("set.demands", "%d lightpaths are more than the %d that can be reserved at once", len(s.origin), maxReservedSet)
	}
	whole, err := sortedJSON(s.message)
	if err != nil {
		return nil, err
	}
	digest := fmt.Sprintf("%x", sha256.Sum256(whole))[:32]
	all := make([]ted.Reservation, len(s.origin))
	for i, origin := range s.origin {
		d, at := &s.Problem.Demands[i], "set."+element("demands", origin)
		if d.Current != nil {
			return nil, invalid(at+".current", "a reservation takes only what is free; PlanReoptimization moves lightpaths")
		}
		if err := ted.Reservable(&d.Request); err != nil {
			return nil, within(at+".demand", err)
		}
		demand := proto.CloneOf(s.message.GetDemands()[origin].GetDemand())
		demand.Exclude = append(demand.Exclude, s.message.GetExclude()...)
		if s.Problem.MaxHops > 0 {
			demand.Bounds = append(demand.Bounds, &rwav1.Bound{Metric: rwav1.Metric_METRIC_HOPS, Max: float64(s.Problem.MaxHops)})
		}
		if i > 0 && origin == s.origin[i-1] {
			all[i] = all[i-1]
		} else if all[i], err = reservationOf(&rwav1.AddLightpathRequest{
			What: &rwav1.AddLightpathRequest_Demand{Demand: demand}, Labels: in.GetLabels(), Hold: in.GetHold(),
		}); err != nil {
			return nil, err
		}
		if len(all[i].Request) > ted.MaxRequestBytes {
			return nil, invalid(at, "with the set's exclusions it takes more than the %d bytes that are stored", ted.MaxRequestBytes)
		}
		all[i].ID, all[i].Set = id+"/"+strconv.Itoa(i), digest
	}
	for _, g := range s.Problem.Groups {
		for _, member := range g.Members {
			all[member].Grouped = all[member].Grouped || len(g.Members) > 1 && (g.Diverse != 0 || g.Channels != optimize.AnyChannels)
		}
	}
	return all, nil
}

// layoutOf returns nil if nothing is placed.
func layoutOf(p *optimize.Problem, solution *optimize.Solution) *ted.Layout {
	if !solution.Found {
		return nil
	}
	layout := &ted.Layout{Legs: make([][]ted.Choice, len(p.Demands))}
	for i := range solution.Results {
		if solution.Results[i].Found {
			layout.Legs[i] = []ted.Choice{{Request: &p.Demands[i].Request, Result: &solution.Results[i]}}
		}
	}
	if p.MaxUtilization > 0 || p.MinUtilization > 0 {
		layout.Check = func(state *rwa.State) error { return optimize.Verify(state, p, solution) }
	}
	return layout
}
