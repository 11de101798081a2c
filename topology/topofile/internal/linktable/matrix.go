package linktable

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology/topofile/internal/document"
)

// maxTitleRows is how far down a header or a matrix may start.
const maxTitleRows = 100

// A Matrix has a row and a column for each node, and the length of a link where two meet.
type Matrix struct {
	above   []textfile.Row // titles, and perhaps a count of nodes
	corner  string
	names   []string       // of the columns; nil if the file has none
	rows    []textfile.Row // without their names
	rowName []string       // nil if the rows are in the order of the columns
	size    int
	indent  func(row int) int // the columns that a row of an upper triangle leaves out
}

// cell returns the text at a row and column.
func (m *Matrix) cell(row, column int) string {
	if m.indent != nil {
		column -= m.indent(row)
	}
	if row >= len(m.rows) || column < 0 || column >= len(m.rows[row].Cells) {
		return ""
	}
	return m.rows[row].Cells[column]
}

// isNoLink reports whether a cell is one of the ways to say that two nodes have no link.
func isNoLink(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "-", "--", "–", "—", "x", "inf", "+inf", "infinity", "∞", "nan", "na", "n/a", "none", "null":
		return true
	}
	n, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return err == nil && (n == 0 || n == -1)
}

func isEntry(cell string) bool { return isNumber(cell) || isNoLink(cell) }

func (m *Matrix) hasEmptyDiagonal() bool {
	for i := range m.rows {
		if !isNoLink(m.cell(i, i)) {
			return false
		}
	}
	return true
}

// IsMatrix reports whether the text is a matrix of lengths.
func IsMatrix(s *document.Source) bool { return s.JSON == nil && matrixIn(s.Text) != nil }

// matrixIn tries each way of parting the cells.
func matrixIn(text string) *Matrix {
	if strings.Count(text, "\n") > 2*textfile.MaxColumns {
		return nil
	}
	for _, separator := range []byte(";\t,") {
		if strings.IndexByte(text, separator) < 0 {
			continue
		}
		if rows, err := textfile.Split(text, separator); err == nil {
			if m := FindMatrix(rows); m != nil {
				return m
			}
		}
	}
	var rows []textfile.Row
	cells := 0
	for number, line := range edgeLines(text) {
		words := edgeWord.FindAllString(line, textfile.MaxColumns)
		cells += len(words)
		if cells > textfile.MaxCells || len(rows) > maxTitleRows && len(words)+len(rows[len(rows)-maxTitleRows].Cells) < maxTitleRows/2 {
			return nil // no matrix has two such short rows so far apart
		}
		for i := range words {
			words[i] = strings.Trim(words[i], `"`)
		}
		rows = append(rows, textfile.Row{Line: number, Cells: words})
	}
	return FindMatrix(rows)
}

