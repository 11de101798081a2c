package textfile

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestDecodeGivesTheCleanText(t *testing.T) {
	const clean = "Köln Zürich 410\n\nŠibenik Gießen €\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":              unicode.UTF8,
		"UTF-8 with mark":    unicode.UTF8BOM,
		"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE with mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE with mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"Windows-1252":       charmap.Windows1252,
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			data, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", end))
			if err != nil {
				t.Fatal(err)
			}
			text, warning, err := Decode([]byte(data))
			if text != clean || err != nil || (warning != "") != (name == "Windows-1252") {
				t.Errorf("%s with %q: got %q, warning %q, error %v", name, end, text, warning, err)
			}
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for data, want := range map[string]string{
		"Köln\nZ\xfcrich":                     "line 2 is not UTF-8, though",
		"\ufeffZ\xfcrich":                     "line 1 is not UTF-8, though",
		"a\x81":                               "not Windows-1252",
		"\xff\xfea\x00b":                      "cut short",
		"\xff\xfe\x00\x00a\x00\x00\x00":       "UTF-32",
		"PK\x03\x04\x14\x00\x00\x00\x08\x00.": "",
		"some text and then \x00":             "not text",
	} {
		if _, _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", data, err, want)
		}
	}
}

func TestReadFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if _, err := ReadFile(path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("missing file: got %v", err)
	}
	if err := os.WriteFile(path, []byte("text"), 0o600); err != nil {
		t.Fatal(err)
	}
	if data, err := ReadFile(path); string(data) != "text" || err != nil {
		t.Errorf("got %q, %v", data, err)
	}
	if err := os.Truncate(path, MaxBytes+1); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(path); !errors.Is(err, ErrTooLarge) {
		t.Errorf("large file: got %v", err)
	}
}

func TestNumber(t *testing.T) {
	for text, want := range map[string]float64{"410.5": 410.5, " 410,5 ": 410.5, "-0,125": -0.125, "1234,567": 1234.567, "010": 10, "1e3": 1000, "1.200": 1.2} {
		if got, err := Number(text); got != want || err != nil {
			t.Errorf("%q: got %g, %v, want %g", text, got, err, want)
		}
	}
	for _, text := range []string{"", ",", "1,200", "1,200.5", "1.200,5", "1,2,3", "NaN", "inf", "1e999", "0x10", "1_0", "80 km"} {
		if got, err := Number(text); err == nil {
			t.Errorf("%q: got %g, want an error", text, got)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "K\xf6ln", "410,5"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, _, _ := Decode(data)
		if !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") {
			t.Errorf("%q is not clean text", text)
		}
		if n, _ := Number(text); math.IsNaN(n) || math.IsInf(n, 0) {
			t.Errorf("%q reads as %g", text, n)
		}
	})
}
