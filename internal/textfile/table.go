package textfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/rwad/rwad/internal/suggest"
)

// The header is sought in the first lines and bytes of a file.
const (
	maxTitleLines  = 100
	maxHeaderBytes = 1 << 20
)

// A Column is one that the reader of a table knows. Only the letters and digits
// of a header count, in any case, so "max_hops" also matches "Max. Hops".
type Column struct {
	Name     string
	Synonyms []string
	Required bool
}

// A Table is the rows under a header.
type Table struct {
	Header Row
	// Rows leaves out empty rows and comments.
	Rows []Row
	// Warnings says what was assumed or skipped.
	Warnings []string

	separator byte
	position  map[string]int // of each known column that is there
	groups    map[int]bool   // whether a point may group thousands, for the positions asked about so far
}

// ReadTable reads a table in any encoding that [Decode] takes, with commas,
// semicolons or tabs. Its header is the first row that has every required column,
// of which there must be one. The other columns of the file share one warning.
// Ask [Table.Check] about each row before using it.
func ReadTable(data []byte, columns []Column) (*Table, error) {
	known := map[string]string{}
	var required []string
	for _, column := range columns {
		for _, name := range append([]string{column.Name}, column.Synonyms...) {
			known[headerKey(name)] = column.Name
		}
		if column.Required {
			required = append(required, column.Name)
		}
	}
	var nearest Row // the row with the most required columns, and those that it lacks
	lacking := required
	t, err := ReadRows(data, func(row Row) bool {
		missing := slices.DeleteFunc(slices.Clone(required), func(name string) bool {
			return slices.ContainsFunc(row.Cells, func(cell string) bool { return known[headerKey(cell)] == name })
		})
		if len(missing) < len(lacking) {
			nearest, lacking = row, missing
		}
		return len(missing) == 0
	})
	switch {
	case errors.Is(err, ErrNoHeader) && nearest.Line > 0:
		return nil, fmt.Errorf("line %d: the header lacks %s; it has %.400s", nearest.Line, suggest.List(lacking), suggest.List(nearest.Cells))
	case errors.Is(err, ErrNoHeader):
		return nil, fmt.Errorf("%w: start with a line such as %q, with commas, semicolons or tabs", err, strings.Join(required, ","))
	case err != nil:
		return nil, err
	}
	if err := t.name(known, columns); err != nil {
		return nil, err
	}
	return t, nil
}

// ErrNoHeader means that no row near the start of a file is a header.
var ErrNoHeader = errors.New("the table has no header")

// ReadRows is [ReadTable] for a table whose columns have no fixed names, such as
// a matrix. Its header is the first row that isHeader accepts, with any separator.
func ReadRows(data []byte, isHeader func(Row) bool) (*Table, error) {
	if len(data) > 4 && (string(data[:4]) == "PK\x03\x04" || string(data[:4]) == "\xd0\xcf\x11\xe0") {
		return nil, errors.New("the file is a workbook or an archive; save the table as CSV")
	}
	text, warning, err := Decode(data)
	if err != nil {
		return nil, err
	}
	if trim(text) == "" {
		return nil, errors.New("the file is empty")
	}
	t := &Table{groups: map[int]bool{}}
	if warning != "" {
		t.Warnings = append(t.Warnings, warning)
	}
	body, err := t.findHeader(text, isHeader)
	if err != nil {
		return nil, err
	}
	if t.Rows, err = body.rows(); err != nil {
		return nil, err
	}
	for len(t.Header.Cells) > 1 && t.Header.Cells[len(t.Header.Cells)-1] == "" {
		t.Header.Cells = t.Header.Cells[:len(t.Header.Cells)-1]
	}
	t.Rows = slices.DeleteFunc(t.Rows, func(row Row) bool {
		return len(t.Header.Cells) > 1 && len(row.Cells) == 1 && strings.HasPrefix(row.Cells[0], "#")
	})
	return t, nil
}

// findHeader sets the header and separator, and returns a scanner for what follows.
func (t *Table) findHeader(text string, isHeader func(Row) bool) (*scanner, error) {
	candidates, line := separators, 1
	if separator, ok := declaredSeparator(text); ok {
		_, text, _ = strings.Cut(text, "\n")
		candidates, line = string(separator), 2
	}
	title := scanner{text: text, line: line}
	for tried := 0; text != "" && tried < maxTitleLines; line++ {
		first, rest, _ := strings.Cut(text, "\n")
		if trim(first) != "" {
			tried++
			if body := t.tryHeader(text, line, candidates, isHeader); body != nil {
				title.text, title.separator = title.text[:len(title.text)-len(text)], t.separator
				t.warnOfTitle(title)
				return body, nil
			}
		}
		text = rest
	}
	return nil, ErrNoHeader
}

