package pack

import "slices"

const (
	narrowSlack = 2 // hops beyond the shortest route that a demand usually considers
	nodeStates  = 3 // the most states that a node has in a corridor
)

// A corridor is an acyclic graph that holds the short routes of one demand. Its
// states are nodes reached after a given number of hops, so that one pass over
// the edges finds the cheapest route, and no route is over the hop limit.
type corridor struct {
	edges  []edge // a state's edges come after all those that enter it
	states int
}

// An edge leads from one state to another over a row.
type edge struct{ from, to, row int32 }

// The first two states of each corridor.
const (
	source = iota
	sink
)

// state is a corridor's state while the corridor is being made.
type state struct {
	node, hops int32
	previous   int32 // the only node it is entered from, or -1
}

// visit says how many states a node has, and which is the latest.
type visit struct{ count, state int32 }

// corridor returns the routes of d that are at most slack hops longer than the
// shortest. To bound its size, a node appears only at its first few hop counts.
// The result is overwritten by the next call.
func (s *search) corridor(d Demand, slack int) corridor {
	n, first, toEnd := s.net, s.net.firstRow(d), s.hopsTo(d)
	limit := int32(min(int(toEnd[d.From])+slack, n.maxHops))
	edges := s.edges[:0]
	states := append(s.states[:0], state{node: d.From, hops: 0, previous: -1}, state{node: d.To, hops: 0, previous: -1})
	for i := int32(0); int(i) < len(states); i++ {
		if i == sink {
			continue
		}
		at := states[i]
		for _, a := range n.out[at.node] {
			tooLong, turnsBack := at.hops+1+toEnd[a.node] > limit, a.node == at.previous || a.node == d.From
			if tooLong || turnsBack || !n.usable[first+a.link] {
				continue
			}
			switch v := &s.visits[a.node]; {
			case a.node == d.To:
				v.state = sink
			case v.count > 0 && states[v.state].hops == at.hops+1:
				if states[v.state].previous != at.node {
					states[v.state].previous = -1
				}
			case v.count < nodeStates:
				*v = visit{count: v.count + 1, state: int32(len(states))}
				states = append(states, state{node: a.node, hops: at.hops + 1, previous: at.node})
			default:
				continue
			}
			edges = append(edges, edge{from: i, to: s.visits[a.node].state, row: first + a.link})
		}
	}
	for _, st := range states {
		s.visits[st.node] = visit{}
	}
	s.edges, s.states = edges, states
	s.work += 30 * len(states)
	return corridor{edges: edges, states: len(states)}
}

// narrowCorridor returns the corridor that demand d is usually searched in.
func (s *search) narrowCorridor(d int32) corridor {
	n := s.net
	if c := n.narrow[d]; c.states > 0 {
		return c
	}
	c := s.corridor(n.Demands[d], narrowSlack)
	if !s.built && n.reserve(12*len(c.edges)) {
		n.narrow[d] = corridor{edges: slices.Clone(c.edges), states: c.states}
	}
	return c
}

// sweep prices the corridor on every lane at once. It returns, by lane, what is
// left of a budget of blocked after the cheapest route: 0 if there is none.
func (s *search) sweep(c corridor) []uint16 {
	size := c.states * s.stride
	s.left.value = slices.Grow(s.left.value[:0], size)[:size]
	s.left.tag = slices.Grow(s.left.tag[:0], size)[:size]
	copy(s.left.value, s.budget)
	copy(s.left.tag, s.budget) // the tag of a vacant cell
	clear(s.left.value[s.stride:])
	relax(&s.left, &s.cost, s.price, c.edges, s.stride)
	s.work += 400 + 2*s.stride + len(c.edges)*(3+2*s.stride/block)
	return s.left.value[sink*s.stride:][:len(s.channel)]
}

// trace returns the links of the cheapest route that sweep found on a lane. The
// result is overwritten by the next call.
func (s *search) trace(c corridor, d Demand, lane int) []int32 {
	route, first := s.traced[:0], s.net.firstRow(d)
	leadsTo := func(e edge) bool {
		from, cell := int(e.from)*s.stride+lane, int(e.row)*s.stride+lane
		cost := s.cost.value[cell]
		if s.cost.tag[cell] == s.left.tag[from] {
			cost = s.price[e.row]
		}
		to := int(e.to)*s.stride + lane
		return int(s.left.value[from])-int(cost) == int(s.left.value[to]) && s.cost.tag[cell] == s.left.tag[to]
	}
	for at, i := int32(sink), len(c.edges)-1; at != source; i-- {
		e := c.edges[i]
		if e.to != at || !leadsTo(e) {
			continue
		}
		// Of parallel links that tie, the first is the cheapest.
		followsParallel := i > 0 && c.edges[i-1].from == e.from && c.edges[i-1].to == at
		if followsParallel && leadsTo(c.edges[i-1]) {
			continue
		}
		route, at = append(route, e.row-first), e.from
	}
	slices.Reverse(route)
	s.traced = route
	return s.withoutLoops(route)
}

// withoutLoops cuts the loops out of a walk, in place.
func (s *search) withoutLoops(walk []int32) []int32 {
	links := s.net.Links
	for i, l := range walk {
		s.lastExit[links[l].From] = int32(i)
	}
	route := walk[:0]
	for i := 0; i < len(walk); i++ {
		i = int(s.lastExit[links[walk[i]].From])
		route = append(route, walk[i])
	}
	return route
}

// label is a way to reach a node.
type label struct{ node, link, parent, cost int32 }

// anyRoute returns the cheapest of all routes within the hop limit on one lane,
// and its cost, or nil. It finds the detours that corridors leave out, by the
// Bellman-Ford method. The result is overwritten by the next call.
func (s *search) anyRoute(d Demand, lane int) ([]int32, int) {
	n, first := s.net, s.net.firstRow(d)
	labels := append(s.labels[:0], label{node: d.From})
	latest := s.latest // by node: its cheapest label, or 0
	for hop, start := 0, 0; hop < n.maxHops && start < len(labels); hop++ {
		end := len(labels)
		for i := start; i < end; i++ {
			at := labels[i]
			for _, a := range n.out[at.node] {
				step := s.cost.value[int(first+a.link)*s.stride+lane]
				next := label{node: a.node, link: a.link, parent: int32(i), cost: at.cost + int32(step)}
				old, goal := latest[a.node], latest[d.To]
				switch {
				case step == blocked || a.node == d.From:
				case old > 0 && labels[old].cost <= next.cost, goal > 0 && labels[goal].cost <= next.cost:
				case int(old) >= end:
					labels[old] = next
				default:
					latest[a.node] = int32(len(labels))
					labels = append(labels, next)
				}
			}
		}
		start = end
	}
	goal := latest[d.To]
	for _, l := range labels {
		latest[l.node] = 0
	}
	s.labels = labels
	s.work += 40 * len(labels)
	if goal == 0 {
		return nil, 0
	}
	route := s.detour[:0]
	for i := goal; i > 0; i = labels[i].parent {
		route = append(route, labels[i].link)
	}
	slices.Reverse(route)
	s.detour = route
	return route, int(labels[goal].cost)
}
