package traffic

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
)

// The columns that all tables of traffic share.
var (
	fromColumn = textfile.Column{Name: "from", Required: true, Synonyms: []string{
		"source", "src", "origin", "from node", "source node", "a end", "node a", "ingress",
	}}
	toColumn = textfile.Column{Name: "to", Required: true, Synonyms: []string{
		"target", "destination", "dst", "dest", "to node", "target node", "destination node", "z end", "b end", "node z", "node b", "egress",
	}}
	countColumn = textfile.Column{Name: "count", Synonyms: []string{"lightpaths", "wavelengths", "lambdas", "quantity", "qty"}}
	gbpsColumn  = textfile.Column{Name: "gbps", Synonyms: []string{"gb/s", "gbit/s", "rate gbps", "rate gb/s", "bandwidth gbps", "bandwidth gb/s"}}
	ghzColumn   = textfile.Column{Name: "ghz", Synonyms: []string{"width ghz", "bandwidth ghz"}}
	// weightColumn is traffic in the file's own unit. Its other names, in looseHeaders, count only over numbers.
	weightColumn = textfile.Column{Name: "weight"}
)

// otherEnds are more names for the two ends. They count only in a table that lacks the usual ones.
var otherEnds = [][2]string{
	{"s", "d"}, {"s", "t"}, {"u", "v"}, {"a", "z"}, {"node 1", "node 2"}, {"site a", "site b"}, {"site a", "site z"}, {"a site", "z site"},
	{"from site", "to site"}, {"src node", "dst node"}, {"src id", "dst id"}, {"source id", "destination id"}, {"source id", "target id"},
	{"source", "sink"}, {"start node", "end node"},
}

// looseHeaders tell what a column of numbers holds from a word in its header. The first that matches decides.
// One that is a last resort counts only in a table that has no amounts yet.
var looseHeaders = []struct {
	column     string
	words      *regexp.Regexp
	lastResort bool
}{
	{column: "weight", words: regexp.MustCompile(`(?i)^(load|erlangs?|traffic|demand|value|volume|share|mbps|mb/s)$`)},
	{column: "gbps", words: regexp.MustCompile(`(?i)gbps|gb(it)?/s`), lastResort: true},
	{column: "ghz", words: regexp.MustCompile(`(?i)(width|slot|spectrum).*ghz`)},
	{column: "count", words: regexp.MustCompile(`(?i)count$|lightpaths|wavelengths|lambdas|^channels$|circuits|connections|requests`), lastResort: true},
	{column: "weight", words: regexp.MustCompile(`(?i)traffic|demand|volume|amount|load|erlang|weight|bandwidth|^bw$|capacity|rate\b|flow|units|[mt]b(ps|(it)?/s)`), lastResort: true},
}

