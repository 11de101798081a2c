package grpcapi

import (
	"context"
	"path"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa/optimize"
)

// Local returns a client that calls the service in this process, and gets the
// answers and errors that a [Server] on db would give.
func Local(db *ted.DB) rwav1.RWAServiceClient {
	return rwav1.NewRWAServiceClient(localConn{newService(db, nil, nil)})
}

// An Attendant waits for a set in this process, and so can watch the search and end it.
type Attendant struct {
	// Until takes the place of the time limit. When it ends, the best so far is the answer.
	Until    context.Context
	Progress func(*optimize.Problem, optimize.Progress)
}

// Optimize is the call of that name on a [Local] client, with an attendant.
func Optimize(db *ted.DB, in *rwav1.OptimizeRequest, attendant Attendant) (*rwav1.OptimizeResponse, error) {
	out, err := newService(db, nil, nil).optimize(context.WithoutCancel(attendant.Until), in, attendant)
	if err != nil {
		return nil, statusOf(err).Err()
	}
	return out, nil
}

type localConn struct{ service *service }

func (c localConn) Invoke(ctx context.Context, method string, in, out any, _ ...grpc.CallOption) error {
	decode := func(request any) error {
		proto.Merge(request.(proto.Message), in.(proto.Message))
		return nil
	}
	for _, m := range rwav1.RWAService_ServiceDesc.Methods {
		if m.MethodName == path.Base(method) {
			answer, err := m.Handler(c.service, ctx, decode, nil)
			if err != nil {
				return statusOf(err).Err()
			}
			proto.Merge(out.(proto.Message), answer.(proto.Message))
			return nil
		}
	}
	return status.Errorf(codes.Unimplemented, "unknown method %s", method)
}

func (localConn) NewStream(_ context.Context, _ *grpc.StreamDesc, method string, _ ...grpc.CallOption) (grpc.ClientStream, error) {
	return nil, status.Errorf(codes.Unimplemented, "%s needs a server", method)
}
