package topofile

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A lexer splits text into words and brackets, and skips comments that start with #.
type lexer struct {
	text     string // what is left
	line     int    // where that starts
	brackets string
	quotes   bool // text in double quotes is one word, marks included
}

// next returns a word and its line, or "" at the end. A quotation mark that is
// never closed is returned alone.
func (s *lexer) next() (word string, line int) {
	for s.text != "" {
		if r, size := utf8.DecodeRuneInString(s.text); unicode.IsSpace(r) {
			s.take(size)
		} else if r == '#' {
			comment, _, _ := strings.Cut(s.text, "\n")
			s.take(len(comment))
		} else {
			line = s.line
			return s.take(s.wordLength()), line
		}
	}
	return "", s.line
}

func (s *lexer) wordLength() int {
	if s.quotes && s.text[0] == '"' {
		return strings.IndexByte(s.text[1:], '"') + 2
	}
	for i, r := range s.text {
		if unicode.IsSpace(r) || strings.ContainsRune(s.brackets, r) || s.quotes && r == '"' {
			return max(i, 1)
		}
	}
	return len(s.text)
}

func (s *lexer) take(n int) string {
	taken := s.text[:n]
	s.text, s.line = s.text[n:], s.line+strings.Count(taken, "\n")
	return taken
}
