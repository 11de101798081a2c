package rwa

import "math/bits"

// A run is some channels side by side, as the slices of a slot are.

// runBits returns the part of a run that lies in one word of a mask.
func runBits(word, first, count int) uint64 {
	low, end := max(first-word<<6, 0), min(first+count-word<<6, 64)
	return (^uint64(0) >> uint(64-(end-low))) << uint(low)
}

// putRun adds or drops a run within the mask. It may be empty.
func (m mask) putRun(first, count int, on bool) {
	for i := first >> 6; count > 0 && i <= (first+count-1)>>6; i++ {
		m[i] &^= runBits(i, first, count)
		if on {
			m[i] |= runBits(i, first, count)
		}
	}
}

// countRun returns how many channels the mask has of a run within it.
func (m mask) countRun(first, count int) (n int) {
	for i := first >> 6; i <= (first+count-1)>>6; i++ {
		n += bits.OnesCount64(m[i] & runBits(i, first, count))
	}
	return n
}

// keepStarts leaves the channels at which a run of so many begins. A mask that holds
// the starts of runs of done, met with itself moved down by at most done, holds the
// starts of runs that much longer; so the steps are few even for a wide slot.
func (m mask) keepStarts(count int) {
	for done := 1; done < count; {
		by := uint(min(done, count-done, 63))
		var above uint64
		for i := len(m) - 1; i >= 0; i-- {
			m[i], above = m[i]&(m[i]>>by|above<<(64-by)), m[i]
		}
		done += int(by)
	}
}

// longestRun returns the most channels that the mask has side by side.
func (m mask) longestRun() (longest int) {
	run, previous := 0, NoChannel
	for channel := range m.all {
		if channel != previous+1 {
			run = 0
		}
		run, previous = run+1, channel
		longest = max(longest, run)
	}
	return longest
}

// endsRun reports whether a channel of the mask is the first or the last of its run.
func (m mask) endsRun(channel int) bool {
	return channel == 0 || !m.has(channel-1) || channel+1 == len(m)*64 || !m.has(channel+1)
}
