package optics

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func variableGain(name string, least, flat, nfMin, nfMax float64) AmplifierType {
	return AmplifierType{Variety: name, Amplifier: Amplifier{
		GainMin: &least, GainFlatMax: &flat, MaxOutputDBm: new(23.0), NFMin: &nfMin, NFMax: &nfMax, ForDesign: new(true),
	}}
}

// testLibrary has the figures of two amplifiers, the fibre and the rules of GNPy's example library.
func testLibrary() *Library {
	return &Library{
		Amplifiers: []AmplifierType{variableGain("medium", 15, 26, 6, 10), variableGain("low", 8, 16, 6.5, 11)},
		Fibres:     []FibreType{{Variety: "SSMF", Glass: Glass{PMDCoef: new(1.265e-15)}}},
		ROADMs:     []ROADM{{Target: Target{Unit: PerChannel, Value: -20}}},
		Rules:      Rules{DeltaPowerRange: []float64{-2, 3, 0.5}},
		Reference:  Reference{Low: new(191.3e12), High: new(195.1e12)},
	}
}

func designerOf(t *testing.T, library *Library) *Designer {
	t.Helper()
	d, err := NewDesigner(library)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func design(d *Designer, elements ...Element) (*Design, error) {
	return d.Design(&Line{Elements: elements}, new(d.Site("A", nil)), new(d.Site("B", nil)))
}

func fibre(km float64) Element {
	return Element{UID: "f", Type: TypeFibre, Variety: "SSMF", Fibre: &Fibre{Length: &km, LossCoef: new(0.2)}}
}

var cBand = Band{Low: 191.35e12, High: 196.1e12}

// The figures are those of GNPy 2.14.1, for its Voyager transceiver in mode 1.
func TestLinkAgreesWithGNPy(t *testing.T) {
	link, err := design(designerOf(t, testLibrary()), fibre(336.951))
	if err != nil {
		t.Fatal(err)
	}
	if len(link.Stages) != 9 || link.Stages[0].UID != "Edfa_booster_A_to_f_(1/4)" {
		t.Fatalf("the stages are %+v", link.Stages)
	}
	for i, gain := range []float64{19, 16.85, 16.85, 16.85, 17.85} {
		near(t, "gain", link.Stages[2*i].gain, gain, 0.005)
	}
	load, _ := NewLoad(&Carrier{BaudRate: 32e9}, cBand, 37.5e9)
	end, transceiverAndROADMs := load.Send(link, -20, nil), Linear(-40)+Linear(-38)
	near(t, "GSNR", -decibels(math.Expm1(end.Noise)*12.5/32+transceiverAndROADMs), 23.74, 0.01)
	near(t, "OSNR", -decibels(end.Emission*12.5/32+transceiverAndROADMs), 25.52, 0.02)
	near(t, "CD", link.CD, 16.7*336.951, 1e-6)
}

func TestInterferenceAgreesWithTheSumOverPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		baud := 20e9 + 100e9*random.Float64()
		load, _ := NewLoad(&Carrier{BaudRate: baud}, cBand, baud*(1+random.Float64()))
		glass := strand{km: 150 * random.Float64(), lossCoef: 0.15 + random.Float64()/5, dispersion: 4e-5 * (random.Float64() - 0.5), effectiveArea: 7e-11 * (1 + random.Float64())}
		channels, first := load.launch(Band{Low: 191e12 + 2e12*random.Float64(), High: 195e12 + 2e12*random.Float64()}, 0)
		for i := range channels {
			channels[i].power = 1e-3 * random.Float64()
		}
		load.interfere(glass, channels, first)

		alpha := glass.lossCoef / 4342.944819
		effective := (1 - math.Exp(-alpha*glass.km*1000)) / alpha
		beta := math.Abs(glass.dispersion) * 1550e-9 * 1550e-9 / (2 * math.Pi * speedOfLight)
		kappa := math.Pi * math.Pi * beta * baud / alpha
		for i, victim := range channels {
			var sum float64
			for j, other := range channels {
				apart, weight := other.frequency-victim.frequency, 32.0/27
				if i == j {
					weight /= 2
				}
				sum += weight * other.power * other.power * (math.Asinh(kappa*(apart+baud/2)) - math.Asinh(kappa*(apart-baud/2)))
			}
			relative := victim.frequency / speedOfLight
			gamma := 2 * math.Pi * 2.6e-20 * relative * (1/glass.effectiveArea + math.Log(relative*1550e-9)/(math.Pi*4.2e-6*4.2e-6))
			want := gamma * gamma * effective * effective * alpha / (4 * math.Pi * beta * baud * baud) * sum
			near(t, "the share lost", 1-victim.signal, want, want*1e-7)
		}
	}
}

