package optics

import (
	"math"
	"testing"
)

// The figure is that of GNPy 2.14.1, for its Voyager transceiver in mode 1.
func TestTiltAgreesWithGNPy(t *testing.T) {
	for name, curve := range map[string][]float64{"no curve": nil, "a level curve": {1}} {
		var elements []Element
		for range 4 {
			tilted := Element{UID: "a", Type: TypeAmplifier, Variety: "medium", Operation: &Operation{Tilt: new(-3.0)}, Amplifier: &Amplifier{GainTilt: curve}}
			elements = append(elements, tilted, fibre(100))
		}
		link, err := design(designerOf(t, testLibrary()), elements...)
		if err != nil {
			t.Fatal(err)
		}
		load, _ := NewLoad(&Carrier{BaudRate: 32e9}, cBand, 37.5e9)
		end, transceiverAndROADMs := load.Send(link, -20, nil), Linear(-40)+Linear(-38)
		near(t, name, -decibels(math.Expm1(end.Noise)*12.5/32+transceiverAndROADMs), 19.00, 0.03)
	}
}

func TestTiltFollowsTheAmplifiersOwnCurve(t *testing.T) {
	straight := Element{UID: "a", Type: TypeAmplifier, Variety: "medium", Operation: &Operation{Tilt: new(-2.0)}, Amplifier: &Amplifier{GainTilt: []float64{1, 3}}}
	link, err := design(designerOf(t, testLibrary()), straight, fibre(100))
	if err != nil {
		t.Fatal(err)
	}
	load, _ := NewLoad(&Carrier{BaudRate: 32e9}, cBand, 50e9)
	channels, _ := load.launch(link.Band, 1e-5)
	shape := load.shapeGain(&link.Stages[0], channels)
	for i := 1; i < len(shape); i++ {
		near(t, "the rise to the next channel", decibels(shape[i]/shape[i-1]), 2*50.0/4850, 1e-6)
	}
}
