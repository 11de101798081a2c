package grpcapi

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	grpcgzip "google.golang.org/grpc/encoding/gzip" // with it, gRPC answers a compressed request in kind
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/mem"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

const (
	// maxUploadBytes replaces MaxRequestBytes for a message that carries a topology or a plan.
	maxUploadBytes = 64 << 20
	// maxInflatedProbeBytes is for a compressed health check. Anyone may send one, at any
	// rate, so a few bytes must not cost the server much.
	maxInflatedProbeBytes = 4 << 10
)

// A messageSource is the part of a call's transport stream that gives its bytes.
//
// gRPC has one limit of size for all methods, and buffers a whole message before a
// codec or an interceptor sees it. So requests are read from the transport here,
// where a method's own limit can be applied to the length that precedes the
// message. grpc-go does not promise these methods; should they go, every
// call fails, and so does every test of this package.
type messageSource interface {
	ReadMessageHeader(header []byte) error
	Read(n int) (mem.BufferSlice, error)
	RecvCompress() string
}

// readRequest reads the next message of a call. It refuses one that is too long
// before reading it, and one with too many entries before decoding it. The error
// is [io.EOF] if the client has no more to send, and otherwise a gRPC status.
func readRequest(ctx context.Context, message proto.Message) error {
	source, ok := grpc.ServerTransportStreamFromContext(ctx).(messageSource)
	if !ok {
		return status.Error(codes.Internal, "this build of rwad cannot read from its gRPC library")
	}
	var header [5]byte // whether the message is compressed, and its length
	if err := source.ReadMessageHeader(header[:]); errors.Is(err, io.EOF) {
		return io.EOF
	} else if err != nil {
		return cutShort(err)
	}
	compressed := header[0] != 0
	if compressed && source.RecvCompress() != grpcgzip.Name {
		return status.Error(codes.InvalidArgument, "the request is compressed, but its grpc-encoding is not gzip")
	}
	size, limit := binary.BigEndian.Uint32(header[1:]), sizeLimit(message)
	if size > limit {
		return status.Errorf(codes.ResourceExhausted, "the request has %d bytes, and the limit is %d", size, limit)
	}
	pieces, err := source.Read(int(size))
	if err != nil {
		return cutShort(err)
	}
	whole := pieces.MaterializeToBuffer(mem.DefaultBufferPool())
	pieces.Free()
	defer whole.Free()
	data := whole.ReadOnlyData()
	if compressed {
		data, err = inflate(data, inflatedLimit(message))
		if err != nil {
			return err
		}
	}
	if err := checkEntries(data, message); err != nil {
		return statusOf(err).Err()
	}
	if err := proto.Unmarshal(data, message); err != nil {
		return status.Errorf(codes.InvalidArgument, "the request cannot be decoded: %v", err)
	}
	return nil
}

func sizeLimit(message proto.Message) uint32 {
	switch message.(type) {
	case *rwav1.ReplaceTopologyRequest, *rwav1.ApplyReoptimizationRequest:
		return maxUploadBytes
	}
	return MaxRequestBytes
}

func inflatedLimit(message proto.Message) uint32 {
	switch message.(type) {
	case *grpc_health_v1.HealthCheckRequest, *grpc_health_v1.HealthListRequest:
		return maxInflatedProbeBytes
	}
	return sizeLimit(message)
}

// inflate decompresses a message, and gives up at the first byte past the limit.
func inflate(packed []byte, limit uint32) ([]byte, error) {
	var data []byte
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(reader, int64(limit)+1))
	}
	if err != nil {
		return nil, status.Errorf(codes.InvalidArgument, "the request cannot be decompressed: %v", err)
	}
	if len(data) > int(limit) {
		return nil, status.Errorf(codes.ResourceExhausted, "decompressed, the request has more than the limit of %d bytes", limit)
	}
	return data, nil
}

// cutShort is the status of a call whose request did not arrive whole.
func cutShort(cause error) error {
	if _, isStatus := status.FromError(cause); isStatus {
		return cause
	}
	return status.Errorf(codes.Canceled, "the request was cut short: %v", cause)
}

// readSoleRequest is readRequest for a call that must have one.
func readSoleRequest(ctx context.Context, message proto.Message) error {
	err := readRequest(ctx, message)
	if errors.Is(err, io.EOF) {
		return status.Error(codes.InvalidArgument, "the call has no request")
	}
	return err
}

// sizedServer has the unary methods of each service read their requests with readRequest.
type sizedServer struct{ *grpc.Server }

func (s sizedServer) RegisterService(service *grpc.ServiceDesc, implementation any) {
	sized := *service
	sized.Methods = slices.Clone(service.Methods)
	for i, m := range service.Methods {
		sized.Methods[i].Handler = func(server any, ctx context.Context, _ func(any) error, intercept grpc.UnaryServerInterceptor) (any, error) {
			return m.Handler(server, ctx, func(message any) error { return readSoleRequest(ctx, message.(proto.Message)) }, intercept)
		}
	}
	s.Server.RegisterService(&sized, implementation)
}

// sizedStream does the same for a stream.
type sizedStream struct {
	grpc.ServerStream
	manyRequests bool
}

func (s sizedStream) RecvMsg(message any) error {
	if s.manyRequests {
		return readRequest(s.Context(), message.(proto.Message))
	}
	return readSoleRequest(s.Context(), message.(proto.Message))
}
