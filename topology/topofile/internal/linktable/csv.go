// Package linktable reads files that list only links, one to a row: CSV, and edge lists
// such as "A B 120". The nodes are the names at the links' ends. It also reads matrices of lengths.
package linktable

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/native"
)

var (
	fromColumn = textfile.Column{Name: "from", Required: true, Synonyms: []string{
		"source", "src", "origin", "start", "node a", "node 1", "site a", "site 1", "city a", "city 1", "a end", "end a",
		"from node", "from site", "from city", "source node", "src node", "source site", "start node", "node from", "source id",
	}}
	toColumn = textfile.Column{Name: "to", Required: true, Synonyms: []string{
		"target", "destination", "dest", "dst", "end", "node b", "node z", "node 2", "site b", "site z", "site 2", "city b", "city z", "city 2",
		"b end", "z end", "end b", "end z", "to node", "to site", "to city", "target node", "destination node", "dest node", "dst node",
		"target site", "destination site", "end node", "node to", "target id", "destination id",
	}}
	kmColumn = textfile.Column{Name: "km", Synonyms: []string{
		"length", "len", "distance", "dist", "kms", "kilometres", "kilometers", "length km", "distance km", "dist km", "length in km", "distance in km",
		"link length", "link length km", "fibre length", "fiber length", "fibre length km", "fiber length km", "fibre km", "fiber km",
	}}

	isFrom, isTo, IsKM = fromColumn.Matcher(), toColumn.Matcher(), kmColumn.Matcher()
)

// knownColumns has each of native.LinkKeys, and some that stand in for one.
var knownColumns = []textfile.Column{
	fromColumn, toColumn, kmColumn,
	{Name: "name", Synonyms: []string{"link", "link name"}},
	{Name: "km_reverse", Synonyms: []string{"reverse km", "km back", "length reverse", "reverse length"}},
	{Name: "te_metric", Synonyms: []string{"te", "metric", "cost"}},
	{Name: "igp_metric", Synonyms: []string{"igp", "igp cost"}},
	{Name: "one_way", Synonyms: []string{"directed", "unidirectional"}},
	{Name: "from_interface"}, {Name: "to_interface"}, {Name: "from_address"}, {Name: "to_address"},
	{Name: "srlgs", Synonyms: []string{"srlg"}},
	{Name: "admin_groups", Synonyms: []string{"admin group"}},
	{Name: "barred", Synonyms: []string{"barred channels"}},
	{Name: "occupied", Synonyms: []string{"occupied channels"}},
	{Name: "occupied_reverse"}, {Name: "gsnr_db"}, {Name: "gsnr_db_reverse"}, {Name: "latency_us"}, {Name: "down"},
	{Name: "id", Synonyms: []string{"link id"}},
	{Name: "metres", Synonyms: []string{"meters", "length m", "distance m"}},
	{Name: "miles", Synonyms: []string{"length mi", "distance mi", "length miles", "distance miles"}},
	{Name: "weight"},
}

// lengthColumns are those that may give a link's length, the best first.
var lengthColumns = []struct {
	name string
	km   float64
}{{name: "km", km: 1}, {name: "metres", km: 0.001}, {name: "miles", km: 1.609344}, {name: "weight", km: 1}}

// IsHeader reports whether a row names two of from, to and km. It thus accepts a header
// that lacks one end, so that the error can say so.
func IsHeader(row textfile.Row) bool {
	found := 0
	for _, matches := range []func(string) bool{isFrom, isTo, IsKM} {
		if slices.ContainsFunc(row.Cells, matches) {
			found++
		}
	}
	return found > 1 && !slices.ContainsFunc(row.Cells, func(cell string) bool { return strings.ContainsAny(cell, "{}") })
}

// isBareLink reports whether a row is from, to and km, and so cannot be a header.
func isBareLink(row textfile.Row) bool {
	if len(row.Cells) != 3 || slices.Contains(row.Cells, "") {
		return false
	}
	isComment, endsInNumber := strings.HasPrefix(row.Cells[0], "#"), strings.Trim(row.Cells[2], "0123456789.,") == ""
	return endsInNumber && !isComment
}

// IsCSV reports whether the text is a table with a header of links, or one whose rows are from, to and km.
func IsCSV(s *document.Source) bool {
	if s.JSON != nil {
		return false
	}
	_, hasHeader := linkHeader(s)
	return hasHeader || startsWithBareLink(s) || hasUnknownHeader(s)
}

