// Package tandem has a second PCE assign the wavelengths to this one's routes
// (draft-lee-pce-wson-routing-wavelength-02 §2).
//
// This PCE lists the routes that it believes can be lit, best first (routes.go). It
// asks the other, the assigner, for channels on each in turn (wire.go), over a session
// that all clients share (dial.go). It checks the first answer before it trusts it.
package tandem

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

const (
	// maxRoutes is how many routes the assigning PCE is asked about for one request.
	maxRoutes = 16
	// DefaultTimeout bounds the time that one request waits for it, over all routes.
	DefaultTimeout = 3 * time.Second
)

// ErrChainBroken is wrapped by every failure of the assigning PCE.
var ErrChainBroken = errors.New("the assigning PCE failed")

// A Question is a client's request, with all that is needed to put it to an assigner.
type Question struct {
	State   *rwa.State
	Request rwa.Request
	// Compute searches for one route.
	Compute func(context.Context, *rwa.Request) (rwa.Result, error)

	Assigner  policy.Assigner
	Priority  pcep.RPFlags
	Selection pcep.SelectionMethod
	OldRoute  *pcep.RRO // of a reoptimization
}

// Ask offers the assigner the best routes in turn, until it lights one. The deadline is for its answers.
func (t *Assigners) Ask(ctx context.Context, q *Question, deadline time.Time) (rwa.Result, error) {
	routes := routeQueue{state: q.State, request: q.Request, compute: q.Compute}
	for asked := 0; ; asked++ {
		route, err := routes.next(ctx)
		if err != nil || !route.Found {
			return route, err
		}
		if asked == maxRoutes {
			return rwa.Result{Reason: rwa.SearchLimit}, nil
		}
		answer, err := t.assignInGroups(ctx, q, route, deadline)
		if err == nil && answer.Found {
			err = q.verify(&answer)
		}
		switch {
		case err != nil:
			return rwa.Result{}, fmt.Errorf("%w: %s: %w", ErrChainBroken, q.Assigner.Address, err)
		case answer.Found:
			return answer, nil
		case answer.Reason == rwa.SearchLimit:
			routes.incomplete = true
		}
	}
}

// assignInGroups gives the assigner's answer its add/drop groups. PCEP cannot say that both directions
// must be in one. If no group has both of its channels, it is asked again, about the route's own groups alone.
func (t *Assigners) assignInGroups(ctx context.Context, q *Question, route rwa.Result, deadline time.Time) (rwa.Result, error) {
	answer, err := t.assignSegments(ctx, q, route, deadline)
	if err != nil || !answer.Found || rwa.ChooseGroups(q.State, &q.Request, answer.Path) {
		return answer, err
	}
	held := q.Request
	held.Mode, held.WantUsable, held.Include, held.Via = rwa.ModeAssign, true, nil, nil
	for _, hop := range route.Path {
		held.Via = append(held.Via, rwa.Link(hop.Link))
	}
	last := len(route.Path) - 1
	from, to := route.Path[0].FromGroup, route.Path[last].ToGroup
	held.FromGroups, held.ToGroups = only(from), only(to)
	answer, err = q.Compute(ctx, &held)
	if err == nil && answer.Found {
		answer, err = t.assignSegments(ctx, q, answer, deadline)
	}
	if err != nil || !answer.Found {
		return rwa.Result{Reason: rwa.SearchLimit}, err // other groups were not tried
	}
	answer.Path[0].FromGroup, answer.Path[last].ToGroup, answer.Unavoided = from, to, route.Unavoided
	return answer, nil
}

func only(group topology.GroupID) []topology.GroupID {
	if group == topology.NoGroup {
		return nil
	}
	return []topology.GroupID{group}
}

// assignSegments asks for each stretch between regenerators as a lightpath of its own.
// So the assigner need know nothing of modes, pools or hop attributes.
func (t *Assigners) assignSegments(ctx context.Context, q *Question, route rwa.Result, deadline time.Time) (rwa.Result, error) {
	if route.Path.Regenerations() == 0 {
		return t.assign(ctx, q, route, deadline)
	}
	var whole rwa.Path
	for first := 0; first < len(route.Path); first = len(whole) {
		end := first + 1
		for end < len(route.Path) && !route.Path[end].Regenerated {
			end++
		}
		part, network := *q, q.State.Topology()
		part.Request.From, part.Request.To = network.Link(route.Path[first].Link).From, network.Link(route.Path[end-1].Link).To
		part.OldRoute = nil // it has other ends
		answer, err := t.assign(ctx, &part, rwa.Result{Found: true, Path: route.Path[first:end], Usable: route.Usable[first:end]}, deadline)
		if err != nil || !answer.Found {
			return answer, err
		}
		answer.Path[0].Regenerated = first > 0
		whole = append(whole, answer.Path...)
	}
	route.Path, route.Usable = whole, nil
	return route, nil
}

// verify checks an answer against the request. Whether its channels are free is
// settled when they are kept, as that may change meanwhile.
func (q *Question) verify(answer *rwa.Result) error {
	request := q.Request
	request.AssumeFree = answer.Path.Usage(q.State.Topology())
	return rwa.Check(q.State, &request, answer)
}

// PinnedTo returns a request that only this path meets, which must have no regenerators.
func (q *Question) PinnedTo(path rwa.Path) *rwa.Request {
	r := &q.Request
	pinned := &rwa.Request{
		From: r.From, To: r.To, FromGroups: r.FromGroups, ToGroups: r.ToGroups,
		Mode: rwa.ModeAssign, Bidirectional: r.Bidirectional, AssumeFree: r.AssumeFree,
	}
	for _, hop := range path {
		links := []topology.LinkID{hop.Link}
		pinned.Slices = hop.Slices
		slot := func(first int) wavelength.Set { return wavelength.Range(first, first+hop.Width()-1) }
		pinned.Via = append(pinned.Via, rwa.Link(hop.Link))
		pinned.Channels = append(pinned.Channels, rwa.ChannelRule{Links: links, Direction: rwa.Downstream, Allowed: slot(hop.Channel)})
		if hop.ReverseChannel != rwa.NoChannel {
			pinned.Channels = append(pinned.Channels, rwa.ChannelRule{Links: links, Direction: rwa.Upstream, Allowed: slot(hop.ReverseChannel)})
		}
	}
	return pinned
}
