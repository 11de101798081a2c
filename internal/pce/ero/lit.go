package ero

import (
	"slices"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// maxSuspects bounds the channels, or runs of slices, that a route's unclear hops count as lit. It is
// far above what a real route needs, and keeps a strange report small.
const maxSuspects = 4096

// An LSP is what a node reports of a lightpath's route.
type LSP struct {
	Ends               Ends
	Intended, Recorded []pcep.Subobject // the ERO, and the RRO if there is one
	Bidirectional      bool
}

// Light is the channels that an [LSP] may be lighting.
type Light struct {
	// Path has the hops that are clear, in order, and then one for each channel, or run
	// of slices, of each fibre that the others may be using. They need not join up.
	Path rwa.Path
	// Unlabelled has the links of a route that names no channel at all.
	Unlabelled rwa.Path
	// Recorded says that the RRO has labels, so the light is known to be there.
	Recorded bool
	// Unplaced counts the labels that are not for one channel of one fibre.
	Unplaced int
	// Partial says that another topology might have more of the route.
	Partial bool
}

// Lit returns the light of an LSP. The recorded route counts if it has labels,
// and the intended one then supplies only what it lacks (RFC 8231 §6.1). A hop
// that has no label in either is taken to keep its neighbour's channel. A node need
// not record its regenerator (RFC 7689 §4.2.1), so those of both routes count.
func Lit(t *topology.Topology, lsp LSP) Light {
	intended := traceRoute(t, lsp.Ends, lsp.Intended)
	intended.guess(lsp.Bidirectional)
	traces := []*trace{intended}
	var light Light
	if len(lsp.Recorded) > 0 {
		recorded := traceRoute(t, endsOfRecord(intended, lsp.Recorded), lsp.Recorded)
		light.Recorded = recorded.labels > 0
		recorded.sites.add(intended.sites)
		recorded.complete(intended)
		recorded.guess(lsp.Bidirectional)
		if light.Recorded {
			traces = nil
		}
		traces = append(traces, recorded)
	}
	var suspects rwa.Path
	for _, r := range traces {
		light.Unplaced += r.unplaced
		light.Path, suspects = r.appendLight(light.Path, suspects)
	}
	last := traces[len(traces)-1] // it has the sites of both
	for i := 1; i < len(light.Path); i++ {
		if mustRegenerate(t, light.Path[i-1], light.Path[i]) {
			last.sites[t.Link(light.Path[i].Link).From] = true
		}
	}
	bothWays := lsp.Bidirectional || slices.ContainsFunc(last.hops, func(h hop) bool { return h.signals[up].labelled })
	delete(last.sites, lsp.Ends.From) // the ends send and receive, and regenerate nothing
	delete(last.sites, lsp.Ends.To)
	light.Path = last.sites.mark(t, withoutRepeats(append(light.Path, suspects...)), bothWays)
	hasLabels := light.Recorded || intended.labels > 0
	if !hasLabels {
		light.Unlabelled = last.sites.mark(t, linksOf(traces), bothWays)
	}
	light.Partial = hasLabels && (light.Unplaced > 0 || slices.ContainsFunc(traces, func(r *trace) bool { return r.unknownPlace || !r.joins() }))
	return light
}

// linksOf returns a hop without channels for each link that some traces may cross.
func linksOf(traces []*trace) (path rwa.Path) {
	for _, r := range traces {
		for _, h := range r.hops {
			for _, link := range h.links {
				path = append(path, rwa.Hop{Link: link, Channel: rwa.NoChannel, ReverseChannel: rwa.NoChannel})
			}
		}
	}
	return withoutRepeats(path)
}

// endsOfRecord takes an unknown source from the intended route, if that starts before the record does.
func endsOfRecord(intended *trace, record []pcep.Subobject) Ends {
	ends := intended.ends
	first := slices.IndexFunc(record, func(s pcep.Subobject) bool { return NamesPlace(&s) })
	start := slices.IndexFunc(intended.hops, func(h hop) bool { return h.from != Nowhere })
	if ends.From == Nowhere && first >= 0 && start >= 0 {
		if p, _ := PlaceOf(intended.topology, &record[first]); p.Node != intended.hops[start].from {
			ends.From = intended.hops[start].from
		}
	}
	return ends
}

// guess gives a channel to every hop, if any has one, and to the way back of a bidirectional LSP.
func (r *trace) guess(bidirectional bool) {
	r.spread(r.transparent)
	r.spread(func(_, _ *hop) bool { return true })
	for i := range r.hops {
		if s := &r.hops[i].signals; bidirectional && !s[up].labelled {
			s[up] = s[down]
		}
	}
}

// complete takes from the intended route the hops and labels that were not recorded.
func (r *trace) complete(intended *trace) {
	if !r.joins() {
		r.fillGaps(intended)
	}
	planned := make(map[Ends][2]signal, len(intended.hops))
	for _, h := range intended.hops {
		planned[Ends{From: h.from, To: h.to}] = h.signals
	}
	recorded := slices.Clone(r.hops)
	r.spread(r.transparent)
	for i, h := range recorded {
		plan, isPlanned := planned[Ends{From: h.from, To: h.to}]
		if !isPlanned && r.labels == 0 && len(intended.hops) > 0 {
			plan = intended.hops[0].signals // the route has changed, and the channel may not have
		}
		for direction, s := range h.signals {
			if !s.labelled && plan[direction].labelled {
				r.hops[i].signals[direction].add(plan[direction])
				r.unplaced = max(r.unplaced, min(intended.unplaced, 1))
			}
		}
	}
}

// fillGaps adds the intended hops that the record does not rule out, as it does
// by having another way out of a hop's first node or into its second.
func (r *trace) fillGaps(intended *trace) {
	left, entered := map[topology.NodeID]bool{}, map[topology.NodeID]bool{}
	for _, h := range r.hops {
		if len(h.links) > 0 {
			left[h.from], entered[h.to] = true, true
		}
	}
	r.unknownPlace = r.unknownPlace || intended.unknownPlace
	for _, h := range intended.hops {
		if len(h.links) == 0 || left[h.from] || entered[h.to] {
			continue
		}
		at := slices.IndexFunc(r.hops, func(other hop) bool { return other.from == h.to && len(other.links) > 0 })
		if at < 0 {
			at = len(r.hops)
		}
		r.hops = slices.Insert(r.hops, at, hop{from: h.from, to: h.to, links: h.links})
	}
}

// appendLight appends the lit hops that are clear to one path, and what the others may light to another.
func (r *trace) appendLight(sure, suspects rwa.Path) (_, _ rwa.Path) {
	for i := range r.hops {
		h := &r.hops[i]
		if hop, plain := r.plain(h); plain {
			if hop.Channel != rwa.NoChannel || hop.ReverseChannel != rwa.NoChannel {
				sure = append(sure, hop)
			}
			continue
		}
		for _, link := range h.links {
			for direction, fibre := range [2]topology.LinkID{down: link, up: r.topology.Link(link).Reverse} {
				if fibre != topology.NoLink {
					suspects = r.appendSuspects(suspects, fibre, h.signals[direction].channels)
				}
			}
		}
	}
	return sure, suspects
}

// appendSuspects appends a hop for each of some channels of a fibre, or on a flexible grid for each run of slices.
func (r *trace) appendSuspects(suspects rwa.Path, fibre topology.LinkID, channels wavelength.Set) rwa.Path {
	for first, length := range Runs(channels) {
		hop := rwa.Hop{Link: fibre, Channel: first, ReverseChannel: rwa.NoChannel}
		if r.topology.Grid().Flexible() {
			hop.Slices = length
		}
		for ; hop.Channel < first+length; hop.Channel += hop.Width() {
			if len(suspects) == maxSuspects {
				return suspects
			}
			suspects = append(suspects, hop)
		}
	}
	return suspects
}

func withoutRepeats(path rwa.Path) rwa.Path {
	seen := make(map[rwa.Hop]bool, len(path))
	return slices.DeleteFunc(path, func(hop rwa.Hop) bool {
		repeated := seen[hop]
		seen[hop] = true
		return repeated
	})
}