var (
	labelHeader = regexp.MustCompile(`(?i)([ _]id|[ _]no\.?|#|name|index)$`)
	// errorCell is what a spreadsheet shows for a formula that failed. It is a mistake, and no comment.
	errorCell  = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])$`)
	totalLabel = regexp.MustCompile(`(?i)^((grand|row|column) )?(totals?|sums?):?$`)
)

// A table is a list of rows under a header, or else a square, which is given by its entries.
type table struct {
	*textfile.Table
	isSquare bool
	entries  []entryOfSquare
	// These say how a square was written.
	isSheet, hasSemicolons bool
}

func (t *table) hasAmounts() bool {
	return t.isSquare || slices.ContainsFunc([]string{"count", "weight", "gbps"}, t.Has)
}

func (t *table) warnf(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

// A tableReader reads the tables of traffic on one network, in all their forms. Demands, matrices and traces share it.
type tableReader struct {
	names   *Names
	columns []textfile.Column // the first two are the ends
	// needsHeader is for a trace, which is neither a square nor in any usual order.
	needsHeader bool
}

var errNoTable = errors.New("there is no table")

// readPage tells a list from a square. It returns errNoTable for a page that has neither.
func (r tableReader) readPage(p page) (*table, error) {
	if hasEnds(p, r.columns) {
		return r.list(p, r.columns)
	}
	for _, ends := range otherEnds {
		if columns := r.withEnds(ends[0], ends[1]); !r.names.resembles(ends[0]) && hasEnds(p, columns) {
			return r.list(p, columns)
		}
	}
	first, found := p.find(r.isNodesAndNumbers)
	if !found || r.needsHeader {
		return nil, errNoTable
	}
	rows, err := p.tableAt(first)
	if err != nil {
		return nil, err
	}
	t := &table{Table: rows, isSheet: p.sheet != nil, hasSemicolons: strings.Contains(p.text, ";")}
	t.Rows = slices.DeleteFunc(t.Rows, r.isComment)
	if r.readSquare(t, p.loneNumbers(first.Line)) {
		return t, nil
	}
	if !r.names.resembles(first.Cells[0]) || !r.names.resembles(first.Cells[1]) {
		return nil, r.notSquare(t)
	}
	return r.listWithoutEnds(p, t)
}

// hasEnds looks for a header with both ends.
func hasEnds(p page, columns []textfile.Column) bool {
	isFrom, isTo := columns[0].Matcher(), columns[1].Matcher()
	_, found := p.find(func(row textfile.Row) bool {
		return slices.ContainsFunc(row.Cells, isFrom) && slices.ContainsFunc(row.Cells, isTo)
	})
	return found
}

func (r tableReader) withEnds(from, to string) []textfile.Column {
	columns := slices.Clone(r.columns)
	columns[0].Synonyms, columns[1].Synonyms = []string{from}, []string{to}
	return columns
}

// isNodesAndNumbers reports whether a row is mostly those, and so is no title.
func (r tableReader) isNodesAndNumbers(row textfile.Row) bool {
	if len(row.Cells) < 2 || r.isComment(row) {
		return false
	}
	fitting := 0
	for _, cell := range row.Cells {
		if r.names.resembles(cell) || isNumber(cell) || cell != "" && isBlank(cell) {
			fitting++
		}
	}
	return 2*fitting > filled(row) && filled(row) > 1 || r.names.resembles(row.Cells[1]) && !isNumber(row.Cells[1]) && len(row.Cells) == 2
}

func (r tableReader) isComment(row textfile.Row) bool {
	first := row.Cells[0]
	return strings.HasPrefix(first, "#") && !r.names.resembles(first) && !errorCell.MatchString(first)
}

func (r tableReader) isTotal(cell string) bool {
	return totalLabel.MatchString(cell) && !r.names.resembles(cell)
}

// explain says why a page has no table.
func (r tableReader) explain(p page) error {
	_, err := p.table(r.columns)
	switch {
	case err == nil:
		return textfile.ErrNoHeader
	case errors.Is(err, textfile.ErrNoHeader) && !r.needsHeader:
		return fmt.Errorf("%w, or for a square with an empty cell and then the network's nodes, such as %.64q", err, r.names.order[:min(len(r.names.order), 2)])
	}
	return err
}

// list reads the rows under a header.
func (r tableReader) list(p page, columns []textfile.Column) (*table, error) {
	rows, err := p.table(columns)
	if err != nil {
		return nil, err
	}
	t := &table{Table: rows}
	r.dropAsides(t)
	widened, found := t.withLooseHeaders(columns)
	if !found {
		return t, nil
	}
	t.Table, err = p.table(widened)
	if err != nil {
		return nil, err
	}
	r.dropAsides(t)
	return t, nil
}

// listWithoutEnds reads a list whose first row is two nodes, under a header in unknown words or under none.
func (r tableReader) listWithoutEnds(p page, t *table) (*table, error) {
	first := t.Header
	header, hasHeader := p.find(func(row textfile.Row) bool {
		return row.Line < first.Line && filled(row) >= filled(first) && !r.isComment(row)
	})
	if hasHeader {
		list, err := r.list(p, r.withEnds(header.Cells[0], header.Cells[1]))
		if err != nil {
			return nil, err
		}
		isKnown := func(c textfile.Column) bool { return c.Matcher()(header.Cells[0]) || c.Matcher()(header.Cells[1]) }
		isReversed := toColumn.Matcher()(header.Cells[0]) || fromColumn.Matcher()(header.Cells[1])
		if isReversed || slices.ContainsFunc(r.columns[2:], isKnown) || !list.hasAmounts() && slices.ContainsFunc(first.Cells[2:], isNumber) {
			return nil, fmt.Errorf(`line %d: the header lacks names that rwad knows, such as "from,to,count"; it has %.64q`, header.Line, header.Cells)
		}
		list.warnf("line %d: took %.64q as from and %.64q as to", header.Line, header.Cells[0], header.Cells[1])
		return list, nil
	}
	columns := []string{"from", "to", "weight"}
	if len(first.Cells) > len(columns) {
		return nil, r.notSquare(t)
	}
	columns = columns[:max(len(first.Cells), 2)]
	t.AssumeHeader(columns...)
	t.warnf("there is no header, so the columns were taken as %s", strings.Join(columns, ", "))
	r.dropAsides(t)
	return t, nil
}

// dropAsides leaves out the rows that are commented out, and totals.
func (r tableReader) dropAsides(t *table) {
	// Where the first column is a label, "#1" may be one. It is if all rows are like that.
	isFirst := func(column string) bool { return t.Has(column) && t.Text(t.Header, column) == t.Header.Cells[0] }
	isLabelled := !slices.ContainsFunc([]string{"from", "to", "time", "holding", "count", "weight", "gbps", "ghz"}, isFirst)
	marksAreLabels := isLabelled && !slices.ContainsFunc(t.Rows, func(row textfile.Row) bool { return !r.isComment(row) })
	warned := false
	t.Rows = slices.DeleteFunc(t.Rows, func(row textfile.Row) bool {
		isComment := r.isComment(row) && !marksAreLabels
		if isComment && isLabelled && !warned && r.names.resembles(t.Text(row, "to")) {
			t.warnf("line %d: rows that start with # are left out as comments", row.Line)
			warned = true
		}
		return isComment || !r.names.resembles(t.Text(row, "to")) && !r.names.resembles(t.Text(row, "from")) && r.isTotal(row.Cells[0])
	})
}

// withLooseHeaders makes synonyms of the headers over amounts that the columns do not know.
func (t *table) withLooseHeaders(columns []textfile.Column) (widened []textfile.Column, found bool) {
	widened = slices.Clone(columns)
	hasAmounts := t.hasAmounts()
	for _, loose := range looseHeaders {
		at := slices.IndexFunc(widened, func(c textfile.Column) bool { return c.Name == loose.column })
		if at < 0 || t.Has(loose.column) || loose.lastResort && hasAmounts {
			continue
		}
		for i, cell := range t.Header.Cells {
			isKnown := func(c textfile.Column) bool { return c.Matcher()(cell) }
			if loose.words.MatchString(cell) && !labelHeader.MatchString(cell) && !slices.ContainsFunc(widened, isKnown) && t.holdsAmounts(i) {
				widened[at].Synonyms = append(slices.Clip(widened[at].Synonyms), cell)
				found, hasAmounts = true, hasAmounts || loose.column != "ghz"
			}
		}
	}
	return widened, found
}

// holdsAmounts reports whether a column has numbers, other than a first one that counts the rows.
func (t *table) holdsAmounts(column int) bool {
	hasNumber, fromZero, fromOne := false, column == 0, column == 0
	for i, row := range t.Rows {
		if column < len(row.Cells) {
			cell := row.Cells[column]
			hasNumber = hasNumber || cell != "" && cell[0] >= '0' && cell[0] <= '9' || isNumber(cell)
			fromZero, fromOne = fromZero && cell == strconv.Itoa(i), fromOne && cell == strconv.Itoa(i+1)
		}
	}
	return hasNumber && !fromZero && !fromOne
}

// isNumber takes one that is ambiguous too, such as 1,200, so that its reader can say so.
func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return err == nil && strings.ContainsAny(cell, "0123456789")
}

// isBlank reports whether a cell of a square stands for no traffic.
func isBlank(cell string) bool { return cell == "" || cell == "-" || cell == "–" || cell == "—" }

func filled(row textfile.Row) (n int) {
	for _, cell := range row.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}
