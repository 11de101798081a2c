package pack

import (
	"cmp"
	"math/bits"
	"slices"
)

// cacheBytes bounds the memory kept in distance tables and corridors.
const cacheBytes = 48 << 20

// network is what all searches share. Its caches are filled while the first
// layout is built, and are only read after that.
//
// A row is a link as a demand sees it: row l is link l alone, and row
// len(Links)+l is link l together with its reverse.
type network struct {
	*Problem
	words   int        // in a set of channels
	rows    int        // twice the links if any demand is two-way
	free    []uint64   // by row, a set of channels
	usable  []bool     // by row: whether it has any channel
	out, in [][]arc    // by node, cheapest first
	ranked  []int      // channels, those free on the most links first
	uniform bool       // whether all channels are free on the same links
	maxHops int        // at most the longest route without loops
	tables  [][]int32  // hops to a node; those for two-way demands come second
	length  []int32    // by demand: the hops of its shortest route
	narrow  []corridor // by demand, where the cache had room
	cached  int        // bytes
}

// arc is a link and the node at its far end.
type arc struct{ link, node int32 }

func newNetwork(p *Problem) *network {
	n := &network{
		Problem: p, words: (p.Channels + 63) / 64, rows: len(p.Links), uniform: true, maxHops: p.Nodes - 1,
		out: make([][]arc, p.Nodes), in: make([][]arc, p.Nodes),
		tables: make([][]int32, 2*p.Nodes), length: make([]int32, len(p.Demands)), narrow: make([]corridor, len(p.Demands)),
	}
	if p.MaxHops > 0 {
		n.maxHops = min(n.maxHops, p.MaxHops)
	}
	if slices.ContainsFunc(p.Demands, func(d Demand) bool { return d.TwoWay }) {
		n.rows *= 2
	}
	n.free, n.usable = make([]uint64, n.rows*n.words), make([]bool, n.rows)
	links := make([]int, p.Channels) // on how many each channel is free
	for l, link := range p.Links {
		count := 0
		for c := range min(p.Channels, 64*len(link.Free)) {
			if has(link.Free, c) {
				n.freeOn(l)[c/64] |= 1 << (c % 64)
				links[c]++
				count++
			}
		}
		if count > 0 {
			n.usable[l] = true
			n.uniform = n.uniform && count == p.Channels
			n.out[link.From] = append(n.out[link.From], arc{link: int32(l), node: link.To})
			n.in[link.To] = append(n.in[link.To], arc{link: int32(l), node: link.From})
		}
	}
	for l, link := range p.Links[:n.rows-len(p.Links)] {
		if link.Reverse < 0 {
			continue
		}
		row := len(p.Links) + l
		for w, back := range n.freeOn(int(link.Reverse)) {
			both := n.freeOn(l)[w] & back
			n.freeOn(row)[w] = both
			n.usable[row] = n.usable[row] || both != 0
		}
	}
	for _, arcs := range n.out {
		slices.SortStableFunc(arcs, func(a, b arc) int { return cmp.Compare(p.Links[a.link].Cost, p.Links[b.link].Cost) })
	}
	for c := range p.Channels {
		n.ranked = append(n.ranked, c)
	}
	slices.SortStableFunc(n.ranked, func(a, b int) int { return links[b] - links[a] })
	return n
}

func has(set []uint64, c int) bool { return set[uint(c)/64]>>(uint(c)%64)&1 != 0 }

func (n *network) freeOn(row int) []uint64 { return n.free[row*n.words:][:n.words] }

// firstRow returns the row of link 0 for a demand.
func (n *network) firstRow(d Demand) int32 {
	if d.TwoWay {
		return int32(len(n.Links))
	}
	return 0
}

// reserve reports whether the caches have room for more bytes, and takes it.
func (n *network) reserve(bytes int) bool {
	if n.cached+bytes > cacheBytes {
		return false
	}
	n.cached += bytes
	return true
}

// hopsTo returns the fewest hops from each node to the end of d, or Nodes where
// there is no way. The table may be overwritten by the next call.
func (s *search) hopsTo(d Demand) []int32 {
	n, key := s.net, int(d.To)
	if d.TwoWay {
		key += n.Nodes
	}
	if table := n.tables[key]; table != nil {
		return table
	}
	hops, first := s.hops, n.firstRow(d)
	for v := range hops {
		hops[v] = int32(n.Nodes)
	}
	hops[d.To] = 0
	queue := append(s.queue[:0], d.To)
	for i := 0; i < len(queue); i++ {
		for _, a := range n.in[queue[i]] {
			if hops[a.node] == int32(n.Nodes) && n.usable[first+a.link] {
				hops[a.node] = hops[queue[i]] + 1
				queue = append(queue, a.node)
			}
		}
	}
	s.queue = queue
	s.work += 5 * (n.Nodes + len(n.Links))
	if !s.built && n.reserve(4*len(hops)) {
		n.tables[key] = slices.Clone(hops)
	}
	return hops
}

// possible returns the channels on which d could be lit if it were alone. It is
// a breadth-first search of all channels at once, a bit for each.
func (s *search) possible(d Demand) []uint64 {
	n, first := s.net, s.net.firstRow(d)
	size := n.Nodes * n.words
	s.reach = slices.Grow(s.reach[:0], 3*size)[:3*size]
	clear(s.reach)
	seen, now, next := s.reach[:size], s.reach[size:2*size], s.reach[2*size:]
	at := func(sets []uint64, v int32) []uint64 { return sets[int(v)*n.words:][:n.words] }
	for w := range n.words {
		at(seen, d.From)[w], at(now, d.From)[w] = ^uint64(0), ^uint64(0)
	}
	queue := append(s.queue[:0], d.From)
	for hop := 0; hop < n.maxHops && len(queue) > 0; hop++ {
		layer := len(queue)
		for _, u := range queue[:layer] {
			from := at(now, u)
			for _, a := range n.out[u] {
				var before, after int
				old, gained := at(seen, a.node), at(next, a.node)
				for w, free := range n.freeOn(int(first + a.link)) {
					fresh := from[w] & free &^ old[w]
					before += bits.OnesCount64(gained[w])
					after += bits.OnesCount64(fresh)
					old[w] |= fresh
					gained[w] |= fresh
				}
				if before == 0 && after > 0 {
					queue = append(queue, a.node)
				}
				s.work += 10 + 3*n.words
			}
			clear(from)
		}
		queue = append(queue[:0], queue[layer:]...)
		now, next = next, now
	}
	s.queue = queue
	s.work += size
	return at(seen, d.To)
}
