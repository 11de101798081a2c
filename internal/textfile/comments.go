package textfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/suggest"
)

var cellError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])$`)

// IsCellError reports whether a cell is a spreadsheet's error, such as #N/A, which is no comment.
func IsCellError(cell string) bool { return cellError.MatchString(cell) }

// IsComment reports whether the row starts with # or //.
func (r Row) IsComment() bool {
	return len(r.Cells) > 0 && (strings.HasPrefix(r.Cells[0], "#") && !IsCellError(r.Cells[0]) || strings.HasPrefix(r.Cells[0], "//"))
}

// DropCommentedRows drops the rows that were commented out, with a warning. It drops none
// if the mark is part of the names: when every row has it, or such a name is in a later column too.
func (t *Table) DropCommentedRows() {
	var lines []string
	marked := map[string]bool{}
	for _, row := range t.Rows {
		if row.IsComment() {
			lines, marked[row.Cells[0]] = append(lines, strconv.Itoa(row.Line)), true
		}
	}
	usesMarkedName := func(row Row) bool {
		return len(row.Cells) > 1 && slices.ContainsFunc(row.Cells[1:], func(cell string) bool { return marked[cell] })
	}
	if len(lines) == 0 || len(lines) == len(t.Rows) || slices.ContainsFunc(t.Rows, usesMarkedName) {
		return
	}
	t.Rows = slices.DeleteFunc(t.Rows, Row.IsComment)
	t.Warnings = append(t.Warnings, fmt.Sprintf("rows that start with # or // were skipped as comments, on lines %s", suggest.List(lines)))
}
