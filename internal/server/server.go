// Package server reads the configuration file, and starts, wires and stops rwad's
// listeners, which share one network.
package server

import (
	"context"
	"errors"
	"fmt"
	"net"

	"github.com/sirupsen/logrus"
	"golang.org/x/sync/errgroup"

	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/internal/web"
	"github.com/rwad/rwad/topology"
)

// Addresses holds a host and port for each listener.
type Addresses struct{ GRPC, PCEP, HTTP string }

// DefaultAddresses returns the usual ports, on loopback.
func DefaultAddresses() Addresses {
	return Addresses{GRPC: "127.0.0.1:50051", PCEP: "127.0.0.1:4189", HTTP: "127.0.0.1:8189"}
}

// A Config describes a [Server]. Every field but PCEP is required.
type Config struct {
	Topology *topology.Topology
	Listen   Addresses
	PCEP     PCEP
	Log      logrus.FieldLogger
}

// A Server is a network with its listeners bound.
type Server struct {
	db               *ted.DB
	settings         PCEP
	log              logrus.FieldLogger
	grpc, pcep, http net.Listener
}

// Listen binds every address, or none. The caller must then call [Server.Serve].
func Listen(config Config) (*Server, error) {
	if err := errors.Join(config.checkExposure(), config.PCEP.Policy.Validate()); err != nil {
		return nil, fmt.Errorf("pcep: %w", err)
	}
	s := &Server{db: ted.New(config.Topology), settings: config.PCEP, log: config.Log}
	var grpcErr, pcepErr, httpErr error
	s.grpc, grpcErr = listen("grpc", config.Listen.GRPC, net.Listen)
	s.pcep, pcepErr = listen("pcep", config.Listen.PCEP, config.PCEP.security.listen)
	s.http, httpErr = listen("http", config.Listen.HTTP, net.Listen)
	if err := errors.Join(grpcErr, pcepErr, httpErr); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func listen(name, address string, bind func(network, address string) (net.Listener, error)) (net.Listener, error) {
	// net.Listen would take an empty address for any port of every interface.
	if !isHostPort(address) {
		return nil, fmt.Errorf("%s: address %q is not HOST:PORT", name, address)
	}
	listener, err := bind("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return listener, nil
}

func (s *Server) close() {
	for _, listener := range []net.Listener{s.grpc, s.pcep, s.http} {
		if listener != nil {
			listener.Close()
		}
	}
}

// Addresses returns what was bound, with the chosen port in place of a port 0.
func (s *Server) Addresses() Addresses {
	return Addresses{GRPC: s.grpc.Addr().String(), PCEP: s.pcep.Addr().String(), HTTP: s.http.Addr().String()}
}

// Serve answers until ctx ends, and then returns nil. If one listener fails, it
// stops the others and returns the error.
func (s *Server) Serve(ctx context.Context) error {
	defer s.close()
	group, ctx := errgroup.WithContext(ctx)
	start := func(name string, listener net.Listener, serve func(context.Context, net.Listener) error) {
		guarded := listener == s.pcep && !s.settings.open()
		if address, ok := listener.Addr().(*net.TCPAddr); ok && !address.IP.IsLoopback() && !guarded {
			s.log.WithField(name, address.String()).Warn("listening beyond loopback, with no encryption or authentication")
		}
		group.Go(func() error {
			if err := serve(ctx, listener); err != nil && !errors.Is(err, context.Canceled) {
				return fmt.Errorf("%s: %w", name, err)
			}
			return nil
		})
	}
	// Every listener is bound by now, so the server is ready until it starts to stop.
	ready := func() bool { return ctx.Err() == nil }
	element := newPCE(s.db, &s.settings, s.log)
	start("grpc", s.grpc, grpcapi.New(s.db, grpcapi.Options{Log: s.log, PCE: element}).Serve)
	start("pcep", s.pcep, element.Serve)
	start("http", s.http, web.New(web.Options{Log: s.log, Ready: ready}).Serve)

	t, bound := s.db.Snapshot().Topology(), s.Addresses()
	s.log.WithFields(logrus.Fields{
		"topology": t.Name(), "nodes": len(t.Nodes()), "links": len(t.Links()), "channels": t.Grid().Channels(),
		"grpc": bound.GRPC, "pcep": bound.PCEP, "http": bound.HTTP,
	}).Info("serving")
	if err := group.Wait(); err != nil {
		return err
	}
	s.log.Info("stopped")
	return nil
}
