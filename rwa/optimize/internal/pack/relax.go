package pack

// block is how many lanes one vector instruction handles. A stride is a
// multiple of it.
const block = 16

// A grid holds stride lanes for each of some rows or states. A tag is a short
// name for the owner of a cell.
type grid struct {
	value []uint16
	tag   []uint16
}

// relaxPortable carries budgets along edges, in order and on every lane. What
// is left at a state is the most that any edge brings there, and its tag is
// that of the cell crossed last. A cell with the same tag as the one before it
// costs only its row's price: its owner has been paid for.
func relaxPortable(left, cost *grid, price []uint16, edges []edge, stride int) {
	for _, e := range edges {
		from, to, row := int(e.from)*stride, int(e.to)*stride, int(e.row)*stride
		fromValue, fromTag := left.value[from:][:stride], left.tag[from:][:stride]
		toValue, toTag := left.value[to:][:stride], left.tag[to:][:stride]
		tag, base := cost.tag[row:][:stride], price[e.row]
		for i, c := range cost.value[row:][:stride] {
			if tag[i] == fromTag[i] {
				c = base
			}
			best, bestTag, crossed := int32(toValue[i]), toTag[i], tag[i]
			if v := int32(fromValue[i]) - int32(c); v > best {
				best, bestTag = v, crossed
			}
			toValue[i], toTag[i] = uint16(best), bestTag
		}
	}
}
