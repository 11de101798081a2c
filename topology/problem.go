package topology

import (
	"fmt"
	"strings"
)

// A Problem is one mistake in a [Spec]. Its parts carry the names that they
// have in a topology file.
type Problem struct {
	List    string // "nodes", "links", "transceivers", or "" for the network as a whole
	Index   int    // the position in that list, from 0
	Field   string // such as "to" or "router_id"
	Message string
}

// String gives the place and the mistake.
func (p Problem) String() string {
	if p.List == "" {
		return fmt.Sprintf("%s: %s", p.Field, p.Message)
	}
	return fmt.Sprintf("%s[%d].%s: %s", p.List, p.Index, p.Field, p.Message)
}

// A SpecError lists every mistake in a [Spec].
type SpecError struct{ Problems []Problem }

// Error gives one mistake to a line.
func (e *SpecError) Error() string {
	lines := make([]string, len(e.Problems))
	for i, p := range e.Problems {
		lines[i] = p.String()
	}
	return strings.Join(lines, "\n")
}
