package pcep

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"syscall"
)

// MaxMD5Key is the length in bytes of the longest TCP-MD5 key.
const MaxMD5Key = 80

// ErrNoMD5 reports a system that cannot sign TCP segments.
var ErrNoMD5 = errors.New("TCP-MD5 needs Linux, with CONFIG_TCP_MD5SIG in its kernel")

// ListenMD5 listens on a TCP address, with the signatures of RFC 2385 (RFC 5440
// §10.2). A peer must sign with the key of the longest prefix that holds its
// address, and must not sign if there is none. The kernel drops other segments
// unanswered, so a wrong key looks like a timeout.
func ListenMD5(ctx context.Context, address string, keys map[netip.Prefix][]byte) (net.Listener, error) {
	config := net.ListenConfig{Control: func(network, _ string, c syscall.RawConn) error {
		for peers, key := range keys {
			if err := setMD5(c, network, peers, key); err != nil {
				return err
			}
		}
		return nil
	}}
	config.SetMultipathTCP(false) // it cannot be signed
	return config.Listen(ctx, "tcp", address)
}

// MD5Control returns a [Dialer.Control] that signs the connection with key (RFC 2385).
func MD5Control(key []byte) func(network, address string, c syscall.RawConn) error {
	return func(network, address string, c syscall.RawConn) error {
		peer, err := netip.ParseAddrPort(address)
		if err != nil {
			return err
		}
		addr := peer.Addr().Unmap()
		return setMD5(c, network, netip.PrefixFrom(addr, addr.BitLen()), key)
	}
}

func setMD5(c syscall.RawConn, network string, peers netip.Prefix, key []byte) (err error) {
	switch {
	case !peers.IsValid() || peers.Addr().Is4In6():
		err = errors.New("not an IPv4 or IPv6 prefix")
	case len(key) == 0 || len(key) > MaxMD5Key:
		err = fmt.Errorf("it has %d bytes, want 1 to %d", len(key), MaxMD5Key)
	case network == "tcp4" && peers.Addr().Is6(): // such a peer cannot reach this socket
	default:
		if closed := c.Control(func(fd uintptr) { err = setSocketMD5(fd, network == "tcp6", peers.Masked(), key) }); closed != nil {
			err = closed
		}
	}
	if err != nil {
		return fmt.Errorf("the TCP-MD5 key for %v: %w", peers, err)
	}
	return nil
}
