package simulate

import (
	"math/bits"

	"github.com/rwad/rwad/rwa"
)

const (
	none         = -1
	lastDay      = 1<<62 - 1
	reservedHops = 8
)

// A calendar holds the lit lightpaths by when they leave (Brown, CACM 31(10), 1988).
// Time is cut into days with about one departure each, and the days wrap around a
// ring of lists. The lists are not sorted: lightpaths that leave between the same
// two arrivals may do so in any order.
type calendar struct {
	origin, daysPerUnit float64
	today               int64
	days                []int32 // the first slot of each list; a power of two of them
	slots               []slot
	free                int32
}

// A slot is a lit lightpath, or the memory for one.
type slot struct {
	leaves  float64
	next    int32
	arrived float64
	path    rwa.Path
}

// reset empties the calendar for about this many departures in a unit of time,
// and this many lightpaths at once.
func (c *calendar) reset(origin, rate, lit float64) {
	c.origin, c.daysPerUnit, c.today = origin, rate, 0
	c.days = make([]int32, 1<<bits.Len(uint(8*min(lit, 1<<18))+64))
	for i := range c.days {
		c.days[i] = none
	}
	c.slots, c.free = nil, none
}

func (c *calendar) day(time float64) int64 {
	if day := (time - c.origin) * c.daysPerUnit; day < lastDay {
		return int64(day)
	}
	return lastDay
}

// add keeps a path, and returns an empty one whose memory the caller may use.
func (c *calendar) add(path rwa.Path, arrived, leaves float64) rwa.Path {
	if c.free == none {
		c.grow()
	}
	i := c.free
	s, list := &c.slots[i], &c.days[c.day(leaves)&int64(len(c.days)-1)]
	c.free, s.next, *list = s.next, *list, i
	s.arrived, s.leaves = arrived, leaves
	s.path, path = path, s.path
	return path[:0]
}

func (c *calendar) grow() {
	more := 64 + len(c.slots)/4
	hops := make(rwa.Path, more*reservedHops)
	for i := range more {
		c.slots = append(c.slots, slot{next: c.free, path: hops[i*reservedHops:][:0:reservedHops]})
		c.free = int32(len(c.slots) - 1)
	}
}

// removeDue frees the slots of the lightpaths that have left by now, and passes each to leave.
func (c *calendar) removeDue(now float64, leave func(*slot)) {
	mask, today := int64(len(c.days)-1), c.day(now)
	for day := max(c.today, today-mask); day <= today; day++ {
		link := &c.days[day&mask]
		for i := *link; i != none; i = *link {
			s := &c.slots[i]
			if s.leaves > now {
				link = &s.next
				continue
			}
			*link, s.next, c.free = s.next, c.free, i
			leave(s)
		}
	}
	c.today = today
}

// each passes every lit lightpath to visit.
func (c *calendar) each(visit func(*slot)) {
	for _, first := range c.days {
		for i := first; i != none; i = c.slots[i].next {
			visit(&c.slots[i])
		}
	}
}
