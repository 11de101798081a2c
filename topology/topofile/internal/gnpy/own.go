package gnpy

// rwad's own files hold equipment under GNPy's keys. These functions read and write those
// parts. Each writer spells names with quote, and returns YAML.

import (
	"maps"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

func readOwn[T any](field draft.Field, fill func(*form, *T)) optics.Sealed[T] {
	if !field.Given() {
		return optics.Sealed[T]{}
	}
	value := new(T)
	read(field, inOwnFile, func(f *form) { fill(f, value) })
	return optics.Seal(value)
}

func ownLibraryKeys(f *form, l *optics.Library) { libraryKeys(f, l, amplifierTypeKeys) }

// ReadOwnLibrary reads the key library.
func ReadOwnLibrary(f draft.Field) optics.Sealed[optics.Library] { return readOwn(f, ownLibraryKeys) }

// ReadCarrier reads a mode's key carrier.
func ReadCarrier(f draft.Field) optics.Sealed[optics.Carrier] { return readOwn(f, carrierKeys) }

// ReadROADM reads a node's key roadm.
func ReadROADM(f draft.Field) optics.Sealed[optics.ROADM] { return readOwn(f, roadmKeys) }

// ReadLine reads a link's key line or line_reverse.
func ReadLine(field draft.Field) optics.Sealed[optics.Line] {
	if !field.Is(document.List) {
		return optics.Sealed[optics.Line]{}
	}
	line := &optics.Line{}
	for item := range field.Items {
		var e optics.Element
		read(item, inOwnFile, func(f *form) { elementKeys(f, &e) })
		if role, known := roles[e.Type]; !known || role == roadm || role == transceiver {
			types := slices.DeleteFunc(slices.Sorted(maps.Keys(roles)), func(name string) bool { return roles[name] > fibre })
			item.Refuse("%v", field.Draft.Unknown("type of element", e.Type, slices.Values(types)))
		}
		line.Elements = append(line.Elements, e)
	}
	return optics.Seal(line)
}

// WriteLibrary returns the lines of a block mapping, with one type to a line.
func WriteLibrary(l *optics.Library, quote func(string) string) []string {
	f := &form{quote: quote, listsAsBlocks: true}
	ownLibraryKeys(f, l)
	return f.written
}

// WriteCarrier returns what [ReadCarrier] reads.
func WriteCarrier(c *optics.Carrier, quote func(string) string) string {
	return write(quote, func(f *form) { carrierKeys(f, c) })
}

// WriteROADM returns what [ReadROADM] reads.
func WriteROADM(r *optics.ROADM, quote func(string) string) string {
	return write(quote, func(f *form) { roadmKeys(f, r) })
}

// WriteLine returns what [ReadLine] reads.
func WriteLine(line *optics.Line, quote func(string) string) string {
	elements := make([]string, len(line.Elements))
	for i := range elements {
		elements[i] = write(quote, func(f *form) { elementKeys(f, &line.Elements[i]) })
	}
	return "[" + strings.Join(elements, ", ") + "]"
}
