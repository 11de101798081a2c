package spreadsheet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/richardlehane/mscfb"
)

// An .xls file is a compound file whose stream "Workbook" is a run of BIFF8
// records. These are the ones that hold cells, from [MS-XLS] section 2.3.
const (
	biffFormula    = 0x0006
	biffEOF        = 0x000a
	biffFilePass   = 0x002f
	biffContinue   = 0x003c
	biffBoundSheet = 0x0085
	biffMulRK      = 0x00bd
	biffSST        = 0x00fc
	biffLabelSST   = 0x00fd
	biffNumber     = 0x0203
	biffLabel      = 0x0204
	biffBoolErr    = 0x0205
	biffString     = 0x0207
	biffRK         = 0x027e
	biffBOF        = 0x0809

	biff8       = 0x0600
	biffColumns = 256
)

var (
	errPassword = errors.New("it has a password; save it without one")
	errOldXLS   = errors.New("it is older than Excel 97; save it as .xlsx")
)

func (w *Book) readXLS(data []byte) error {
	// The header's counts of sectors decide what the library allocates.
	for _, at := range []int{40, 44, 64, 72} {
		if len(data) < 512 || int64(binary.LittleEndian.Uint32(data[at:])) > int64(len(data)/512) {
			return errDamaged
		}
	}
	file, err := mscfb.New(bytes.NewReader(data))
	if err != nil {
		return errDamaged
	}
	err = errors.New("it is an Office file, but holds no sheets")
	for _, entry := range file.File {
		switch name := strings.ToLower(entry.Name); {
		case len(entry.Path) > 0:
		case name == "encryptedpackage":
			err = errPassword
		case name == "book":
			err = errOldXLS
		case name == "workbook":
			if entry.Size < 0 || entry.Size > int64(len(data)) {
				return errDamaged
			}
			stream := make([]byte, entry.Size)
			if _, err := io.ReadFull(entry, stream); err != nil {
				return errDamaged
			}
			return w.readBIFF(stream)
		}
	}
	return err
}

// A biffReader reads records. Past the end of one it gives zeros, and notes the damage.
type biffReader struct {
	body    []byte // what is left of this record
	rest    []byte // the records after it
	damaged bool
}

// next moves to the next record, and returns its type.
func (r *biffReader) next() int {
	if len(r.rest) >= 4 {
		if id, end := binary.LittleEndian.Uint16(r.rest), 4+int(binary.LittleEndian.Uint16(r.rest[2:])); end <= len(r.rest) {
			r.body, r.rest = r.rest[4:end], r.rest[end:]
			return int(id)
		}
	}
	r.body, r.rest, r.damaged = nil, nil, true
	return biffEOF
}

// uint reads a number of size bytes, which may go on in a Continue record.
func (r *biffReader) uint(size int) (n uint64) {
	for i := 0; i < size && !r.damaged; {
		if len(r.body) == 0 {
			r.damaged = r.next() != biffContinue
			continue
		}
		n |= uint64(r.body[0]) << (8 * (i % 8))
		r.body, i = r.body[1:], i+1
	}
	return n
}

func (r *biffReader) int(size int) int { return int(r.uint(size) & math.MaxInt32) }

// text reads a string whose length takes lengthSize bytes (section 2.5.293).
func (r *biffReader) text(lengthSize int) string {
	const wide, phonetic, rich = 1, 4, 8
	length, flags := r.int(lengthSize), r.int(1)
	runs, extra := 0, 0
	if flags&rich != 0 {
		runs = r.int(2)
	}
	if flags&phonetic != 0 {
		extra = r.int(4)
	}
	var units []uint16
	for len(units) < length && !r.damaged {
		if len(r.body) == 0 { // each Continue record says anew how wide its characters are
			flags = r.int(1)
		} else {
			units = append(units, uint16(r.uint(1+flags&wide)))
		}
	}
	r.uint(4 * runs)
	r.uint(extra)
	return string(utf16.Decode(units))
}

