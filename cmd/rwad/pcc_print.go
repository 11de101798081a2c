package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/pcep"
)

// A pccAnswer is the JSON form of a reply.
type pccAnswer struct {
	Found bool           `json:"found"`
	Hops  []pccAnswerHop `json:"hops,omitempty"` // the last is the destination
	Hex   string         `json:"hex"`            // the whole message
}

type pccAnswerHop struct {
	Address       string  `json:"address"`
	Interface     *uint32 `json:"interface,omitempty"`
	Loose         bool    `json:"loose,omitempty"`
	Label         string  `json:"label,omitempty"`
	UpstreamLabel string  `json:"upstream_label,omitempty"`
}

func pccAnswerHops(route []pcep.Subobject) (hops []pccAnswerHop) {
	for _, s := range route {
		switch label := fmt.Sprintf("%#08x", uint32(s.Label)); {
		case s.Type == pcep.SubobjectUnnumbered:
			hops = append(hops, pccAnswerHop{Address: s.Addr.String(), Interface: &s.ID, Loose: s.Loose})
		case s.Addr.IsValid():
			hops = append(hops, pccAnswerHop{Address: s.Addr.String(), Loose: s.Loose})
		case s.Type != pcep.SubobjectLabel || hops == nil:
		case s.Upstream:
			hops[len(hops)-1].UpstreamLabel = label
		default:
			hops[len(hops)-1].Label = label
		}
	}
	return hops
}

// printPCCResult prints a reply, and returns errBlocked if it is a NO-PATH.
func printPCCResult(cmd *cobra.Command, asked *pcep.RP, result pcep.Result, asJSON bool) error {
	response := result.Response
	wire, err := result.Message.Append(nil, nil)
	if err != nil {
		return err
	}
	answer, blocked := pccAnswer{Hex: fmt.Sprintf("%x", wire)}, pcep.Find[*pcep.NoPath](response.Objects) != nil
	if ero := pcep.Find[*pcep.ERO](response.Objects); ero != nil && !blocked {
		answer.Found, answer.Hops = true, pccAnswerHops(ero.Subobjects)
	}
	if asJSON {
		err = writeJSON(cmd.OutOrStdout(), answer)
	} else {
		_, err = fmt.Fprintln(cmd.OutOrStdout(), printableLines(result.Message.String()))
	}
	points := pcep.DefaultCodePoints()
	if rc := points.RPRoute | points.RPAssign; response.RP.Flags&rc != asked.Flags&rc {
		warn(cmd, "the PCE did not echo the RC bits, so it may have ignored --mode, --rwa-objective and the choice of channels in --bidirectional")
	}
	switch {
	case err != nil:
		return err
	case blocked:
		return errBlocked
	case !answer.Found:
		return errors.New("the reply has neither a path nor a NO-PATH")
	}
	return nil
}
