package pcep

import (
	"errors"
	"fmt"
	"net/netip"

	"golang.org/x/sys/unix"
)

func setSocketMD5(fd uintptr, ipv6Socket bool, peers netip.Prefix, key []byte) error {
	sig := unix.TCPMD5Sig{Flags: unix.TCP_MD5SIG_FLAG_PREFIX, Prefixlen: uint8(peers.Bits()), Keylen: uint16(len(key))}
	copy(sig.Key[:], key)
	// The address follows a port, and in IPv6 a flow label too. An IPv6 socket
	// takes an IPv4 peer as a mapped address, with its IPv4 prefix length.
	if ipv6Socket {
		addr := peers.Addr().As16()
		sig.Addr.Family = unix.AF_INET6
		copy(sig.Addr.Data[6:], addr[:])
	} else {
		sig.Addr.Family = unix.AF_INET
		copy(sig.Addr.Data[2:], peers.Addr().AsSlice())
	}
	err := unix.SetsockoptTCPMD5Sig(int(fd), unix.IPPROTO_TCP, unix.TCP_MD5SIG_EXT, &sig)
	switch {
	case errors.Is(err, unix.ENOPROTOOPT), errors.Is(err, unix.EOPNOTSUPP):
		return ErrNoMD5
	case errors.Is(err, unix.ENOMEM):
		return fmt.Errorf("%w; net.core.optmem_max bounds the number of keys", err)
	case err != nil:
		return err
	}
	return nil
}
