// Package draft holds a network while it is being read from a file.
//
// A reader does not stop at the first thing that is wrong. It puts what it can into a
// [Draft], and notes each mistake with its line. [Draft.Build] then adds what the model
// objects to, so that one error lists all that the user must mend.
//
// A reader takes typed values from a parsed document through a [Field]. It adds nodes and
// links to the draft, through a [Graph] if links refer to nodes by id. A reader of another
// tool's format ends with [Draft.Adapt].
package draft

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
)

const (
	MaxMistakes    = 1000 // that one error spells out
	maxSuggestions = 20   // each of which reads every known name
)

// A Draft is a network being read, with the place of each part in its file.
type Draft struct {
	File          string // the name that labels errors
	UnknownFormat string // what to say of a file in no known format
	// HasLibrary says that the network will get one. Only then are another tool's fibres and amplifiers kept.
	HasLibrary bool

	Spec topology.Spec

	// These give the lines of the spec and of its entries.
	Root                          document.Value
	NodeAt, LinkAt, TransceiverAt []document.Value

	Demands []Demand

	Mistakes    []document.Mistake
	unlisted    int  // mistakes past MaxMistakes
	Unreadable  bool // the spec is too incomplete to be worth checking
	suggestions int
	Warnings    []string
}

// Mistake notes something wrong on a line. The file will be refused, but reading goes on.
func (d *Draft) Mistake(line int, format string, args ...any) {
	if len(d.Mistakes) == MaxMistakes {
		d.unlisted++
		return
	}
	d.Mistakes = append(d.Mistakes, document.Mistake{Line: line, Message: fmt.Sprintf(format, args...)})
}

// GiveUp notes a mistake that leaves no network to check.
func (d *Draft) GiveUp(line int, format string, args ...any) {
	d.Mistake(line, format, args...)
	d.Unreadable = true
}

// GiveUpOn notes the mistake at which a parser stopped.
func (d *Draft) GiveUpOn(failure *document.Mistake) { d.GiveUp(failure.Line, "%s", failure.Message) }

// GiveUpOnFormat notes that the file is in none of the formats.
func (d *Draft) GiveUpOnFormat() { d.GiveUp(0, "%s", d.UnknownFormat) }

// HasMistakes reports whether the reader has found anything wrong so far.
func (d *Draft) HasMistakes() bool { return len(d.Mistakes) > 0 }

// ShouldStop reports whether reading on could add nothing to the error.
func (d *Draft) ShouldStop() bool { return d.unlisted > 0 || d.Unreadable }

// LinkLine returns the line of the spec's link i.
func (d *Draft) LinkLine(i int) int { return d.LinkAt[i].Line() }

// Unknown words a name that is not known, and for the first few suggests another.
func (d *Draft) Unknown(kind, name string, known iter.Seq[string]) error {
	d.suggestions++
	if d.suggestions > maxSuggestions {
		known = slices.Values([]string(nil))
	}
	return suggest.Unknown(kind, name[:min(len(name), topology.MaxNameBytes)], known)
}

// Warn notes what was dropped, renamed or assumed.
func (d *Draft) Warn(format string, args ...any) {
	d.Warnings = append(d.Warnings, fmt.Sprintf(format, args...))
}

// Build returns the network, or the mistakes that the reader and the model found.
func (d *Draft) Build(changes refit.Changes) (*topology.Topology, error) {
	if d.Unreadable {
		return nil, d.report()
	}
	warnings, err := changes.Apply(&d.Spec)
	if err != nil {
		d.GiveUp(0, "%v", err)
		return nil, d.report()
	}
	d.Warnings = append(d.Warnings, warnings...)
	if changes.Equipment != nil {
		d.TransceiverAt = make([]document.Value, len(d.Spec.Transceivers)) // they are not from this file
	}
	t, err := topology.New(d.Spec)
	if invalid, ok := errors.AsType[*topology.SpecError](err); ok {
		for _, p := range invalid.Problems {
			d.addProblem(p)
		}
	}
	if len(d.Mistakes) > 0 {
		return nil, d.report()
	}
	return t, err
}

func (d *Draft) addProblem(p topology.Problem) {
	if len(d.Mistakes) == MaxMistakes { // spares the search of an entry with very many keys
		d.unlisted++
		return
	}
	entry := &d.Root
	switch p.List {
	case "nodes":
		entry = &d.NodeAt[p.Index]
	case "links":
		entry = &d.LinkAt[p.Index]
	case "transceivers":
		entry = &d.TransceiverAt[p.Index]
	}
	key := p.Field
	var group int
	if _, err := fmt.Sscanf(p.Field, "add_drop[%d].%s", &group, &key); err == nil {
		entry = cmp.Or(itemOf(entry.Get("add_drop"), group), entry)
	}
	at := cmp.Or(entry.Get(key), entry.Get("grid", key), entry)
	if !at.Refused {
		d.Mistake(at.Line(), "%s: %s", p.Field, p.Message)
	}
}

// itemOf returns item i of a list. Any other value stands for a list of itself.
func itemOf(list *document.Value, i int) *document.Value {
	if list != nil && list.Kind == document.List && i < len(list.Items) {
		return &list.Items[i]
	}
	return list
}

func (d *Draft) report() error {
	slices.SortStableFunc(d.Mistakes, func(a, b document.Mistake) int { return cmp.Compare(a.Line, b.Line) })
	var lines []string
	for _, m := range d.Mistakes {
		if m.Line == 0 {
			lines = append(lines, fmt.Sprintf("%s: %s", d.File, m.Message))
		} else {
			lines = append(lines, fmt.Sprintf("%s:%d: %s", d.File, m.Line, m.Message))
		}
	}
	if d.unlisted > 0 {
		lines = append(lines, fmt.Sprintf("%s: and %d more mistakes", d.File, d.unlisted))
	}
	return errors.New(strings.Join(lines, "\n"))
}
