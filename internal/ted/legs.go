package ted

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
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

// A lightpath has a primary leg, and may have either or both of the others.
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

// legs yields the legs that a lightpath has, if it is not nil.
func (l *Lightpath) legs() iter.Seq2[Role, Leg] {
	return func(yield func(Role, Leg) bool) {
		if l == nil || !yield(Primary, *l.Leg(Primary)) {
			return
		}
		if l.Backup != nil && !yield(Backup, *l.Backup) {
			return
		}
		if l.Next != nil {
			yield(Next, *l.Next)
		}
	}
}

// moving returns the role of the leg that the next path is to replace.
func (l *Lightpath) moving() Role {
	if l.NextIsBackup {
		return Backup
	}
	return Primary
}

// partner returns the backup for the primary, and the primary for the backup.
func (r Role) partner() Role { return Primary + Backup - r }

// with returns a copy of the lightpath that has another primary or backup, and that leg's next path or none.
func (l *Lightpath) with(role Role, leg Leg, next *Leg) *Lightpath {
	changed := *l
	changed.Next, changed.NextIsBackup = next, next != nil && role == Backup
	if role == Backup {
		changed.Backup = &leg
	} else {
		changed.setPrimary(leg)
	}
	return &changed
}

// checkLegs says why a lightpath's legs do not belong together, in any topology.
func (l *Lightpath) checkLegs() error {
	switch {
	case l.NextIsBackup && (l.Backup == nil || l.Next == nil):
		return errors.New("next_is_backup needs a backup and a next path")
	case l.Backup == nil && l.Protection != (Protection{}):
		return errors.New("it has protection, but no backup")
	}
	for _, leg := range l.legs() {
		if !sameService(l.Route, leg.Route) {
			return errors.New("its paths differ in their ends or directions")
		}
	}
	return nil
}

// sameService reports whether two routes have the same ends and directions.
func sameService(a, b Route) bool {
	return len(a) > 0 && len(b) > 0 && a[0].From == b[0].From && a[len(a)-1].To == b[len(b)-1].To &&
		(a[0].ReverseMHz == 0) == (b[0].ReverseMHz == 0)
}

// Check says why two routes could not be the paths of one protected lightpath, or returns nil.
func (p Protection) Check(t *topology.Topology, a, b Route) error {
	first, errA := a.Path(t)
	second, errB := b.Path(t)
	if err := cmp.Or(errA, errB); err != nil {
		return err
	}
	if cmp.Or(p.shared(t, a, b), p.checkChannels(first, second)) != nil {
		return errors.New("it is not kept apart from the path that stays, as the protection asks")
	}
	return nil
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

// paths returns an entry's paths by [Role]. Those that it lacks are empty.
func (e *entry) paths() [3]rwa.Path { return [3]rwa.Path{e.path, e.backup, e.next} }

// hitOn returns the lightpaths that claim a channel of some links, as entriesOn
// finds them. Each that has several legs says which of them do.
func (m *model) hitOn(links []topology.LinkID, test func(channel int) bool) []*Lightpath {
	hit := lightpathsAmong(m.entriesOn(links, test))
	for i, l := range hit {
		if l.Backup == nil && l.Next == nil {
			continue
		}
		marked := *l
		for role, leg := range l.legs() {
			touched := leg.Route.touches(m.topology, cmp.Or(m.lastChannelMHz(), widestChannelMHz))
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
