package linktable

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// ReadMatrix reads text for which [IsMatrix] holds.
func ReadMatrix(d *draft.Draft, src *document.Source) { matrixIn(src.Text).Read(d) }

// Read makes a node of each column, and a link of each length.
func (m *Matrix) Read(d *draft.Draft) {
	unit := m.readTitles(d)
	nodeOfRow := m.addNodes(d)
	if d.HasMistakes() {
		d.Unreadable = true
		return
	}
	above, below := m.addLinks(d, nodeOfRow)
	if len(d.Spec.Links) == 0 && !d.HasMistakes() {
		d.GiveUp(m.rows[0].Line, "the matrix has no links")
		return
	}
	isAdjacency := !slices.ContainsFunc(d.Spec.Links, func(link topology.LinkSpec) bool { return *link.KM != 1 })
	for i := range d.Spec.Links {
		link := &d.Spec.Links[i]
		*link.KM = inKM(*link.KM, unit)
		if isAdjacency {
			link.KM = nil
		}
	}
	if isAdjacency {
		d.Warn("the matrix holds only 0 and 1, so its links have no lengths")
	} else {
		d.Warn("the matrix was taken as the lengths of links, in %s", unit)
	}
	if m.size > 3 && max(above, below) == m.size*(m.size-1)/2 {
		d.Warn("the matrix links every two nodes; if it holds traffic or the lengths of routes, it is not the network")
	}
	if isTriangle := above == 0 || below == 0; isTriangle {
		d.Adapt(draft.Undirected)
	} else {
		d.Adapt(draft.Directed)
	}
}

// readTitles holds the matrix to a count above it, and returns the unit that a title or the corner names.
func (m *Matrix) readTitles(d *draft.Draft) (unit string) {
	unit = lengthColumnOf(m.corner)
	counted := false
	for _, row := range m.above {
		text := strings.Join(row.Cells, " ")
		unit = cmp.Or(unit, lengthColumnOf(text))
		count, err := strconv.Atoi(text)
		if err == nil && !counted && count != m.size {
			d.Mistake(row.Line, "the count of nodes is %d, but the matrix has %d", count, m.size)
		} else if err != nil && slices.ContainsFunc(row.Cells, isNumber) {
			d.Warn("line %d is above the matrix, so it was skipped as a title", row.Line)
		}
		counted = counted || err == nil
	}
	return cmp.Or(unit, "km")
}

// addNodes adds the columns, numbered from 1 if they have no names, and returns the node of each row.
func (m *Matrix) addNodes(d *draft.Draft) (nodeOfRow []int) {
	top, byName := m.rows[0].Line, map[string]int{}
	for i := range m.size {
		name := strconv.Itoa(i + 1)
		if m.names != nil {
			name = strings.Clone(m.names[i])
		}
		d.AddNode(top, topology.NodeSpec{Name: name})
		byName[name], nodeOfRow = i, append(nodeOfRow, i)
	}
	if m.rowName == nil {
		return nodeOfRow
	}
	nodeOfRow = make([]int, len(m.rows))
	hasRow := make([]bool, m.size)
	for i, name := range m.rowName {
		node, known := byName[name]
		switch {
		case !known:
			d.Mistake(m.rows[i].Line, "this row has no column of its name: %v", d.Unknown("node", name, slices.Values(m.names)))
		case hasRow[node]:
			d.Mistake(m.rows[i].Line, "%.64q has a row already", name)
		default:
			nodeOfRow[i], hasRow[node] = node, true
		}
	}
	if i := slices.Index(hasRow, false); i >= 0 && !d.HasMistakes() {
		d.Mistake(0, "the matrix has no row for %.64q", m.names[i])
	}
	return nodeOfRow
}

// addLinks adds a link for each length, and counts those above and below the diagonal.
func (m *Matrix) addLinks(d *draft.Draft, nodeOfRow []int) (above, below int) {
	var marks textfile.Marks
	for _, row := range m.rows {
		for _, cell := range row.Cells {
			marks.See(cell)
		}
	}
	var standIns []string
	for i, row := range m.rows {
		from := nodeOfRow[i]
		if len(row.Cells) > m.size {
			d.Mistake(row.Line, "the row has %d cells, but the matrix has %d nodes", len(row.Cells), m.size)
			continue
		}
		for to := 0; to < m.size && !d.ShouldStop(); to++ {
			text := m.cell(i, to)
			if isNoLink(text) {
				continue
			}
			link := topology.LinkSpec{From: d.Spec.Nodes[from].Name, To: d.Spec.Nodes[to].Name}
			length, err := marks.Number(text)
			switch {
			case err != nil:
				d.Mistake(row.Line, "column %.64q: %v", link.To, err)
			case standsForInfinity(length):
				if !slices.Contains(standIns, text) && len(standIns) < 10 {
					standIns = append(standIns, text)
				}
			case from == to && length != 1: // an adjacency matrix may join a node to itself
				d.Mistake(row.Line, "column %.64q: a matrix of lengths has 0 or nothing on its diagonal, but this is %.64s; a table of links needs a header such as from,to,km", link.To, text)
			case from != to:
				link.KM = &length
				d.AddLink(row.Line, link)
				if from < to {
					above++
				} else {
					below++
				}
			}
		}
	}
	d.WarnOf(standIns, "these lengths were taken to mean no link:")
	return above, below
}

// standsForInfinity reports whether a length is one that programs write for no link.
func standsForInfinity(length float64) bool {
	return length == 9999 || length == 99999 || length == 999999 || length == 9999999 || length >= 99999999
}
