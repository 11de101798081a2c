package rwa

import (
	"math/bits"
	"slices"
)

// A mask is the words of a channel set, changed in place. The searches work on
// masks because they keep thousands of small sets in one array. All masks of a
// network have the same length.
type mask []uint64

func (m mask) has(channel int) bool { return m[channel>>6]>>(channel&63)&1 != 0 }
func (m mask) add(channel int)      { m[channel>>6] |= 1 << (channel & 63) }
func (m mask) drop(channel int)     { m[channel>>6] &^= 1 << (channel & 63) }

func (m mask) put(channel int, on bool) {
	m.drop(channel)
	if on {
		m.add(channel)
	}
}

func (m mask) empty() bool {
	for _, w := range m {
		if w != 0 {
			return false
		}
	}
	return true
}

func (m mask) count() int {
	n := 0
	for _, w := range m {
		n += bits.OnesCount64(w)
	}
	return n
}

// first returns the lowest channel, or NoChannel.
func (m mask) first() int {
	for i, w := range m {
		if w != 0 {
			return i<<6 + bits.TrailingZeros64(w)
		}
	}
	return NoChannel
}

// last returns the highest channel, or NoChannel.
func (m mask) last() int {
	for i := len(m) - 1; i >= 0; i-- {
		if m[i] != 0 {
			return i<<6 + bits.Len64(m[i]) - 1
		}
	}
	return NoChannel
}

// nth returns the channel that has n below it, or NoChannel.
func (m mask) nth(n int) int {
	for channel := range m.all {
		n--
		if n < 0 {
			return channel
		}
	}
	return NoChannel
}

func (m mask) all(yield func(int) bool) {
	for i, w := range m {
		for ; w != 0; w &= w - 1 {
			if !yield(i<<6 + bits.TrailingZeros64(w)) {
				return
			}
		}
	}
}

// assign copies other. For a word or two a loop is quicker than copy.
func (m mask) assign(other mask) {
	other = other[:len(m)]
	for i := 0; i < len(m); i++ {
		m[i] = other[i]
	}
}

// keep leaves the channels that other has too, and reports whether any is left.
func (m mask) keep(other mask) bool {
	other = other[:len(m)]
	var left uint64
	for i := range m {
		m[i] &= other[i]
		left |= m[i]
	}
	return left != 0
}

// keepSet is keep for the words of a set, which may be of any length.
func (m mask) keepSet(words []uint64) {
	n := min(len(m), len(words))
	m[:n].keep(words)
	clear(m[n:])
}

// remove takes away the channels in words, and reports whether any is left.
func (m mask) remove(words []uint64) bool {
	var left uint64
	for i := range m {
		if i < len(words) {
			m[i] &^= words[i]
		}
		left |= m[i]
	}
	return left != 0
}

// merge adds the channels of other, and reports whether any was new.
func (m mask) merge(other mask) bool {
	other = other[:len(m)]
	var added uint64
	for i := range m {
		added |= other[i] &^ m[i]
		m[i] |= other[i]
	}
	return added != 0
}

// mergeCommon adds the channels that a and b both have, and reports whether any was new.
func (m mask) mergeCommon(a, b mask) bool {
	a, b = a[:len(m)], b[:len(m)]
	var added uint64
	for i := range m {
		added |= a[i] & b[i] &^ m[i]
		m[i] |= a[i] & b[i]
	}
	return added != 0
}

func (m mask) within(other mask) bool {
	other = other[:len(m)]
	for i := range m {
		if m[i]&^other[i] != 0 {
			return false
		}
	}
	return true
}

// spread adds every channel of the band that is within reach of one in m.
func (m mask) spread(reach int, band mask) {
	if reach >= len(m)*64 || reach >= band.count() {
		if !m.empty() {
			m.assign(band)
		}
		return
	}
	// A set that has spread by done can spread by done+1 more and leave no gap,
	// even against the ends of the band.
	for done := 0; done < reach; {
		by := min(done+1, reach-done, 63)
		var below uint64
		for i, w := range m {
			grown := w | w<<by | w>>by | below>>(64-by)
			if i+1 < len(m) {
				grown |= m[i+1] << (64 - by)
			}
			m[i], below = grown&band[i], w
		}
		done += by
	}
}

// A maskArray keeps masks of one length side by side, and reuses its memory.
type maskArray struct {
	words []uint64
	width int
}

// reset makes the array hold count empty masks.
func (a *maskArray) reset(width, count int) {
	a.width, a.words = width, zeroed(a.words, width*count)
}

// resize makes the array hold count masks of any content.
func (a *maskArray) resize(width, count int) {
	a.width, a.words = width, resized(a.words, width*count)
}

// spare returns the mask after the last, which keepSpare adds to the array.
func (a *maskArray) spare() mask {
	n := len(a.words)
	if cap(a.words)-n < a.width {
		a.words = slices.Grow(a.words, a.width)
	}
	return a.words[n : n+a.width]
}

func (a *maskArray) keepSpare() { a.words = a.words[:len(a.words)+a.width] }

func (a *maskArray) at(i int) mask { return a.words[i*a.width : (i+1)*a.width : (i+1)*a.width] }

// push adds a copy of m and returns its index.
func (a *maskArray) push(m mask) int {
	a.words = append(a.words, m...)
	return len(a.words)/a.width - 1
}

// resized returns n values of any content, in the memory of s if that is large enough.
func resized[S ~[]T, T any](s S, n int) S {
	if n <= cap(s) {
		return s[:n]
	}
	return make(S, n, n+n/4)
}

// zeroed is resized, with zero values.
func zeroed[S ~[]T, T any](s S, n int) S {
	s = resized(s, n)
	clear(s)
	return s
}
