package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/pcc"
	"github.com/rwad/rwad/pcep"
)

func newPCCReportCommand() *cobra.Command {
	var (
		pce pccPeerFlags
		lsp pcc.Report
	)
	cmd := &cobra.Command{
		Use:   "report FROM TO --via HOP,..",
		Short: "Report a lightpath to a stateful PCE, and keep the session for a time",
		Long: `Report a lightpath to a stateful PCE (RFC 8231), and keep the session for --stay
or until an interrupt. It prints only what the PCE says: silence is consent.

The lightpath is the whole of a state synchronization, so the PCE forgets any
others that were reported from the same address. Do not run it from a real node's.
Without --remove its channels stay occupied after the session; rwad peers clear
frees them.`,
		Example:           "  rwad pcc report 10.0.0.1 10.0.0.2 --via 10.0.0.1#1@0x24000005,10.0.0.2 --source 127.0.0.2 --stay 1m",
		Args:              wantArgs("FROM", "TO"),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	pce.addFlags(cmd)
	f := cmd.Flags()
	f.StringSliceVar(&lsp.Via, "via", nil, "each `HOP` of the lightpath, with its labels")
	f.Uint32Var(&lsp.ID, "id", 1, "the lightpath's PLSP-ID")
	f.StringVar(&lsp.Name, "name", "rwad-pcc", "its symbolic name")
	f.StringVar(&lsp.State, "state", "up", "down, up, active, going-down or going-up")
	keep := f.Duration("stay", time.Second, "how long to keep the session")
	remove := f.Bool("remove", false, "report the lightpath's removal before closing")
	asJSON := addMessageJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		peer, err := pce.parse()
		if err != nil {
			return err
		}
		messages, err := lsp.Synchronization(args[0], args[1])
		if err != nil {
			return err
		}
		var last *pcep.Message
		if *remove {
			last, err = lsp.Removal(args[0], args[1])
			if err != nil {
				return err
			}
		}
		return pccConverse(cmd, peer, messages, *keep, last, *asJSON)
	}
	return cmd
}
