package rwa

import "slices"

// A pairTable assigns two signals that get in each other's way: over a node's
// last converter, or over a channel that they may not share. It is dynamic
// programming over pairs of channels, O(hops × channels² × range).
type pairTable struct {
	hops     []pairHop
	channels []int
	costs    []int32
	half     []int32
	second   []int32
}

// A pairHop holds, for each downstream and then each upstream channel of a hop,
// the fewest conversions from there to the end.
type pairHop struct {
	down, up []int
	cost     []int32
}

// never is the cost of what cannot be done. Adding to it does not overflow.
const never = 1 << 29

func (t *pairTable) assign(a *assigner) bool {
	if !t.layOut(a) {
		return false
	}
	for i := len(t.hops) - 1; i >= 0 && !a.q.stopped; i-- {
		t.fill(a, i)
	}
	left := slices.Min(t.hops[0].cost)
	if left >= never || a.q.stopped {
		return false
	}
	for i := range t.hops {
		left = t.pick(a, i, left)
	}
	return true
}

func (t *pairTable) layOut(a *assigner) bool {
	q := a.q
	channels, cells := 0, 0
	for i := range a.route {
		down, up := q.signal(a.hops.at(i), 0).count(), q.signal(a.hops.at(i), 1).count()
		channels, cells = channels+down+up, cells+down*up
	}
	if 4*cells > maxWorkingBytes || !q.spend(cells) {
		return q.stop()
	}
	t.hops, t.costs, t.channels = resized(t.hops, len(a.route)), zeroed(t.costs, cells), slices.Grow(t.channels[:0], channels)
	costs := t.costs
	for i := range t.hops {
		h := &t.hops[i]
		h.down, h.up = t.list(q.signal(a.hops.at(i), 0)), t.list(q.signal(a.hops.at(i), 1))
		h.cost, costs = costs[:len(h.down)*len(h.up)], costs[len(h.down)*len(h.up):]
	}
	return true
}

func (t *pairTable) list(m mask) []int {
	start := len(t.channels)
	for channel := range m.all {
		t.channels = append(t.channels, channel)
	}
	return t.channels[start:]
}

// fill works out the costs of a hop from those of the next.
func (t *pairTable) fill(a *assigner, i int) {
	h := &t.hops[i]
	if i+1 < len(t.hops) {
		switch signals, reach := a.conversionsBefore(i + 1); signals {
		case 0:
			t.step(a.q, h.cost, i, 0, 0)
		case 1:
			t.second = resized(t.second, len(h.cost))
			t.step(a.q, h.cost, i, reach, 0)
			t.step(a.q, t.second, i, 0, reach)
			for cell, cost := range t.second {
				h.cost[cell] = min(h.cost[cell], cost)
			}
		default:
			t.step(a.q, h.cost, i, reach, reach)
		}
	}
	if a.q.way == DifferentChannels {
		for d, channel := range h.down {
			u, _ := slices.BinarySearch(h.up, channel-a.q.slices+1)
			for ; u < len(h.up) && h.up[u] < channel+a.q.slices; u++ {
				h.cost[d*len(h.up)+u] = never // the two would overlap
			}
		}
	}
}

// step gives the costs of hop i when each signal may move by so much after it.
func (t *pairTable) step(q *query, out []int32, i, downReach, upReach int) {
	h, next := &t.hops[i], &t.hops[i+1]
	t.half = resized(t.half, len(h.up)*len(next.down))
	moveSignal(q, t.half, next.cost, h.up, next.up, upReach)
	moveSignal(q, out, t.half, h.down, next.down, downReach)
}

// moveSignal takes rows of costs by the channels in next, and writes columns of
// costs by the channels in from, one hop earlier.
func moveSignal(q *query, out, in []int32, from, next []int, reach int) {
	rows := len(in) / len(next)
	for r := 0; r < rows && q.spend(len(from)); r++ {
		row := in[r*len(next) : (r+1)*len(next)]
		low, high, nearby := 0, 0, int32(never)
		for i, channel := range from {
			oldLow, oldHigh := low, high
			for low < len(next) && next[low] < channel-reach {
				low++
			}
			for high < len(next) && next[high] <= channel+reach {
				high++
			}
			if low != oldLow || high != oldHigh {
				q.spend((high - low) / 4)
				nearby = never
				if low < high {
					nearby = slices.Min(row[low:high])
				}
			}
			cost := min(nearby+1, never)
			if same, ok := slices.BinarySearch(next[low:high], channel); ok {
				cost = min(cost, row[low+same])
			}
			out[i*rows+r] = cost
		}
	}
}

// pick settles hop i, given the conversions that are left before it, and returns
// those left after it. A signal stays on its channel if it can.
func (t *pairTable) pick(a *assigner, i int, left int32) int32 {
	h := &t.hops[i]
	signals, reach := a.conversionsBefore(i)
	fits := func(d, u int) bool {
		moves := 0
		for signal, channel := range [2]int{h.down[d], h.up[u]} {
			if i > 0 && channel != a.channels[signal][i-1] {
				if by := channel - a.channels[signal][i-1]; max(by, -by) > reach {
					return false
				}
				moves++
			}
		}
		return moves <= signals && h.cost[d*len(h.up)+u]+int32(moves) == left
	}
	a.candidates = zeroed(a.candidates, a.q.net.words)
	for cell := range h.cost {
		if d := cell / len(h.up); fits(d, cell%len(h.up)) {
			a.candidates.add(h.down[d])
		}
	}
	d := slices.Index(h.down, a.stayOrChoose(0, i))
	clear(a.candidates)
	for u, channel := range h.up {
		a.candidates.put(channel, fits(d, u))
	}
	u := slices.Index(h.up, a.stayOrChoose(1, i))
	return h.cost[d*len(h.up)+u]
}

func (a *assigner) stayOrChoose(signal, hop int) int {
	channels := a.channels[signal]
	if hop > 0 && a.candidates.has(channels[hop-1]) {
		channels[hop] = channels[hop-1]
	} else {
		channels[hop] = a.choose(a.candidates, a.route[hop:hop+1], signal)
	}
	return channels[hop]
}
