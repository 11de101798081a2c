package pce

import (
	"context"
	"errors"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// A solver takes one request at a time to its reply, and keeps its memory for the next.
type solver struct {
	query
	refusal pcep.ErrorCode
	cause   error // of the refusal, if rwa gave one

	nodes    directory
	searcher rwa.Searcher
	result   rwa.Result
	reply    reply
}

// solve reads a request and searches the network as it is now. It fails only if ctx has ended.
func (v *solver) solve(ctx context.Context, s *session, g pcep.Group, steps int) error {
	state := s.server.db.Snapshot()
	v.refusal, v.cause = v.read(s, state.Topology(), &v.nodes, g), nil
	if v.refusal != 0 || v.impossible {
		v.result.Found, v.result.Reason = false, rwa.NoRoute
		return nil
	}
	v.request.MaxSteps = steps
	err := v.searcher.Compute(ctx, state, &v.request, &v.result)
	if err == nil {
		return nil
	}
	if _, bad := errors.AsType[*rwa.RequestError](err); !bad {
		return err
	}
	v.refusal, v.cause = pcep.CodeUnacceptableRequest, err
	return nil
}

// unfinished reports whether a greater budget might give another answer.
func (v *solver) unfinished() bool { return v.refusal == 0 && v.result.Reason == rwa.SearchLimit }

// send passes the answer to write. The set, if not nil, is an optional one that was ignored.
func (v *solver) send(write func(*pcep.Message) error, set *pcep.SVEC) {
	if v.refusal == 0 {
		err := write(v.reply.build(&v.query, &v.result, set))
		if err == nil || !errors.Is(err, pcep.ErrTooLong) {
			v.session.sent(err)
			return
		}
		v.refusal, v.cause = pcep.CodeRWAMemory, err
	}
	v.session.sent(write(v.session.errorMessage(v.rp, v.refusal, v.cause)))
}
