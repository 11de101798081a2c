package pce

import (
	"context"
	"errors"
	"slices"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// mayRegenerate reports whether the answer may have regenerators. Only the policy can allow
// them: nothing in a request shows that the nodes along a new route act on the attribute.
func (q *query) mayRegenerate() bool { return q.session.settings.Regenerators }

// settleRegenerators keeps the answer transparent, unless the peer may have regenerators.
// Those that the request names need a rate, as only a transceiver's mode has any, and this PCE's own choice of channels.
func (q *query) settleRegenerators() pcep.ErrorCode {
	q.request.Transparent = !q.mayRegenerate()
	hasMode := q.request.Gbps > 0 && len(q.topology.Transceivers()) > 0
	if len(q.sites) > 0 && (!hasMode || q.inTandem()) {
		return pcep.CodeUnsupportedParameter
	}
	return 0
}

// readSites notes the nodes at which an ERO or IRO asks for a regenerator.
func (q *query) readSites(sites []topology.NodeID) pcep.ErrorCode {
	if len(sites) > 0 && !q.mayRegenerate() {
		return pcep.CodeUnsupportedParameter
	}
	q.sites = sites
	for _, node := range sites {
		q.impossible = q.impossible || q.topology.Node(node).Regenerators == 0
	}
	return 0
}

// keepsSites reports whether a path has the regenerators that the request names. An ERO that names any names all.
func (q *query) keepsSites(path rwa.Path) bool {
	named := 0
	for _, hop := range path {
		if hop.Regenerated && slices.Contains(q.sites, q.topology.Link(hop.Link).From) {
			named++
		}
	}
	namesAll := len(q.sites) > 0 && q.request.Mode == rwa.ModeAssign
	return named == len(q.sites) && (!namesAll || named == path.Regenerations())
}

// solveWithSites answers a request that names regenerators, and keeps the answer for the session's hold.
func (v *solver) solveWithSites(ctx context.Context) (rwa.Result, error) {
	for range 1 + maxRereads {
		state, own, err := v.session.server.db.OwnedByNodes(ctx, v.topology, v.replaced())
		if err == nil && own[0] {
			err = state.Release(v.oldPath)
		}
		if err != nil {
			return rwa.Result{}, err
		}
		result, err := v.searchWithSites(ctx, state)
		if err != nil || !result.Found || v.hold() == 0 {
			return result, err
		}
		if kept, err := v.keep(ctx, result.Path); err != nil || kept {
			return result, err
		}
	}
	return rwa.Result{}, ted.ErrTaken
}

func (v *solver) replaced() []ted.Replaced {
	return []ted.Replaced{{Path: v.oldPath, By: v.requester()}}
}

// keep reports whether all that a path needs is free, and if so holds it for the session's hold.
func (v *solver) keep(ctx context.Context, path rwa.Path) (bool, error) {
	err := v.session.server.db.OfferAll(ctx, v.topology, []rwa.Path{path}, v.replaced(), v.hold(), v.session.name)
	if errors.Is(err, ted.ErrTaken) {
		return false, nil
	}
	return err == nil, err
}

// searchWithSites finds a lightpath that passes the sites, and adds a regenerator at those where it
// has none. That only shortens segments, so no lightpath is missed. It changes the state.
func (v *solver) searchWithSites(ctx context.Context, state *rwa.State) (rwa.Result, error) {
	request, directions := v.request, 1
	request.AssumeFree = rwa.Usage{} // the state has released what is the requester's
	if request.Bidirectional != rwa.OneWay {
		directions = 2
	}
	for _, node := range v.topology.Nodes() {
		switch named := slices.Contains(v.sites, node.ID); {
		case named && state.RegeneratorsInUse(node.ID)+directions > node.Regenerators:
			return rwa.Result{Reason: rwa.NoWavelength}, nil
		case !named && request.Mode == rwa.ModeAssign:
			state.SetRegeneratorsInUse(node.ID, topology.Unlimited)
		}
	}
	result, err := rwa.Compute(ctx, state, request)
	if err != nil || !result.Found {
		return result, err
	}
	for i := range result.Path {
		if hop := &result.Path[i]; slices.Contains(v.sites, v.topology.Link(hop.Link).From) {
			hop.Regenerated = true
		}
	}
	judged := rwa.ResultOf(state, &request, result.Path)
	judged.Unavoided, judged.Lightable, judged.Usable = result.Unavoided, result.Lightable, result.Usable
	return judged, rwa.Check(state, &request, &judged)
}
