package access

import (
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"
)

func TestAdmit(t *testing.T) {
	tokens := []Token{NewToken("viewer", ReadOnly, "secret-r"), NewToken("controller", ReadWrite, "secret-w")}
	mutual := &tls.Config{ClientCAs: x509.NewCertPool()}
	leaf := &x509.Certificate{Subject: pkix.Name{CommonName: "sdn"}}
	verified := &tls.ConnectionState{VerifiedChains: [][]*x509.Certificate{{leaf}}}
	unverified := &tls.ConnectionState{PeerCertificates: []*x509.Certificate{leaf}}
	for i, c := range []struct {
		policy Policy
		tls    *tls.ConnectionState
		header string
		need   Role
		name   string
		err    error
	}{
		{Policy{}, nil, "", ReadWrite, "127.0.0.1", nil},
		{Policy{Tokens: tokens}, nil, "", Anyone, "127.0.0.1", nil},
		{Policy{Tokens: tokens}, nil, "", ReadOnly, "127.0.0.1", ErrUnauthenticated},
		{Policy{Tokens: tokens}, nil, "Bearer ", ReadOnly, "127.0.0.1", ErrUnauthenticated},
		{Policy{Tokens: tokens}, nil, "Bearer secret-", ReadOnly, "127.0.0.1", ErrUnauthenticated},
		{Policy{Tokens: tokens}, nil, "Basic secret-w", ReadOnly, "127.0.0.1", ErrUnauthenticated},
		{Policy{Tokens: tokens}, nil, "bearer  secret-r", ReadOnly, "viewer", nil},
		{Policy{Tokens: tokens}, nil, "Bearer secret-r", ReadWrite, "viewer", ErrForbidden},
		{Policy{Tokens: tokens}, nil, "Bearer secret-w", ReadWrite, "controller", nil},
		{Policy{TLS: mutual}, verified, "", ReadWrite, "CN=sdn", nil},
		{Policy{TLS: mutual}, unverified, "", ReadOnly, "127.0.0.1", ErrUnauthenticated},
		{Policy{TLS: mutual, Tokens: tokens}, verified, "", ReadOnly, "127.0.0.1", ErrUnauthenticated},
		{Policy{TLS: mutual, Tokens: tokens}, unverified, "Bearer secret-w", ReadOnly, "127.0.0.1", ErrUnauthenticated},
		{Policy{TLS: mutual, Tokens: tokens}, verified, "Bearer secret-r", ReadWrite, "viewer", ErrForbidden},
	} {
		client, err := NewGuard(c.policy).Admit(Credentials{netip.MustParseAddr("::ffff:127.0.0.1"), c.tls, c.header}, c.need)
		if client.String() != c.name || !errors.Is(err, c.err) || err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("case %d: got %s, %v; want %s, %v", i, client, err, c.name, c.err)
		}
	}
}

func numbered(i int) Client {
	return Client{address: netip.AddrFrom4([4]byte{127, 1, byte(i >> 8), byte(i)})}
}

func TestClientsAreBounded(t *testing.T) {
	c, now := &NewGuard(Policy{Rate: 1}).clients, time.Now()
	allow := func(client Client) bool { return c.find(client, now).requests.AllowN(now, 1) }
	for i := range 2 * maxClients {
		if got, want := allow(numbered(i)), i <= maxClients; got != want {
			t.Fatalf("client %d: allowed is %v", i, got)
		}
	}
	if allow(numbered(0)) || !allow(Client{token: "controller"}) || len(c.known) != maxClients+2 {
		t.Errorf("a full table of %d forgot a client's use, or shut out a token", len(c.known))
	}
	c.known[numbered(1)].streams++
	now = now.Add(time.Minute)
	if !allow(numbered(2*maxClients)) || len(c.known) != 2 {
		t.Errorf("%d clients are kept, want the new one and the one with a stream", len(c.known))
	}
}

func TestStreamsAreLimitedForEachClient(t *testing.T) {
	g := NewGuard(Policy{MaxStreams: 1})
	done, _ := g.OpenStream(numbered(1))
	_, second := g.OpenStream(numbered(1))
	_, other := g.OpenStream(numbered(2))
	done()
	if _, again := g.OpenStream(numbered(1)); !errors.Is(second, ErrLimit) || other != nil || again != nil {
		t.Errorf("second: %v; other client: %v; after closing: %v", second, other, again)
	}
}
