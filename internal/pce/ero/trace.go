package ero

import (
	"slices"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A trace is the hops of an ERO or RRO with their labels, as far as the topology has them.
type trace struct {
	topology *topology.Topology
	ends     Ends
	hops     []hop
	sites    sites

	labels       int  // of wavelengths
	unplaced     int  // of those, the ones that are not for one channel of one fibre
	badLabel     bool // one is not on the grid, or is a second one for its fibre
	unknownPlace bool
}

// A hop leads from one node to the next.
type hop struct {
	from, to topology.NodeID
	links    []topology.LinkID // it is one of these; none if the route has a gap here
	signals  [2]signal         // by direction

	goodLabels int // those that each name one channel
}

// The directions of a hop: that of the route, and the way back.
const down, up = 0, 1

// A signal is the light in one direction of a hop.
type signal struct {
	labelled bool
	channels wavelength.Set // that it may be on
	slices   int            // on a flexible grid, the width of the widest label that names one slot
}

func (s *signal) add(other signal) {
	s.labelled, s.channels = s.labelled || other.labelled, s.channels.Union(other.channels)
	s.slices = max(s.slices, other.slices)
}

// A label is what a label subobject or an allocation says.
type label struct {
	direction int
	channels  wavelength.Set
	exact     bool // it names one channel or slot of the grid
}

// A tracer makes a trace.
//
// A label is for the link that the place before it names. After a router id it
// is for the link that arrives there, as a Resv message records it, unless the
// first label follows the source: then each is for the link that leaves.
type tracer struct {
	trace
	walk          walk
	afterLink     bool // the last place named a link
	labelsLeave   bool
	waiting       []label // for the hop that comes next
	labelledAtEnd bool    // a label follows the destination's router id
}

func traceRoute(t *topology.Topology, ends Ends, route []pcep.Subobject) *trace {
	r := &tracer{trace: trace{topology: t, ends: ends, sites: sites{}}, walk: newWalk(t, ends, route)}
	var allocations []*pcep.WavelengthAllocation // for links that are not the current hop's
	for i := range route {
		switch s := &route[i]; {
		case NamesPlace(s):
			r.follow(r.walk.take(i))
		case s.Type == pcep.SubobjectLabel && s.CType != mplsLabel:
			l := label{direction: down, channels: overlapped(t.Grid(), s), exact: namesOne(t.Grid(), s)}
			if s.Upstream {
				l.direction = up
			}
			r.place(l)
		case s.Type == pcep.SubobjectHopAttributes:
			r.sites.note(t, r.walk.named, s.Processing())
			for _, tlv := range s.TLVs {
				if a, ok := tlv.(*pcep.WavelengthAllocation); ok && a.Explicit {
					allocations = r.allocateHere(a, allocations)
				}
			}
		}
	}
	if len(r.waiting) > 0 { // a Path message records no destination
		r.add(hop{from: r.walk.at, to: ends.To, links: linksBetween(t, r.walk.at, ends.To)})
	}
	if r.labelledAtEnd && len(r.hops) > 0 && (r.labelsLeave || !r.hops[0].signals[down].labelled) {
		r.shareWithHopBefore()
	}
	for _, a := range allocations {
		r.allocate(a)
	}
	for _, h := range r.hops {
		if len(h.links) != 1 {
			r.unplaced += h.goodLabels
		}
	}
	return &r.trace
}

// follow adds the hops of a step.
func (r *tracer) follow(s step) {
	t := r.topology
	r.unknownPlace = r.unknownPlace || !s.known
	r.afterLink = s.link != topology.NoLink
	if s.reaches {
		r.add(hop{from: s.from, to: s.to, links: linksBetween(t, s.from, s.to)})
	}
	if s.use == namedBefore {
		return
	}
	link := t.Link(s.link)
	h := hop{from: link.From, to: link.To, links: []topology.LinkID{link.ID}}
	if s.unsure {
		h.links = append(h.links, link.Reverse)
	}
	if s.use == arrivedBy {
		last := &r.hops[len(r.hops)-1]
		last.from, last.links = h.from, h.links
		return
	}
	r.add(h)
}

func (r *tracer) add(h hop) {
	r.hops = append(r.hops, h)
	for _, l := range r.waiting {
		r.light(&r.hops[len(r.hops)-1], l)
	}
	r.waiting = nil
}

// place gives a label to its hop.
func (r *tracer) place(l label) {
	if r.labels == 0 && !r.afterLink {
		r.labelsLeave = r.atSource()
	}
	r.labels++
	atEnd := r.walk.at == r.ends.To && r.walk.at != Nowhere && len(r.hops) > 0
	r.labelledAtEnd = atEnd && !r.afterLink
	if len(r.hops) == 0 || r.labelsLeave && !r.afterLink && !atEnd {
		r.waiting = append(r.waiting, l)
		return
	}
	r.light(&r.hops[len(r.hops)-1], l)
}

// atSource reports whether the route has yet to leave its source. If that is not
// known, the first node is taken for it where the last node has no label.
func (r *tracer) atSource() bool {
	if r.ends.From != Nowhere {
		return len(r.hops) == 0
	}
	return len(r.hops) == 1 && r.walk.at != Nowhere && NamesPlace(&r.walk.route[len(r.walk.route)-1])
}

func (r *trace) light(h *hop, l label) {
	if len(h.links) == 0 && h.to != Nowhere {
		h.links = r.topology.Node(h.to).In // the light arrives by one of them
	}
	s := &h.signals[l.direction]
	if !l.exact || s.labelled && !s.channels.Equal(l.channels) {
		r.badLabel = true
		r.unplaced++
	} else {
		h.goodLabels++
	}
	lit := signal{labelled: true, channels: l.channels}
	if l.exact && r.topology.Grid().Flexible() {
		lit.slices = l.channels.Len()
	}
	s.add(lit)
}

// shareWithHopBefore is for a route in which every node has a label, the last one
// too. Each may then be for the link that arrives, whatever it seems to be for.
func (r *trace) shareWithHopBefore() {
	for i := 1; i < len(r.hops); i++ {
		for direction, s := range r.hops[i].signals {
			r.hops[i-1].signals[direction].add(s)
		}
	}
}

// allocateHere reads an explicit allocation (RFC 8780 §5.1) as a label if the topology
// lacks its link. Any other names its own hop, and is kept until all hops are known.
func (r *tracer) allocateHere(a *pcep.WavelengthAllocation, later []*pcep.WavelengthAllocation) []*pcep.WavelengthAllocation {
	if _, known := LinkNamed(r.topology, a.Link); known {
		return append(later, a)
	}
	r.unknownPlace = true
	r.place(r.labelOf(a))
	return later
}

// allocate lights the hop whose link an allocation names, by either of its ends.
func (r *trace) allocate(a *pcep.WavelengthAllocation) {
	link, _ := LinkNamed(r.topology, a.Link)
	r.labels++
	for i := range r.hops {
		h := &r.hops[i]
		at := slices.IndexFunc(h.links, func(id topology.LinkID) bool { return id == link.ID || id == link.Reverse })
		if at < 0 {
			continue
		}
		if !h.signals[down].labelled && !slices.Contains(h.links, r.topology.Link(h.links[at]).Reverse) {
			h.links = h.links[at : at+1] // it tells parallel links apart
		}
		r.light(h, r.labelOf(a))
		return
	}
	r.hops = append(r.hops, hop{from: link.From, to: link.To, links: []topology.LinkID{link.ID}})
	r.light(&r.hops[len(r.hops)-1], r.labelOf(a))
}

func (r *trace) labelOf(a *pcep.WavelengthAllocation) label {
	channels, exact := allocated(r.topology.Grid(), &a.Labels)
	return label{direction: down, channels: channels, exact: exact}
}

// spread gives each signal without a label that of a neighbouring hop, where the light passes between them.
func (r *trace) spread(passes func(before, after *hop) bool) {
	carry := func(from, to *hop) {
		for direction, s := range to.signals {
			if !s.labelled {
				to.signals[direction] = from.signals[direction]
			}
		}
	}
	for i := 1; i < len(r.hops); i++ {
		if passes(&r.hops[i-1], &r.hops[i]) {
			carry(&r.hops[i-1], &r.hops[i])
		}
	}
	for i := len(r.hops) - 1; i > 0; i-- {
		if passes(&r.hops[i-1], &r.hops[i]) {
			carry(&r.hops[i], &r.hops[i-1])
		}
	}
}

// transparent reports whether two hops meet at a node that neither converts nor regenerates,
// where a signal must keep its channel (RFC 6163 §4).
func (r *trace) transparent(before, after *hop) bool {
	_, mayRegenerate := r.sites[before.to]
	return before.to == after.from && before.to != Nowhere && !mayRegenerate && r.topology.Node(before.to).Converters == 0
}

// joins reports whether the hops lead from the source to the destination, with no gap and no loop.
func (r *trace) joins() bool {
	at, visited := r.ends.From, map[topology.NodeID]bool{r.ends.From: true}
	for _, h := range r.hops {
		if h.from != at || visited[h.to] || len(h.links) == 0 || r.topology.Link(h.links[0]).From != at {
			return false
		}
		at, visited[h.to] = h.to, true
	}
	return len(r.hops) > 0 && at == r.ends.To
}

// plain returns a hop as a path has it, if it has one link and at most one channel
// in each direction, or slots of one width.
func (r *trace) plain(h *hop) (rwa.Hop, bool) {
	channels := [2]int{rwa.NoChannel, rwa.NoChannel}
	width, flexible := max(h.signals[down].slices, h.signals[up].slices), r.topology.Grid().Flexible()
	for direction, s := range h.signals {
		switch n := s.channels.Len(); {
		case n == 0:
		case flexible && n == width && s.slices == width, !flexible && n == 1:
			channels[direction] = s.channels.Min()
		default:
			return rwa.Hop{}, false
		}
	}
	if len(h.links) != 1 || channels[up] != rwa.NoChannel && r.topology.Link(h.links[0]).Reverse == topology.NoLink {
		return rwa.Hop{}, false
	}
	return rwa.Hop{Link: h.links[0], Channel: channels[down], ReverseChannel: channels[up], Slices: width}, true
}
