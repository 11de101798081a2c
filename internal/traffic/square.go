package traffic

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
)

// An entryOfSquare is the traffic from one end to another, or else a mistake at its place.
type entryOfSquare struct {
	line     int
	from, to string
	weight   float64
	err      error
}

func (t *table) mistake(line int, err error) {
	const enough = 1000
	if err != nil && (len(t.entries) < enough || t.entries[len(t.entries)-1].err == nil) {
		t.entries = append(t.entries, entryOfSquare{line: line, err: err})
	}
}

// readSquare fills a table's entries if it is a square, with sources down the side. Its header is
// so far just its first row of several cells, and lone has the single numbers above that.
func (r tableReader) readSquare(t *table, lone []textfile.Row) bool {
	top, all := t.Header.Cells, append([]textfile.Row{t.Header}, t.Rows...)
	areNames := func(cells []string) bool {
		isOther := func(cell string) bool { return !r.names.resembles(cell) }
		return !slices.ContainsFunc(cells, isOther) && len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
	}
	side, bodies := make([]string, len(all)), make([]textfile.Row, len(all))
	for i, row := range all {
		side[i], bodies[i] = row.Cells[0], textfile.Row{Line: row.Line, Cells: row.Cells[1:]}
	}
	// Nodes may be called by numbers, so a row of numbers may be names or traffic.
	hasCorner := !r.names.resembles(top[0]) && !isNumber(top[0])
	hasBothNames := hasCorner && areNames(top[1:]) && slices.ContainsFunc(side[1:], r.names.resembles)
	couldBeList := len(top) <= 3 && !slices.ContainsFunc(all, func(row textfile.Row) bool { return len(row.Cells) < 2 || !areNames(row.Cells[:2]) })
	switch {
	case hasBothNames:
		r.namedSquare(t)
	case couldBeList && !hasEmptyDiagonal(all):
		return false
	case r.bareSquare(t, r.names.order, append(lone, all...)), len(lone) > 0 && r.bareSquare(t, r.names.order, slices.Concat(lone[1:], all)),
		len(lone) > 1 && r.bareSquare(t, r.names.order, all):
		t.warnf("the square has no names, so its rows and columns were taken in the network's order, from %q", r.names.order[0])
	case areNames(top) && len(t.Rows) > 0 && len(t.Rows[0].Cells) == len(top)+1 && areNames(side[1:]): // the corner is left out
		t.Header.Cells = slices.Insert(top, 0, "")
		r.namedSquare(t)
	case areNames(top) && r.bareSquare(t, top, t.Rows):
	case len(side) > 2 && areNames(side) && r.bareSquare(t, side, bodies):
	case !r.names.resembles(top[0]) && slices.ContainsFunc(top[1:], r.names.resembles) && (hasCorner || areNames(top[1:]) && areNames(side[1:])):
		r.namedSquare(t)
	default:
		return false
	}
	t.isSquare = true
	r.warnOfTriangle(t)
	return true
}

func hasEmptyDiagonal(rows []textfile.Row) bool {
	for i, row := range rows {
		if i >= len(row.Cells) {
			return false
		}
		if weight, err := squareWeight(row.Cells[i], false); weight != 0 || err != nil {
			return false
		}
	}
	return len(rows) > 1
}

func (r tableReader) notSquare(t *table) error {
	return fmt.Errorf(`line %d: %w, and its %d rows, the first of %d cells, are no square of numbers for the network's %d nodes; start with a line such as "from,to,count"`,
		t.Header.Line, textfile.ErrNoHeader, len(t.Rows)+1, len(t.Header.Cells), len(r.names.order))
}

// A shape says which cells of a square are written: so many rows from the first, each with a span of columns.
type shape struct {
	firstRow, rows int
	span           func(row int) (start, end int)
}

