package hexdump

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
)

// The last two bytes print as "ab", which is hex too.
const sample = "2002000420020004200700080f1000046162"

var forms = map[string]string{
	"plain":   sample,
	"spaced":  "# two keepalives\n20020004 20 02 00 04\r\n20:07:00:08 0x0F100004 6162\n",
	"escaped": `"\x20\x02\x00\x04\x20\x02\x00\x04\x20\x07\x00\x08\x0f\x10\x00\x04" \` + "\n" + `"\x61\x62"`,
	"array":   "char peer0_0[] = { /* Packet 4 */\n0x20, 0x02, 0x00, 0x04, 0x20, 0x02, 0x00, 0x04, /*  ... */\n0x20070008, 0x0f100004, 0x61, 0x62 };",
	"xxd":     "00000000: 2002 0004 2002 0004 2007 0008 0f10 0004   ... ... .......\n00000010: 6162                                     ab\n",
	"hexdump": "00000000  20 02 00 04 20 02 00 04  20 07 00 08 0f 10 00 04  | ... ... .......|\n00000010  61 62                                             |ab|\n00000012\n",
	"packet":  "0000   20 02 00 04 20 02 00 04 20 07 00 08 0f 10 00 04    ... ... .......\n0010   61 62                                             ab\n",
	"stream":  "00000000  20 02 00 04       ...\n    00000000  20 02 00 04 20 07 00 08      ... ...\n00000004  0f 10 00 04 61 62     ....ab\n",
	"repeats": "00000000  20 02 00 04\n*\n00000008  20 07 00 08 0f 10 00 04  61 62\n",
}

func TestForms(t *testing.T) {
	for name, text := range forms {
		if got, err := Parse(text); err != nil || hex.EncodeToString(got) != sample {
			t.Errorf("%s: got %x, %v", name, got, err)
		}
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		" \n":                       "no hex digits",
		"2002\n00 4g":               `line 2, at byte 3: "4g" is not hex`,
		"200":                       "odd number",
		"0000  20 02\n0010  00":     "offset 0x10, want 0x2",
		"0000  20\nFrame 2":         "does not start with an offset",
		"0000000 0220 0400":         "hexdump needs -C",
		"0000  20\n*":               "no offset follows",
		"0000  20\n*\nffffffffffff": "more than",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range forms {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, _ := Parse(string(data)); len(got) > MaxSize {
			t.Fatalf("got %d bytes", len(got))
		}
		for _, text := range []string{hex.Dump(data), hex.EncodeToString(data)} {
			if got, err := Parse(text); len(data) > 0 && (err != nil || !bytes.Equal(got, data)) {
				t.Fatalf("%q: got %x, %v", text, got, err)
			}
		}
	})
}
