package pcep

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"reflect"
	"testing"
	"time"
)

func TestMalformedMessageClosesThatSessionAlone(t *testing.T) {
	t.Parallel()
	w := watch(echo)
	address, _ := serve(t, serverFor(Config{}, w), listenToCrowd(t))
	bystander := connect(t, address).handshake()
	for _, wire := range []string{"20030008 02120000", "20030000", "40030004", "2003000c 0212fffc 00000000"} {
		p := connect(t, address).handshake()
		p.send("PCReq id=1", wire, "PCReq id=2")
		p.expect("PCRep id=1", "Close reason=3", "EOF")
		if err := await(t, w.down); !errors.Is(err, ErrMalformed) || !errors.Is(err, ErrClosed) {
			t.Errorf("%s: the session ended with %v", wire, err)
		}
		bystander.check()
	}
}

func TestSecondSessionIsRefusedAndTheFirstSurvives(t *testing.T) {
	t.Parallel()
	refused := make(chan error, 1)
	srv := serverFor(Config{}, HandlerFunc(echo))
	srv.Refused = func(_ netip.AddrPort, err error) { refused <- err }
	address, _ := serve(t, srv, listen(t))
	first := connect(t, address).handshake()
	_, err := Dial(t.Context(), address)
	if closed, ok := errors.AsType[*ClosedError](err); !ok || !closed.ByPeer || closed.Code != CodeSecondSession {
		t.Errorf("Dial: %v", err)
	}
	if err := await(t, refused); !errors.Is(err, ErrSecondSession) {
		t.Errorf("Refused: %v", err)
	}
	first.expect("Keepalive", "Keepalive")
	first.check()
	if all := srv.Sessions(); len(all) != 1 || all[0].Peer().String() != first.LocalAddr().String() {
		t.Errorf("sessions: %v", all)
	}
}

func TestQuickReconnect(t *testing.T) {
	t.Parallel()
	w := watch(echo)
	address, _ := serve(t, serverFor(Config{}, w), listen(t))
	for i := range 100 {
		p := connect(t, address).handshake()
		p.check()
		if len(w.down) != i {
			t.Fatalf("session %d is up after %d went down", i+1, len(w.down))
		}
		if i%2 == 0 {
			p.send("Close reason=1")
		}
		p.Close()
	}
}

func TestReconnectAfterLeavingABusySession(t *testing.T) {
	t.Parallel()
	started := make(chan struct{})
	address, _ := serve(t, serverFor(Config{}, HandlerFunc(func(s *Session, m *Message) {
		if Find[*RP](m.Objects).ID == 1 {
			echo(s, m)
			return
		}
		close(started)
		<-s.Context().Done() // a computation that lasts as long as it may
	})), listen(t))
	p := connect(t, address).handshake()
	p.send("PCReq id=2")
	await(t, started)
	p.Close()
	connect(t, address).handshake().check()
}

func TestIPv6(t *testing.T) {
	t.Parallel()
	l, err := net.Listen("tcp", "[::1]:0")
	if err != nil {
		t.Skipf("no IPv6 loopback: %v", err)
	}
	w := watch(echo)
	address, _ := serve(t, serverFor(Config{}, w), l)
	ends := &EndPoints{Source: addr6A, Destination: addr6B}
	g, err := dial(t, &Dialer{Source: netip.IPv6Loopback()}, address).Request(t.Context(), RP{}, ends)
	if err != nil || !reflect.DeepEqual(g.Objects, []Object{ends}) {
		t.Errorf("got %v, %v", g, err)
	}
	if got := await(t, w.up).Peer().Addr(); got != netip.IPv6Loopback() {
		t.Errorf("the peer is %v", got)
	}
}

func TestStalledPeerHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	address, _ := serve(t, serverFor(Config{}, HandlerFunc(echo)), listenToCrowd(t))
	connect(t, address).send("2001")
	stalled, wire := connect(t, address).handshake(), unbrief(t, "PCReq id=9")
	stalled.write(wire[:7])
	connect(t, address).handshake().check()
	stalled.write(wire[7:])
	stalled.expect("PCRep id=9")
}

// bulky returns a message of about the given size.
func bulky(typ MessageType, id uint32, size int) *Message {
	return message(typ, &RP{Header: process, ID: id}, &Vendor{Data: make([]byte, size)})
}

