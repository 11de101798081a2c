package traffic

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
)

// noNode stands for a name that was a mistake.
const noNode topology.NodeID = -1

// square reads a matrix with names on both sides.
func (r *matrixReader) square(data []byte) {
	r.dropNotes()
	header := r.table.Header
	columns, inHeader, inRows := make([]topology.NodeID, len(header.Cells)-1), map[topology.NodeID]bool{}, map[topology.NodeID]bool{}
	for i, name := range header.Cells[1:] {
		columns[i] = r.label(header.Line, "column", name, inHeader)
	}
	mayGroup := pointMayGroup(r.table.Rows, bytes.Contains(data, []byte(";")))
	for _, row := range r.table.Rows {
		if r.mistakes.Full() {
			return
		}
		if err := r.table.Check(row); err != nil {
			r.mistakes.Add(row.Line, "", err)
			continue
		}
		from, cells := r.label(row.Line, "row", row.Cells[0], inRows), row.Cells[1:min(len(row.Cells), len(header.Cells))]
		// Only a row of a lower triangle may stop early: in any other the cells may have slipped.
		if n := len(cells); n < len(columns) && from != noNode && !slices.Contains(columns[max(n-1, 0):n+1], from) {
			r.mistakes.Add(row.Line, "", fmt.Errorf("%d weights are fewer than the header's %d nodes; write 0 where there is no traffic", n, len(columns)))
		}
		for i, cell := range cells {
			weight, err := squareWeight(cell, mayGroup)
			if err != nil {
				r.mistakes.Add(row.Line, fmt.Sprintf("to %.64q", header.Cells[i+1]), err)
			} else if from != noNode && columns[i] != noNode {
				r.add(row.Line, from, columns[i], weight)
			}
		}
	}
	for id, name := range r.nodes.names.order {
		if id := topology.NodeID(id); inHeader[id] != inRows[id] && r.mistakes.Err() == nil {
			r.warnf("the matrix is not square: %q is on only one of its sides", name)
			return
		}
	}
}

// dropNotes empties the last column if it is no node's and holds no digit.
func (r *matrixReader) dropNotes() {
	t := r.table
	last := len(t.Header.Cells) - 1
	if r.nodes.resembles(t.Header.Cells[last]) || slices.ContainsFunc(t.Rows, func(row textfile.Row) bool {
		return last < len(row.Cells) && strings.ContainsAny(row.Cells[last], "0123456789")
	}) {
		return
	}
	r.warnf("line %d: ignored the column %.64q, which is not a node's", t.Header.Line, t.Header.Cells[last])
	t.Header.Cells = t.Header.Cells[:last]
	for _, row := range t.Rows {
		if last < len(row.Cells) {
			row.Cells[last] = ""
		}
	}
}

// label finds the node that heads a row or a column, which must not be among those seen.
func (r *matrixReader) label(line int, side, name string, seen map[topology.NodeID]bool) topology.NodeID {
	id, err := r.nodes.find(name)
	if err == nil && seen[id] {
		err = fmt.Errorf("node %q has a %s already", name, side)
	}
	r.mistakes.Add(line, "", err)
	if err != nil {
		return noNode
	}
	seen[id] = true
	return id
}

func squareWeight(cell string, pointMayGroup bool) (float64, error) {
	if cell == "" || cell == "-" || cell == "–" {
		return 0, nil
	}
	if plain, ok := textfile.Ungroup(cell); ok {
		cell, pointMayGroup = plain, false
	}
	weight, err := textfile.Number(cell)
	switch {
	case err != nil:
		return 0, err
	case weight < 0:
		return 0, fmt.Errorf("%.64q is negative", cell)
	case pointMayGroup && looksGrouped(cell):
		return 0, fmt.Errorf("%q is ambiguous; write %s or %[1]s0", cell, strings.Replace(cell, ".", "", 1))
	}
	return weight, nil
}

// looksGrouped reports whether a number is one such as 1.200.
func looksGrouped(number string) bool {
	if point := len(number) - 4; point < 1 || number[point] != '.' {
		return false
	}
	_, err := textfile.Number(strings.Replace(number, ".", ",", 1))
	return err != nil
}

// pointMayGroup judges all weights together, as [textfile.Table.Number] does one column.
func pointMayGroup(rows []textfile.Row, hasSemicolons bool) bool {
	for _, row := range rows {
		for _, cell := range row.Cells[1:] {
			if strings.Contains(cell, ",") || strings.Count(cell, ".") > 1 {
				return true
			}
			hasSemicolons = hasSemicolons && (!strings.Contains(cell, ".") || looksGrouped(cell))
		}
	}
	return hasSemicolons
}
