package document

import (
	"slices"
	"strings"
)

// A Tree builds values from a stream of openings, items and closings, within the
// limits on a document. It starts with one open value, the root.
type Tree struct {
	stack      []Value // open values, each followed by its items so far
	open       []int   // their places in stack
	count      int
	countsOnly bool // it keeps only the open values and the last item of each
	Failure    *Mistake
}

// Build returns what parse makes of an empty tree, given a bound on the values that it adds.
// If those may be too many, a first run only counts them, so that a refusal takes little memory.
func Build(root Kind, bound int, parse func(*Tree) (*Value, *Mistake)) (*Value, *Mistake) {
	if bound > maxValues {
		if _, failure := parse(&Tree{stack: []Value{{Kind: root, Row: 1}}, open: []int{0}, countsOnly: true}); failure != nil {
			return nil, failure
		}
	}
	return parse(&Tree{stack: []Value{{Kind: root, Row: 1}}, open: []int{0}})
}

// countMarks returns how often any of the marks occurs in a text.
func countMarks(text string, marks ...string) (count int) {
	for _, mark := range marks {
		count += strings.Count(text, mark)
	}
	return count
}

// Add puts an item in the innermost open value. Past a limit it sets Failure.
func (t *Tree) Add(k Kind, text string, line int) {
	t.count++
	if t.count > maxValues {
		t.Failure = tooMany(line, maxValues)
		return
	}
	if t.countsOnly {
		t.stack = t.stack[:t.open[len(t.open)-1]+1]
	}
	t.stack = append(t.stack, Value{Kind: k, Text: text, Row: int32(line)})
}

// Begin adds a list or a mapping, which takes the items that follow until End.
func (t *Tree) Begin(k Kind, line int) {
	t.Add(k, "", line)
	if t.Depth() == MaxDepth {
		t.Failure = tooDeep(line)
	}
	t.open = append(t.open, len(t.stack)-1)
}

// Depth counts the open values below the root.
func (t *Tree) Depth() int { return len(t.open) - 1 }

// Innermost returns the value that was opened last. It is valid until the next add.
func (t *Tree) Innermost() *Value { return &t.stack[t.open[len(t.open)-1]] }

// End closes the innermost value and returns it.
func (t *Tree) End() *Value {
	v, at := t.Innermost(), t.open[len(t.open)-1]
	v.Items = slices.Clone(t.stack[at+1:])
	t.stack, t.open = t.stack[:at+1], t.open[:len(t.open)-1]
	return v
}
