// Package controller has the rules that the exports of all optical controllers share.
//
// A controller lists things in any order, and stored lightpaths go by names. So everything
// is sorted before it is named or paired, and one network always reads the same.
package controller

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// A Node is a node of an export. Its ID names it if nothing else does, and is otherwise an alias.
type Node struct {
	topology.NodeSpec
	ID   string
	Line int
}

// An End is where a link meets a node.
type End struct {
	Node string // its id
	Port string // whatever tells the node's links apart, or ""
}

// A Link is a link of an export. Its ID names it if nothing else does, and its ends stand for From and To.
type Link struct {
	topology.LinkSpec
	ID           string
	Line         int
	Source, Dest End
	Opposite     string // the id of the way back, if the export gives it
}

// AddNodes puts the nodes in the draft. It returns nil if there is no use in reading on.
func AddNodes(d *draft.Draft, nodes []Node) *draft.Graph {
	slices.SortStableFunc(nodes, func(a, b Node) int {
		return cmp.Or(cmp.Compare(cmp.Or(a.Name, a.ID), cmp.Or(b.Name, b.ID)), cmp.Compare(a.ID, b.ID))
	})
	g := draft.NewGraph(d)
	for i := range nodes {
		nodes[i].Aliases = append(nodes[i].Aliases, nodes[i].ID)
		g.AddNode(nodes[i].Line, nodes[i].ID, nodes[i].NodeSpec)
	}
	if !g.NameNodes() {
		return nil
	}
	settleAliases(d)
	return g
}

// settleAliases sorts the nodes' aliases, and drops those that could mean another node.
func settleAliases(d *draft.Draft) {
	nodes, uses := d.Spec.Nodes, map[string]int{}
	for i := range nodes {
		nodes[i].Aliases = TidyAliases(nodes[i].Name, nodes[i].Aliases)
		uses[nodes[i].Name]++
		for _, alias := range nodes[i].Aliases {
			uses[alias]++
		}
	}
	var dropped []string
	for i := range nodes {
		nodes[i].Aliases = slices.DeleteFunc(nodes[i].Aliases, func(alias string) bool {
			if uses[alias] > 1 {
				dropped = append(dropped, alias)
			}
			return uses[alias] > 1
		})
	}
	WarnOf(d, dropped, "aliases that could mean another node were dropped:")
}

// TidyAliases returns labels as the aliases of a name: sorted, each once, and without the name itself.
func TidyAliases(name string, labels []string) (aliases []string) {
	for _, label := range labels {
		if alias := draft.TidyName(label); alias != name && alias != "" {
			aliases = append(aliases, alias)
		}
	}
	slices.Sort(aliases)
	return slices.Compact(aliases)
}

// WarnOf gives one warning for all the names, in order, if there are any.
func WarnOf(d *draft.Draft, names []string, what string) {
	tidy := make([]string, len(names))
	for i, name := range names {
		tidy[i] = cmp.Or(draft.TidyName(name), "(no name)")
	}
	slices.Sort(tidy)
	d.WarnOf(slices.Compact(tidy), what)
}

// Joining returns the links that join two different nodes of the graph, and warns of the rest.
func Joining(g *draft.Graph, links []*Link) (kept []*Link) {
	var loose, loops []string
	for _, link := range links {
		from, hasFrom := g.ByID[link.Source.Node]
		to, hasTo := g.ByID[link.Dest.Node]
		switch {
		case !hasFrom || !hasTo:
			loose = append(loose, cmp.Or(link.Name, link.ID))
		case from == to:
			loops = append(loops, g.Draft.Spec.Nodes[from].Name)
		default:
			link.From, link.To = g.Draft.Spec.Nodes[from].Name, g.Draft.Spec.Nodes[to].Name
			kept = append(kept, link)
		}
	}
	WarnOf(g.Draft, loose, "links that lack an end were dropped:")
	WarnOf(g.Draft, loops, "links from a node to itself were dropped, at")
	return kept
}

