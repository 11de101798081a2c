package ero

import (
	"slices"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// Lightpath returns the one lightpath between two ends that a route stands for,
// with a channel on every hop. It returns nil if the route leaves a fibre or a
// channel open, and an error too if the route cannot be one lightpath.
func Lightpath(t *topology.Topology, ends Ends, route []pcep.Subobject) (rwa.Path, pcep.ErrorCode) {
	r := traceRoute(t, ends, route)
	switch {
	case r.unknownPlace:
		return nil, pcep.CodeUnacceptableRequest
	case r.labels == 0:
		return nil, 0
	case !r.joins():
		return nil, pcep.CodeUnacceptableRequest
	case r.badLabel:
		return nil, pcep.CodeUnacceptableLabel
	}
	firstIsLabelled := r.hops[0].signals[down].labelled
	r.spread(r.transparent)
	path := make(rwa.Path, len(r.hops))
	for i := range r.hops {
		hop, plain := r.plain(&r.hops[i])
		if !plain || hop.Channel == rwa.NoChannel {
			return nil, 0
		}
		hop.Regenerated = i > 0 && (r.sites[r.hops[i].from] || mustRegenerate(t, path[i-1], hop))
		if i > 0 && !canFollow(t, path[i-1], hop) {
			return nil, pcep.CodeUnacceptableRequest
		}
		path[i] = hop
	}
	if !firstIsLabelled && startsLater(t, path) {
		return nil, pcep.CodeUnacceptableRequest
	}
	return path, 0
}

// startsLater reports whether the topology has a path's channel occupied on a later
// hop and not on the first, so that the light there is not from the path's source.
func startsLater(t *topology.Topology, path rwa.Path) bool {
	occupied := func(hop rwa.Hop) bool { return t.Link(hop.Link).Occupied.Has(hop.Channel) }
	return !occupied(path[0]) && slices.ContainsFunc(path, occupied)
}

// canFollow reports whether a node can switch the light of one hop to the next.
func canFollow(t *topology.Topology, before, after rwa.Hop) bool {
	node := t.Node(t.Link(after.Link).From)
	if before.Slices != after.Slices || !t.CanTurn(before.Link, after.Link) {
		return false
	}
	if after.Regenerated {
		return node.Regenerators > 0
	}
	return canConvert(node, before, after)
}

// canConvert reports whether a node's converters can make whatever changes of channel there are between two hops.
func canConvert(node *topology.Node, before, after rwa.Hop) bool {
	converts := func(a, b int) bool {
		if a == b || a == rwa.NoChannel || b == rwa.NoChannel {
			return true
		}
		return node.Converters > 0 && max(a-b, b-a) <= node.ConverterRange
	}
	return converts(before.Channel, after.Channel) && converts(before.ReverseChannel, after.ReverseChannel)
}
