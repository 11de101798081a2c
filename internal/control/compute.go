package control

import (
	"context"
	"sync"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
)

// An Answer is what a query has found. Nothing is reserved.
type Answer struct {
	State   *rwa.State
	Request *rwa.Request
	Result  *rwa.Result // nil if it is blocked
	Backup  *rwa.Result
	Blocked Blocked

	// Alternatives has all that were asked for and found, Result being the first. CutShort says that the budget ended the list.
	Alternatives []rwa.Result
	CutShort     bool
}

// A workspace is the memory of one computation, kept for the next.
type workspace struct {
	searcher rwa.Searcher
	request  rwa.Request
	result   rwa.Result
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Compute finds a lightpath, and passes the answer to use. Its memory serves the next call, so use must not keep it.
func (c *Controller) Compute(ctx context.Context, d Demand, explain bool, use func(Answer)) error {
	if err := c.awaitReports(ctx, d); err != nil {
		return err
	}
	apart, err := c.lookUp(ctx, d.DiverseFrom())
	if err != nil {
		return err
	}
	return c.queries.search(ctx, func(ctx context.Context) error {
		w := workspaces.Get().(*workspace)
		answer, err := w.compute(ctx, c.db.Snapshot(), d, apart, explain)
		if err == nil {
			use(answer)
		}
		w.request = rwa.Request{}
		workspaces.Put(w) // not deferred: a panic may leave it in any state
		return err
	})
}

// awaitReports waits for any node that is synchronizing, unless the demand asks for no channels.
func (c *Controller) awaitReports(ctx context.Context, d Demand) error {
	state, settled := c.db.Settled()
	if settled {
		return nil
	}
	var req rwa.Request
	if err := d.Resolve(state.Topology(), &req); err != nil || req.Mode == rwa.ModeRoute {
		return err
	}
	return c.db.AwaitReports(ctx)
}

func (w *workspace) compute(ctx context.Context, state *rwa.State, d Demand, apart others, explain bool) (a Answer, err error) {
	a = Answer{State: state, Request: &w.request}
	if err := apart.resolve(state.Topology(), d, a.Request); err != nil {
		return a, err
	}
	if err := w.searcher.Compute(ctx, state, a.Request, &w.result); err != nil {
		return a, d.Locate(state.Topology(), err)
	}
	a.Blocked.Reason = w.result.Reason
	if w.result.Found {
		a.Result = &w.result
	} else if explain {
		err = a.Blocked.explain(ctx, &w.searcher, state, a.Request)
	}
	return a, d.Locate(state.Topology(), err)
}

// explain adds the words, and any nearest miss, to the reason why a request is blocked.
func (b *Blocked) explain(ctx context.Context, searcher *rwa.Searcher, state *rwa.State, req *rwa.Request) (err error) {
	b.Detail, err = searcher.Explain(ctx, state, req)
	if err != nil {
		return err
	}
	return b.addMiss(ctx, searcher, state, req)
}

func (b *Blocked) addMiss(ctx context.Context, searcher *rwa.Searcher, state *rwa.State, req *rwa.Request) error {
	if b.Reason != rwa.OutOfReach {
		return nil
	}
	miss, err := searcher.NearestMiss(ctx, state, req)
	if err == nil && len(miss.Path) > 0 {
		b.Miss = &Miss{State: state, Request: *req, Result: miss}
	}
	return err
}

// Alternatives finds up to count lightpaths on different routes, the best first.
func (c *Controller) Alternatives(ctx context.Context, d Demand, count int, explain bool) (a Answer, err error) {
	if err := c.awaitReports(ctx, d); err != nil {
		return a, err
	}
	apart, err := c.lookUp(ctx, d.DiverseFrom())
	if err != nil {
		return a, err
	}
	err = c.queries.search(ctx, func(ctx context.Context) error {
		a = Answer{State: c.db.Snapshot(), Request: &rwa.Request{}}
		t, searcher := a.State.Topology(), new(rwa.Searcher)
		if err := apart.resolve(t, d, a.Request); err != nil {
			return err
		}
		results, err := searcher.Alternatives(ctx, a.State, a.Request, count)
		switch {
		case err != nil:
		case results[0].Found:
			a.Result, a.Alternatives, a.CutShort = &results[0], results, !results[len(results)-1].Found
			if a.CutShort {
				a.Alternatives = results[:len(results)-1]
			}
		default:
			a.Blocked.Reason = results[0].Reason
			if explain {
				err = a.Blocked.explain(ctx, searcher, a.State, a.Request)
			}
		}
		return d.Locate(t, err)
	})
	return a, err
}

// ComputePair finds a primary and its backup.
func (c *Controller) ComputePair(ctx context.Context, d Demand, protection ted.Protection, explain bool) (Answer, error) {
	if err := c.awaitReports(ctx, d); err != nil {
		return Answer{}, err
	}
	apart, err := c.lookUp(ctx, d.DiverseFrom())
	if err != nil {
		return Answer{}, err
	}
	giveBack, err := c.queries.pairs.take(ctx)
	if err != nil {
		return Answer{}, err
	}
	defer giveBack()
	state, req := c.db.Snapshot().Clone(), &rwa.Request{}
	t := state.Topology()
	if err := apart.resolve(t, d, req); err != nil {
		return Answer{}, err
	}
	if req.WantUsable {
		return Answer{}, invalid("want_usable", "cannot go with protection, where each path's channels depend on the other's")
	}
	ted.Assume(state, req.AssumeFree, false)
	ted.Assume(state, req.AssumeTaken, true)
	req.AssumeFree, req.AssumeTaken = rwa.Usage{}, rwa.Usage{}
	p := newPair(req, protection, explain)
	layout, err := p.find(ctx, startBudget(ctx, DefaultTimeLimit), state)
	if layout == nil {
		return Answer{Blocked: p.blocked}, d.Locate(t, err)
	}
	legs := layout.Legs[0]
	return Answer{State: state, Request: req, Result: legs[ted.Primary].Result, Backup: legs[ted.Backup].Result}, nil
}
