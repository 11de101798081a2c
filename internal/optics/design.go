package optics

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// MaxStages is the most elements that one link may have, once its fibres are split and before amplifiers are added.
const MaxStages = 10_000

// A Designer completes lines by the rules of a library. It never changes.
type Designer struct {
	rules     *Rules
	reference *Reference

	devices   map[string]*device
	forDesign []*device // those that may be chosen where nothing restricts the choice
	fibres    map[string]*FibreType
	roadms    map[string]*ROADM

	usualFibre string // of a link that has only a length
}

// NewDesigner checks a library. A fault in one of its types is no error until a line needs that type.
func NewDesigner(library *Library) (*Designer, error) {
	if library.Fault != "" {
		return nil, errors.New(library.Fault)
	}
	if library.Reference.band().channels(library.Reference.spacing()) < 1 {
		return nil, errors.New("SI has no room for a channel between f_min and f_max")
	}
	d := &Designer{
		rules: &library.Rules, reference: &library.Reference, usualFibre: "SSMF",
		devices: map[string]*device{}, fibres: map[string]*FibreType{}, roadms: map[string]*ROADM{},
	}
	for i := range library.Fibres {
		d.fibres[library.Fibres[i].Variety] = &library.Fibres[i]
	}
	if d.fibres[d.usualFibre] == nil && len(library.Fibres) > 0 {
		d.usualFibre = library.Fibres[0].Variety
	}
	for i := range library.ROADMs {
		d.roadms[cmp.Or(library.ROADMs[i].Variety, "default")] = &library.ROADMs[i]
	}
	d.addDevices(library.Amplifiers)
	return d, nil
}

func (d *Designer) addDevices(types []AmplifierType) {
	all := make([]*device, len(types))
	for i, t := range types {
		all[i] = d.newDevice(t)
		for _, name := range append([]string{t.Variety}, t.Aliases...) {
			d.devices[name] = all[i]
		}
	}
	for i, a := range all {
		if a.Model == "dual_stage" { // its stages may be listed after it
			*a = *d.newDevice(types[i])
		}
		if isSet(a.ForDesign) && d.devices[a.Variety] == a {
			d.forDesign = append(d.forDesign, a)
		}
	}
}

// PlainLine returns the line of a link of which only the length is known.
func (d *Designer) PlainLine(uid string, km float64) *Line {
	return &Line{Elements: []Element{{UID: uid, Type: TypeFibre, Variety: d.usualFibre, Fibre: &Fibre{Length: &km, LossCoef: new(0.2)}}}}
}

// A Design is a line with nothing left open.
type Design struct {
	Stages []Stage
	Band   Band // what all of its amplifiers carry
	Distortion
	// StartDBm and EndDBm are the power of the reference channel as it leaves one ROADM and reaches the next.
	StartDBm, EndDBm float64

	target Target
}

// A Stage is an element of a design.
type Stage struct {
	UID, Type, Variety string
	Added              bool // it is not in the line
	physics
	source *Element // nil if it was added
}

// physics is all of a stage that the light can tell.
type physics struct {
	lossIn, lossOut float64 // before and after the fibre's nonlinearity or the amplifier's gain
	strand          strand
	device          *device
	gain, tilt      float64
}

// KM returns the length of a fibre.
func (s *Stage) KM() float64 { return s.strand.km }

// Design completes the line from one site to another. The error is the first fault on it.
func (d *Designer) Design(line *Line, from, to *Site) (*Design, error) {
	for _, site := range []*Site{from, to} {
		if site.Fault != "" {
			return nil, faultOf(site.UID, site.Fault)
		}
	}
	stages, err := d.layOut(line)
	if err != nil {
		return nil, err
	}
	stages = addAmplifiers(stages, from.UID, to.UID)
	d.padSpans(stages)

	degree := to.UID
	if len(stages) > 0 {
		degree = stages[0].UID
	}
	design := &Design{Stages: stages, Band: Band{High: math.Inf(1)}, target: cmp.Or(from.Degrees[degree], from.Target)}
	design.StartDBm = design.target.dBm(d.reference.baudRate(), d.reference.spacing())
	power := design.StartDBm
	for i := range stages {
		stage := &stages[i]
		if stage.Type == TypeAmplifier {
			if fault := d.setAmplifier(stages, i, power, from, to); fault != "" {
				return nil, faultOf(stage.UID, fault)
			}
		}
		power += stage.gain - stage.lossIn - stage.lossOut
		design.include(stage)
	}
	design.EndDBm = power
	return design, nil
}

// include narrows the design's band to that of a stage, and adds its distortion.
func (d *Design) include(stage *Stage) {
	if a := stage.device; a != nil {
		d.Band = Band{Low: max(d.Band.Low, a.band.Low), High: min(d.Band.High, a.band.High)}
		d.addPolarization(or(a.PMD, 0), or(a.PDL, 0))
		return
	}
	metres := stage.strand.km * 1000
	d.CD += stage.strand.dispersion * metres * 1e3 // from s/m
	d.addPolarization(stage.strand.pmdCoef*math.Sqrt(metres), 0)
}

