package linktable

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// These looser words name a column only in a header that lacks the usual ones.
var (
	mayBeFrom = textfile.Column{Name: "u", Synonyms: []string{
		"a", "i", "s", "n1", "a site", "a node", "a city", "a location", "location a", "a side", "side a", "endpoint a", "endpoint 1", "pop a", "node i", "node u",
		"desde", "origen", "de", "origem", "origine", "départ", "da", "von", "quelle", "van", "från", "fra", "od", "от", "起点",
	}}.Matcher()
	mayBeTo = textfile.Column{Name: "v", Synonyms: []string{
		"b", "z", "j", "t", "d", "n2", "b site", "z site", "b node", "z node", "b city", "z city", "b location", "z location", "location b", "location z",
		"b side", "z side", "side b", "side z", "endpoint b", "endpoint z", "endpoint 2", "pop b", "pop z", "node j", "node v", "sink",
		"hasta", "destino", "para", "vers", "à", "arrivée", "destinazione", "nach", "bis", "ziel", "naar", "till", "til", "do", "до", "终点",
	}}.Matcher()
	isAmount = textfile.Column{Name: "count", Synonyms: []string{
		"demand", "demands", "traffic", "amount", "volume", "lightpaths", "erlang", "erlangs", "gbps", "traffic gbps", "demand gbps",
	}}.Matcher()

	camelHump  = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	lengthWord = anyWord(`length|len|dist|distan[cz]\pL*|distância|longitud|longueur|\pL*l(ä|ae)nge|entfernung|lunghezza|comprimento|afstand|lengte`)
	otherWord  = regexp.MustCompile(`/\s*(km|mi)|` + anyWord(`per|db|loss|cost|reverse|back|max|reach|ft|feet|nm|ms|hops`).String())
	unitWords  = []struct {
		column string
		words  *regexp.Regexp
	}{
		{column: "km", words: anyWord(`kms?|kil[oó]m\pL*|км`)},
		{column: "miles", words: anyWord(`mi|miles?|mileage`)},
		{column: "metres", words: anyWord(`met(re|er|ro)s?|\pL+\PL+m`)},
	}
)

func anyWord(words string) *regexp.Regexp { return regexp.MustCompile(`(^|\PL)(` + words + `)($|\PL)`) }

// lengthColumnOf returns the one of lengthColumns that a heading such as "Span length (mi)" stands for, or "".
func lengthColumnOf(heading string) string {
	if heading == "" || len(heading) > topology.MaxNameBytes {
		return ""
	}
	heading = strings.ToLower(camelHump.ReplaceAllString(heading, "$1 $2"))
	if otherWord.MatchString(heading) {
		return ""
	}
	isLength := lengthWord.MatchString(heading)
	for _, unit := range unitWords {
		if unit.words.MatchString(heading) && (isLength || unit.column != "metres") { // a height is in metres too
			return unit.column
		}
	}
	if isLength {
		return "km"
	}
	return ""
}

// inKM converts a length in the unit of one of lengthColumns.
func inKM(length float64, column string) float64 {
	for _, c := range lengthColumns {
		if c.name == column && c.km != 1 {
			return draft.RoundKM(length * c.km)
		}
	}
	return length
}

func isNumber(cell string) bool {
	return strings.ContainsAny(cell, "0123456789") && strings.Trim(cell, "0123456789.,+-eE") == ""
}

// isLooseHeader reports whether a row names both ends, if only in looser words.
func isLooseHeader(row textfile.Row) bool {
	isData := func(cell string) bool { return isNumber(cell) || strings.ContainsAny(cell, "{}:<=") }
	hasFrom := slices.ContainsFunc(row.Cells, isFrom) || slices.ContainsFunc(row.Cells, mayBeFrom)
	hasTo := slices.ContainsFunc(row.Cells, isTo) || slices.ContainsFunc(row.Cells, mayBeTo)
	if !hasFrom || !hasTo || slices.ContainsFunc(row.Cells, isData) {
		return false
	}
	// A,B is far more often a link than a header, unless a length is named beside it.
	letters := 0
	for _, cell := range row.Cells {
		if len(cell) == 1 && cell != "u" && cell != "v" {
			letters++
		}
	}
	return letters == 0 || HasLengths(row)
}

// HeaderOf returns the row of a sheet that heads a table of links.
func HeaderOf(rows []textfile.Row) (header textfile.Row, ok bool) {
	top := rows[:min(len(rows), maxTitleRows)]
	for _, isHeader := range []func(textfile.Row) bool{IsHeader, isLooseHeader} {
		if i := slices.IndexFunc(top, isHeader); i >= 0 {
			return top[i], true
		}
	}
	return textfile.Row{}, false
}

// HasLengths reports whether a header has a column of lengths.
func HasLengths(header textfile.Row) bool {
	return slices.ContainsFunc(header.Cells, func(cell string) bool { return IsKM(cell) || lengthColumnOf(cell) != "" })
}

// HeadsDemands reports whether a header has amounts of traffic, and no lengths.
func HeadsDemands(header textfile.Row) bool {
	return slices.ContainsFunc(header.Cells, isAmount) && !HasLengths(header)
}

// Open reads the table under a header, whose own words stand in for the columns that it lacks.
// A column that only seems to be of lengths is left unknown if it holds anything else.
func Open(header textfile.Row, read func([]textfile.Column) (*textfile.Table, error)) (*textfile.Table, error) {
	columns := slices.Clone(knownColumns)
	column := func(name string) *textfile.Column {
		return &columns[slices.IndexFunc(columns, func(c textfile.Column) bool { return c.Name == name })]
	}
	has := func(name string) bool { return slices.ContainsFunc(header.Cells, column(name).Matcher()) }
	unknown := slices.Clone(header.Cells)
	for _, c := range columns {
		unknown = slices.DeleteFunc(unknown, c.Matcher())
	}
	only := func(matches func(string) bool) (cell string, ok bool) {
		found := slices.DeleteFunc(slices.Clone(unknown), func(cell string) bool { return !matches(cell) })
		return strings.Join(found, ""), len(found) == 1
	}
	alsoCall := func(name, cell string) { column(name).Synonyms = append([]string{cell}, column(name).Synonyms...) }
	if cell, ok := only(mayBeFrom); ok && !has("from") {
		alsoCall("from", cell)
	}
	if cell, ok := only(mayBeTo); ok && !has("to") {
		alsoCall("to", cell)
	}
	cell, ok := only(func(cell string) bool { return lengthColumnOf(cell) != "" })
	if !ok || has("km") || has("metres") || has("miles") {
		return read(columns)
	}
	without, unit := slices.Clone(columns), lengthColumnOf(cell)
	alsoCall(unit, cell)
	table, err := read(columns)
	isWrong := func(row textfile.Row) bool {
		n, err := table.Number(row, unit)
		return !row.IsComment() && table.Text(row, unit) != "" && (err != nil || n < 0)
	}
	if err != nil {
		return read(without)
	}
	wrong := slices.IndexFunc(table.Rows, isWrong)
	if wrong < 0 {
		return table, nil
	}
	warning := fmt.Sprintf("line %d: %.64q is not clearly a length, so the column %.64q was not used", table.Rows[wrong].Line, table.Text(table.Rows[wrong], unit), cell)
	table, err = read(without)
	if err == nil {
		table.Warnings = append(table.Warnings, warning)
	}
	return table, err
}
