package spreadsheet

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"
)

// checkArchive goes by the sizes that the archive declares, which package zip holds it to.
func (w *Book) checkArchive(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return errDamaged
	}
	var size uint64
	isXLSX := false
	for _, part := range archive.File {
		size += min(part.UncompressedSize64, maxUnpackedBytes+1)
		if size > maxUnpackedBytes {
			return fmt.Errorf("unpacked, it is larger than the limit of %d MiB", maxUnpackedBytes>>20)
		}
		name := strings.ToLower(part.Name)
		isXLSX = isXLSX || strings.Contains(name, "workbook") && strings.HasSuffix(name, ".xml")
	}
	if !isXLSX {
		return errors.New("it is an archive, but not .xlsx; unpack it, or save it as .xlsx or CSV")
	}
	for _, part := range archive.File {
		name := strings.ToLower(part.Name)
		if strings.HasSuffix(name, "sharedstrings.xml") || strings.Contains(name, "worksheets") && strings.HasSuffix(name, ".xml") {
			if err := w.checkPart(part); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Book) readXLSX(data []byte) error {
	if err := w.checkArchive(data); err != nil {
		return err
	}
	// With equal limits, nothing is unpacked to disk.
	file, err := excelize.OpenReader(bytes.NewReader(data),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxUnpackedBytes})
	if err != nil {
		return err
	}
	defer file.Close()
	for _, name := range file.GetSheetList() {
		if err := w.addSheet(name); err != nil {
			return err
		}
		rows, err := file.Rows(name)
		if err != nil {
			continue // such as a chart, which has no cells
		}
		if err := cmp.Or(w.addXLSXRows(rows), rows.Error(), rows.Close()); err != nil {
			return fmt.Errorf("sheet %.64q: %w", name, err)
		}
	}
	return nil
}

func (w *Book) addXLSXRows(rows *excelize.Rows) error {
	for line := 1; rows.Next(); line++ {
		if line > maxSheetRows {
			return errDamaged
		}
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return err
		}
		if err := w.addRow(line, cells); err != nil {
			return err
		}
	}
	return nil
}

// checkPart reads a part through, since excelize takes broken XML for the end
// of a sheet, and a formula that was never worked out for an empty cell.
func (w *Book) checkPart(part *zip.File) error {
	r, err := part.Open()
	if err != nil {
		return errDamaged
	}
	defer r.Close()
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = charset.NewReaderLabel
	depth, lacksValue, mayBeEmpty := 0, false, false
	for last := ""; depth <= maxDepth; {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) && depth == 0 {
			return nil
		} else if err != nil {
			break
		}
		switch t := token.(type) {
		case xml.StartElement:
			depth, last = depth+1, t.Name.Local
			if last == "c" {
				lacksValue, mayBeEmpty = false, slices.Contains(t.Attr, xml.Attr{Name: xml.Name{Local: "t"}, Value: "str"})
			}
			lacksValue = lacksValue || last == "f"
		case xml.CharData:
			lacksValue = lacksValue && last != "v"
		case xml.EndElement:
			depth, last = depth-1, ""
			w.Unsolved = w.Unsolved || t.Name.Local == "c" && lacksValue && !mayBeEmpty
		}
	}
	return errDamaged
}