// layOut turns the elements into stages, with long fibres split and the losses of all but amplifiers set.
func (d *Designer) layOut(line *Line) ([]Stage, error) {
	var stages []Stage
	for i := range line.Elements {
		e := &line.Elements[i]
		stage := Stage{UID: e.UID, Type: e.Type, Variety: e.Variety, source: e}
		fault := e.Fault
		switch {
		case fault != "":
		case e.Type == TypeFibre:
			beforeSplice := i+1 < len(line.Elements) && line.Elements[i+1].Type == TypeSplice
			stages, fault = d.appendFibre(stages, stage, beforeSplice)
		case e.Type == TypeSplice:
			stage.lossOut = or(e.SpliceLoss, 1)
			stages = append(stages, stage)
		case e.Type == TypeAmplifier:
			stages = append(stages, stage)
		default:
			fault = fmt.Sprintf("a %.64s is not modelled", e.Type)
		}
		if fault == "" && len(stages) > MaxStages {
			fault = fmt.Sprintf("its link has more than the limit of %d elements", MaxStages)
		}
		if fault != "" {
			return nil, faultOf(e.UID, fault)
		}
	}
	return stages, nil
}

func (d *Designer) appendFibre(stages []Stage, whole Stage, beforeSplice bool) (longer []Stage, fault string) {
	f, variety := whole.source.Fibre, d.fibres[whole.Variety]
	if variety == nil {
		return nil, unknownVariety(whole.Variety)
	}
	if fault := cmp.Or(variety.Fault, needs(f.Length != nil, "length"), needs(f.LossCoef != nil, "loss_coef")); fault != "" {
		return nil, fault
	}
	whole.strand = newStrand(f, &variety.Glass)
	parts := d.partsOf(whole.strand.km)
	whole.strand.km /= float64(parts)
	whole.lossIn = or(f.Attenuator, 0) + or(f.ConnectorIn, or(d.rules.ConnectorIn, 0))
	whole.lossOut = whole.strand.km*whole.strand.lossCoef + or(f.ConnectorOut, or(d.rules.ConnectorOut, 0))
	for _, loss := range f.LumpedLosses {
		whole.lossOut += loss
	}
	for i := 1; i <= parts && len(stages) <= MaxStages; i++ {
		part := whole
		if parts > 1 {
			part.UID = fmt.Sprintf("%s_(%d/%d)", whole.UID, i, parts)
		}
		if i < parts || !beforeSplice { // a spliced run of fibres ages once
			part.lossOut += or(d.rules.Ageing, 0)
		}
		stages = append(stages, part)
	}
	return stages, ""
}

// Spans returns the number of fibres that a line has once they are split, up to MaxStages.
func (d *Designer) Spans(line *Line) (spans int) {
	for i := range line.Elements {
		if f := line.Elements[i].Fibre; f != nil && f.Length != nil {
			spans = min(spans+d.partsOf(kilometres(*f.Length, f.LengthUnits)), MaxStages)
		}
	}
	return spans
}

// partsOf returns the number of equal spans into which a fibre is split. They should be about 90 km long.
func (d *Designer) partsOf(km float64) int {
	longest := 150.0
	if d.rules.MaxLength != nil {
		longest = kilometres(*d.rules.MaxLength, d.rules.LengthUnits)
	}
	shortest := max(50, 5*d.padding())
	ideal := max(shortest, min(longest, 90))
	fewer := math.Floor(km / ideal)
	if km < longest || fewer == 0 {
		return 1
	}
	long, short := km/fewer, km/(fewer+1)
	longFits, shortFits := shortest <= long && long <= longest, shortest <= short && short <= longest
	takeLong := longFits
	if longFits == shortFits {
		takeLong = long <= longest && long-ideal <= ideal-short
	}
	if takeLong {
		return int(fewer)
	}
	return int(fewer) + 1
}

func (d *Designer) padding() float64 { return or(d.rules.Padding, 10) }

// addAmplifiers puts one wherever a fibre meets a ROADM or another fibre, and names it as GNPy does.
func addAmplifiers(stages []Stage, from, to string) []Stage {
	all := make([]Stage, 0, 2*len(stages)+1)
	add := func(uid string) { all = append(all, Stage{UID: uid, Type: TypeAmplifier, Added: true}) }
	for i, stage := range stages {
		isFibre := stage.Type == TypeFibre
		if isFibre && i == 0 {
			add("Edfa_booster_" + from + "_to_" + stage.UID)
		}
		all = append(all, stage)
		if isFibre && i == len(stages)-1 {
			add("Edfa_preamp_" + to + "_from_" + stage.UID)
		} else if isFibre && stages[i+1].Type == TypeFibre {
			add("Edfa_" + stage.UID)
		}
	}
	return all
}

// firstSpan returns the stages before the first amplifier, and their loss.
func firstSpan(stages []Stage) (span []Stage, loss float64) {
	for i := range stages {
		if stages[i].Type == TypeAmplifier {
			return stages[:i], loss
		}
		loss += stages[i].lossIn + stages[i].lossOut
	}
	return stages, loss
}

