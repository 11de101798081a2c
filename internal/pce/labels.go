package pce

import (
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// position returns a label's channel number, which may lie outside the band. A
// label of another spacing has none: it overlaps channels without naming one.
func position(grid wavelength.Grid, l pcep.Label) (int, bool) {
	first := pcep.Label(grid.Label(0))
	return int(int16(l)) - int(int16(first)), l>>25 == first>>25
}

func positions(grid wavelength.Grid, labels []pcep.Label) ([]int, bool) {
	list := make([]int, len(labels))
	for i, l := range labels {
		var ok bool
		if list[i], ok = position(grid, l); !ok {
			return nil, false
		}
	}
	return list, true
}

func excludes(a pcep.LabelAction) bool { return a == pcep.ExcludeList || a == pcep.ExcludeRange }
func isRange(a pcep.LabelAction) bool  { return a == pcep.IncludeRange || a == pcep.ExcludeRange }

// namedChannels returns the channels that a label set lists, be it to include or to exclude them.
func namedChannels(grid wavelength.Grid, s *pcep.LabelSet) (wavelength.Set, bool) {
	list, ok := positions(grid, s.Labels)
	switch {
	case !ok, isRange(s.Action) && (len(list) != 2 || list[0] > list[1]):
		return wavelength.Set{}, false
	case isRange(s.Action):
		return wavelength.Range(max(list[0], 0), min(list[1], grid.Channels()-1)), true
	case s.Action == pcep.LabelBitmap:
		base := list[0]
		list = list[:0]
		for i := range s.Bits {
			if s.Bitmap[i/32]<<(i%32)>>31 != 0 {
				list = append(list, base+i)
			}
		}
	}
	return wavelength.Of(list...).Intersect(grid.All()), true
}

// restrict adds a channel rule, unless the rules would grow too large.
func (q *query) restrict(links []topology.LinkID, d rwa.Direction, allowed wavelength.Set) pcep.ErrorCode {
	if q.optical.ruleLinks += len(links); q.optical.ruleLinks > rwa.MaxListed {
		return pcep.CodeRWAMemory
	}
	q.request.Channels = append(q.request.Channels, rwa.ChannelRule{Links: links, Direction: d, Allowed: allowed})
	return 0
}

func directionOf(upstream bool) rwa.Direction {
	if upstream {
		return rwa.Upstream
	}
	return rwa.Downstream
}

// eitherWay appends a link and its reverse, for a rule that holds whichever way a route crosses it.
func eitherWay(list []topology.LinkID, link *topology.Link) []topology.LinkID {
	if list = append(list, link.ID); link.Reverse != topology.NoLink {
		list = append(list, link.Reverse)
	}
	return list
}

// leadingFilters returns the label subobjects of RFC 8779 that a route starts with.
func leadingFilters(route []pcep.Subobject) []pcep.Subobject {
	n := 0
	for n < len(route) && route[n].Type == pcep.SubobjectLabelFilter {
		n++
	}
	return route[:n]
}

// filtered returns the channels of those label subobjects that have the given U
// and X bits, and whether there are any such subobjects.
func (q *query) filtered(labels []pcep.Subobject, upstream, loose bool) (set wavelength.Set, found bool, code pcep.ErrorCode) {
	var list []int
	for i := range labels {
		if s := &labels[i]; s.Upstream == upstream && s.Loose == loose {
			channel, ok := position(q.topology.Grid(), s.Label)
			if !ok || s.CType != pcep.GeneralizedLabel || len(s.Raw) > 0 {
				return set, false, pcep.CodeUnacceptableLabel
			}
			list = append(list, channel)
		}
	}
	return wavelength.Of(list...).Intersect(q.topology.Grid().All()), len(list) > 0, 0
}

// includeLabels holds each direction of a link to the labels given for it (RFC 8779 §2.6).
func (q *query) includeLabels(link topology.LinkID, labels []pcep.Subobject) pcep.ErrorCode {
	if q.impossible {
		return 0
	}
	for i := range labels {
		if s := &labels[i]; link == topology.NoLink || s.Loose || s.Upstream && q.request.Bidirectional == rwa.OneWay {
			return pcep.CodeMalformedObject
		}
	}
	q.optical.restricted |= pcep.NoPathLabelRange
	q.optical.needsLabels = true
	for _, upstream := range [...]bool{false, true} {
		allowed, found, code := q.filtered(labels, upstream, false)
		if found {
			code = q.restrict([]topology.LinkID{link}, directionOf(upstream), allowed)
		}
		if code != 0 {
			return code
		}
	}
	return 0
}

// excludeLabels keeps a lightpath off some channels of the link that a
// subobject names, and leaves it the others (RFC 8779 §2.7).
func (q *query) excludeLabels(s *pcep.Subobject, labels []pcep.Subobject) pcep.ErrorCode {
	if s.Attribute != pcep.AttributeInterface {
		return pcep.CodeMalformedObject
	}
	p, known := placeOf(q.topology, s)
	if !known {
		return 0
	} else if p.link == topology.NoLink {
		return pcep.CodeMalformedObject
	}
	links, all := eitherWay(nil, q.topology.Link(p.link)), q.topology.Grid().All()
	for _, upstream := range [...]bool{false, true} {
		if upstream && q.request.Bidirectional == rwa.OneWay {
			break // there is no such signal
		}
		if unwanted, found, _ := q.filtered(labels, upstream, true); found {
			q.prefer(preference{fibres: links, channels: all.Without(unwanted)})
		}
		banned, found, code := q.filtered(labels, upstream, false)
		if found {
			q.optical.restricted |= pcep.NoPathLabelRange
			code = q.restrict(links, directionOf(upstream), all.Without(banned))
		}
		if code != 0 {
			return code
		}
	}
	return 0
}
