// Package connectivity finds where a network is in pieces, and where one failure
// would put it in pieces. It looks at links alone, not at channels or banned
// turns. Nothing recurses, and the time is near to linear.
package connectivity

import (
	"cmp"
	"slices"

	"github.com/rwad/rwad/topology"
)

// A Report lists a network's weak points. Groups of nodes come largest first,
// and all else is in the order of the topology.
type Report struct {
	// Parts are the groups of nodes that no link joins to each other.
	Parts [][]topology.NodeID
	// StrongParts are the groups in which every node reaches every other. They
	// differ from Parts only where links are one-way.
	StrongParts [][]topology.NodeID
	// Bridges are the links whose loss would split a part or a strong part. A
	// fibre pair is lost as a whole, and listed by its first direction.
	Bridges []topology.LinkID
	// CutNodes are the nodes whose loss would do so.
	CutNodes []topology.NodeID
}

// Analyse examines a network.
func Analyse(t *topology.Topology) Report {
	n := len(t.Nodes())
	var fibres, bothWays []arc
	for _, l := range t.Links() {
		a := arc{from: int32(l.From), to: int32(l.To), link: l.ID}
		if l.Reverse != topology.NoLink {
			a.link = min(l.ID, l.Reverse)
		} else {
			bothWays = append(bothWays, a.reversed())
		}
		fibres = append(fibres, a)
	}
	var r Report
	r.StrongParts = r.examine(n, fibres)
	r.Parts = r.StrongParts
	if len(bothWays) > 0 {
		r.Parts = r.examine(n, append(bothWays, fibres...))
	}
	slices.Sort(r.Bridges)
	slices.Sort(r.CutNodes)
	r.Bridges, r.CutNodes = slices.Compact(r.Bridges), slices.Compact(r.CutNodes)
	return r
}

type arc struct {
	from, to int32
	link     topology.LinkID
}

func (a arc) reversed() arc { return arc{from: a.to, to: a.from, link: a.link} }

// examine returns the strong parts of a graph, and adds what would split them.
// As Italiano, Laura and Santaroni (2012) show, that is whatever lies on every way
// from a part's root to another of its nodes, or on every way back.
func (r *Report) examine(n int, arcs []arc) [][]topology.NodeID {
	root := strongRoots(n, arcs)
	arcs = slices.DeleteFunc(slices.Clone(arcs), func(a arc) bool { return root[a.from] != root[a.to] })
	for range 2 {
		r.addDominators(root, arcs)
		for i, a := range arcs {
			arcs[i] = a.reversed()
		}
	}
	// The roots themselves are tried by taking them out.
	rest := strongRoots(n, slices.DeleteFunc(arcs, func(a arc) bool { return root[a.from] == a.from || root[a.to] == a.to }))
	members, pieces := make([][]topology.NodeID, n), make([]int, n)
	for v := range int32(n) {
		members[root[v]] = append(members[root[v]], topology.NodeID(v))
		if rest[v] == v && root[v] != v {
			pieces[root[v]]++
			if pieces[root[v]] == 2 {
				r.CutNodes = append(r.CutNodes, topology.NodeID(root[v]))
			}
		}
	}
	members = slices.DeleteFunc(members, func(part []topology.NodeID) bool { return part == nil })
	slices.SortFunc(members, func(a, b []topology.NodeID) int { return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(a[0], b[0])) })
	return members
}

// addDominators adds the arcs and nodes without which some node cannot be reached
// from its root. It puts a vertex in the middle of each arc, and one above all roots.
func (r *Report) addDominators(root []int32, arcs []arc) {
	n, top := int32(len(root)), int32(len(root)+len(arcs))
	g := newDigraph(int(top) + 1)
	for i, a := range arcs {
		g.add(a.from, n+int32(i))
		g.add(n+int32(i), a.to)
	}
	for v := range n {
		if root[v] == v {
			g.add(top, v)
		}
	}
	for _, d := range g.dominators(top)[:n] {
		if n <= d && d < top {
			r.Bridges, d = append(r.Bridges, arcs[d-n].link), arcs[d-n].from
		}
		if d != top && root[d] != d {
			r.CutNodes = append(r.CutNodes, topology.NodeID(d))
		}
	}
}
