package draw

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"

	"github.com/rwad/rwad/topology"
)

// A key explains a kind of line or of diamond. One with neither is a heading.
type key struct {
	label   string
	line    vgdraw.LineStyle
	arrow   bool
	diamond color.Color // its inside
}

const keySample, diamondSample, keyGap = 26, 12, 13

var keyStyle = lettering(9)

func (k key) width() vg.Length {
	if k.diamond != nil {
		return diamondSample + 4 + keyStyle.Width(k.label) + keyGap
	}
	if k.line.Width == 0 {
		return keyStyle.Width(k.label) + keyGap/2
	}
	return keySample + 4 + keyStyle.Width(k.label) + keyGap
}

func (s *sheet) keys() (keys []key) {
	if s.Use != nil {
		keys = append(keys, key{label: unitOf(s.Flexible) + "s in use:"})
		for _, class := range useClasses {
			class.line.Width *= max(s.weight, 0.5)
			keys = append(keys, key{label: class.name, line: class.line})
		}
	}
	add := func(shown bool, k key) {
		if shown {
			keys = append(keys, k)
		}
	}
	oneWay := slices.ContainsFunc(s.Topology.Links(), func(l topology.Link) bool { return l.Reverse == topology.NoLink })
	add(len(s.Route) > 0, key{label: "route", line: routeLine, arrow: true})
	add(len(s.Backup) > 0, key{label: "backup", line: backupLine, arrow: true})
	add(s.Use == nil && (oneWay || len(keys) > 0), key{label: "fibre pair", line: plainLine, arrow: false})
	add(oneWay, key{label: "one-way fibre", line: plainLine, arrow: true})
	add(slices.Contains(s.Down, true), key{label: "down", line: downLine, arrow: false})
	return append(keys, s.regeneratorKeys()...)
}

func wrapKeys(keys []key, width vg.Length) (rows [][]key) {
	x := width
	for _, k := range keys {
		x += k.width()
		if x-keyGap > width {
			rows, x = append(rows, nil), k.width()
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], k)
	}
	return rows
}

func (s *sheet) drawKeys(rows [][]key, top vg.Length) {
	for i, row := range rows {
		at := vg.Point{X: mapMargin, Y: top - (vg.Length(i)+0.7)*mapRow}
		for _, k := range row {
			label := at.Sub(vg.Point{Y: 4.6})
			if k.line.Width > 0 {
				sample := curve{from: at, to: at.Add(vg.Point{X: keySample})}
				s.stroke(sample, k.line)
				if k.arrow {
					s.arrowhead(sample, 0.5, k.line)
				}
				label.X += keySample + 4
			}
			if k.diamond != nil {
				diamond(&s.canvas, at.Add(vg.Point{X: diamondSample / 2}), diamondSample/2, ink, k.diamond)
				label.X += diamondSample + 4
			}
			s.canvas.FillText(keyStyle, label, k.label)
			at.X += k.width()
		}
	}
}
