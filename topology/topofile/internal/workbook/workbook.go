// Package workbook reads Excel's .xlsx and .xls files.
//
// Package spreadsheet turns either kind into sheets of text cells. Those are read as GNPy's sheets
// Nodes and Links if they have its columns, and else as a table of links.
package workbook

import (
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/spreadsheet"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/linktable"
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
	readLinkSheet(d, book, links)
	return "workbook"
}

// readLinkSheet reads links, which may be nil, or else the first sheet that is a table of links.
func readLinkSheet(d *draft.Draft, book *spreadsheet.Book, links *spreadsheet.Sheet) {
	chosen := links
	if links == nil || links.Find(linktable.IsHeader) < 0 {
		i := slices.IndexFunc(book.Sheets, func(s spreadsheet.Sheet) bool { return s.Find(linktable.IsHeader) >= 0 })
		if i < 0 {
			d.GiveUp(0, "the workbook has neither GNPy's sheets Nodes and Links, nor a sheet with the columns from and to")
			return
		}
		chosen = &book.Sheets[i]
	}
	table, err := textfile.NewTable(chosen.Rows, linktable.Columns)
	if err != nil {
		d.GiveUp(0, "sheet %.64q: %v", chosen.Name, err)
		return
	}
	warnOfOthers(d, book, chosen)
	linktable.Read(d, table)
	for i := range d.Spec.Links {
		refuseDate(d, d.LinkLine(i), d.Spec.Links[i].KM)
	}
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
