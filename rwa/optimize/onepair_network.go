package optimize

import (
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize/internal/disjoint"
	"github.com/rwad/rwad/topology"
)

// A pairNetwork knows which links and channels could serve one request. It errs only
// towards too many: it overlooks reach, turns and the like, and lets any converter or
// regenerator change to any channel. On a flexible grid a channel is the first slice of a slot.
type pairNetwork struct {
	topology *topology.Topology
	metric   rwa.Metric
	nodes    []topology.Node
	links    []topology.Link
	graph    *disjoint.Graph
	band     []uint64 // every channel

	mayContend   bool // two diverse lightpaths may want the same equipment at a node
	keepsChannel bool // the request may not change its channel anywhere

	usable   channelTable // by link: the channels on which it is part of a way from end to end
	arriving channelTable // by node: the channels on which the source reaches it
	leaving  channelTable // by node: the channels on which it reaches the destination
	along    channelTable // by hop of the route that is being extended
	visited  []bool       // by node: it is on that route
	waiting  []topology.NodeID
	isQueued []bool // by node
}

// A channelTable is a row of sets of channels, each as some words of bits.
type channelTable struct {
	words int
	bits  []uint64
}

func newChannelTable(sets, words int) channelTable {
	return channelTable{words: words, bits: make([]uint64, sets*words)}
}

func (t *channelTable) of(i int) []uint64 { return t.bits[i*t.words : (i+1)*t.words] }

func isEmpty(set []uint64) bool {
	return !slices.ContainsFunc(set, func(word uint64) bool { return word != 0 })
}

func newPairNetwork(t *topology.Topology, metric rwa.Metric) pairNetwork {
	band, nodes := t.Grid().All().Words(), len(t.Nodes())
	n := pairNetwork{
		topology: t, metric: metric, nodes: t.Nodes(), links: t.Links(), band: band, mayContend: len(t.Groups()) > 0,
		graph:  disjoint.New(t, func(link topology.LinkID) float64 { return rwa.Path{{Link: link}}.Total(t, metric) }),
		usable: newChannelTable(len(t.Links()), len(band)), arriving: newChannelTable(nodes, len(band)),
		leaving: newChannelTable(nodes, len(band)), along: newChannelTable(nodes, len(band)),
		visited: make([]bool, nodes), isQueued: make([]bool, nodes),
	}
	for i := range n.nodes {
		n.mayContend = n.mayContend || n.nodes[i].Regenerators > 0 || n.nodes[i].Converters > 0
	}
	return n
}

// survey opens the links that could serve a valid request, whose slots have at least some width.
func (n *pairNetwork) survey(state *rwa.State, req *rwa.Request, width int, keepsChannel bool) {
	if n.topology != state.Topology() || n.metric != req.Metric {
		*n = newPairNetwork(state.Topology(), req.Metric)
	}
	n.keepsChannel = keepsChannel
	clear(n.usable.bits)
	for i := range n.links {
		link, set := &n.links[i], n.usable.of(i)
		lacksWayBack := req.Bidirectional != rwa.OneWay && link.Reverse == topology.NoLink
		if lacksWayBack || link.To == req.From || link.From == req.To {
			continue
		}
		copy(set, state.Free(link.ID).Words())
		if req.Bidirectional == rwa.SameChannel {
			back := state.Free(link.Reverse).Words()
			clear(set[len(back):])
			for w, word := range back {
				set[w] &= word
			}
		}
		keepStarts(set, width)
	}
	n.closeExcluded(req)
	n.flood(&n.arriving, req.From, true)
	n.flood(&n.leaving, req.To, false)
	for i := range n.links {
		set, before, after := n.usable.of(i), n.arriving.of(int(n.links[i].From)), n.leaving.of(int(n.links[i].To))
		for w := range set {
			set[w] &= before[w] & after[w]
		}
		n.graph.Open[i] = !isEmpty(set)
	}
}