// FindMatrix returns the matrix that the rows hold, below any titles, or nil.
func FindMatrix(all []textfile.Row) *Matrix {
	var rows []textfile.Row
	margin := textfile.MaxColumns // the empty columns at the left
	for _, row := range all {
		for len(row.Cells) > 0 && row.Cells[len(row.Cells)-1] == "" {
			row.Cells = row.Cells[:len(row.Cells)-1]
		}
		if len(row.Cells) > 0 && !row.IsComment() {
			rows = append(rows, row)
			margin = min(margin, slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" }))
		}
	}
	for top := 0; top < min(len(rows)-1, maxTitleRows) && !IsHeader(rows[top]); top++ {
		m := matrixOf(rows[top:])
		if m == nil && margin > 0 {
			m = matrixOf(withoutColumns(rows[top:], margin))
		}
		if m != nil {
			m.above = rows[:top]
			return m
		}
		if cells := rows[top].Cells; len(cells) > 1 && isNumber(cells[len(cells)-1]) && (top > 0 || isNumber(cells[0])) {
			break // it is data, and no title
		}
	}
	return nil
}

func withoutColumns(rows []textfile.Row, count int) []textfile.Row {
	rest := make([]textfile.Row, len(rows))
	for i, row := range rows {
		rest[i] = textfile.Row{Line: row.Line, Cells: row.Cells[count:]}
	}
	return rest
}

func firstColumn(rows []textfile.Row) (cells []string) {
	for _, row := range rows {
		cells = append(cells, row.Cells[0])
	}
	return cells
}

// matrixOf tries names along both sides, along neither, along the top and along the left.
func matrixOf(rows []textfile.Row) *Matrix {
	if m := cmp.Or(namedMatrix(rows[0].Cells, rows[1:]), bareMatrix(rows)); m != nil {
		return m
	}
	named := func(names []string, body []textfile.Row) *Matrix {
		if slices.ContainsFunc(names, isEntry) {
			return nil
		}
		m := bareMatrix(body)
		if m == nil || m.size != len(names) || !m.hasEmptyDiagonal() || len(body[0].Cells)+len(body[1].Cells) == 0 {
			return nil
		}
		m.names = names
		return m
	}
	return cmp.Or(named(rows[0].Cells, rows[1:]), named(firstColumn(rows), withoutColumns(rows, 1)))
}

// namedMatrix takes rows that mostly start with names from the header.
func namedMatrix(header []string, rows []textfile.Row) *Matrix {
	m := &Matrix{names: header, rowName: firstColumn(rows), rows: withoutColumns(rows, 1)}
	hasCorner := len(m.rows[0].Cells) != len(header) && len(m.rows[len(rows)-1].Cells) != len(header) || header[0] == ""
	if hasCorner {
		m.corner, m.names = header[0], header[1:]
	}
	m.size = len(m.names)
	isName, known := map[string]bool{}, 0
	for _, name := range m.names {
		isName[name] = true
	}
	for _, name := range m.rowName {
		if isName[name] && !isNoLink(name) || name == "0" && isName[name] {
			isName[name], known = false, known+1
		}
	}
	if known < 2 || 2*known <= max(m.size, len(rows)) || isNumber(m.corner) {
		return nil
	}
	// The first row and column of a symmetric matrix with no names agree too.
	cornerIsOnDiagonal := hasCorner && m.corner == m.cell(0, 0) && !slices.ContainsFunc(header, func(cell string) bool { return !isEntry(cell) })
	if cornerIsOnDiagonal && !countsUp(m.names) {
		return nil
	}
	if couldBeLinks := m.size == 2 && header[0] != ""; couldBeLinks && (len(rows) != 2 || !m.hasEmptyDiagonal()) {
		return nil
	}
	if !m.hasEmptyDiagonal() && hasWidths(m.rows, m.size, -1) {
		m.indent = func(row int) int { return row }
	} else if hasWidths(m.rows, m.size-1, -1) {
		m.indent = func(row int) int { return row + 1 }
	}
	return m
}

// countsUp reports whether the names are the numbers from 0 or from 1.
func countsUp(names []string) bool {
	first := 1
	if names[0] == "0" {
		first = 0
	}
	for i, name := range names {
		if name != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// hasWidths reports whether the first row has so many cells, and each other a step more than the last.
func hasWidths(rows []textfile.Row, first, step int) bool {
	for i, row := range rows {
		if len(row.Cells) != first+i*step {
			return false
		}
	}
	return true
}

// bareMatrix takes a square or a triangle of numbers. Up to three columns may also be an edge list.
func bareMatrix(rows []textfile.Row) *Matrix {
	n, widest, cells, others := len(rows), 0, 0, 0
	for _, row := range rows {
		widest, cells = max(widest, len(row.Cells)), cells+len(row.Cells)
	}
	if n < 3 || widest > n || widest < n-1 {
		return nil
	}
	for i, row := range rows {
		for _, cell := range row.Cells {
			if !isEntry(cell) {
				others++
			}
		}
		if others > 1 || others > 0 && (n == 3 || i == 0) { // one slip is left for the reader to name
			return nil
		}
	}
	square := &Matrix{rows: rows, size: n}
	upper := &Matrix{rows: rows, size: n, indent: func(row int) int { return row }}
	isUpper, isLower := hasWidths(rows, n, -1), hasWidths(rows, 1, 1)
	hasBlank := slices.ContainsFunc(rows, func(row textfile.Row) bool { return slices.Contains(row.Cells, "") })
	isRagged := cells < n*n && !isUpper && !isLower && !hasBlank
	switch {
	case isUpper && upper.hasEmptyDiagonal():
		return upper
	case isRagged && n <= 4: // as an edge list may be
		return nil
	case square.hasEmptyDiagonal() && (n > 3 || !isEdgeList(square)):
		return square
	case isUpper: // without its diagonal
		return &Matrix{rows: rows, size: n + 1, indent: func(row int) int { return row + 1 }}
	case isLower && n > 3: // the same
		return &Matrix{rows: slices.Insert(slices.Clone(rows), 0, textfile.Row{Line: rows[0].Line}), size: n + 1}
	case n > 3 && cells == n*n:
		return square
	}
	return nil
}

// isEdgeList reports whether three rows with an empty diagonal make better sense as links:
// they are not symmetric, and as links they hang together.
func isEdgeList(m *Matrix) bool {
	isSymmetric := m.cell(0, 1) == m.cell(1, 0) && m.cell(0, 2) == m.cell(2, 0) && m.cell(1, 2) == m.cell(2, 1)
	if isSymmetric && hasWidths(m.rows, 3, 0) || len(m.rows[0].Cells) == 1 && isNoLink(m.cell(0, 0)) {
		return false
	}
	for i := range m.rows {
		if from, to := m.cell(i, 0), m.cell(i, 1); from == to || !isNumber(from) || !isNumber(to) {
			return false
		}
	}
	earlier := []string{m.cell(0, 0), m.cell(0, 1), m.cell(1, 0)}
	return slices.Contains(earlier, m.cell(2, 0)) || slices.Contains(earlier, m.cell(2, 1))
}
