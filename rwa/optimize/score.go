package optimize

import (
	"cmp"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// missing counts the demands that might be placed and are not, the highest priority first.
type missing [MaxPriority + 1]int

func (m *missing) add(d *demand, count int) { m[MaxPriority-d.Priority] += count }
func (m *missing) compare(o *missing) int   { return slices.Compare(m[:], o[:]) }

// A score orders solutions, by its fields in turn. Less is better.
type score struct {
	missing      missing
	regenerators int
	value        float64 // of the objective
	moves        int     // lit lightpaths that get another path
}

func (s *score) beats(o *score) bool {
	return cmp.Or(s.missing.compare(&o.missing), s.regenerators-o.regenerators, compareValues(s.value, o.value), s.moves-o.moves) < 0
}

// compareValues takes as equal what differs only by the order in which lengths were added.
func compareValues(a, b float64) int {
	if slack := 1e-9 + 1e-13*min(max(a, -a), max(b, -b)); a-b <= slack && b-a <= slack {
		return 0
	}
	return cmp.Compare(a, b)
}

// A plan is a valid solution. It is never changed.
type plan struct {
	score
	paths []rwa.Path // by demand; nil where it is not placed
}

// better returns b if it beats a. Either may be nil.
func better(a, b *plan) *plan {
	if a == nil || b != nil && b.beats(&a.score) {
		return b
	}
	return a
}

// complete reports whether there is a plan, and it places every bundle.
func (p *plan) complete() bool { return p != nil && p.missing == missing{} }

// reaches reports whether a plan is complete and its value as good as a bound.
func (p *plan) reaches(bound float64) bool { return p.complete() && compareValues(p.value, bound) <= 0 }

func (d *demand) movesTo(path rwa.Path) bool {
	return len(d.Current) > 0 && !slices.Equal(d.Current, path)
}

// rate makes a plan of paths that fit together, or returns nil if they are no solution.
func (in *instance) rate(paths []rwa.Path) *plan {
	p := &plan{paths: slices.Clone(paths)}
	added, channels := make([]int, len(in.free)), make([]bool, in.topology.Grid().Channels())
	var size, distinct, top float64
	for _, bundle := range in.bundles {
		if paths[bundle[0]] == nil && in.required(bundle) {
			return nil
		}
		for _, i := range bundle {
			d := &in.demands[i]
			if paths[i] == nil {
				p.missing.add(d, 1)
				continue
			}
			size += in.size(d, paths[i])
			p.regenerators += regeneratorsOf(paths[i])
			if d.movesTo(paths[i]) {
				p.moves++
			}
			for slot := range paths[i].Slots(in.topology) {
				added[slot.Link]++
				if !channels[slot.Channel] {
					channels[slot.Channel] = true
					distinct, top = distinct+1, max(top, float64(slot.Channel+1))
				}
			}
		}
	}
	p.value = in.floor
	for link, n := range added {
		if n < in.least[link] || n > in.most[link] {
			return nil
		}
		if n > 0 {
			p.value = max(p.value, in.load(topology.LinkID(link), n))
		}
	}
	switch in.objective {
	case MinCost, MinLinkWavelengths:
		p.value = size
	case MinWavelengths:
		p.value = distinct
	case MinSpectrum:
		p.value = top
	}
	if in.ordered {
		if _, ok := in.migrate(paths, nil); !ok {
			return nil
		}
	}
	return p
}
