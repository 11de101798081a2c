package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/pcep"
)

// pccMaxSet keeps an SVEC and its constraints within one message.
const pccMaxSet = 16_000

var (
	pccDiversities = map[string]pcep.SVECFlags{"link": pcep.SVECLinkDiverse, "node": pcep.SVECNodeDiverse, "srlg": pcep.SVECSRLGDiverse}
	pccBackups     = map[string]uint8{"any": 0, "same": pcep.BackupSame, "different": pcep.BackupDifferent}
	pccSetMetrics  = map[string]pcep.MetricType{
		"link-wavelengths": pcep.MetricTotalBandwidth, "load": pcep.MetricBusiestLink, "igp": pcep.MetricTotalIGP, "te": pcep.MetricTotalTE,
	}
)

// A pccSet holds the flags that make up a synchronized set.
type pccSet struct {
	each           pccRequest
	diverse, total []string
	backup         string
	gc             pcep.GC
	order          bool
}

func newPCCSetCommand() *cobra.Command {
	var (
		set pccSet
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
			if len(args) == 0 || len(args)%2 != 0 || len(args) > 2*pccMaxSet {
				return fmt.Errorf("want 1 to %d pairs of FROM and TO, got %d arguments", pccMaxSet, len(args))
			}
			return nil
		},
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	pce.addFlags(cmd)
	pce.offerDump(cmd)
	addPCCRequestFlags(cmd.Flags(), &set.each)
	f := cmd.Flags()
	f.StringSliceVar(&set.diverse, "diverse", nil, "no two routes may share any of this `KIND`: link, node or srlg")
	f.StringVar(&set.backup, "backup-channel", "any", "the second lightpath's channel beside the first's: any, same or different")
	f.StringSliceVar(&set.total, "total", nil, "ask for the set's value by each `METRIC`: te, igp, link-wavelengths or load")
	f.Uint8Var(&set.gc.MaxHops, "set-max-hops", 0, "the most links of any route, as a global constraint")
	f.Func("max-utilization", "take no link above this `SHARE` of its channels, such as 0.8 or 80%", setParsed(&set.gc.MaxUtilization, pccPercent))
	f.Func("min-utilization", "leave no link below this `SHARE`", setParsed(&set.gc.MinUtilization, pccPercent))
	f.Func("overbooking", "raise --max-utilization by this `SHARE` of itself", setParsed(&set.gc.Overbooking, pccPercent))
	f.BoolVar(&set.order, "order", false, "ask for the order in which to set the lightpaths up")
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		peer, err := pce.parse()
		if err != nil {
			return err
		}
		set.each.bounds = pccBounds(cmd.Flags())
		messages, err := set.messages(args, peer.draft, peer.points())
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

// messages returns as few PCReqs as hold the set.
func (s *pccSet) messages(args []string, draft bool, points *pcep.CodePoints) ([]*pcep.Message, error) {
	head, headErr := s.head(len(args)/2, draft)
	backup, err := pccChoice("backup-channel", s.backup, pccBackups)
	if err := errors.Join(headErr, err); err != nil {
		return nil, err
	}
	switch {
	case backup != 0 && len(args) != 4:
		return nil, errors.New("--backup-channel needs exactly two lightpaths")
	case len(s.each.routes.old) > 0 && len(args) != 2:
		return nil, errors.New(`--reoptimize describes one lightpath; "rwad pcc send" can send a set of them`)
	}
	each := s.each
	each.objective, each.desired = "", false
	var messages []*pcep.Message
	room := 0
	add := func(m *pcep.Message) error {
		wire, err := m.Append(nil, points)
		if len(wire) > room {
			messages, room = append(messages, &pcep.Message{Type: pcep.MessageRequest}), pcep.MaxMessageSize
		}
		if err == nil {
			last := messages[len(messages)-1]
			last.Objects, room = append(last.Objects, m.Objects...), room-len(wire)
		}
		return err
	}
	if err := add(&pcep.Message{Objects: head}); err != nil {
		return nil, err
	}
	for i := range len(args) / 2 {
		m, err := each.message(args[2*i], args[2*i+1], draft, points)
		if err != nil {
			return nil, err
		}
		rp := pcep.Find[*pcep.RP](m.Objects)
		rp.ID = uint32(i + 1)
		if backup != 0 && i == 1 {
			rp.TLVs = append(rp.TLVs, &pcep.BackupChannel{Mode: backup, OtherID: 1})
		}
		if s.order && draft {
			rp.Flags |= pcep.RPDraftReportOrder
		} else if s.order {
			rp.Flags |= pcep.RPReportOrder
		}
		if err := add(m); err != nil {
			return nil, err
		}
	}
	return messages, nil
}

// head returns the SVEC and what follows it.
func (s *pccSet) head(size int, draft bool) ([]pcep.Object, error) {
	svec := &pcep.SVEC{Header: pccRequired}
	for id := range uint32(size) {
		svec.IDs = append(svec.IDs, id+1)
	}
	of, err := s.each.of()
	objects := append([]pcep.Object{svec}, of...)
	for _, name := range s.diverse {
		flag, bad := pccChoice("diverse", name, pccDiversities)
		svec.Flags, err = svec.Flags|flag, errors.Join(err, bad)
	}
	for _, name := range s.total {
		typ, bad := pccChoice("total", name, pccSetMetrics)
		objects, err = append(objects, &pcep.Metric{Header: pccRequired, Type: typ, Computed: true}), errors.Join(err, bad)
	}
	gc := s.gc
	if gc.MaxHops|gc.MaxUtilization|gc.MinUtilization|gc.Overbooking != 0 {
		gc.Header, gc.Draft = pccRequired, draft
		objects = append(objects, &gc)
	}
	return objects, err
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
		if e, ok := errors.AsType[*pcep.RequestError](r.Err); r.Err != nil && (refusal == nil || ok && e.Errors[0].Code != pcep.CodeMissingSetMember) {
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
