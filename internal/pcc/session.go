package pcc

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/rwad/rwad/pcep"
)

// A Peer is a PCE, and the way to reach it. It serves for one session.
type Peer struct {
	Address string
	Timeout time.Duration // for the session to come up and the replies to arrive
	Draft   bool          // use the drafts' numbers where they collide with the RFCs'
	Dialer  pcep.Dialer
}

// Points returns the code points by which the session's messages are encoded.
func (p *Peer) Points() *pcep.CodePoints { return p.Dialer.Config.CodePoints }

// Announce adds a capability to the Open.
func (p *Peer) Announce(capability pcep.TLV) {
	p.Dialer.Config.TLVs = append(p.Dialer.Config.TLVs, capability)
}

// open brings a session up and runs start on it, both within the timeout. On success the caller closes the client.
func (p *Peer) open(ctx context.Context, start func(context.Context, *pcep.Client) error) (*pcep.Client, error) {
	if p.Draft {
		p.Dialer.Config.TLVs = slices.Insert(p.Dialer.Config.TLVs, 0, pcep.TLV(&pcep.Dialect{Flags: pcep.DialectDraft}))
	}
	ctx, cancel := context.WithTimeout(ctx, p.Timeout)
	defer cancel()
	client, err := p.Dialer.Dial(ctx, p.Address)
	if err == nil {
		err = start(ctx, client)
		if err != nil {
			client.Close()
		}
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, os.ErrDeadlineExceeded) {
		err = fmt.Errorf("no answer from %s within %v; see --timeout", p.Address, p.Timeout)
	}
	return client, err
}

// Ask sends requests in a session of their own, and returns a result for each.
func (p *Peer) Ask(ctx context.Context, requests ...*pcep.Message) ([]pcep.Result, error) {
	for _, m := range requests {
		if _, err := m.Append(nil, p.Points()); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(requests, needsGMPLS) {
		p.Announce(&pcep.GMPLSCapability{})
	}
	var results []pcep.Result
	client, err := p.open(ctx, func(ctx context.Context, c *pcep.Client) (err error) {
		results, err = c.Do(ctx, requests...)
		return err
	})
	if err != nil {
		return nil, err
	}
	client.Close()
	return results, nil
}

// Send opens a session, sends messages of any type, and waits for the replies to
// those that are requests. The caller ends the session with Stay.
func (p *Peer) Send(ctx context.Context, messages []*pcep.Message) (*pcep.Client, error) {
	reports := slices.ContainsFunc(messages, func(m *pcep.Message) bool { return m.Type == pcep.MessageReport })
	if reports {
		p.Announce(&pcep.StatefulCapability{})
	}
	return p.open(ctx, func(ctx context.Context, c *pcep.Client) error {
		if reports && pcep.FindTLV[*pcep.StatefulCapability](c.Session().Status().Peer.TLVs) == nil {
			return errors.New("the PCE is not stateful, so it takes no reports")
		}
		return sendAll(ctx, c, messages)
	})
}

// Stay keeps a session for a time or until ctx ends, sends last if there is one, and closes it.
func Stay(ctx context.Context, client *pcep.Client, keep time.Duration, last *pcep.Message) error {
	defer client.Close()
	session := client.Session()
	select {
	case <-time.After(keep):
	case <-ctx.Done():
	case <-session.Context().Done():
	}
	if err := context.Cause(session.Context()); err != nil || last == nil {
		return err
	}
	return session.Send(last)
}

func sendAll(ctx context.Context, c *pcep.Client, messages []*pcep.Message) error {
	if slices.ContainsFunc(messages, Asks) {
		results, err := c.Do(ctx, messages...)
		for _, r := range results {
			err = errors.Join(err, r.Err)
		}
		return err
	}
	for _, m := range messages {
		if err := c.Session().SendWait(ctx, m); err != nil {
			return err
		}
	}
	return nil
}

// Asks reports whether a PCE owes the message a reply.
func Asks(m *pcep.Message) bool {
	return m.Type == pcep.MessageRequest && pcep.Find[*pcep.RP](m.Objects) != nil
}
