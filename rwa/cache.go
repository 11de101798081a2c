package rwa

import (
	"sync"
	"sync/atomic"
)

// A cache keeps values that are costly to work out and never change. Reading
// takes no lock. It holds at most maxBytes, and forgets the oldest first.
type cache[T any] struct {
	keys     uint64 // keys are below this
	maxBytes int
	slots    atomic.Pointer[[]atomic.Pointer[cacheEntry[T]]] // made on first use

	mu    sync.Mutex
	bytes int
	queue []*cacheEntry[T]
}

type cacheEntry[T any] struct {
	key   uint64
	value T
	bytes int
}

// cacheSlotBits sizes the table. Beyond it keys share slots, by their hash.
const cacheSlotBits = 19

func (c *cache[T]) slot(key uint64) uint64 {
	if c.keys <= 1<<cacheSlotBits {
		return key
	}
	return key * 0x9e3779b97f4a7c15 >> (64 - cacheSlotBits)
}

func (c *cache[T]) get(key uint64) *T {
	if slots := c.slots.Load(); slots != nil {
		if e := (*slots)[c.slot(key)].Load(); e != nil && e.key == key {
			return &e.value
		}
	}
	return nil
}

func (c *cache[T]) put(key uint64, value T, bytes int) *T {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.slots.Load() == nil {
		c.slots.Store(new(make([]atomic.Pointer[cacheEntry[T]], min(c.keys, 1<<cacheSlotBits))))
	}
	slots := *c.slots.Load()
	for c.bytes += bytes; c.bytes > c.maxBytes && len(c.queue) > 0; c.queue = c.queue[1:] {
		oldest := c.queue[0]
		slots[c.slot(oldest.key)].CompareAndSwap(oldest, nil)
		c.bytes -= oldest.bytes
		c.queue[0] = nil
	}
	e := &cacheEntry[T]{key: key, value: value, bytes: bytes}
	c.queue = append(c.queue, e)
	slots[c.slot(key)].Store(e)
	return &e.value
}
