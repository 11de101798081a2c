package optimize

import (
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize/internal/pack"
	"github.com/rwad/rwad/topology"
)

// packable returns the problem in the terms of package pack, which is much
// faster than the general search, or nil if that could not honour all of it.
func (in *instance) packable() *pack.Problem {
	if len(in.holders) > 0 || len(in.units) != len(in.demands) || in.hasLeast || !slices.Equal(in.most, in.free) {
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
		constraints := len(r.Via) + len(r.Include) + len(r.Exclude) + len(r.Bounds) + len(r.Channels) + len(r.AssumeTaken.Slots)
		if constraints > 0 || r.AdminGroups != (rwa.AdminGroups{}) || r.Bidirectional > rwa.SameChannel || t.HasBannedTurns() ||
			t.Node(r.From).Tuning != nil || t.Node(r.To).Tuning != nil || len(in.demands[i].lone.Usage(t).Converters) > 0 {
			return nil
		}
		p.Demands = append(p.Demands, pack.Demand{From: int32(r.From), To: int32(r.To), TwoWay: r.Bidirectional == rwa.SameChannel})
	}
	for _, link := range t.Links() {
		l := pack.Link{From: int32(link.From), To: int32(link.To), Reverse: int32(link.Reverse), Cost: int64(link.TEMetric), Free: slices.Clone(in.base.Free(link.ID).Words())}
		if excluded[rwa.Link(link.ID)] || excluded[rwa.Node(link.From)] || excluded[rwa.Node(link.To)] ||
			slices.ContainsFunc(link.SRLGs, func(group uint32) bool { return excluded[rwa.SRLG(group)] }) {
			clear(l.Free)
		}
		p.Links = append(p.Links, l)
	}
	return p
}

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
