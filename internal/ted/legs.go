package ted

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A Leg is one path of a [Lightpath].
type Leg struct {
	Route     Route   `json:"route"`
	Cost      float64 `json:"cost,omitempty"`
	Unavoided bool    `json:"unavoided,omitempty"`
	Signal    Signal  `json:"signal,omitzero"`
}

// LegOf names the result of a request.
func LegOf(t *topology.Topology, req *rwa.Request, result *rwa.Result) Leg {
	leg := Leg{Route: RouteOf(t, result.Path), Cost: result.Cost, Unavoided: result.Unavoided}
	if result.TransceiverMode != "" {
		leg.Signal = Signal{Transceiver: result.Transceiver, Mode: result.TransceiverMode, Carriers: result.Carriers, CarrierGHz: req.CarrierGHz}
	}
	return leg
}

// A Role says what a leg is for.
type Role uint8

// A lightpath has a primary leg, and may have one of the others.
const (
	Primary Role = iota
	Backup
	Next
)

// Protection is how a backup is kept apart from its primary. They never share a link.
type Protection struct {
	NodeDiverse      bool `json:"node_diverse,omitempty"`
	SRLGDiverse      bool `json:"srlg_diverse,omitempty"`
	SameChannel      bool `json:"same_channel,omitempty"`
	DifferentChannel bool `json:"different_channel,omitempty"`
}

// Leg returns the leg that has a role, or nil.
func (l *Lightpath) Leg(role Role) *Leg {
	switch role {
	case Backup:
		return l.Backup
	case Next:
		return l.Next
	}
	return &Leg{Route: l.Route, Cost: l.Cost, Unavoided: l.Unavoided, Signal: l.Signal}
}

func (l *Lightpath) setPrimary(leg Leg) {
	l.Route, l.Cost, l.Unavoided, l.Signal = leg.Route, leg.Cost, leg.Unavoided, leg.Signal
}

// second returns the leg that a lightpath has besides its primary, if any.
func (l *Lightpath) second() (*Leg, Role) {
	switch {
	case l == nil:
		return nil, Primary
	case l.Backup != nil:
		return l.Backup, Backup
	}
	return l.Next, Next
}

// checkSecond says why a lightpath's legs do not belong together, in any topology.
func (l *Lightpath) checkSecond() error {
	switch leg, _ := l.second(); {
	case l.Backup != nil && l.Next != nil:
		return errors.New("a protected lightpath has no next path")
	case l.Backup == nil && l.Protection != (Protection{}):
		return errors.New("it has protection, but no backup")
	case leg != nil && !sameService(l.Route, leg.Route):
		return errors.New("its paths differ in their ends or directions")
	}
	return nil
}

// sameService reports whether two routes have the same ends and directions.
func sameService(a, b Route) bool {
	return len(a) > 0 && len(b) > 0 && a[0].From == b[0].From && a[len(a)-1].To == b[len(b)-1].To &&
		(a[0].ReverseMHz == 0) == (b[0].ReverseMHz == 0)
}

// shared names something that two routes have in common and may not, or returns nil.
func (p Protection) shared(t *topology.Topology, primary, backup Route) error {
	links, nodes, groups := map[string]bool{}, map[string]bool{}, map[uint32]bool{}
	for i, hop := range primary {
		links[hop.Link], nodes[hop.From] = true, i > 0
		for _, group := range risksOf(t, hop) {
			groups[group] = true
		}
	}
	for _, hop := range backup {
		if links[hop.Link] {
			return fmt.Errorf("it shares link %q with the primary", hop.Link)
		}
		if p.NodeDiverse && nodes[hop.From] {
			return fmt.Errorf("it shares node %q with the primary", hop.From)
		}
		for _, group := range risksOf(t, hop) {
			if p.SRLGDiverse && groups[group] {
				return fmt.Errorf("it shares risk group %d with the primary", group)
			}
		}
	}
	return nil
}

// Exclusions returns what a leg must keep off in order to be apart from a route that the topology has.
func (p Protection) Exclusions(t *topology.Topology, other Route) (all []rwa.Exclusion) {
	exclude := func(resource rwa.Resource) { all = append(all, rwa.Exclusion{Resource: resource}) }
	var groups []uint32
	for i, hop := range other {
		link := findLink(t, hop.Link, hop.From)
		exclude(rwa.Link(link.ID))
		if link.Reverse != topology.NoLink {
			exclude(rwa.Link(link.Reverse))
		}
		if p.NodeDiverse && i > 0 {
			exclude(rwa.Node(link.From))
		}
		if p.SRLGDiverse {
			groups = append(groups, risksOf(t, hop)...)
		}
	}
	slices.Sort(groups)
	for _, group := range slices.Compact(groups) {
		exclude(rwa.SRLG(group))
	}
	return all
}

// risksOf returns the risk groups of the fibres that a hop lights.
func risksOf(t *topology.Topology, hop Hop) []uint32 {
	switch link := findLink(t, hop.Link, hop.From); {
	case link == nil:
		return nil
	case hop.ReverseMHz == 0 || link.Reverse == topology.NoLink:
		return link.SRLGs
	default:
		return slices.Concat(link.SRLGs, t.Link(link.Reverse).SRLGs)
	}
}

// paths returns an entry's path and its second, which is empty unless it has two.
func (e *entry) paths() [2]rwa.Path { return [2]rwa.Path{e.path, e.second} }

// hitOn returns the lightpaths that claim a channel of some links, as entriesOn
// finds them. Each that has two legs says which of them do.
func (m *model) hitOn(links []topology.LinkID, test func(channel int) bool) []*Lightpath {
	hit := lightpathsAmong(m.entriesOn(links, test))
	for i, l := range hit {
		second, role := l.second()
		if second == nil {
			continue
		}
		marked := *l
		for _, role := range [2]Role{Primary, role} {
			touched := l.Leg(role).Route.touches(m.topology, cmp.Or(m.lastChannelMHz(), widestChannelMHz))
			if slices.ContainsFunc(touched, func(s rwa.Slot) bool {
				return slices.Contains(links, s.Link) && (test == nil || test(s.Channel))
			}) {
				marked.Hit = append(marked.Hit, role)
			}
		}
		hit[i] = &marked
	}
	return hit
}