// AddLinks pairs the links that [Joining] kept, and completes the draft with them.
// Afterwards each has the Name and the Down of the link that it became or is a part of.
func AddLinks(d *draft.Draft, links []*Link) {
	for _, link := range links {
		link.Name = draft.TidyName(cmp.Or(link.Name, link.ID))
		link.SRLGs = slices.Compact(slices.Sorted(slices.Values(link.SRLGs)))
	}
	slices.SortStableFunc(links, func(a, b *Link) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	partners := pair(links, indexLinks(d, links))

	taken, added := map[string]int{}, map[*Link]bool{}
	for _, link := range links {
		taken[link.Name] = 0
	}
	var oneWay, renamed []string
	for _, link := range links {
		back := partners[link]
		if added[back] {
			continue
		}
		if name := uniqueName(link.Name, taken); name != link.Name {
			link.Name, renamed = name, append(renamed, name)
		}
		if back != nil {
			draft.JoinWayBack(&link.LinkSpec, &back.LinkSpec)
			back.Name, back.Down = link.Name, link.Down
		} else if link.OneWay {
			oneWay = append(oneWay, link.Name)
		}
		link.Occupied, link.OccupiedReverse = link.Occupied.Without(link.Barred), link.OccupiedReverse.Without(link.Barred)
		added[link] = true
		d.AddLink(link.Line, link.LinkSpec)
	}
	d.WarnOf(renamed, "links that repeat a name were renamed:")
	d.WarnOf(oneWay, "links with no way back were kept as one-way:")
	d.Adapt(draft.Undirected) // nothing is left to pair
}

// uniqueName returns a name the first time, and after that adds "#2" and so on.
// The map has every name of the export, with how often it was asked for.
func uniqueName(name string, taken map[string]int) string {
	taken[name]++
	if taken[name] == 1 {
		return name
	}
	stem := strings.ToValidUTF8(name[:min(len(name), topology.MaxNameBytes-8)], "")
	for ; ; taken[name]++ {
		other := fmt.Sprintf("%s#%d", stem, taken[name])
		if _, exists := taken[other]; !exists {
			taken[other] = 1
			return other
		}
	}
}

// indexLinks finds links by id. One that is listed twice would be a second fibre that does not exist.
func indexLinks(d *draft.Draft, links []*Link) map[string]*Link {
	byID := make(map[string]*Link, len(links))
	for _, link := range links {
		if link.ID == "" {
			d.Mistake(link.Line, "a link needs an id")
		} else if other := byID[link.ID]; other != nil {
			d.Mistake(link.Line, "the id %.64q already belongs to the link on line %d", link.ID, other.Line)
		}
		byID[link.ID] = link
	}
	return byID
}

// pair finds the way back of each one-way link, by the surest sign first.
func pair(links []*Link, byID map[string]*Link) map[*Link]*Link {
	partners := map[*Link]*Link{}
	single := func(link *Link) bool { return link != nil && link.OneWay && partners[link] == nil }
	for _, mutual := range []bool{true, false} {
		for _, link := range links {
			back := byID[link.Opposite]
			runsBack := single(link) && single(back) && back.From == link.To && back.To == link.From
			if runsBack && (!mutual || back.Opposite == link.ID) {
				partners[link], partners[back] = back, link
			}
		}
	}
	type way struct{ from, to End }
	for _, byPorts := range []bool{true, false} {
		waiting := map[way][]*Link{}
		for _, link := range links {
			if !single(link) {
				continue
			}
			there := way{from: link.Source, to: link.Dest}
			if !byPorts {
				there.from.Port, there.to.Port = "", ""
			}
			back := way{from: there.to, to: there.from}
			if queue := waiting[back]; len(queue) > 0 {
				partners[link], partners[queue[0]], waiting[back] = queue[0], link, queue[1:]
			} else {
				waiting[there] = append(waiting[there], link)
			}
		}
	}
	return partners
}
