// Package suggest words the parts of an error that name things: the nearest
// to a name that is not known, and lists of names.
package suggest

import (
	"fmt"
	"iter"
	"strings"

	"github.com/agext/levenshtein"
)

// maxCompared bounds the bytes of a name that are compared, which keeps a
// suggestion quick whatever the input.
const maxCompared = 64

// Unknown returns an error such as `unknown node "Berln"; did you mean "Berlin"?`.
func Unknown(kind, name string, known iter.Seq[string]) error {
	if nearest := Nearest(name, known); nearest != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", kind, name, nearest)
	}
	return fmt.Errorf("unknown %s %q", kind, name)
}

// Nearest returns the known name that is most like name, ignoring case, or ""
// if none is known. A name that contains the given one beats any that does not.
func Nearest(name string, known iter.Seq[string]) string {
	name = fold(name)
	best, bestScore := "", -1.0
	for candidate := range known {
		folded := fold(candidate)
		score := levenshtein.Similarity(name, folded, nil)
		if len(name) > 2 && strings.Contains(folded, name) {
			score++
		}
		if score > bestScore {
			best, bestScore = candidate, score
		}
	}
	return best
}

func fold(s string) string { return strings.ToLower(s[:min(len(s), maxCompared)]) }

// List quotes names for a message, cutting a long list short.
func List(names []string) string {
	const most = 12
	quoted := make([]string, min(len(names), most))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%q", names[i])
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
