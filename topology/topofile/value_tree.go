package topofile

import "slices"

// A tree builds values from a stream of openings, items and closings, within the
// limits on a document. It starts with one open value, the root.
type tree struct {
	stack   []value // open values, each followed by its items so far
	open    []int   // their places in stack
	count   int
	failure *mistake
}

func newTree(root kind) *tree { return &tree{stack: []value{{kind: root, row: 1}}, open: []int{0}} }

func (t *tree) add(k kind, text string, line int) {
	t.count++
	if t.count > maxValues {
		t.failure = tooMany(line, maxValues)
		return
	}
	t.stack = append(t.stack, value{kind: k, text: text, row: int32(line)})
}

func (t *tree) begin(k kind, line int) {
	t.add(k, "", line)
	if t.depth() == maxDepth {
		t.failure = tooDeep(line)
	}
	t.open = append(t.open, len(t.stack)-1)
}

// depth counts the open values below the root.
func (t *tree) depth() int { return len(t.open) - 1 }

// innermost returns the value that was opened last. It is valid until the next add.
func (t *tree) innermost() *value { return &t.stack[t.open[len(t.open)-1]] }

// end closes the innermost value and returns it.
func (t *tree) end() *value {
	v, at := t.innermost(), t.open[len(t.open)-1]
	v.items = slices.Clone(t.stack[at+1:])
	t.stack, t.open = t.stack[:at+1], t.open[:len(t.open)-1]
	return v
}