func shapes(n int) []shape {
	return []shape{
		{rows: n, span: func(int) (int, int) { return 0, n }},
		{rows: n, span: func(row int) (int, int) { return 0, row + 1 }},
		{rows: n, span: func(row int) (int, int) { return row, n }},
		{firstRow: 1, rows: n - 1, span: func(row int) (int, int) { return 0, row }},
		{rows: n - 1, span: func(row int) (int, int) { return row + 1, n }},
	}
}

func (s shape) fits(rows []textfile.Row) bool {
	if len(rows) != s.rows {
		return false
	}
	isText := func(cell string) bool {
		_, isGrouped := textfile.Ungroup(cell)
		return !isBlank(cell) && !isNumber(cell) && !isGrouped
	}
	for i, row := range rows {
		start, end := s.span(s.firstRow + i)
		if len(row.Cells) < end-start || filled(textfile.Row{Cells: row.Cells[end-start:]}) > 0 || slices.ContainsFunc(row.Cells, isText) {
			return false
		}
	}
	return true
}

// bareSquare reads rows of numbers alone, if they are a square or a triangle for these nodes.
func (r tableReader) bareSquare(t *table, nodes []string, rows []textfile.Row) bool {
	n := len(nodes)
	rows = withoutTotals(rows, n)
	if len(rows) == n-1 && n > 2 && len(rows[n-2].Cells) == n && filled(rows[n-2]) == 1 {
		rows = append(slices.Clip(rows), textfile.Row{Cells: make([]string, n)}) // the empty last row of an upper triangle
	}
	at := slices.IndexFunc(shapes(n), func(s shape) bool { return s.fits(rows) })
	if at < 0 {
		return false
	}
	s, seen, ends := shapes(n)[at], map[string]bool{}, make([]string, n)
	for i, name := range nodes {
		ends[i] = r.label(t, t.Header.Line, "column", name, seen)
	}
	mayGroup := pointMayGroup(rows, t.hasSemicolons)
	for i, row := range rows {
		start, end := s.span(s.firstRow + i)
		for j, cell := range row.Cells[:end-start] {
			t.add(row.Line, ends[s.firstRow+i], ends[start+j], cell, mayGroup)
		}
	}
	return true
}

// withoutTotals drops a row and a column after the first n, if they hold the sums of those.
func withoutTotals(rows []textfile.Row, n int) []textfile.Row {
	sumsUp := func(cell func(i int) string) bool {
		sum := 0.0
		for i := range n {
			weight, _ := squareWeight(cell(i), false)
			sum += weight
		}
		total, err := squareWeight(cell(n), false)
		return err == nil && math.Abs(total-sum) <= 1e-6*sum
	}
	if len(rows) < n || len(rows) > n+1 || slices.ContainsFunc(rows, func(row textfile.Row) bool { return len(row.Cells) < n }) {
		return rows
	}
	for column := 0; column < n && len(rows) > n; column++ {
		if !sumsUp(func(i int) string { return rows[i].Cells[column] }) {
			return rows
		}
	}
	cut := slices.Clone(rows[:n])
	for i, row := range cut {
		if len(row.Cells) != n+1 || !sumsUp(func(j int) string { return row.Cells[j] }) {
			return rows[:n]
		}
		cut[i].Cells = row.Cells[:n]
	}
	return cut
}

