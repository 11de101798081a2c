package pce

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rwad/rwad/internal/pce/tandem"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// maxRereads bounds how often a request is read again because the topology was replaced meanwhile.
const maxRereads = 3

// A solver takes one request at a time to its reply, and keeps its memory for the next.
type solver struct {
	query
	refusal       pcep.ErrorCode
	cause         error         // of the refusal, if rwa gave one
	putOff        bool          // the request waits, and was not searched
	awaitsReports bool          // it asks for channels while a node synchronizes
	failure       error         // why the PCE could not answer, whatever the network holds
	waited        time.Duration // for nodes that were synchronizing

	nodes    directory
	searcher rwa.Searcher
	result   rwa.Result
	reply    reply
	plain    plainRequest
}

// solve reads a request and searches the network as it is now. On less than the
// full budget it leaves one that waits unfinished. It fails only if ctx has ended.
func (v *solver) solve(ctx context.Context, s *session, g pcep.Group, steps int) error {
	v.waited = 0
	err := v.attempt(ctx, s, g, steps)
	for n := 0; err != nil && n < maxRereads && errors.Is(err, ted.ErrTopologyChanged); n++ {
		err = v.attempt(ctx, s, g, steps)
	}
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if _, bad := errors.AsType[*rwa.RequestError](err); bad {
		v.refusal, v.cause = pcep.CodeUnacceptableRequest, err
		return nil
	}
	s.log.WithField("request", g.RP.ID).WithError(err).Warn("PCEP request could not be computed")
	v.failure, v.result.Found, v.result.Reason = err, false, rwa.NoRoute
	return nil
}

func (v *solver) attempt(ctx context.Context, s *session, g pcep.Group, steps int) (err error) {
	onReader := steps < s.server.fullSteps
	if onReader {
		s.reports.BeforeRequest()
	} else if err := s.server.db.AwaitReportsAgain(ctx, &v.waited); err != nil {
		return err
	}
	state, settled := s.server.db.Settled()
	v.start(s, state.Topology(), g)
	if v.refusal != 0 || v.impossible {
		v.result.Found, v.result.Reason = false, rwa.NoRoute
		return nil
	}
	v.awaitsReports = onReader && !settled && (v.request.Mode != rwa.ModeRoute || v.request.WantUsable)
	if v.openInterfaces > 0 && !onReader {
		if err := v.orient(ctx, state, g); err != nil {
			return err
		}
	}
	v.request.MaxSteps = steps
	switch {
	case v.needsOptimizer, v.openInterfaces > 0 && onReader:
		v.putOff = true
	case !v.waits():
		err = v.searcher.Compute(ctx, state, &v.request, &v.result)
	case onReader:
		v.putOff = true
	case len(v.sites) > 0:
		v.result, err = v.solveWithSites(ctx)
	case v.inTandem():
		v.result, err = v.solveInTandem(ctx)
	default:
		v.result, err = v.offer(ctx, &v.request)
	}
	return err
}

// start forgets the last request, and reads another.
func (v *solver) start(s *session, t *topology.Topology, g pcep.Group) {
	v.cause, v.putOff, v.awaitsReports, v.failure = nil, false, false, nil
	v.refusal = v.read(s, t, &v.nodes, g, nil)
}

// waits reports whether the request needs the database's writer, a node's reports
// or another PCE, for which a session's reader must not wait.
func (v *solver) waits() bool {
	return v.awaitsReports || len(v.request.AssumeFree.Slots) > 0 || v.hold() > 0 || len(v.sites) > 0 || v.inTandem()
}

// hold returns how long the answer's channels are kept. One that leaves the choice to the nodes has none.
func (q *query) hold() time.Duration {
	if q.request.Mode == rwa.ModeRoute || q.request.WantUsable {
		return 0
	}
	return q.session.settings.Hold
}

// offer searches without reusing what another lightpath holds, and keeps the
// answer's channels for the session's hold.
func (v *solver) offer(ctx context.Context, request *rwa.Request) (rwa.Result, error) {
	return v.session.server.db.Offer(ctx, v.topology, request, v.hold(), v.requester())
}

// unfinished reports whether the pool might give another answer.
func (v *solver) unfinished() bool {
	return v.putOff || v.refusal == 0 && v.result.Reason == rwa.SearchLimit
}

// send passes the answer to write. The set, if not nil, is an optional one that was ignored.
func (v *solver) send(write func(*pcep.Message) error, set *pcep.SVEC) {
	if v.refusal == 0 {
		m := v.reply.build(&v.query, &v.result, set)
		if v.failure != nil {
			blamePCE(m, v.failure)
		}
		err := write(m)
		if err == nil || !errors.Is(err, pcep.ErrTooLong) {
			v.session.sent(err)
			return
		}
		v.refusal, v.cause = pcep.CodeRWAMemory, err
	}
	v.session.sent(write(v.session.errorMessage(v.rp, v.refusal, v.cause)))
}

// blamePCE makes a reply's NO-PATH say that a PCE failed, and not the network (RFC 5440 §7.5).
func blamePCE(m *pcep.Message, failure error) {
	noPath := &pcep.NoPath{TLVs: []pcep.TLV{&pcep.NoPathVector{Flags: pcep.NoPathUnavailable}}}
	if errors.Is(failure, tandem.ErrChainBroken) {
		noPath.Nature = pcep.NatureChainBroken
	}
	m.Objects[slices.IndexFunc(m.Objects, is[*pcep.NoPath])] = noPath
}

func is[T pcep.Object](o pcep.Object) bool {
	_, ok := o.(T)
	return ok
}
