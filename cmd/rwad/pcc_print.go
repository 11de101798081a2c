package main

import (
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/pcc"
	"github.com/rwad/rwad/pcep"
)

// A pccAnswer is the JSON form of a reply.
type pccAnswer struct {
	Found bool           `json:"found"`
	Hops  []pccAnswerHop `json:"hops,omitempty"` // the last is the destination
	Hex   string         `json:"hex"`            // the whole message
}

type pccAnswerHop struct {
	Address       string        `json:"address"`
	Interface     *uint32       `json:"interface,omitempty"`
	Loose         bool          `json:"loose,omitempty"`
	Label         string        `json:"label,omitempty"`
	UpstreamLabel string        `json:"upstream_label,omitempty"`
	LabelSets     []pccLabelSet `json:"label_sets,omitempty"`  // for distributed assignment
	Regenerated   bool          `json:"regenerated,omitempty"` // at the hop's node
}

// A pccLabelSet is a label set, with a range or bitmap that it allows spelled out.
type pccLabelSet struct {
	Action string   `json:"action"` // include, exclude or exclude_range
	Labels []string `json:"labels"`
}

func pccLabelText(l pcep.Label) string { return fmt.Sprintf("%#08x", uint32(l)) }

func pccLabelSets(tlvs []pcep.TLV) (sets []pccLabelSet) {
	for _, t := range tlvs {
		allocation, ok := t.(*pcep.WavelengthAllocation)
		if !ok {
			continue
		}
		set := pccLabelSet{Action: "include", Labels: []string{}}
		labels, ok := pcc.Members(&allocation.Labels)
		if !ok {
			set.Action, labels = "exclude", allocation.Labels.Labels
		}
		if allocation.Labels.Action == pcep.ExcludeRange {
			set.Action = "exclude_range"
		}
		for _, l := range labels {
			set.Labels = append(set.Labels, pccLabelText(l))
		}
		sets = append(sets, set)
	}
	return sets
}

// pccBitmaps spells out the bitmaps of a route, which cannot be read at a glance as lists and ranges can.
func pccBitmaps(route []pcep.Subobject) (text string) {
	for _, s := range route {
		for _, t := range s.TLVs {
			if a, ok := t.(*pcep.WavelengthAllocation); ok && a.Labels.Action == pcep.LabelBitmap {
				text += "\nusable on " + a.Link.Addr.String()
				if a.Link.Unnumbered {
					text += fmt.Sprint("#", a.Link.Interface)
				}
				text += ": " + pcc.Runs(&a.Labels)
			}
		}
	}
	return text
}

func pccAnswerHops(route []pcep.Subobject) (hops []pccAnswerHop) {
	for _, s := range route {
		switch label := pccLabelText(s.Label) + hex.EncodeToString(s.Raw); {
		case s.Type == pcep.SubobjectUnnumbered:
			hops = append(hops, pccAnswerHop{Address: s.Addr.String(), Interface: &s.ID, Loose: s.Loose})
		case s.Addr.IsValid():
			hops = append(hops, pccAnswerHop{Address: s.Addr.String(), Loose: s.Loose})
		case hops == nil:
		case s.Type != pcep.SubobjectLabel:
			last := &hops[len(hops)-1]
			last.LabelSets = append(last.LabelSets, pccLabelSets(s.TLVs)...)
			last.Regenerated = last.Regenerated || s.Processing().Regenerates
		case s.Upstream:
			hops[len(hops)-1].UpstreamLabel = label
		default:
			hops[len(hops)-1].Label = label
		}
	}
	return hops
}

// printPCCResult prints a reply, and returns errBlocked if it is a NO-PATH.
func printPCCResult(cmd *cobra.Command, asked *pcep.RP, result pcep.Result, points *pcep.CodePoints, asJSON bool) error {
	response := result.Response
	wire, err := result.Message.Append(nil, points)
	if err != nil {
		return err
	}
	answer, blocked := pccAnswer{Hex: fmt.Sprintf("%x", wire)}, pcep.Find[*pcep.NoPath](response.Objects) != nil
	text := result.Message.String()
	if ero := pcep.Find[*pcep.ERO](response.Objects); ero != nil && !blocked {
		answer.Found, answer.Hops = true, pccAnswerHops(ero.Subobjects)
		text += pccBitmaps(ero.Subobjects)
	}
	if asJSON {
		err = writeJSON(cmd.OutOrStdout(), answer)
	} else {
		_, err = fmt.Fprintln(cmd.OutOrStdout(), printableLines(text))
	}
	if rc := points.RPRoute | points.RPAssign; asked.Flags&rc != 0 && response.RP.Flags&rc != asked.Flags&rc {
		warn(cmd, "the PCE did not echo the RC bits, so it may have ignored --mode, --rwa-objective and the choice of channels in --bidirectional")
	}
	if want := asked.Flags & pcep.RPGranularity; answer.Found && want != 0 && response.RP.Flags&pcep.RPGranularity != want {
		warn(cmd, "the PCE did not apply --granularity")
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

// A pccMessage is a line of JSON from "rwad pcc decode", "send" or "report".
type pccMessage struct {
	Offset *int           `json:"offset,omitempty"`
	Type   string         `json:"type"`
	Hops   []pccAnswerHop `json:"hops,omitempty"` // of the first ERO
	Hex    string         `json:"hex"`
}

func addMessageJSONFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("json", false, "print each message as a line of JSON")
}

// printMessage prints one message of a stream, and its offset if that is known.
func printMessage(cmd *cobra.Command, m *pcep.Message, wire []byte, offset *int, asJSON bool) error {
	if asJSON {
		line := pccMessage{Offset: offset, Type: m.Type.String(), Hex: fmt.Sprintf("%x", wire)}
		if ero := pcep.Find[*pcep.ERO](m.Objects); ero != nil {
			line.Hops = pccAnswerHops(ero.Subobjects)
		}
		return writeJSONLine(cmd.OutOrStdout(), line)
	}
	text := printableLines(m.String())
	if offset != nil {
		text = fmt.Sprintf("byte %d: %s", *offset, text)
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), text)
	return err
}
