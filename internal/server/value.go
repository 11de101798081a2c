package server

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/rwad/rwad/internal/suggest"
)

// maxMistakes is the number of mistakes that an error lists.
const maxMistakes = 100

// A source is a configuration file, and the mistakes found in it so far.
type source struct {
	path     string
	mistakes []mistake
}

type mistake struct {
	line int // 0 if it has none
	text string
}

// err lists the mistakes in the order of their lines.
func (s *source) err() error {
	slices.SortStableFunc(s.mistakes, func(a, b mistake) int { return cmp.Compare(a.line, b.line) })
	var errs []error
	for _, m := range slices.Compact(s.mistakes) {
		switch {
		case len(errs) == maxMistakes:
			return errors.Join(append(errs, fmt.Errorf("%s: and more mistakes", s.path))...)
		case m.line == 0:
			errs = append(errs, errors.New(m.text))
		default:
			errs = append(errs, fmt.Errorf("%s:%d: %s", s.path, m.line, m.text))
		}
	}
	return errors.Join(errs...)
}

// document parses the text, and reports whether it is one YAML document.
func (s *source) document(text string) (root value, ok bool) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	root = value{source: s, node: &yaml.Node{Kind: yaml.MappingNode, Line: 1}}
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, true
		case err != nil:
			message, line := strings.TrimPrefix(err.Error(), "yaml: "), 1
			if _, err := fmt.Sscanf(message, "line %d:", &line); err == nil {
				_, message, _ = strings.Cut(message, ": ")
			}
			s.mistakes = append(s.mistakes, mistake{line, "not valid YAML: " + message + syntaxHint(text)})
			return root, false
		case document.Content[0].Tag == "!!null":
		case ok:
			s.mistakes = append(s.mistakes, mistake{document.Line, "a second document starts here"})
			return root, false
		default:
			root.node, ok = document.Content[0], true
		}
	}
}

// syntaxHint names the first line with a common cause of YAML's vaguer errors.
func syntaxHint(text string) string {
	for i, line := range strings.Split(text, "\n") {
		switch line, _, _ = strings.Cut(strings.TrimLeft(line, " "), "#"); {
		case strings.HasPrefix(line, "\t") && strings.TrimSpace(line) != "":
			return fmt.Sprintf("; line %d is indented with a tab, where YAML needs spaces", i+1)
		case strings.Contains(line, "\u00a0"):
			return fmt.Sprintf("; line %d has a no-break space, where YAML needs a plain one", i+1)
		case strings.HasPrefix(line, "```"):
			return fmt.Sprintf("; line %d is a Markdown fence", i+1)
		}
	}
	return ""
}

// A value is one place in the file. Its methods note a mistake and return a zero
// value if it is not what they want, so that one pass finds every mistake.
type value struct {
	source *source
	node   *yaml.Node // nil for a setting that is not in the file
	name   string     // such as pcep.peers[2].address
	line   int        // of the key, if there is one
}

func (v value) given() bool { return v.node != nil }

func (v value) failf(format string, args ...any) {
	m := mistake{v.line, fmt.Sprintf(format, args...)}
	if v.given() {
		m.line = cmp.Or(v.line, v.node.Line)
	}
	if v.name != "" {
		m.text = v.name + ": " + m.text
	}
	v.source.mistakes = append(v.source.mistakes, m)
}

// check notes each of the errors in err, and reports whether there was none.
func (v value) check(err error) bool {
	if err != nil {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			v.failf("%s", strings.TrimPrefix(line, "pcep: "))
		}
	}
	return err == nil
}

func (v value) is(kind yaml.Kind, want string) bool {
	switch {
	case v.node.Kind == yaml.AliasNode:
		v.failf("aliases are not supported; peers share settings through a group")
	case v.node.Kind != kind || v.node.Tag == "!!null":
		v.failf("want %s", want)
	default:
		return true
	}
	return false
}

// pairs visits a mapping's entries. No value at all counts as an empty mapping.
func (v value) pairs(visit func(key string, item value)) {
	if v.node.Tag == "!!null" || !v.is(yaml.MappingNode, "keys with values") {
		return
	}
	seen := map[string]int{}
	for pair := range slices.Chunk(v.node.Content, 2) {
		key := pair[0]
		if !(value{v.source, key, v.name, key.Line}).is(yaml.ScalarNode, "a plain key") {
			continue
		}
		item := value{v.source, pair[1], strings.TrimPrefix(v.name+"."+key.Value, "."), key.Line}
		if line, repeated := seen[key.Value]; repeated {
			item.failf("already set on line %d", line)
			continue
		}
		seen[key.Value] = key.Line
		visit(key.Value, item)
	}
}

