package ted

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

const (
	// writerSteps is the budget of a search that holds up other changes: a fraction of a millisecond.
	writerSteps = 20_000
	// maxRaces is how often a longer search may lose its channels before it gives up.
	maxRaces = 20
)

// A placement is the end of a search.
type placement struct {
	result rwa.Result
	// If the request is blocked, these are the state that blocked it and the request as it was searched.
	state   *rwa.State
	request *rwa.Request
}

// place searches for a lightpath and passes it to keep, with no change between
// the two. Before each attempt ask gives the request, or nil if there is nothing to do.
//
// Easy searches run in the writer, so that callers who ask at once cannot all
// pick the same channel. A longer one runs on a snapshot, and again if it lost.
// Either way the independent checker has the last word.
func (db *DB) place(
	ctx context.Context, t *topology.Topology, ask func(*txn) (*rwa.Request, error), keep func(*txn, *rwa.Result) error,
) (placement, error) {
	var found rwa.Result // by the last long search
	for range maxRaces {
		var p placement
		err := db.update(ctx, func(tx *txn) (err error) {
			p = placement{}
			if tx.topology != t {
				return ErrTopologyChanged
			}
			p.request, err = ask(tx)
			if p.request == nil {
				return err
			}
			p.result = found
			if found.Found && rwa.Check(tx.state, p.request, &found) == nil {
				return keep(tx, &p.result)
			}
			p.result, err = db.searchBriefly(tx.state, *p.request)
			if err != nil {
				return err
			}
			if !p.result.Found {
				p.state = tx.state.Clone()
				return nil
			}
			return keep(tx, &p.result)
		})
		if err != nil {
			return placement{}, err
		}
		if p.result.Reason != rwa.SearchLimit {
			return p, nil
		}
		p.result, err = rwa.Compute(ctx, p.state, *p.request)
		if err != nil || !p.result.Found {
			return p, err
		}
		found = p.result
	}
	return placement{}, fmt.Errorf("%w: other lightpaths took the channels %d times", ErrUnavailable, maxRaces)
}

func (db *DB) searchBriefly(state *rwa.State, req rwa.Request) (result rwa.Result, err error) {
	req.MaxSteps = min(cmp.Or(req.MaxSteps, writerSteps), writerSteps)
	if err := db.searcher.Compute(context.Background(), state, &req, &result); err != nil {
		return result, err
	}
	if err := rwa.Check(state, &req, &result); err != nil {
		return rwa.Result{}, fmt.Errorf("a search gave a wrong answer, which was not used: %w", err)
	}
	return result, nil
}