// linkHeader finds a header in the usual words, or else in looser ones.
func linkHeader(s *document.Source) (textfile.Row, bool) {
	if header, next, separator := textfile.Peek(s.Text, IsHeader); separator != 0 {
		return header, headsTable(s, header, next, separator)
	}
	header, next, separator := textfile.Peek(s.Text, isLooseHeader)
	couldBeEdge := separator == '\t' && len(header.Cells) == 2
	return header, !couldBeEdge && headsTable(s, header, next, separator) && len(next.Cells) > 1 && !startsWithBareLink(s)
}

// hasUnknownHeader reports whether the text starts with three words, and then from, to and km.
func hasUnknownHeader(s *document.Source) bool {
	for number := range edgeLines(s.Text) {
		header, next, separator := textfile.Peek(s.Text, isThreeWords)
		return header.Line == number && separator != '\t' && isBareLink(next) && IsEdgeList(s)
	}
	return false
}

func isThreeWords(row textfile.Row) bool {
	return len(row.Cells) == 3 && !row.IsComment() && !slices.Contains(row.Cells, "") && !slices.ContainsFunc(row.Cells, isNumber)
}

// headsTable reports whether what looks like a header is one.
func headsTable(s *document.Source, header, next textfile.Row, separator byte) bool {
	if separator == 0 {
		return false
	}
	// Any format may name its columns in a comment.
	if first := header.Cells[0]; strings.HasPrefix(first, "#") || strings.HasPrefix(first, "%") || strings.HasPrefix(first, "//") {
		return len(next.Cells) == len(header.Cells) && (separator != '\t' || len(next.Cells) > 3) && IsEdgeList(s)
	}
	return true
}

func startsWithBareLink(s *document.Source) bool {
	for number := range edgeLines(s.Text) {
		first, _, separator := textfile.Peek(s.Text, isBareLink)
		return first.Line == number && separator != '\t' && IsEdgeList(s)
	}
	return false
}

// ReadCSV reads a table with one link to a row.
func ReadCSV(d *draft.Draft, src *document.Source) {
	table, err := parseCSV(d, src)
	if err != nil {
		d.GiveUp(0, "%v", err)
		return
	}
	Read(d, table)
}

func parseCSV(d *draft.Draft, src *document.Source) (*textfile.Table, error) {
	if header, ok := linkHeader(src); ok {
		return Open(header, func(columns []textfile.Column) (*textfile.Table, error) {
			return textfile.ReadTable([]byte(src.Text), columns)
		})
	}
	if !startsWithBareLink(src) {
		return readUnderUnknownHeader(d, src)
	}
	table, err := textfile.ReadRows([]byte(src.Text), isBareLink)
	if err != nil {
		return nil, err
	}
	table.AssumeHeader("from", "to", "km")
	d.Warn("the table has no header, so its columns were taken as from, to and km")
	return table, nil
}

// readUnderUnknownHeader takes the first two columns as the ends, if the third is of lengths.
func readUnderUnknownHeader(d *draft.Draft, src *document.Source) (*textfile.Table, error) {
	header, _, _ := textfile.Peek(src.Text, isThreeWords)
	unit := lengthColumnOf(header.Cells[2])
	if unit == "" {
		return nil, fmt.Errorf("line %d: the header %.200q is not understood; call the columns from, to and km", header.Line, strings.Join(header.Cells, ","))
	}
	table, err := textfile.ReadRows([]byte(src.Text), isThreeWords)
	if err != nil {
		return nil, err
	}
	table.AssumeHeader("from", "to", unit)
	table.Rows = table.Rows[1:]
	d.Warn("the columns %.64q and %.64q were taken as from and to", header.Cells[0], header.Cells[1])
	return table, nil
}

// Read reads the links of a CSV file or a sheet, and makes nodes of their ends.
func Read(d *draft.Draft, table *textfile.Table) {
	table.DropCommentedRows()
	d.Warnings = append(d.Warnings, table.Warnings...)
	if HeadsDemands(table.Header) {
		d.Warn("the table has amounts and no lengths; if it holds demands, it is not the network")
	}
	if len(table.Rows) == 0 {
		d.GiveUp(table.Header.Line, "no link follows the header")
		return
	}
	var rows []textfile.Row // of each link
	for _, row := range table.Rows {
		if d.ShouldStop() {
			d.GiveUp(row.Line, "the rest was not read")
			return
		}
		if hasEnds(d, table, row) {
			d.AddLink(row.Line, readLinkRow(d, table, row))
			rows = append(rows, row)
		}
	}
	d.Unreadable = d.Unreadable || len(rows) == 0
	if d.Unreadable {
		return
	}
	readGSNRs(d, table, rows)
	warnOfStandIns(d, table)
	reconcileSpellings(d)
	addEdgeNodes(d)
	links := draft.Undirected
	if !table.Has("one_way") && !table.Has("km_reverse") && !table.Has("occupied_reverse") {
		links = tableDirection(d, table, rows)
	}
	d.Adapt(links)
}

