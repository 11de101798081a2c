package server

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/pcep"
)

// PCEP holds the settings of the PCE. The zero value serves anyone, on loopback only.
type PCEP struct {
	Policy policy.Policy
	// AllowAnyone permits listening beyond loopback with neither TLS nor a peer list.
	AllowAnyone bool

	security security
}

// security says how each PCEP peer proves who it is.
type security struct {
	tls          *tls.Config // nil if there is no certificate
	base, tandem protection
	rules        []rule // each overrides those before it

	// renewedTLS, once it holds anything, takes the place of tls. Listen makes it.
	renewedTLS *atomic.Pointer[tls.Config]
}

// A protection is one level of security. Its zero fields are inherited.
type protection struct {
	mode         tlsMode
	name         string
	fingerprints [][sha256.Size]byte
	md5          []byte
}

// A rule is the access of a peer, or of one of a group's prefixes.
type rule struct {
	peers  netip.Prefix
	access protection
	entry  value
}

type tlsMode string

const (
	tlsOff      tlsMode = "off"
	tlsOptional tlsMode = "optional"
	tlsRequired tlsMode = "required"
)

func (m tlsMode) on() bool { return m == tlsOptional || m == tlsRequired }

var everyone = []netip.Prefix{netip.PrefixFrom(netip.IPv4Unspecified(), 0), netip.PrefixFrom(netip.IPv6Unspecified(), 0)}

func holds(outer, inner netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}

func only(peer netip.Addr) netip.Prefix { return netip.PrefixFrom(peer, peer.BitLen()) }

// within returns the access that all of a prefix inherits.
func (s *security) within(peers netip.Prefix) protection {
	a := s.base
	for i := range s.rules {
		if r := &s.rules[i]; holds(r.peers, peers) {
			a.mode, a.name = cmp.Or(r.access.mode, a.mode), cmp.Or(r.access.name, a.name)
			if r.access.fingerprints != nil {
				a.fingerprints = r.access.fingerprints
			}
			if r.access.md5 != nil {
				a.md5 = r.access.md5
			}
		}
	}
	return a
}

func (s *security) pceps(a protection) pcep.TLS {
	return pcep.TLS{Config: s.currentTLS(), PeerName: a.name, Fingerprints: a.fingerprints, AllowPlain: a.mode == tlsOptional}
}

func (s *security) assignerDialer() (d pcep.Dialer) {
	if s.tandem.mode.on() {
		d.Config.Secure = func(ctx context.Context, conn net.Conn) (net.Conn, error) {
			return s.pceps(s.tandem).Connect(ctx, conn)
		}
	}
	if s.tandem.md5 != nil {
		d.Control = pcep.MD5Control(s.tandem.md5)
	}
	return d
}

// listen binds the PCEP address, with the TCP-MD5 keys if there are any.
func (s *security) listen(network, address string) (net.Listener, error) {
	keys := map[netip.Prefix][]byte{}
	if s.base.md5 != nil {
		keys[everyone[0]], keys[everyone[1]] = s.base.md5, s.base.md5
	}
	for _, r := range s.rules {
		if r.access.md5 != nil {
			keys[r.peers] = r.access.md5
		}
	}
	if len(keys) == 0 {
		return net.Listen(network, address)
	}
	return pcep.ListenMD5(context.Background(), address, keys)
}

// connects reports whether the policy lets a prefix connect, leaving aside what
// it says of any part of it.
func (p *PCEP) connects(peers netip.Prefix) bool {
	allowed, longest := true, -1
	override(&allowed, p.Policy.Default.Connect)
	for i := range p.Policy.Groups {
		g := &p.Policy.Groups[i]
		for _, prefix := range g.Prefixes {
			if g.Settings.Connect != nil && holds(prefix, peers) && prefix.Bits() > longest {
				allowed, longest = *g.Settings.Connect, prefix.Bits()
			}
		}
	}
	for i := range p.Policy.Peers {
		if peer := &p.Policy.Peers[i]; only(peer.Address) == peers {
			override(&allowed, peer.Settings.Connect)
		}
	}
	return allowed
}

// open reports whether a peer that is on no list can connect without a certificate.
func (p *PCEP) open() bool {
	for _, peers := range everyone {
		if p.connects(peers) && p.security.within(peers).mode != tlsRequired {
			return true
		}
	}
	return false
}

// checkExposure refuses to offer PCEP to anyone beyond loopback, unless that was asked for.
func (c *Config) checkExposure() error {
	if beyondLoopback(c.Listen.PCEP) && !c.PCEP.AllowAnyone && c.PCEP.open() {
		return fmt.Errorf("%q is beyond loopback, and anyone could connect; require TLS (pcep.tls), list the peers (pcep.default.connect: false), "+
			"or accept that with pcep.allow_anyone or --pcep-allow-anyone", c.Listen.PCEP)
	}
	return nil
}

func isHostPort(address string) bool {
	host, port, _ := net.SplitHostPort(address) // both are empty if it fails
	_, err := strconv.ParseUint(port, 10, 16)
	return err == nil && !strings.ContainsAny(host, " /")
}

// OffersTLS reports whether a peer that no rule names may use PCEPS.
func (p *PCEP) OffersTLS() bool { return p.security.base.mode.on() }
