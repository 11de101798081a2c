package web

import (
	"cmp"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/rwad/rwad/internal/access"
)

// guarded serves a route to the clients that have a role, and counts its requests.
func (s *Server) guarded(route string, need access.Role, next http.Handler) http.Handler {
	return http.HandlerFunc(func(plain http.ResponseWriter, r *http.Request) {
		start, w := time.Now(), &statusWriter{ResponseWriter: plain}
		restrictBrowsers(w.Header())
		if s.admit(w, r, need) {
			next.ServeHTTP(w, r)
		}
		s.options.Metrics.Request("http", route, strconv.Itoa(cmp.Or(w.status, http.StatusOK)))
		s.options.Metrics.Took("http", route, time.Since(start))
	})
}

// restrictBrowsers keeps a reply out of caches, and out of the pages of other sites.
func restrictBrowsers(header http.Header) {
	header.Set("Cache-Control", "no-store")
	header.Set("Content-Security-Policy", contentPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
}

// admit reports whether the request may go on, and answers it if not.
func (s *Server) admit(w http.ResponseWriter, r *http.Request, need access.Role) bool {
	if err := s.checkHost(r); err != nil {
		http.Error(w, err.Error(), http.StatusForbidden)
		return false
	}
	from, _ := netip.ParseAddrPort(r.RemoteAddr) // those without one share an allowance
	client, err := s.options.Guard.Admit(access.Credentials{Address: from.Addr(), TLS: r.TLS, Authorization: r.Header.Get("Authorization")}, need)
	status := http.StatusForbidden
	switch {
	case err == nil:
		return true
	case errors.Is(err, access.ErrUnauthenticated):
		status = http.StatusUnauthorized
		w.Header().Set("WWW-Authenticate", `Bearer realm="rwad"`)
	case errors.Is(err, access.ErrLimit):
		status = http.StatusTooManyRequests
		w.Header().Set("Retry-After", "1")
	}
	s.options.Log.WithError(err).WithField("client", client.String()).Debug("HTTP request refused")
	http.Error(w, err.Error(), status)
	return false
}

func (s *Server) checkHost(r *http.Request) error {
	if !s.options.Guard.HasTokens() && s.misdirected(r) {
		return errors.New("without tokens, the Host must be localhost or an IP address")
	}
	return nil
}

// misdirected reports whether a request came over loopback for a name that is not
// ours. A web page can have a browser send one by pointing its own name at
// 127.0.0.1 (DNS rebinding). An IP address cannot be pointed elsewhere.
func (s *Server) misdirected(r *http.Request) bool {
	if local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr); !ok || !local.IP.IsLoopback() {
		return false
	}
	host := (&url.URL{Host: r.Host}).Hostname()
	if host == "" || net.ParseIP(host) != nil || strings.EqualFold(strings.TrimSuffix(host, "."), "localhost") {
		return false
	}
	if config := s.options.Guard.TLS(); config != nil {
		for _, c := range config.Certificates {
			if c.Leaf != nil && c.Leaf.VerifyHostname(host) == nil {
				return false
			}
		}
	}
	return true
}

type statusWriter struct {
	http.ResponseWriter
	status int // zero until it is set
}

func (w *statusWriter) WriteHeader(status int) {
	w.status = status
	w.ResponseWriter.WriteHeader(status)
}

// Unwrap serves [http.ResponseController].
func (w *statusWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
