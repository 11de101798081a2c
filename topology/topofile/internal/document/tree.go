package document

import "slices"

// A Tree builds values from a stream of openings, items and closings, within the
// limits on a document. It starts with one open value, the root.
type Tree struct {
	stack   []Value // open values, each followed by its items so far
	open    []int   // their places in stack
	count   int
	Failure *Mistake
}

// NewTree returns a tree with only its root, which is open.
func NewTree(root Kind) *Tree { return &Tree{stack: []Value{{Kind: root, Row: 1}}, open: []int{0}} }

// Add puts an item in the innermost open value. Past a limit it sets Failure.
func (t *Tree) Add(k Kind, text string, line int) {
	t.count++
	if t.count > maxValues {
		t.Failure = tooMany(line, maxValues)
		return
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
