package pce

import (
	"cmp"
	"context"
	"time"

	"github.com/rwad/rwad/internal/pce/tandem"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// inTandem reports whether another PCE assigns the request's channels (WSON draft §2).
// A request for assignment alone is never passed on, so PCEs cannot pass one round in a ring.
func (q *query) inTandem() bool {
	return q.session.settings.Assigner.Address != "" && q.request.Mode == rwa.ModeBoth && !q.request.WantUsable
}

// solveInTandem offers the assigning PCE the best routes in turn, until it lights one.
func (v *solver) solveInTandem(ctx context.Context) (rwa.Result, error) {
	s := v.session
	// Time spent waiting for nodes to synchronize is not the assigning PCE's, and moves the deadline.
	deadline := time.Now().Add(cmp.Or(s.server.assigners.Timeout, tandem.DefaultTimeout) - v.waited)
	for {
		state := s.server.db.Snapshot()
		if state.Topology() != v.topology {
			return rwa.Result{}, ted.ErrTopologyChanged
		}
		question := v.questionOn(state)
		answer, err := s.server.assigners.Ask(ctx, question, deadline.Add(v.waited))
		if err != nil || !answer.Found {
			return answer, err
		}
		// A node may have begun to synchronize while the assigning PCE was asked.
		if err := s.server.db.AwaitReportsAgain(ctx, &v.waited); err != nil {
			return rwa.Result{}, err
		}
		// If its channels were taken meanwhile, the next round will not allow them.
		if kept, err := v.keepAssigned(ctx, question, answer.Path); err != nil || kept {
			return answer, err
		}
	}
}

// keepAssigned reports whether the assigner's answer is still free, and if so keeps it for the session's hold.
func (v *solver) keepAssigned(ctx context.Context, question *tandem.Question, path rwa.Path) (bool, error) {
	if path.Regenerations() > 0 {
		return v.keep(ctx, path)
	}
	kept, err := v.offer(ctx, question.PinnedTo(path))
	return kept.Found, err
}

func selectionOf(choice rwa.Policy) pcep.SelectionMethod {
	if wishes, ok := choice.(*preferring); ok {
		choice = wishes.then // wishes bind no one, and are not passed on
	}
	if standard, ok := choice.(rwa.StandardPolicy); ok {
		switch standard {
		case rwa.FirstFit:
			return pcep.SelectFirstFit
		case rwa.Random:
			return pcep.SelectRandom
		case rwa.LeastLoaded:
			return pcep.SelectLeastLoaded
		}
	}
	return pcep.SelectAny
}

// questionOn returns the request as package tandem takes it.
func (v *solver) questionOn(state *rwa.State) *tandem.Question {
	compute := func(ctx context.Context, request *rwa.Request) (result rwa.Result, err error) {
		if len(request.AssumeFree.Slots) > 0 { // only the database knows which of them are another lightpath's
			return v.session.server.db.Offer(ctx, v.topology, request, 0, v.requester())
		}
		err = v.searcher.Compute(ctx, state, request, &result)
		return result, err
	}
	return &tandem.Question{
		State: state, Request: v.request, Compute: compute, Assigner: v.session.settings.Assigner,
		Priority: v.rp.Flags & pcep.RPPriority, Selection: selectionOf(v.request.Policy), OldRoute: v.oldRoute,
	}
}
