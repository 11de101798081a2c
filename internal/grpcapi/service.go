// Package grpcapi serves the rwa.v1 API. It turns protobuf messages into the plain
// types of packages control and ted, and their answers back into messages; it
// decides nothing. It is the one place where errors become gRPC codes.
package grpcapi

import (
	"context"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/control"
	"github.com/rwad/rwad/internal/ted"
)

// Limits on a request.
const (
	MaxRequestBytes = 4 << 20
	MaxSteps        = 200_000_000
)

// service implements the RPCs. Its errors are plain ones, for statusOf to convert.
type service struct {
	rwav1.UnimplementedRWAServiceServer
	rwav1.UnimplementedOperatorServiceServer
	db      *ted.DB
	control *control.Controller
	pce     PCE // may be nil
	// stopping is closed when the server stops, to end the streams that never would. It may be nil.
	stopping <-chan struct{}
}

func newService(db *ted.DB, pce PCE, stopping <-chan struct{}) *service {
	return &service{db: db, control: control.New(db, recall), pce: pce, stopping: stopping}
}

func (s *service) Compute(ctx context.Context, in *rwav1.ComputeRequest) (out *rwav1.ComputeResponse, err error) {
	if err := understood(in); err != nil {
		return nil, err
	}
	if in.GetAlternatives() > 0 {
		return s.alternatives(ctx, in)
	}
	if in.GetProtection() == nil {
		err = s.control.Compute(ctx, query{in}, in.GetExplain(), func(a control.Answer) { out = response(a, in.GetWantElements()) })
		return out, err
	}
	protection, err := protectionOf(in.GetProtection())
	if err != nil {
		return nil, err
	}
	answer, err := s.control.ComputePair(ctx, query{in}, protection, in.GetExplain())
	if err != nil {
		return nil, err
	}
	return response(answer, in.GetWantElements()), nil
}

func (s *service) GetTopology(context.Context, *rwav1.GetTopologyRequest) (*rwav1.GetTopologyResponse, error) {
	return &rwav1.GetTopologyResponse{Topology: topologyMessage(s.db.Snapshot())}, nil
}
