package grpcapi

import (
	"context"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

// The time limit of a set.
const (
	DefaultTimeLimit = 5 * time.Second
	MaxTimeLimit     = 5 * time.Minute
)

// A timeBudget is the time that one call has for all its searches. A call searches
// again when another change has taken what it found.
type timeBudget struct {
	end time.Time
	// reserving says that the answer is to be reserved, and so may be lost to another change.
	reserving bool
	searched  bool
}

// startBudget leaves a tenth of the caller's time for the answer to arrive.
func startBudget(ctx context.Context, limit time.Duration) *timeBudget {
	if deadline, ok := ctx.Deadline(); ok {
		limit = min(limit, time.Until(deadline)/10*9)
	}
	return &timeBudget{end: time.Now().Add(limit)}
}

// startReservingBudget is startBudget for a call that reserves what it finds.
func startReservingBudget(ctx context.Context, limit time.Duration) *timeBudget {
	budget := startBudget(ctx, limit)
	budget.reserving = true
	return budget
}

// next returns the time for one more search. A search may well use all that it is
// given, so one whose answer can be lost leaves a quarter for those after it.
func (b *timeBudget) next() (time.Duration, error) {
	left := time.Until(b.end)
	if left <= 0 && b.searched {
		return 0, fmt.Errorf("%w: the network changed under the search, and the time limit has passed", ted.ErrUnavailable)
	}
	b.searched = true
	if b.reserving {
		return left / 4 * 3, nil
	}
	return left, nil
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

// solve gives an answer that the independent checker has passed.
func solve(ctx context.Context, budget *timeBudget, state *rwa.State, p *optimize.Problem, o optimize.Options) (*optimize.Solution, error) {
	limit, err := budget.next()
	if err != nil {
		return nil, err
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
func (l lane) beginSet(ctx context.Context, in proto.Message, options *rwav1.SolveOptions) (limit time.Duration, giveBack func(), err error) {
	if err := understood(in); err != nil {
		return 0, nil, err
	}
	limit, err = timeLimit(options)
	if err != nil {
		return 0, nil, err
	}
	giveBack, err = l.sets.take(ctx)
	return limit, giveBack, err
}

func (s *service) Optimize(ctx context.Context, in *rwav1.OptimizeRequest) (out *rwav1.OptimizeResponse, err error) {
	limit, giveBack, err := s.queries.beginSet(ctx, in, in.GetOptions())
	if err != nil {
		return nil, err
	}
	defer giveBack()
	if err := s.db.AwaitReports(ctx); err != nil {
		return nil, err
	}
	budget := startBudget(ctx, limit)
	err = s.resolving(ctx, func(resolver) error {
		set, err := newSet(ctx, s.db, in.GetSet(), in.GetOptions())
		if err != nil {
			return err
		}
		solution, err := solve(ctx, budget, set.State, &set.Problem, set.Options)
		if err != nil {
			return set.locate(err)
		}
		out = set.Response(solution)
		return nil
	})
	return out, err
}
