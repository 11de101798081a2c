package pcep

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

// A Handler is the application's end of a session. Its methods are called one
// at a time by the goroutine that reads the connection, so nothing is read
// while one runs. Timers and [Session.Send] go on working meanwhile.
type Handler interface {
	// Up is called once the handshake has succeeded.
	Up(s *Session)
	// Message is called for each PCReq, PCRep, PCNtf, PCErr, PCRpt, PCUpd and
	// PCInitiate. The message stays valid until the next Flush returns, so a
	// handler may collect a batch without copying; Clone keeps it for longer.
	Message(s *Session, m *Message)
	// Flush is called after one or more messages, when the input holds no
	// further whole one. What Reply has queued is written when it returns.
	Flush(s *Session)
	// Down is called last and exactly once, also if the session never came up.
	// The error is a [*ClosedError]. A batch that has seen no Flush is to be dropped.
	Down(s *Session, err error)
}

// HandlerFunc is a [Handler] that needs only Message.
type HandlerFunc func(s *Session, m *Message)

// Up does nothing.
func (HandlerFunc) Up(*Session) {}

// Message calls f.
func (f HandlerFunc) Message(s *Session, m *Message) { f(s, m) }

// Flush does nothing.
func (HandlerFunc) Flush(*Session) {}

// Down does nothing.
func (HandlerFunc) Down(*Session, error) {}

// A Session is a PCEP session on one connection, made by a [Server] or a
// [Dialer]. Its methods are safe for concurrent use.
type Session struct {
	config  Config
	handler Handler
	peer    netip.AddrPort
	ctx     context.Context
	cancel  context.CancelCauseFunc
	down    chan struct{} // closed when Handler.Down has returned

	ended    atomic.Bool // mirrors machine.end, for the reader
	replied  atomic.Bool // Reply has queued something that the reader is to write
	received [len(messageNames)]atomic.Uint64

	writing sync.Mutex // held around a write; taken before mu
	spare   []byte     // the queue's other buffer; guarded by writing

	mu            sync.Mutex // never held around I/O that can block
	conn          net.Conn   // fixed once the machine has started
	machine       machine
	timer         *time.Timer
	busy          bool // the reader is in a batch, and so cannot hear the peer
	upSince       time.Time
	queue         []byte        // whole messages
	draining      bool          // a goroutine is on its way to write the queue
	room          chan struct{} // if not nil, closed when the queue is next emptied
	writeDeadline time.Time
	sent          Counts
}

// newSession returns a session that is ready to run. The config is valid.
func newSession(ctx context.Context, conn net.Conn, config Config, h Handler) *Session {
	s := &Session{config: config.withDefaults(), handler: h, conn: conn, peer: addrPort(conn.RemoteAddr()), down: make(chan struct{})}
	s.ctx, s.cancel = context.WithCancelCause(context.WithoutCancel(ctx))
	return s
}

func addrPort(a net.Addr) netip.AddrPort {
	ap, err := netip.ParseAddrPort(a.String())
	if err != nil {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(ap.Addr().Unmap(), ap.Port())
}

// Peer returns the address of the other end.
func (s *Session) Peer() netip.AddrPort { return s.peer }

// Context returns a context that ends with the session, even while the handler
// is busy, although a peer's hang-up then shows only when a write fails. Its
// cause is a [*ClosedError].
func (s *Session) Context() context.Context { return s.ctx }

// CodePoints returns the numbers that the session encodes and decodes with.
func (s *Session) CodePoints() CodePoints { return *s.config.CodePoints }

// Counts holds a number for each [MessageType]. Unknown types count under zero.
// Its length leaves room for types that are yet to be registered.
type Counts [32]uint64

func (t MessageType) counter() MessageType {
	if t.known() {
		return t
	}
	return 0
}

// Status is a session as it stood at one moment.
type Status struct {
	State          State
	UpSince        time.Time // zero if it never came up
	Local, Peer    *Open     // not to be changed; nil until sent, and until accepted
	Sent, Received Counts
	Queued         int // bytes that wait to be written
}

// Status returns the session's state, what was negotiated, and its counters.
func (s *Session) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := &s.machine
	status := Status{State: m.state, UpSince: s.upSince, Local: m.local, Peer: m.peer, Sent: s.sent, Queued: len(s.queue)}
	for i := range s.received {
		status.Received[i] = s.received[i].Load()
	}
	return status
}

