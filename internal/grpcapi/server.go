package grpcapi

import (
	"context"
	"errors"
	"net"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/sirupsen/logrus"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/access"
	counters "github.com/rwad/rwad/internal/metrics"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
)

const (
	// stopGrace is how long calls in progress get to finish when the server stops.
	stopGrace = 2 * time.Second
	// handshakeTimeout also bounds how long a silent connection can delay a stop.
	handshakeTimeout = 5 * time.Second
	// maxStreams bounds the calls in progress on one connection. Further ones wait.
	maxStreams = 1024
	// maxHeaderBytes bounds the metadata of a call.
	maxHeaderBytes = 64 << 10
	// minPingInterval is how often a client may ping without being sent away. On a
	// quiet Watch, only pings show it that the server is still there.
	minPingInterval = time.Second
	// healthInterval is how often the health service looks at the network.
	healthInterval = 100 * time.Millisecond
)

// Options configure a [Server].
type Options struct {
	Log     logrus.FieldLogger // required
	PCE     PCE                // if nil, there are no peers
	Guard   *access.Guard      // if nil, anyone may do anything
	Metrics *counters.Metrics  // may be nil
}

// A Server offers RWAService, OperatorService, the standard health service and reflection.
type Server struct {
	db      *ted.DB
	calls   *service
	log     logrus.FieldLogger
	guard   *access.Guard
	metrics *counters.Metrics
}

// New returns a server that answers from db.
func New(db *ted.DB, options Options) *Server {
	s := &Server{db: db, calls: newService(db, options.PCE, nil), log: options.Log, guard: options.Guard, metrics: options.Metrics}
	if s.guard == nil {
		s.guard = access.NewGuard(access.Policy{})
	}
	if s.metrics == nil {
		s.metrics = counters.New()
	}
	return s
}

// Serve answers on a listener until ctx ends, and then returns nil. It closes the listener.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	options := []grpc.ServerOption{
		grpc.InTapHandle(func(call context.Context, info *tap.Info) (context.Context, error) {
			return s.admitHeaders(ctx, call, info)
		}),
		grpc.StreamInterceptor(s.interceptStream),
		grpc.UnaryInterceptor(s.intercept),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: minPingInterval, PermitWithoutStream: true}),
		grpc.MaxHeaderListSize(maxHeaderBytes),
		// The store closes once Serve has returned.
		grpc.WaitForHandlers(true),
		grpc.MaxConcurrentStreams(maxStreams),
		grpc.ConnectionTimeout(handshakeTimeout),
		// Workers keep their stacks, which a new goroutine would grow for each call.
		grpc.NumStreamWorkers(uint32(4 * runtime.GOMAXPROCS(0))),
	}
	if config := s.guard.TLS(); config != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(config)))
	}
	server := sizedServer{grpc.NewServer(options...)}
	calls := s.serviceUntil(ctx)
	rwav1.RegisterRWAServiceServer(server, calls)
	rwav1.RegisterOperatorServiceServer(server, calls)
	checks := health.NewServer()
	s.reportHealth(checks)
	grpc_health_v1.RegisterHealthServer(server, checks)
	reflection.Register(server)

	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	ticker := time.NewTicker(healthInterval)
	defer ticker.Stop()
	for ctx.Err() == nil {
		select {
		case err := <-served:
			server.Stop()
			return err
		case <-ticker.C:
			s.reportHealth(checks)
		case <-ctx.Done():
		}
	}
	checks.Shutdown()
	defer time.AfterFunc(stopGrace, server.Stop).Stop()
	server.GracefulStop()
	if err := <-served; !errors.Is(err, grpc.ErrServerStopped) {
		return err
	}
	return nil
}

// serviceUntil returns the service for a listener that stops with ctx. All listeners
// share one controller, and so take their turns to search in the same queues.
func (s *Server) serviceUntil(ctx context.Context) *service {
	calls := *s.calls
	calls.stopping = ctx.Done()
	return &calls
}

func (s *Server) reportHealth(checks *health.Server) {
	state := grpc_health_v1.HealthCheckResponse_SERVING
	if s.db.Ready() != nil {
		state = grpc_health_v1.HealthCheckResponse_NOT_SERVING
	}
	checks.SetServingStatus("", state)
	checks.SetServingStatus(rwav1.RWAService_ServiceDesc.ServiceName, state)
	checks.SetServingStatus(rwav1.OperatorService_ServiceDesc.ServiceName, state)
}

func (s *Server) intercept(ctx context.Context, in any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (out any, err error) {
	start, method := time.Now(), ruleFor(info.FullMethod).label
	err = s.call(overGRPC, method, func() error {
		out, err = handle(ctx, in)
		return err
	})
	s.metrics.Request("grpc", method, status.Code(err).String())
	s.metrics.Took("grpc", method, time.Since(start))
	s.countBlocked("grpc", out)
	return out, err
}

func (s *Server) countBlocked(protocol string, response any) {
	if answer, ok := response.(interface{ GetBlocked() *rwav1.Blocked }); ok && answer.GetBlocked() != nil {
		s.metrics.Blocked(protocol, blockedReasons[answer.GetBlocked().GetReason()])
	}
}

var blockedReasons = map[rwav1.Reason]rwa.Reason{
	rwav1.Reason_REASON_NO_ROUTE:      rwa.NoRoute,
	rwav1.Reason_REASON_NO_WAVELENGTH: rwa.NoWavelength,
	rwav1.Reason_REASON_SEARCH_LIMIT:  rwa.SearchLimit,
	rwav1.Reason_REASON_OUT_OF_REACH:  rwa.OutOfReach,
}

func (s *Server) interceptStream(server any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
	method := ruleFor(info.FullMethod).label
	err := s.callStream(stream.Context(), overGRPC, method, func() error {
		return handle(server, sizedStream{ServerStream: stream, manyRequests: info.IsClientStream})
	})
	s.metrics.Request("grpc", method, status.Code(err).String())
	return err
}

// callStream is call for a stream, which counts against its client's limit while it is
// open. If the server ended the stream, the error says why.
func (s *Server) callStream(ctx context.Context, over transport, method string, handle func() error) error {
	return s.call(over, method, func() error {
		client, _ := ctx.Value(admitted{}).(access.Client)
		done, err := s.guard.OpenStream(client)
		if err != nil {
			return refusalOf(err).Err()
		}
		defer done()
		err = handle()
		switch cause := context.Cause(ctx); {
		case err == nil:
			return nil
		case errors.Is(cause, errStopping):
			return errStopping
		case errors.Is(cause, access.ErrUnauthenticated), errors.Is(cause, access.ErrForbidden):
			return refusalOf(cause).Err()
		}
		return err
	})
}

// A transport is how a call came, as the log names it.
type transport string

const (
	overGRPC transport = "gRPC"
	overHTTP transport = "HTTP"
)

// call gives every error its code, logs it, and keeps a panic to the call that met it.
func (s *Server) call(over transport, method string, handle func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.log.WithFields(logrus.Fields{"method": method, "panic": cause, "stack": string(debug.Stack())}).Errorf("%s call panicked", over)
			err = status.Error(codes.Internal, "internal error; the server's log has the details")
		}
	}()
	err = handle()
	if err == nil {
		return nil
	}
	failure := statusOf(err)
	entry := s.log.WithFields(logrus.Fields{"method": method, "code": failure.Code().String(), "error": failure.Message()})
	if failure.Code() == codes.Internal {
		entry.Errorf("%s call failed", over)
	} else {
		entry.Debugf("%s call failed", over)
	}
	return failure.Err()
}