func (w *Book) readBIFF(stream []byte) error {
	r := &biffReader{rest: stream}
	if r.next() != biffBOF {
		return errDamaged
	}
	if r.int(2) != biff8 {
		return errOldXLS
	}
	var shared, names []string
	var starts []int
	for id := r.next(); id != biffEOF && !r.damaged; id = r.next() {
		switch id {
		case biffFilePass:
			return errPassword
		case biffBoundSheet:
			if start, _, kind, name := r.int(4), r.int(1), r.int(1), r.text(1); kind == 0 {
				starts, names = append(starts, start), append(names, name)
			}
		case biffSST:
			r.uint(4)
			for count := r.int(4); count > 0 && !r.damaged; count-- {
				if len(r.body) == 0 && !bytes.HasPrefix(r.rest, []byte{biffContinue, 0}) {
					break // some programs count too many
				}
				shared = append(shared, r.text(2))
				if len(shared) > maxCells {
					return errTooManyCells
				}
			}
		}
	}
	unread := len(stream) // sheets that overlap would be read many times
	for i, start := range starts {
		if r.damaged || start > len(stream) || unread < 0 {
			return errDamaged
		}
		if err := w.addSheet(names[i]); err != nil {
			return err
		}
		r.rest = stream[start:]
		rows := r.cells(shared)
		unread -= len(stream) - start - len(r.rest)
		for _, row := range slices.Sorted(maps.Keys(rows)) {
			if err := w.addRow(row+1, rows[row]); err != nil {
				return err
			}
		}
	}
	if r.damaged {
		return errDamaged
	}
	return nil
}

// cells reads a sheet. A formula gives the value that was saved with it.
func (r *biffReader) cells(shared []string) map[int][]string {
	rows := map[int][]string{}
	var row, column int
	put := func(text string) {
		r.damaged = r.damaged || column >= biffColumns
		if !r.damaged {
			cells := append(rows[row], make([]string, max(0, column+1-len(rows[row])))...)
			cells[column], rows[row] = text, cells
		}
	}
	r.damaged = r.next() != biffBOF
	for depth := 1; depth > 0 && !r.damaged; {
		switch id := r.next(); {
		case id == biffBOF: // a chart within the sheet
			depth++
		case id == biffEOF:
			depth--
		case depth > 1:
		case id == biffString: // the value of the formula before it
			put(r.text(2))
		case id == biffMulRK:
			for row, column = r.int(2), r.int(2); len(r.body) >= 6 && !r.damaged; column++ {
				r.uint(2)
				put(rkText(uint32(r.uint(4))))
			}
		case id == biffLabelSST || id == biffLabel || id == biffNumber || id == biffRK || id == biffBoolErr || id == biffFormula:
			row, column = r.int(2), r.int(2)
			r.uint(2) // the style
			put(r.cell(id, shared))
		}
	}
	return rows
}

func (r *biffReader) cell(id int, shared []string) string {
	switch id {
	case biffLabelSST:
		if i := r.int(4); i < len(shared) {
			return shared[i]
		}
		r.damaged = true
		return ""
	case biffLabel:
		return r.text(2)
	case biffRK:
		return rkText(uint32(r.uint(4)))
	case biffBoolErr:
		return boolOrError(r.uint(1), r.uint(1) != 0)
	}
	bits := r.uint(8)
	if id == biffNumber || bits>>48 != 0xffff {
		return numberText(math.Float64frombits(bits))
	}
	if kind := bits & 0xff; kind == 1 || kind == 2 {
		return boolOrError(bits>>16&0xff, kind == 2)
	}
	return ""
}

func boolOrError(n uint64, isError bool) string {
	if isError {
		return "#VALUE!"
	}
	return strconv.FormatUint(n, 10)
}

// rkText reads a number that is packed into 30 bits (section 2.5.217).
func rkText(rk uint32) string {
	n := math.Float64frombits(uint64(rk&^3) << 32)
	if rk&2 != 0 {
		n = float64(int32(rk) >> 2)
	}
	if rk&1 != 0 {
		n /= 100
	}
	return numberText(n)
}

func numberText(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }
