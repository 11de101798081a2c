package pce

import (
	"slices"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// maxPreferences bounds the work of each choice of a channel. Further wishes are passed over.
const maxPreferences = 64

// A preference is a wish for some channels, on some fibres: a
// loose LABEL-SET, or labels that an XRO would rather avoid.
type preference struct {
	fibres   []topology.LinkID
	channels wavelength.Set
	order    []int // of the channels, best first, if they have one
	// slots, if there are any, are wished for in place of the channels: a list, best first, or one range.
	slots []rwa.CentreRange
}

// onSlots turns a wish on a flexible grid into one for the first slices of slots so wide.
func (p *preference) onSlots(grid wavelength.Grid, width int) *preference {
	var firsts []int
	if p.slots == nil {
		for first, length := range ero.Runs(p.channels) {
			for ; length >= width; first, length = first+1, length-1 {
				firsts = append(firsts, first)
			}
		}
		return &preference{channels: wavelength.Of(firsts...)}
	}
	lowest := grid.Span(0, width).CentreMHz()
	step := grid.Span(1, width).CentreMHz() - lowest
	for _, r := range p.slots {
		if r.Slices != 0 && r.Slices != width {
			continue
		}
		first := (max(r.LowMHz-lowest, 0) + step - 1) / step
		for ; first < int64(grid.Channels()) && lowest+first*step <= r.HighMHz; first++ {
			firsts = append(firsts, int(first))
		}
	}
	wish := &preference{channels: wavelength.Of(firsts...)}
	if isList := p.slots[0].Slices != 0; isList {
		wish.order = firsts
	}
	return wish
}

func (p *preference) concerns(fibre topology.LinkID) bool { return slices.Contains(p.fibres, fibre) }

// fibresOf returns the fibres that one signal takes on some links.
func (q *query) fibresOf(links []topology.LinkID, upstream bool) []topology.LinkID {
	if !upstream {
		return links
	}
	back := make([]topology.LinkID, len(links))
	for i, id := range links {
		back[i] = q.topology.Link(id).Reverse
	}
	return back
}

func (q *query) prefer(p preference) {
	if len(q.optical.preferences) < maxPreferences {
		q.optical.preferences = append(q.optical.preferences, p)
	}
}

// preferring is a policy that grants what wishes it can, the earlier first, and
// leaves the rest of the choice to another. So a wish never changes the route.
type preferring struct {
	preferences []preference
	then        rwa.Policy
}

func (p *preferring) Choose(c *rwa.Choice) int {
	narrowed := *c
	for i := range p.preferences {
		wish := &p.preferences[i]
		if !slices.ContainsFunc(c.Links, wish.concerns) {
			continue
		}
		if c.Slices > 0 {
			wish = wish.onSlots(c.State.Topology().Grid(), c.Slices)
		}
		granted := narrowed.Candidates.Intersect(wish.channels)
		if at := slices.IndexFunc(wish.order, granted.Has); at >= 0 {
			return wish.order[at]
		}
		if !granted.Empty() {
			narrowed.Candidates = granted
		}
	}
	if p.then == nil {
		return rwa.FirstFit.Choose(&narrowed)
	}
	return p.then.Choose(&narrowed)
}
