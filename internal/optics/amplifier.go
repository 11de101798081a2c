package optics

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// An Amplifier has the figures of a type of amplifier.
type Amplifier struct {
	Model string // how its noise figure is found; the default is "variable_gain"

	GainMin, GainFlatMax *float64
	MaxOutputDBm         *float64 // of all channels together
	Low, High            *float64 // its band
	PMD, PDL             *float64

	NFMin, NFMax    *float64  // of "variable_gain": at GainFlatMax and at GainMin
	NF              *float64  // of "fixed_gain"
	NFFit           []float64 // of "advanced_model": a polynomial, highest power first
	OSNRFit         []float64 // of "openroadm": likewise
	Preamp, Booster string    // of "dual_stage": the varieties of its stages

	NFRipple, GainRipple []float64 // samples in dB, spread evenly over its band
	GainTilt             []float64 // its dynamic gain tilt, sampled likewise

	ForDesign, Raman, AutoVOA *bool
}

// An Operation is how one amplifier is set. A VOA is a variable attenuator.
type Operation struct {
	GainTarget    *float64
	DeltaPower    *float64 // of its output, above the reference power
	Tilt          *float64
	InVOA, OutVOA *float64
	Varieties     []string // from which its type is chosen
}

// over returns a's figures, completed from those of base.
func (a *Amplifier) over(base *Amplifier) Amplifier {
	return Amplifier{
		Model:   cmp.Or(a.Model, base.Model),
		GainMin: cmp.Or(a.GainMin, base.GainMin), GainFlatMax: cmp.Or(a.GainFlatMax, base.GainFlatMax),
		MaxOutputDBm: cmp.Or(a.MaxOutputDBm, base.MaxOutputDBm),
		Low:          cmp.Or(a.Low, base.Low), High: cmp.Or(a.High, base.High),
		PMD: cmp.Or(a.PMD, base.PMD), PDL: cmp.Or(a.PDL, base.PDL),
		NFMin: cmp.Or(a.NFMin, base.NFMin), NFMax: cmp.Or(a.NFMax, base.NFMax), NF: cmp.Or(a.NF, base.NF),
		NFFit: orList(a.NFFit, base.NFFit), OSNRFit: orList(a.OSNRFit, base.OSNRFit),
		Preamp: cmp.Or(a.Preamp, base.Preamp), Booster: cmp.Or(a.Booster, base.Booster),
		NFRipple: orList(a.NFRipple, base.NFRipple), GainRipple: orList(a.GainRipple, base.GainRipple),
		GainTilt:  orList(a.GainTilt, base.GainTilt),
		ForDesign: base.ForDesign, Raman: cmp.Or(a.Raman, base.Raman), AutoVOA: cmp.Or(a.AutoVOA, base.AutoVOA),
	}
}

func isSet(flag *bool) bool { return flag != nil && *flag }

// A device is a type of amplifier that has been checked, with its defaults filled in.
type device struct {
	AmplifierType
	band                            Band
	gainMin, gainFlatMax, maxOutput float64

	firstStage, secondStage float64 // of "variable_gain": the two parts of its noise factor
	preamp, booster         *device // of "dual_stage"
}

// newDevice checks a type. What is wrong with it becomes its Fault. A figure that is missing rules out no use.
func (d *Designer) newDevice(t AmplifierType) *device {
	t.Model = cmp.Or(t.Model, "variable_gain")
	a := &device{
		AmplifierType: t,
		band:          Band{Low: or(t.Low, 191.275e12), High: or(t.High, 196.125e12)},
		gainMin:       or(t.GainMin, 0), gainFlatMax: or(t.GainFlatMax, maxDB), maxOutput: or(t.MaxOutputDBm, maxDB),
	}
	var fault string
	if t.Model == "dual_stage" {
		fault = a.joinStages(d.devices[t.Preamp], d.devices[t.Booster])
	} else {
		fault = a.prepareNoise()
	}
	if a.band.Low >= a.band.High {
		fault = "f_min is not below f_max"
	}
	a.Fault = cmp.Or(a.Fault, fault)
	return a
}

func (a *device) joinStages(preamp, booster *device) (fault string) {
	for _, stage := range []*device{preamp, booster} {
		if stage == nil || stage.Model == "dual_stage" {
			return fmt.Sprintf("preamp_variety %.256q and booster_variety %.256q must be amplifiers of one stage in the library", a.Preamp, a.Booster)
		}
	}
	a.preamp, a.booster = preamp, booster
	a.gainFlatMax = or(a.GainFlatMax, preamp.gainFlatMax+booster.gainFlatMax)
	a.maxOutput = or(a.MaxOutputDBm, booster.maxOutput)
	return cmp.Or(preamp.Fault, booster.Fault)
}

func (a *device) prepareNoise() (fault string) {
	switch a.Model {
	case "variable_gain":
		fault = a.splitNoise()
	case "fixed_gain":
		fault = needs(a.NF != nil, "nf0")
	case "advanced_model":
		fault = needs(len(a.NFFit) > 0, "nf_fit_coeff")
	case "openroadm":
		fault = needs(len(a.OSNRFit) > 0, "nf_coef")
	case "openroadm_preamp", "openroadm_booster":
	default:
		return fmt.Sprintf("the type_def %.64q is not modelled", a.Model)
	}
	return cmp.Or(needs(a.GainMin != nil, "gain_min"), needs(a.GainFlatMax != nil, "gain_flatmax"), needs(a.MaxOutputDBm != nil, "p_max"), fault)
}

