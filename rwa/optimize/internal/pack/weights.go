package pack

// Weights and prices share one unit: what a demand gains each time it is placed.
const (
	baseWeight = 8  // a demand weighs at least this,
	hopWeight  = 16 // and this for each hop of its shortest route
	maxWeight  = 8000

	startPrice = 8 // of a hop
	minPrice   = 4
	maxPrice   = 64

	// Each adjustment takes away a share of the weight that demands have
	// gained: the number waiting over calmAt, but at most half. Many waiting
	// call for calm, and a stubborn few for weights that can move anything.
	calmAt = 100
)

// fullPercents are the shares of idle lanes up to which a link counts as full.
// No one value suits all networks, so workers take them in turn.
var fullPercents = [...]int{6, 12, 3, 20}

// leastWeight returns the weight that a demand starts with and decays to.
func (n *network) leastWeight(d int) uint16 {
	return uint16(min(baseWeight+hopWeight*int(n.length[d]), maxWeight/2))
}

// period returns how many steps lie between adjustments: enough for each demand
// to move a few times, and to outweigh the cost of setting every cell again.
func (s *search) period() int { return max(4*len(s.weight), len(s.owner)/16, 256) }

// adjust lets the weights decay, raises the price of each link that is full and
// lowers the others, so that routes which have a choice avoid the bottlenecks.
func (s *search) adjust() {
	divisor := max(2, calmAt/(1+len(s.waiting)))
	for d, w := range s.weight {
		gained := int(w - s.net.leastWeight(d))
		s.weight[d] -= uint16((gained + divisor - 1) / divisor)
	}
	for l := range s.net.Links {
		idle := 0
		for _, owner := range s.owner[l*s.stride:][:s.stride] {
			if owner == vacant {
				idle++
			}
		}
		if 100*idle <= s.fullPercent*len(s.channel) {
			s.price[l] = min(s.price[l]+1, maxPrice)
		} else {
			s.price[l] = max(s.price[l]-1, minPrice)
		}
	}
	s.redraw()
	s.work += 12 * len(s.cost.value)
}
