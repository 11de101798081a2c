package server

import (
	"context"
	"crypto/tls"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/testcert"
)

// launchReloadable also returns a function that signals the server, and returns what it then logs.
func launchReloadable(t *testing.T, c Config) (instance, func() string) {
	signals := make(chan os.Signal)
	c.Reload = signals
	s := launch(t, c)
	return s, func() string {
		s.log.Reset()
		signals <- syscall.SIGHUP
		for deadline := time.Now().Add(time.Minute); !strings.Contains(s.logged(), "topology reloaded"); time.Sleep(time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("no reload: %s", s.logged())
			}
		}
		return s.logged()
	}
}

// changeAuthority replaces a site's authority and certificate.
func (s *site) changeAuthority() {
	s.ca = testcert.New(s.t)
	testcert.Write(s.t, filepath.Join(s.dir, "ca"), s.ca.Root)
	testcert.Write(s.t, filepath.Join(s.dir, "pce"), s.ca.Issue(s.t, "pce.example"))
}

func (s site) clientTLS() *tls.Config {
	return &tls.Config{RootCAs: s.ca.Pool, Certificates: []tls.Certificate{s.ca.Issue(s.t, "sdn")}}
}

func bearing(ctx context.Context, token string) context.Context {
	return metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+token)
}

func computeCode(t *testing.T, conn *grpc.ClientConn, token string) codes.Code {
	_, err := rwav1.NewRWAServiceClient(conn).Compute(bearing(t.Context(), token), &rwav1.ComputeRequest{Demand: coastToCoast})
	return status.Code(err)
}

func TestNewCertificatesOnSignal(t *testing.T) {
	site := newSite(t)
	s, reload := launchReloadable(t, must(site.load(head+"access: {"+tlsFiles+"}\npcep: {"+tlsFiles+"}", Flags{Listen: anyPorts})).Config)
	oldSite, oldConn := site, s.dial(site.clientTLS())
	reload()
	if code := computeCode(t, oldConn, ""); code != codes.OK {
		t.Fatalf("with the same files: %v", code)
	}

	site.changeAuthority()
	reload()
	if code := computeCode(t, s.dial(site.clientTLS()), ""); code != codes.OK {
		t.Errorf("gRPC: %v", code)
	}
	if code, _ := s.get(site.clientTLS(), "/metrics", ""); code != http.StatusOK {
		t.Errorf("HTTP: %d", code)
	}
	if code := computeCode(t, oldConn, ""); code != codes.Unauthenticated {
		t.Errorf("a connection that the old authority vouched for: %v", code)
	}
	if err := askForPath(t, site.dialer(site.ca.Issue(t, "pcc.example")), s.Addresses()); err != nil {
		t.Errorf("PCEPS: %v", err)
	}
	if err := askForPath(t, site.dialer(oldSite.ca.Issue(t, "pcc.example")), s.Addresses()); err == nil {
		t.Error("PCEPS trusts the old authority")
	}
}

func TestNewTokensOnSignal(t *testing.T) {
	const settings, newToken = head + "access: {" + serverTLS + ", " + tokens + "}", "sesame-for-tomorrow"
	site := newSite(t)
	s, reload := launchReloadable(t, must(site.load(settings, Flags{Listen: anyPorts})).Config)
	conn := s.dial(&tls.Config{RootCAs: site.ca.Pool})
	client := rwav1.NewRWAServiceClient(conn)
	reload() // the first stores the topology, which is an event
	revoked := must(client.Watch(bearing(t.Context(), readToken), &rwav1.WatchRequest{}))
	kept := must(client.Watch(bearing(t.Context(), writeToken), &rwav1.WatchRequest{}))
	must(revoked.Recv())
	must(kept.Recv())

	site.write("prometheus.token", newToken)
	site.write("empty", "")
	for text, why := range map[string]string{
		strings.Replace(settings, "pce.key", "empty", 1):         "access.tls",
		strings.Replace(settings, "controller.token", "gone", 1): "gone",
		strings.Replace(settings, serverTLS, tlsFiles, 1):        "access.tls.ca_file: adding or removing",
		head + "access: {" + serverTLS + "}":                     "access.tokens: adding or removing",
		head + "access: {" + tokens + "}":                        "access.tls: adding or removing",
		settings + "\npcep: {" + tlsFiles + "}":                  "pcep.tls: adding or removing",
	} {
		site.write("rwad.yaml", text)
		if log := reload(); !strings.Contains(log, "the old ones stay") || !strings.Contains(log, why) || strings.Contains(log, "sesame") {
			t.Errorf("%s\nlogged %s\nwant %q", text, log, why)
		}
		if computeCode(t, conn, readToken) != codes.OK || computeCode(t, conn, newToken) != codes.Unauthenticated {
			t.Errorf("%s\nchanged the tokens", text)
		}
	}

	site.write("rwad.yaml", settings)
	reload()
	if computeCode(t, conn, readToken) != codes.Unauthenticated || computeCode(t, conn, newToken) != codes.OK {
		t.Error("gRPC has the old tokens")
	}
	if code, _ := s.get(&tls.Config{RootCAs: site.ca.Pool}, "/metrics", newToken); code != http.StatusOK {
		t.Errorf("HTTP with the new token: %d", code)
	}
	if _, err := revoked.Recv(); status.Code(err) != codes.Unauthenticated {
		t.Errorf("the old token's stream: %v", err)
	}
	must(add(bearing(t.Context(), writeToken), client, coastToCoast))
	if _, err := kept.Recv(); err != nil {
		t.Errorf("another token's stream: %v", err)
	}
}

func TestALapsedCertificateIsNoRenewal(t *testing.T) {
	ca := testcert.New(t)
	good, lapsed := &tls.Config{Certificates: []tls.Certificate{ca.Issue(t, "a")}}, &tls.Config{Certificates: []tls.Certificate{ca.Issue(t, "b")}}
	lapsed.Certificates[0].Leaf.NotAfter = time.Now().Add(-time.Minute)
	if checkRenewal("tls", good, lapsed) == nil {
		t.Error("it replaced a good one")
	}
	if err := checkRenewal("tls", lapsed, lapsed); err != nil {
		t.Errorf("it is in use already: %v", err)
	}
}
