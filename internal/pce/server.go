// Package pce answers PCEP requests from the live network.
package pce

import (
	"context"
	"net"
	"net/netip"

	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
)

// Options configure a [Server].
type Options struct {
	Log logrus.FieldLogger // nil discards the log
}

// A Server is a PCE.
type Server struct {
	db  *ted.DB
	log logrus.FieldLogger
}

// New returns a PCE that computes on db.
func New(db *ted.DB, options Options) *Server { return &Server{db: db, log: options.Log} }

// Serve accepts sessions until ctx ends, then closes them and l and returns nil.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	refuse := pcep.HandlerFunc(func(s *pcep.Session, _ *pcep.Message) { s.UnknownMessage() })
	accept := func(netip.AddrPort) (pcep.Config, pcep.Handler, error) { return pcep.Config{}, refuse, nil }
	return (&pcep.Server{Accept: accept}).Serve(ctx, l)
}
