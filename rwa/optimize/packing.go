package optimize

import (
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize/internal/pack"
	"github.com/rwad/rwad/topology"
)

// newPacking returns nil if package pack cannot take the set.
func newPacking(in *instance, o Options) *packing {
	if p := in.packable(); p != nil {
		return &packing{instance: in, Packer: pack.New(p, o.Seed, o.Workers)}
	}
	return nil
}

// limitsUse reports whether the set must leave some free channels unused, or must use some.
func (in *instance) limitsUse() bool { return in.hasLeast || !slices.Equal(in.most, in.free) }

// isLoose reports whether every demand may be placed, and nothing but the channels of links ties them together.
func (in *instance) isLoose() bool {
	tiesOrDropsDemands := len(in.bundles) != len(in.demands)
	contends := slices.ContainsFunc(in.demands, func(d demand) bool { return in.endsInGroups(&d.Request) })
	return !tiesOrDropsDemands && !in.limitsUse() && !contends
}

// packable is the gate of package pack, which is much faster than the general
// search. It returns the problem in that package's terms, or nil if those cannot
// say all of it. The table in packing_test.go rules on each field.
func (in *instance) packable() *pack.Problem {
	hasLitPaths := len(in.holders) > 0
	if !in.isLoose() || hasLitPaths || in.flexible || in.objective == MinSpectrum || in.topology.HasBannedTurns() {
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
		if excluded[rwa.Link(link.ID)] || atExcludedNode || inExcludedGroup || !in.base.LinkUp(link.ID) {
			clear(l.Free)
		}
		p.Links = append(p.Links, l)
	}
	return p
}

// isPlain reports whether a demand can take any route, on any one channel that is free along it.
func (in *instance) isPlain(d *demand) bool {
	r, t := &d.Request, in.topology
	limitsChannels := len(r.Channels)+len(r.AssumeTaken.Slots) > 0 || t.Node(r.From).Tuning != nil || t.Node(r.To).Tuning != nil
	takesTwoChannels := r.Bidirectional > rwa.SameChannel || len(d.alone.Usage(t).Converters) > 0
	return !limitsRoute(r) && !in.choosesMode(r) && !limitsChannels && !takesTwoChannels
}

func limitsRoute(r *rwa.Request) bool {
	return len(r.Via)+len(r.Include)+len(r.Exclude)+len(r.Bounds) > 0 || r.AdminGroups != (rwa.AdminGroups{})
}

// choosesMode reports whether a request is sent in a mode, which may reach only so far.
func (in *instance) choosesMode(r *rwa.Request) bool {
	return len(in.topology.Transceivers()) > 0 && (r.Gbps > 0 || r.Transceiver != "" || r.TransceiverMode != "")
}

// A packing is package pack at work on an instance.
type packing struct {
	*instance
	*pack.Packer
}

func (p *packing) plan() *plan {
	best := p.Best()
	paths := make([]rwa.Path, len(best))
	for i, l := range best {
		paths[i] = p.pathOn(i, l.Links, l.Channel, 1)
	}
	return p.rate(paths)
}

// pathOn returns a demand's path with one slot on all of some links, in each direction that it has.
func (in *instance) pathOn(demand int, links []int32, start, width int) rwa.Path {
	hop := rwa.Hop{Channel: start, ReverseChannel: rwa.NoChannel}
	if in.demands[demand].search.Bidirectional != rwa.OneWay {
		hop.ReverseChannel = start
	}
	if in.flexible {
		hop.Slices = width
	}
	path := make(rwa.Path, len(links))
	for k, link := range links {
		hop.Link = topology.LinkID(link)
		path[k] = hop
	}
	return path
}
