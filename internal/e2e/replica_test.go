package e2e

import (
	"context"
	"io"
	"net"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/store/storetest"
)

func TestReplicaCutOffFromEtcd(t *testing.T) {
	t.Parallel()
	for name, compact := range map[string]bool{"with the history": false, "past a compaction": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			etcd := storetest.Etcd(t)
			cable := newCable(t, strings.TrimPrefix(etcd.URL, "http://"))
			near, far := serve(t, onLine("--etcd", etcd.URL)...), serve(t, onLine("--etcd", "http://"+cable.address)...)
			far.run(t, "lightpath add A C --id old")

			cable.cut()
			await(t, "the replica to say that it is not ready", func() bool { return !far.ready() })
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			if _, err := far.add(ctx, "refused", "C", "A"); status.Code(err) != codes.Unavailable {
				t.Errorf("a change without etcd: %v", err)
			}
			if !far.answers("/livez") {
				t.Error("the replica says that it is not alive")
			}
			said, err := command(t.Context(), "state", "export", "--allow-stale", "--server", far.addresses.GRPC).CombinedOutput()
			if err != nil || !strings.Contains(string(said), "this is its own copy") || !strings.Contains(string(said), `"old"`) {
				t.Errorf("an export without etcd: %v\n%s", err, said)
			}
			near.run(t, "lightpath add A B --id new")
			near.run(t, "lightpath remove old")
			near.run(t, "lightpath add B C --id newer")
			if compact {
				etcd.Compact()
			}

			cable.mend()
			await(t, "the replica to be ready again", far.ready)
			ctx, cancel = context.WithTimeout(t.Context(), patience)
			defer cancel()
			want := map[string]string{"new": "A>B:1", "newer": "B>C:0"}
			if diff := cmp.Diff(want, far.lightpaths(t)); diff != "" {
				t.Fatalf("after catching up (-want +got):\n%s", diff)
			}
			if out, err := far.add(ctx, "across", "A", "C"); out.GetBlocked().GetReason() != rwav1.Reason_REASON_NO_WAVELENGTH {
				t.Errorf("a lightpath that no channel is free for: %v, %v", out, err)
			}
			far.run(t, "lightpath add A B --id last")
			want["last"] = "A>B:0"
			if diff := cmp.Diff(want, near.lightpaths(t)); diff != "" {
				t.Errorf("on the other replica (-want +got):\n%s", diff)
			}
		})
	}
}

// A cable carries connections to one address, until it is cut.
type cable struct {
	address string

	mu     sync.Mutex
	intact context.Context
	cancel context.CancelFunc
}

func newCable(t *testing.T, target string) *cable {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	c := &cable{address: listener.Addr().String()}
	c.mend()
	t.Cleanup(func() {
		listener.Close()
		c.cut()
	})
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go c.carry(conn, target)
		}
	}()
	return c
}

func (c *cable) carry(in net.Conn, target string) {
	defer in.Close()
	c.mu.Lock()
	ctx, end := context.WithCancel(c.intact)
	c.mu.Unlock()
	defer end()
	out, err := new(net.Dialer).DialContext(ctx, "tcp", target)
	if err != nil {
		return
	}
	defer out.Close()
	relay := func(to, from net.Conn) {
		_, _ = io.Copy(to, from)
		end()
	}
	go relay(in, out)
	go relay(out, in)
	<-ctx.Done()
}

func (c *cable) cut() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cancel()
}

func (c *cable) mend() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.intact, c.cancel = context.WithCancel(context.Background())
}
