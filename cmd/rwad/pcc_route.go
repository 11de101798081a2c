package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/rwad/rwad/internal/pcc"
	"github.com/rwad/rwad/pcep"
)

// pccRoutes holds the flags that become an ERO, RRO, IRO and XRO.
type pccRoutes struct {
	via, old, include []string
	failed            bool
	exclude, avoid    [len(pccResources)][]string
}

// pccResources names what can be excluded, by attribute.
var pccResources = [...]string{pcep.AttributeInterface: "link", pcep.AttributeNode: "node", pcep.AttributeSRLG: "srlg"}

func addPCCRouteFlags(f *pflag.FlagSet, r *pccRoutes) {
	f.StringSliceVar(&r.via, "via", nil, "each `HOP` of the route for --mode assign")
	f.StringSliceVar(&r.old, "reoptimize", nil, "each `HOP`, with its labels, of the lightpath to replace")
	f.BoolVar(&r.failed, "failed", false, "the lightpath of --reoptimize has failed")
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
	if r.failed && len(r.old) == 0 {
		err = errors.Join(err, errors.New("--failed needs --reoptimize"))
	}
	if excluded != nil || r.failed {
		objects = append(objects, &pcep.XRO{Header: pccRequired, Failed: r.failed, Subobjects: excluded})
	}
	return objects, err
}

// pccPlace reads ADDRESS or ROUTER#ID.
func pccPlace(text string) (pcep.Subobject, error) {
	link, err := pcc.Link(text)
	if link.Unnumbered {
		return pcep.UnnumberedHop(link.Addr, link.Interface), err
	}
	return pcep.AddrHop(link.Addr), err
}

// pccLabels reads what follows a place: @LABELS, and then @UPSTREAM. The first may be empty.
func pccLabels(text string, typ pcep.SubobjectType, soft bool) (all []pcep.Subobject, err error) {
	for i, part := range strings.SplitN(text, "@", 3)[1:] {
		if part == "" && i == 0 && !strings.HasSuffix(text, "@") {
			continue
		}
		labels, err := pcc.Labels(part, "+")
		if err != nil {
			return nil, err
		}
		if typ == pcep.SubobjectLabel && len(labels) > 1 {
			return nil, fmt.Errorf("%q: a route has one label in each direction", text)
		}
		for _, label := range labels {
			s := pcep.LabelHop(label, i == 1)
			s.Type, s.Loose = typ, soft
			all = append(all, s)
		}
	}
	return all, nil
}

// pccHop reads a place and its labels.
func pccHop(text string) ([]pcep.Subobject, error) { return pccLabelled(text, pcep.SubobjectLabel) }

func pccLabelled(text string, typ pcep.SubobjectType) ([]pcep.Subobject, error) {
	name, _, _ := strings.Cut(text, "@")
	place, placeErr := pccPlace(name)
	labels, labelsErr := pccLabels(text, typ, false)
	return append([]pcep.Subobject{place}, labels...), cmp.Or(placeErr, labelsErr)
}

func pccWaypoint(text string) ([]pcep.Subobject, error) {
	for i, kind := range pccResources {
		if rest, ok := strings.CutPrefix(text, "not-"+kind+":"); ok {
			excluded, err := pccExclusion(pcep.Attribute(i), false)(rest)
			return []pcep.Subobject{{Type: pcep.SubobjectEXRS, Exclusions: excluded}}, err
		}
	}
	text, strict := strings.CutPrefix(text, "strict:")
	hop, err := pccLabelled(text, pcep.SubobjectLabelFilter)
	if err == nil {
		hop[0].Loose = !strict
	}
	return hop, err
}

func pccExclusion(attribute pcep.Attribute, soft bool) func(string) ([]pcep.Subobject, error) {
	return func(text string) ([]pcep.Subobject, error) {
		labels, labelsErr := pccLabels(text, pcep.SubobjectLabelFilter, soft)
		if labels != nil && attribute != pcep.AttributeInterface {
			labelsErr = fmt.Errorf("%q: only a link has labels", text)
		}
		text, _, _ = strings.Cut(text, "@")
		s, err := pccPlace(text)
		if prefix, bad := netip.ParsePrefix(text); bad == nil {
			s, err = pcep.AddrHop(prefix.Addr()), nil
			s.PrefixLen = uint8(prefix.Bits())
		}
		if group, bad := strconv.ParseUint(text, 10, 32); bad == nil && attribute == pcep.AttributeSRLG {
			s, err = pcep.Subobject{Type: pcep.SubobjectSRLG, ID: uint32(group)}, nil
		}
		s.Attribute, s.Loose = attribute, soft
		return append([]pcep.Subobject{s}, labels...), cmp.Or(err, labelsErr)
	}
}
