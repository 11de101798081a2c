package grpcapi

import (
	"context"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

// maxUploadBytes replaces MaxRequestBytes for a message that carries a topology or a plan.
const maxUploadBytes = 64 << 20

// readSized reads a message, and checks its size before it decodes it: gRPC has one
// limit for all methods, and a decoded message can take far more memory.
func readSized(read func(any) error, message any) error {
	switch message.(type) {
	case *rwav1.ReplaceTopologyRequest, *rwav1.ApplyReoptimizationRequest:
		return read(message)
	}
	var raw emptypb.Empty // keeps every field as bytes
	if err := read(&raw); err != nil {
		return err
	}
	data := raw.ProtoReflect().GetUnknown()
	if len(data) > MaxRequestBytes {
		return status.Errorf(codes.ResourceExhausted, "the request has %d bytes, and the limit is %d", len(data), MaxRequestBytes)
	}
	if err := proto.Unmarshal(data, message.(proto.Message)); err != nil {
		return status.Errorf(codes.InvalidArgument, "the request cannot be decoded: %v", err)
	}
	return nil
}

// sizedServer has the unary methods of each service read their requests with readSized.
type sizedServer struct{ *grpc.Server }

func (s sizedServer) RegisterService(service *grpc.ServiceDesc, implementation any) {
	sized := *service
	sized.Methods = slices.Clone(service.Methods)
	for i, m := range service.Methods {
		sized.Methods[i].Handler = func(server any, ctx context.Context, read func(any) error, intercept grpc.UnaryServerInterceptor) (any, error) {
			return m.Handler(server, ctx, func(message any) error { return readSized(read, message) }, intercept)
		}
	}
	s.Server.RegisterService(&sized, implementation)
}

// sizedStream does the same for a stream.
type sizedStream struct{ grpc.ServerStream }

func (s sizedStream) RecvMsg(message any) error { return readSized(s.ServerStream.RecvMsg, message) }
