package tandem

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/pcep"
)

// redialAfter is how long a failure to connect stands, so that a PCE that is
// down is not dialled once for each request.
const redialAfter = 250 * time.Millisecond

// Assigners holds one session with each assigning PCE, for all clients to share.
// The zero value is ready.
type Assigners struct {
	Dialer  pcep.Dialer
	Timeout time.Duration // zero means DefaultTimeout

	mu    sync.Mutex
	calls map[policy.Assigner]*call
}

// A call is one attempt to open a session, and then that session.
type call struct {
	cancel context.CancelFunc
	done   chan struct{} // closed once the fields below are set

	client *pcep.Client
	err    error
	ended  time.Time
}

// client returns the session with a PCE, and opens one if there is none.
func (t *Assigners) client(ctx context.Context, to policy.Assigner) (*pcep.Client, error) {
	t.mu.Lock()
	c := t.calls[to]
	if c == nil || c.over() {
		if t.calls == nil {
			t.calls = map[policy.Assigner]*call{}
		}
		c = t.dial(to)
		t.calls[to] = c
	}
	t.mu.Unlock()
	select {
	case <-c.done:
		return c.client, c.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// dial starts a call, which outlives the request that needs it first.
func (t *Assigners) dial(to policy.Assigner) *call {
	dialer := t.Dialer
	if to.Source.IsValid() {
		dialer.Source = to.Source
	}
	if pcep.FindTLV[*pcep.GMPLSCapability](dialer.Config.TLVs) == nil {
		dialer.Config.TLVs = append(slices.Clip(dialer.Config.TLVs), &pcep.GMPLSCapability{})
	}
	ctx, cancel := context.WithTimeout(context.Background(), cmp.Or(t.Timeout, DefaultTimeout))
	c := &call{cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(c.done)
		defer cancel()
		c.client, c.err = dialer.Dial(ctx, to.Address)
		c.ended = time.Now()
	}()
	return c
}

// over reports whether it is time for another call.
func (c *call) over() bool {
	select {
	case <-c.done:
	default:
		return false
	}
	if c.err != nil {
		return time.Since(c.ended) >= redialAfter
	}
	return c.client.Session().Context().Err() != nil
}

// Close ends the sessions.
func (t *Assigners) Close() {
	t.mu.Lock()
	calls := t.calls
	t.calls = nil
	t.mu.Unlock()
	for _, c := range calls {
		c.cancel()
		<-c.done
		if c.err == nil {
			c.client.Close()
		}
	}
}
