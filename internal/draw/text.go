package draw

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// maxRunes is more than fit across any figure.
const maxRunes = 200

func lettering(size vg.Length) text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// fit makes a user's text one printable line of at most a width. It cuts out the
// middle, since the names of series often differ only at their ends.
func fit(s string, style text.Style, width vg.Length) string {
	runes := []rune(strings.Join(strings.FieldsFunc(s, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " "))
	if len(runes) <= maxRunes && style.Width(string(runes)) <= width {
		return string(runes)
	}
	for keep := min(len(runes), maxRunes) / 2; keep > 0; keep-- {
		if s := string(runes[:keep]) + "…" + string(runes[len(runes)-keep:]); style.Width(s) <= width {
			return s
		}
	}
	return "…"
}
