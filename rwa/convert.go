package rwa

import "slices"

// A converter assigns one signal with the fewest conversions, by dynamic
// programming over channel sets: O(hops × conversions) operations on masks.
type converter struct {
	// finishing holds, for each number n of conversions and each hop, the channels
	// from which the signal reaches the end with at most n.
	finishing maskArray
	hops      int
	fewest    int
	reach     []int // before each hop; 0 where the signal cannot convert
	moved     mask
}

func (c *converter) at(conversions, hop int) mask { return c.finishing.at(conversions*c.hops + hop) }

// plan returns the fewest conversions for a signal, or -1 if no number is enough.
// If the other signal's channels are given, it keeps out of their way.
func (c *converter) plan(a *assigner, signal int, other []int) int {
	q := a.q
	c.hops, c.moved = len(a.route), resized(c.moved, q.net.words)
	c.reach = zeroed(c.reach, c.hops)
	for i := 1; i < c.hops; i++ {
		if signals, reach := a.conversionsBefore(i); signals > 1 || signals == 1 && (other == nil || other[i] == other[i-1]) {
			c.reach[i] = reach
		}
	}
	c.finishing.reset(q.net.words, 0)
	for n := 0; q.spend(4 * c.hops * q.net.words); n++ {
		if 8*len(c.finishing.words) > maxWorkingBytes {
			q.stop()
		}
		for i := range c.hops {
			at := c.finishing.push(q.signal(a.hops.at(i), signal))
			if other != nil && q.way == DifferentChannels {
				q.dropOverlapping(c.finishing.at(at), other[i], other[i])
			}
		}
		grown := n == 0
		for i := c.hops - 2; i >= 0; i-- {
			clear(c.moved)
			if n > 0 && c.reach[i+1] > 0 {
				c.moved.assign(c.at(n-1, i+1))
				c.moved.spread(c.reach[i+1], q.net.band)
			}
			c.moved.merge(c.at(n, i+1))
			c.at(n, i).keep(c.moved)
			grown = grown || !slices.Equal(c.at(n, i), c.at(n-1, i))
		}
		if !c.at(n, 0).empty() {
			c.fewest = n
			return n
		}
		if !grown {
			break
		}
	}
	return -1
}

// assign follows the last plan. The signal stays on a channel for as long as
// that costs no extra conversion, and the policy picks each new one.
func (c *converter) assign(a *assigner, signal int) {
	channels, left := a.channels[signal], c.fewest
	for i := range c.hops {
		if i > 0 && c.at(left, i).has(channels[i-1]) {
			channels[i] = channels[i-1]
			continue
		}
		c.moved.assign(a.q.net.band)
		if i > 0 {
			left--
			clear(c.moved)
			c.moved.add(channels[i-1])
			c.moved.spread(c.reach[i], a.q.net.band)
		}
		c.moved.keep(c.at(left, i))
		end := i + 1
		for end < c.hops && c.moved.within(c.at(left, end)) {
			end++
		}
		channels[i] = a.choose(c.moved, a.route[i:end], signal)
	}
}
