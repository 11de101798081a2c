package server

import (
	"fmt"
	"net"
	"net/netip"
	"strings"

	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/internal/httpapi"
	"github.com/rwad/rwad/internal/strictyaml"
)

const (
	minTokenBytes = 16
	maxTokens     = 1000
)

// Access holds the settings that gRPC and HTTP share. The zero value serves anyone, on loopback only.
type Access struct {
	access.Policy
	// AllowInsecure permits listening beyond loopback without both TLS and authentication.
	AllowInsecure bool
}

func (l *loader) readAccess(section value) {
	a := &l.file.Config.Access
	section.Fields(fields{
		"tls":            func(v value) { a.TLS = l.readTLS(v, "cert_file", "key_file") },
		"tokens":         l.readTokens,
		"allow_insecure": func(v value) { a.AllowInsecure = v.Boolean() },
		"rate":           func(v value) { a.Rate = v.Count() },
		"burst":          func(v value) { a.Burst = v.Count() },
		"max_streams":    func(v value) { a.MaxStreams = v.Count() },
	})
}

func (l *loader) readTokens(v value) {
	items := strictyaml.Valid(v, value.Items)
	if items == nil {
		return
	}
	// An empty list would read as "nobody", and let in everybody.
	if len(*items) == 0 || len(*items) > maxTokens {
		v.Failf("list from 1 to %d tokens", maxTokens)
		return
	}
	a := &l.file.Config.Access
	for _, item := range *items {
		token := strictyaml.Valid(item, l.readToken)
		if token == nil {
			continue
		}
		for _, other := range a.Tokens {
			if other.Name == token.Name {
				item.Failf("the name %q is taken", token.Name)
			} else if token.SameSecret(&other) {
				item.Failf("its secret is that of %q", other.Name)
			}
		}
		a.Tokens = append(a.Tokens, *token)
	}
}

func (l *loader) readToken(entry value) access.Token {
	var name, secret string
	role := access.ReadOnly
	entry.Fields(fields{
		"name": func(v value) { name = v.Text() },
		"role": func(v value) {
			if v.Choice("read-only", "read-write") == "read-write" {
				role = access.ReadWrite
			}
		},
		"file": func(v value) { secret = l.readSecret(v, minTokenBytes, maxSecretBytes) },
	}, "name", "role", "file")
	return access.NewToken(name, role, secret)
}

// check refuses to offer gRPC or HTTP unprotected beyond loopback, unless that was asked for.
func (a *Access) check(address string) error {
	if beyondLoopback(address) && !a.AllowInsecure && !a.Secure() {
		return fmt.Errorf("%q is beyond loopback, which needs TLS (access.tls) and either tokens (access.tokens) or client certificates "+
			"(access.tls.ca_file); or do without by access.allow_insecure or --allow-insecure", address)
	}
	return nil
}

// APIMode returns what the HTTP listener serves of the API. A listener may have been opened
// for its metrics alone, so by default it changes nothing, and shows strangers nothing more.
func (c *Config) APIMode() httpapi.Mode {
	switch {
	case c.HTTPAPI != "":
		return c.HTTPAPI
	case beyondLoopback(c.Listen.HTTP) && !c.Access.AsksForCredentials():
		return httpapi.Off
	}
	return httpapi.ReadOnly
}

func beyondLoopback(address string) bool {
	host, _, err := net.SplitHostPort(address)
	addr, _ := netip.ParseAddr(host) // any name but localhost may lead anywhere
	return err == nil && !addr.IsLoopback() && !strings.EqualFold(host, "localhost")
}
