package grpcapi

import (
	"context"
	"crypto/sha256"
	"fmt"
	"sync"

	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/control"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa/optimize"
)

// MaxWorkers bounds the searches that one set runs side by side.
const MaxWorkers = 64

// searchOf refuses a request for a set that has unknown fields or bad options.
func searchOf(in proto.Message, m *rwav1.SolveOptions) (s control.Search, err error) {
	if err := understood(in); err != nil {
		return s, err
	}
	s.TimeLimit = control.DefaultTimeLimit
	if limit := m.GetTimeLimit(); limit != nil {
		s.TimeLimit = limit.AsDuration()
		if !limit.IsValid() || s.TimeLimit <= 0 || s.TimeLimit > control.MaxTimeLimit {
			return s, invalid("options.time_limit", "must be more than 0 and at most %v", control.MaxTimeLimit)
		}
	}
	if m.GetWorkers() > MaxWorkers {
		return s, invalid("options.workers", "%d is more than the limit of %d", m.GetWorkers(), MaxWorkers)
	}
	s.Options = optimize.Options{Seed: m.GetSeed(), Workers: int(m.GetWorkers()), MaxRounds: int(m.GetMaxRounds())}
	return s, nil
}

func (s *service) Optimize(ctx context.Context, in *rwav1.OptimizeRequest) (*rwav1.OptimizeResponse, error) {
	return s.optimize(ctx, in, Attendant{})
}

func (s *service) optimize(ctx context.Context, in *rwav1.OptimizeRequest, attendant Attendant) (*rwav1.OptimizeResponse, error) {
	search, err := searchOf(in, in.GetOptions())
	if err != nil {
		return nil, err
	}
	set := &demandSet{message: in.GetSet(), seed: search.Seed}
	search.Until = attendant.Until
	if attendant.Progress != nil {
		search.Progress = func(at optimize.Progress) { attendant.Progress(set.problem, at) }
	}
	solution, err := s.control.Solve(ctx, set, search)
	if err != nil {
		return nil, err
	}
	return &rwav1.OptimizeResponse{Solution: set.solutionMessage(solution)}, nil
}

func (s *service) AddLightpathSet(ctx context.Context, in *rwav1.AddLightpathSetRequest) (*rwav1.AddLightpathSetResponse, error) {
	search, err := searchOf(in, in.GetOptions())
	if err != nil {
		return nil, err
	}
	if len(in.GetGiven()) > 0 {
		return s.addGivenSet(ctx, in)
	}
	set := &demandSet{message: in.GetSet(), seed: search.Seed}
	outcome, err := s.control.AddSet(ctx, control.SetAddition{ID: in.GetId(), Set: set, Search: search, Member: set.members(in)})
	if err != nil {
		return nil, err
	}
	out := &rwav1.AddLightpathSetResponse{Id: outcome.ID, Reserved: s.affected(outcome.Lightpaths), Repeated: outcome.Repeated}
	if outcome.Solution != nil {
		out.Solution = set.summaryMessage(outcome.Solution)
	}
	return out, nil
}

// digestOf tells one set from another.
func digestOf(set proto.Message) (string, error) {
	whole, err := sortedJSON(set)
	return fmt.Sprintf("%x", sha256.Sum256(whole))[:32], err
}

// members gives each lightpath of a set the stored form of a demand of its own, with the set's exclusions and hop limit.
func (s *demandSet) members(in *rwav1.AddLightpathSetRequest) func(int) (ted.Reservation, error) {
	digest := sync.OnceValues(func() (string, error) { return digestOf(s.message) })
	made := map[int]ted.Reservation{} // the lightpaths of one demand share theirs
	return func(i int) (ted.Reservation, error) {
		if r, ok := made[s.origin[i]]; ok {
			return r, nil
		}
		d := proto.CloneOf(s.message.GetDemands()[s.origin[i]].GetDemand())
		d.Exclude = append(d.Exclude, s.message.GetExclude()...)
		if hops := s.message.GetMaxHops(); hops > 0 {
			d.Bounds = append(d.Bounds, &rwav1.Bound{Metric: rwav1.Metric_METRIC_HOPS, Max: float64(hops)})
		}
		r, err := reservationOf(&rwav1.AddLightpathRequest{What: &rwav1.AddLightpathRequest_Demand{Demand: d}, Labels: in.GetLabels(), Hold: in.GetHold()})
		if err != nil {
			return r, err
		}
		r.Set, err = digest()
		made[s.origin[i]] = r
		return r, err
	}
}
