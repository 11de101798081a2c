// Package web is rwad's HTTP endpoint: probes, metrics, the status page, and the way in to the API.
package web

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/httpapi"
	"github.com/rwad/rwad/internal/metrics"
	"github.com/rwad/rwad/internal/ted"
)

// stopGrace is how long requests in progress get to finish when the server stops.
const stopGrace = 2 * time.Second

// Options configure a [Server]. Every field but API is required.
type Options struct {
	Log     logrus.FieldLogger
	Guard   *access.Guard
	Metrics *metrics.Metrics
	// API answers under /v1/. Serve closes it.
	API *httpapi.Handler
	// DB is the network that the status page shows.
	DB *ted.DB
	// Sessions returns the PCEP sessions, in a slice that is the caller's.
	Sessions func() []grpcapi.Peer
	// Read returns the figures for a scrape.
	Read func() metrics.Reading
	// Serving reports whether every listener is taking requests.
	Serving func() bool
	// Ready returns what keeps the network from being changed, if anything does.
	Ready func() error
}

// A Server answers probes, and serves metrics and the status page.
type Server struct {
	options Options
	page    *page
}

// New returns a server.
func New(options Options) *Server { return &Server{options, newPage(options.DB, options.Sessions)} }

// Serve answers on a listener until ctx ends, and then returns nil. It closes the listener.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	if config := s.options.Guard.TLS(); config != nil {
		listener = tls.NewListener(listener, config)
	}
	if s.options.API != nil {
		defer s.options.API.Close() // the store closes once Serve has returned
	}
	// Requests outlive ctx by the grace, and no longer.
	requests, endRequests := context.WithCancel(context.WithoutCancel(ctx))
	defer endRequests()
	server := &http.Server{
		BaseContext:    func(net.Listener) context.Context { return requests },
		Handler:        s.routes(),
		ReadTimeout:    10 * time.Second,
		WriteTimeout:   30 * time.Second,
		IdleTimeout:    2 * time.Minute,
		MaxHeaderBytes: 64 << 10,
		ErrorLog:       log.New(warnings{s.options.Log}, "", 0),
	}
	defer server.Close()
	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	select {
	case err := <-served:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
	defer cancel()
	if err := server.Shutdown(grace); err != nil {
		s.options.Log.WithError(err).Warn("closing HTTP connections that did not finish")
	}
	if err := <-served; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	get := func(route string, need access.Role, handler http.Handler) {
		mux.Handle("GET "+route, s.guarded(route, need, handler))
	}
	get("/livez", access.Anyone, probe(func() bool { return true }))
	get("/healthz", access.Anyone, probe(s.options.Serving))
	get("/readyz", access.Anyone, probe(func() bool { return s.options.Serving() && s.options.Ready() == nil }))
	get("/metrics", access.ReadOnly, s.options.Metrics.Handler(s.options.Read))

	// The page's files hold nothing of the network, and it must load to ask for a token.
	mux.Handle("GET /{$}", s.guarded("/", access.Anyone, http.HandlerFunc(serveAsset)))
	get("/ui/{name}", access.Anyone, http.HandlerFunc(serveAsset))
	get("/ui/data/summary", access.ReadOnly, dataRoute(s.page.summary))
	get("/ui/data/network", access.ReadOnly, dataRoute(s.page.network))
	get("/ui/data/spectrum", access.ReadOnly, dataRoute(s.page.spectrum))
	get("/ui/data/lightpaths", access.ReadOnly, dataRoute(s.page.lightpaths))
	get("/ui/data/lightpath", access.ReadOnly, dataRoute(s.page.lightpath))
	mux.Handle("POST /ui/data/try", s.guarded("/ui/data/try", access.ReadOnly, dataRoute(s.page.try)))
	if s.options.API == nil {
		return mux
	}
	get("/openapi.json", access.Anyone, http.HandlerFunc(s.options.API.ServeOpenAPI))
	return s.withAPI(mux)
}

// withAPI sends the API's requests past the mux, which would redirect some of them. The
// API checks credentials and rates itself, since those go by the RPC.
func (s *Server) withAPI(mux http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.URL.Path, httpapi.Prefix) {
			mux.ServeHTTP(w, r)
			return
		}
		restrictBrowsers(w.Header())
		if err := s.checkHost(r); err != nil {
			s.options.API.Forbid(w, err)
			return
		}
		s.options.API.ServeHTTP(w, r)
	})
}

// probe gives no cause for a failure, as anyone may ask.
func probe(passes func() bool) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if !passes() {
			http.Error(w, "not ready", http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n") // a client that has gone needs no answer
	}
}

// warnings passes on what net/http logs.
type warnings struct{ log logrus.FieldLogger }

func (w warnings) Write(line []byte) (int, error) {
	w.log.Warn(strings.TrimSpace(string(line)))
	return len(line), nil
}
