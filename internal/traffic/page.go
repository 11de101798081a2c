package traffic

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/spreadsheet"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/internal/textfile"
)

// A page is where a table may be: a file's text, or one sheet of a workbook.
type page struct {
	text  string
	sheet *spreadsheet.Sheet
}

// find returns the first row near the top that passes a test.
func (p page) find(test func(textfile.Row) bool) (textfile.Row, bool) {
	if p.sheet == nil {
		row, _, separator := textfile.Peek(p.text, test)
		return row, separator != 0
	}
	if i := p.sheet.Find(test); i >= 0 {
		return p.sheet.Rows[i], true
	}
	return textfile.Row{}, false
}

// table reads the rows under the header that has these columns.
func (p page) table(columns []textfile.Column) (*textfile.Table, error) {
	if p.sheet == nil {
		return textfile.ReadTable([]byte(p.text), columns)
	}
	return textfile.NewTable(p.sheet.Rows, columns)
}

// tableAt takes a row that find returned as the header, whatever it says.
func (p page) tableAt(header textfile.Row) (*textfile.Table, error) {
	isHeader := func(row textfile.Row) bool { return row.Line == header.Line && slices.Equal(row.Cells, header.Cells) }
	if p.sheet == nil {
		return textfile.ReadRows([]byte(p.text), isHeader)
	}
	table, err := textfile.NewTable(p.sheet.Rows[p.sheet.Find(isHeader):], nil)
	if err == nil {
		table.Warnings = nil // that no column is known
	}
	return table, err
}

// loneNumbers returns the rows above a line that are just a number: a count, or the tip of a triangle.
func (p page) loneNumbers(above int) (rows []textfile.Row) {
	p.find(func(row textfile.Row) bool {
		isNew := len(rows) == 0 || rows[len(rows)-1].Line < row.Line
		if isNew && row.Line < above && isNumber(row.Cells[0]) && filled(row) == 1 {
			rows = append(rows, row)
		}
		return row.Line >= above
	})
	return rows
}

// withTabs puts a tab for each run of spaces outside quotes. A lone "#" stays with the word after it.
// A remark such as "# from A to B" is emptied, lest it pass for a header.
func withTabs(text string) string {
	var out strings.Builder
	isFrom, isTo := fromColumn.Matcher(), toColumn.Matcher()
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if rest, isComment := strings.CutPrefix(line, "#"); isComment {
			line = "#" + strings.TrimSpace(rest)
			words := strings.Fields(rest)
			if from, to := slices.IndexFunc(words, isFrom), slices.IndexFunc(words, isTo); from >= 0 && to > from+1 {
				line = ""
			}
		}
		isQuoted := false
		out.WriteString(strings.Join(strings.FieldsFunc(line, func(r rune) bool {
			isQuoted = isQuoted != (r == '"')
			return !isQuoted && (r == ' ' || r == '\t' || r == '\u00a0')
		}), "\t"))
		out.WriteByte('\n')
	}
	return out.String()
}

// readTable reads a file's table of traffic, from its text or from the right sheet.
func (r tableReader) readTable(data []byte) (*table, error) {
	if spreadsheet.Matches(data) {
		book, err := spreadsheet.Read(data)
		if err != nil {
			return nil, err
		}
		return r.readBook(book)
	}
	text, warning, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	t, err := r.readPage(page{text: text})
	if errors.Is(err, errNoTable) {
		t, err = r.readPage(page{text: withTabs(text)})
	}
	if errors.Is(err, errNoTable) {
		return nil, r.explain(page{text: text})
	}
	if err == nil && warning != "" {
		t.Warnings = slices.Insert(t.Warnings, 0, warning)
	}
	return t, err
}

var (
	trafficSheet = regexp.MustCompile(`(?i)demand|traffic|service|request|trace|arrival`)
	networkWords = regexp.MustCompile(`(?i)link|fib(re|er)|span|edge|topolog|network|distance|length|^km$`)
)

const unsolvedWarning = "formulas that were saved with no value were read as empty cells; open the workbook in a spreadsheet program and save it"

// readBook prefers a sheet that is named for traffic, and takes one that looks like the network last.
func (r tableReader) readBook(book *spreadsheet.Book) (*table, error) {
	type reading struct {
		table *table
		err   error
	}
	const likeNetwork, plain, namedForTraffic = 0, 1, 2
	var best reading
	var tied []string
	bestRank := likeNetwork
	for i := range book.Sheets {
		sheet := &book.Sheets[i]
		t, err := r.readPage(page{sheet: sheet})
		rank := plain
		switch isNamed := trafficSheet.MatchString(sheet.Name); {
		case len(sheet.Rows) == 0, errors.Is(err, errNoTable) && !isNamed && len(book.Sheets) > 1:
			continue
		case errors.Is(err, errNoTable):
			err = r.explain(page{sheet: sheet})
			rank = namedForTraffic
		case isNamed:
			rank = namedForTraffic
		case networkWords.MatchString(sheet.Name), err == nil && !t.hasAmounts() && slices.ContainsFunc(t.Header.Cells, networkWords.MatchString):
			rank = likeNetwork
		}
		if rank > bestRank {
			bestRank, tied = rank, nil
		}
		if rank == bestRank {
			best, tied = reading{table: t, err: err}, append(tied, sheet.Name)
		}
	}
	switch {
	case len(tied) == 0:
		return nil, errors.New(`no sheet has a header with "from" and "to" or a square of the network's nodes, and none is GNPy's sheet Service`)
	case bestRank == likeNetwork && len(book.Sheets) > 1:
		return nil, fmt.Errorf(`the only tables, in %s, look like the network's; call the sheet of demands "Demands"`, suggest.List(tied))
	case len(tied) > 1:
		return nil, fmt.Errorf(`the sheets %s could each be the one; call only one "Demands", or save it as CSV`, suggest.List(tied))
	case best.err != nil:
		return nil, fmt.Errorf("sheet %.64q: %w", tied[0], best.err)
	}
	if len(book.Sheets) > 1 {
		best.table.warnf("read the sheet %.64q", tied[0])
	}
	if book.Unsolved {
		best.table.warnf(unsolvedWarning)
	}
	return best.table, nil
}
