package document

import "strings"

// A Source is a file's text, which is parsed as JSON or XML once for all formats.
type Source struct {
	Text     string
	JSON     *Value   // nil unless the text is a JSON object
	NotJSON  *Mistake // why not, if it starts like one
	JSONList *Value   // nil unless the text is a JSON list of objects
	XML      *Value
	NotXML   *Mistake
}

// NewSource parses the text if it starts like JSON or XML.
func NewSource(text string) *Source {
	src := &Source{Text: text}
	if body := afterComments(text); strings.HasPrefix(body, "{") {
		// Empty lines stand for the comments, so that mistakes keep their places.
		src.JSON, src.NotJSON = parseJSON(strings.Repeat("\n", strings.Count(text[:len(text)-len(body)], "\n")) + body)
	} else if rest, isList := strings.CutPrefix(body, "["); isList && strings.HasPrefix(strings.TrimSpace(rest), "{") {
		src.JSONList, _ = parseJSON(text) // if it is not JSON, it may be YAML
	} else if xmlStart.MatchString(src.Head()) {
		src.XML, src.NotXML = parseXML(text)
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

// IsJSON reports whether the text is a valid JSON object.
func (s *Source) IsJSON() bool { return s.JSON != nil }

// IsBrokenJSON tells JSON with a mistake from YAML in braces, by a quoted first key.
func (s *Source) IsBrokenJSON() bool {
	return s.NotJSON != nil && strings.HasPrefix(strings.TrimLeft(afterComments(s.Text), "{ \t\n"), `"`)
}

// Head returns the start of the text, which is enough to tell its format.
func (s *Source) Head() string { return s.Text[:min(len(s.Text), 1<<16)] }

// IsXML reports whether the text starts like XML, valid or not.
func (s *Source) IsXML() bool { return s.XML != nil || s.NotXML != nil }
