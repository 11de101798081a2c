package document

import "slices"

// A tree builds values from a stream of openings, items and closings, within the
// limits on a document. It starts with one open value, the root.
type tree struct {
	stack   []Value // open values, each followed by its items so far
	open    []int   // their places in stack
	count   int
	Failure *Mistake
}

func NewTree(root Kind) *tree { return &tree{stack: []Value{{Kind: root, Row: 1}}, open: []int{0}} }

func (t *tree) Add(k Kind, text string, line int) {
	t.count++
	if t.count > maxValues {
		t.Failure = tooMany(line, maxValues)
		return
	}
	t.stack = append(t.stack, Value{Kind: k, Text: text, Row: int32(line)})
}

func (t *tree) Begin(k Kind, line int) {
	t.Add(k, "", line)
	if t.Depth() == MaxDepth {
		t.Failure = tooDeep(line)
	}
	t.open = append(t.open, len(t.stack)-1)
}

// Depth counts the open values below the root.
func (t *tree) Depth() int { return len(t.open) - 1 }

// Innermost returns the value that was opened last. It is valid until the next add.
func (t *tree) Innermost() *Value { return &t.stack[t.open[len(t.open)-1]] }

// End closes the innermost value and returns it.
func (t *tree) End() *Value {
	v, at := t.Innermost(), t.open[len(t.open)-1]
	v.Items = slices.Clone(t.stack[at+1:])
	t.stack, t.open = t.stack[:at+1], t.open[:len(t.open)-1]
	return v
}
