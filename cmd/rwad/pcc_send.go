package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/pcc"
	"github.com/rwad/rwad/pcep"
)

func newPCCSendCommand() *cobra.Command {
	var pce pccPeerFlags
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
		peer, err := pce.parse()
		if err != nil {
			return err
		}
		stream, err := read(args)
		if err != nil {
			return err
		}
		frames, err := pcc.Split(stream, peer.Points())
		if err != nil {
			return err
		}
		var messages []*pcep.Message
		for _, f := range frames {
			messages = append(messages, f.Verbatim(peer.Points()))
		}
		if !cmd.Flags().Changed("stay") && !slices.ContainsFunc(messages, pcc.Asks) {
			*keep = time.Second
		}
		peer.Announce(&pcep.GMPLSCapability{})
		return pccConverse(cmd, peer, messages, *keep, nil, *asJSON)
	}
	return cmd
}

// pccConverse sends messages, keeps the session for a time or until an interrupt,
// and then sends last if there is one. It prints what the PCE says meanwhile.
func pccConverse(cmd *cobra.Command, peer *pcc.Peer, messages []*pcep.Message, keep time.Duration, last *pcep.Message, asJSON bool) error {
	if keep < 0 {
		return fmt.Errorf("--stay: %v is below zero", keep)
	}
	var failure, blocked error // set by the session's reader, and read once that has ended
	peer.Dialer.OnMessage = func(m *pcep.Message) {
		wire, _ := m.Append(nil, peer.Points()) // one that cannot be encoded again is still shown
		if err := printMessage(cmd, m, wire, nil, asJSON); err != nil {
			failure = err
		} else if m.Type == pcep.MessageError {
			failure = errors.New("the PCE answered with an error")
		} else if pcep.Find[*pcep.NoPath](m.Objects) != nil {
			blocked = errBlocked
		}
	}
	client, err := peer.Send(cmd.Context(), messages)
	if err != nil {
		return err
	}
	sessionErr := pcc.Stay(cmd.Context(), client, keep, last)
	if err := errors.Join(failure, sessionErr); err != nil {
		return err
	}
	return blocked
}
