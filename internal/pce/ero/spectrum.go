package ero

import (
	"encoding/binary"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/wavelength"
)

// wavebandLabel is the C-Type of an id, a first label and a last one (RFC 3473 §2.4).
const wavebandLabel = 3

// The top seven bits of a label, which give its grid and spacing.
const (
	cwdmLabel  = 2<<4 | 1 // RFC 6205 §3.3
	flexiLabel = 3<<4 | 5 // RFC 7699 §4.1
)

// A band is the frequencies between two edges, in MHz.
type band struct{ low, high int64 }

// bandsOf returns the spectrum that a label subobject lights. A long one is a
// waveband, or several labels in a row (RFC 7699 §4.3).
func bandsOf(s *pcep.Subobject) (bands []band) {
	words := []uint32{uint32(s.Label)}
	for rest := s.Raw; len(rest) >= 4; rest = rest[4:] {
		words = append(words, binary.BigEndian.Uint32(rest))
	}
	if s.CType == wavebandLabel {
		words = words[1:]
	}
	for len(words) > 0 {
		label, n := wavelength.Label(words[0]), int64(int16(words[0]))
		words = words[1:]
		switch centre, dwdm := label.MHz(); {
		case dwdm:
			bands = append(bands, band{centre - label.SpacingMHz()/2, centre + label.SpacingMHz()/2})
		case label>>25 == flexiLabel:
			const anchor, step = 193_100_000, 6250
			m := int64(1) // the narrowest slot, if the width is missing
			if len(words) > 0 {
				m, words = max(m, int64(words[0]>>16)), words[1:]
			}
			bands = append(bands, band{anchor + (n-m)*step, anchor + (n+m)*step})
		case label>>25 == cwdmLabel:
			const light = 299_792_458_000 // in MHz times nm
			if nm := 1471 + 20*n; nm > 10 {
				bands = append(bands, band{light / (nm + 10), light / (nm - 10)})
			}
		}
	}
	if s.CType == wavebandLabel && len(bands) == 2 {
		return []band{{min(bands[0].low, bands[1].low), max(bands[0].high, bands[1].high)}}
	}
	return bands
}

// overlapped returns the channels whose slots share spectrum with a label's.
func overlapped(grid wavelength.Grid, s *pcep.Subobject) (channels wavelength.Set) {
	spacing := grid.MHz(1) - grid.MHz(0)
	floor := grid.MHz(0) - spacing/2
	for _, b := range bandsOf(s) {
		first, last := max(b.low-floor, 0)/spacing, min((b.high-floor-1)/spacing, int64(grid.Channels()-1))
		if b.high > floor && first <= last {
			channels = channels.Union(wavelength.Range(int(first), int(last)))
		}
	}
	return channels
}

// waveband returns the subobject for all the spectrum from one label to another.
func waveband(first, last pcep.Label) *pcep.Subobject {
	ends := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(first)), uint32(last))
	return &pcep.Subobject{Type: pcep.SubobjectLabel, CType: wavebandLabel, Raw: ends}
}
