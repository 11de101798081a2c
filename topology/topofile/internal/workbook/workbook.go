// Package workbook reads Excel's .xlsx and .xls files.
//
// Either kind is first turned into sheets of text cells. Those are read as GNPy's sheets
// Nodes and Links if they have its columns, and else as a table of links.
package workbook

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/linktable"
)

// Limits on a workbook, over all its sheets.
const (
	maxUnpackedBytes = 128 << 20
	maxSheets        = 256
	maxCells         = 5_000_000 // counting the empty ones before a row's last
	maxSheetRows     = 1 << 20   // of one sheet, as in Excel
)

const (
	zipMagic      = "PK\x03\x04"
	compoundMagic = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
)

var errTooManyCells = fmt.Errorf("it is past the limit of %d sheets, %d cells or %d MiB of text", maxSheets, maxCells, maxUnpackedBytes>>20)

// A sheet is the rows of a worksheet that are not empty.
type sheet struct {
	name string
	rows []textfile.Row
}

// A workbook gathers sheets, and holds them to the limits.
type workbook struct {
	sheets       []sheet
	cells, bytes int
	unsolved     bool // a formula was saved with no value
}

func (w *workbook) addSheet(name string) error {
	w.sheets = append(w.sheets, sheet{name: textfile.Cell(name)})
	if len(w.sheets) > maxSheets {
		return errTooManyCells
	}
	return nil
}

// addRow adds a row to the last sheet.
func (w *workbook) addRow(line int, cells []string) error {
	w.cells += max(len(cells), 1)
	width := 0
	for i := range cells {
		w.bytes += len(cells[i])
		if w.cells > maxCells || w.bytes > maxUnpackedBytes {
			return errTooManyCells
		}
		cells[i] = textfile.Cell(cells[i])
		if cells[i] != "" {
			width = i + 1
		}
	}
	if last := &w.sheets[len(w.sheets)-1]; width > 0 {
		last.rows = append(last.rows, textfile.Row{Line: line, Cells: cells[:width]})
	}
	if w.cells > maxCells {
		return errTooManyCells
	}
	return nil
}

func (w *workbook) sheet(name string) *sheet {
	if i := slices.IndexFunc(w.sheets, func(s sheet) bool { return strings.EqualFold(s.name, name) }); i >= 0 {
		return &w.sheets[i]
	}
	return nil
}

// Matches reports whether data starts as a zip archive (.xlsx) or a compound file (.xls)
// does.
func Matches(data []byte) bool {
	return bytes.HasPrefix(data, []byte(zipMagic)) || bytes.HasPrefix(data, []byte(compoundMagic))
}

// Read reads an .xlsx or .xls file: GNPy's, or one with a table of links. It names the format.
func Read(d *draft.Draft, data []byte) string {
	var book workbook
	if err := book.read(data); err != nil {
		d.GiveUp(0, "the workbook cannot be read: %.300s", err.Error())
		return ""
	}
	if book.unsolved {
		d.Warn("formulas that were saved with no value were read as empty cells; open the workbook in a spreadsheet program and save it")
	}
	nodes, links := book.sheet("Nodes"), book.sheet("Links")
	if nodes != nil && links != nil && isGNPyWorkbook(nodes, links) {
		readGNPyWorkbook(d, &book, nodes, links)
		return "gnpy-workbook"
	}
	readLinkSheet(d, &book, links)
	return "workbook"
}

// readLinkSheet reads links, which may be nil, or else the first sheet that is a table of links.
func readLinkSheet(d *draft.Draft, book *workbook, links *sheet) {
	chosen := links
	if links == nil || links.find(linktable.IsHeader) < 0 {
		i := slices.IndexFunc(book.sheets, func(s sheet) bool { return s.find(linktable.IsHeader) >= 0 })
		if i < 0 {
			d.GiveUp(0, "the workbook has neither GNPy's sheets Nodes and Links, nor a sheet with the columns from and to")
			return
		}
		chosen = &book.sheets[i]
	}
	table, err := textfile.NewTable(chosen.rows, linktable.Columns)
	if err != nil {
		d.GiveUp(0, "sheet %.64q: %v", chosen.name, err)
		return
	}
	book.warnOfOthers(d, chosen)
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

// find returns the position of the first row near the top that is such a header, or -1.
func (s *sheet) find(isHeader func(textfile.Row) bool) int {
	return slices.IndexFunc(s.rows[:min(len(s.rows), 100)], isHeader)
}

func (w *workbook) warnOfOthers(d *draft.Draft, used ...*sheet) {
	var others []string
	for i := range w.sheets {
		if s := &w.sheets[i]; len(s.rows) > 0 && !slices.Contains(used, s) {
			others = append(others, fmt.Sprintf("%.64s", s.name))
		}
	}
	d.WarnOf(others, "these sheets were not used:")
}

func (w *workbook) read(data []byte) (err error) {
	defer func() { // the libraries trust some of the numbers in a file
		if recover() != nil {
			err = errDamaged
		}
	}()
	if len(data) > textfile.MaxBytes {
		return textfile.ErrTooLarge
	}
	if bytes.HasPrefix(data, []byte(zipMagic)) {
		return w.readXLSX(data)
	}
	return w.readXLS(data)
}

var errDamaged = errors.New("it is damaged or cut short")
