package grpcapi

import (
	"context"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

// The time limit of a set.
const (
	DefaultTimeLimit = 5 * time.Second
	MaxTimeLimit     = 5 * time.Minute
)

// maxSolves bounds the sets that are solved at once, and apart from them the protected pairs.
const maxSolves = 2

// turns has an entry for each search in progress.
type turns chan struct{}

// take waits for a turn, which the caller must give back.
func (t turns) take(ctx context.Context) (giveBack func(), err error) {
	select {
	case t <- struct{}{}:
		return func() { <-t }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func timeLimit(options *rwav1.SolveOptions) (time.Duration, error) {
	switch limit := options.GetTimeLimit(); {
	case limit == nil:
		return DefaultTimeLimit, nil
	case !limit.IsValid() || limit.AsDuration() <= 0 || limit.AsDuration() > MaxTimeLimit:
		return 0, invalid("options.time_limit", "must be more than 0 and at most %v", MaxTimeLimit)
	default:
		return limit.AsDuration(), nil
	}
}

// solve gives an answer that the independent checker has passed. It leaves a
// tenth of the caller's time for that answer to arrive.
func solve(ctx context.Context, limit time.Duration, state *rwa.State, p *optimize.Problem, o optimize.Options) (*optimize.Solution, error) {
	if deadline, ok := ctx.Deadline(); ok {
		limit = min(limit, time.Until(deadline)/10*9)
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	solution, err := optimize.Solve(limited, state, p, o)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := optimize.Verify(state, p, solution); err != nil {
		return nil, fmt.Errorf("a search gave a wrong answer, which was not used: %v", err) //nolint:errorlint // the fault is not the caller's
	}
	return solution, nil
}

// beginSet refuses what it can at once, and then waits for a turn to solve a set.
func (s *service) beginSet(ctx context.Context, in proto.Message, options *rwav1.SolveOptions) (limit time.Duration, giveBack func(), err error) {
	if err := understood(in); err != nil {
		return 0, nil, err
	}
	if limit, err = timeLimit(options); err != nil {
		return 0, nil, err
	}
	giveBack, err = s.sets.take(ctx)
	return limit, giveBack, err
}

func (s *service) Optimize(ctx context.Context, in *rwav1.OptimizeRequest) (out *rwav1.OptimizeResponse, err error) {
	limit, giveBack, err := s.beginSet(ctx, in, in.GetOptions())
	if err != nil {
		return nil, err
	}
	defer giveBack()
	err = s.resolving(ctx, func(resolver) error {
		set, err := newSet(ctx, s.db, in.GetSet(), in.GetOptions())
		if err != nil {
			return err
		}
		solution, err := solve(ctx, limit, set.State, &set.Problem, set.Options)
		if err != nil {
			return set.locate(err)
		}
		out = set.Response(solution)
		return nil
	})
	return out, err
}
