package server

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/sirupsen/logrus"
	logtest "github.com/sirupsen/logrus/hooks/test"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/testcert"
)

const (
	writeToken = "sesame-for-writing"
	readToken  = "sesame-for-reading"
	tokens     = "tokens: [{name: controller, role: read-write, file: controller.token}, {name: viewer, role: read-only, file: prometheus.token}]"
	serverTLS  = "tls: {cert_file: pce.crt, key_file: pce.key}"
)

var anyPorts = Addresses{anyPort, anyPort, anyPort}

// An instance is a server that runs until stop, or the end of the test.
type instance struct {
	*Server
	t    *testing.T
	log  *logtest.Hook
	stop func() error
}

func launch(t *testing.T, c Config) instance {
	log, hook := logtest.NewNullLogger()
	log.SetLevel(logrus.DebugLevel)
	c.Log = log
	s, served := must(Listen(c)), make(chan error, 1)
	ctx, cancel := context.WithCancel(t.Context())
	go func() { served <- s.Serve(ctx) }()
	stop := sync.OnceValue(func() error { cancel(); return <-served })
	t.Cleanup(func() { _ = stop() })
	return instance{s, t, hook, stop}
}

func (i instance) dial(config *tls.Config) *grpc.ClientConn {
	security := insecure.NewCredentials()
	if config != nil {
		security = credentials.NewTLS(config)
	}
	conn := must(grpc.NewClient(i.Addresses().GRPC, grpc.WithTransportCredentials(security)))
	i.t.Cleanup(func() { conn.Close() })
	return conn
}

func (i instance) get(config *tls.Config, path, token string) (int, string) {
	request := must(http.NewRequestWithContext(i.t.Context(), http.MethodGet, "https://"+i.Addresses().HTTP+path, nil))
	request.Header.Set("Authorization", "Bearer "+token)
	response := must((&http.Transport{TLSClientConfig: config, DisableKeepAlives: true}).RoundTrip(request))
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func (i instance) logged() (text string) {
	for _, entry := range i.log.AllEntries() {
		text += fmt.Sprintln(entry.Message, entry.Data)
	}
	return text
}

func add(ctx context.Context, client rwav1.RWAServiceClient, demand *rwav1.Demand) (*rwav1.AddLightpathResponse, error) {
	return client.AddLightpath(ctx, &rwav1.AddLightpathRequest{Id: "first", What: &rwav1.AddLightpathRequest_Demand{Demand: demand}})
}

var coastToCoast = &rwav1.Demand{Source: "Seattle", Destination: "Ithaca"}

func TestTokensOverTLS(t *testing.T) {
	site := newSite(t)
	s := launch(t, must(site.load(head+"data: data\naccess: {"+serverTLS+", "+tokens+"}", Flags{Listen: anyPorts})).Config)
	trust := &tls.Config{RootCAs: site.ca.Pool}
	conn := s.dial(trust)
	client := rwav1.NewRWAServiceClient(conn)
	for token, want := range map[string]struct {
		read, write codes.Code
		scrape      int
	}{
		"":             {codes.Unauthenticated, codes.Unauthenticated, http.StatusUnauthorized},
		"sesame-wrong": {codes.Unauthenticated, codes.Unauthenticated, http.StatusUnauthorized},
		readToken:      {codes.OK, codes.PermissionDenied, http.StatusOK},
		writeToken:     {codes.OK, codes.OK, http.StatusOK},
	} {
		ctx := metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+token)
		_, compute := client.Compute(ctx, &rwav1.ComputeRequest{Demand: coastToCoast})
		_, watch := must(client.Watch(ctx, &rwav1.WatchRequest{})).Recv()
		_, reserve := add(ctx, client, coastToCoast)
		_, restore := must(client.ImportState(ctx)).CloseAndRecv()
		if status.Code(restore) == codes.InvalidArgument {
			restore = nil // admitted, and found empty
		}
		_, health := grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{})
		scrape, _ := s.get(trust, "/metrics", token)
		ready, _ := s.get(trust, "/readyz", token)
		if status.Code(compute) != want.read || status.Code(watch) != want.read || status.Code(reserve) != want.write ||
			status.Code(restore) != want.write || health != nil || scrape != want.scrape || ready != http.StatusOK {
			t.Errorf("token %q: %v; %v; %v; %v; %v; %d; %d", token, compute, watch, reserve, restore, health, scrape, ready)
		}
	}
	_, page := s.get(trust, "/metrics", readToken)
	for _, want := range []string{
		`rwad_requests_total{code="PermissionDenied",method="AddLightpath",protocol="grpc"} 1`,
		`rwad_requests_total{code="401",method="/metrics",protocol="http"} 2`,
		`rwad_lightpaths{state="confirmed"} 1`, "rwad_ready 1",
	} {
		if !strings.Contains(page, want+"\n") {
			t.Errorf("the metrics lack %s", want)
		}
	}
	if log := s.logged(); strings.Contains(log+page, "sesame") || !strings.Contains(log, ":controller") {
		t.Errorf("the log must name the token and never quote it:\n%s", log)
	}
}

