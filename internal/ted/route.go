package ted

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A Route is a path by names and frequencies, so that it means the same in
// another version of the topology.
type Route []Hop

// A Hop is one link of a [Route].
type Hop struct {
	Link       string `json:"link"`
	From       string `json:"from"`
	To         string `json:"to"`
	MHz        int64  `json:"mhz,omitempty"`         // the centre; 0 if there is no channel
	ReverseMHz int64  `json:"reverse_mhz,omitempty"` // on the way back
	// The widths are those of slots. A channel of a fixed grid has none.
	WidthMHz        int64 `json:"width_mhz,omitempty"`
	ReverseWidthMHz int64 `json:"reverse_width_mhz,omitempty"`
	// Regenerated is set if the signal is received and sent afresh at From.
	Regenerated bool `json:"regenerated,omitempty"`
	// The add/drop groups at From on the first hop, and at To on the last; see groups.go.
	FromGroup string `json:"from_group,omitempty"`
	ToGroup   string `json:"to_group,omitempty"`
}

// HopOf names a link with the spectrum that is lit on it, and on the way back. A zero span
// is no light. The spans need not be on the grid: each claims all that it touches.
func HopOf(t *topology.Topology, id topology.LinkID, there, back wavelength.Span) Hop {
	grid, link := t.Grid(), t.Link(id)
	name := func(span wavelength.Span) (centreMHz, widthMHz int64) {
		if _, _, onGrid := grid.Locate(span); onGrid && !grid.Flexible() {
			return span.CentreMHz(), 0
		}
		return span.CentreMHz(), span.HighMHz - span.LowMHz
	}
	hop := Hop{Link: link.Name, From: t.Node(link.From).Name, To: t.Node(link.To).Name}
	hop.MHz, hop.WidthMHz = name(there)
	hop.ReverseMHz, hop.ReverseWidthMHz = name(back)
	return hop
}

// RouteOf names a path. Its hops need not join up.
func RouteOf(t *topology.Topology, path rwa.Path) Route {
	span := func(channel, slices int) wavelength.Span {
		if channel == rwa.NoChannel {
			return wavelength.Span{}
		}
		return t.Grid().Span(channel, slices)
	}
	route := make(Route, len(path))
	for i, hop := range path {
		route[i] = HopOf(t, hop.Link, span(hop.Channel, hop.Slices), span(hop.ReverseChannel, hop.Slices))
		route[i].Regenerated, route[i].FromGroup, route[i].ToGroup = hop.Regenerated, groupName(t, hop.FromGroup), groupName(t, hop.ToGroup)
	}
	return route
}

func spanAround(centreMHz, widthMHz int64) wavelength.Span {
	half := (widthMHz + 1) / 2
	return wavelength.Span{LowMHz: centreMHz - half, HighMHz: centreMHz + half}
}

// Locate returns the channel, or the first slice and the width, that a hop's centre and width name on a grid.
func Locate(grid wavelength.Grid, centreMHz, widthMHz int64) (first, slices int, ok bool) {
	return grid.Locate(spanAround(centreMHz, cmp.Or(widthMHz, channelMHz(grid))))
}

// offGrid says what [Locate] could not find.
func offGrid(grid wavelength.Grid, centreMHz, widthMHz int64) error {
	thz := float64(centreMHz) / 1e6
	switch {
	case widthMHz != 0:
		return fmt.Errorf("%v is not on the grid", spanAround(centreMHz, widthMHz))
	case grid.Flexible():
		return fmt.Errorf("%v THz is a channel of a fixed grid, whose width is not known", thz)
	}
	return fmt.Errorf("%v THz is not on the grid", thz)
}

