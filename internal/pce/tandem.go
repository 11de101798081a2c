package pce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

const (
	// tandemRoutes is how many routes the assigning PCE is asked about for one request.
	tandemRoutes = 16
	// tandemTimeout bounds the time that one request waits for it, over all routes.
	tandemTimeout = 3 * time.Second
)

// errChainBroken is wrapped by every failure of the assigning PCE.
var errChainBroken = errors.New("the assigning PCE failed")

// inTandem reports whether another PCE assigns the request's channels (WSON draft §2).
// A request for assignment alone is never passed on, so PCEs cannot pass one round in a ring.
func (v *solver) inTandem() bool {
	return v.session.settings.Assigner.Address != "" && v.request.Mode == rwa.ModeBoth && !v.request.WantUsable
}

// solveInTandem offers the assigning PCE the best routes in turn, until it lights one.
func (v *solver) solveInTandem(ctx context.Context) (rwa.Result, error) {
	s := v.session
	// Time spent waiting for nodes to synchronize is not the assigning PCE's, and moves the deadline.
	deadline := time.Now().Add(cmp.Or(s.server.tandem.timeout, tandemTimeout) - v.waited)
	for {
		state := s.server.db.Snapshot()
		if state.Topology() != v.topology {
			return rwa.Result{}, ted.ErrTopologyChanged
		}
		answer, err := v.tryRoutes(ctx, state, deadline.Add(v.waited))
		if err != nil || !answer.Found {
			return answer, err
		}
		// A node may have begun to synchronize while the assigning PCE was asked.
		if err := s.server.db.AwaitReportsAgain(ctx, &v.waited); err != nil {
			return rwa.Result{}, err
		}
		// If its channels were taken meanwhile, the next round will not allow them.
		if kept, err := v.offer(ctx, v.pinnedTo(answer.Path)); err != nil || kept.Found {
			return answer, err
		}
	}
}

func (v *solver) tryRoutes(ctx context.Context, state *rwa.State, deadline time.Time) (rwa.Result, error) {
	routes := routeQueue{state: state, request: v.request}
	routes.compute = func(ctx context.Context, request *rwa.Request) (result rwa.Result, err error) {
		if len(request.AssumeFree.Slots) > 0 { // only the database knows which of them are another lightpath's
			return v.session.server.db.Offer(ctx, v.topology, request, 0, v.requester())
		}
		err = v.searcher.Compute(ctx, state, request, &result)
		return result, err
	}
	for asked := 0; ; asked++ {
		route, err := routes.next(ctx)
		if err != nil || !route.Found {
			return route, err
		}
		if asked == tandemRoutes {
			return rwa.Result{Reason: rwa.SearchLimit}, nil
		}
		answer, err := v.assign(ctx, route, deadline)
		if err == nil && answer.Found {
			err = v.verify(state, &answer)
		}
		switch {
		case err != nil:
			return rwa.Result{}, fmt.Errorf("%w: %s: %w", errChainBroken, v.session.settings.Assigner.Address, err)
		case answer.Found:
			return answer, nil
		case answer.Reason == rwa.SearchLimit:
			routes.incomplete = true
		}
	}
}

// verify checks an answer against the request. Whether its channels are free is
// settled when they are kept, as that may change meanwhile.
func (v *solver) verify(state *rwa.State, answer *rwa.Result) error {
	request := v.request
	request.AssumeFree = answer.Path.Usage(v.topology)
	return rwa.Check(state, &request, answer)
}

// pinnedTo returns a request that only this path meets.
func (v *solver) pinnedTo(path rwa.Path) *rwa.Request {
	r := &v.request
	pinned := &rwa.Request{From: r.From, To: r.To, Mode: rwa.ModeAssign, Bidirectional: r.Bidirectional, AssumeFree: r.AssumeFree}
	for _, hop := range path {
		links := []topology.LinkID{hop.Link}
		pinned.Via = append(pinned.Via, rwa.Link(hop.Link))
		pinned.Channels = append(pinned.Channels, rwa.ChannelRule{Links: links, Direction: rwa.Downstream, Allowed: wavelength.Of(hop.Channel)})
		if hop.ReverseChannel != rwa.NoChannel {
			pinned.Channels = append(pinned.Channels, rwa.ChannelRule{Links: links, Direction: rwa.Upstream, Allowed: wavelength.Of(hop.ReverseChannel)})
		}
	}
	return pinned
}
