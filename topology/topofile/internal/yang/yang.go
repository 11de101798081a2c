// Package yang reads data that follows a YANG model, in JSON (RFC 7951) or XML (RFC 7950),
// without the model.
//
// Controllers stray from both encodings, so it asks little: a key matches whatever its
// module's prefix and its case, a list of one may be its bare item, a number may be text,
// and null, [null] and an empty value all mean unknown.
package yang

import (
	"iter"
	"slices"
	"strings"

	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// Data is a container, an entry of a list, or a leaf. The zero Data is unknown, and holds nothing.
type Data struct{ field draft.Field }

// Networks returns the networks that a file holds, in its order, from under whatever wraps
// them. Their keys and text can be read at once, and their numbers after [Data.For].
func Networks(src *document.Source) (networks []Data) {
	wrappers := []string{"rpc-reply", "data", "output", "networks", "network", "context", "topology-context", "topology"}
	var unwrap func(Data) bool
	unwrap = func(data Data) bool {
		if data.Has("network-id") || data.Has("uuid") && data.Has("node") {
			networks = append(networks, data)
			return true
		}
		for key, child := range data.Children {
			if slices.Contains(wrappers, key) && child.field.Value.Kind == document.Mapping {
				unwrap(child)
			}
		}
		return true
	}
	for _, root := range []*document.Value{src.JSON, src.JSONList, src.XML} {
		if root != nil {
			entries(draft.Field{Key: "the file", Value: root}, unwrap)
		}
	}
	return networks
}

// For returns the same data, whose mistakes will be noted in a draft.
func (d Data) For(into *draft.Draft) Data { return Data{into.Field(d.field.Key, d.field.Value)} }

// entries yields the known items of a list, or any other value if it is known.
func entries(f draft.Field, yield func(Data) bool) bool {
	switch v := f.Value; v.Kind {
	case document.List:
		for i := range v.Items {
			if !entries(f.Draft.Field(f.Key, &v.Items[i]), yield) {
				return false
			}
		}
	case document.Scalar:
		return strings.TrimSpace(v.Text) == "" || yield(Data{f})
	case document.Mapping:
		return yield(Data{f})
	case document.Null:
	}
	return true
}

func withoutPrefix(name string) string { return name[strings.LastIndexByte(name, ':')+1:] }

// Known reports whether there is a value.
func (d Data) Known() bool { return d.field.Value != nil }

// Line returns the line on which the value starts, or 0 if it is unknown.
func (d Data) Line() int {
	if !d.Known() {
		return 0
	}
	return d.field.Value.Line()
}

// Refuse notes a mistake in a known value, once.
func (d Data) Refuse(format string, args ...any) {
	if d.field.Draft != nil && !d.field.Value.Refused {
		d.field.Refuse(format, args...)
	}
}

// Keys yields the keys without their prefixes, even those that have no value.
func (d Data) Keys(yield func(string) bool) {
	if !d.Known() {
		return
	}
	for key := range d.field.Value.Pairs {
		if !yield(withoutPrefix(key.Text)) {
			return
		}
	}
}

// Children yields each known value directly inside, with its key. A list gives each of its entries.
func (d Data) Children(yield func(key string, child Data) bool) {
	if !d.Known() {
		return
	}
	for key, item := range d.field.Value.Pairs {
		name := withoutPrefix(key.Text)
		if !entries(d.field.Draft.Field(name, item), func(child Data) bool { return yield(name, child) }) {
			return
		}
	}
}

// Each yields every value at the end of a path of keys, through every entry of the lists on the way.
func (d Data) Each(path ...string) iter.Seq[Data] {
	return func(yield func(Data) bool) { d.follow(path, yield) }
}

func (d Data) follow(path []string, yield func(Data) bool) bool {
	switch {
	case !d.Known():
		return true
	case len(path) == 0:
		return yield(d)
	case d.field.Value.Kind == document.Scalar:
		d.Refuse("expected a container, found %.64q", d.field.Value.Text)
	}
	for key, item := range d.field.Value.Pairs {
		if !strings.EqualFold(withoutPrefix(key.Text), path[0]) {
			continue
		}
		if !entries(d.field.Draft.Field(path[0], item), func(child Data) bool { return child.follow(path[1:], yield) }) {
			return false
		}
	}
	return true
}

// Get returns the first value at the end of a path of keys.
func (d Data) Get(path ...string) Data { return first(d.Each(path...)) }

// Has reports whether a key has a value.
func (d Data) Has(key string) bool { return d.Get(key).Known() }

// FindAll yields the values of a key at any depth. It serves where the versions of a model nest a key differently.
func (d Data) FindAll(key string) iter.Seq[Data] {
	return func(yield func(Data) bool) { d.search(key, yield) }
}

func (d Data) search(key string, yield func(Data) bool) bool {
	for name, child := range d.Children {
		if strings.EqualFold(name, key) {
			if !yield(child) {
				return false
			}
		} else if !child.search(key, yield) {
			return false
		}
	}
	return true
}

// Find returns the first value of a key at any depth.
func (d Data) Find(key string) Data { return first(d.FindAll(key)) }

func first(values iter.Seq[Data]) Data {
	for value := range values {
		return value
	}
	return Data{}
}

// leaf returns the value as a scalar, or a missing field.
func (d Data) leaf() draft.Field {
	f := d.field
	switch {
	case !d.Known() || f.Value.Kind == document.Scalar:
	case f.Value.Text != "": // an element with attributes
		f.Value = f.Value.Content()
	default:
		if len(f.Value.Items) > 0 {
			d.Refuse("expected a single value, found a container")
		}
		f.Value = nil
	}
	return f
}

// Text returns a leaf as it is spelt, or "" if it is unknown.
func (d Data) Text() string { return strings.TrimSpace(d.leaf().Text()) }

// Word returns an identity or an enumeration's value, in lower case and without its prefix.
func (d Data) Word() string { return strings.ToLower(withoutPrefix(d.Text())) }

// Number returns nil if the leaf is unknown or wrong.
func (d Data) Number() *float64 { return d.leaf().Number() }

// Measure returns a length or a latency, or nil if it is unknown or 0.
func (d Data) Measure() *float64 {
	n := d.Number()
	if n != nil && *n < 0 {
		d.Refuse("%g is below 0", *n)
	}
	if n == nil || *n <= 0 {
		return nil
	}
	return n
}

// Whole returns a whole number from least to most, or nil if the leaf is unknown or wrong.
func (d Data) Whole(least, most int64) *int { return d.leaf().Count(least, most) }

// Uint32 returns nil if the leaf is unknown or wrong.
func (d Data) Uint32() *uint32 { return d.leaf().Uint32(0) }