func needs(given bool, key string) (fault string) {
	if given {
		return ""
	}
	return key + " is missing"
}

// splitNoise takes an amplifier of variable gain as two coils with an attenuator between.
// The more that attenuates, the more the second coil's noise counts, by Friis's formula.
// The noise figures at the two ends of the range of gain tell the coils' parts apart.
func (a *device) splitNoise() (fault string) {
	if a.NFMin == nil || a.NFMax == nil {
		return "nf_min or nf_max is missing"
	}
	a.secondStage = (Linear(*a.NFMax) - Linear(*a.NFMin)) / (Linear(2*(a.gainFlatMax-a.gainMin)) - 1)
	a.firstStage = Linear(*a.NFMin) - a.secondStage
	if possible := a.gainFlatMax > a.gainMin && a.secondStage >= 0 && a.firstStage > 0; !possible {
		return "no amplifier has this nf_min and nf_max over the range from gain_min to gain_flatmax"
	}
	return ""
}

// noiseless is the noise figure of an amplifier that adds no noise.
const noiseless = -maxDB

// noiseFigure is in dB. The input is the power in 50 GHz, in dBm.
func (a *device) noiseFigure(gain, input float64) float64 {
	if a.Model == "dual_stage" {
		first := a.preamp.gainFlatMax
		return decibels(Linear(a.preamp.noiseFigure(first, input)) + Linear(a.booster.noiseFigure(gain-first, input)-first))
	}
	// Less gain than the least is had by an attenuator at the input.
	padding := max(a.gainMin-gain, 0)
	gain += padding
	belowFlat := max(a.gainFlatMax-gain, 0)

	// Open ROADM specifies the OSNR in 0.1 nm, where a photon's noise is -58 dBm.
	const photonDBm = -58
	var figure float64
	switch a.Model {
	case "variable_gain":
		figure = decibels(a.firstStage + a.secondStage*Linear(a.gainFlatMax-gain+belowFlat))
	case "fixed_gain":
		figure = *a.NF
	case "advanced_model":
		figure = polynomial(a.NFFit, -belowFlat)
	case "openroadm":
		figure = input - photonDBm - polynomial(a.OSNRFit, input)
	case "openroadm_preamp":
		figure = input - photonDBm - min((4*input+275)/7, 33)
	default:
		return noiseless
	}
	return min(max(figure+padding, noiseless), maxDB)
}

func polynomial(coefficients []float64, x float64) (y float64) {
	for _, c := range coefficients {
		y = y*x + c
	}
	return y
}

// rippleAt interpolates samples that are spread evenly over the band.
func (a *device) rippleAt(samples []float64, frequency float64) float64 {
	if len(samples) == 0 {
		return 0
	}
	last := len(samples) - 1
	at := min(max((frequency-a.band.Low)/(a.band.High-a.band.Low), 0), 1) * float64(last)
	below, part := math.Modf(at)
	i := int(below)
	return samples[i] + part*(samples[min(i+1, last)]-samples[i])
}

// A duty is what an amplifier that is yet to be chosen must do.
type duty struct {
	gain, totalOutput float64
	allowsRaman       bool
}

// choose returns the quietest of the candidates that can do a duty, or that come nearest to it.
// If a candidate with a fault may be the one, it is returned.
func (d *Designer) choose(candidates []*device, need duty) *device {
	const (
		paddingAllowed = 3      // dB below an amplifier's least gain
		nearlyAsMuch   = 0.3    // dB of room
		typicalInput   = -19.44 // dBm, for amplifiers whose noise figure depends on it
	)
	suitsGain := func(a *device) bool {
		if isSet(a.Raman) {
			return need.allowsRaman && need.gain > a.gainMin
		}
		return need.gain > a.gainMin-paddingAllowed
	}
	eligible := suitsGain
	if !slices.ContainsFunc(candidates, suitsGain) {
		eligible = func(a *device) bool { return !isSet(a.Raman) }
	}
	mostRoom := math.Inf(-1)
	for _, a := range candidates {
		if eligible(a) {
			mostRoom = max(mostRoom, d.room(a, need))
		}
	}
	leastRoom := 0.0
	if mostRoom <= 0 {
		leastRoom = mostRoom - nearlyAsMuch
	}
	var best *device
	lowest := math.Inf(1)
	for _, a := range candidates {
		if !eligible(a) || d.room(a, need) <= leastRoom {
			continue
		}
		if a.Fault != "" {
			return a
		}
		if figure := a.noiseFigure(need.gain, typicalInput); figure < lowest {
			best, lowest = a, figure
		}
	}
	return best
}

// room returns how many dB more than its duty an amplifier could give.
func (d *Designer) room(a *device, need duty) float64 {
	return min(a.maxOutput-need.totalOutput, a.gainFlatMax+or(d.rules.ExtendedGain, 2.5)-need.gain)
}
