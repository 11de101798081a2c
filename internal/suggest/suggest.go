// Package suggest words the parts of an error that name things: the nearest
// to a name that is not known, and lists of names.
package suggest

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/agext/levenshtein"
)

const (
	// maxCompared bounds the bytes of a name that are compared, which keeps a
	// suggestion quick whatever the input.
	maxCompared = 64
	// maxListed is the most names that a message spells out.
	maxListed = 12
)

// Unknown returns an error such as `unknown node "Berln"; did you mean "Berlin"?`.
// If no known name is near, it suggests none.
func Unknown(kind, name string, known iter.Seq[string]) error {
	return Instead(kind, name, Nearest(name, known))
}

// Instead is [Unknown] for a caller that knows which name was meant. That may be "".
func Instead(kind, name, meant string) error {
	if meant == "" {
		return fmt.Errorf("unknown %s %q", kind, name)
	}
	return fmt.Errorf("unknown %s %q; did you mean %q?", kind, name, meant)
}

// Choice is [Unknown] for a closed list, which it shows if that is short and none of it is near.
func Choice(kind, name string, known iter.Seq[string]) error {
	choices, nearest := slices.Collect(known), Nearest(name, known)
	if nearest == "" && len(choices) > 0 && len(choices) <= maxListed {
		return fmt.Errorf("unknown %s %q; the choices are %s", kind, name, List(choices))
	}
	return Instead(kind, name, nearest)
}

// Key is [Choice] for the keys of a mapping, for which people also use other words.
func Key(name string, known []string) error {
	name = strings.ToValidUTF8(name[:min(len(name), maxCompared)], "")
	for _, other := range otherWords {
		if slices.Contains(known, other.key) && slices.Contains(other.words, fold(name)) {
			return Instead("key", name, other.key)
		}
	}
	return Choice("key", name, slices.Values(known))
}

var otherWords = []struct {
	key   string
	words []string
}{
	{"from", []string{"source", "src", "origin", "start", "a", "u", "node1", "node_a", "a_end"}},
	{"to", []string{"target", "destination", "dest", "dst", "end", "b", "z", "v", "node2", "node_b", "node_z", "z_end"}},
	{"km", []string{"length", "len", "distance", "dist", "weight", "kilometres", "kilometers"}},
	{"name", []string{"id", "uid", "label", "title", "city"}},
	{"lat", []string{"latitude", "y"}},
	{"lon", []string{"longitude", "lng", "x"}},
	{"nodes", []string{"sites", "vertices", "roadms", "cities"}},
	{"links", []string{"edges", "arcs", "fibres", "fibers", "connections"}},
	{"channels", []string{"wavelengths", "lambdas"}},
	{"wavelengths", []string{"channels", "lambdas"}},
	{"slices", []string{"slots"}},
	{"te_metric", []string{"cost", "metric"}},
	{"latency_us", []string{"delay"}},
	{"one_way", []string{"directed", "unidirectional"}},
	{"gbps", []string{"rate", "bit_rate", "bitrate", "capacity"}},
	{"ghz", []string{"width", "spacing"}},
}

// Nearest returns the known name that is most like name, ignoring case, or "" if none is near.
func Nearest(name string, known iter.Seq[string]) string {
	name = fold(name)
	words := wordsOf(name)
	best, bestScore := "", 0.0
	for candidate := range known {
		if score := likeness(name, words, fold(candidate)); score > bestScore {
			best, bestScore = candidate, score
		}
	}
	return best
}

// likeness is 0 for names that are not near. Nearest are the same words in any order, as in
// a link named from its other end. Then come a name that is part of the candidate, a slip in
// up to a third of the letters, and a candidate that is one word of the name.
func likeness(name string, words []string, candidate string) float64 {
	if name == "" || candidate == "" {
		return 0
	}
	edits, letters := levenshtein.Distance(name, candidate, nil), max(len([]rune(name)), len([]rune(candidate)))
	if edits == 2 && slices.Equal(sortedLetters(name), sortedLetters(candidate)) {
		edits = 1 // two letters have changed places
	}
	similarity := 1 - float64(edits)/float64(letters+1)
	switch {
	case len(words) > 0 && slices.Equal(words, wordsOf(candidate)):
		return 3 + similarity
	case len(name) > 2 && strings.Contains(candidate, name):
		return 2 + similarity
	case 3*edits <= letters, edits == 1 && strings.HasPrefix(candidate, name):
		return 1 + similarity
	case len(candidate) > 1 && slices.Contains(words, candidate):
		return similarity
	}
	return 0
}

// fold leaves out what tells no names apart: case, and the dashes before a flag.
func fold(s string) string {
	return strings.ToLower(strings.TrimPrefix(s[:min(len(s), maxCompared)], "--"))
}

// wordsOf returns the words of a name in sorted order, without leading zeros.
func wordsOf(name string) []string {
	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for i, word := range words {
		words[i] = strings.TrimLeft(word, "0")
	}
	slices.Sort(words)
	return words
}

func sortedLetters(s string) []rune { return slices.Sorted(slices.Values([]rune(s))) }

// List quotes names for a message, cutting a long list short.
func List(names []string) string {
	quoted := make([]string, min(len(names), maxListed))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%q", names[i])
	}
	if len(names) > maxListed {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-maxListed)
	}
	return strings.Join(quoted, ", ")
}