// padSpans attenuates short spans, so that no amplifier has to work at too low a gain.
func (d *Designer) padSpans(stages []Stage) {
	for i := 0; i < len(stages); i++ {
		span, loss := firstSpan(stages[i:])
		if len(span) > 0 && span[0].Type == TypeFibre && span[len(span)-1].Type == TypeFibre {
			span[0].lossIn += max(d.padding()-loss, 0)
		}
		i += len(span)
	}
}

// setAmplifier gives stages[i] its type, gain and attenuators, for the reference channel's power at its input.
func (d *Designer) setAmplifier(stages []Stage, i int, input float64, from, to *Site) (fault string) {
	stage := &stages[i]
	element := cmp.Or(stage.source, &Element{})
	operation := cmp.Or(element.Operation, &Operation{})
	stage.lossIn, stage.lossOut, stage.tilt = or(operation.InVOA, 0), or(operation.OutVOA, 0), or(operation.Tilt, 0)
	input -= stage.lossIn

	powerMode := d.rules.PowerMode == nil || *d.rules.PowerMode
	output := d.reference.powerDBm()
	switch {
	case !powerMode && operation.GainTarget != nil:
		output = input + *operation.GainTarget
	case operation.DeltaPower != nil:
		output += *operation.DeltaPower
	case i == len(stages)-1:
		output += stage.lossOut
	case len(d.rules.DeltaPowerRange) != 3:
		return "it has no delta_p, and the library's Span has no delta_power_range_db"
	default:
		output += stage.lossOut + d.deltaPower(stages[i+1:])
	}
	need := duty{
		gain:        output - input,
		totalOutput: output + decibels(d.reference.band().channels(d.reference.spacing())),
		allowsRaman: i > 0 && stages[i-1].Type == TypeFibre && stages[i-1].strand.lossCoef < or(d.rules.MaxRamanLossCoef, 0.25),
	}

	varieties := operation.Varieties
	if len(varieties) == 0 && i == 0 {
		varieties = from.Boosters
	}
	if len(varieties) == 0 && i == len(stages)-1 {
		varieties = to.Preamps
	}
	a, fault := d.deviceFor(element, varieties, need)
	if fault != "" {
		return fault
	}
	room := a.maxOutput - need.totalOutput
	switch {
	case element.Variety == "":
		room, stage.Variety = d.room(a, need), a.Variety
	case !powerMode:
		room -= stage.lossIn // as in GNPy, the gain must also fit without the input's attenuator
	}
	shortfall := max(-room, 0)
	stage.device, stage.gain = a, need.gain-shortfall

	// An amplifier is quieter at a higher gain, which an attenuator after it can take back.
	if isSet(a.AutoVOA) && powerMode && operation.OutVOA == nil {
		spare := min(a.maxOutput-(need.totalOutput-shortfall), a.gainFlatMax-stage.gain)
		stage.lossOut = max(roundTo(spare, or(d.rules.VOAStep, 0.5))-or(d.rules.VOAMargin, 1), 0)
		stage.gain += stage.lossOut
	}
	return ""
}

// deltaPower returns how far above the reference power the first span of some stages is best driven.
func (d *Designer) deltaPower(stages []Stage) float64 {
	_, loss := firstSpan(stages)
	low, high, step := d.rules.DeltaPowerRange[0], d.rules.DeltaPowerRange[1], d.rules.DeltaPowerRange[2]
	return min(max(roundTo((loss-or(d.rules.SpanLossRef, 20))*or(d.rules.PowerSlope, 0.3), step), low), high)
}

// deviceFor returns an amplifier's own variety, or else chooses one, with the element's own figures laid over it.
func (d *Designer) deviceFor(e *Element, varieties []string, need duty) (a *device, fault string) {
	if e.Variety != "" {
		a = d.devices[e.Variety]
		if a == nil {
			return nil, unknownVariety(e.Variety)
		}
	} else {
		candidates, fault := d.candidates(varieties)
		if fault != "" {
			return nil, fault
		}
		a = d.choose(candidates, need)
		if a == nil {
			return nil, "no type of amplifier that may be chosen for it covers the band of SI"
		}
	}
	if e.Amplifier != nil && a.Fault == "" {
		a = d.newDevice(AmplifierType{Variety: a.Variety, Amplifier: e.Amplifier.over(&a.Amplifier)})
	}
	if a.Fault != "" {
		return nil, fmt.Sprintf("type_variety %.256q: %s", a.Variety, a.Fault)
	}
	return a, ""
}

// candidates returns those of some varieties, or else of all that are allowed, that cover the reference band.
func (d *Designer) candidates(varieties []string) (candidates []*device, fault string) {
	for _, name := range varieties {
		if d.devices[name] == nil {
			return nil, unknownVariety(name)
		}
		candidates = append(candidates, d.devices[name])
	}
	if len(varieties) == 0 {
		candidates = slices.Clone(d.forDesign)
	}
	band := d.reference.band()
	return slices.DeleteFunc(candidates, func(a *device) bool { return a.Model == "multi_band" || !a.band.Holds(band) }), ""
}
