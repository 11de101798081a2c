//go:build !linux

package pcep

import "net/netip"

func setSocketMD5(uintptr, bool, netip.Prefix, []byte) error { return ErrNoMD5 }