func TestPeerThatNeverReadsIsHeldBack(t *testing.T) {
	t.Parallel()
	w := watch(echo)
	address, _ := serve(t, serverFor(Config{}, w), listenToCrowd(t))
	deaf, wire := connect(t, address).handshake(), encode(t, bulky(MessageRequest, 1, 4000))
	session := await(t, w.up)
	var err error
	for sent := 0; err == nil && sent < 256<<20; sent += len(wire) {
		_ = deaf.SetWriteDeadline(time.Now().Add(200 * time.Millisecond))
		_, err = deaf.Write(wire)
	}
	if !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("the server went on reading: %v", err)
	}
	if status := session.Status(); status.State != StateUp || status.Queued > flushSize+len(wire) {
		t.Errorf("state %v with %d bytes queued", status.State, status.Queued)
	}
	connect(t, address).handshake().check()
}

func TestShutdownClosesEverySession(t *testing.T) {
	t.Parallel()
	w := watch(echo)
	srv := serverFor(Config{}, w)
	address, stop := serve(t, srv, listenToCrowd(t))
	up, opening := connect(t, address).handshake(), connect(t, address)
	up.check()
	opening.expect("Open timers=30/120")
	client := dial(t, new(Dialer), address)
	stop() // the first two never hang up
	if len(w.down) != 3 || len(srv.Sessions()) != 0 {
		t.Errorf("%d sessions are down and %d listed, want 3 and 0", len(w.down), len(srv.Sessions()))
	}
	up.expect("Close reason=1", "EOF")
	opening.expect("Close reason=1", "EOF")
	await(t, client.Session().Context().Done())
	_, err := client.Request(t.Context(), RP{})
	if closed, ok := errors.AsType[*ClosedError](err); !ok || !closed.ByPeer || closed.Reason != CloseNoReason {
		t.Errorf("a request afterwards: %v", err)
	}
}

func TestHalfClosedPeerGetsItsReplies(t *testing.T) {
	t.Parallel()
	address, _ := serve(t, serverFor(Config{}, HandlerFunc(echo)), listen(t))
	p := connect(t, address)
	p.send("Open timers=30/120", "Keepalive", "PCReq id=1 id=2")
	if err := p.Conn.(*net.TCPConn).CloseWrite(); err != nil {
		t.Fatal(err)
	}
	p.expect("Open timers=30/120", "Keepalive", "PCRep id=1", "PCRep id=2", "EOF")
}

func TestRefusedConnections(t *testing.T) {
	t.Parallel()
	unwelcome, refused := errors.New("unwelcome"), make(chan error, 1)
	report := func(_ netip.AddrPort, err error) { refused <- err }

	address, _ := serve(t, &Server{Refused: report, Accept: func(netip.AddrPort) (Config, Handler, error) {
		return Config{}, nil, unwelcome
	}}, listen(t))
	connect(t, address).expect("EOF")
	if err := await(t, refused); !errors.Is(err, unwelcome) {
		t.Errorf("refused by Accept: %v", err)
	}

	srv := serverFor(Config{}, HandlerFunc(echo))
	srv.Refused, srv.MaxConnections = report, 1
	address, _ = serve(t, srv, listenToCrowd(t))
	first := connect(t, address).handshake()
	connect(t, address).expect("EOF")
	if err := await(t, refused); !errors.Is(err, ErrTooManyConnections) {
		t.Errorf("refused at the limit: %v", err)
	}
	first.check()
}

func TestServeEndsWithItsListener(t *testing.T) {
	l := listen(t)
	l.Close()
	if err := serverFor(Config{}, HandlerFunc(echo)).Serve(t.Context(), l); !errors.Is(err, net.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

func TestSecureRunsBeforeTheOpen(t *testing.T) {
	t.Parallel()
	config := Config{Secure: func(_ context.Context, conn net.Conn) (net.Conn, error) {
		b := make([]byte, headerSize)
		if _, err := io.ReadFull(conn, b); err != nil || MessageType(b[1]) != MessageStartTLS {
			return nil, errors.New("no StartTLS")
		}
		_, err := conn.Write(b)
		return conn, err
	}}
	address, _ := serve(t, serverFor(config, HandlerFunc(echo)), listenToCrowd(t))
	connect(t, address) // silent, so that shutting down has to interrupt Secure
	p := connect(t, address)
	p.send("StartTLS")
	p.expect("StartTLS")
	p.handshake().check()
	p = connect(t, address)
	p.send("Open timers=30/120")
	p.expect("EOF")
}
