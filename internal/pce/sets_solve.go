package pce

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

// maxSetRetries bounds how often a set is solved again because the network changed
// under its answer. All tries share the set's time limit.
const maxSetRetries = 4

// setShares divides all cores but one among the sets that are computed at once.
func setShares(cores int) (sets, workers int) {
	spare := max(1, cores-1)
	sets = min(4, (spare+1)/2)
	return sets, spare / sets
}

// answerSet is the job of a complete set.
func (s *session) answerSet(ctx context.Context, t *set) {
	c := &computation{set: t, session: s}
	if s.server.db.AwaitReportsAgain(ctx, &c.waited) != nil { // before taking a turn, so that sets wait side by side
		return
	}
	select {
	case s.server.setTurns <- struct{}{}:
	case <-ctx.Done():
		return
	}
	err := c.compute(ctx)
	<-s.server.setTurns // before writing, for which a peer may keep it waiting
	if ctx.Err() != nil || !s.claim(t) {
		return
	}
	var outcome Counters
	if refused, ok := errors.AsType[*setError](err); ok {
		c.refuse(refused, &outcome)
	} else {
		if err != nil {
			s.log.WithField("request", t.members[0].rp.ID).WithError(err).Warn("PCEP set could not be computed")
			c.failure, c.solution = err, &optimize.Solution{Reason: rwa.SearchLimit}
		}
		c.answer(ctx, &outcome)
	}
	s.settleMembers(len(t.members), &outcome)
}

// compute solves the set. The search runs on a snapshot, so its channels may be
// taken meanwhile, or the topology replaced; then it is solved again.
func (c *computation) compute(ctx context.Context) error {
	limit := c.session.settings.SetTimeLimit
	// A search that cannot prove its answer best takes all the time that it gets. So the
	// first leaves a fifth of the limit, and each retry half of what is then left.
	left, share := limit, limit-limit/5
	var err error
	for range 1 + maxSetRetries {
		if err := c.session.server.db.AwaitReportsAgain(ctx, &c.waited); err != nil {
			return err
		}
		start := time.Now()
		err = c.attempt(ctx, start.Add(share))
		if networkChanged := errors.Is(err, ted.ErrTaken) || errors.Is(err, ted.ErrTopologyChanged); !networkChanged {
			break
		}
		left -= time.Since(start)
		share = left / 2
	}
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		c.solution = &optimize.Solution{Reason: rwa.SearchLimit}
		return nil
	}
	if bad, ok := errors.AsType[*rwa.RequestError](err); ok {
		refused := &setError{code: pcep.CodeUnacceptableRequest, member: wholeSet, cause: err}
		var i int
		if _, err := fmt.Sscanf(bad.Field, "demands[%d]", &i); err == nil {
			refused.member = i
		}
		return refused
	}
	return err
}

// attempt reads the set, solves it once, has the solution verified, and claims its channels.
func (c *computation) attempt(ctx context.Context, deadline time.Time) error {
	s := c.session
	if err := c.read(ctx, deadline); err != nil {
		return err
	}
	if err := c.recall(); err != nil {
		return err
	}
	for i := range c.queries {
		if c.queries[i].impossible {
			c.solution = &optimize.Solution{Reason: rwa.NoRoute}
			return nil
		}
	}
	if err := c.readState(ctx); err != nil {
		return err
	}
	timed, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	var err error
	c.solution, err = s.server.optimize(timed, c.state, &c.problem, optimize.Options{Workers: s.server.setWorkers})
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil || !c.solution.Found:
		return err
	}
	if err := optimize.Verify(c.state, &c.problem, c.solution); err != nil {
		return fmt.Errorf("the solution is not valid: %s", err.Error()) // not wrapped, as it is no fault of the request
	}
	for i := range c.queries {
		if !c.queries[i].keepsSites(c.solution.Results[i].Path) { // the optimizer places regenerators itself
			return &setError{code: pcep.CodeUnsupportedParameter, member: i}
		}
	}
	c.checkBounds()
	if !c.solution.Found {
		return nil
	}
	if err := c.roomToRemember(); err != nil {
		return err
	}
	return c.offer(ctx)
}

// offer checks that the answer's channels are still free, and keeps them for the session's hold.
func (c *computation) offer(ctx context.Context) error {
	s := c.session
	paths, current := make([]rwa.Path, len(c.queries)), make([]ted.Replaced, len(c.queries))
	var hold time.Duration
	for i := range c.queries {
		paths[i] = c.solution.Results[i].Path
		current[i] = ted.Replaced{Path: c.problem.Demands[i].Current, By: c.queries[i].requester()}
		hold = max(hold, c.queries[i].hold())
	}
	for i := range paths {
		nodesChoose := c.queries[i].hold() == 0 || c.queries[i].optical.bare
		if hold > 0 && nodesChoose {
			paths[i] = nil // it has no channels to keep
		}
	}
	return s.server.db.OfferAll(ctx, c.topology, paths, current, hold, s.name)
}

// refuse sends a set's error. If one member is at fault, the others are refused for want of it.
func (c *computation) refuse(e *setError, outcome *Counters) {
	s, rps := c.session, c.requests()
	if e.member == wholeSet {
		s.refuseAll(rps, &pcep.Error{Code: e.code}, outcome)
		return
	}
	rp := rps[e.member]
	outcome.refused(s, e.code)
	s.sent(s.link.Send(s.errorMessage(rp, e.code, e.cause)))
	s.refuseAll(slices.Delete(rps, e.member, e.member+1), missingError(rp.ID), outcome)
}
