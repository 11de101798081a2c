package openroadm

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/controller"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/wavelength"
)

// Limits on an export.
const (
	maxParts   = 500_000
	maxMapBits = 2 * wavelength.MaxChannels
	// maxWays bounds the ways through all ROADMs, from a fibre to a fibre or an SRG. A short file can imply very many.
	maxWays = 4_000_000
)

// The types of link within a ROADM.
const (
	expressLink = "express-link"
	addLink     = "add-link"
	dropLink    = "drop-link"
)

// A roadm has the fibres that arrive and leave, and the SRGs, each in order of their names.
type roadm struct {
	in, out []*controller.Link
	srgs    []*part
}

// describeROADMs gives the nodes their banned turns and their add/drop groups.
func (r *reader) describeROADMs(g *draft.Graph, links []*controller.Link) {
	roadms := make([]roadm, len(r.Spec.Nodes))
	for _, link := range links {
		from, to := &roadms[g.ByID[link.Source.Node]], &roadms[g.ByID[link.Dest.Node]]
		from.out, to.in = append(from.out, link), append(to.in, link)
	}
	slices.SortFunc(r.parts, func(a, b *part) int { return cmp.Compare(a.id, b.id) })
	for _, p := range r.parts {
		if p.kind == srg {
			at := &roadms[g.ByID[p.device]]
			at.srgs = append(at.srgs, p)
		}
	}
	ways := 0
	for _, at := range roadms {
		ways += len(at.in)*len(at.out) + len(at.srgs)*(len(at.in)+len(at.out))
		if ways > maxWays {
			r.GiveUp(0, "the ROADMs have more than the limit of %d ways through them", maxWays)
			return
		}
	}
	aliases := r.transponderAliases(g)
	for i, at := range roadms {
		node := &r.Spec.Nodes[i]
		node.BannedTurns = r.bannedTurns(at)
		for _, p := range at.srgs {
			group := r.group(p, at)
			group.Aliases = controller.TidyAliases(group.Name, aliases[p])
			node.AddDrop = append(node.AddDrop, group)
		}
	}
}

// connects reports whether a ROADM has a connection in service. Where the way is down anyhow,
// it is enough that the connection exists: a lightpath there is then down, and not stranded.
func (r *reader) connects(c connection, downAnyhow bool) bool {
	inService, exists := r.inside[c]
	return inService || exists && downAnyhow
}

func (r *reader) bannedTurns(at roadm) (turns []topology.Turn) {
	for _, in := range at.in {
		for _, out := range at.out {
			express := connection{kind: expressLink, from: in.Dest.Port, to: out.Source.Port}
			if in.Name != out.Name && !r.connects(express, in.Down || out.Down) {
				turns = append(turns, topology.Turn{From: in.Name, To: out.Name})
			}
		}
	}
	return turns
}

func (r *reader) group(p *part, at roadm) topology.GroupSpec {
	attributes := p.data.Get("srg-attributes")
	group := topology.GroupSpec{Name: draft.TidyName(p.id), Contentionless: attributes.Get("wavelength-duplication").Word() == "one-per-degree"}
	if !group.Contentionless {
		own := readMap(attributes).on(r.Spec.Grid)
		group.Occupied = own.uncovered.Union(own.used)
	}
	reached, all := r.reach(p, at, p.down)
	group.Down = p.down || len(reached) == 0 && !all
	if group.Down {
		reached, all = r.reach(p, at, true)
	}
	if !all {
		group.Links = reached
	}
	return group
}

// reach names the links that an SRG can both add to and drop from, and reports whether those are all of its ROADM's.
func (r *reader) reach(p *part, at roadm, groupDown bool) (names []string, all bool) {
	missed := map[string]bool{}
	note := func(link *controller.Link, degreeID string) {
		down := groupDown || link.Down
		adds := r.connects(connection{kind: addLink, from: p.id, to: degreeID}, down)
		drops := r.connects(connection{kind: dropLink, from: degreeID, to: p.id}, down)
		missed[link.Name] = missed[link.Name] || !adds || !drops
	}
	for _, link := range at.in {
		note(link, link.Dest.Port)
	}
	for _, link := range at.out {
		note(link, link.Source.Port)
	}
	for _, name := range slices.Sorted(maps.Keys(missed)) {
		if !missed[name] {
			names = append(names, name)
		}
	}
	return names, len(names) == len(missed)
}

// transponderAliases returns, for each SRG, the names of the transponders and devices that are linked to it.
func (r *reader) transponderAliases(g *draft.Graph) map[*part][]string {
	aliases := map[*part][]string{}
	var unclear, unlinked []string
	for name, srgs := range r.linkedSRGs {
		_, namesROADM := g.ByID[name]
		if namesROADM || slices.ContainsFunc(srgs, func(p *part) bool { return p.device != srgs[0].device }) {
			unclear = append(unclear, name)
			continue
		}
		for _, p := range srgs {
			aliases[p] = append(aliases[p], name)
		}
	}
	for _, p := range r.parts {
		if p.kind == xponder && r.linkedSRGs[draft.TidyName(p.id)] == nil {
			unlinked = append(unlinked, p.id)
		}
	}
	controller.WarnOf(r.Draft, unclear, "transponders that are linked to several ROADMs, or have the name of one, were dropped:")
	controller.WarnOf(r.Draft, unlinked, "transponders that are linked to no SRG were dropped:")
	return aliases
}
