package flow

// An ascent is the state of the volume algorithm. Each trial steps away from the
// best weights so far, towards the links that a running mean of the trials'
// loads overfills. That mean is itself a fractional flow of all demands.
type ascent struct {
	best, trial []float64 // a weight for each link
	value       float64   // of best
	mean        []float64
	step        float64
	passes      int
	mark        float64 // the value at the last gain that mattered
	idle        int     // passes since then
}

var (
	minBlend = 0.03 // the least share of a new pass in the mean
	growth   = 1.3  // of the step after a gain
	decay    = 0.95 // of the step after a loss
	maxStep  = 2.0
	minGain  = 1e-5 // as a share of the value
	patience = 300  // idle passes before giving up
)

func newAscent(links int) ascent {
	return ascent{best: make([]float64, links), trial: make([]float64, links), mean: make([]float64, links), step: 0.3}
}

// record takes in the trial's value and loads, and reports whether it is the best so far.
func (a *ascent) record(value float64, load []int) bool {
	a.passes++
	blend := max(1/float64(a.passes), minBlend)
	for i, l := range load {
		a.mean[i] += blend * (float64(l) - a.mean[i])
	}
	if a.idle++; value > a.mark*(1+minGain) {
		a.mark, a.idle = value, 0
	}
	if a.passes > 1 && value <= a.value {
		a.step *= decay
		return false
	}
	a.value, a.step = value, min(a.step*growth, maxStep)
	copy(a.best, a.trial)
	return true
}

func (a *ascent) stalled() bool { return a.idle >= patience }
