package rwa

import (
	"math/rand/v2"
	"testing"

	"github.com/rwad/rwad/wavelength"
)

func TestSpreadReachesExactlyItsRange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		channels := 1 + random.IntN(400)
		band := mask(wavelength.Range(0, channels-1).Words())
		m, first, second, reach := make(mask, len(band)), random.IntN(channels), random.IntN(channels), 1+random.IntN(channels)
		m.add(first)
		m.add(second)
		m.spread(reach, band)
		want := wavelength.Range(first-reach, first+reach).Union(wavelength.Range(second-reach, second+reach)).Intersect(wavelength.FromWords(band))
		if got := wavelength.FromWords(m); !got.Equal(want) {
			t.Fatalf("%d and %d of %d, by %d: got %v, want %v", first, second, channels, reach, got, want)
		}
	}
}

func TestACacheForgetsItsOldest(t *testing.T) {
	c := cache[int]{keys: 1 << 40, maxBytes: 30}
	for key := range uint64(5) {
		c.put(key<<30, int(key), 10)
	}
	for key := range uint64(5) {
		if got := c.get(key << 30); (got != nil) != (key >= 2) || got != nil && *got != int(key) {
			t.Errorf("key %d: %v", key, got)
		}
	}
}
