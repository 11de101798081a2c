package optics

import (
	"fmt"
	"math"
)

// MaxChannels is the most carriers of one mode that a transceiver's range may hold.
const MaxChannels = 2048

// A Load is a band full of one kind of carrier. A link is judged under a full load whatever is
// lit, so a later lightpath never spoils an earlier one. A Load is for one goroutine.
type Load struct {
	baudRate, spacing, offsetDB float64
	frequencies                 []float64

	couplings map[strand]*coupling
	channels  []channel
	scratch   []float64
	curve     []float64 // an amplifier's dynamic gain tilt, by channel
}

// A channel is one carrier on its way.
type channel struct {
	frequency float64
	power     float64 // in W, with its noise
	signal    float64 // the share of the power that is not noise
	emission  float64 // the amplifiers' noise so far, over the signal
}

// A signal that is lost keeps this share of its power, and this power, so that all figures stay finite.
const leastShare, leastWatts = 1e-20, 1e-30

func (c *channel) keep(share float64) { c.signal = max(c.signal*share, leastShare) }

// NewLoad fills a transceiver's range with carriers. The first is one spacing above its lower edge.
func NewLoad(carrier *Carrier, tuning Band, spacing float64) (*Load, error) {
	count := tuning.channels(spacing)
	if fits := spacing > 0 && count <= MaxChannels; !fits {
		return nil, fmt.Errorf("at a spacing of %g GHz, %g to %g THz holds more than the limit of %d carriers", spacing/1e9, tuning.Low/1e12, tuning.High/1e12, MaxChannels)
	}
	l := &Load{baudRate: carrier.BaudRate, spacing: spacing, offsetDB: or(carrier.OffsetDB, 0), couplings: map[strand]*coupling{}}
	for i := 1.0; i <= count; i++ {
		l.frequencies = append(l.frequencies, tuning.Low+i*spacing)
	}
	if len(l.frequencies) == 0 {
		l.frequencies = []float64{(tuning.Low + tuning.High) / 2}
	}
	l.channels, l.scratch = make([]channel, len(l.frequencies)), make([]float64, len(l.frequencies))
	l.curve = make([]float64, len(l.frequencies))
	return l, nil
}

// TargetDBm returns the power at which a link's ROADM should send each carrier.
func (l *Load) TargetDBm(d *Design) float64 { return d.target.dBm(l.baudRate, l.spacing) + l.offsetDB }

// Cost estimates the work of sending the load through a design, in multiplications.
func (l *Load) Cost(d *Design) float64 {
	const perChannel = 100 // for logarithms and powers
	n := float64(len(l.frequencies))
	return float64(len(d.Stages)) * n * (n/2 + perChannel)
}

// A Reading describes the worst channels at some point of a link.
type Reading struct {
	Noise    float64 // minus the logarithm of the lowest share that is still signal
	Emission float64 // the highest ratio of the amplifiers' noise to the signal
	LeastDBm float64
	MeanDBm  float64

	// These are of the stage just passed. The noise figure is nil unless it is an amplifier that adds noise.
	GainDB        float64
	NoiseFigureDB *float64
}

// Send sends the load through a link, each carrier at startDBm, and returns the reading at its end.
// Unless it is nil, visit gets the reading after each stage.
func (l *Load) Send(d *Design, startDBm float64, visit func(*Stage, Reading)) Reading {
	channels, first := l.launch(d.Band, watts(startDBm))
	for i := range d.Stages {
		stage := &d.Stages[i]
		gain, figure := stage.gain, float64(noiseless)
		attenuate(channels, stage.lossIn)
		switch {
		case stage.device != nil:
			gain, figure = l.amplify(stage, channels)
		case stage.Type == TypeFibre:
			l.interfere(stage.strand, channels, first)
		}
		attenuate(channels, stage.lossOut)
		if visit != nil {
			reading := read(channels)
			reading.GainDB = gain - stage.lossIn - stage.lossOut
			if figure > noiseless {
				reading.NoiseFigureDB = new(figure)
			}
			visit(stage, reading)
		}
	}
	return read(channels)
}

// launch returns the carriers that lie in a link's band, and the position of the first in the load.
// If there is none, it returns one whose signal is lost.
func (l *Load) launch(band Band, power float64) (channels []channel, first int) {
	channels = l.channels[:0]
	for i, frequency := range l.frequencies {
		if band.Holds(Band{Low: frequency - l.spacing/2, High: frequency + l.spacing/2}) {
			channels = append(channels, channel{frequency: frequency, power: power, signal: 1})
			first = i + 1 - len(channels)
		}
	}
	if len(channels) == 0 {
		channels = append(channels, channel{frequency: l.frequencies[0], power: power, signal: leastShare, emission: 1 / leastShare})
	}
	return channels, first
}

func attenuate(channels []channel, lossDB float64) {
	if lossDB == 0 {
		return
	}
	ratio := Linear(-lossDB)
	for i := range channels {
		channels[i].power = max(channels[i].power*ratio, leastWatts)
	}
}

// amplify adds spontaneous emission, as if at the amplifier's input, and then applies
// the gain. That is less than was designed if the amplifier runs out of power.
func (l *Load) amplify(stage *Stage, channels []channel) (gain, figure float64) {
	a, input := stage.device, totalPower(channels)
	gain = min(stage.gain, a.maxOutput-dBm(input))
	figure = a.noiseFigure(gain, dBm(input/float64(len(channels))*50e9/l.spacing))

	// The gain differs among the channels, but the total power is as if it did not.
	shape, shaped := l.shapeGain(stage, channels), 0.0
	for i, c := range channels {
		shaped += shape[i] * c.power
	}
	ratio, noisePerHz := Linear(gain)*input/shaped, planck*l.baudRate*Linear(figure)
	for i := range channels {
		c := &channels[i]
		noise := noisePerHz * c.frequency
		if len(a.NFRipple) > 0 {
			noise *= Linear(a.rippleAt(a.NFRipple, c.frequency))
		}
		c.emission += noise / (c.power * c.signal)
		c.keep(c.power / (c.power + noise))
		c.power = min(max((c.power+noise)*ratio*shape[i], leastWatts), 1/leastWatts)
	}
	return gain, figure
}

func totalPower(channels []channel) (total float64) {
	for i := range channels {
		total += channels[i].power
	}
	return total
}

func read(channels []channel) Reading {
	signal, emission, power := 1.0, 0.0, math.Inf(1)
	for _, c := range channels {
		signal, emission, power = min(signal, c.signal), max(emission, c.emission), min(power, c.power)
	}
	return Reading{
		Noise: math.Log(1 / signal), Emission: emission,
		LeastDBm: dBm(power), MeanDBm: dBm(totalPower(channels) / float64(len(channels))),
	}
}
