// Package linktable reads files that list only links, one to a row: CSV, and edge lists
// such as "A B 120". The nodes are the names at the links' ends.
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

// Columns has each of native.LinkKeys, and some that stand in for one.
var Columns = []textfile.Column{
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

// IsCSV reports whether the text is a table with a header of links, or one that starts
// with a row of from, to and km.
func IsCSV(s *document.Source) bool {
	return s.JSON == nil && (hasLinkHeader(s) || startsWithBareLink(s))
}

func hasLinkHeader(s *document.Source) bool {
	header, next, separator := textfile.Peek(s.Text, IsHeader)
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
	if hasLinkHeader(src) {
		return textfile.ReadTable([]byte(src.Text), Columns)
	}
	table, err := textfile.ReadRows([]byte(src.Text), isBareLink)
	if err != nil {
		return nil, err
	}
	table.AssumeHeader("from", "to", "km")
	d.Warn("the table has no header, so its columns were taken as from, to and km")
	return table, nil
}

// Read reads the links of a CSV file or a sheet, and makes nodes of their ends.
func Read(d *draft.Draft, table *textfile.Table) {
	d.Warnings = append(d.Warnings, table.Warnings...)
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
	addEdgeNodes(d)
	links := draft.Undirected
	if !table.Has("one_way") && !table.Has("km_reverse") && !table.Has("occupied_reverse") {
		links = guessTableDirection(d)
		if links == draft.Directed {
			joinDirections(d, table, rows)
		}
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
		} else if cellError.MatchString(name) {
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
			if link.KM != nil && column.km != 1 {
				*link.KM = draft.RoundKM(*link.KM * column.km)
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

// guessTableDirection guesses without the self-loops, which are yet to be dropped.
func guessTableDirection(d *draft.Draft) draft.Direction {
	probe := draft.Draft{}
	probe.Spec.Links = slices.DeleteFunc(slices.Clone(d.Spec.Links), func(link topology.LinkSpec) bool { return link.From == link.To })
	links := probe.GuessDirection()
	d.Warnings = append(d.Warnings, probe.Warnings...)
	return links
}

// sharedColumns pairs a column of one direction with that of the way back which must agree with it.
var sharedColumns = [][2]string{
	{"te_metric", "te_metric"}, {"igp_metric", "igp_metric"}, {"srlgs", "srlgs"}, {"admin_groups", "admin_groups"}, {"barred", "barred"}, {"latency_us", "latency_us"}, {"down", "down"},
	{"from_interface", "to_interface"}, {"to_interface", "from_interface"}, {"from_address", "to_address"}, {"to_address", "from_address"},
}

// joinDirections sees to it that pairing the rows loses nothing that the way back says.
func joinDirections(d *draft.Draft, table *textfile.Table, rows []textfile.Row) {
	waiting := map[draft.Ends][]int{}
	var renamed []string
	for i := range d.Spec.Links {
		back := &d.Spec.Links[i]
		e := draft.EndsOf(back)
		queue := waiting[e.Opposite()]
		if len(queue) == 0 || e.From == e.To {
			waiting[e] = append(waiting[e], i)
			continue
		}
		there, thereRow := &d.Spec.Links[queue[0]], rows[queue[0]]
		waiting[e.Opposite()], there.OccupiedReverse = queue[1:], back.Occupied
		if back.Name != "" && back.Name != there.Name {
			renamed = append(renamed, back.Name)
		}
		for _, columns := range sharedColumns {
			if text := table.Text(rows[i], columns[1]); text != "" && text != table.Text(thereRow, columns[0]) {
				d.Mistake(rows[i].Line, "%s: this differs from %s on line %d, the other direction of the link; make them agree, or add a column one_way",
					columns[1], columns[0], thereRow.Line)
			}
		}
	}
	d.WarnOf(renamed, "a fibre pair has the name in its first row, so these names were dropped:")
}
