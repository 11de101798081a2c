// Package grpcapi serves the rwa.v1 API: it turns protobuf messages into requests
// of package rwa and results back into messages. It is the one place where errors
// become gRPC codes.
package grpcapi

import (
	"context"
	"sync"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
)

// Limits on a request.
const (
	MaxRequestBytes = 4 << 20
	MaxSteps        = 200_000_000
)

// service implements the RPCs. Its errors are plain ones, for statusOf to convert.
type service struct {
	rwav1.UnimplementedRWAServiceServer
	db  *ted.DB
	pce PCE // may be nil
	// stopping is closed when the server stops, to end the streams that never would. It may be nil.
	stopping <-chan struct{}
	// Calls that change the network have their own lane, so that no number of queries keeps them waiting.
	queries, changes lane
}

func newService(db *ted.DB, pce PCE, stopping <-chan struct{}) *service {
	return &service{db: db, pce: pce, stopping: stopping, queries: newLane(), changes: newLane()}
}

// A workspace is the memory of one computation, kept for the next.
type workspace struct {
	searcher rwa.Searcher
	request  rwa.Request
	result   rwa.Result
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (s *service) Compute(ctx context.Context, in *rwav1.ComputeRequest) (out *rwav1.ComputeResponse, err error) {
	if in.GetDemand().GetMode() != rwav1.Mode_MODE_ROUTE {
		if err := s.db.AwaitReports(ctx); err != nil {
			return nil, err
		}
	}
	if in.GetProtection() != nil {
		return s.computePair(ctx, in)
	}
	err = s.queries.search(ctx, func(ctx context.Context) (err error) {
		w := workspaces.Get().(*workspace)
		out, err = w.compute(ctx, s.db.Snapshot(), in)
		w.request = rwa.Request{}
		workspaces.Put(w) // not deferred: a panic may leave it in any state
		return err
	})
	return out, err
}

func (w *workspace) compute(ctx context.Context, state *rwa.State, in *rwav1.ComputeRequest) (*rwav1.ComputeResponse, error) {
	if err := understood(in); err != nil {
		return nil, err
	}
	names := resolver{state.Topology()}
	if err := names.request(in, &w.request); err != nil {
		return nil, err
	}
	if err := w.searcher.Compute(ctx, state, &w.request, &w.result); err != nil {
		return nil, names.locate(err, in.GetDemand())
	}
	out := response(state.Topology(), &w.request, &w.result)
	if blocked := out.GetBlocked(); blocked != nil && in.GetExplain() {
		var err error
		blocked.Detail, err = w.searcher.Explain(ctx, state, &w.request)
		if err != nil {
			return nil, err
		}
	}
	return out, nil
}

func (s *service) GetTopology(context.Context, *rwav1.GetTopologyRequest) (*rwav1.GetTopologyResponse, error) {
	return &rwav1.GetTopologyResponse{Topology: topologyMessage(s.db.Snapshot())}, nil
}
