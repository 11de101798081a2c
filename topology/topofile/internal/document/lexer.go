package document

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Lexer splits text into words and brackets, and skips comments that start with #.
type Lexer struct {
	Text     string // what is left
	Line     int    // where that starts
	Brackets string
	Quotes   bool // text in double quotes is one word, marks included
}

// Next returns a word and its line, or "" at the end. A quotation mark that is
// never closed is returned alone.
func (s *Lexer) Next() (word string, line int) {
	for s.Text != "" {
		if r, size := utf8.DecodeRuneInString(s.Text); unicode.IsSpace(r) {
			s.take(size)
		} else if r == '#' {
			comment, _, _ := strings.Cut(s.Text, "\n")
			s.take(len(comment))
		} else {
			line = s.Line
			return s.take(s.wordLength()), line
		}
	}
	return "", s.Line
}

func (s *Lexer) wordLength() int {
	if s.Quotes && s.Text[0] == '"' {
		return strings.IndexByte(s.Text[1:], '"') + 2
	}
	for i, r := range s.Text {
		if unicode.IsSpace(r) || strings.ContainsRune(s.Brackets, r) || s.Quotes && r == '"' {
			return max(i, 1)
		}
	}
	return len(s.Text)
}

func (s *Lexer) take(n int) string {
	taken := s.Text[:n]
	s.Text, s.Line = s.Text[n:], s.Line+strings.Count(taken, "\n")
	return taken
}
