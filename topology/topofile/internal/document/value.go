// Package document parses text into trees of values that know their lines.
//
// JSON, YAML and XML all become the same kind of tree, so a reader of topologies walks
// each in the same way, and can say where a mistake is. A format with a syntax of its own
// builds such a tree with a [Lexer] and a [Tree]. Nothing here knows what a network is.
package document

import (
	"fmt"
	"strconv"

	"github.com/rwad/rwad/internal/textfile"
)

// Limits on a document of nested values.
const (
	MaxDepth  = 64
	maxValues = textfile.MaxValues
)

func tooDeep(line int) *Mistake {
	return &Mistake{Line: line, Message: fmt.Sprintf("values are nested more than %d deep", MaxDepth)}
}

func tooMany(line, limit int) *Mistake {
	return &Mistake{Line: line, Message: fmt.Sprintf("the file holds more than the limit of %d values", limit)}
}

// A Kind is the shape of a value.
type Kind uint8

const (
	Null Kind = iota
	Scalar
	List
	Mapping
)

func (k Kind) String() string {
	return [...]string{"nothing", "a single value", "a list", "a mapping"}[k]
}

// A Value is a part of a document, such as YAML or XML. A scalar keeps its
// spelling, so that the field decides whether 007 is a name or a number.
type Value struct {
	Text    string
	Items   []Value // of a mapping: each key, then its value
	Row     int32
	Kind    Kind
	Refused bool // a mistake in it has been reported
}

// AtLine returns a value that only marks a place.
func AtLine(line int) Value { return Value{Row: int32(line)} }

// Line returns the line on which the value starts, counted from 1.
func (v *Value) Line() int { return int(v.Row) }

// Get follows keys through mappings. It returns nil if one is missing.
func (v *Value) Get(keys ...string) *Value {
	if v == nil || len(keys) == 0 {
		return v
	}
	for key, item := range v.Pairs {
		if key.Text == keys[0] {
			return item.Get(keys[1:]...)
		}
	}
	return nil
}

// Pairs yields the keys and values of a mapping, and nothing for any other value.
func (v *Value) Pairs(yield func(key, item *Value) bool) {
	for i := 0; v.Kind == Mapping && i < len(v.Items); i += 2 {
		if !yield(&v.Items[i], &v.Items[i+1]) {
			return
		}
	}
}

// A Mistake is something wrong in a file. Line 0 means the file as a whole.
type Mistake struct {
	Line    int
	Message string
}

// NumberText spells a number exactly, and with no exponent.
func NumberText(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }
