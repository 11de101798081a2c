package topofile

import "strings"

// A source is a file's text, which is parsed as JSON or XML once for all formats.
type source struct {
	text    string
	json    *value   // nil unless the text is a JSON object
	notJSON *mistake // why not, if it starts like one
	xml     *value
	notXML  *mistake
}

func newSource(text string) *source {
	src := &source{text: text}
	if body := afterComments(text); strings.HasPrefix(body, "{") {
		// Empty lines stand for the comments, so that mistakes keep their places.
		src.json, src.notJSON = parseJSON(strings.Repeat("\n", strings.Count(text[:len(text)-len(body)], "\n")) + body)
	} else if xmlStart.MatchString(src.head()) {
		src.xml, src.notXML = parseXML(text)
	}
	return src
}

// afterComments skips the space and the comments that a text starts with. JSON
// has none, but people put them above it in the style of YAML or JavaScript.
func afterComments(text string) string {
	for {
		text = strings.TrimSpace(text)
		switch {
		case strings.HasPrefix(text, "#"), strings.HasPrefix(text, "//"):
			_, text, _ = strings.Cut(text, "\n")
		case strings.HasPrefix(text, "/*"):
			_, text, _ = strings.Cut(text[2:], "*/")
		default:
			return text
		}
	}
}

func (s *source) isJSON() bool { return s.json != nil }

// isBrokenJSON tells JSON with a mistake from YAML in braces, by a quoted first key.
func (s *source) isBrokenJSON() bool {
	return s.notJSON != nil && strings.HasPrefix(strings.TrimLeft(afterComments(s.text), "{ \t\n"), `"`)
}

// head returns the start of the text, which is enough to tell its format.
func (s *source) head() string { return s.text[:min(len(s.text), 1<<16)] }
