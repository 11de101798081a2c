package fit

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// pricingWork bounds the links that all passes together look at.
	pricingWork          = 12_000_000
	minPasses, maxPasses = 2, 40
	// The steepness of prices rises from pass to pass. At a steepness of s, a link that
	// is 1/s less full than the fullest costs 1/e as much.
	firstSteepness, lastSteepness = 4.0, 40.0
	// leastPrice is that of an empty link, where the fullest costs 1.
	leastPrice = 0.01
	// noise is how much dearer a link may seem to the search for a new route, as a share of its price.
	noise         = 0.5
	maxCandidates = 6
)

// A candidate is a route that a demand may take.
type candidate struct {
	Route
	fibres []int32 // that it loads
	price  float64 // of its slot, at the mean prices of the later passes
	toll   float64 // the weight that it is charged for being dearer than another, or for moving
	stays  bool
}

// A market moves demands to their cheapest routes, at prices that follow the links' loads.
type market struct {
	*Problem
	random *rand.Rand
	router router

	known   [][]*candidate // by demand
	refused [][][]int32    // by demand: routes that it cannot take
	taken   []*candidate   // by demand

	load         []int     // by link
	spans        [][]int32 // by link: how many channels from 0 hold each load that fits; nil if all are free
	prices, mean []float64 // by link
	steepness    float64
	peak         float64 // the height of the fullest link when the pass began
}

// findCandidates returns the routes of each demand: first where it is lit, if it may stay,
// then the one that it has in a routing of even load, and then the cheapest others.
func findCandidates(ctx context.Context, p *Problem, random *rand.Rand) [][]candidate {
	m := newMarket(p, random)
	passes := min(max(pricingWork/(len(p.Demands)*len(p.Links)), minPasses), maxPasses)
	for pass := range passes {
		rise := min(1.5*float64(pass)/float64(passes), 1)
		m.steepness = firstSteepness * math.Pow(lastSteepness/firstSteepness, rise)
		m.pass(ctx)
		for link, price := range m.prices {
			if pass >= passes/2 {
				m.mean[link] += price / float64(passes-passes/2)
			}
		}
	}
	all := make([][]candidate, len(p.Demands))
	for i := range all {
		all[i] = m.shortlist(i)
	}
	return all
}

func (m *market) shortlist(demand int) (list []candidate) {
	known, taken, stay := m.known[demand], m.taken[demand], m.Demands[demand].Stay
	slices.SortStableFunc(known, func(a, b *candidate) int { return cmp.Compare(a.cost(m.mean), b.cost(m.mean)) })
	cheapest := known[0].cost(m.mean)
	if stay != nil {
		list = append(list, *m.candidate(demand, *stay))
		list[0].stays = true
	}
	list = append(list, *taken)
	for _, c := range known {
		if c != taken && len(list) < maxCandidates {
			list = append(list, *c)
		}
	}
	for k := range list {
		c := &list[k]
		c.price = c.cost(m.mean)
		c.toll = tollRate * max(c.price-cheapest, 0)
		if stay != nil && !c.stays {
			c.toll += moveToll
		}
	}
	return list
}

func newMarket(p *Problem, random *rand.Rand) *market {
	demands, links := len(p.Demands), len(p.Links)
	m := &market{
		Problem: p, random: random, router: newRouter(p),
		known: make([][]*candidate, demands), refused: make([][][]int32, demands), taken: make([]*candidate, demands),
		load: make([]int, links), spans: make([][]int32, links), prices: make([]float64, links), mean: make([]float64, links),
	}
	for id, link := range p.Links {
		if link.Free.Len() == p.Channels {
			continue
		}
		m.spans[id] = []int32{0}
		for channel := range link.Free.All() {
			m.spans[id] = append(m.spans[id], int32(channel+1))
		}
	}
	for i, d := range p.Demands {
		for _, route := range d.Routes {
			m.learn(i, route)
		}
		m.taken[i] = m.known[i][0]
		m.add(m.taken[i], 1)
	}
	return m
}

func (m *market) learn(demand int, route Route) {
	if !m.knows(demand, route.Links) {
		m.known[demand] = append(m.known[demand], m.candidate(demand, route))
	}
}

func (m *market) candidate(demand int, route Route) *candidate {
	c := &candidate{Route: route, fibres: slices.Clip(route.Links)}
	for _, link := range route.Links {
		if m.Demands[demand].TwoWay {
			c.fibres = append(c.fibres, m.Links[link].Reverse)
		}
	}
	return c
}

func (m *market) knows(demand int, links []int32) bool {
	return slices.ContainsFunc(m.known[demand], func(c *candidate) bool { return slices.Equal(c.Links, links) }) ||
		slices.ContainsFunc(m.refused[demand], func(refused []int32) bool { return slices.Equal(refused, links) })
}

func (c *candidate) cost(prices []float64) (sum float64) {
	for _, link := range c.fibres {
		sum += prices[link]
	}
	return sum * float64(c.Width)
}

// height returns how many channels from 0 a link's load needs at least, as if the band went on.
func (m *market) height(link int32) float64 {
	load, spans := m.load[link], m.spans[link]
	switch {
	case spans == nil:
		return float64(load)
	case load+1 < len(spans):
		return float64(spans[load+1] - 1) // up to the next free channel
	}
	return float64(m.Channels + load + 1 - len(spans))
}

func (m *market) reprice(link int32) {
	m.prices[link] = leastPrice + math.Exp(min(m.steepness*(m.height(link)/m.peak-1), 50))
}

// add loads a route's fibres, or with by = -1 unloads them.
func (m *market) add(c *candidate, by int) {
	for _, link := range c.fibres {
		m.load[link] += by * c.Width
		if m.peak > 0 {
			m.reprice(link)
		}
	}
}

// pass lets each demand look for a new route, and take the cheapest that it knows.
func (m *market) pass(ctx context.Context) {
	m.peak = 1
	for link, load := range m.load {
		if load > 0 {
			m.peak = max(m.peak, m.height(int32(link)))
		}
	}
	for link := range m.load {
		m.reprice(int32(link))
	}
	for _, i := range m.random.Perm(len(m.Demands)) {
		if ctx.Err() != nil {
			return
		}
		m.add(m.taken[i], -1)
		if links := m.router.cheapest(&m.Demands[i], m.prices, m.random); links != nil && !m.knows(i, links) {
			m.offer(i, slices.Clone(links))
		}
		m.taken[i] = slices.MinFunc(m.known[i], func(a, b *candidate) int { return cmp.Compare(a.cost(m.prices), b.cost(m.prices)) })
		m.add(m.taken[i], 1)
	}
}

func (m *market) offer(demand int, links []int32) {
	if route, ok := m.Admit(demand, links); ok {
		m.learn(demand, route)
	} else {
		m.refused[demand] = append(m.refused[demand], links)
	}
}
