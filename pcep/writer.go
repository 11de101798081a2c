package pcep

import (
	"context"
	"errors"
	"io"
	"net"
	"time"
)

var (
	// ErrQueueFull is why a session ends whose peer has left [Config.MaxQueue] bytes unread.
	ErrQueueFull = errors.New("the send queue is full")
	// ErrNotUp reports a message sent before the handshake is done.
	ErrNotUp = errors.New("pcep: session is not up yet")
)

const (
	// flushSize is the queue length at which Reply and SendWait wait for the peer.
	flushSize = 32 << 10
	// maxIdleOutput is the largest output buffer that is kept for reuse.
	maxIdleOutput = 48 << 10
)

// Reply queues a message to be written with the rest of the batch, and is for
// use inside a [Handler]'s methods. It blocks if the peer does not read, which
// holds back that peer's further requests. As with Send and SendWait, the
// caller may reuse m at once, and one that cannot be encoded leaves the session as it was.
func (s *Session) Reply(m *Message) error {
	s.mu.Lock()
	err := s.enqueue(m)
	s.unlockAfterReply()
	return err
}

// unlockAfterReply releases mu. It writes a long queue at once, and leaves a short one to the reader.
func (s *Session) unlockAfterReply() {
	full := len(s.queue) >= flushSize
	s.mu.Unlock()
	if full {
		s.write()
	} else if !s.replied.Load() {
		s.replied.Store(true)
	}
}

// Send queues a message and has it written promptly. It never blocks: if the
// queue is full, it ends the session with [ErrQueueFull].
func (s *Session) Send(m *Message) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.kick()
	return s.enqueue(m)
}

// SendWait is like Send, but first waits for the queue to be short. It suits a
// caller with much to send and no other peer to serve.
func (s *Session) SendWait(ctx context.Context, m *Message) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for ctx.Err() == nil && s.machine.end == nil && len(s.queue) >= flushSize {
		if s.room == nil {
			s.room = make(chan struct{})
		}
		room := s.room
		s.mu.Unlock()
		select {
		case <-room:
		case <-ctx.Done():
		case <-s.ctx.Done():
		}
		s.mu.Lock()
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	defer s.kick()
	return s.enqueue(m)
}

// enqueue queues the application's message. The caller holds mu.
func (s *Session) enqueue(m *Message) error {
	if s.machine.end != nil {
		return s.machine.end
	}
	if s.machine.state != StateUp {
		return ErrNotUp
	}
	err := s.push(m)
	if err != nil && errors.Is(err, ErrQueueFull) {
		s.overflow()
		return s.machine.end
	}
	return err
}

// overflow ends a session whose queue is full. The caller holds mu.
func (s *Session) overflow() {
	s.machine.stop(&ClosedError{Err: ErrQueueFull})
	s.windUp(time.Now())
}

// push encodes a message onto the queue. The caller holds mu.
func (s *Session) push(m *Message) error {
	queue, err := m.Append(s.queue, s.config.CodePoints)
	if err != nil {
		return err
	}
	if len(queue) > s.config.MaxQueue {
		return ErrQueueFull
	}
	s.queue = queue
	s.sent[m.Type.counter()]++
	if s.config.Trace != nil {
		s.config.Trace(m, true)
	}
	return nil
}

// kick sees to it that the queue is written. The caller holds mu.
func (s *Session) kick() {
	if !s.draining && len(s.queue) > 0 {
		s.draining = true
		go s.write()
	}
}

// write writes what is queued, after any write in progress.
func (s *Session) write() {
	s.writing.Lock()
	defer s.writing.Unlock()
	out := s.takeQueue()
	if len(out) > 0 {
		if _, err := s.conn.Write(out); err != nil {
			s.fail(err)
			_ = s.conn.Close() // nothing may follow a part of a message
		}
	}
	s.spare = out[:0]
	if cap(out) > maxIdleOutput {
		s.spare = nil
	}
}

// takeQueue swaps the queue for the spare buffer. The caller holds writing.
func (s *Session) takeQueue() []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	out := s.queue
	s.queue, s.draining = s.spare, false
	if s.room != nil {
		close(s.room)
		s.room = nil
	}
	if len(out) == 0 {
		return out
	}
	now := time.Now()
	s.machine.lastSent = now
	// The deadline is set far enough ahead to serve many writes. Setting it
	// fails only on a closed connection, which the write reports.
	if s.machine.end != nil {
		_ = s.conn.SetWriteDeadline(now.Add(linger))
	} else if s.writeDeadline.Sub(now) < s.config.WriteTimeout {
		s.writeDeadline = now.Add(s.config.WriteTimeout).Add(s.config.WriteTimeout)
		_ = s.conn.SetWriteDeadline(s.writeDeadline)
	}
	return out
}

// hangUp closes a connection. Closing with input unread would reset it and might
// cost the peer the last message, so it first gives the peer a moment to hang up too.
func hangUp(conn net.Conn) {
	if half, ok := conn.(interface{ CloseWrite() error }); ok && half.CloseWrite() == nil {
		if conn.SetReadDeadline(time.Now().Add(linger)) == nil {
			_, _ = io.Copy(io.Discard, conn)
		}
	}
	_ = conn.Close()
}
