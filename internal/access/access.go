// Package access decides who may use gRPC and HTTP, to do what, and how often.
// It knows neither protocol. No error or name that it returns holds a token.
package access

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"sync/atomic"
)

// The reasons for a refusal.
var (
	ErrUnauthenticated = errors.New("not authenticated")
	ErrForbidden       = errors.New("not allowed")
	ErrLimit           = errors.New("over the limit")
)

// A Role is what a client may do, or what a request needs. Each includes those before it.
type Role uint8

const (
	// Anyone is what a health check needs.
	Anyone Role = iota
	// ReadOnly may make the requests that change nothing.
	ReadOnly
	// ReadWrite may make any request.
	ReadWrite
)

// A Token is a bearer token's name, role and digest.
type Token struct {
	Name   string
	Role   Role
	digest [sha256.Size]byte
}

// NewToken returns a token, which does not keep its secret.
func NewToken(name string, role Role, secret string) Token {
	return Token{Name: name, Role: role, digest: sha256.Sum256([]byte(secret))}
}

// SameSecret reports whether one secret opens both tokens.
func (t *Token) SameSecret(other *Token) bool {
	return subtle.ConstantTimeCompare(t.digest[:], other.digest[:]) == 1
}

// The limits on each client, where a [Policy] gives none.
const (
	DefaultRate       = 250_000
	DefaultMaxStreams = 256
)

// A Policy says what clients must show. The zero value lets anyone do anything,
// in the clear, within the default limits.
type Policy struct {
	// TLS holds the server's certificate. If it has ClientCAs, each client needs one too.
	TLS *tls.Config
	// Tokens, if there are any, are needed as well as any certificate.
	Tokens []Token

	Rate       int // requests a second
	Burst      int // requests at once; a second's worth if zero
	MaxStreams int
}

func (p *Policy) mutual() bool { return p.TLS != nil && p.TLS.ClientCAs != nil }

// Secure reports whether connections are encrypted and clients must prove who they are.
func (p *Policy) Secure() bool { return p.mutual() || p.TLS != nil && len(p.Tokens) > 0 }

// AsksForCredentials reports whether clients must prove who they are, be it in the clear.
func (p *Policy) AsksForCredentials() bool { return p.mutual() || len(p.Tokens) > 0 }

// A Guard applies a policy. It is safe for concurrent use.
type Guard struct {
	term    atomic.Pointer[term]
	clients clients
}

// NewGuard returns a guard that has seen no client.
func NewGuard(p Policy) *Guard {
	p.Rate, p.MaxStreams = cmp.Or(p.Rate, DefaultRate), cmp.Or(p.MaxStreams, DefaultMaxStreams)
	p.Burst = cmp.Or(p.Burst, p.Rate)
	g := &Guard{clients: clients{rate: p.Rate, burst: p.Burst, known: map[Client]*usage{}}}
	g.term.Store(&term{Policy: p, ended: make(chan struct{})})
	return g
}

// TLS returns a listener's configuration, or nil if it serves in the clear.
// The handshake checks a client's certificate but does not demand one, so that
// probes get through; [Guard.Admit] demands it. Each handshake gets the
// certificates of the latest [Guard.Renew].
func (g *Guard) TLS() *tls.Config {
	config := g.term.Load().handshakeConfig()
	if config != nil {
		config.GetConfigForClient = func(*tls.ClientHelloInfo) (*tls.Config, error) { return g.term.Load().handshakeConfig(), nil }
	}
	return config
}

func (p *Policy) handshakeConfig() *tls.Config {
	config := p.TLS.Clone()
	if p.mutual() {
		config.ClientAuth = tls.VerifyClientCertIfGiven
	}
	return config
}

// HasTokens reports whether clients need a token.
func (g *Guard) HasTokens() bool { return len(g.term.Load().Tokens) > 0 }

// Credentials are what came with a request.
type Credentials struct {
	Address       netip.Addr
	TLS           *tls.ConnectionState // nil in the clear
	Authorization string               // the header of that name
}

// A Client is who made a request. One of its fields is set.
type Client struct {
	token, subject string
	address        netip.Addr
}

// String returns the token's name, else the certificate's subject, else the address.
func (c Client) String() string {
	if name := cmp.Or(c.token, c.subject); name != "" {
		return name
	}
	return c.address.String()
}

// Admit identifies the client, counts a request against its rate, and checks that
// it has the role. A request that [Anyone] may make is always admitted.
func (g *Guard) Admit(c Credentials, need Role) (Client, error) {
	client := Client{address: c.Address.Unmap()}
	if need == Anyone {
		return client, nil
	}
	err := g.term.Load().authorize(c, need, &client)
	if !g.clients.allow(client) {
		return client, fmt.Errorf("%w of %d requests a second, and %d at once, for each client", ErrLimit, g.clients.rate, g.clients.burst)
	}
	return client, err
}

// authorize identifies the client, and checks that it has the role.
func (t *term) authorize(c Credentials, need Role, client *Client) error {
	role, err := t.identify(c, client)
	if err == nil && role < need {
		return fmt.Errorf("%w: token %q is read-only", ErrForbidden, client.token)
	}
	return err
}

// identify leaves the client as it is, if the credentials fall short or none are needed.
func (t *term) identify(c Credentials, client *Client) (Role, error) {
	certified := t.trusts(c.TLS)
	if t.mutual() && !certified {
		return Anyone, fmt.Errorf("%w: the server needs a client certificate from an authority that it trusts", ErrUnauthenticated)
	}
	if len(t.Tokens) > 0 {
		token, err := t.findToken(c.Authorization)
		if err != nil {
			return Anyone, err
		}
		*client = Client{token: token.Name}
		return token.Role, nil
	}
	if certified {
		if subject := c.TLS.VerifiedChains[0][0].Subject.String(); subject != "" {
			*client = Client{subject: subject}
		}
	}
	return ReadWrite, nil
}

// findToken compares digests, and all of them, so that its time tells nothing of any secret.
func (p *Policy) findToken(authorization string) (found *Token, err error) {
	scheme, secret, _ := strings.Cut(authorization, " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return nil, fmt.Errorf(`%w: the server needs a token, as "authorization: Bearer TOKEN"`, ErrUnauthenticated)
	}
	given := NewToken("", Anyone, strings.TrimSpace(secret))
	for i := range p.Tokens {
		if token := &p.Tokens[i]; token.SameSecret(&given) {
			found = token
		}
	}
	if found == nil {
		return nil, fmt.Errorf("%w: the token is not one of the server's", ErrUnauthenticated)
	}
	return found, nil
}

// OpenStream counts a stream against the client's limit, until the caller calls done.
func (g *Guard) OpenStream(c Client) (done func(), err error) {
	limit := g.term.Load().MaxStreams
	done = g.clients.openStream(c, limit)
	if done == nil {
		return nil, fmt.Errorf("%w of %d open streams for each client", ErrLimit, limit)
	}
	return done, nil
}
