package topofile

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/rwad/rwad/topology/topofile/internal/document"
)

// A test's sheet is its name, then its rows, one to a line and with | between cells.
const (
	nodesSheet = "Nodes\n\nCity|Region|Latitude|Longitude|Type\nKöln||||ROADM\namp||||\nsplice||||fused\nŁódź||||ROADM\n007||||ILA"
	linksSheet = "Links\n||east cable (from a to z)||west (from z to a)\nNode A|Node Z|Distance (km)|Fiber type|Distance (km)\n" +
		"Köln|amp|10.5|SSMF|11\nsplice|amp|20|SSMF|22\nsplice|Łódź|30\nŁódź|007"
)

func eachCell(sheet string, do func(row, column int, text string)) (name string) {
	lines := strings.Split(sheet, "\n")
	for row, line := range lines[1:] {
		for column, text := range strings.Split(line, "|") {
			if text != "" {
				do(row, column, text)
			}
		}
	}
	return lines[0]
}

func numeric(text string) (float64, bool) {
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil && text == document.NumberText(n)
}

func makeXLSX(t testing.TB, sheets ...string) string {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	file := excelize.NewFile()
	for _, sheet := range sheets {
		name, _, _ := strings.Cut(sheet, "\n")
		_, err := file.NewSheet(name)
		check(err)
		eachCell(sheet, func(row, column int, text string) {
			if n, ok := numeric(text); ok {
				check(file.SetCellValue(name, fmt.Sprintf("%c%d", 'A'+column, row+1), n))
			} else {
				check(file.SetCellValue(name, fmt.Sprintf("%c%d", 'A'+column, row+1), text))
			}
		})
	}
	data, err := file.WriteToBuffer()
	check(err)
	return data.String()
}

func pack(fields ...any) (data []byte) {
	for _, f := range fields {
		data, _ = binary.Append(data, binary.LittleEndian, f)
	}
	return data
}

func biffRecord(id uint16, fields ...any) []byte {
	body := pack(fields...)
	return pack(id, uint16(len(body)), body)
}

func makeBIFF(sheets ...string) []byte {
	const bofRecord, eofRecord, sheetRecord, numberRecord, labelRecord, version8 = 0x0809, 0x000a, 0x0085, 0x0203, 0x0204, 0x0600 // [MS-XLS] section 2.3
	bof, eof := biffRecord(bofRecord, uint16(version8)), biffRecord(eofRecord)
	var names []string
	var bodies [][]byte
	start := len(bof) + len(eof)
	for _, sheet := range sheets {
		body := slices.Clone(bof)
		name := eachCell(sheet, func(row, column int, text string) {
			at, units := []uint16{uint16(row), uint16(column), 0}, utf16.Encode([]rune(text))
			if n, ok := numeric(text); ok {
				body = append(body, biffRecord(numberRecord, at, n)...)
			} else {
				body = append(body, biffRecord(labelRecord, at, uint16(len(units)), byte(1), units)...)
			}
		})
		names, bodies, start = append(names, name), append(bodies, append(body, eof...)), start+12+len(name)
	}
	stream := bof
	for i, name := range names {
		stream = append(stream, biffRecord(sheetRecord, uint32(start), uint16(0), uint16(len(name)), []byte(name))...)
		start += len(bodies[i])
	}
	return slices.Concat(stream, eof, slices.Concat(bodies...))
}

// makeXLS lays out a compound file: the header, the sector table, the directory, and a stream of 8 sectors.
func makeXLS(_ testing.TB, sheets ...string) string {
	const free, end, table uint32 = 0xffffffff, 0xfffffffe, 0xfffffffd
	pad := func(data []byte, size int, with byte) []byte {
		return append(data, bytes.Repeat([]byte{with}, size-len(data))...)
	}
	entry := func(name string, kind byte, child, start uint32, size uint64) []byte {
		return pack(pad(pack(utf16.Encode([]rune(name))), 64, 0), uint16(2*len(name)+2), kind, byte(1), free, free, child, [36]byte{}, start, size)
	}
	header := pack([]byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), [16]byte{}, []uint16{0x3e, 3, 0xfffe, 9, 6, 0, 0, 0}, []uint32{0, 1, 1, 0, 4096, end, 0, end, 0, 0})
	return string(slices.Concat(
		pad(header, 512, 0xff),
		pad(pack([]uint32{table, end, 3, 4, 5, 6, 7, 8, 9, end}), 512, 0xff),
		pad(append(entry("Root Entry", 5, 1, end, 0), entry("Workbook", 2, free, 2, 4096)...), 512, 0),
		pad(makeBIFF(sheets...), 4096, 0)))
}

