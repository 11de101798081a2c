package draft

import (
	"errors"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/wavelength"
)

// A Field is the value of a key, to be read as some type. A value that is
// missing or null reads as the zero of that type. So does a wrong one, which is
// also noted in the draft.
type Field struct {
	Draft *Draft
	Key   string
	Value *document.Value // nil if the key is missing
}

// Field returns v as a field, which mistakes call by key.
func (d *Draft) Field(key string, v *document.Value) Field {
	return Field{Draft: d, Key: key, Value: v}
}

// Get returns a field of a mapping.
func (f Field) Get(key string) Field { return f.Draft.Field(key, f.Value.Get(key)) }

// Given reports whether the key is there, with a value other than null.
func (f Field) Given() bool { return f.Value != nil && f.Value.Kind != document.Null }

// Refuse notes a mistake in the field's value, which the model will then not blame again.
func (f Field) Refuse(format string, args ...any) {
	f.Value.Refused = true
	f.Draft.Mistake(f.Value.Line(), f.Key+": "+format, args...)
}

// Is reports whether the field is given and of a kind.
func (f Field) Is(k document.Kind) bool {
	if f.Given() && f.Value.Kind != k {
		f.Refuse("expected %s, found %s", k, f.Value.Kind)
	}
	return f.Given() && f.Value.Kind == k
}

// Only reports whether the field is a mapping, and notes its repeated keys and
// those that are not among the known, of which there are at most 64.
func (f Field) Only(known ...string) bool {
	if !f.Is(document.Mapping) {
		return false
	}
	var seen uint64
	for key, item := range f.Value.Pairs {
		switch i := slices.Index(known, key.Text); {
		case i >= 0 && seen&(1<<i) == 0:
			seen |= 1 << i
		case i >= 0:
			f.Draft.Mistake(key.Line(), "the key %q is given twice", key.Text)
		case len(f.Draft.Mistakes) == MaxMistakes:
			f.Draft.unlisted++
		case item.Kind == document.Null && IsDigits(key.Text):
			f.Draft.Mistake(key.Line(), "unknown key %.64q; if it follows a decimal comma, write a point", key.Text)
		default:
			f.Draft.Mistake(key.Line(), "%v", suggest.Key(key.Text, known))
		}
	}
	return true
}

// Items yields the items of a list.
func (f Field) Items(yield func(Field) bool) {
	if !f.Is(document.List) {
		return
	}
	for i := range f.Value.Items {
		if !yield(f.Draft.Field(f.Key, &f.Value.Items[i])) {
			return
		}
	}
}

// OneOrMore yields the items of a list, or else the field itself.
func (f Field) OneOrMore(yield func(Field) bool) {
	if f.Given() && f.Value.Kind != document.List {
		yield(f)
		return
	}
	for item := range f.Items {
		if !item.Given() && item.Value.Text == "" {
			item.Refuse("an item is empty")
			continue
		}
		if item.Value.Kind == document.Null { // in a list, null spelt out is a word like any other
			item.Value.Kind = document.Scalar
		}
		if !yield(item) {
			return
		}
	}
}

// Text returns a scalar as it is spelt, even if YAML would call it null.
func (f Field) Text() string {
	if f.Value == nil || f.Given() && !f.Is(document.Scalar) {
		return ""
	}
	return strings.Clone(f.Value.Text) // or it would keep the whole file in memory
}

// Number returns nil if the field is missing or wrong.
func (f Field) Number() *float64 {
	if !f.Is(document.Scalar) {
		return nil
	}
	n, err := textfile.Number(f.Value.Text)
	if err != nil {
		f.Refuse("%v", err)
		return nil
	}
	return &n
}

// whole returns a whole number within bounds. A leading 0 does not mean octal.
func (f Field) whole(least, most int64) (int64, bool) {
	if !f.Is(document.Scalar) {
		return 0, false
	}
	text := strings.TrimSpace(f.Value.Text)
	n, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64)
	if strings.HasPrefix(text, "0x") || strings.HasPrefix(text, "0b") {
		n, err = strconv.ParseInt(text, 0, 64)
	}
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		f.Refuse("%.64q is not a whole number", text)
	case err != nil || n < least || n > most:
		f.Refuse("%.64s is outside %d to %d", text, least, most)
	default:
		return n, true
	}
	return 0, false
}