// tryHeader takes the first row of text as the header, by the separator that gives it the most cells.
func (t *Table) tryHeader(text string, line int, candidates string, isHeader func(Row) bool) (body *scanner) {
	head := text[:min(len(text), maxHeaderBytes)]
	for _, separator := range []byte(candidates) {
		s := scanner{head, line, separator}
		row, err := s.row(nil)
		whole := s.text != "" || len(head) == len(text)
		if err == nil && whole && len(row.Cells) > len(t.Header.Cells) && isHeader(row) {
			t.Header, t.separator = row, separator
			body = &scanner{text[len(head)-len(s.text):], s.line, separator}
		}
	}
	return body
}

// warnOfTitle points out a line above the header that could be one of the table's rows.
func (t *Table) warnOfTitle(title scanner) {
	for title.text != "" {
		row, err := title.row(nil)
		if err != nil {
			return
		}
		if row.filled() > 1 && !strings.HasPrefix(row.Cells[0], "#") {
			t.Warnings = append(t.Warnings, fmt.Sprintf("line %d is above the header on line %d, so it was skipped as a title", row.Line, t.Header.Line))
			return
		}
	}
}

// name finds the known columns, and warns of the others.
func (t *Table) name(known map[string]string, columns []Column) error {
	t.position = map[string]int{}
	var unknown []string
	for i, cell := range t.Header.Cells {
		name, ok := known[headerKey(cell)]
		if earlier, twice := t.position[name]; twice {
			return fmt.Errorf("line %d: the columns %.64q and %.64q both mean %q; keep one", t.Header.Line, t.Header.Cells[earlier], cell, name)
		}
		switch {
		case ok:
			t.position[name] = i
		case cell != "":
			unknown = append(unknown, fmt.Sprintf("%.64s", cell))
		case slices.ContainsFunc(t.Rows, func(row Row) bool { return i < len(row.Cells) && row.Cells[i] != "" }):
			unknown = append(unknown, fmt.Sprintf("(column %d)", i+1))
		}
	}
	if len(unknown) > 0 {
		names := make([]string, len(columns))
		for i, column := range columns {
			names[i] = column.Name
		}
		t.Warnings = append(t.Warnings, fmt.Sprintf("line %d: ignored %s; the known columns are %s", t.Header.Line, suggest.List(unknown), strings.Join(names, ", ")))
	}
	return nil
}

func headerKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Has reports whether the file has a column.
func (t *Table) Has(column string) bool {
	_, ok := t.position[column]
	return ok
}

// Text returns a row's cell in a column, or "" if there is none.
func (t *Table) Text(row Row, column string) string {
	if i, ok := t.position[column]; ok && i < len(row.Cells) {
		return row.Cells[i]
	}
	return ""
}

// Check refuses a row that does not fit the header, whose cells may have slipped into other columns.
func (t *Table) Check(row Row) error {
	width := len(t.Header.Cells)
	if len(row.Cells) > width && (Row{Cells: row.Cells[width:]}).filled() > 0 {
		return fmt.Errorf("%d cells are more than the header's %d; put a name or a number that holds %q in double quotes", len(row.Cells), width, t.separator)
	}
	if width > 1 && len(row.Cells) == 1 && strings.ContainsAny(row.Cells[0], separators) {
		return fmt.Errorf("%.64q is one cell, since the header's separator is %q", row.Cells[0], t.separator)
	}
	if slices.Equal(row.Cells[:min(width, len(row.Cells))], t.Header.Cells) {
		return errors.New("the header is repeated")
	}
	return nil
}

// Number reads a row's cell as [Number] does. It also refuses one such as 1.200
// in a table that may be from a country where the point groups thousands.
func (t *Table) Number(row Row, column string) (float64, error) {
	text := t.Text(row, column)
	if err := refuseGrouped(text, "."); err != nil && t.pointMayGroup(t.position[column]) {
		return 0, err
	}
	return Number(text)
}

func (t *Table) pointMayGroup(i int) bool {
	may, asked := t.groups[i]
	if !asked {
		commas, points := false, false
		for _, row := range t.Rows {
			if i < len(row.Cells) {
				commas = commas || strings.Contains(row.Cells[i], ",")
				points = points || (strings.Contains(row.Cells[i], ".") && refuseGrouped(row.Cells[i], ".") == nil)
			}
		}
		may = commas || (t.separator == ';' && !points)
		t.groups[i] = may
	}
	return may
}
