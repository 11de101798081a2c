package traffic

import (
	"cmp"
	"maps"
	"slices"
)

// Equipment is what a solution needs at one node. Its JSON form is a promise.
type Equipment struct {
	Node         string         `json:"node"`
	Transceivers []Transceivers `json:"transceivers,omitzero"`
	Regenerators int            `json:"regenerators,omitzero"`
}

// Transceivers are so many of one type, in one mode.
type Transceivers struct {
	Transceiver     string `json:"transceiver"`
	TransceiverMode string `json:"transceiver_mode"`
	Count           int    `json:"count"`
}

// EquipmentOf counts a transceiver for each carrier at each end of a lightpath that has a mode, and
// a regenerator for each direction at each of its sites. Nodes, types and modes are in order of name.
func EquipmentOf(lightpaths []Lightpath) []Equipment {
	byNode := map[string]*Equipment{}
	at := func(node string) *Equipment {
		if byNode[node] == nil {
			byNode[node] = &Equipment{Node: node}
		}
		return byNode[node]
	}
	for _, p := range lightpaths {
		if p.TransceiverMode == "" || len(p.Hops) == 0 {
			continue
		}
		for _, end := range []string{p.Hops[0].From, p.Hops[len(p.Hops)-1].To} {
			at(end).add(Transceivers{Transceiver: p.Transceiver, TransceiverMode: p.TransceiverMode, Count: int(p.Carriers)})
		}
		for _, hop := range p.Hops {
			if hop.Regenerated && hop.ReverseChannel != nil {
				at(hop.From).Regenerators += 2
			} else if hop.Regenerated {
				at(hop.From).Regenerators++
			}
		}
	}
	var list []Equipment
	for _, node := range slices.Sorted(maps.Keys(byNode)) {
		list = append(list, *byNode[node])
	}
	return list
}

func (e *Equipment) add(more Transceivers) {
	i, found := slices.BinarySearchFunc(e.Transceivers, more, func(a, b Transceivers) int {
		return cmp.Or(cmp.Compare(a.Transceiver, b.Transceiver), cmp.Compare(a.TransceiverMode, b.TransceiverMode))
	})
	if found {
		e.Transceivers[i].Count += more.Count
	} else {
		e.Transceivers = slices.Insert(e.Transceivers, i, more)
	}
}
