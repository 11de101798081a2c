// Package server reads the configuration file, and starts, wires and stops rwad's
// listeners, which share one network.
package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"runtime/debug"
	"sync/atomic"

	"github.com/sirupsen/logrus"
	"golang.org/x/sync/errgroup"

	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/httpapi"
	"github.com/rwad/rwad/internal/metrics"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/internal/web"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

// Addresses holds a host and port for each listener.
type Addresses struct{ GRPC, PCEP, HTTP string }

// DefaultAddresses returns the usual ports, on loopback.
func DefaultAddresses() Addresses {
	return Addresses{GRPC: "127.0.0.1:50051", PCEP: "127.0.0.1:4189", HTTP: "127.0.0.1:8189"}
}

// A Config describes a [Server]. Topology, Listen and Log are required.
type Config struct {
	Topology *topology.Topology
	Listen   Addresses
	HTTPAPI  httpapi.Mode // if empty, see [Config.APIMode]
	PCEP     PCEP
	Access   Access
	Store    Store
	Log      logrus.FieldLogger
	// DroppedLogLines, if set, counts the lines that Log has lost.
	DroppedLogLines func() uint64
	// Reload has the server read its certificates, its tokens and the topology's file
	// again, each time that it delivers.
	Reload <-chan os.Signal

	readTopology func() (*topofile.File, error)
	readSettings func() (*File, error) // all but the topology; nil without a configuration file
}

// A Server is a network with its listeners bound.
type Server struct {
	config           Config
	grpc, pcep, http net.Listener
}

// Listen binds every address, or none. The caller must then call [Server.Serve].
func Listen(config Config) (*Server, error) {
	if err := errors.Join(config.checkExposure(), config.PCEP.Policy.Validate()); err != nil {
		return nil, fmt.Errorf("pcep: %w", err)
	}
	if err := cmp.Or(config.Access.check(config.Listen.GRPC), config.Access.check(config.Listen.HTTP)); err != nil {
		return nil, err
	}
	config.PCEP.security.renewedTLS = new(atomic.Pointer[tls.Config])
	s := &Server{config: config}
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

// Serve opens the store, answers until ctx ends, and then returns nil. If one
// listener fails, it stops the others and returns the error. The store closes
// last, once nothing is left that could change it.
func (s *Server) Serve(ctx context.Context) error {
	defer s.close()
	db, err := s.config.openNetwork(ctx)
	if err != nil {
		return err
	}
	if err := errors.Join(s.serve(ctx, db), db.Close()); err != nil {
		return err
	}
	s.config.Log.Info("stopped")
	return nil
}

func (s *Server) serve(ctx context.Context, db *ted.DB) error {
	log := s.config.Log
	group, ctx := errgroup.WithContext(ctx)
	start := func(name string, listener net.Listener, serve func(context.Context, net.Listener) error) {
		guarded := listener == s.pcep && !s.config.PCEP.open() || listener != s.pcep && s.config.Access.Secure()
		if address, ok := listener.Addr().(*net.TCPAddr); ok && !address.IP.IsLoopback() && !guarded {
			log.WithField(name, address.String()).Warn("listening beyond loopback, without both encryption and authentication")
		}
		group.Go(func() error {
			if err := serve(ctx, listener); err != nil && !errors.Is(err, context.Canceled) {
				return fmt.Errorf("%s: %w", name, err)
			}
			return nil
		})
	}
	guard, counters, census := access.NewGuard(s.config.Access.Policy), metrics.New(), ted.NewCensus(db)
	element := newPCE(db, &s.config.PCEP, log)
	calls := grpcapi.New(db, grpcapi.Options{Log: log, PCE: element, Guard: guard, Metrics: counters})
	start("grpc", s.grpc, calls.Serve)
	start("pcep", s.pcep, element.Serve)
	start("http", s.http, web.New(web.Options{
		Log: log, Guard: guard, Metrics: counters, Ready: db.Ready, DB: db, Sessions: element.Sessions,
		API:     httpapi.New(calls.Relay(ctx), s.config.APIMode(), counters),
		Read:    func() metrics.Reading { return s.reading(db, census, element.Server) },
		Serving: func() bool { return ctx.Err() == nil }, // every listener is bound by now
	}).Serve)
	forTopology, passedOn := s.config, make(chan os.Signal, 1)
	forTopology.Reload = passedOn
	group.Go(func() error { s.renewOnSignal(ctx, guard, passedOn); return nil })
	group.Go(func() error { forTopology.reloadOnSignal(ctx, db); return nil })

	t, bound := db.Snapshot().Topology(), s.Addresses()
	log.WithFields(logrus.Fields{
		"topology": t.Name(), "nodes": len(t.Nodes()), "links": len(t.Links()), "channels": t.Grid().Channels(),
		"grpc": bound.GRPC, "pcep": bound.PCEP, "http": bound.HTTP, "http_api": string(s.config.APIMode()), "store": s.config.Store.String(),
	}).Info("serving")
	debug.FreeOSMemory() // an idle server would keep what it needed only to start
	return group.Wait()
}
