package main

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/pcep"
)

func newPCCCommand() *cobra.Command {
	var (
		request pccRequest
		pce     pccPeer
	)
	cmd := &cobra.Command{
		Use:   "pcc FROM TO",
		Short: "Ask a PCE for a lightpath over PCEP, and print its reply",
		Long: `Ask any PCE for a lightpath over PCEP, and print its reply.

FROM and TO are router ids. A HOP is a router id, the address of a numbered
interface, or ROUTER#ID for an unnumbered one. A link's HOP may end in @LABEL, or
in @LABEL@UPSTREAM, with labels as a reply prints them.

Exit status: 0 for a path, 1 for NO-PATH, 2 for a PCErr or any other error.`,
		Example: `  rwad pcc 10.0.0.1 10.0.0.14 --bidirectional same
  rwad pcc 10.0.0.1 10.0.0.4 --mode assign --via 10.0.0.2,10.0.0.4
  rwad pcc 10.0.0.1 10.0.0.14 --exclude-node 10.0.0.8 --max-hops 5 --computed te`,
		Args:              wantArgs("FROM", "TO"),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	pce.addFlags(cmd)
	request.addFlags(cmd)
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		dialer, draft, err := pce.dialer()
		if err != nil {
			return err
		}
		m, err := request.message(cmd.Flags(), args[0], args[1], draft)
		if err != nil {
			return err
		}
		result, err := pce.ask(cmd.Context(), dialer, m)
		if err != nil {
			return err
		}
		return printPCCResult(cmd, pcep.Find[*pcep.RP](m.Objects), result, *asJSON)
	}
	return cmd
}

// A pccPeer says how to reach a PCE.
type pccPeer struct {
	address, source, dialect string
	timeout                  time.Duration
}

func (p *pccPeer) addFlags(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringVar(&p.address, "pce", fmt.Sprintf("127.0.0.1:%d", pcep.Port), "the PCE's `ADDRESS`")
	f.StringVar(&p.source, "source", "", "connect from this `IP`; a PCE keeps one session for each")
	f.StringVar(&p.dialect, "dialect", "rfc", "whose numbers to use where they collide: rfc or draft")
	f.DurationVar(&p.timeout, "timeout", 30*time.Second, "how long to wait for the session and the reply")
}

func (p *pccPeer) dialer() (d *pcep.Dialer, draft bool, err error) {
	d = new(pcep.Dialer)
	if p.timeout <= 0 {
		return nil, false, fmt.Errorf("--timeout: %v is not above zero", p.timeout)
	}
	if p.source != "" {
		if d.Source, err = netip.ParseAddr(p.source); err != nil {
			return nil, false, fmt.Errorf("--source: %q is not an IP address", p.source)
		}
	}
	if draft, err = pccChoice("dialect", p.dialect, map[string]bool{"rfc": false, "draft": true}); draft {
		d.Config.TLVs = []pcep.TLV{&pcep.Dialect{Flags: pcep.DialectDraft}}
	}
	return d, draft, err
}

func (p *pccPeer) ask(ctx context.Context, d *pcep.Dialer, m *pcep.Message) (result pcep.Result, err error) {
	ctx, cancel := context.WithTimeout(ctx, p.timeout)
	defer cancel()
	defer func() {
		if errors.Is(err, context.DeadlineExceeded) {
			err = fmt.Errorf("no answer from %s within %v; see --timeout", p.address, p.timeout)
		}
	}()
	client, err := d.Dial(ctx, p.address)
	if err != nil {
		return result, err
	}
	defer client.Close()
	results, err := client.Do(ctx, m)
	if err != nil {
		return result, err
	}
	return results[0], results[0].Err
}
