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
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
)

const (
	// stopGrace is how long calls in progress get to finish when the server stops.
	stopGrace = 2 * time.Second
	// handshakeTimeout also bounds how long a silent connection can delay a stop.
	handshakeTimeout = 5 * time.Second
	// maxStreams bounds the calls in progress on one connection. Further ones wait.
	maxStreams = 1024
)

// Options configure a [Server].
type Options struct {
	Log logrus.FieldLogger // required
	PCE PCE                // if nil, there are no peers
}

// A Server offers RWAService, the standard health service and reflection.
type Server struct {
	db  *ted.DB
	pce PCE
	log logrus.FieldLogger
}

// New returns a server that answers from db.
func New(db *ted.DB, options Options) *Server {
	return &Server{db: db, pce: options.PCE, log: options.Log}
}

// Serve answers on a listener until ctx ends, and then returns nil. It closes the listener.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := grpc.NewServer(
		grpc.UnaryInterceptor(s.intercept),
		grpc.MaxRecvMsgSize(MaxRequestBytes),
		grpc.MaxConcurrentStreams(maxStreams),
		grpc.ConnectionTimeout(handshakeTimeout),
		// Workers keep their stacks, which a new goroutine would grow for each call.
		grpc.NumStreamWorkers(uint32(4*runtime.GOMAXPROCS(0))),
	)
	rwav1.RegisterRWAServiceServer(server, &service{db: s.db, pce: s.pce})
	checks := health.NewServer()
	checks.SetServingStatus(rwav1.RWAService_ServiceDesc.ServiceName, grpc_health_v1.HealthCheckResponse_SERVING)
	grpc_health_v1.RegisterHealthServer(server, checks)
	reflection.Register(server)

	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	select {
	case err := <-served:
		server.Stop()
		return err
	case <-ctx.Done():
	}
	checks.Shutdown()
	defer time.AfterFunc(stopGrace, server.Stop).Stop()
	server.GracefulStop()
	if err := <-served; !errors.Is(err, grpc.ErrServerStopped) {
		return err
	}
	return nil
}

// intercept gives every error its code, and keeps a panic to the call that met it.
func (s *Server) intercept(ctx context.Context, in any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (out any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.log.WithFields(logrus.Fields{"method": info.FullMethod, "panic": cause, "stack": string(debug.Stack())}).Error("gRPC call panicked")
			out, err = nil, status.Error(codes.Internal, "internal error; the server's log has the details")
		}
	}()
	if out, err = handle(ctx, in); err == nil {
		return out, nil
	}
	failure := statusOf(err)
	entry := s.log.WithFields(logrus.Fields{"method": info.FullMethod, "code": failure.Code().String(), "error": failure.Message()})
	if failure.Code() == codes.Internal {
		entry.Error("gRPC call failed")
	} else {
		entry.Debug("gRPC call failed")
	}
	return nil, failure.Err()
}
