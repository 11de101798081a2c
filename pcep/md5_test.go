package pcep

import (
	"context"
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"
)

func TestMD5(t *testing.T) {
	for address, peers := range map[string]string{"127.0.0.1:0": "127.0.0.0/8", "[::1]:0": "::1/128"} {
		t.Run(peers, func(t *testing.T) {
			l, err := ListenMD5(t.Context(), address, map[netip.Prefix][]byte{netip.MustParsePrefix(peers): []byte("right")})
			if errors.Is(err, ErrNoMD5) || err != nil && address[0] == '[' {
				t.Skip(err)
			} else if err != nil {
				t.Fatal(err)
			}
			address, _ := serve(t, serverFor(Config{}, HandlerFunc(echo)), l)
			for name, dialer := range map[string]Dialer{"no key": {}, "a wrong key": {Control: MD5Control([]byte("wrong"))}} {
				ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
				if client, err := dialer.Dial(ctx, address); err == nil {
					client.Close()
					t.Errorf("%s was let in", name)
				}
				cancel()
			}
			client, err := (&Dialer{Control: MD5Control([]byte("right"))}).Dial(t.Context(), address)
			if err != nil {
				t.Fatal(err)
			}
			client.Close()
		})
	}
}

func TestMD5KeyLength(t *testing.T) {
	for _, size := range []int{0, MaxMD5Key + 1} {
		_, err := ListenMD5(t.Context(), "127.0.0.1:0", map[netip.Prefix][]byte{netip.MustParsePrefix("127.0.0.1/32"): make([]byte, size)})
		if err == nil || !strings.Contains(err.Error(), "want 1 to 80") {
			t.Errorf("a key of %d bytes: %v", size, err)
		}
	}
}
