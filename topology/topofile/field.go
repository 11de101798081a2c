package topofile

import (
	"errors"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/wavelength"
)

// A field is the value of a key, to be read as some type. A value that is
// missing or null reads as the zero of that type. So does a wrong one, which is
// also noted in the draft.
type field struct {
	d   *draft
	key string
	v   *value // nil if the key is missing
}

// field returns v as a field, which mistakes call by key.
func (d *draft) field(key string, v *value) field { return field{d: d, key: key, v: v} }

// get returns a field of a mapping.
func (f field) get(key string) field { return f.d.field(key, f.v.get(key)) }

func (f field) given() bool { return f.v != nil && f.v.kind != null }

func (f field) refuse(format string, args ...any) {
	f.v.refused = true
	f.d.mistake(f.v.line(), f.key+": "+format, args...)
}

// is reports whether the field is given and of a kind.
func (f field) is(k kind) bool {
	if f.given() && f.v.kind != k {
		f.refuse("expected %s, found %s", k, f.v.kind)
	}
	return f.given() && f.v.kind == k
}

// only reports whether the field is a mapping, and notes its repeated keys and
// those that are not among the known, of which there are at most 64.
func (f field) only(known ...string) bool {
	if !f.is(mapping) {
		return false
	}
	var seen uint64
	for key, item := range f.v.pairs {
		switch i := slices.Index(known, key.text); {
		case i >= 0 && seen&(1<<i) == 0:
			seen |= 1 << i
		case i >= 0:
			f.d.mistake(key.line(), "the key %q is given twice", key.text)
		case len(f.d.mistakes) == maxMistakes:
			f.d.unlisted++
		case item.kind == null && isDigits(key.text):
			f.d.mistake(key.line(), "unknown key %.64q; if it follows a decimal comma, write a point", key.text)
		default:
			f.d.mistake(key.line(), "unknown key %.64q; did you mean %q?", key.text, suggest.Nearest(key.text, slices.Values(known)))
		}
	}
	return true
}

// items yields the items of a list.
func (f field) items(yield func(field) bool) {
	if !f.is(list) {
		return
	}
	for i := range f.v.items {
		if !yield(f.d.field(f.key, &f.v.items[i])) {
			return
		}
	}
}

// oneOrMore yields the items of a list, or else the field itself.
func (f field) oneOrMore(yield func(field) bool) {
	if f.given() && f.v.kind != list {
		yield(f)
		return
	}
	for item := range f.items {
		if !item.given() && item.v.text == "" {
			item.refuse("an item is empty")
			continue
		}
		if item.v.kind == null { // in a list, null spelt out is a word like any other
			item.v.kind = scalar
		}
		if !yield(item) {
			return
		}
	}
}

// text returns a scalar as it is spelt, even if YAML would call it null.
func (f field) text() string {
	if f.v == nil || f.given() && !f.is(scalar) {
		return ""
	}
	return strings.Clone(f.v.text) // or it would keep the whole file in memory
}

func (f field) number() *float64 {
	if !f.is(scalar) {
		return nil
	}
	n, err := textfile.Number(f.v.text)
	if err != nil {
		f.refuse("%v", err)
		return nil
	}
	return &n
}

// whole returns a whole number within bounds. A leading 0 does not mean octal.
func (f field) whole(least, most int64) (int64, bool) {
	if !f.is(scalar) {
		return 0, false
	}
	text := strings.TrimSpace(f.v.text)
	n, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64)
	if strings.HasPrefix(text, "0x") || strings.HasPrefix(text, "0b") {
		n, err = strconv.ParseInt(text, 0, 64)
	}
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		f.refuse("%.64q is not a whole number", text)
	case err != nil || n < least || n > most:
		f.refuse("%.64s is outside %d to %d", text, least, most)
	default:
		return n, true
	}
	return 0, false
}

func (f field) count(least, most int64) *int {
	if n, ok := f.whole(least, most); ok {
		return new(int(n))
	}
	return nil
}

func (f field) uint32(least int64) *uint32 {
	if n, ok := f.whole(least, math.MaxUint32); ok {
		return new(uint32(n))
	}
	return nil
}

func (f field) flag() bool {
	if !f.is(scalar) {
		return false
	}
	switch strings.ToLower(f.v.text) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		f.refuse("%.64q is not true or false", f.v.text)
	}
	return false
}

func (f field) address() netip.Addr {
	if !f.is(scalar) {
		return netip.Addr{}
	}
	address, err := netip.ParseAddr(strings.TrimSpace(f.v.text))
	if err != nil {
		f.refuse("%.64q is not an IP address", f.v.text)
	}
	return address
}

// channels reads channels and ranges, in a list or in one scalar.
func (f field) channels() wavelength.Set {
	var ranges wavelength.Set
	singles := make([]int, 0, 128)
	for item := range f.oneOrMore {
		if !item.is(scalar) {
			continue
		}
		if c, err := strconv.Atoi(item.v.text); err == nil && c >= 0 && c < wavelength.MaxChannels {
			singles = append(singles, c)
		} else if set, err := wavelength.ParseSet(item.v.text); err == nil {
			ranges = ranges.Union(set)
		} else {
			item.refuse("%.200s", err.Error())
		}
	}
	if ranges.Empty() {
		return wavelength.Of(singles...)
	}
	return ranges.Union(wavelength.Of(singles...))
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// valueOr returns what p points to, or a default if it is nil.
func valueOr[T any](p *T, otherwise T) T {
	if p == nil {
		return otherwise
	}
	return *p
}
