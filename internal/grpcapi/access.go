package grpcapi

import (
	"context"
	"errors"
	"net"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1alpha"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/internal/ted"
)

// A methodRule says who may call a method.
type methodRule struct {
	label  string // in metrics
	need   access.Role
	stream bool
}

// methodRules goes by each method's full name.
var methodRules = func() map[string]methodRule {
	rules := map[string]methodRule{}
	add := func(service protoreflect.ServiceDescriptor, prefix string, need access.Role) {
		for i := range service.Methods().Len() {
			m := service.Methods().Get(i)
			rule := methodRule{label: prefix + string(m.Name()), need: need, stream: m.IsStreamingClient() || m.IsStreamingServer()}
			if options, _ := m.Options().(*descriptorpb.MethodOptions); options.GetIdempotencyLevel() == descriptorpb.MethodOptions_NO_SIDE_EFFECTS {
				rule.need = min(need, access.ReadOnly)
			}
			rules["/"+string(service.FullName())+"/"+string(m.Name())] = rule
		}
	}
	ours := rwav1.File_rwa_v1_service_proto.Services()
	for i := range ours.Len() {
		add(ours.Get(i), "", access.ReadWrite)
	}
	add(grpc_health_v1.File_grpc_health_v1_health_proto.Services().Get(0), "Health/", access.Anyone)
	add(grpc_reflection_v1.File_grpc_reflection_v1_reflection_proto.Services().Get(0), "", access.ReadOnly)
	add(grpc_reflection_v1alpha.File_grpc_reflection_v1alpha_reflection_proto.Services().Get(0), "", access.ReadOnly)
	return rules
}()

func ruleFor(fullMethod string) methodRule {
	if rule, ok := methodRules[fullMethod]; ok {
		return rule
	}
	return methodRule{label: "unknown", need: access.ReadWrite}
}

// admitHeaders sees a gRPC call's headers, so one that it refuses has no message read.
func (s *Server) admitHeaders(running, ctx context.Context, info *tap.Info) (context.Context, error) {
	rule := ruleFor(info.FullMethodName)
	ctx, err := s.admit(running, ctx, overGRPC, rule, credentialsOf(ctx, info))
	if err != nil {
		s.metrics.Request("grpc", rule.label, status.Code(err).String())
	}
	return ctx, err
}

// admit checks a caller's credentials, role and rate, and returns the context of its call.
// A stream also ends with running, which wakes a handler that waits to send or receive.
func (s *Server) admit(running, ctx context.Context, over transport, rule methodRule, shown access.Credentials) (context.Context, error) {
	client, err := s.guard.Admit(shown, rule.need)
	if err != nil {
		s.log.WithError(err).WithField("method", rule.label).WithField("client", client.String()).Debugf("%s call refused", over)
		return ctx, refusalOf(err).Err()
	}
	if rule.stream {
		ctx = streamContext(running, ctx, client)
	}
	if rule.stream && rule.need != access.Anyone {
		ctx = s.untilRevoked(ctx, shown, rule.need)
	}
	if rule.need == access.ReadWrite {
		ctx = ted.WithActor(ctx, client.String())
	}
	return ctx, nil
}

// admitted is the key of a stream's client in its context.
type admitted struct{}

func streamContext(running, ctx context.Context, client access.Client) context.Context {
	ctx, cancel := context.WithCancelCause(context.WithValue(ctx, admitted{}, client))
	forget := context.AfterFunc(running, func() { cancel(errStopping) })
	context.AfterFunc(ctx, func() { forget() })
	return ctx
}

// untilRevoked ends a stream when its token or its certificate's authority is withdrawn.
func (s *Server) untilRevoked(ctx context.Context, shown access.Credentials, need access.Role) context.Context {
	ctx, cancel := context.WithCancelCause(ctx)
	go func() { cancel(s.guard.AwaitRevocation(ctx, shown, need)) }()
	return ctx
}

func credentialsOf(ctx context.Context, info *tap.Info) (c access.Credentials) {
	if values := info.Header["authorization"]; len(values) == 1 {
		c.Authorization = values[0]
	}
	if p, ok := peer.FromContext(ctx); ok {
		if address, ok := p.Addr.(*net.TCPAddr); ok {
			c.Address = address.AddrPort().Addr()
		}
		if _, ok := p.AuthInfo.(credentials.TLSInfo); ok {
			c.TLS = new(p.AuthInfo.(credentials.TLSInfo).State)
		}
	}
	return c
}

func refusalOf(err error) *status.Status {
	switch {
	case errors.Is(err, access.ErrUnauthenticated):
		return status.New(codes.Unauthenticated, err.Error())
	case errors.Is(err, access.ErrLimit):
		return status.New(codes.ResourceExhausted, err.Error())
	}
	return status.New(codes.PermissionDenied, err.Error())
}
