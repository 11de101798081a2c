package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/pcc"
	"github.com/rwad/rwad/pcep"
)

func newPCCSendCommand() *cobra.Command {
	var pce pccPeer
	cmd := &cobra.Command{
		Use:   "send [HEX..]",
		Short: "Send PCEP messages from a hex dump, and print what comes back",
		Long: `Open a session, send messages from a hex dump byte for byte, and print what
comes back. Their common headers must be sound; the rest may be anything.

It waits for the answer to each request, and then keeps the session for --stay.
The Open announces GMPLS, and stateful operation if there is a PCRpt to send.

Exit status: 0, or 1 after a NO-PATH, or 2 after a PCErr or any other error.`,
		Example: "  rwad pcc send 2003001c 0212000c 00000000 00000001 0412000c 0a000001 0a000002",
	}
	pce.addFlags(cmd)
	read := addDumpFlag(cmd)
	asJSON := addMessageJSONFlag(cmd)
	keep := cmd.Flags().Duration("stay", 0, "how long to keep the session (default 1s if there is no request to wait for)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		dialer, err := pce.dialer()
		if err != nil {
			return err
		}
		stream, err := read(args)
		if err != nil {
			return err
		}
		frames, err := pcc.Split(stream, dialer.Config.CodePoints)
		if err != nil {
			return err
		}
		var messages []*pcep.Message
		for _, f := range frames {
			messages = append(messages, f.Verbatim(dialer.Config.CodePoints))
		}
		if !cmd.Flags().Changed("stay") && !slices.ContainsFunc(messages, pccAsks) {
			*keep = time.Second
		}
		dialer.Config.TLVs = append(dialer.Config.TLVs, &pcep.GMPLSCapability{})
		return pce.converse(cmd, dialer, messages, *keep, nil, *asJSON)
	}
	return cmd
}

func pccAsks(m *pcep.Message) bool {
	return m.Type == pcep.MessageRequest && pcep.Find[*pcep.RP](m.Objects) != nil
}

// converse sends messages, keeps the session for a time or until an interrupt,
// and then sends last if there is one. It prints what the PCE says meanwhile.
func (p *pccPeer) converse(cmd *cobra.Command, d *pcep.Dialer, messages []*pcep.Message, keep time.Duration, last *pcep.Message, asJSON bool) error {
	if keep < 0 {
		return fmt.Errorf("--stay: %v is below zero", keep)
	}
	reports := slices.ContainsFunc(messages, func(m *pcep.Message) bool { return m.Type == pcep.MessageReport })
	if reports {
		d.Config.TLVs = append(d.Config.TLVs, &pcep.StatefulCapability{})
	}
	var failure, blocked error // set by the session's reader, and read once that has ended
	d.OnMessage = func(m *pcep.Message) {
		wire, _ := m.Append(nil, d.Config.CodePoints) // one that cannot be encoded again is still shown
		if err := printMessage(cmd, m, wire, nil, asJSON); err != nil {
			failure = err
		} else if m.Type == pcep.MessageError {
			failure = errors.New("the PCE answered with an error")
		} else if pcep.Find[*pcep.NoPath](m.Objects) != nil {
			blocked = errBlocked
		}
	}
	client, err := p.open(cmd.Context(), d, func(ctx context.Context, c *pcep.Client) error {
		if reports && pcep.FindTLV[*pcep.StatefulCapability](c.Session().Status().Peer.TLVs) == nil {
			return errors.New("the PCE is not stateful, so it takes no reports")
		}
		return pccSendAll(ctx, c, messages)
	})
	if err != nil {
		return err
	}
	session := client.Session()
	select {
	case <-time.After(keep):
	case <-cmd.Context().Done():
	case <-session.Context().Done():
	}
	err = context.Cause(session.Context())
	if err == nil && last != nil {
		err = session.Send(last)
	}
	client.Close()
	err = errors.Join(failure, err)
	if err != nil {
		return err
	}
	return blocked
}

func pccSendAll(ctx context.Context, c *pcep.Client, messages []*pcep.Message) error {
	if slices.ContainsFunc(messages, pccAsks) {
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
