package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/rwad/rwad/internal/pcc"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// pccEach parses each value of a flag, and names the flag in an error.
func pccEach[T any](flag string, texts []string, parse func(string) (T, error)) (values []T, err error) {
	for _, text := range texts {
		value, err := parse(text)
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", flag, err)
		}
		values = append(values, value)
	}
	return values, nil
}

// pccEnds holds the flags that become an END-POINTS object.
type pccEnds struct {
	generalized      bool
	labels           [2][]string
	signals, classes []string
}

var pccLabelFlags = [2]string{"from-labels", "to-labels"}

func addPCCEndFlags(f *pflag.FlagSet, e *pccEnds) {
	f.BoolVar(&e.generalized, "generalized", false, "send RFC 8779's endpoints even where plain ones would do")
	for i, end := range []string{"FROM", "TO"} {
		f.StringSliceVar(&e.labels[i], pccLabelFlags[i], nil, "a `SET` of labels that "+end+" can use; it may follow prefer:, up: or old:")
	}
	f.StringSliceVar(&e.signals, "signal", nil, "each `G-PID` of a client signal to carry")
	f.StringSliceVar(&e.classes, "interface-class", nil, "each optical interface class of the ends, as `FAMILY:CODE`")
}

func pccRouters(from, to string) (ends [2]pcep.LinkID, err error) {
	for i, text := range []string{from, to} {
		ends[i], err = pcc.Link(text)
		if err != nil {
			return ends, fmt.Errorf(`%q is not a router id, such as 10.0.0.1; "rwad topology show" lists them`, text)
		}
	}
	return ends, nil
}

// object returns plain endpoints where they can say everything, and else generalized ones.
func (e *pccEnds) object(from, to string) (pcep.Object, error) {
	ends, endsErr := pccRouters(from, to)
	signal, signalErr := e.signal()
	if err := errors.Join(endsErr, signalErr); err != nil {
		return nil, err
	}
	var tlvs []pcep.TLV
	plain := !e.generalized && ends[0].Addr.Is6() == ends[1].Addr.Is6()
	for i, end := range ends {
		sets, err := pccEach(pccLabelFlags[i], e.labels[i], func(text string) (pcep.TLV, error) { return pcc.EndpointLabels(text) })
		if err != nil {
			return nil, err
		}
		if end.Unnumbered {
			tlvs, plain = append(tlvs, &pcep.UnnumberedEndpoint{Router: end.Addr, Interface: end.Interface}), false
		} else {
			tlvs = append(tlvs, &pcep.EndpointAddress{Addr: end.Addr})
		}
		if len(sets)+len(signal) > 0 {
			const lambda, lambdaSwitching = 8, 150 // RFC 3471 §3.1.1
			request := &pcep.LabelRequest{Encoding: lambda, Switching: lambdaSwitching}
			tlvs, plain = slices.Concat(tlvs, []pcep.TLV{request}, sets, signal), false
		}
	}
	if plain {
		return &pcep.EndPoints{Header: pccRequired, Source: ends[0].Addr, Destination: ends[1].Addr}, nil
	}
	return &pcep.GeneralizedEndPoints{Header: pccRequired, TLVs: tlvs}, nil
}

func (e *pccEnds) signal() (tlvs []pcep.TLV, err error) {
	classes, classesErr := pccEach("interface-class", e.classes, pcc.InterfaceClass)
	ids, idsErr := pccEach("signal", e.signals, func(text string) (uint16, error) {
		id, err := strconv.ParseUint(text, 10, 16)
		if err != nil {
			return 0, fmt.Errorf("%q is not a whole number from 0 to %d", text, math.MaxUint16)
		}
		return uint16(id), nil
	})
	if classes != nil {
		tlvs = append(tlvs, &pcep.InterfaceClasses{Input: true, Output: true, Classes: classes})
	}
	if ids != nil {
		tlvs = append(tlvs, &pcep.ClientSignals{GPIDs: ids})
	}
	return tlvs, errors.Join(classesErr, idsErr)
}

// pccWA holds the flags that become a WA object.
type pccWA struct {
	method       string
	restrictions []string
	distributed  bool
}

var pccMethods = map[string]pcep.SelectionMethod{
	"any": pcep.SelectAny, "first-fit": pcep.SelectFirstFit, "random": pcep.SelectRandom, "least-loaded": pcep.SelectLeastLoaded,
}

func addPCCWAFlags(f *pflag.FlagSet, w *pccWA) {
	f.StringVar(&w.method, "policy", "", "how to choose the wavelength: any, first-fit, random or least-loaded")
	f.StringSliceVar(&w.restrictions, "restrict", nil, "a `SET` of labels for all links, or HOP+HOP..@SET or FIRST-LAST@SET for some")
	f.BoolVar(&w.distributed, "distributed", false, "ask for each link's usable labels, for the nodes to choose from")
}

func (w *pccWA) objects(bidirectional rwa.Bidirectional, rfcOnly bool) ([]pcep.Object, error) {
	method, methodErr := pccChoice("policy", cmp.Or(w.method, "any"), pccMethods)
	entries, entriesErr := pccEach("restrict", w.restrictions, pcc.Restriction)
	wa := &pcep.WA{Header: pccRequired, Explicit: !w.distributed}
	switch {
	case methodErr != nil || entriesErr != nil:
		return nil, errors.Join(methodErr, entriesErr)
	case w.distributed && w.method != "":
		return nil, errors.New("--distributed leaves the choice to the nodes, so it cannot go with --policy")
	case w.distributed && rfcOnly && bidirectional == rwa.SameChannel:
		return nil, errors.New("with --rfc-only, --distributed cannot ask for --bidirectional same")
	case w.distributed:
		if entries == nil { // RFC 8780 §4.1 wants a TLV, so exclude nothing
			entries = []pcep.Restriction{{Labels: pcep.LabelSet{Action: pcep.ExcludeList}}}
		}
	case w.method == "" && entries == nil && !rfcOnly:
		return nil, nil
	default:
		mayDiffer := bidirectional != rwa.OneWay && bidirectional != rwa.SameChannel
		wa.TLVs = append(wa.TLVs, &pcep.WavelengthSelection{MayDiffer: mayDiffer, Method: method})
	}
	if entries != nil {
		wa.TLVs = append(wa.TLVs, &pcep.WavelengthRestriction{Entries: entries})
	}
	return []pcep.Object{wa}, nil
}

// pccNeedsGMPLS reports whether a request uses RFC 8779, which the Open must then announce (§2.1.2).
func pccNeedsGMPLS(m *pcep.Message) bool {
	return slices.ContainsFunc(m.Objects, func(o pcep.Object) bool {
		switch o := o.(type) {
		case *pcep.GeneralizedEndPoints, *pcep.WA:
			return true
		case *pcep.RP:
			return o.Flags&pcep.RPGranularity != 0
		case *pcep.IRO:
			return slices.ContainsFunc(o.Subobjects, pccFiltersLabels)
		case *pcep.XRO:
			return slices.ContainsFunc(o.Subobjects, pccFiltersLabels)
		}
		return false
	})
}

func pccFiltersLabels(s pcep.Subobject) bool {
	return s.Type == pcep.SubobjectLabelFilter || slices.ContainsFunc(s.Exclusions, pccFiltersLabels)
}
