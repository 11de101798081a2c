package optics

import "math"

const (
	planck       = 6.62607015e-34 // J s
	speedOfLight = 299792458      // m/s

	// maxDB bounds every ratio, so that no setting can make a power overflow or vanish.
	maxDB = 300
)

// Linear returns the ratio that so many dB stand for.
func Linear(db float64) float64 { return math.Exp(min(max(db, -maxDB), maxDB) * (math.Ln10 / 10)) }

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

func watts(dBm float64) float64 { return Linear(dBm) / 1000 }

func dBm(watts float64) float64 { return decibels(watts * 1000) }

// or returns a setting, or its default if it was not given.
func or(setting *float64, otherwise float64) float64 {
	if setting == nil {
		return otherwise
	}
	return *setting
}

// orList is like or for lists, among which an empty one counts as given.
func orList[T any](list, otherwise []T) []T {
	if list == nil {
		return otherwise
	}
	return list
}

// roundTo rounds to a multiple of step, with halves to even. A step of 0 means 0.01.
func roundTo(x, step float64) float64 {
	step = max(step, 0.01)
	return math.RoundToEven(x/step) * step
}

// kilometres converts a length in the units "km", which is the default, or "m".
func kilometres(length float64, units string) float64 {
	if units == "m" {
		return length / 1000
	}
	return length
}

// A Band is a range of frequencies.
type Band struct{ Low, High float64 }

// Holds reports whether all of another band lies in this one, give or take an error of rounding.
func (b Band) Holds(other Band) bool {
	const slackHz = 1e3
	return b.Low <= other.Low+slackHz && other.High <= b.High+slackHz
}

// channels counts the steps of a spacing that fit in the band.
func (b Band) channels(spacing float64) float64 { return math.Floor((b.High-b.Low)/spacing + 1e-9) }

// A Distortion is what spreads a signal out, as opposed to adding noise. Each field adds up along a route.
type Distortion struct {
	CD         float64 // chromatic dispersion, in ps/nm
	PMDSquared float64 // polarization mode dispersion, in ps²
	PDLSquared float64 // polarization dependent loss, in dB²
}

func (d *Distortion) addPolarization(pmdSeconds, pdlDB float64) {
	ps := pmdSeconds * 1e12
	d.PMDSquared += ps * ps
	d.PDLSquared += pdlDB * pdlDB
}
