package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/pcc"
	"github.com/rwad/rwad/pcep"
)

func newPCCSetCommand() *cobra.Command {
	var (
		set pcc.Set
		pce pccPeerFlags
	)
	cmd := &cobra.Command{
		Use:   "set FROM TO [FROM TO]...",
		Short: "Ask a PCE for several lightpaths that are computed together",
		Long: `Ask any PCE for a synchronized set of lightpaths, and print its replies.

--objective is the set's. The other flags of "rwad pcc" apply to each request.

Exit status: 0 for paths, 1 for NO-PATH, 2 for a PCErr or any other error.`,
		Example: `  rwad pcc set 10.0.0.1 10.0.0.14 10.0.0.1 10.0.0.14 --diverse node --backup-channel same
  rwad pcc set 10.0.0.1 10.0.0.9 10.0.0.2 10.0.0.9 --objective wavelengths --max-utilization 80%`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 || len(args)%2 != 0 || len(args) > 2*pcc.MaxSet {
				return fmt.Errorf("want 1 to %d pairs of FROM and TO, got %d arguments", pcc.MaxSet, len(args))
			}
			return nil
		},
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	pce.addFlags(cmd)
	pce.offerDump(cmd)
	addPCCRequestFlags(cmd.Flags(), &set.Each)
	f := cmd.Flags()
	f.StringSliceVar(&set.Diverse, "diverse", nil, "no two routes may share any of this `KIND`: link, node or srlg")
	f.StringVar(&set.Backup, "backup-channel", "any", "the second lightpath's channel beside the first's: any, same or different")
	f.StringSliceVar(&set.Total, "total", nil, "ask for the set's value by each `METRIC`: te, igp, link-wavelengths or load")
	f.Uint8Var(&set.GC.MaxHops, "set-max-hops", 0, "the most links of any route, as a global constraint")
	f.Func("max-utilization", "take no link above this `SHARE` of its channels, such as 0.8 or 80%", setParsed(&set.GC.MaxUtilization, pccPercent))
	f.Func("min-utilization", "leave no link below this `SHARE`", setParsed(&set.GC.MinUtilization, pccPercent))
	f.Func("overbooking", "raise --max-utilization by this `SHARE` of itself", setParsed(&set.GC.Overbooking, pccPercent))
	f.BoolVar(&set.Order, "order", false, "ask for the order in which to set the lightpaths up")
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		peer, err := pce.parse()
		if err != nil {
			return err
		}
		set.Each.Bounds = pccBounds(cmd.Flags())
		messages, err := set.Messages(args, peer.Draft, peer.Points())
		if err != nil {
			return err
		}
		results, err := pce.ask(cmd.Context(), peer, messages...)
		if err != nil {
			return err
		}
		return printPCCSet(cmd, results, *asJSON)
	}
	return cmd
}

// pccPercent reads a share as the whole percentage that a GC object holds. A
// bare number above 1 can only be that percentage.
func pccPercent(text string) (uint8, error) {
	x, err := share(text)
	percent := math.Round(100 * x)
	if math.Abs(100*x-percent) > 1e-9 {
		return 0, fmt.Errorf("%q is not a whole percentage, which is all that PCEP can carry", text)
	}
	return uint8(percent), err
}

// A pccSetAnswer is the JSON form of a set's replies.
type pccSetAnswer struct {
	Found      bool              `json:"found"`
	Lightpaths []pccSetLightpath `json:"lightpaths,omitempty"` // in the order of the arguments
}

type pccSetLightpath struct {
	Hops        []pccAnswerHop `json:"hops"`
	SetupOrder  uint32         `json:"setup_order,omitempty"`
	DeleteOrder uint32         `json:"delete_order,omitempty"`
}

// printPCCSet prints the replies, and returns errBlocked if any is a NO-PATH.
func printPCCSet(cmd *cobra.Command, results []pcep.Result, asJSON bool) error {
	var refusal error
	for _, r := range results {
		// The request at fault says more than those that were cancelled for want of it.
		e, ok := errors.AsType[*pcep.RequestError](r.Err)
		isAtFault := ok && e.Errors[0].Code != pcep.CodeMissingSetMember
		if r.Err != nil && (refusal == nil || isAtFault) {
			refusal = fmt.Errorf("request %d: %w", r.ID, r.Err)
		}
	}
	if refusal != nil {
		return refusal
	}
	answer, printed := pccSetAnswer{Found: true}, map[*pcep.Message]bool{}
	for _, r := range results {
		if !asJSON && !printed[r.Message] {
			printed[r.Message] = true
			if _, err := fmt.Fprintln(cmd.OutOrStdout(), printableLines(r.Message.String())); err != nil {
				return err
			}
		}
		switch ero := pcep.Find[*pcep.ERO](r.Response.Objects); {
		case pcep.Find[*pcep.NoPath](r.Response.Objects) != nil:
			answer.Found = false
		case ero == nil:
			return fmt.Errorf("the reply to request %d has neither a path nor a NO-PATH", r.ID)
		default:
			path := pccSetLightpath{Hops: pccAnswerHops(ero.Subobjects)}
			if order := pcep.FindTLV[*pcep.Order](r.Response.RP.TLVs); order != nil {
				path.SetupOrder, path.DeleteOrder = order.Setup, order.Delete
			}
			answer.Lightpaths = append(answer.Lightpaths, path)
		}
	}
	if !answer.Found {
		answer.Lightpaths = nil
	}
	if asJSON {
		if err := writeJSON(cmd.OutOrStdout(), answer); err != nil {
			return err
		}
	}
	if !answer.Found {
		return errBlocked
	}
	return nil
}
