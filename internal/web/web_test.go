package web

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"testing"

	logtest "github.com/sirupsen/logrus/hooks/test"

	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/metrics"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
)

func newServer(t *testing.T, policy access.Policy) *Server {
	network, err := testbeds.Load("nsfnet")
	if err != nil {
		t.Fatal(err)
	}
	return serverOf(network, policy)
}

// serverOf returns a server with one PCEP session.
func serverOf(network *topology.Topology, policy access.Policy) *Server {
	var peer grpcapi.Peer
	peer.Address = netip.MustParseAddrPort("10.0.0.1:4189")
	log, _ := logtest.NewNullLogger()
	return New(Options{
		Log: log, Guard: access.NewGuard(policy), Metrics: metrics.New(),
		DB: ted.New(network), Sessions: func() []grpcapi.Peer { return []grpcapi.Peer{peer} },
		Read:    func() metrics.Reading { return metrics.Reading{State: rwa.NewState(network)} },
		Serving: func() bool { return true }, Ready: func() error { return nil },
	})
}

// expect hands the server a request as if it had come over loopback. It uses no socket.
func expect(t *testing.T, s *Server, method, url, token string, want int) {
	t.Helper()
	ctx := context.WithValue(t.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.IPv6loopback})
	request, got := httptest.NewRequestWithContext(ctx, method, url, nil), httptest.NewRecorder()
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	if s.routes().ServeHTTP(got, request); got.Code != want {
		t.Errorf("%s %s with token %q: got %d, want %d", method, url, token, got.Code, want)
	}
}

func TestProbes(t *testing.T) {
	s := newServer(t, access.Policy{})
	probes := func(live, healthy, ready int) {
		t.Helper()
		expect(t, s, "GET", "http://localhost/livez", "", live)
		expect(t, s, "GET", "http://localhost/healthz", "", healthy)
		expect(t, s, "GET", "http://localhost/readyz", "", ready)
	}
	probes(200, 200, 200)
	s.options.Ready = func() error { return errors.New("no store") }
	probes(200, 200, 503)
	s.options.Ready, s.options.Serving = func() error { return nil }, func() bool { return false }
	probes(200, 503, 503)
	expect(t, s, "POST", "http://localhost/healthz", "", 405)
	expect(t, s, "GET", "http://localhost/other", "", 404)
}

func TestHostIsCheckedWithoutTokens(t *testing.T) {
	s := newServer(t, access.Policy{})
	for host, want := range map[string]int{
		"LocalHost:8189": 200, "127.0.0.1:8189": 200, "[::1]:8189": 200, "[::1]": 200,
		"other.example:8189": 403, "localhost.other.example": 403, "127.0.0.1.other.example": 403,
	} {
		expect(t, s, "GET", "http://"+host+"/metrics", "", want)
	}
}

func TestTokens(t *testing.T) {
	s := newServer(t, access.Policy{Tokens: []access.Token{access.NewToken("viewer", access.ReadOnly, "right")}})
	expect(t, s, "GET", "http://other.example/metrics", "right", 200)
	expect(t, s, "GET", "http://localhost/metrics", "wrong", 401)
	expect(t, s, "GET", "http://localhost/metrics", "", 401)
	expect(t, s, "GET", "http://localhost/readyz", "", 200)
}
