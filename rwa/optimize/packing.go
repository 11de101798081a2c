package optimize

import (
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize/internal/pack"
	"github.com/rwad/rwad/topology"
)

// packable is the gate of package pack, which is much faster than the general
// search. It returns the problem in that package's terms, or nil if those cannot
// say all of it. The table in packing_test.go rules on each field.
func (in *instance) packable() *pack.Problem {
	hasLitPaths := len(in.holders) > 0
	tiesOrDropsDemands := len(in.bundles) != len(in.demands)
	limitsUse := in.hasLeast || !slices.Equal(in.most, in.free)
	if hasLitPaths || tiesOrDropsDemands || limitsUse || in.flexible || in.topology.HasBannedTurns() {
		return nil
	}
	t := in.topology
	p := &pack.Problem{Nodes: len(t.Nodes()), Channels: t.Grid().Channels(), MaxHops: in.problem.MaxHops}
	excluded := map[rwa.Resource]bool{}
	for _, x := range in.problem.Exclude {
		if x.Soft {
			return nil
		}
		excluded[x.Resource] = true
	}
	for i := range in.demands {
		r := &in.demands[i].Request
		if !in.isPlain(&in.demands[i]) {
			return nil
		}
		p.Demands = append(p.Demands, pack.Demand{From: int32(r.From), To: int32(r.To), TwoWay: r.Bidirectional == rwa.SameChannel})
	}
	for _, link := range t.Links() {
		l := pack.Link{From: int32(link.From), To: int32(link.To), Reverse: int32(link.Reverse), Cost: int64(link.TEMetric), Free: slices.Clone(in.base.Free(link.ID).Words())}
		atExcludedNode := excluded[rwa.Node(link.From)] || excluded[rwa.Node(link.To)]
		inExcludedGroup := slices.ContainsFunc(link.SRLGs, func(group uint32) bool { return excluded[rwa.SRLG(group)] })
		if excluded[rwa.Link(link.ID)] || atExcludedNode || inExcludedGroup {
			clear(l.Free)
		}
		p.Links = append(p.Links, l)
	}
	return p
}

// isPlain reports whether a demand can take any route, on any one channel that is free along it.
func (in *instance) isPlain(d *demand) bool {
	r, t := &d.Request, in.topology
	limitsRoute := len(r.Via)+len(r.Include)+len(r.Exclude)+len(r.Bounds) > 0 || r.AdminGroups != (rwa.AdminGroups{})
	limitsChannels := len(r.Channels)+len(r.AssumeTaken.Slots) > 0 || t.Node(r.From).Tuning != nil || t.Node(r.To).Tuning != nil
	takesTwoChannels := r.Bidirectional > rwa.SameChannel || len(d.alone.Usage(t).Converters) > 0
	hasReach := len(t.Transceivers()) > 0 && (r.Gbps > 0 || r.Transceiver != "" || r.TransceiverMode != "")
	return !limitsRoute && !hasReach && !limitsChannels && !takesTwoChannels
}

// unpack makes a plan of the packer's lightpaths.
func (in *instance) unpack(lightpaths []pack.Lightpath) *plan {
	paths := make([]rwa.Path, len(lightpaths))
	for i, l := range lightpaths {
		hop := rwa.Hop{Channel: l.Channel, ReverseChannel: rwa.NoChannel}
		if in.demands[i].search.Bidirectional == rwa.SameChannel {
			hop.ReverseChannel = l.Channel
		}
		paths[i] = make(rwa.Path, len(l.Links))
		for k, link := range l.Links {
			hop.Link = topology.LinkID(link)
			paths[i][k] = hop
		}
	}
	return in.rate(paths)
}
