package ero

import (
	"cmp"
	"encoding/binary"
	"iter"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/wavelength"
)

// wavebandLabel is the C-Type of an id, a first label and a last one (RFC 3473 §2.4).
const wavebandLabel = 3

// The top seven bits of a label, which give its grid and spacing.
const (
	cwdmLabel  = 2<<4 | 1 // RFC 6205 §3.3
	flexiLabel = 3<<4 | 5 // RFC 7699 §4.1
)

// spansOf returns the spectrum of each of a row of labels. A flexi-grid label takes two words.
func spansOf(grid wavelength.Grid, words []pcep.Label) (spans []wavelength.Span) {
	for len(words) > 0 {
		label, n := wavelength.Label(words[0]), int64(int16(words[0]))
		words = words[1:]
		switch span, dwdm := label.Span(); {
		case dwdm:
			spans = append(spans, span)
		case label>>25 == flexiLabel:
			var m wavelength.FlexLabel
			if len(words) > 0 {
				m, words = wavelength.FlexLabel(words[0]>>16), words[1:]
			}
			m = cmp.Or(m, missingWidth(grid))
			slot, _ := (wavelength.FlexLabel(label)<<32 | m<<16).Span()
			spans = append(spans, slot)
		case label>>25 == cwdmLabel:
			const light = 299_792_458_000 // in MHz times nm
			if nm := 1471 + 20*n; nm > 10 {
				spans = append(spans, wavelength.Span{LowMHz: light / (nm + 10), HighMHz: light / (nm - 10)})
			}
		}
	}
	return spans
}

// missingWidth is the m that a flexi-grid label without one is taken to have: on a fixed grid
// just enough to light the channel at its centre, and on a flexible one the default width.
func missingWidth(grid wavelength.Grid) wavelength.FlexLabel {
	if grid.Flexible() {
		return rwa.DefaultGHz / widthStepGHz
	}
	return 1
}

func touched(grid wavelength.Grid, spans []wavelength.Span) (channels wavelength.Set) {
	for _, span := range spans {
		channels = channels.Union(grid.Touched(span))
	}
	return channels
}

// overlapped returns the channels or slices that share spectrum with a label subobject.
// A long one is a waveband, or several labels in a row (RFC 7699 §4.3).
func overlapped(grid wavelength.Grid, s *pcep.Subobject) wavelength.Set {
	words := []pcep.Label{s.Label}
	for rest := s.Raw; len(rest) >= 4; rest = rest[4:] {
		words = append(words, pcep.Label(binary.BigEndian.Uint32(rest)))
	}
	if s.CType != wavebandLabel {
		return touched(grid, spansOf(grid, words))
	}
	ends := spansOf(grid, words[1:])
	if len(ends) != 2 {
		return touched(grid, ends)
	}
	return grid.Touched(wavelength.Span{LowMHz: min(ends[0].LowMHz, ends[1].LowMHz), HighMHz: max(ends[0].HighMHz, ends[1].HighMHz)})
}

// Runs yields the first channel and the length of each run of adjacent channels in a set.
func Runs(channels wavelength.Set) iter.Seq2[int, int] {
	return func(yield func(first, length int) bool) {
		length := 0
		for channel := range channels.All() {
			length++
			if channels.Has(channel + 1) {
				continue
			}
			if !yield(channel+1-length, length) {
				return
			}
			length = 0
		}
	}
}

// waveband returns the subobject for all the spectrum from one label to another.
func waveband(first, last pcep.Label) *pcep.Subobject {
	ends := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(first)), uint32(last))
	return &pcep.Subobject{Type: pcep.SubobjectLabel, CType: wavebandLabel, Raw: ends}
}
