package access

import (
	"context"
	"crypto/tls"
	"crypto/x509"
)

// A term is the time from one renewal of the certificates and tokens to the next.
type term struct {
	Policy
	// newAuthorities says that some connections may have been verified against others.
	newAuthorities bool
	ended          chan struct{} // closed by the next renewal
}

// Renew replaces the certificates and tokens. New connections get the new
// certificate, and every request from then on is judged by the new tokens and
// authorities, on an old connection too. The config must be nil if, and only if,
// the policy's was. Calls must not overlap.
func (g *Guard) Renew(config *tls.Config, tokens []Token) {
	old := g.term.Load()
	next := &term{Policy: old.Policy, newAuthorities: old.newAuthorities, ended: make(chan struct{})}
	next.TLS, next.Tokens = config, tokens
	if next.mutual() && !config.ClientCAs.Equal(old.TLS.ClientCAs) {
		next.newAuthorities = true
	}
	g.term.Store(next)
	close(old.ended)
}

// AwaitRevocation is for a request that lasts. It returns why the credentials have
// ceased to give the role, or nil once ctx ends.
func (g *Guard) AwaitRevocation(ctx context.Context, c Credentials, need Role) error {
	for {
		current := g.term.Load()
		if err := current.authorize(c, need, new(Client)); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return nil
		case <-current.ended:
		}
	}
}

// trusts reports whether a connection has a client's certificate from one of the term's authorities.
func (t *term) trusts(connection *tls.ConnectionState) bool {
	if connection == nil || len(connection.VerifiedChains) == 0 {
		return false
	}
	if !t.newAuthorities {
		return true
	}
	options := x509.VerifyOptions{Roots: t.TLS.ClientCAs, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny}}
	// Finding the chain's root among the authorities takes no signature, and so is quick.
	chain := connection.VerifiedChains[0]
	if _, err := chain[len(chain)-1].Verify(options); err == nil {
		return true
	}
	options.Intermediates = x509.NewCertPool()
	for _, certificate := range connection.PeerCertificates[1:] {
		options.Intermediates.AddCert(certificate)
	}
	_, err := chain[0].Verify(options)
	return err == nil
}
