package textfile

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Number reads a row's cell as [Number] does. It also refuses one such as 1.200
// in a table that may be from a country where the point groups thousands. It
// takes groups that leave no doubt, as in 1,200.5, and "80 km" in a column of km.
func (t *Table) Number(row Row, column string) (float64, error) {
	text := withoutUnit(t.Text(row, column), column)
	if plain, ok := Ungroup(text); ok {
		return Number(plain)
	}
	if err := refuseGrouped(text, "."); err != nil && t.pointMayGroup(column) {
		return 0, err
	}
	return Number(text)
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

func (t *Table) pointMayGroup(column string) bool {
	i := t.position[column]
	may, asked := t.groups[i]
	if !asked {
		commas, points := false, false
		for _, row := range t.Rows {
			text := withoutUnit(t.Text(row, column), column)
			commas = commas || strings.Contains(text, ",") || strings.Count(text, ".") > 1
			points = points || (strings.Contains(text, ".") && refuseGrouped(text, ".") == nil)
		}
		may = commas || (t.separator == ';' && !points)
		t.groups[i] = may
	}
	return may
}
