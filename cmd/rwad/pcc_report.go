package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/pcep"
)

var pccStates = map[string]pcep.LSPFlags{
	"down": pcep.LSPStateDown, "up": pcep.LSPStateUp, "active": pcep.LSPStateActive,
	"going-down": pcep.LSPStateGoingDown, "going-up": pcep.LSPStateGoingUp,
}

// A pccReport holds the flags that make up a PCRpt.
type pccReport struct {
	via         []string
	id          uint32
	name, state string
}

func newPCCReportCommand() *cobra.Command {
	var (
		pce pccPeerFlags
		lsp pccReport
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
	f.StringSliceVar(&lsp.via, "via", nil, "each `HOP` of the lightpath, with its labels")
	f.Uint32Var(&lsp.id, "id", 1, "the lightpath's PLSP-ID")
	f.StringVar(&lsp.name, "name", "rwad-pcc", "its symbolic name")
	f.StringVar(&lsp.state, "state", "up", "down, up, active, going-down or going-up")
	keep := f.Duration("stay", time.Second, "how long to keep the session")
	remove := f.Bool("remove", false, "report the lightpath's removal before closing")
	asJSON := addMessageJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		peer, err := pce.parse()
		if err != nil {
			return err
		}
		messages, err := lsp.synchronization(args[0], args[1])
		if err != nil {
			return err
		}
		var last *pcep.Message
		if *remove {
			last, err = lsp.removal(args[0], args[1])
			if err != nil {
				return err
			}
		}
		return pccConverse(cmd, peer, messages, *keep, last, *asJSON)
	}
	return cmd
}

// synchronization returns the report of the lightpath, and the empty one that
// says that there are no others (RFC 8231 §5.6).
func (r *pccReport) synchronization(from, to string) ([]*pcep.Message, error) {
	report, err := r.message(from, to, pcep.LSPSync)
	if err != nil {
		return nil, err
	}
	end := &pcep.Message{Type: pcep.MessageReport, Objects: []pcep.Object{&pcep.LSP{Header: pccRequired}, &pcep.ERO{Header: pccRequired}}}
	return []*pcep.Message{report, end}, nil
}

// removal returns the report that the lightpath is gone.
func (r *pccReport) removal(from, to string) (*pcep.Message, error) {
	return r.message(from, to, pcep.LSPRemove)
}

func (r *pccReport) message(from, to string, flags pcep.LSPFlags) (*pcep.Message, error) {
	const maxID = 0xffffe
	ends, endsErr := pccRouters(from, to)
	hops, hopsErr := pccEach("via", r.via, pccHop)
	state, stateErr := pccChoice("state", r.state, pccStates)
	switch err := cmp.Or(endsErr, hopsErr, stateErr); {
	case err != nil:
		return nil, err
	case ends[0].Unnumbered || ends[1].Unnumbered || ends[0].Addr.Is6() != ends[1].Addr.Is6():
		return nil, fmt.Errorf("%s and %s are not both IPv4 or both IPv6 addresses", from, to)
	case hops == nil:
		return nil, errors.New("--via is required")
	case r.id == 0 || r.id > maxID:
		return nil, fmt.Errorf("--id: %d is not from 1 to %d", r.id, maxID)
	case r.name == "":
		return nil, errors.New("--name is empty")
	}
	route := slices.Concat(hops...)
	m := &pcep.Message{Type: pcep.MessageReport, Objects: []pcep.Object{
		&pcep.LSP{Header: pccRequired, ID: r.id, Flags: flags | state | pcep.LSPAdminUp, TLVs: []pcep.TLV{
			&pcep.LSPIdentifiers{Sender: ends[0].Addr, LSPID: 1, TunnelID: uint16(r.id), ExtendedTunnelID: ends[0].Addr, Endpoint: ends[1].Addr},
			&pcep.SymbolicName{Name: r.name},
		}},
		&pcep.ERO{Header: pccRequired, Subobjects: route},
	}}
	if state == pcep.LSPStateUp || state == pcep.LSPStateActive { // RFC 8231 §6.1
		m.Objects = append(m.Objects, &pcep.RRO{Header: pccRequired, Subobjects: route})
	}
	return m, nil
}