func TestWorkbooks(t *testing.T) {
	const sites = "Köln|roadm Köln|trx Köln,Łódź|roadm Łódź|trx Łódź,007|roadm 007|trx 007: "
	warnings := []string{"folded", "taken as ROADMs", "80 km", "median"}
	for _, save := range []func(testing.TB, ...string) string{makeXLSX, makeXLS} {
		checkReadings(t, "gnpy-workbook", []reading{
			{"GNPy", save(t, nodesSheet, linksSheet), sites + "Köln=Łódź 62.5 61, Łódź=007", warnings},
			{"west first", save(t, nodesSheet, strings.NewReplacer("east", "west", "west", "east", "|30", "|||30").Replace(linksSheet)),
				sites + "Köln=Łódź 61 62.5, Łódź=007", warnings},
		})
		checkReadings(t, "workbook", []reading{
			{"links", save(t, "Notes\nhello", "Spans\nBackbone\n\n|Source|Target|Length\n|1| 007 |410,5\n\n|007|NO|1200"),
				"1,007,NO: 1=007 410.5, 007=NO 1200", []string{"Notes"}},
		})
		wantRefusal(t, save(t, nodesSheet, linksSheet+"\nKöln|Kolm"), `f:7: sheet Links: Node Z: unknown city "Kolm"`)
		wantRefusal(t, save(t, nodesSheet, linksSheet+"\nKöln|007|-1"), "below 0")
		wantRefusal(t, save(t, nodesSheet+"\namp", linksSheet), "already in row 4")
		wantRefusal(t, save(t, "Nodes\nCity\nA\nB", "Links\nNode A|Node Z\nA|B\nB|A"), "no site is a ROADM")
		wantRefusal(t, save(t, "S\nfrom|to|km\nA|B|46154"), "looks like a date")
		wantRefusal(t, save(t, "Notes\nhello"), "neither")
		wantRefusal(t, save(t, nodesSheet, linksSheet)[:2000], "cut short")
	}
}

func TestUnpackedSizeIsLimited(t *testing.T) {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	if _, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 128<<20 + 1}); err != nil {
		t.Fatal(err)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	wantRefusal(t, data.String(), "limit of 128 MiB")
}

// edited replaces text in each part of an .xlsx file.
func edited(t *testing.T, data, old, with string) string {
	t.Helper()
	in, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	var result bytes.Buffer
	out := zip.NewWriter(&result)
	for _, part := range in.File {
		text, readErr := fs.ReadFile(in, part.Name)
		w, err := out.Create(part.Name)
		if err := errors.Join(readErr, err); err != nil {
			t.Fatal(err)
		}
		if _, err := w.Write(bytes.ReplaceAll(text, []byte(old), []byte(with))); err != nil {
			t.Fatal(err)
		}
	}
	if err := out.Close(); err != nil {
		t.Fatal(err)
	}
	return result.String()
}

func TestNoCellIsLostSilently(t *testing.T) {
	data := makeXLSX(t, "S\nfrom|to|km\nA|B|71\nB|C|2")
	wantRefusal(t, edited(t, data, `<row r="3"`, `&<row r="3"`), "damaged")
	checkReadings(t, "workbook", []reading{
		{"formula", edited(t, data, "<v>71</v>", "<f>70+1</f><v>71</v>"), "A,B,C: A=B 71, B=C 2", nil},
		{"no value", edited(t, data, "<v>71</v>", "<f>70+1</f><v></v>"), "A,B,C: A=B, B=C 2", []string{"no value", "length"}},
	})
}

func FuzzWorkbook(f *testing.F) {
	f.Add(makeXLS(f, nodesSheet, linksSheet))
	f.Add(makeXLSX(f, nodesSheet, linksSheet))
	f.Fuzz(func(t *testing.T, data string) {
		if file, err := Read("f", []byte(data), Options{}); (file == nil) == (err == nil) {
			t.Errorf("got %v and %v", file, err)
		}
	})
}
