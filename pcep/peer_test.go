package pcep

import (
	"context"
	"io"
	"net"
	"net/netip"
	"sync"
	"testing"
	"time"
)

// patience bounds every wait, so that a fault fails its test and does not hang it.
const patience = 20 * time.Second

func await[T any](t *testing.T, c <-chan T) T {
	t.Helper()
	select {
	case v := <-c:
		return v
	case <-time.After(patience):
		t.Fatal("timed out")
		panic("unreachable")
	}
}

// A peer is the far end of a connection, driven by a test.
type peer struct {
	t *testing.T
	net.Conn
}

func newPeer(t *testing.T, conn net.Conn) *peer {
	t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(patience))
	return &peer{t, conn}
}

func connect(t *testing.T, address string) *peer {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	return newPeer(t, conn)
}

func (p *peer) write(b []byte) {
	p.t.Helper()
	if _, err := p.Write(b); err != nil {
		p.t.Fatal(err)
	}
}

// send writes messages, given as in transcripts, all at once.
func (p *peer) send(texts ...string) {
	p.t.Helper()
	var b []byte
	for _, text := range texts {
		b = append(b, unbrief(p.t, text)...)
	}
	p.write(b)
}

func (p *peer) read() (*Message, error) {
	b := make([]byte, headerSize)
	if _, err := io.ReadFull(p, b); err != nil {
		return nil, err
	}
	b = append(b, make([]byte, be.Uint16(b[2:])-headerSize)...)
	if _, err := io.ReadFull(p, b[headerSize:]); err != nil {
		return nil, err
	}
	return Parse(b)
}

// expect reads messages, given as in transcripts, or "EOF".
func (p *peer) expect(texts ...string) {
	p.t.Helper()
	for _, want := range texts {
		m, err := p.read()
		if err != nil && err.Error() != want {
			p.t.Fatalf("got %v, want %s", err, want)
		} else if err == nil && brief(m) != want {
			p.t.Fatalf("got %s, want %s", brief(m), want)
		}
	}
}

func (p *peer) handshake() *peer {
	p.t.Helper()
	p.send("Open timers=30/120", "Keepalive")
	p.expect("Open timers=30/120", "Keepalive")
	return p
}

// check shows that the session is served.
func (p *peer) check() {
	p.t.Helper()
	p.send("PCReq id=1")
	p.expect("PCRep id=1")
}

// echo answers each request with its own objects.
func echo(s *Session, m *Message) {
	if m.Type == MessageRequest {
		for g := range m.Requests() {
			_ = s.Reply(message(MessageReply, append([]Object{g.RP}, g.Objects...)...))
		}
	}
}

// A watcher is a handler that reports its sessions as they come and go.
type watcher struct {
	HandlerFunc
	up   chan *Session
	down chan error
}

func watch(f HandlerFunc) *watcher {
	return &watcher{f, make(chan *Session, 256), make(chan error, 256)}
}

func (w *watcher) Up(s *Session)              { w.up <- s }
func (w *watcher) Down(_ *Session, err error) { w.down <- err }

func serverFor(config Config, h Handler) *Server {
	return &Server{Accept: func(netip.AddrPort) (Config, Handler, error) { return config, h, nil }}
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.Close() })
	return l
}

// serve runs srv until stop is called or the test ends.
func serve(t *testing.T, srv *Server, l net.Listener) (address string, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- srv.Serve(ctx, l) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := await(t, done); err != nil {
			t.Errorf("Serve: %v", err)
		}
	})
	t.Cleanup(stop)
	return l.Addr().String(), stop
}

// A crowd is a listener that presents each connection as another peer, as not
// every system has more than one loopback address.
type crowd struct {
	net.Listener
	last netip.Addr
}

func listenToCrowd(t *testing.T) net.Listener {
	return &crowd{listen(t), netip.MustParseAddr("127.1.0.0")}
}

func (l *crowd) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	l.last = l.last.Next()
	return renamed{conn.(*net.TCPConn), l.last}, nil
}

type renamed struct {
	*net.TCPConn
	name netip.Addr
}

func (c renamed) RemoteAddr() net.Addr { return &net.TCPAddr{IP: c.name.AsSlice(), Port: Port} }
