package pack

import (
	"math"
	"slices"
)

const (
	// blocked is the cost of a cell that cannot be used.
	blocked = math.MaxUint16

	vacant = -1 // the owner of a cell that no demand uses, and the lane of a waiting demand
	closed = -2 // the owner of a cell whose channel is not free
)

// A layout places some demands on the open channels, without conflicts. Each
// open channel has a lane, and a cell is one lane of one row.
type layout struct {
	net     *network
	channel []int     // by lane
	stride  int       // cells in a row: the lanes, rounded up to whole blocks
	owner   []int32   // by cell, for the rows of single links
	cost    grid      // by cell: the link's price plus its owner's weight
	budget  []uint16  // a row of blocked
	price   []uint16  // by row; at least 1
	weight  []uint16  // by demand
	lane    []int32   // by demand
	route   [][]int32 // by demand
	waiting []int32   // demands without a lane
}

// setCell gives a cell an owner and a cost.
func (y *layout) setCell(link int32, lane int, owner int32, weight uint16) {
	cell := int(link)*y.stride + lane
	y.owner[cell] = owner
	y.cost.set(cell, add(y.price[link], weight), uint16(owner))
	if links := y.net.Links; y.net.rows > len(links) && links[link].Reverse >= 0 {
		back := int(links[link].Reverse)*y.stride + lane
		both := add(y.cost.value[cell], y.cost.value[back])
		if y.owner[back] == owner {
			both = add(y.cost.value[cell], y.price[links[link].Reverse])
		}
		tag := uint16(owner) + 251*uint16(y.owner[back])
		y.cost.set(len(y.owner)+cell, both, tag)
		y.cost.set(len(y.owner)+back, both, tag)
	}
}

// set gives a cell a cost and a tag. Tags of different owners may be equal,
// which only makes a route look cheap, but blocked cells alone have tag 0.
func (g *grid) set(cell int, cost, tag uint16) {
	tag |= 1 << 15
	if cost == blocked {
		tag = 0
	}
	g.value[cell], g.tag[cell] = cost, tag
}

func add(a, b uint16) uint16 { return uint16(min(int(a)+int(b), blocked)) }

// mark sets all the cells of a placed demand.
func (y *layout) mark(d, owner int32, weight uint16) {
	lane, twoWay := int(y.lane[d]), y.net.Demands[d].TwoWay
	for _, l := range y.route[d] {
		y.setCell(l, lane, owner, weight)
		if twoWay {
			y.setCell(y.net.Links[l].Reverse, lane, owner, weight)
		}
	}
}

// place lights d, and evicts whatever is in its way.
func (y *layout) place(d int32, lane int, route []int32) {
	for _, l := range route {
		y.evict(y.owner[int(l)*y.stride+lane])
		if y.net.Demands[d].TwoWay {
			y.evict(y.owner[int(y.net.Links[l].Reverse)*y.stride+lane])
		}
	}
	y.lane[d], y.route[d] = int32(lane), append(y.route[d][:0], route...)
	y.mark(d, d, y.weight[d])
}

// evict makes the owner of a cell wait, if there is one.
func (y *layout) evict(d int32) {
	if d >= 0 {
		y.mark(d, vacant, 0)
		y.lane[d] = vacant
		y.waiting = append(y.waiting, d)
	}
}

// open adds a lane for a channel, and returns it.
func (y *layout) open(channel int) int {
	lane := len(y.channel)
	y.channel = append(y.channel, channel)
	if lane < y.stride {
		y.resetLane(lane)
	} else {
		y.redraw()
	}
	return lane
}

// resetLane sets the cells of a lane as if no demand used it.
func (y *layout) resetLane(lane int) {
	for l := range y.net.Links {
		if has(y.net.freeOn(l), y.channel[lane]) {
			y.setCell(int32(l), lane, vacant, 0)
		} else {
			y.setCell(int32(l), lane, closed, blocked)
		}
	}
}

// drop closes a lane, whose demands then wait. The last lane takes its number.
func (y *layout) drop(lane int) {
	last := len(y.channel) - 1
	for d, at := range y.lane {
		switch int(at) {
		case lane:
			y.evict(int32(d))
		case last:
			y.lane[d] = int32(lane)
		}
	}
	y.channel[lane] = y.channel[last]
	y.channel = y.channel[:last]
	if last%block == 0 {
		y.redraw()
		return
	}
	for row := 0; row < len(y.cost.value); row += y.stride {
		y.cost.set(row+lane, y.cost.value[row+last], y.cost.tag[row+last])
		y.cost.set(row+last, blocked, 0)
		if row < len(y.owner) {
			y.owner[row+lane] = y.owner[row+last]
			y.owner[row+last] = closed
		}
	}
}

// redraw sets every cell from the channels, routes, prices and weights.
func (y *layout) redraw() {
	y.stride = (len(y.channel) + block - 1) / block * block
	y.owner = filled(y.owner, len(y.net.Links)*y.stride, closed)
	y.cost.value = filled(y.cost.value, y.net.rows*y.stride, blocked)
	y.cost.tag = filled(y.cost.tag, y.net.rows*y.stride, 0)
	y.budget = filled(y.budget, y.stride, blocked)
	links := y.net.Links
	for l, link := range links[:y.net.rows-len(links)] {
		if link.Reverse >= 0 {
			y.price[len(links)+l] = y.price[l] + y.price[link.Reverse]
		}
	}
	for l := range y.net.Links {
		free := y.net.freeOn(l)
		for lane, c := range y.channel {
			if has(free, c) {
				y.setCell(int32(l), lane, vacant, 0)
			}
		}
	}
	for d, lane := range y.lane {
		if lane != vacant {
			y.mark(int32(d), int32(d), y.weight[d])
		}
	}
}

// filled returns n copies of v, in the memory of s if they fit.
func filled[T any](s []T, n int, v T) []T {
	s = slices.Grow(s[:0], n)[:n]
	for i := range s {
		s[i] = v
	}
	return s
}

// copyFrom makes y the same as another layout.
func (y *layout) copyFrom(o *layout) {
	y.stride = o.stride
	y.channel = append(y.channel[:0], o.channel...)
	y.owner = append(y.owner[:0], o.owner...)
	y.cost.value = append(y.cost.value[:0], o.cost.value...)
	y.cost.tag = append(y.cost.tag[:0], o.cost.tag...)
	y.budget = append(y.budget[:0], o.budget...)
	y.waiting = append(y.waiting[:0], o.waiting...)
	copy(y.price, o.price)
	copy(y.weight, o.weight)
	copy(y.lane, o.lane)
	for d, route := range o.route {
		y.route[d] = append(y.route[d][:0], route...)
	}
}

// loads returns how many hops are lit on each lane.
func (y *layout) loads() []int {
	loads := make([]int, len(y.channel))
	for d, lane := range y.lane {
		if lane != vacant {
			loads[lane] += len(y.route[d])
		}
	}
	return loads
}

// lightpaths returns a copy of a layout in which no demand waits.
func (y *layout) lightpaths() []Lightpath {
	hops := 0
	for _, route := range y.route {
		hops += len(route)
	}
	paths, links := make([]Lightpath, len(y.route)), make([]int32, 0, hops)
	for d, route := range y.route {
		links = append(links, route...)
		paths[d] = Lightpath{Links: links[len(links)-len(route):], Channel: y.channel[y.lane[d]]}
	}
	return paths
}