func TestNoiseFigures(t *testing.T) {
	library := testLibrary()
	for name, a := range map[string]Amplifier{
		"fixed_gain": {NF: new(5.5)}, "advanced_model": {NFFit: []float64{0.1, 0, 5}}, "openroadm": {OSNRFit: []float64{0.5, 40}},
		"openroadm_preamp": {}, "openroadm_booster": {},
	} {
		a.Model, a.GainMin, a.GainFlatMax, a.MaxOutputDBm = name, new(10.0), new(20.0), new(21.0)
		library.Amplifiers = append(library.Amplifiers, AmplifierType{Variety: name, Amplifier: a})
	}
	dual := AmplifierType{Variety: "dual", Amplifier: Amplifier{Model: "dual_stage", Preamp: "fixed_gain", Booster: "low"}}
	library.Amplifiers = append([]AmplifierType{dual}, library.Amplifiers...)
	d := designerOf(t, library)
	for _, c := range []struct {
		variety    string
		gain, want float64
	}{
		{"medium", 26, 6}, {"medium", 15, 10}, {"medium", 13, 12}, {"fixed_gain", 15, 5.5}, {"advanced_model", 17, 5.9},
		{"openroadm", 15, 8}, {"openroadm_preamp", 15, 38 - 195.0/7}, {"openroadm_booster", 15, noiseless},
		{"dual", 36, decibels(Linear(5.5) + Linear(6.5-20))},
	} {
		near(t, c.variety, d.devices[c.variety].noiseFigure(c.gain, -20), c.want, 1e-9)
	}
}

func TestLongFibresAreSplit(t *testing.T) {
	d := designerOf(t, testLibrary())
	for km, want := range map[float64]int{0: 1, 149: 1, 150: 2, 200: 2, 230: 3, 336.951: 4, 1000: 11} {
		if got := d.partsOf(km); got != want {
			t.Errorf("%g km has %d spans, want %d", km, got, want)
		}
	}
}

func TestAmplifierSettings(t *testing.T) {
	amplifier := func(o Operation, own *Amplifier) Element {
		return Element{UID: "a", Type: TypeAmplifier, Variety: "medium", Operation: &o, Amplifier: own}
	}
	for name, c := range map[string]struct {
		gainMode  bool
		first     Element
		gain, voa float64
	}{
		"a short span is padded and driven softly": {first: amplifier(Operation{}, nil), gain: 18},
		"gain_target yields to power mode":         {first: amplifier(Operation{GainTarget: new(21.0)}, nil), gain: 18},
		"gain mode":                                {gainMode: true, first: amplifier(Operation{GainTarget: new(21.0)}, nil), gain: 21},
		"attenuators":                              {first: amplifier(Operation{InVOA: new(1.0), OutVOA: new(2.0)}, nil), gain: 21, voa: 2},
		"out of power":                             {first: amplifier(Operation{DeltaPower: new(9.0)}, nil), gain: 43 - decibels(76)},
		"out of power in gain mode":                {gainMode: true, first: amplifier(Operation{GainTarget: new(26.0), InVOA: new(1.0)}, nil), gain: 43 - decibels(76)},
		"automatic attenuator":                     {first: amplifier(Operation{}, &Amplifier{AutoVOA: new(true)}), gain: 23, voa: 5},
	} {
		library := testLibrary()
		library.Rules.PowerMode = new(!c.gainMode)
		link, err := design(designerOf(t, library), c.first, fibre(10))
		if err != nil {
			t.Fatal(err)
		}
		near(t, name+": gain", link.Stages[0].gain, c.gain, 1e-9)
		near(t, name+": out_voa", link.Stages[0].lossOut, c.voa, 1e-9)
		near(t, name+": padding", link.Stages[1].lossIn, 8, 1e-9)
	}
}

func TestFaultOfATypeCountsOnlyWhereItMayBeChosen(t *testing.T) {
	library := testLibrary()
	library.Amplifiers = append(library.Amplifiers, variableGain("high", 28, 35, 5.5, 7))
	library.Amplifiers[2].Fault = "its file is missing"
	d := designerOf(t, library)
	if _, err := design(d, fibre(80)); err != nil {
		t.Error(err)
	}
	if _, err := design(d, fibre(145)); err == nil || !strings.Contains(err.Error(), "its file is missing") {
		t.Errorf("got %v", err)
	}
}

func TestCatalogueTellsDesignsApartByPhysics(t *testing.T) {
	d, renamed := designerOf(t, testLibrary()), fibre(80)
	renamed.UID = "g"
	var catalogue Catalogue
	var found []*Design
	for _, e := range []Element{fibre(80), renamed, fibre(81)} {
		link, _ := design(d, e)
		found = append(found, catalogue.Intern(link))
	}
	if found[0] != found[1] || found[0] == found[2] {
		t.Errorf("got %p, %p and %p", found[0], found[1], found[2])
	}
}
