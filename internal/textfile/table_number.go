package textfile

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Marks is what a set of numbers, such as a column, shows of its decimal mark.
// That may settle what 12,345 means. The zero value has seen no numbers.
type Marks struct {
	decimalComma  bool // as in 7,5
	decimalPoint  bool // as in 7.5
	groupingComma bool // as in 1,200,000
	foreign       bool // there is a comma, or a number with several points
	semicolons    bool // they part the cells, as they do where the comma is decimal
}

// See takes note of one number of the set.
func (m *Marks) See(text string) {
	hasComma, points := strings.Contains(text, ","), strings.Count(text, ".")
	m.foreign = m.foreign || hasComma || points > 1
	m.decimalPoint = m.decimalPoint || points > 0 && refuseGrouped(text, ".") == nil && !hasComma
	if !hasComma {
		return
	}
	if _, err := Number(text); err == nil {
		m.decimalComma = true
	} else if _, isGrouped := Ungroup(text); isGrouped {
		endsInFraction := strings.Count(text, ",") == 1 && strings.LastIndex(text, ".") < strings.Index(text, ",")
		m.decimalComma, m.groupingComma = m.decimalComma || endsInFraction, m.groupingComma || !endsInFraction
	}
}

// Number reads one of the set as [Number] does. It takes groups that leave no doubt, as in
// 1,200.5, and 12,345 where the others show a decimal comma. It refuses 1.200 if the set
// may be from a country where the point groups thousands.
func (m *Marks) Number(text string) (float64, error) {
	if plain, ok := Ungroup(text); ok {
		return Number(plain)
	}
	pointMayGroup := m.foreign || m.semicolons && !m.decimalPoint
	if err := refuseGrouped(text, "."); err != nil && pointMayGroup {
		return 0, err
	}
	commaIsDecimal := m.decimalComma && !m.decimalPoint && !m.groupingComma
	if commaIsDecimal && refuseGrouped(text, ",") != nil {
		return Number(strings.Replace(text, ",", ".", 1))
	}
	return Number(text)
}

// Number reads a row's cell by the [Marks] of its column. It takes "80 km" in a column of km.
func (t *Table) Number(row Row, column string) (float64, error) {
	marks := t.marks[column]
	if marks == nil {
		marks = &Marks{semicolons: t.separator == ';'}
		for _, other := range t.Rows {
			marks.See(withoutUnit(t.Text(other, column), column))
		}
		t.marks[column] = marks
	}
	return marks.Number(withoutUnit(t.Text(row, column), column))
}

func withoutUnit(text, column string) string {
	if n := len(text) - 2; strings.Contains(column, "km") && n > 0 && strings.EqualFold(text[n:], "km") {
		return trim(text[:n])
	}
	return text
}

// Ungroup rewrites a number whose marks can only group thousands.
func Ungroup(text string) (plain string, ok bool) {
	i := strings.IndexFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	if i < 1 || i > 3 || text[0] == '0' {
		return "", false
	}
	r, size := utf8.DecodeRuneInString(text[i:])
	mark, whole, fraction := text[i:i+size], text, ""
	if j := strings.LastIndexAny(text, ".,"); j > i && text[j:j+1] != mark {
		whole, fraction = text[:j], "."+text[j+1:]
	}
	groups := strings.Split(whole, mark)
	switch {
	case !strings.ContainsRune(".,' \u00a0\u202f’", r), (r == '.' || r == ',') && len(groups) == 2 && fraction == "":
		return "", false
	case slices.ContainsFunc(groups[1:], func(g string) bool { return len(g) != 3 || strings.Trim(g, "0123456789") != "" }):
		return "", false
	}
	return strings.Join(groups, "") + fraction, true
}
