package pcep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"
)

var (
	// ErrSecondSession is why a connection from an address that has a session is refused.
	ErrSecondSession = errors.New("pcep: the peer already has a session")
	// ErrTooManyConnections is why a connection past a limit is dropped.
	ErrTooManyConnections = errors.New("pcep: too many connections")
)

const (
	// reconnectGrace is how long a connection waits for its peer's previous
	// session to end: the news of a hang-up may come after the next connection.
	reconnectGrace = 500 * time.Millisecond
	// maxPeerConnections bounds one address's connections: its session, and
	// those that are waiting, being refused or hanging up.
	maxPeerConnections = 32
)

// A Server accepts sessions, one for each peer address. A second connection waits
// half a second for the first session to prove dead, and is then refused with
// error 9. Set the fields before the first call to Serve.
type Server struct {
	// Accept returns the settings and the handler for a new connection, or an
	// error to drop it unanswered. It is required, and may be called from several
	// goroutines at once. If the connection proves to be a second session, the
	// handler is never called. A peer's Down returns before its next Up is called.
	Accept func(peer netip.AddrPort) (Config, Handler, error)
	// Refused, if set, hears of each connection that gets no session.
	Refused func(peer netip.AddrPort, err error)
	// MaxConnections bounds the open connections; the default is 4,096. One
	// address may hold 32 of them.
	MaxConnections int

	mu          sync.Mutex
	sessions    map[netip.Addr]*Session
	connections map[netip.Addr]int
	total       int
	lastID      uint8
}

// Serve accepts connections until ctx ends, when it returns nil, or until l is
// closed. Before it returns it closes l, sends each of its sessions a Close and
// waits for them to end. Socket options belong to whoever makes l. One server
// may serve several listeners.
func (srv *Server) Serve(ctx context.Context, l net.Listener) error {
	var wg sync.WaitGroup
	defer wg.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	closeListener := sync.OnceFunc(func() { _ = l.Close() })
	defer closeListener()
	context.AfterFunc(ctx, closeListener)
	if srv.Accept == nil {
		return errors.New("pcep: Server.Accept is nil")
	}
	for {
		conn, err := l.Accept()
		switch {
		case err == nil:
			srv.admit(ctx, &wg, conn)
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return fmt.Errorf("pcep: accepting: %w", err)
		default: // such as running out of file descriptors, which passes
			srv.refused(netip.AddrPort{}, fmt.Errorf("pcep: accepting: %w", err))
			time.Sleep(50 * time.Millisecond)
		}
	}
}

// Sessions returns the current sessions, in order of address.
func (srv *Server) Sessions() []*Session {
	srv.mu.Lock()
	defer srv.mu.Unlock()
	all := slices.SortedFunc(maps.Values(srv.sessions), func(a, b *Session) int { return a.peer.Compare(b.peer) })
	return slices.DeleteFunc(all, func(s *Session) bool { return s.ended.Load() })
}

func (srv *Server) refused(peer netip.AddrPort, err error) {
	if srv.Refused != nil {
		srv.Refused(peer, err)
	}
}

func (srv *Server) admit(ctx context.Context, wg *sync.WaitGroup, conn net.Conn) {
	peer := addrPort(conn.RemoteAddr())
	if !srv.reserve(peer.Addr()) {
		_ = conn.Close()
		srv.refused(peer, ErrTooManyConnections)
		return
	}
	wg.Go(func() {
		defer srv.release(peer.Addr())
		if err := srv.serve(ctx, conn, peer); err != nil {
			srv.refused(peer, err)
			hangUp(conn)
		}
	})
}

func (srv *Server) reserve(addr netip.Addr) bool {
	srv.mu.Lock()
	defer srv.mu.Unlock()
	if srv.connections == nil {
		srv.connections, srv.sessions = map[netip.Addr]int{}, map[netip.Addr]*Session{}
	}
	if srv.total >= cmp.Or(srv.MaxConnections, 4096) || srv.connections[addr] >= maxPeerConnections {
		return false
	}
	srv.total++
	srv.connections[addr]++
	return true
}

func (srv *Server) release(addr netip.Addr) {
	srv.mu.Lock()
	defer srv.mu.Unlock()
	srv.total--
	srv.connections[addr]--
	if srv.connections[addr] == 0 {
		delete(srv.connections, addr)
		delete(srv.sessions, addr)
	}
}

// serve runs a session on conn, or returns why there is none.
func (srv *Server) serve(ctx context.Context, conn net.Conn, peer netip.AddrPort) error {
	config, handler, err := srv.Accept(peer)
	if err != nil {
		return err
	}
	if handler == nil {
		return errors.New("pcep: Server.Accept returned no handler")
	}
	if err := config.Validate(); err != nil {
		return err
	}
	s := newSession(ctx, conn, config, handler)
	id, ok := srv.claim(s)
	if !ok {
		refusal, _ := NewError(CodeSecondSession).Append(nil, nil)
		if conn.SetWriteDeadline(time.Now().Add(linger)) == nil {
			_, _ = conn.Write(refusal) // the connection is closed either way
		}
		return ErrSecondSession
	}
	defer context.AfterFunc(ctx, func() { s.Close(CloseNoReason) })()
	s.run(id)
	return nil
}

// claim makes s its address's session, unless another stays in that place.
func (srv *Server) claim(s *Session) (id uint8, ok bool) {
	for {
		srv.mu.Lock()
		old := srv.sessions[s.peer.Addr()]
		if old == nil || old.isDown() {
			defer srv.mu.Unlock()
			srv.sessions[s.peer.Addr()] = s
			srv.lastID++
			return srv.lastID, true
		}
		srv.mu.Unlock()
		if !old.endsSoon() {
			return 0, false
		}
		<-old.down
	}
}

// endsSoon reports whether s ends within reconnectGrace. A session cannot hear
// that its peer has restarted, or has hung up while the handler is busy, until
// it writes: so one Keepalive draws the peer's reset, and a second meets it.
func (s *Session) endsSoon() bool {
	const rounds = 3
	for round := range rounds {
		if round > 0 {
			s.step((*machine).probe)
		}
		select {
		case <-s.ctx.Done():
			return true
		case <-time.After(reconnectGrace / rounds):
		}
	}
	return false
}

func (s *Session) isDown() bool {
	select {
	case <-s.down:
		return true
	default:
		return false
	}
}
