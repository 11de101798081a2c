package main

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/pcep/pced"
)

// A pcedAnswer is the JSON form of an advertisement.
type pcedAnswer struct {
	IGP          string       `json:"igp"`
	Hex          string       `json:"hex"`
	Addresses    []string     `json:"addresses"`
	Scope        []pcedRole   `json:"scope"`
	Domains      []string     `json:"domains,omitempty"`
	Neighbors    []string     `json:"neighbors,omitempty"`
	Capabilities []string     `json:"capabilities,omitempty"`
	Objectives   []uint16     `json:"objectives,omitempty"`
	Unknown      []pcedSubTLV `json:"unknown,omitempty"`
	Ignored      []pcedSubTLV `json:"ignored,omitempty"`
}

type pcedRole struct {
	Paths      string `json:"paths"`
	Default    bool   `json:"default,omitempty"`
	Preference uint8  `json:"preference"`
}

func (r pcedRole) String() string {
	if r.Default {
		r.Paths = "default " + r.Paths
	}
	return fmt.Sprintf("%s (preference %d)", r.Paths, r.Preference)
}

type pcedSubTLV struct {
	Type uint16 `json:"type"`
	Hex  string `json:"hex"`
}

func (s pcedSubTLV) String() string { return fmt.Sprintf("type %d: %s", s.Type, s.Hex) }

func pcedEach[T, U any](values []T, convert func(T) U) (all []U) {
	for _, v := range values {
		all = append(all, convert(v))
	}
	return all
}

func newPCEDAnswer(igp pced.IGP, wire []byte, a *pced.Advertisement) pcedAnswer {
	domain := func(d pced.Domain) string { return d.Text(igp) }
	raw := func(s pced.SubTLV) pcedSubTLV { return pcedSubTLV{Type: s.Type, Hex: hex.EncodeToString(s.Value)} }
	answer := pcedAnswer{
		IGP: igp.String(), Hex: hex.EncodeToString(wire), Scope: []pcedRole{},
		Domains: pcedEach(a.Domains, domain), Neighbors: pcedEach(a.Neighbors, domain),
		Capabilities: pcedEach(a.Capabilities, pced.Capability.String),
		Objectives:   pcedEach(a.Objectives, func(code pcep.OFCode) uint16 { return uint16(code) }),
		Unknown:      pcedEach(a.Unknown, raw), Ignored: pcedEach(a.Ignored, raw),
	}
	for _, addr := range []netip.Addr{a.IPv4, a.IPv6} {
		if addr.IsValid() {
			answer.Addresses = append(answer.Addresses, addr.String())
		}
	}
	role := func(paths string, r pced.Role) {
		if r.Capable {
			answer.Scope = append(answer.Scope, pcedRole{Paths: paths, Default: r.Default, Preference: r.Preference})
		}
	}
	role("intra-area", a.Scope.IntraArea)
	role("inter-area", a.Scope.InterArea)
	role("inter-as", a.Scope.InterAS)
	role("inter-layer", a.Scope.InterLayer)
	return answer
}

func printPCED(cmd *cobra.Command, igp pced.IGP, wire []byte, a *pced.Advertisement, asJSON bool) error {
	answer := newPCEDAnswer(igp, wire, a)
	if asJSON {
		return writeJSON(cmd.OutOrStdout(), answer)
	}
	var r report
	row := func(name string, values ...string) {
		if len(values) > 0 {
			r.row(name, strings.Join(values, ", "))
		}
	}
	row("igp", answer.IGP)
	row("hex", answer.Hex)
	row("address", answer.Addresses...)
	row("scope", pcedEach(answer.Scope, pcedRole.String)...)
	row("domains", answer.Domains...)
	row("neighbors", answer.Neighbors...)
	row("capabilities", answer.Capabilities...)
	row("objectives", pcedEach(a.Objectives, pcep.OFCode.String)...)
	row("unknown", pcedEach(answer.Unknown, pcedSubTLV.String)...)
	row("ignored", pcedEach(answer.Ignored, pcedSubTLV.String)...)
	return r.writeTo(cmd.OutOrStdout())
}
