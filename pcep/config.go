package pcep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"time"
)

// Config holds the settings of one session. The zero value is usable.
type Config struct {
	// Keepalive is the longest that this end stays silent: whole seconds up to
	// 255, by default 30. If it is negative no keepalives are sent.
	Keepalive time.Duration
	// DeadTimer is the silence after which the peer may give up on this end:
	// whole seconds up to 255, by default four times Keepalive.
	DeadTimer time.Duration
	// TLVs go into this end's OPEN object.
	TLVs []TLV
	// CodePoints replaces [DefaultCodePoints] if it is not nil.
	CodePoints *CodePoints

	// Negotiate judges the peer's OPEN. It returns nil, nil to accept it, an
	// OPEN to propose in its place, or an error to refuse the session. If it is
	// nil, every OPEN is accepted. It must not block or call the session.
	Negotiate func(peer *Open) (proposal *Open, err error)
	// AcceptProposal judges the timers that the peer proposes for this end. If
	// it is nil, any are accepted whose DeadTimer is not below their Keepalive.
	// It must not block or call the session.
	AcceptProposal func(proposal *Open) bool

	// MaxUnknownMessages and MaxUnknownRequests close the session when that many
	// arrive within a minute (RFC 5440 §6.9, §7.4.2). Both default to 5.
	MaxUnknownMessages, MaxUnknownRequests int
	// MaxQueue is the most bytes that wait behind the write in progress: by
	// default 1 MiB, and at least 128 KiB.
	MaxQueue int
	// WriteTimeout ends a session whose peer does not read. A write is given
	// at least this long and at most twice; the default is 30 seconds.
	WriteTimeout time.Duration

	// Secure, if set, runs before the first Open and returns the connection to
	// use from then on. See [TLS.Accept] and [TLS.Connect]. The connection
	// is closed if ctx ends first.
	Secure func(ctx context.Context, conn net.Conn) (net.Conn, error)
	// Trace, if set, sees each message that is received or queued, possibly from
	// several goroutines at once. It must not keep m or call the session.
	Trace func(m *Message, sent bool)
}

const (
	defaultKeepalive = 30 * time.Second
	maxTimer         = 255 * time.Second
	minQueue         = 128 << 10
)

// Validate reports every setting that is out of range.
func (c Config) Validate() error {
	c = c.withDefaults()
	errs := []error{checkTimer("Keepalive", c.Keepalive), checkTimer("DeadTimer", c.DeadTimer), c.CodePoints.Validate()}
	if c.DeadTimer < c.Keepalive {
		errs = append(errs, fmt.Errorf("pcep: DeadTimer %v is below Keepalive %v", c.DeadTimer, c.Keepalive))
	}
	if c.MaxQueue < minQueue {
		errs = append(errs, fmt.Errorf("pcep: MaxQueue is %d, want at least %d", c.MaxQueue, minQueue))
	}
	if c.MaxUnknownMessages < 0 || c.MaxUnknownRequests < 0 || c.WriteTimeout < 0 {
		errs = append(errs, errors.New("pcep: MaxUnknownMessages, MaxUnknownRequests and WriteTimeout must not be negative"))
	}
	_, err := (&Message{Type: MessageOpen, Objects: []Object{&Open{TLVs: c.TLVs}}}).Append(nil, c.CodePoints)
	return errors.Join(append(errs, err)...)
}

func checkTimer(name string, d time.Duration) error {
	if d < 0 || d > maxTimer || d%time.Second != 0 {
		return fmt.Errorf("pcep: %s is %v, want whole seconds up to 255", name, d)
	}
	return nil
}

// withDefaults returns the settings in effect, in which a zero Keepalive means none.
func (c Config) withDefaults() Config {
	c.Keepalive = max(cmp.Or(c.Keepalive, defaultKeepalive), 0)
	c.DeadTimer = cmp.Or(c.DeadTimer, min(4*c.Keepalive, maxTimer))
	c.CodePoints = c.CodePoints.orDefault()
	c.MaxUnknownMessages = cmp.Or(c.MaxUnknownMessages, 5)
	c.MaxUnknownRequests = cmp.Or(c.MaxUnknownRequests, 5)
	c.MaxQueue = cmp.Or(c.MaxQueue, 1<<20)
	c.WriteTimeout = cmp.Or(c.WriteTimeout, 30*time.Second)
	return c
}
