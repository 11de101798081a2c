package pack

// block is how many lanes one vector instruction handles. A stride is a
// multiple of it.
const block = 16

// relaxPortable carries budgets along edges, in order and on every lane:
// what is left at an edge's end is at least what was left at its start, less
// the cost of its row. left and cost hold stride lanes for each state and row.
func relaxPortable(left, cost []uint16, edges []edge, stride int) {
	for _, e := range edges {
		from := left[int(e.from)*stride:][:stride]
		to := left[int(e.to)*stride:][:stride]
		for i, c := range cost[int(e.row)*stride:][:stride] {
			to[i] = uint16(max(int32(to[i]), int32(from[i])-int32(c)))
		}
	}
}
