package draw

import (
	"bytes"
	"fmt"
	"io"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// An svgPage names fonts of the same widths, for viewers that lack ours, and
// states the width of each text, for those that lack these too.
type svgPage struct {
	*vgsvg.Canvas
	widths []vg.Length // 0 where our font lacks a letter
}

func (p *svgPage) FillString(face font.Face, at vg.Point, s string) {
	p.Canvas.FillString(face, at, s)
	width := face.Width(s)
	for _, r := range s {
		if glyph, _ := face.Face.GlyphIndex(nil, r); glyph == 0 {
			width = 0
		}
	}
	p.widths = append(p.widths, width)
}

func (p *svgPage) WriteTo(w io.Writer) (int64, error) {
	var out bytes.Buffer
	if _, err := p.Canvas.WriteTo(&out); err != nil {
		return 0, err
	}
	var svg []byte
	for i, piece := range bytes.SplitAfter(out.Bytes(), []byte("<text ")) {
		svg = append(svg, piece...)
		if i < len(p.widths) && p.widths[i] > 0 {
			svg = fmt.Appendf(svg, `textLength="%.1f" lengthAdjust="spacingAndGlyphs" `, p.widths[i])
		}
	}
	const family = `style="font-family:Liberation Sans`
	n, err := w.Write(bytes.ReplaceAll(svg, []byte(family), []byte(family+",Arial,Helvetica,sans-serif")))
	return int64(n), err
}

// A pdfPage draws text as outlines, since vgpdf garbles all but ASCII.
type pdfPage struct{ *vgpdf.Canvas }

func (p pdfPage) FillString(face font.Face, at vg.Point, s string) {
	units := face.Face.UnitsPerEm()
	scale, runes := face.Font.Size/vg.Length(units), []rune(s)
	var buffer sfnt.Buffer
	var outline vg.Path
	for i, r := range runes {
		// Glyph 0, which an error gives too, is the box for a character that the font lacks.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		segments, err := face.Face.LoadGlyph(&buffer, glyph, fixed.Int26_6(units), nil)
		if err != nil {
			continue
		}
		left, pen := at.X+face.Width(string(runes[:i+1]))-face.Width(string(r)), vg.Point{}
		for _, segment := range segments {
			var to [3]vg.Point
			for j, arg := range segment.Args {
				to[j] = vg.Point{X: left + vg.Length(arg.X)*scale, Y: at.Y - vg.Length(arg.Y)*scale}
			}
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				outline.Move(to[0])
				pen = to[0]
			case sfnt.SegmentOpLineTo:
				outline.Line(to[0])
				pen = to[0]
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
				outline.CubeTo(pen.Add(to[0].Scale(2)).Scale(1.0/3), to[1].Add(to[0].Scale(2)).Scale(1.0/3), to[1])
				pen = to[1]
			case sfnt.SegmentOpCubeTo:
				outline.CubeTo(to[0], to[1], to[2])
				pen = to[2]
			}
		}
	}
	if len(outline) > 0 {
		p.Fill(outline)
	}
}
