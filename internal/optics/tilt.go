package optics

import (
	"math"
	"slices"
)

// An erbium-doped fibre does not tilt its gain along a straight line. Pumped harder, each frequency
// gains in proportion to one curve, the dynamic gain tilt (R. di Muro, "The Er3+ fiber gain
// coefficient derived from a dynamic gain tilt technique", J. Lightwave Technol. 18(3), 2000).

// usualGainTilt is that curve for an amplifier that gives none. It samples GNPy's default.
var usualGainTilt = []float64{
	1.000, 1.090, 1.187, 1.265, 1.316, 1.398, 1.460, 1.495, 1.535, 1.599,
	1.706, 1.746, 1.788, 1.836, 1.925, 2.055, 2.272, 2.499, 2.652, 2.715,
}

// flatDB is the spread of gains up to which an amplifier counts as flat.
const flatDB = 0.05

// shapeGain sets each channel's gain, as a ratio to the amplifier's. To the ripple it adds enough of
// the dynamic gain tilt to give the stage's slope, and then to keep the total power.
func (l *Load) shapeGain(stage *Stage, channels []channel) (shape []float64) {
	a := stage.device
	shape, curve := l.scratch[:len(channels)], l.curve[:len(channels)]
	if stage.tilt == 0 && len(a.GainRipple) <= 1 {
		for i := range shape {
			shape[i] = 1
		}
		return shape
	}

	samples := orList(a.GainTilt, usualGainTilt)
	if len(samples) == 0 || slices.Min(samples) == slices.Max(samples) {
		samples = usualGainTilt // a level curve could not tilt at all
	}
	for i, c := range channels {
		curve[i] = a.rippleAt(samples, c.frequency)
	}
	amount := 0.0
	if slope := slopeOf(curve) / l.spacing; slope != 0 {
		amount = -stage.tilt / (a.band.High - a.band.Low) / slope
	}
	mean := 0.0
	for i, c := range channels {
		shape[i] = boundedRatio(a.rippleAt(a.GainRipple, c.frequency) + amount*curve[i])
		mean += shape[i] / float64(len(shape))
	}
	for i := range shape {
		shape[i] /= mean
	}
	if decibels(slices.Max(shape)/slices.Min(shape)) > flatDB && slices.Min(curve) > 0 {
		keepTotal(shape, curve, channels)
	}
	return shape
}

func boundedRatio(db float64) float64 { return Linear(min(max(db, -100), 100)) }

// keepTotal adds as much of a positive curve to a shape as leaves the channels' total power as it is, by Newton's method.
func keepTotal(shape, curve []float64, channels []channel) {
	const mostRounds, closeDB = 4, 1e-4
	input := totalPower(channels)
	for range mostRounds {
		var output, weighted float64
		for i, c := range channels {
			output += shape[i] * c.power
			weighted += shape[i] * c.power * curve[i]
		}
		excess := decibels(output / input)
		if math.Abs(excess) < closeDB || weighted == 0 {
			return
		}
		for i := range shape {
			shape[i] *= boundedRatio(-excess * curve[i] * output / weighted)
		}
	}
}

// slopeOf returns the rise from one value to the next of the line that fits them best. It is 0 if that is negligible.
func slopeOf(values []float64) float64 {
	middle := float64(len(values)-1) / 2
	var moment, spread float64
	for i, value := range values {
		x := float64(i) - middle
		moment, spread = moment+x*value, spread+x*x
	}
	if math.Abs(moment) <= 1e-9*spread {
		return 0
	}
	return moment / spread
}
