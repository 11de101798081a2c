package pce

import (
	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// restrict adds a channel rule, unless the rules would grow too large.
func (q *query) restrict(rule rwa.ChannelRule) pcep.ErrorCode {
	q.optical.ruleLinks += len(rule.Links) + len(rule.Centres)
	if q.optical.ruleLinks > rwa.MaxListed {
		return pcep.CodeRWAMemory
	}
	q.request.Channels = append(q.request.Channels, rule)
	return 0
}

// among returns the rule that holds a signal on some links to the given labels. On a flexible
// grid it takes their centres too, or it would allow a slot that straddles two of them.
func (q *query) among(labels *ero.Named, links []topology.LinkID, d rwa.Direction) rwa.ChannelRule {
	q.optical.width.include(labels)
	rule := rwa.ChannelRule{Links: links, Direction: d, Allowed: labels.Channels, Centres: labels.Slots}
	if len(labels.Slots) > 0 {
		rule.Allowed = q.topology.Grid().All() // a range bounds the centre alone
	}
	return rule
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

// filtered returns what is named by those label subobjects that have the given U
// and X bits, and whether there are any such subobjects.
func (q *query) filtered(labels []pcep.Subobject, upstream, loose bool) (all ero.Named, found bool, code pcep.ErrorCode) {
	for i := range labels {
		if s := &labels[i]; s.Upstream == upstream && s.Loose == loose {
			named, ok := ero.NamedBy(q.topology.Grid(), s)
			if !ok {
				return ero.Named{}, false, pcep.CodeUnacceptableLabel
			}
			all.Add(named)
			found = true
		}
	}
	return all, found, 0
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
	for _, upstream := range [...]bool{labels[0].Upstream, !labels[0].Upstream} { // the first label may give the width
		allowed, found, code := q.filtered(labels, upstream, false)
		if found {
			code = q.restrict(q.among(&allowed, []topology.LinkID{link}, directionOf(upstream)))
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
			q.prefer(preference{fibres: links, channels: all.Without(unwanted.Channels)})
		}
		banned, found, code := q.filtered(labels, upstream, false)
		if found {
			q.optical.restricted |= pcep.NoPathLabelRange
			code = q.restrict(rwa.ChannelRule{Links: links, Direction: directionOf(upstream), Allowed: all.Without(banned.Channels)})
		}
		if code != 0 {
			return code
		}
	}
	return 0
}
