package pce

import (
	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// restrict adds a channel rule, unless the rules would grow too large.
func (q *query) restrict(links []topology.LinkID, d rwa.Direction, allowed wavelength.Set) pcep.ErrorCode {
	q.optical.ruleLinks += len(links)
	if q.optical.ruleLinks > rwa.MaxListed {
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
	list = append(list, link.ID)
	if link.Reverse != topology.NoLink {
		list = append(list, link.Reverse)
	}
	return list
}

// filtered returns the channels of those label subobjects that have the given U
// and X bits, and whether there are any such subobjects.
func (q *query) filtered(labels []pcep.Subobject, upstream, loose bool) (set wavelength.Set, found bool, code pcep.ErrorCode) {
	var list []int
	for i := range labels {
		if s := &labels[i]; s.Upstream == upstream && s.Loose == loose {
			channel, ok := ero.PositionOf(q.topology.Grid(), s)
			if !ok {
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
	p, known := ero.PlaceOf(q.topology, s)
	if !known {
		return 0
	} else if p.Link == topology.NoLink {
		return pcep.CodeMalformedObject
	}
	links, all := eitherWay(nil, q.topology.Link(p.Link)), q.topology.Grid().All()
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