// hasEnds reports whether a row fits the header and names both ends, and notes a mistake if not.
func hasEnds(d *draft.Draft, table *textfile.Table, row textfile.Row) bool {
	if err := table.Check(row); err != nil {
		d.Mistake(row.Line, "%v", err)
		return false
	}
	for _, end := range []string{"from", "to"} {
		if name := table.Text(row, end); name == "" {
			d.Mistake(row.Line, "%s: the cell is empty; a link needs both ends, so remove a row that holds a note or a total", end)
			return false
		} else if textfile.IsCellError(name) {
			d.Mistake(row.Line, "%s: %s is a spreadsheet's error, not a name", end, name)
			return false
		}
	}
	return true
}

// readLinkRow reads the cells as the fields of a link in rwad's own format.
func readLinkRow(d *draft.Draft, table *textfile.Table, row textfile.Row) topology.LinkSpec {
	cell := func(text string) document.Value {
		return document.Value{Kind: document.Scalar, Text: text, Row: int32(row.Line)}
	}
	entry := document.Value{Kind: document.Mapping, Row: int32(row.Line)}
	for _, key := range native.LinkKeys {
		v := cell(table.Text(row, key))
		if key == "name" && !table.Has(key) {
			v.Text = table.Text(row, "id")
		}
		switch {
		case v.Text == "" || key == "km" || key == "km_reverse" || strings.HasPrefix(key, "gsnr_db"):
			continue
		case (key == "one_way" || key == "down") && (v.Text == "0" || v.Text == "1"):
			v.Text = map[string]string{"0": "no", "1": "yes"}[v.Text]
		case key == "srlgs" || key == "barred" || key == "occupied" || key == "occupied_reverse":
			v.Kind = document.List
			text := strings.ReplaceAll(v.Text, " - ", "-")
			for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(" ,;|[]", r) }) {
				v.Items = append(v.Items, cell(item))
			}
		case strings.HasSuffix(key, "_metric") || key == "latency_us":
			if n, err := table.Number(row, key); err == nil && !strings.HasSuffix(v.Text, ".000") {
				v.Text = document.NumberText(n)
			}
		}
		entry.Items = append(entry.Items, cell(key), v)
	}
	link := native.ReadLink(d.Field("the row", &entry))
	link.KMReverse = CellNumber(d, table, row, "km_reverse")
	for _, column := range lengthColumns {
		if table.Has(column.name) {
			link.KM = CellNumber(d, table, row, column.name)
			if link.KM != nil {
				*link.KM = inKM(*link.KM, column.name)
			}
			break
		}
	}
	return link
}

// readGSNRs gives each link its figures. A cell that holds none is no mistake: the
// link is still of use, and a request that needs the figure is refused.
func readGSNRs(d *draft.Draft, table *textfile.Table, rows []textfile.Row) {
	var unread []string
	figure := func(row textfile.Row, column string) *float64 {
		db, err := table.Number(row, column)
		if err == nil && math.Abs(db) <= 100 {
			return &db
		}
		unread = append(unread, fmt.Sprintf("%s on line %d", column, row.Line))
		return nil
	}
	for i, row := range rows {
		link := &d.Spec.Links[i]
		if table.Text(row, "gsnr_db") != "" {
			link.GSNRdB = figure(row, "gsnr_db")
		}
		if table.Text(row, "gsnr_db_reverse") == "" || link.OneWay {
			continue
		}
		link.GSNRdBReverse = figure(row, "gsnr_db_reverse")
		if link.GSNRdBReverse == nil {
			link.GSNRdB = nil // or it would stand for the way back too
		}
	}
	d.WarnOf(unread, "cells that are not a number from -100 to 100 leave their link's GSNR unknown:")
}

// CellNumber returns nil for an empty cell, and for a wrong one, which it notes.
func CellNumber(d *draft.Draft, table *textfile.Table, row textfile.Row, column string) *float64 {
	if table.Text(row, column) == "" {
		return nil
	}
	n, err := table.Number(row, column)
	if err != nil {
		d.Mistake(row.Line, "%s: %v", column, err)
		return nil
	}
	return &n
}

func warnOfStandIns(d *draft.Draft, table *textfile.Table) {
	var lengths []string
	for _, column := range lengthColumns {
		if table.Has(column.name) {
			lengths = append(lengths, column.name)
		}
	}
	if len(lengths) > 1 {
		d.WarnOf(lengths[1:], "lengths come from the column "+lengths[0]+", so these were ignored:")
	} else if table.Has("weight") {
		d.Warn("the weights were taken as lengths in km")
	}
	if table.Has("name") && table.Has("id") {
		d.Warn("links are named by the column name, so id was ignored")
	}
}
