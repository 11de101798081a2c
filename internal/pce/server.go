// Package pce answers PCEP requests from the live network.
//
// A session's reader turns each request into an [rwa.Request] (query.go, with a
// file for each kind of object), searches a snapshot and queues the reply
// (reply.go), without allocating. A search that outlasts a small budget starts
// again in a pool of workers (pool.go), so that it delays no other request.
//
// An object is honoured if it can be. Otherwise its request is refused, or, if
// the object is optional, the reply says that it was ignored. docs/pcep.md has
// the details.
package pce

import (
	"context"
	"io"
	"net"
	"net/netip"
	"runtime"
	"sync"

	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// inlineSteps is the budget of a search on a session's reader: well under a millisecond.
const inlineSteps = 50_000

// Options configure a [Server].
type Options struct {
	Log logrus.FieldLogger // nil discards the log
}

// A Server is a PCE.
type Server struct {
	db       *ted.DB
	log      logrus.FieldLogger
	sessions pcep.Server
	pool     pool
	solvers  sync.Pool // of *solver; an idle session holds none

	inlineSteps, fullSteps int
}

// New returns a PCE that computes on db.
func New(db *ted.DB, options Options) *Server {
	s := &Server{db: db, log: options.Log, inlineSteps: inlineSteps, fullSteps: rwa.DefaultMaxSteps}
	if s.log == nil {
		quiet := logrus.New()
		quiet.SetOutput(io.Discard)
		s.log = quiet
	}
	s.pool.maxWorkers = runtime.GOMAXPROCS(0)
	s.solvers.New = func() any { return new(solver) }
	s.sessions.Accept = s.accept
	s.sessions.Refused = func(peer netip.AddrPort, err error) {
		s.log.WithField("peer", peer.String()).WithError(err).Warn("PCEP connection refused")
	}
	return s
}

// Serve accepts sessions until ctx ends, when it returns nil, or until l fails.
// Before it returns it closes l and its sessions, and ends their searches.
func (s *Server) Serve(ctx context.Context, l net.Listener) error { return s.sessions.Serve(ctx, l) }

func (s *Server) accept(peer netip.AddrPort) (pcep.Config, pcep.Handler, error) {
	config := pcep.Config{TLVs: []pcep.TLV{supportedObjectives()}}
	return config, &session{server: s, log: s.log.WithField("peer", peer.String())}, nil
}
