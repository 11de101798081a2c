package spreadsheet

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// packedBIFF has a shared string that changes its width between records, packed numbers and formulas.
func packedBIFF() []byte {
	bof, eof := record(biffBOF, uint16(biff8)), record(biffEOF)
	globals := slices.Concat(
		record(biffSST, []uint32{2, 2}, uint16(3), byte(8), uint16(1), []byte("K\xf6")),
		record(biffContinue, byte(1), uint16('Ł'), uint32(0)),
		record(biffContinue, uint16(1), byte(0), byte('B')), eof)
	return slices.Concat(bof, record(biffBoundSheet, uint32(len(bof)+13+len(globals)), []uint16{0, 1}, byte('S')), globals, bof,
		record(biffLabelSST, []uint16{0, 0, 0}, uint32(0)),
		record(biffLabelSST, []uint16{0, 1, 0}, uint32(1)),
		record(biffMulRK, []uint16{0, 2, 0}, int32(-7<<2|2), uint16(0), uint32(41050<<2|3), uint16(3)),
		record(biffRK, []uint16{0, 4, 0}, uint32(math.Float64bits(1.5)>>32)),
		record(biffFormula, []uint16{0, 5, 0}, 2.25),
		record(biffFormula, []uint16{0, 6, 0}, uint64(0xffff)<<48), record(biffString, uint16(1), byte(0), byte('x')),
		record(biffBoolErr, []uint16{0, 7, 0}, []byte{0x0f, 1}), eof)
}

func TestPackedCells(t *testing.T) {
	var book Book
	if err := book.readBIFF(packedBIFF()); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]string{"KöŁ", "B", "-7", "410.5", "1.5", "2.25", "x", "#VALUE!"}, book.Sheets[0].Rows[0].Cells); diff != "" {
		t.Error(diff)
	}
}

func FuzzBIFF(f *testing.F) {
	f.Add(packedBIFF())
	f.Fuzz(func(t *testing.T, stream []byte) {
		var book Book
		if err := book.readBIFF(stream); err == nil && len(book.Sheets) > maxSheets {
			t.Errorf("%d sheets", len(book.Sheets))
		}
	})
}

func record(id uint16, fields ...any) []byte {
	data := binary.LittleEndian.AppendUint32(nil, uint32(id))
	for _, f := range fields {
		data, _ = binary.Append(data, binary.LittleEndian, f)
	}
	binary.LittleEndian.PutUint16(data[2:], uint16(len(data)-4))
	return data
}
