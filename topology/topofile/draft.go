package topofile

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

const (
	maxMistakes    = 1000 // that one error spells out
	maxSuggestions = 20   // each of which reads every known name
)

// A draft is a network being read, with the place of each part in its file.
type draft struct {
	file          string // the name that labels errors
	unknownFormat string // what to say of a file in no known format

	spec topology.Spec

	// root, nodeAt and linkAt give the lines of the spec and of its entries.
	root           value
	nodeAt, linkAt []value

	demands []draftDemand

	mistakes    []mistake
	unlisted    int  // mistakes past maxMistakes
	unreadable  bool // the spec is too incomplete to be worth checking
	suggestions int
	warnings    []string
}

// A mistake is something wrong in a file. Line 0 means the file as a whole.
type mistake struct {
	line    int
	message string
}

func (d *draft) mistake(line int, format string, args ...any) {
	if len(d.mistakes) == maxMistakes {
		d.unlisted++
		return
	}
	d.mistakes = append(d.mistakes, mistake{line: line, message: fmt.Sprintf(format, args...)})
}

// giveUp notes a mistake that leaves no network to check.
func (d *draft) giveUp(line int, format string, args ...any) {
	d.mistake(line, format, args...)
	d.unreadable = true
}

// giveUpOn notes the mistake at which a parser stopped.
func (d *draft) giveUpOn(failure *mistake) { d.giveUp(failure.line, "%s", failure.message) }

// giveUpOnFormat notes that the file is in none of the formats.
func (d *draft) giveUpOnFormat() { d.giveUp(0, "%s", d.unknownFormat) }

func (d *draft) hasMistakes() bool { return len(d.mistakes) > 0 }

// shouldStop reports whether reading on could add nothing to the error.
func (d *draft) shouldStop() bool { return d.unlisted > 0 || d.unreadable }

// linkLine returns the line of the spec's link i.
func (d *draft) linkLine(i int) int { return d.linkAt[i].line() }

// unknown words a name that is not known, and for the first few suggests another.
func (d *draft) unknown(kind, name string, known iter.Seq[string]) error {
	d.suggestions++
	if d.suggestions > maxSuggestions {
		known = slices.Values([]string(nil))
	}
	return suggest.Unknown(kind, name[:min(len(name), topology.MaxNameBytes)], known)
}

func (d *draft) warn(format string, args ...any) {
	d.warnings = append(d.warnings, fmt.Sprintf(format, args...))
}

// build returns the network, or the mistakes that the reader and the model found.
// A count of channels other than 0 replaces the file's.
func (d *draft) build(channels int) (*topology.Topology, error) {
	if d.unreadable {
		return nil, d.report()
	}
	if err := d.setChannels(channels); err != nil {
		return nil, err
	}
	t, err := topology.New(d.spec)
	if invalid, ok := errors.AsType[*topology.SpecError](err); ok {
		for _, p := range invalid.Problems {
			d.addProblem(p)
		}
	}
	if len(d.mistakes) > 0 {
		return nil, d.report()
	}
	return t, err
}

func (d *draft) addProblem(p topology.Problem) {
	if len(d.mistakes) == maxMistakes { // spares the search of an entry with very many keys
		d.unlisted++
		return
	}
	entry := &d.root
	switch p.List {
	case "nodes":
		entry = &d.nodeAt[p.Index]
	case "links":
		entry = &d.linkAt[p.Index]
	}
	at := cmp.Or(entry.get(p.Field), entry.get("grid", p.Field), entry)
	if !at.refused {
		d.mistake(at.line(), "%s: %s", p.Field, p.Message)
	}
}

func (d *draft) report() error {
	slices.SortStableFunc(d.mistakes, func(a, b mistake) int { return cmp.Compare(a.line, b.line) })
	var lines []string
	for _, m := range d.mistakes {
		if m.line == 0 {
			lines = append(lines, fmt.Sprintf("%s: %s", d.file, m.message))
		} else {
			lines = append(lines, fmt.Sprintf("%s:%d: %s", d.file, m.line, m.message))
		}
	}
	if d.unlisted > 0 {
		lines = append(lines, fmt.Sprintf("%s: and %d more mistakes", d.file, d.unlisted))
	}
	return errors.New(strings.Join(lines, "\n"))
}

// setChannels changes the count of channels, and forgets what the file says of
// those that go. A channel that the file's own grid lacks stays, to be reported.
func (d *draft) setChannels(count int) (err error) {
	if count == 0 {
		return nil
	}
	own := cmp.Or(d.spec.Grid, wavelength.DefaultGrid())
	d.spec.Grid, err = wavelength.NewGrid(own.SpacingGHz(), own.THz(0), count)
	if err != nil {
		return err
	}
	gone, dropped := wavelength.Range(count, own.Channels()-1), false
	trim := func(set *wavelength.Set) {
		if set != nil && set.Max() >= count {
			*set, dropped = set.Without(gone), true
		}
	}
	for i := range d.spec.Nodes {
		trim(d.spec.Nodes[i].Tuning)
	}
	for i := range d.spec.Links {
		link := &d.spec.Links[i]
		trim(&link.Barred)
		trim(&link.Occupied)
		trim(&link.OccupiedReverse)
	}
	if dropped {
		d.warn("only %d channels are used, so what the file says of channels %s was dropped", count, gone)
	}
	return nil
}