func TestMutualTLS(t *testing.T) {
	site := newSite(t)
	s := launch(t, must(site.load(head+"access: {"+tlsFiles+"}", Flags{Listen: anyPorts})).Config)
	reserve := func(certificates ...tls.Certificate) (*rwav1.AddLightpathResponse, error) {
		conn := s.dial(&tls.Config{RootCAs: site.ca.Pool, Certificates: certificates})
		return add(t.Context(), rwav1.NewRWAServiceClient(conn), coastToCoast)
	}
	if _, err := reserve(); status.Code(err) != codes.Unauthenticated {
		t.Errorf("with no certificate: %v", err)
	}
	if _, err := reserve(testcert.New(t).Issue(t, "stranger")); err == nil {
		t.Error("another authority's certificate was accepted")
	}
	if out, err := reserve(site.ca.Issue(t, "sdn")); out.GetLightpath().GetOwner() != "CN=sdn" {
		t.Errorf("with a certificate: %v, %v", out, err)
	}
	if code, _ := s.get(&tls.Config{RootCAs: site.ca.Pool}, "/metrics", ""); code != http.StatusUnauthorized {
		t.Errorf("a scrape with no certificate: %d", code)
	}
}

// TestAccessAndStoreSettings only loads: nothing here is bound or dialled.
func TestAccessAndStoreSettings(t *testing.T) {
	const wide = "grpc: {listen: '0.0.0.0:1'}\n"
	site := newSite(t)
	site.write("short.token", "sesame")
	for text, want := range map[string]string{
		wide:                                                 `:3: grpc.listen: "0.0.0.0:1" is beyond loopback`,
		"http: {listen: ':1'}":                               `:3: http.listen: ":1" is beyond loopback`,
		"http: {listen: 'localhost:1'}":                      "",
		wide + "access: {" + tokens + "}":                    "beyond loopback",
		wide + "access: {" + serverTLS + "}":                 "beyond loopback",
		wide + "access: {" + tlsFiles + "}":                  "",
		wide + "access: {allow_insecure: true}":              "",
		wide + "access: {" + serverTLS + ", " + tokens + "}": "",

		"access: {tokens: []}": "from 1 to 1000 tokens",
		"access: {tokens: [{name: a, role: read-only, file: short.token}]}":        "one line of 16 to",
		"access: {tokens: [{name: a, file: controller.token}]}":                    `"role" is missing`,
		"access: {" + strings.Replace(tokens, "viewer", "controller", 1) + "}":     "is taken",
		"access: {" + strings.Replace(tokens, "prometheus", "controller", 1) + "}": `its secret is that of "controller"`,

		"etcd: {endpoints: ['https://localhost:1'], prefix: /a/, tls: {ca_file: ca.crt}, user: a, password_file: short.token}": "",
		"etcd: {endpoints: ['http://a:sesame@localhost:1']}":                                                                   "URL 1 holds a user",
		"etcd: {endpoints: ['http://localhost']}":                                                                              "URL 1 is not",
		"etcd: {endpoints: ['http://localhost:1', 'https://localhost:2']}":                                                     "URL 2 mixes",
		"etcd: {endpoints: ['http://localhost:1'], tls: {}}":                                                                   "must start with https",
		"etcd: {tls: {cert_file: pce.crt}}":                                                                                    "cert_file and key_file go together",
		"etcd: {user: a}":                                                                                                      "user and password_file go together",
		"etcd: {}":                                                                                                             "give endpoints",
		"etcd: {}\ndata: here":                                                                                                 "cannot go with data",
	} {
		_, err := site.load(head+text, Flags{})
		if got := fmt.Sprint(err); (err == nil) != (want == "") || !strings.Contains(got, want) || strings.Contains(got, "sesame") {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