// keepStarts leaves the channels of a set that begin a run of some width.
func keepStarts(set []uint64, width int) {
	for range width - 1 {
		var carry uint64
		for w, word := range slices.Backward(set) {
			set[w], carry = word&(word>>1|carry), word<<63
		}
	}
}

// closeExcluded leaves no channel on the links that a request excludes.
func (n *pairNetwork) closeExcluded(req *rwa.Request) {
	if len(req.Exclude) == 0 {
		return
	}
	excluded := make(map[rwa.Resource]bool, len(req.Exclude))
	for _, x := range req.Exclude {
		excluded[x.Resource] = true
	}
	for i := range n.links {
		link := &n.links[i]
		atRisk := slices.ContainsFunc(link.SRLGs, func(group uint32) bool { return excluded[rwa.SRLG(group)] })
		if atRisk || excluded[rwa.Link(link.ID)] || excluded[rwa.Node(link.From)] || excluded[rwa.Node(link.To)] {
			clear(n.usable.of(i))
			if req.Bidirectional != rwa.OneWay && link.Reverse != topology.NoLink {
				clear(n.usable.of(int(link.Reverse)))
			}
		}
	}
}

func (n *pairNetwork) changesChannel(node topology.NodeID) bool {
	return n.mayContend && !n.keepsChannel && (n.nodes[node].Converters > 0 || n.nodes[node].Regenerators > 0)
}

// flood spreads every channel from a node, with the links or against them, as far as each is usable.
// It keeps off the visited nodes.
func (n *pairNetwork) flood(reached *channelTable, start topology.NodeID, forwards bool) {
	clear(reached.bits)
	copy(reached.of(int(start)), n.band)
	n.waiting = append(n.waiting[:0], start)
	for next := 0; next < len(n.waiting); next++ {
		node := n.waiting[next]
		n.isQueued[node] = false
		here, links := reached.of(int(node)), n.nodes[node].In
		if forwards {
			links = n.nodes[node].Out
		}
		if n.changesChannel(node) {
			copy(here, n.band)
		}
		for _, link := range links {
			far := n.links[link].From
			if forwards {
				far = n.links[link].To
			}
			if n.visited[far] {
				continue
			}
			there, usable := reached.of(int(far)), n.usable.of(int(link))
			var gained uint64
			for w, word := range here {
				gained |= word & usable[w] &^ there[w]
				there[w] |= word & usable[w]
			}
			if gained != 0 && !n.isQueued[far] {
				n.isQueued[far], n.waiting = true, append(n.waiting, far)
			}
		}
	}
}

// withoutDeadEnds leaves the links by which a route that has come on some channels can get to its end past no visited node.
func (n *pairNetwork) withoutDeadEnds(ways []topology.LinkID, channels []uint64, end topology.NodeID) []topology.LinkID {
	n.flood(&n.leaving, end, false)
	if n.changesChannel(n.links[ways[0]].From) {
		channels = n.band
	}
	return slices.DeleteFunc(ways, func(link topology.LinkID) bool {
		usable, after := n.usable.of(int(link)), n.leaving.of(int(n.links[link].To))
		var through uint64
		for w, word := range channels {
			through |= word & usable[w] & after[w]
		}
		return through == 0
	})
}

// openOnly opens just the links on which a channel is usable.
func (n *pairNetwork) openOnly(channel int) {
	for i := range n.links {
		n.graph.Open[i] = n.usable.of(i)[channel/64]>>(channel%64)&1 != 0
	}
}

// onward returns the channels that a route can take on a link, its hop of some number, having come on others.
func (n *pairNetwork) onward(hop int, channels []uint64, link topology.LinkID) []uint64 {
	if n.changesChannel(n.links[link].From) {
		channels = n.band
	}
	set := n.along.of(hop)
	for w, word := range n.usable.of(int(link)) {
		set[w] = word & channels[w]
	}
	return set
}
