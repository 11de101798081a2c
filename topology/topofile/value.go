package topofile

import "fmt"

// Limits on a document of nested values.
const (
	maxDepth  = 64
	maxValues = 16_000_000
)

func tooDeep(line int) *mistake {
	return &mistake{line: line, message: fmt.Sprintf("values are nested more than %d deep", maxDepth)}
}

func tooMany(line, limit int) *mistake {
	return &mistake{line: line, message: fmt.Sprintf("the file holds more than the limit of %d values", limit)}
}

type kind uint8

const (
	null kind = iota
	scalar
	list
	mapping
)

func (k kind) String() string {
	return [...]string{"nothing", "a single value", "a list", "a mapping"}[k]
}

// A value is a part of a document, such as YAML or XML. A scalar keeps its
// spelling, so that the field decides whether 007 is a name or a number.
type value struct {
	text    string
	items   []value // of a mapping: each key, then its value
	row     int32
	kind    kind
	refused bool // a mistake in it has been reported
}

// atLine returns a value that only marks a place.
func atLine(line int) value { return value{row: int32(line)} }

func (v *value) line() int { return int(v.row) }

// get follows keys through mappings. It returns nil if one is missing.
func (v *value) get(keys ...string) *value {
	if v == nil || len(keys) == 0 {
		return v
	}
	for key, item := range v.pairs {
		if key.text == keys[0] {
			return item.get(keys[1:]...)
		}
	}
	return nil
}

// pairs yields the keys and values of a mapping, and nothing for any other value.
func (v *value) pairs(yield func(key, item *value) bool) {
	for i := 0; v.kind == mapping && i < len(v.items); i += 2 {
		if !yield(&v.items[i], &v.items[i+1]) {
			return
		}
	}
}
