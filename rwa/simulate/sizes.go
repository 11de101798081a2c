package simulate

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/wavelength"
)

// A request's size is the rate or the width that it asks for. All requests of a study
// have sizes of one unit, or none has any.

func (a *Arrival) size() float64 { return a.Gbps + a.GHz }

// largest returns an arrival with the largest size of the traffic, which may be none.
func (t *Traffic) largest() (most Arrival) {
	for _, gbps := range t.Gbps {
		most.Gbps = max(most.Gbps, gbps)
	}
	for _, ghz := range t.GHz {
		most.GHz = max(most.GHz, ghz)
	}
	for i := range t.Trace {
		most.Gbps, most.GHz = max(most.Gbps, t.Trace[i].Gbps), max(most.GHz, t.Trace[i].GHz)
	}
	return most
}

func (s *Study) namesMode() bool { return s.Transceiver != "" || s.TransceiverMode != "" }

// A sizeSampler has a random stream of its own. So a size says nothing of a request's
// ends, and studies that differ only in their sizes meet the same arrivals.
type sizeSampler struct {
	gbps, ghz []float64
	pcg       rand.PCG
}

func (s *sizeSampler) fill(batch []Arrival) {
	switch {
	case len(s.gbps) > 0:
		for i := range batch {
			batch[i].Gbps = s.draw(s.gbps)
		}
	case len(s.ghz) > 0:
		for i := range batch {
			batch[i].GHz = s.draw(s.ghz)
		}
	}
}

func (s *sizeSampler) draw(sizes []float64) float64 {
	i, _ := bits.Mul64(s.pcg.Uint64(), uint64(len(sizes)))
	return sizes[i]
}

func checkSize(size float64, unit string) error {
	if size >= MinSize && size <= MaxSize {
		return nil
	}
	return fmt.Errorf("size %v %s is outside %v to %.0f", size, unit, MinSize, MaxSize)
}

func (s *Study) checkSizes() error {
	t := &s.Traffic
	for _, gbps := range t.Gbps {
		if err := checkSize(gbps, "Gb/s"); err != nil {
			return err
		}
	}
	for _, ghz := range t.GHz {
		if err := checkSize(ghz, "GHz"); err != nil {
			return err
		}
	}
	traceHasSizes := len(t.Trace) > 0 && t.Trace[0].size() != 0
	switch {
	case len(t.Gbps) > 0 && len(t.GHz) > 0:
		return errors.New("traffic has sizes in both gbps and ghz; choose one")
	case traceHasSizes && len(t.Gbps)+len(t.GHz) > 0:
		return errors.New("the trace has sizes of its own, so it takes no list of gbps or ghz")
	case s.namesMode() && t.largest().GHz > 0:
		return errors.New("sizes in ghz cannot go with a transceiver, whose mode decides the width")
	}
	return nil
}

// checkSizeLike checks the size of a trace's arrival, whose unit must be that of the first.
func (a *Arrival) checkSizeLike(first *Arrival) error {
	switch {
	case a.Gbps != 0 && a.GHz != 0:
		return errors.New("it has a size in both gbps and ghz")
	case (a.Gbps != 0) != (first.Gbps != 0) || (a.GHz != 0) != (first.GHz != 0):
		return errors.New("all arrivals need a size in gbps, or all in ghz, or none any")
	case a.Gbps != 0:
		return checkSize(a.Gbps, "Gb/s")
	case a.GHz != 0:
		return checkSize(a.GHz, "GHz")
	}
	return nil
}

// checkModes has the search judge one request, and so finds an unknown name or a reach
// that cannot be checked before any traffic is offered or recorded.
func (p *plan) checkModes() error {
	if p.largest.Gbps == 0 && !p.namesMode() {
		return nil
	}
	_, err := rwa.Compute(context.Background(), p.curves[0].empty, rwa.Request{
		From: 0, To: 1, Gbps: p.largest.Gbps, Transceiver: p.Transceiver, TransceiverMode: p.TransceiverMode, MaxSteps: 1,
	})
	return err
}

// checkWidest refuses a listed width that a flexible grid has no room for. It only warns of
// one in a trace, or one that is wider than a fixed grid's channel.
func (p *plan) checkWidest() error {
	ghz := p.largest.GHz
	if ghz == 0 {
		return nil
	}
	narrowest, err := p.Topology.Grid().WithChannels(slices.Min(p.Channels))
	if err != nil {
		return err
	}
	switch err := checkWidth(narrowest, ghz); {
	case err == nil:
	case narrowest.Flexible() && len(p.Traffic.GHz) > 0:
		return err
	default:
		p.warnings = append(p.warnings, err.Error()+"; such requests are blocked with no_route")
	}
	return nil
}

func checkWidth(grid wavelength.Grid, ghz float64) error {
	switch needed := grid.SlicesFor(ghz); {
	case needed == 0:
		return fmt.Errorf("%v GHz is wider than a channel of %v GHz", ghz, grid.SpacingGHz())
	case needed > grid.Channels():
		return fmt.Errorf("%v GHz is wider than the band: it takes %d slices, and there are %d", ghz, needed, grid.Channels())
	}
	return nil
}

// bandwidthOf completes the sums of a replication's sizes. Requests without one all count
// the same, but a study of plain channels on a fixed grid has no bandwidth to report.
func (p *plan) bandwidthOf(sums Bandwidth, count Count) Bandwidth {
	switch {
	case p.largest.size() > 0:
		sums.Largest = p.largest.size()
		return sums
	case p.Topology.Grid().Flexible() || p.namesMode():
		return Bandwidth{Offered: float64(count.Arrivals), Blocked: float64(count.Blocked), Largest: 1}
	}
	return Bandwidth{}
}

// bandwidthBlocking estimates the share of bandwidth blocked, if the outcomes have any.
// The blocks that may have gone unseen are taken to be of the largest size.
func bandwidthBlocking(outcomes []Outcome, channels int) (blocking *float64, ci95 *[2]float64) {
	largest := outcomes[0].Bandwidth.Largest
	if largest == 0 {
		return nil, nil
	}
	var blocked ratio
	for i := range outcomes {
		blocked.addAmounts(outcomes[i].Bandwidth.Blocked/largest, outcomes[i].Bandwidth.Offered/largest)
	}
	mean, interval := blocked.share(channels)
	return &mean, &interval
}

// consistent reports whether so many arrivals could have these sums.
func (b Bandwidth) consistent(c Count) bool {
	if b == (Bandwidth{}) {
		return true
	}
	const rounding = 1.001
	return checkSize(b.Largest, "") == nil && b.Blocked >= 0 && b.Blocked <= b.Offered &&
		b.Offered <= rounding*b.Largest*float64(c.Arrivals) && (b.Blocked > 0) == (c.Blocked > 0)
}