// Close ends the session with a Close message, after what is already queued.
// It does not wait.
func (s *Session) Close(reason CloseReason) {
	s.step(func(m *machine, _ time.Time) { m.close(reason, nil) })
}

// UnknownRequest answers an RP whose id is zero or matches no request with
// error 8, and closes the session at [Config.MaxUnknownRequests].
func (s *Session) UnknownRequest(rp *RP) {
	s.step(func(m *machine, now time.Time) { m.unknownRequest(now, rp) })
}

// UnknownMessage answers a message that the handler does not support with
// error 2, and closes the session at [Config.MaxUnknownMessages].
func (s *Session) UnknownMessage() { s.step((*machine).unknownMessage) }

// step gives the machine an event, carries out what follows, and returns the new state.
func (s *Session) step(event func(m *machine, now time.Time)) State {
	s.mu.Lock()
	defer s.mu.Unlock()
	m, now := &s.machine, time.Now()
	if m.end == nil {
		event(m, now)
		s.settle(now)
	}
	return m.state
}

// settle queues the machine's output, and sets its timer or winds the session up.
func (s *Session) settle(now time.Time) {
	m := &s.machine
	for _, msg := range m.out {
		if err := s.push(msg); err != nil {
			m.stop(&ClosedError{Err: err})
		}
	}
	if len(m.out) > 0 {
		m.out = nil
		s.kick()
	}
	if m.state == StateUp && s.upSince.IsZero() {
		s.upSince = now
	}
	switch at := m.deadline(); {
	case m.end != nil:
		s.windUp(now)
	case at.IsZero():
	case s.timer == nil:
		s.timer = time.AfterFunc(at.Sub(now), s.tick)
	default:
		s.timer.Reset(at.Sub(now))
	}
}

func (s *Session) tick() {
	s.step(func(m *machine, now time.Time) {
		if s.busy {
			m.lastHeard = now // its keepalives may be waiting unread
		}
		m.tick(now)
	})
}

// linger is how long a session that has ended waits for the peer to take its
// last messages, and again for the peer to hang up.
const linger = 500 * time.Millisecond

// windUp wakes the reader and hurries the writer, once the machine has stopped.
func (s *Session) windUp(now time.Time) {
	s.ended.Store(true)
	s.cancel(s.machine.end)
	if s.timer != nil {
		s.timer.Stop()
	}
	// These fail only on a closed connection, which blocks nobody.
	_ = s.conn.SetReadDeadline(now)
	_ = s.conn.SetWriteDeadline(now.Add(linger))
}

// fail ends the session because its connection is of no more use.
func (s *Session) fail(err error) {
	s.step(func(m *machine, _ time.Time) { m.stop(&ClosedError{Err: err}) })
}

// run serves the session until it has ended and its connection is closed.
func (s *Session) run(id uint8) {
	if err := s.secure(); err != nil {
		why, ok := errors.AsType[*ClosedError](err)
		if !ok {
			why = &ClosedError{Err: err}
		}
		s.step(func(m *machine, _ time.Time) { m.stop(why) })
	}
	s.step(func(m *machine, now time.Time) { m.start(now, &s.config, id) })
	r := reader{session: s, decoder: Decoder{CodePoints: s.config.CodePoints}}
	r.run()
	s.handler.Down(s, context.Cause(s.ctx))
	close(s.down)
	s.write()
	hangUp(s.conn)
}

// secure runs Config.Secure, within the StartTLSWait of RFC 8253 §3.3.
func (s *Session) secure() error {
	if s.config.Secure == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(s.ctx, handshakeWait+linger)
	defer cancel()
	plain := s.conn
	defer context.AfterFunc(ctx, func() { _ = plain.Close() })()
	conn, err := s.config.Secure(ctx, plain)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conn = conn
	if s.machine.end != nil {
		s.windUp(time.Now()) // Secure may have lifted the deadlines
	}
	return nil
}
