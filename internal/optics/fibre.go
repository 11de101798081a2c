package optics

import (
	"cmp"
	"math"
)

// Glass has the figures of a type of fibre, at 1550 nm.
type Glass struct {
	Dispersion    *float64 // in s/m²
	EffectiveArea *float64
	Gamma         *float64 // the nonlinear coefficient, in 1/(W m), which counts if there is no EffectiveArea
	PMDCoef       *float64 // in s/√m
}

// A Fibre is one length of glass.
type Fibre struct {
	Glass
	Length      *float64
	LengthUnits string
	LossCoef    *float64 // in dB/km

	Attenuator, ConnectorIn *float64 // before the glass
	LumpedLosses            []float64
	ConnectorOut            *float64
}

const (
	wavelength     = 1550e-9
	nonlinearIndex = 2.6e-20 // n₂ of silica, in m²/W
	coreRadius     = 4.2e-6
)

// A strand is a fibre's glass, with its defaults filled in.
type strand struct {
	km, lossCoef, dispersion, effectiveArea, pmdCoef float64
}

func newStrand(f *Fibre, base *Glass) strand {
	area := 83e-12
	if gamma := cmp.Or(f.Gamma, base.Gamma); gamma != nil {
		area = 2 * math.Pi * nonlinearIndex / (wavelength * *gamma)
	}
	return strand{
		km: kilometres(*f.Length, f.LengthUnits), lossCoef: *f.LossCoef,
		dispersion:    or(f.Dispersion, or(base.Dispersion, 1.67e-5)),
		effectiveArea: or(f.EffectiveArea, or(base.EffectiveArea, area)),
		pmdCoef:       or(f.PMDCoef, or(base.PMDCoef, 0)),
	}
}

// alpha is the attenuation of power, in 1/m.
func (s *strand) alpha() float64 { return s.lossCoef * math.Ln10 / 1e4 }

// beta is the size of the group velocity dispersion β₂. The model divides by it, but
// has a limit at 0, which a tiny value gives.
func (s *strand) beta() float64 {
	return max(math.Abs(s.dispersion)*wavelength*wavelength/(2*math.Pi*speedOfLight), 1e-36)
}

// A coupling is all that the model needs of one kind of glass under one load, whatever the length.
type coupling struct {
	// weights[n-1+k] tells how much a channel suffers from the one k places away, among n channels.
	weights []float64
	// gammaSquared is by channel: the mode narrows as the frequency rises.
	gammaSquared []float64
}

// couplingOf evaluates the closed form of the Gaussian noise model: P. Poggiolini et al., "A detailed
// analytical derivation of the GN model of non-linear interference in coherent optical transmission
// systems", arXiv:1209.0394, equations 120 and 123. The channels are alike and evenly spaced, so
// what one does to another depends only on how far apart they are.
func (l *Load) couplingOf(s strand) *coupling {
	s.km, s.pmdCoef = 0, 0
	if c := l.couplings[s]; c != nil {
		return c
	}
	n := len(l.frequencies)
	c := &coupling{weights: make([]float64, 2*n-1), gammaSquared: make([]float64, n)}
	kappa := math.Pi * math.Pi * s.beta() * l.baudRate / s.alpha()
	for k, frequency := range l.frequencies {
		apart, weight := float64(k)*l.spacing, 32.0/27
		if k == 0 {
			weight = 16.0 / 27
		}
		weight *= math.Asinh(kappa*(apart+l.baudRate/2)) - math.Asinh(kappa*(apart-l.baudRate/2))
		c.weights[n-1-k], c.weights[n-1+k] = weight, weight

		inverseArea := 1/s.effectiveArea + math.Log(frequency*wavelength/speedOfLight)/(math.Pi*coreRadius*coreRadius)
		gamma := 2 * math.Pi * nonlinearIndex * frequency / speedOfLight * inverseArea
		c.gammaSquared[k] = gamma * gamma
	}
	const mostKept = 256
	if len(l.couplings) == mostKept {
		clear(l.couplings)
	}
	l.couplings[s] = c
	return c
}

// interfere turns a share of each channel into nonlinear interference, given the powers that enter the glass.
func (l *Load) interfere(s strand, channels []channel, first int) {
	c, alpha := l.couplingOf(s), s.alpha()
	effectiveLength := -math.Expm1(-alpha*s.km*1000) / alpha
	scale := effectiveLength * effectiveLength * alpha / (4 * math.Pi * s.beta() * l.baudRate * l.baudRate)

	squares := l.scratch[:len(channels)]
	for i := range channels {
		squares[i] = channels[i].power * channels[i].power
	}
	for i := range channels {
		share := scale * c.gammaSquared[first+i] * dot(squares, c.weights[len(l.frequencies)-1-i:])
		channels[i].keep(1 - share)
	}
}

// dot multiplies a by the start of b. Most of the model's time is spent here, and four sums can be worked on at once.
func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return s0 + s1 + s2 + s3
}
