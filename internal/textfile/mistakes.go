package textfile

import (
	"errors"
	"fmt"
	"strings"
)

// maxMistakes is how many mistakes are spelled out.
const maxMistakes = 100

// Mistakes gathers what is wrong with a file, so that one pass reports it all.
type Mistakes struct {
	File  string
	lines []string
}

// Add notes a mistake on a line, in a column if one is named. A nil error is none.
func (m *Mistakes) Add(line int, column string, err error) {
	if err == nil || m.Full() {
		return
	}
	if column != "" {
		column += ": "
	}
	m.lines = append(m.lines, fmt.Sprintf("%s: line %d: %s%v", m.File, line, column, err))
}

// Full reports whether there are so many that reading on is of no use.
func (m *Mistakes) Full() bool { return len(m.lines) == maxMistakes }

// Err returns an error with one mistake to a line, or nil.
func (m *Mistakes) Err() error {
	if len(m.lines) == 0 {
		return nil
	}
	text := strings.Join(m.lines, "\n")
	if m.Full() {
		text += fmt.Sprintf("\n%s: stopped after %d mistakes", m.File, maxMistakes)
	}
	return errors.New(text)
}
