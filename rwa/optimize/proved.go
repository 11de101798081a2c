package optimize

import (
	"context"

	"github.com/rwad/rwad/rwa"
)

// computeProved is Compute for an answer that a bound will rest on. One that may not be the best counts as none.
func computeProved(ctx context.Context, searcher *rwa.Searcher, state *rwa.State, req *rwa.Request, result *rwa.Result) error {
	err := searcher.Compute(ctx, state, req, result)
	if result.Unproved {
		*result = rwa.Result{Reason: rwa.SearchLimit}
	}
	return err
}