// Path returns as much of the route as a topology has, and an error for the first thing that it lacks.
func (r Route) Path(t *topology.Topology) (path rwa.Path, err error) {
	lacks := func(what error) { err = cmp.Or(err, what) }
	path = make(rwa.Path, 0, len(r))
	for _, hop := range r {
		link := findLink(t, hop.Link, hop.From)
		if link == nil || t.Node(link.To).Name != hop.To {
			lacks(fmt.Errorf("there is no link %q from %q to %q", hop.Link, hop.From, hop.To))
			continue
		}
		found := rwa.Hop{Link: link.ID, Regenerated: hop.Regenerated}
		channel := func(centreMHz, widthMHz int64, fibre topology.LinkID) int {
			first, slices, onGrid := Locate(t.Grid(), centreMHz, widthMHz)
			switch {
			case centreMHz == 0:
			case fibre == topology.NoLink:
				lacks(fmt.Errorf("link %q has no way back", hop.Link))
			case !onGrid:
				lacks(offGrid(t.Grid(), centreMHz, widthMHz))
			case found.Slices != 0 && found.Slices != slices:
				lacks(fmt.Errorf("the slots on link %q differ in width", hop.Link))
			default:
				found.Slices = slices
				return first
			}
			return rwa.NoChannel
		}
		found.Channel = channel(hop.MHz, hop.WidthMHz, link.ID)
		found.ReverseChannel = channel(hop.ReverseMHz, hop.ReverseWidthMHz, link.Reverse)
		group := func(node topology.NodeID, name string) topology.GroupID {
			id, err := servingGroup(t, node, name, link)
			lacks(err)
			return id
		}
		found.FromGroup, found.ToGroup = group(link.From, hop.FromGroup), group(link.To, hop.ToGroup)
		path = append(path, found)
	}
	return path, err
}

// WidthMHz returns the width of the route's widest slot, or 0 if it has only channels of a fixed grid.
func (r Route) WidthMHz() (widest int64) {
	for _, hop := range r {
		widest = max(widest, hop.WidthMHz, hop.ReverseWidthMHz)
	}
	return widest
}

// isRegenerated reports whether the route takes a regenerator.
func (r Route) isRegenerated() bool {
	return slices.ContainsFunc(r, func(hop Hop) bool { return hop.Regenerated })
}

// sameLight reports whether two paths have the same channels on the same links. They are
// then of one lightpath, even if only one says where that is regenerated, or which groups it takes.
func sameLight(a, b rwa.Path) bool {
	return slices.EqualFunc(a, b, func(x, y rwa.Hop) bool {
		x.Regenerated, x.FromGroup, x.ToGroup = y.Regenerated, y.FromGroup, y.ToGroup
		return x == y
	})
}

// union returns the hops of two routes, each once. The longer route keeps its order.
func (r Route) union(other Route) Route {
	if len(other) > len(r) {
		r, other = other, r
	}
	has := make(map[Hop]bool, len(r))
	for _, hop := range r {
		has[hop] = true
	}
	return slices.Concat(r, slices.DeleteFunc(slices.Clone(other), func(hop Hop) bool { return has[hop] }))
}

// touches returns every channel or slice that the route's signals reach into. One
// that has no width of its own is taken to be bareMHz wide.
func (r Route) touches(t *topology.Topology, bareMHz int64) (slots []rwa.Slot) {
	add := func(fibre topology.LinkID, centreMHz, widthMHz int64) {
		if centreMHz == 0 || fibre == topology.NoLink {
			return
		}
		for channel := range t.Grid().Touched(spanAround(centreMHz, cmp.Or(widthMHz, bareMHz))).All() {
			slots = append(slots, rwa.Slot{Link: fibre, Channel: channel})
		}
	}
	for _, hop := range r {
		if link := findLink(t, hop.Link, hop.From); link != nil && t.Node(link.To).Name == hop.To {
			add(link.ID, hop.MHz, hop.WidthMHz)
			add(link.Reverse, hop.ReverseMHz, hop.ReverseWidthMHz)
		}
	}
	return slots
}

// findLink returns the direction of a named link that leaves a node, or nil.
func findLink(t *topology.Topology, name, from string) *topology.Link {
	id, ok := t.LinkByName(name)
	if ok && t.Node(t.Link(id).From).Name != from {
		id = t.Link(id).Reverse
	}
	if !ok || id == topology.NoLink || t.Node(t.Link(id).From).Name != from {
		return nil
	}
	return t.Link(id)
}
