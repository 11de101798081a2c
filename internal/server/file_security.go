package server

import (
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"encoding/pem"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/strictyaml"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/pcep"
)

// No message in this file may quote what a key file holds.

// maxSecretBytes is the length of the longest token or password.
const maxSecretBytes = 1024

// fileText returns the text of the file that v names, and whether it could be read.
func (l *loader) fileText(v value) (string, bool) {
	path := v.Path()
	if path == "" {
		return "", false
	}
	data, err := l.readFile(path)
	if !v.Check(err) {
		return "", false
	}
	text, _, err := textfile.Decode(data)
	if err != nil {
		v.Failf("%s is not a text file", path)
	}
	return text, err == nil
}

// readTLS reads a certificate and the authorities that vouch for the other end. It never returns nil.
func (l *loader) readTLS(v value, required ...string) *tls.Config {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	var certFile, keyFile value
	var cert, key string
	var hasCert, hasKey bool
	optional := len(required) == 0
	v.Fields(fields{
		"cert_file": func(v value) { certFile = v; cert, hasCert = l.fileText(v) },
		"key_file":  func(v value) { keyFile = v; key, hasKey = l.fileText(v) },
		"ca_file": func(v value) {
			pool := l.readAuthorities(v)
			config.ClientCAs, config.RootCAs = pool, pool
		},
	}, required...)
	if optional && certFile.Given() != keyFile.Given() {
		v.Failf("cert_file and key_file go together")
	}
	if !hasCert || !hasKey {
		return config
	}
	pair, err := tls.X509KeyPair([]byte(cert), []byte(key))
	if !v.Check(err) {
		return config
	}
	config.Certificates = []tls.Certificate{pair}
	if now, leaf := time.Now(), pair.Leaf; leaf != nil && (now.Before(leaf.NotBefore) || now.After(leaf.NotAfter)) {
		l.warnf("%s: the certificate is valid only from %s to %s", v.Name(), leaf.NotBefore.Format(time.RFC3339), leaf.NotAfter.Format(time.RFC3339))
	}
	return config
}

func (l *loader) readAuthorities(v value) *x509.CertPool {
	pool := x509.NewCertPool()
	text, ok := l.fileText(v)
	if !ok {
		return pool
	}
	blocks := 0
	for block, rest := pem.Decode([]byte(text)); block != nil; block, rest = pem.Decode(rest) {
		blocks++
		if cert, err := x509.ParseCertificate(block.Bytes); err != nil {
			v.Failf("block %d of %s is not a certificate", blocks, v.Path())
		} else {
			pool.AddCert(cert)
		}
	}
	if blocks == 0 || blocks != strings.Count(text, "-----BEGIN") {
		v.Failf("%s is not a series of certificates in PEM form", v.Path())
	}
	return pool
}

func (p *pcepLoader) accessFields(a *protection) fields {
	needsTLS := func(v value) {
		if !p.hasTLS {
			v.Failf("this needs a certificate in pcep.tls")
		}
	}
	return fields{
		"tls": func(v value) {
			a.mode = tlsMode(v.Choice(string(tlsRequired), string(tlsOptional), string(tlsOff)))
			if a.mode.on() {
				needsTLS(v)
			}
			if a.mode == tlsOptional {
				p.warnf("%s is optional, so a session may run in the clear", v.Name())
			}
		},
		"tls_name": func(v value) {
			needsTLS(v)
			a.name = v.Text()
		},
		"tls_fingerprints": func(v value) {
			needsTLS(v)
			a.fingerprints = strictyaml.List(v, readFingerprint)
		},
		"md5_key_file": func(v value) {
			if key := p.readSecret(v, 1, pcep.MaxMD5Key); key != "" {
				a.md5 = []byte(key)
			}
		},
	}
}

func readFingerprint(v value) [sha256.Size]byte {
	return strictyaml.Parse(v, "a SHA-256 fingerprint of 64 hexadecimal digits", func(s string) (sum [sha256.Size]byte, ok bool) {
		b, err := hex.DecodeString(strings.ReplaceAll(s, ":", ""))
		copy(sum[:], b)
		return sum, err == nil && len(b) == len(sum)
	})
}

// readSecret returns the one line of the file that v names, or "" after a mistake.
func (l *loader) readSecret(v value, least, most int) string {
	text, ok := l.fileText(v)
	key := strings.TrimRight(text, "\n")
	switch {
	case !ok:
	case len(key) < least || len(key) > most || strings.ContainsFunc(key, func(r rune) bool { return r < ' ' || r > '~' }):
		v.Failf("%s must hold one line of %d to %d printable ASCII characters", v.Path(), least, most)
	case key != strings.TrimSpace(key):
		v.Failf("the key in %s starts or ends with a space", v.Path())
	default:
		return key
	}
	return ""
}

// checkAccess finds the levels whose TLS settings cannot work, or would be ignored.
func (p *pcepLoader) checkAccess(section, tandem value) {
	s := &p.security
	// Being stable, this keeps a peer after a group that has its address as a prefix.
	slices.SortStableFunc(s.rules, func(a, b rule) int { return a.peers.Bits() - b.peers.Bits() })
	if !p.hasTLS {
		return
	}
	check := func(place value, own, effect protection, used bool) {
		switch {
		case !effect.mode.on() && (own.name != "" || len(own.fingerprints) > 0):
			place.Failf("tls_name and tls_fingerprints have no effect, as tls is off")
		case used && effect.mode.on() && s.tls.ClientCAs == nil && len(effect.fingerprints) == 0:
			place.Failf("no certificate is trusted; give pcep.tls.ca_file or tls_fingerprints")
		}
	}
	byDefault, ok := p.places["default"]
	if !ok {
		byDefault = section
	}
	check(byDefault, s.base, s.base, p.connects(netip.Prefix{}))
	assigns := func(a *policy.Assigner) bool { return a != nil && a.Address != "" }
	inTandem := assigns(p.Policy.Default.Assigner) ||
		slices.ContainsFunc(p.Policy.Groups, func(g policy.GroupPolicy) bool { return assigns(g.Settings.Assigner) }) ||
		slices.ContainsFunc(p.Policy.Peers, func(q policy.PeerPolicy) bool { return assigns(q.Settings.Assigner) })
	if !tandem.Given() {
		tandem = section.Named("pcep.tandem")
	}
	check(tandem, s.tandem, s.tandem, inTandem)
	for _, r := range s.rules {
		check(r.entry, r.access, s.within(r.peers), s.tls.ClientCAs == nil && p.connects(r.peers))
	}
}
