package grpcapi

import (
	"context"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/control"
	"github.com/rwad/rwad/rwa"
)

// alternatives is Compute for a request that asks for some.
func (s *service) alternatives(ctx context.Context, in *rwav1.ComputeRequest) (*rwav1.ComputeResponse, error) {
	switch count := in.GetAlternatives(); {
	case in.GetProtection() != nil:
		return nil, invalid("alternatives", "cannot go with protection, which finds one best pair")
	case count > rwa.MaxAlternatives:
		return nil, invalid("alternatives", "%d is more than the limit of %d", count, rwa.MaxAlternatives)
	}
	a, err := s.control.Alternatives(ctx, query{in}, int(in.GetAlternatives()), in.GetExplain())
	if err != nil {
		return nil, err
	}
	out := response(a, in.GetWantElements())
	for i := range a.Alternatives {
		one := control.Answer{State: a.State, Request: a.Request, Result: &a.Alternatives[i]}
		out.Alternatives = append(out.Alternatives, response(one, in.GetWantElements()).GetPath())
	}
	out.AlternativesCutShort = a.CutShort
	return out, nil
}
