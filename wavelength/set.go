package wavelength

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/bits-and-blooms/bitset"
)

// A Set is a set of channels. The zero Set is empty. No method changes a Set,
// so one may be copied and shared freely.
type Set struct{ bits bitset.BitSet }

// Of returns the set of the given channels. Numbers outside 0 to
// [MaxChannels]-1 are not channels and are left out.
func Of(channels ...int) Set {
	var s Set
	for _, c := range channels {
		if c >= 0 && c < MaxChannels {
			s.bits.Set(uint(c))
		}
	}
	return s
}

// Range returns the channels from low to high, both included.
func Range(low, high int) Set {
	var s Set
	low, high = max(low, 0), min(high, MaxChannels-1)
	if low <= high {
		s.bits.FlipRange(uint(low), uint(high)+1)
	}
	return s
}

// FromWords returns the set whose channel c is bit c%64 of words[c/64]. It
// shares the words, and is valid for as long as they do not change.
func FromWords(words []uint64) Set {
	var s Set
	s.bits.SetBitsetFrom(words)
	return s
}

// ParseSet reads channels and ranges separated by commas, such as "0-3,7".
func ParseSet(text string) (Set, error) {
	var s Set
	if strings.TrimSpace(text) == "" {
		return s, nil
	}
	for item := range strings.SplitSeq(text, ",") {
		first, last, isRange := strings.Cut(item, "-")
		if !isRange {
			last = first
		}
		low, lowErr := strconv.Atoi(strings.TrimSpace(first))
		high, highErr := strconv.Atoi(strings.TrimSpace(last))
		if lowErr != nil || highErr != nil || low > high || high >= MaxChannels {
			return Set{}, fmt.Errorf("%q is not a channel from 0 to %d, or a rising range such as 0-3", strings.TrimSpace(item), MaxChannels-1)
		}
		run := Range(low, high)
		s.bits.InPlaceUnion(&run.bits)
	}
	return s, nil
}

// Words returns the set in the form that [FromWords] takes. The caller must not change them.
func (s Set) Words() []uint64 { return s.bits.Words() }

// Has reports whether the channel is in the set.
func (s Set) Has(channel int) bool { return channel >= 0 && s.bits.Test(uint(channel)) }

// Len returns the number of channels in the set.
func (s Set) Len() int { return int(s.bits.Count()) }

// Empty reports whether the set has no channel.
func (s Set) Empty() bool { return s.bits.None() }

// Min returns the lowest channel, or -1 if the set is empty.
func (s Set) Min() int {
	if c, ok := s.bits.NextSet(0); ok {
		return int(c)
	}
	return -1
}

// Max returns the highest channel, or -1 if the set is empty.
func (s Set) Max() int {
	if s.bits.Len() > 0 {
		if c, ok := s.bits.PreviousSet(s.bits.Len() - 1); ok {
			return int(c)
		}
	}
	return -1
}

// All yields the channels in rising order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for c, ok := s.bits.NextSet(0); ok && yield(int(c)); {
			c, ok = s.bits.NextSet(c + 1)
		}
	}
}

// Union returns the channels that are in either set.
func (s Set) Union(other Set) Set { return Set{*s.bits.Union(&other.bits)} }

// Intersect returns the channels that are in both sets.
func (s Set) Intersect(other Set) Set { return Set{*s.bits.Intersection(&other.bits)} }

// Without returns the channels of s that are not in other.
func (s Set) Without(other Set) Set { return Set{*s.bits.Difference(&other.bits)} }

// Equal reports whether the sets have the same channels.
func (s Set) Equal(other Set) bool { return s.bits.SymmetricDifferenceCardinality(&other.bits) == 0 }

// Clone returns a set that shares no words with s.
func (s Set) Clone() Set { return FromWords(slices.Clone(s.Words())) }

// String returns the set in the form that [ParseSet] reads.
func (s Set) String() string {
	var runs []string
	for low, ok := s.bits.NextSet(0); ok; {
		high := low
		for s.bits.Test(high + 1) {
			high++
		}
		if high == low {
			runs = append(runs, strconv.Itoa(int(low)))
		} else {
			runs = append(runs, fmt.Sprintf("%d-%d", low, high))
		}
		low, ok = s.bits.NextSet(high + 1)
	}
	return strings.Join(runs, ",")
}
