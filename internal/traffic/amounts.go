package traffic

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/textfile"
)

// lightpathsFor returns the fewest that carry some traffic, or one past the limit.
func lightpathsFor(traffic, perLightpath float64) int {
	// An error in the last bit, as in 2.1 / 0.3, must not cost a lightpath.
	return int(min(max(math.Ceil(traffic/perLightpath*(1-1e-12)), 1), MaxLightpaths+1))
}

func (r *demandReader) lightpathsFor(traffic float64) int {
	if traffic == 0 {
		return 0
	}
	per := cmp.Or(r.defaults.PerLightpath, 1)
	r.isRounded = r.isRounded || math.Mod(traffic, per) != 0
	return lightpathsFor(traffic, per)
}

// chooseTraffic finds the column of a list that is divided into lightpaths.
func (r *demandReader) chooseTraffic() {
	t, hasUnit := r.table, r.defaults.PerLightpath > 0
	switch {
	case t.Has("weight") && t.Has("count") && !hasUnit:
		t.warnf("line %d: ignored %.64q, since the counts give the lightpaths; --per-lightpath would divide it", t.Header.Line, t.Text(t.Header, "weight"))
	case t.Has("weight"):
		r.divided = "weight"
	case hasUnit && t.Has("gbps"):
		r.divided = "gbps"
	case hasUnit:
		r.mistakes.Add(t.Header.Line, "", errors.New(`--per-lightpath needs a column of traffic, such as "gbps" or "weight"`))
	}
}

// divide gives a row the lightpaths for its traffic, as many times as its count says.
func (r *demandReader) divide(d *Demand, row textfile.Row) error {
	traffic, err := notNegative(r.table.Table, row, r.divided)
	if err != nil {
		return err
	}
	d.Count = int(min(int64(d.Count)*int64(r.lightpathsFor(traffic)), MaxLightpaths+1))
	if r.divided == "gbps" {
		d.Request.Gbps = min(traffic, r.defaults.PerLightpath)
	}
	return nil
}

// square gives each entry its lightpaths. Bidirectional ones serve both ways, and so the larger of two entries.
func (r *demandReader) square() []Demand {
	var demands []Demand
	var total size
	index, warnedOfLoop := map[[2]string]int{}, false
	for _, e := range r.table.entries {
		if e.err != nil {
			r.mistakes.Add(e.line, "", e.err)
			continue
		}
		if e.from == e.to {
			if !warnedOfLoop {
				r.table.warnf(loopWarning, e.line, e.from)
			}
			warnedOfLoop = true
			continue
		}
		d := r.defaults.demand(e.from, e.to)
		d.Line, d.Count = e.line, r.lightpathsFor(e.weight)
		if back, ok := index[[2]string{e.to, e.from}]; ok && r.defaults.Bidirectional > rwav1.Bidirectional_BIDIRECTIONAL_NO {
			d.Count = max(d.Count-demands[back].Count, 0) // those that it adds
			demands[back].Count += d.Count
		} else {
			index[[2]string{e.from, e.to}], demands = len(demands), append(demands, d)
		}
		if err := total.add(&d); err != nil {
			r.mistakes.Add(e.line, "", fmt.Errorf("%w; raise --per-lightpath", err))
			break
		}
	}
	return demands
}

// noteRounding says what became of traffic, unless a square plainly counts lightpaths.
func (r *demandReader) noteRounding(demands []Demand) {
	if r.mistakes.Err() != nil || r.divided == "" && !r.isRounded {
		return
	}
	lightpaths := 0
	for _, d := range demands {
		lightpaths += d.Count
	}
	r.table.warnf("the traffic was rounded up to %d lightpaths, with --per-lightpath %g", lightpaths, cmp.Or(r.defaults.PerLightpath, 1))
}