// fields says how to read each key of a mapping.
type fields map[string]func(value)

func (v value) fields(known fields, required ...string) {
	v.pairs(func(key string, item value) {
		required = slices.DeleteFunc(required, func(name string) bool { return name == key })
		if read := known[key]; read != nil {
			read(item)
			return
		}
		item.name = v.name
		item.check(suggest.Unknown("key", key, slices.Values(slices.Sorted(maps.Keys(known)))))
	})
	for _, key := range required {
		v.failf("%q is missing", key)
	}
}

// keep saves a value, to be read once others are known.
func keep(place *value) func(value) { return func(v value) { *place = v } }

func (v value) items() []value {
	if !v.is(yaml.SequenceNode, "a list, such as [a, b] or []") {
		return nil
	}
	items := make([]value, len(v.node.Content))
	for i, node := range v.node.Content {
		items[i] = value{v.source, node, fmt.Sprintf("%s[%d]", v.name, i), node.Line}
	}
	return items
}

// parse reads a scalar with a function that reports whether it is what is wanted.
func parse[T any](v value, want string, read func(string) (T, bool)) (zero T) {
	if !v.is(yaml.ScalarNode, want) {
		return zero
	}
	result, ok := read(strings.TrimSpace(v.node.Value))
	if !ok {
		v.failf("%q is not %s", v.node.Value, want)
		return zero
	}
	return result
}

func (v value) text() string {
	return parse(v, "a name", func(s string) (string, bool) { return s, s != "" })
}

// path returns a file's name, which is relative to the configuration file.
func (v value) path() string {
	name := parse(v, "a file's name", func(s string) (string, bool) { return s, s != "" })
	if name == "" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(filepath.Dir(v.source.path), name)
}

func (v value) boolean() bool {
	return parse(v, "true or false", func(s string) (bool, bool) {
		yes := strings.EqualFold(s, "true")
		return yes, yes || strings.EqualFold(s, "false")
	})
}

// whole reads a decimal number, or a hexadecimal one after 0x.
func (v value) whole(least, most int64) int64 {
	return parse(v, fmt.Sprintf("a whole number from %d to %d", least, most), func(s string) (int64, bool) {
		base := 10
		if digits, ok := strings.CutPrefix(s, "0x"); ok {
			s, base = digits, 16
		}
		n, err := strconv.ParseInt(s, base, 64)
		return n, err == nil && least <= n && n <= most
	})
}

func (v value) count() int { return int(v.whole(1, math.MaxInt32)) }

func (v value) amount() float64 {
	return parse(v, "a number from 0 to 1e9", func(s string) (float64, bool) {
		x, err := strconv.ParseFloat(s, 64)
		return x, err == nil && x >= 0 && x <= 1e9
	})
}

func (v value) duration(least, most time.Duration) time.Duration {
	return parse(v, fmt.Sprintf("a duration with its unit, from %v to %v", least, most), func(s string) (time.Duration, bool) {
		d, err := time.ParseDuration(s)
		return d, err == nil && least <= d && d <= most
	})
}

// choice returns one of the names, in whatever case the file has it.
func (v value) choice(names ...string) string {
	return parse(v, "one of "+suggest.List(names), func(s string) (string, bool) {
		s = strings.ToLower(s)
		return s, slices.Contains(names, s)
	})
}

// valid returns what read makes of v, or nil if it finds a mistake, so that later
// checks do not report what follows from it.
func valid[T any](v value, read func(value) T) *T {
	before := len(v.source.mistakes)
	if result := read(v); len(v.source.mistakes) == before {
		return &result
	}
	return nil
}

// optional reads a setting that is nil unless the file has it.
func optional[T any](setting **T, read func(value) T) func(value) {
	return func(v value) { *setting = valid(v, read) }
}

// list reads each item of a list. An empty one is not nil.
func list[T any](v value, read func(value) T) []T {
	all := []T{}
	for _, item := range v.items() {
		all = append(all, read(item))
	}
	return all
}