// Count reads a whole number from least to most.
func (f Field) Count(least, most int64) *int {
	if n, ok := f.whole(least, most); ok {
		return new(int(n))
	}
	return nil
}

// Uint32 reads a whole number of 32 bits that is not below least.
func (f Field) Uint32(least int64) *uint32 {
	if n, ok := f.whole(least, math.MaxUint32); ok {
		return new(uint32(n))
	}
	return nil
}

// Flag reads true, yes or on, or their opposites.
func (f Field) Flag() bool {
	if !f.Is(document.Scalar) {
		return false
	}
	switch strings.ToLower(f.Value.Text) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		f.Refuse("%.64q is not true or false", f.Value.Text)
	}
	return false
}

// Address reads an IPv4 or IPv6 address.
func (f Field) Address() netip.Addr {
	if !f.Is(document.Scalar) {
		return netip.Addr{}
	}
	address, err := netip.ParseAddr(strings.TrimSpace(f.Value.Text))
	if err != nil {
		f.Refuse("%.64q is not an IP address", f.Value.Text)
	}
	return address
}

// Channels reads channels and ranges, in a list or in one scalar.
func (f Field) Channels() wavelength.Set {
	var ranges wavelength.Set
	singles := make([]int, 0, 128)
	for item := range f.OneOrMore {
		if !item.Is(document.Scalar) {
			continue
		}
		if c, err := strconv.Atoi(item.Value.Text); err == nil && c >= 0 && c < wavelength.MaxChannels {
			singles = append(singles, c)
		} else if set, err := wavelength.ParseSet(item.Value.Text); err == nil {
			ranges = ranges.Union(set)
		} else {
			item.Refuse("%.200s", err.Error())
		}
	}
	if ranges.Empty() {
		return wavelength.Of(singles...)
	}
	return ranges.Union(wavelength.Of(singles...))
}

// IsDigits reports whether text is one or more decimal digits.
func IsDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// ValueOr returns what p points to, or a default if it is nil.
func ValueOr[T any](p *T, otherwise T) T {
	if p == nil {
		return otherwise
	}
	return *p
}

// FlagOrNumber reads a truth value that may be written as 1 or 0.
func (f Field) FlagOrNumber() bool {
	if f.Given() {
		if text := strings.TrimSpace(f.Value.Text); text == "0" || text == "1" {
			return text == "1"
		}
	}
	return f.Flag()
}

// Direction reads a "directed" flag.
func (f Field) Direction() Direction {
	switch {
	case !f.Given():
		return Unstated
	case f.FlagOrNumber():
		return Directed
	}
	return Undirected
}

// ID returns the text that identifies a node. A list, which is how NetworkX
// writes a tuple, has its items joined by commas.
func (f Field) ID() string {
	if !f.Given() || f.Value.Kind != document.List {
		return f.Text()
	}
	var parts []string
	for item := range f.Items {
		parts = append(parts, item.ID())
	}
	return strings.Join(parts, ",")
}

// Measure returns a number, or nil for the ways in which tools write that it is unknown.
func (f Field) Measure() *float64 {
	if f.Given() && f.Value.Kind == document.Scalar {
		switch strings.ToLower(strings.TrimSpace(f.Value.Text)) {
		case "", "nan", "none":
			return nil
		}
	}
	return f.Number()
}

// PositionAt returns a position if both of its coordinates are known.
func PositionAt(lon, lat Field) *topology.Position {
	if x, y := lon.Measure(), lat.Measure(); x != nil && y != nil {
		return &topology.Position{Lon: *x, Lat: *y}
	}
	return nil
}

// Each yields the value of every occurrence of a key, which XML and GML may repeat.
func (f Field) Each(key string) func(yield func(Field) bool) {
	return func(yield func(Field) bool) {
		if f.Value == nil {
			return
		}
		for k, item := range f.Value.Pairs {
			if k.Text == key && !yield(f.Draft.Field(key, item)) {
				return
			}
		}
	}
}
