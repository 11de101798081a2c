// Package spreadsheet turns Excel's .xlsx and .xls files into sheets of text cells.
package spreadsheet

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
)

// Limits on a workbook, over all its sheets.
const (
	maxUnpackedBytes = 128 << 20
	maxSheets        = 256
	maxCells         = 5_000_000 // counting the empty ones before a row's last
	maxSheetRows     = 1 << 20   // of one sheet, as in Excel
	maxDepth         = 64        // of its XML
)

const (
	zipMagic      = "PK\x03\x04"
	compoundMagic = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
)

var errTooManyCells = fmt.Errorf("it is past the limit of %d sheets, %d cells or %d MiB of text", maxSheets, maxCells, maxUnpackedBytes>>20)

// A Sheet is the rows of a worksheet that are not empty.
type Sheet struct {
	Name string
	Rows []textfile.Row
}

// A Book gathers sheets, and holds them to the limits.
type Book struct {
	Sheets       []Sheet
	cells, bytes int
	Unsolved     bool // a formula was saved with no value
}

func (w *Book) addSheet(name string) error {
	w.Sheets = append(w.Sheets, Sheet{Name: textfile.Cell(name)})
	if len(w.Sheets) > maxSheets {
		return errTooManyCells
	}
	return nil
}

// addRow adds a row to the last sheet.
func (w *Book) addRow(line int, cells []string) error {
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
	if last := &w.Sheets[len(w.Sheets)-1]; width > 0 {
		last.Rows = append(last.Rows, textfile.Row{Line: line, Cells: cells[:width]})
	}
	if w.cells > maxCells {
		return errTooManyCells
	}
	return nil
}

// Sheet returns the sheet of that name, in any case, or nil.
func (w *Book) Sheet(name string) *Sheet {
	if i := slices.IndexFunc(w.Sheets, func(s Sheet) bool { return strings.EqualFold(s.Name, name) }); i >= 0 {
		return &w.Sheets[i]
	}
	return nil
}

// Matches reports whether data starts as a zip archive (.xlsx) or a compound file (.xls)
// does.
func Matches(data []byte) bool {
	return bytes.HasPrefix(data, []byte(zipMagic)) || bytes.HasPrefix(data, []byte(compoundMagic))
}

// Find returns the position of the first row near the top that is such a header, or -1.
func (s *Sheet) Find(isHeader func(textfile.Row) bool) int {
	return slices.IndexFunc(s.Rows[:min(len(s.Rows), 100)], isHeader)
}

// Read reads an .xlsx or .xls file.
func Read(data []byte) (*Book, error) {
	var book Book
	if err := book.read(data); err != nil {
		return nil, fmt.Errorf("the workbook cannot be read: %.300s", err.Error())
	}
	return &book, nil
}

func (w *Book) read(data []byte) (err error) {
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