// namedSquare reads a square with names on both sides.
func (r tableReader) namedSquare(t *table) {
	t.Rows = slices.DeleteFunc(t.Rows, func(row textfile.Row) bool { return r.isTotal(row.Cells[0]) })
	r.dropLastColumn(t)
	header := t.Header
	columns, inHeader, inRows := make([]string, len(header.Cells)-1), map[string]bool{}, map[string]bool{}
	for i, name := range header.Cells[1:] {
		columns[i] = r.label(t, header.Line, "column", name, inHeader)
	}
	mayGroup := pointMayGroup(t.Rows, t.hasSemicolons)
	for _, row := range t.Rows {
		if err := t.Check(row); err != nil {
			t.mistake(row.Line, err)
			continue
		}
		from, cells := r.label(t, row.Line, "row", row.Cells[0], inRows), row.Cells[1:min(len(row.Cells), len(header.Cells))]
		// In text only a row of a lower triangle may stop early: in any other the cells may have slipped.
		if n := len(cells); n < len(columns) && !t.isSheet && from != "" && !slices.Contains(columns[max(n-1, 0):n+1], from) {
			t.mistake(row.Line, fmt.Errorf("%d weights are fewer than the header's %d nodes; write 0 where there is no traffic", n, len(columns)))
		}
		for i, cell := range cells {
			t.add(row.Line, from, columns[i], cell, mayGroup)
		}
	}
	if i := slices.IndexFunc(r.names.order, func(name string) bool { return inHeader[name] != inRows[name] }); i >= 0 {
		t.warnf("the matrix is not square: %q is on only one of its sides", r.names.order[i])
	}
}

// add reads a cell. An end is empty if its name was a mistake.
func (t *table) add(line int, from, to, cell string, mayGroup bool) {
	weight, err := squareWeight(cell, mayGroup)
	switch {
	case from == to && from != "" && strings.EqualFold(cell, "x"):
	case err != nil:
		t.mistake(line, fmt.Errorf("to %.64q: %w", to, err))
	case weight > 0 && from != "" && to != "":
		t.entries = append(t.entries, entryOfSquare{line: line, from: from, to: to, weight: weight})
	}
}

// warnOfTriangle points out a square that gives each pair one way only, which may be meant for both.
func (r tableReader) warnOfTriangle(t *table) {
	position := map[string]int{}
	for i, name := range r.names.order {
		position[name] = i
	}
	above := slices.ContainsFunc(t.entries, func(e entryOfSquare) bool { return position[e.from] < position[e.to] })
	below := slices.ContainsFunc(t.entries, func(e entryOfSquare) bool { return position[e.from] > position[e.to] })
	if above != below && len(t.entries) > 2 {
		t.warnf("the matrix is a triangle, whose traffic goes from row to column; --bidirectional adds the way back")
	}
}

// dropLastColumn empties it if it has totals, or if it is no node's and holds no digit.
func (r tableReader) dropLastColumn(t *table) {
	last := len(t.Header.Cells) - 1
	hasDigit := func(row textfile.Row) bool {
		return last < len(row.Cells) && strings.ContainsAny(row.Cells[last], "0123456789")
	}
	switch name := t.Header.Cells[last]; {
	case r.isTotal(name):
	case r.names.resembles(name), slices.ContainsFunc(t.Rows, hasDigit):
		return
	default:
		t.warnf("line %d: ignored the column %.64q, which is not a node's", t.Header.Line, name)
	}
	t.Header.Cells = t.Header.Cells[:last]
	for _, row := range t.Rows {
		if last < len(row.Cells) {
			row.Cells[last] = ""
		}
	}
}

// label finds the end that heads a row or a column, which must not be among those seen. It is empty after a mistake.
func (r tableReader) label(t *table, line int, side, name string, seen map[string]bool) string {
	end, err := r.names.end(name)
	if err == nil && seen[end] {
		err = fmt.Errorf("node %q has a %s already", name, side)
	}
	t.mistake(line, err)
	if err != nil {
		return ""
	}
	seen[end] = true
	return end
}

func squareWeight(cell string, pointMayGroup bool) (float64, error) {
	if isBlank(cell) {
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
		for _, cell := range row.Cells {
			if strings.Trim(cell, "0123456789.,+-eE '") != "" {
				continue // a name
			}
			if strings.Contains(cell, ",") || strings.Count(cell, ".") > 1 {
				return true
			}
			hasSemicolons = hasSemicolons && (!strings.Contains(cell, ".") || looksGrouped(cell))
		}
	}
	return hasSemicolons
}
