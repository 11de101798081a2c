package document

import (
	"encoding/json"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func sameValue(a, b Value) bool {
	return a.Kind == b.Kind && a.Text == b.Text && a.Row == b.Row && slices.EqualFunc(a.Items, b.Items, sameValue)
}

// checkSimpleYAML holds the short cut to the library's reading, lines included.
func checkSimpleYAML(t interface{ Fatalf(string, ...any) }, text string) (taken bool) {
	simple := parseSimpleYAML(text)
	if isSimpleYAML(text) != (simple != nil) {
		t.Fatalf("%q: checking and parsing disagree", text)
	}
	if simple == nil {
		return false
	}
	full, failure := parseFullYAML(text)
	if failure != nil {
		t.Fatalf("%q was accepted, but the library says: %s", text, failure.Message)
	}
	if full.Kind != Null && !sameValue(*simple, *full) {
		t.Fatalf("%q:\ngot  %v\nwant %v", text, *simple, *full)
	}
	return true
}

func TestSimpleYAMLAgreesWithTheLibrary(t *testing.T) {
	reference, err := os.ReadFile("../../testdata/reference.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if !checkSimpleYAML(t, string(reference)) {
		t.Fatal("the reference file does not take the short cut")
	}
	piece := rapid.SampledFrom([]string{
		"", " ", "  ", "\n", "\n  ", "- ", "-", ": ", ":", ",", "#", " #", "[", "]", "{", "}", "'", `"`, "a", "null", "é", "\u00a0", "\n---\n", ".",
	})
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			text := string(reference)
			for range rapid.IntRange(1, 2).Draw(t, "edits") {
				at := rapid.IntRange(0, len(text)-2).Draw(t, "at")
				text = text[:at] + piece.Draw(t, "piece") + text[at+rapid.IntRange(0, 2).Draw(t, "cut"):]
			}
			checkSimpleYAML(t, strings.ToValidUTF8(text, ""))
		}
	})
}

func FuzzSimpleYAML(f *testing.F) {
	f.Add("- - a: [b c, -1, {'d': \"e\"}]\n    f:\n      g#h\n")
	f.Fuzz(func(t *testing.T, text string) {
		if utf8.ValidString(text) {
			checkSimpleYAML(t, text)
		}
	})
}

// FuzzJSONValues compares the scalars, in order, with those of encoding/json.
func FuzzJSONValues(f *testing.F) {
	f.Add("{\"\"\r:[]}")
	f.Fuzz(func(t *testing.T, text string) {
		root, failure := parseJSON(text)
		if failure != nil || !utf8.ValidString(text) {
			return
		}
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber()
		var walk func(*Value)
		walk = func(v *Value) {
			token, _ := decoder.Token()
			if s, isString := token.(string); isString && s != v.Text {
				t.Fatalf("got %q, want %q", v.Text, s)
			}
			if _, opens := token.(json.Delim); opens != (v.Kind >= List) {
				t.Fatalf("got %v, want %v", v.Kind, token)
			}
			for i := range v.Items {
				walk(&v.Items[i])
			}
			if v.Kind >= List {
				if end, _ := decoder.Token(); end != json.Delim(']') && end != json.Delim('}') {
					t.Fatalf("%v was left out", end)
				}
			}
		}
		walk(root)
	})
}

func TestTooManyValuesAreNotKept(t *testing.T) {
	for name, c := range map[string]struct {
		parse func(string) (*Value, *Mistake)
		text  string
	}{
		"JSON":                  {parseJSON, "[" + strings.Repeat("1,", maxValues) + "1]"},
		"XML":                   {parseXML, "<a" + strings.Repeat(` b=""`, maxValues/2) + "/>"},
		"YAML, simple at first": {ParseYAML, "a: [" + strings.Repeat("1,", MaxLibraryValues) + "&b 1]"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, failure := c.parse(c.text)
		runtime.ReadMemStats(&after)
		if failure == nil || !strings.Contains(failure.Message, "limit") {
			t.Errorf("%s: got %v", name, failure)
		}
		if used := after.TotalAlloc - before.TotalAlloc; used > 3*uint64(len(c.text)) {
			t.Errorf("%s: refusing %d bytes took %d", name, len(c.text), used)
		}
	}
}
