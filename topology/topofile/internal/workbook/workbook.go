// Package workbook reads Excel's .xlsx and .xls files.
//
// Package spreadsheet turns either kind into sheets of text cells. Those are read as GNPy's sheets
// Nodes and Links if they have its columns, and else as a table of links or a matrix, with any sheet of sites.
package workbook

import (
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/spreadsheet"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// Matches reports whether data starts as a workbook does.
func Matches(data []byte) bool { return spreadsheet.Matches(data) }

// Read reads an .xlsx or .xls file: GNPy's, or one with a table of links. It names the format.
func Read(d *draft.Draft, data []byte) string {
	book, err := spreadsheet.Read(data)
	if err != nil {
		d.GiveUp(0, "%v", err)
		return ""
	}
	if book.Unsolved {
		d.Warn("formulas that were saved with no value were read as empty cells; open the workbook in a spreadsheet program and save it")
	}
	nodes, links := book.Sheet("Nodes"), book.Sheet("Links")
	if nodes != nil && links != nil && isGNPyWorkbook(nodes, links) {
		readGNPyWorkbook(d, book, nodes, links)
		return "gnpy-workbook"
	}
	readLinkSheet(d, book)
	return "workbook"
}

// refuseDate catches a length such as 12.5 that a spreadsheet took for a day,
// and saved as the count of days since 1900. No fibre is that long.
func refuseDate(d *draft.Draft, line int, km *float64) {
	const year2000, year2100 = 36526, 73051
	if km != nil && *km >= year2000 && *km < year2100 && *km == math.Trunc(*km) {
		d.Mistake(line, "a length of %g km looks like a date; format the cell as a number, and type it again", *km)
	}
}

func warnOfOthers(d *draft.Draft, book *spreadsheet.Book, used ...*spreadsheet.Sheet) {
	var others []string
	for i := range book.Sheets {
		if s := &book.Sheets[i]; len(s.Rows) > 0 && !slices.Contains(used, s) {
			others = append(others, fmt.Sprintf("%.64s", s.Name))
		}
	}
	d.WarnOf(others, "these sheets were not used:")
}
