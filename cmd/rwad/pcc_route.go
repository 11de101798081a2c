package main

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/rwad/rwad/pcep"
)

// pccRoutes holds the flags that become an ERO, RRO, IRO and XRO.
type pccRoutes struct {
	via, old, include []string
	exclude, avoid    [len(pccResources)][]string
}

// pccResources names what can be excluded, by attribute.
var pccResources = [...]string{pcep.AttributeInterface: "link", pcep.AttributeNode: "node", pcep.AttributeSRLG: "srlg"}

func (r *pccRoutes) addFlags(f *pflag.FlagSet) {
	f.StringSliceVar(&r.via, "via", nil, "each `HOP` of the route for --mode assign")
	f.StringSliceVar(&r.old, "reoptimize", nil, "each `HOP`, with its labels, of the lightpath to replace")
	f.StringSliceVar(&r.include, "include", nil,
		"pass each `HOP` in order; strict:HOP must come next, and not-node:X, not-link:X or not-srlg:X holds until the next")
	for i, kind := range pccResources {
		what := "this " + kind + ": a `HOP` or a prefix"
		if pcep.Attribute(i) == pcep.AttributeSRLG {
			what = "this `SRLG`, or those of a HOP"
		}
		f.StringSliceVar(&r.exclude[i], "exclude-"+kind, nil, "keep off "+what)
		f.StringSliceVar(&r.avoid[i], "avoid-"+kind, nil, "if possible, keep off "+what)
	}
}

func (r *pccRoutes) objects() (objects []pcep.Object, err error) {
	parse := func(flag string, items []string, one func(string) ([]pcep.Subobject, error)) (all []pcep.Subobject) {
		for _, item := range items {
			subobjects, bad := one(item)
			if bad != nil {
				err = errors.Join(err, fmt.Errorf("--%s: %w", flag, bad))
			}
			all = append(all, subobjects...)
		}
		return all
	}
	if route := parse("via", r.via, pccHop); route != nil {
		objects = append(objects, &pcep.ERO{Header: pccRequired, Subobjects: route})
	}
	if route := parse("reoptimize", r.old, pccHop); route != nil {
		objects = append(objects, &pcep.RRO{Header: pccRequired, Subobjects: route})
	}
	if route := parse("include", r.include, pccWaypoint); route != nil {
		objects = append(objects, &pcep.IRO{Header: pccRequired, Subobjects: route})
	}
	var excluded []pcep.Subobject
	for i, kind := range pccResources {
		excluded = slices.Concat(excluded,
			parse("exclude-"+kind, r.exclude[i], pccExclusion(pcep.Attribute(i), false)),
			parse("avoid-"+kind, r.avoid[i], pccExclusion(pcep.Attribute(i), true)))
	}
	if excluded != nil {
		objects = append(objects, &pcep.XRO{Header: pccRequired, Subobjects: excluded})
	}
	return objects, err
}

// pccPlace reads ADDRESS or ROUTER#ID.
func pccPlace(text string) (pcep.Subobject, error) {
	router, id, unnumbered := strings.Cut(text, "#")
	addr, err := netip.ParseAddr(router)
	number, idErr := strconv.ParseUint(id, 10, 32)
	switch {
	case err != nil || addr.Zone() != "" || unnumbered && (idErr != nil || !addr.Is4()):
		return pcep.Subobject{}, fmt.Errorf("%q is not a hop, such as 10.0.0.1 or 10.0.0.1#2", text)
	case unnumbered:
		return pcep.UnnumberedHop(addr, uint32(number)), nil
	}
	return pcep.AddrHop(addr), nil
}

// pccHop reads a place and its labels.
func pccHop(text string) ([]pcep.Subobject, error) {
	parts := strings.SplitN(text, "@", 3)
	place, err := pccPlace(parts[0])
	if err != nil {
		return nil, err
	}
	hop := []pcep.Subobject{place}
	for i, text := range parts[1:] {
		label, err := strconv.ParseUint(text, 0, 32)
		if err != nil {
			return nil, fmt.Errorf("%q is not a label, such as 0x24000005", text)
		}
		hop = append(hop, pcep.LabelHop(pcep.Label(label), i == 1))
	}
	return hop, nil
}

func pccWaypoint(text string) ([]pcep.Subobject, error) {
	for i, kind := range pccResources {
		if rest, ok := strings.CutPrefix(text, "not-"+kind+":"); ok {
			excluded, err := pccExclusion(pcep.Attribute(i), false)(rest)
			return []pcep.Subobject{{Type: pcep.SubobjectEXRS, Exclusions: excluded}}, err
		}
	}
	text, strict := strings.CutPrefix(text, "strict:")
	hop, err := pccHop(text)
	if err == nil {
		hop[0].Loose = !strict
	}
	return hop, err
}

func pccExclusion(attribute pcep.Attribute, soft bool) func(string) ([]pcep.Subobject, error) {
	return func(text string) ([]pcep.Subobject, error) {
		s, err := pccPlace(text)
		if prefix, bad := netip.ParsePrefix(text); bad == nil {
			s, err = pcep.AddrHop(prefix.Addr()), nil
			s.PrefixLen = uint8(prefix.Bits())
		}
		if group, bad := strconv.ParseUint(text, 10, 32); bad == nil && attribute == pcep.AttributeSRLG {
			s, err = pcep.Subobject{Type: pcep.SubobjectSRLG, ID: uint32(group)}, nil
		}
		s.Attribute, s.Loose = attribute, soft
		return []pcep.Subobject{s}, err
	}
}
