package grpcapi

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/rwa"
)

// A Relay takes the calls that come over HTTP to a [Server]'s handlers, through the checks
// that a gRPC call passes. A call starts with [Relay.Admit], before its request is read,
// and goes on with [Relay.Invoke] or [Relay.Stream] in the context that Admit gave.
// All errors are gRPC statuses.
type Relay struct {
	server  *Server
	running context.Context
	calls   *service
	unary   map[string]grpc.MethodHandler // by full name
	streams map[string]grpc.StreamHandler
}

// Relay returns a relay whose streams end with ctx.
func (s *Server) Relay(ctx context.Context) *Relay {
	r := &Relay{
		server: s, running: ctx, calls: s.serviceUntil(ctx),
		unary: map[string]grpc.MethodHandler{}, streams: map[string]grpc.StreamHandler{},
	}
	for _, service := range []*grpc.ServiceDesc{&rwav1.RWAService_ServiceDesc, &rwav1.OperatorService_ServiceDesc} {
		for _, m := range service.Methods {
			r.unary["/"+service.ServiceName+"/"+m.MethodName] = m.Handler
		}
		for _, m := range service.Streams {
			r.streams["/"+service.ServiceName+"/"+m.StreamName] = m.Handler
		}
	}
	return r
}

// A Method is what the caller of a [Relay] must know of an RPC.
type Method struct {
	Name     string // such as "Compute"
	FullName string // such as "/rwa.v1.RWAService/Compute"
	Request  protoreflect.MessageType
	MaxBytes int64 // of all that the client sends
	Changes  bool  // it is not marked NO_SIDE_EFFECTS
}

// FindMethod looks up an RPC by a name such as "rwa.v1.RWAService.Compute".
func FindMethod(name protoreflect.FullName) (Method, bool) {
	found, _ := protoregistry.GlobalFiles.FindDescriptorByName(name) // nil if there is none
	rpc, ok := found.(protoreflect.MethodDescriptor)
	if !ok {
		return Method{}, false
	}
	request, err := protoregistry.GlobalTypes.FindMessageByName(rpc.Input().FullName())
	if err != nil {
		return Method{}, false
	}
	m := Method{Name: string(name.Name()), FullName: "/" + string(name.Parent()) + "/" + string(name.Name()), Request: request}
	m.Changes = ruleFor(m.FullName).need == access.ReadWrite
	m.MaxBytes = int64(sizeLimit(request.Zero().Interface()))
	if m.FullName == rwav1.RWAService_ImportState_FullMethodName {
		m.MaxBytes = MaxImportBytes
	}
	return m, true
}

// Admit checks a caller's credentials and role, and counts the call against its rate.
// The caller must end ctx once the call is over.
func (r *Relay) Admit(ctx context.Context, fullMethod string, shown access.Credentials) (context.Context, error) {
	return r.server.admit(r.running, ctx, overHTTP, ruleFor(fullMethod), shown)
}

// Invoke makes a call that has one request and one response. With NewStream, it lets a
// relay stand for the connection of a generated client.
func (r *Relay) Invoke(ctx context.Context, fullMethod string, in, out any, _ ...grpc.CallOption) error {
	handle, ok := r.unary[fullMethod]
	if !ok {
		return status.Errorf(codes.Unimplemented, "unknown method %s", fullMethod)
	}
	return r.server.call(overHTTP, ruleFor(fullMethod).label, func() error {
		if err := checkDecodedEntries(in.(proto.Message)); err != nil {
			return err
		}
		answer, err := handle(r.calls, ctx, func(request any) error { share(request, in); return nil }, nil)
		if err != nil {
			return err
		}
		r.server.countBlocked("http", answer)
		share(out, answer)
		return nil
	})
}

// NewStream refuses. [Relay.Stream] runs a stream, and needs no goroutine to do so.
func (r *Relay) NewStream(_ context.Context, _ *grpc.StreamDesc, fullMethod string, _ ...grpc.CallOption) (grpc.ClientStream, error) {
	return nil, status.Errorf(codes.Unimplemented, "the stream %s has no form in HTTP", fullMethod)
}

// Stream runs a streaming call to its end. The handler calls receive to fill in each
// request, until that gives io.EOF, and send with each response.
func (r *Relay) Stream(ctx context.Context, fullMethod string, receive, send func(proto.Message) error) error {
	handle, ok := r.streams[fullMethod]
	if !ok {
		return status.Errorf(codes.Unimplemented, "unknown method %s", fullMethod)
	}
	return r.server.callStream(ctx, overHTTP, ruleFor(fullMethod).label, func() error {
		return handle(r.calls, relayedStream{ctx: ctx, receive: receive, send: send})
	})
}

// checkDecodedEntries is checkEntries for a message that did not come in protobuf's encoding.
func checkDecodedEntries(message proto.Message) error {
	if proto.Size(message) <= minEntryBytes*rwa.MaxListed {
		return nil
	}
	data, err := proto.Marshal(message)
	if err != nil {
		return err
	}
	return checkEntries(data, message)
}

// share gives an empty message the fields of another of its type, and copies none of them.
func share(to, from any) {
	target := to.(proto.Message).ProtoReflect()
	for field, value := range from.(proto.Message).ProtoReflect().Range {
		target.Set(field, value)
	}
}

// relayedStream is the server's end of a [Relay.Stream]. It carries no metadata.
type relayedStream struct {
	ctx           context.Context
	receive, send func(proto.Message) error
}

func (s relayedStream) Context() context.Context   { return s.ctx }
func (s relayedStream) RecvMsg(message any) error  { return s.receive(message.(proto.Message)) }
func (s relayedStream) SendMsg(message any) error  { return s.send(message.(proto.Message)) }
func (relayedStream) SetHeader(metadata.MD) error  { return nil }
func (relayedStream) SendHeader(metadata.MD) error { return nil }
func (relayedStream) SetTrailer(metadata.MD)       {}
