package ted

import (
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A Route is a path by names and frequencies, so that it means the same in
// another version of the topology.
type Route []Hop

// A Hop is one link of a [Route].
type Hop struct {
	Link       string `json:"link"`
	From       string `json:"from"`
	To         string `json:"to"`
	MHz        int64  `json:"mhz,omitempty"`         // 0 if there is no channel
	ReverseMHz int64  `json:"reverse_mhz,omitempty"` // on the way back
}

// RouteOf names a path. Its hops need not join up.
func RouteOf(t *topology.Topology, path rwa.Path) Route {
	frequency := func(channel int) int64 {
		if channel == rwa.NoChannel {
			return 0
		}
		return t.Grid().MHz(channel)
	}
	route := make(Route, len(path))
	for i, hop := range path {
		link := t.Link(hop.Link)
		route[i] = Hop{
			Link: link.Name, From: t.Node(link.From).Name, To: t.Node(link.To).Name,
			MHz: frequency(hop.Channel), ReverseMHz: frequency(hop.ReverseChannel),
		}
	}
	return route
}

// Path returns as much of the route as a topology has, and an error for the first thing that it lacks.
func (r Route) Path(t *topology.Topology) (path rwa.Path, err error) {
	lacks := func(format string, args ...any) {
		if err == nil {
			err = fmt.Errorf(format, args...)
		}
	}
	path = make(rwa.Path, 0, len(r))
	for _, hop := range r {
		link := findLink(t, hop.Link, hop.From)
		if link == nil || t.Node(link.To).Name != hop.To {
			lacks("there is no link %q from %q to %q", hop.Link, hop.From, hop.To)
			continue
		}
		channel := func(mhz int64, fibre topology.LinkID) int {
			c, onGrid := t.Grid().ChannelAt(mhz)
			switch {
			case mhz == 0:
			case fibre == topology.NoLink:
				lacks("link %q has no way back", hop.Link)
			case !onGrid:
				lacks("%v THz is not on the grid", float64(mhz)/1e6)
			default:
				return c
			}
			return rwa.NoChannel
		}
		path = append(path, rwa.Hop{Link: link.ID, Channel: channel(hop.MHz, link.ID), ReverseChannel: channel(hop.ReverseMHz, link.Reverse)})
	}
	return path, err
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

// overlaps returns the channels that the route's signals reach into, besides
// their own. They are as wide as a channel, or as widthMHz if that is more.
func (r Route) overlaps(t *topology.Topology, widthMHz int64) (slots []rwa.Slot) {
	grid := t.Grid()
	reach := (spacingMHz(t) + max(spacingMHz(t), widthMHz)) / 2
	add := func(fibre topology.LinkID, mhz int64) {
		for c := 0; c < grid.Channels() && mhz != 0 && fibre != topology.NoLink; c++ {
			if apart := grid.MHz(c) - mhz; apart != 0 && max(apart, -apart) < reach {
				slots = append(slots, rwa.Slot{Link: fibre, Channel: c})
			}
		}
	}
	for _, hop := range r {
		if link := findLink(t, hop.Link, hop.From); link != nil && t.Node(link.To).Name == hop.To {
			add(link.ID, hop.MHz)
			add(link.Reverse, hop.ReverseMHz)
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

func spacingMHz(t *topology.Topology) int64 { return int64(t.Grid().SpacingGHz() * 1e3) }
