package draw

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// loadAxis returns a range a little wider than least to most, with ticks at round numbers.
func loadAxis(least, most float64) (low, high float64, ticks plot.ConstantTicks) {
	margin := (most - least) * 0.04
	if most-least < most*1e-6 {
		margin = most * 0.1
	}
	low, high = max(least-margin, 0), most+margin
	return low, high, roundTicks(low, high)
}

// roundTicks returns up to nine ticks at round numbers.
func roundTicks(low, high float64) (ticks plot.ConstantTicks) {
	exponent := int(math.Floor(math.Log10((high - low) / 8)))
	step := math.Pow10(exponent)
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(step*factor) <= 8 {
			step *= factor
			break
		}
	}
	for i := math.Ceil(low / step); i*step <= high; i++ {
		value, _ := strconv.ParseFloat(strconv.FormatFloat(i*step, 'g', 12, 64), 64) // 0.3, not 0.30000000000000004
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 9, 64)})
	}
	return ticks
}

// blockingAxis returns whole decades around least to most, with a label on at most ten.
func blockingAxis(least, most float64) (low, high float64, ticks plot.ConstantTicks) {
	top := min(int(math.Ceil(math.Log10(most))), 0)
	bottom := min(int(math.Floor(math.Log10(least))), top-1)
	every := (top-bottom)/10 + 1
	for exponent := bottom; exponent <= top; exponent++ {
		tick := plot.Tick{Value: math.Pow10(exponent)}
		if exponent%every == 0 {
			tick.Label = strconv.Itoa(exponent)
		}
		ticks = append(ticks, tick)
		for digit := 2.0; digit < 10 && every == 1 && exponent < top; digit++ {
			ticks = append(ticks, plot.Tick{Value: digit * tick.Value})
		}
	}
	return math.Pow10(bottom), math.Pow10(top), ticks
}

// powers letters each whole number as that power of ten. The font has too few raised digits to do it as text.
type powers struct{ text.Handler }

func (p powers) Box(exponent string, f font.Font) (width, height, depth vg.Length) {
	if exponent == " " { // the axis measures its gap by this
		return p.Handler.Box(exponent, f)
	}
	width, height, depth = p.Handler.Box("10", f)
	f.Size *= 0.72
	raised, _, _ := p.Handler.Box(strings.Replace(exponent, "-", "–", 1), f)
	return width + raised, height, depth
}

func (p powers) Draw(c vg.Canvas, exponent string, style text.Style, at vg.Point) {
	width, _, _ := p.Box(exponent, style.Font)
	at.X += width * vg.Length(style.XAlign)
	style.Handler, style.XAlign = p.Handler, text.XLeft
	p.Handler.Draw(c, "10", style, at)
	at = at.Add(vg.Point{X: style.Width("10"), Y: style.Font.Size * 0.33})
	style.Font.Size *= 0.72
	p.Handler.Draw(c, strings.Replace(exponent, "-", "–", 1), style, at)
}
