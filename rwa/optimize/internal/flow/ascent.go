package flow

import "math/rand/v2"

const (
	// A step is what the level of a full link gains in a pass.
	firstStep, minStep = 2.0, 0.005
	decay              = 0.9  // of the step after a measurement without a gain
	memory             = 6    // the means are of roughly the last 1/memory of the passes
	epoch              = 6    // steering passes from one measurement to the next
	minGain            = 1e-5 // as a share of the value
	patience           = 40   // measurements without such a gain before giving up
)

// An ascent looks for good weights. In a steering pass each source's demands raise
// the levels of the links that they take, so that the next source avoids them,
// while all levels sink by what a full link gains. Levels swing, but their means
// converge, and every few passes a measuring pass holds the weights still at those.
type ascent struct {
	*router
	room []int // what is usable of it
	// weigh turns a level, which is like a logarithm, into a weight.
	weigh func(level float64) int64
	// overfill is the load, as a share of room, at which a level holds.
	overfill       float64
	floor, ceiling float64 // of a level, between passes

	level, meanLevel []float64
	meanLoad         []float64 // that of a fractional flow of all demands
	step             float64
	passes           int // the steering passes in the means
	measuring        bool
	rand             *rand.Rand

	value float64 // the best measured
	mark  float64 // the value at the last gain that mattered
	idle  int     // measurements since then
}

func newAscent(p *Problem, costOnce bool) *ascent {
	m := len(p.Links)
	return &ascent{
		router: newRouter(p, costOnce), overfill: 1, step: firstStep, rand: rand.New(rand.NewPCG(1, 2)),
		level: make([]float64, m), meanLevel: make([]float64, m), meanLoad: make([]float64, m),
	}
}

// measure starts a measuring pass.
func (a *ascent) measure() {
	a.measuring = true
	a.start(a.meanLevel, nil)
}

// steer starts a steering pass.
func (a *ascent) steer() {
	a.measuring = false
	for i := range a.level {
		a.level[i] -= a.step
	}
	a.rand.Shuffle(len(a.sources), func(i, j int) { a.sources[i], a.sources[j] = a.sources[j], a.sources[i] })
	a.start(a.level, a.raise)
}

func (a *ascent) start(levels []float64, loaded func(link int32, count int)) {
	for i, room := range a.room {
		a.weights[i] = closed
		if room > 0 {
			a.weights[i] = a.weigh(levels[i])
		}
	}
	a.begin(loaded)
}

func (a *ascent) raise(link int32, count int) {
	a.level[link] += a.step * float64(count) / (float64(a.room[link]) * a.overfill)
	a.setWeight(link, a.weigh(a.level[link]))
}

// steered takes in a finished steering pass, lowering all levels by drop, and starts the next pass.
func (a *ascent) steered(drop float64) {
	a.passes++
	blend := memory / (float64(a.passes) + memory - 1)
	for i, load := range a.load {
		a.level[i] = min(max(a.level[i]-drop, a.floor), a.ceiling)
		a.meanLevel[i] += blend * (a.level[i] - a.meanLevel[i])
		a.meanLoad[i] += blend * (float64(load) - a.meanLoad[i])
	}
	if a.passes%epoch == 0 {
		a.measure()
	} else {
		a.steer()
	}
}

// measured takes in the value of a finished measuring pass, and reports whether it is the best so far.
func (a *ascent) measured(value float64) bool {
	a.idle++
	if value > a.mark*(1+minGain) {
		a.mark, a.idle = value, 0
	}
	if value <= a.value {
		a.step = max(a.step*decay, minStep)
		return false
	}
	a.value = value
	return true
}

func (a *ascent) stalled() bool { return a.idle >= patience }
