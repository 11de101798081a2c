package workbook

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/spreadsheet"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/linktable"
)

var (
	cityColumn  = textfile.Column{Name: "City", Required: true}
	siteColumns = []textfile.Column{
		cityColumn, {Name: "Type"},
		{Name: "Latitude", Synonyms: []string{"lat"}}, {Name: "Longitude", Synonyms: []string{"lon", "long"}},
	}
	spanColumns = []textfile.Column{
		{Name: "Node A", Required: true}, {Name: "Node Z", Required: true}, {Name: "east distance"}, {Name: "west distance"},
	}
)

// A siteRow is a row of the sheet Nodes.
type siteRow struct {
	name, kind string
	line       int
	position   *topology.Position
	spans      []*spanRow
}

// isInline reports whether the site only passes light on. As in GNPy, one of no known type is an amplifier.
func (s *siteRow) isInline() bool { return s.kind != "ROADM" && len(s.spans) == 2 }

// A spanRow is a row of the sheet Links.
type spanRow struct {
	line int
	ends [2]*siteRow
	km   [2]*float64 // from each end
	used bool
}

func hasColumn(column textfile.Column) func(textfile.Row) bool {
	matches := column.Matcher()
	return func(row textfile.Row) bool { return slices.ContainsFunc(row.Cells, matches) }
}

func isGNPyWorkbook(nodes, links *spreadsheet.Sheet) bool {
	hasTwoDistances := func(row textfile.Row) bool {
		i := slices.IndexFunc(row.Cells, linktable.IsKM)
		return i >= 0 && slices.Contains(row.Cells[i+1:], row.Cells[i])
	}
	hasCities := nodes.Find(hasColumn(cityColumn)) >= 0
	hasNodeZ := links.Find(hasColumn(spanColumns[1])) >= 0
	_, hasHeader := linktable.HeaderOf(links.Rows)
	isPlainTable := !hasNodeZ && hasHeader
	return links.Find(hasTwoDistances) >= 0 || hasCities && !isPlainTable
}

// readGNPyWorkbook makes a link of each chain of spans between two ROADMs.
func readGNPyWorkbook(d *draft.Draft, book *spreadsheet.Book, nodes, links *spreadsheet.Sheet) {
	sites, byName := readSites(d, nodes)
	if d.Unreadable {
		return
	}
	spans := readSpans(d, links, byName)
	d.Unreadable = d.Unreadable || d.HasMistakes()
	if d.Unreadable {
		return
	}
	var fitted *equipment
	if d.HasLibrary {
		fitted = readEquipment(d, book, spans, byName)
		warnOfOthers(d, book, nodes, links, book.Sheet("Eqpt"), book.Sheet("Roadms"))
	} else {
		warnOfOthers(d, book, nodes, links)
	}
	var folded, promoted, unused []string
	for _, s := range sites {
		if s.isInline() {
			folded = append(folded, s.name)
			continue
		}
		if s.kind == "ILA" || s.kind == "FUSED" {
			promoted = append(promoted, s.name)
		}
		node := topology.NodeSpec{Name: s.name, Position: s.position, Aliases: gnpyAliases(s.name, byName)}
		if fitted != nil {
			node.ROADM = fitted.roadm(s)
		}
		d.AddNode(s.line, node)
	}
	if len(d.Spec.Nodes) == 0 {
		d.GiveUp(0, "no site is a ROADM: one with two links is an amplifier unless its Type in the sheet Nodes says ROADM")
		return
	}
	var partial []string
	for _, first := range spans {
		for side, from := range first.ends {
			if !first.used && !from.isInline() {
				link, legs, isPartial := followSpans(first, side)
				if fitted != nil {
					link.Line, link.LineReverse = fitted.lines(legs)
				}
				d.AddLink(first.line, link)
				if isPartial {
					partial = append(partial, draft.EndsOf(&link).String())
				}
			}
		}
	}
	for _, s := range spans {
		if !s.used {
			unused = append(unused, draft.Ends{From: s.ends[0].name, To: s.ends[1].name}.String())
		}
	}
	d.WarnOf(folded, "sites with two links that are not of type ROADM were folded into their links:")
	d.WarnOf(promoted, "ILA and FUSED sites that do not have two links were taken as ROADMs:")
	d.WarnOf(unused, "spans that are not between two ROADMs were dropped:")
	d.WarnOf(partial, "a blank distance is not taken as GNPy's 80 km, so the workbook gives no length for")
	d.Adapt(draft.Undirected)
}

// gnpyAliases are the names that GNPy gives a site's ROADM and transceiver.
func gnpyAliases(name string, taken map[string]*siteRow) []string {
	return slices.DeleteFunc([]string{"roadm " + name, "trx " + name}, func(alias string) bool {
		return taken[alias] != nil || len(alias) > topology.MaxNameBytes
	})
}

// followSpans walks from a ROADM to the next. If a span has no length, the link has none.
func followSpans(s *spanRow, side int) (link topology.LinkSpec, legs []leg, isPartial bool) {
	link.From = s.ends[side].name
	var there, back float64
	for {
		s.used, isPartial = true, isPartial || s.km[0] == nil
		there, back = there+draft.ValueOr(s.km[side], 0), back+draft.ValueOr(s.km[1-side], 0)
		legs = append(legs, leg{span: s, side: side})
		at := s.ends[1-side]
		if !at.isInline() {
			link.To = at.name
			break
		}
		s = at.spans[1-slices.Index(at.spans, s)]
		side = slices.Index(s.ends[:], at)
	}
	there, back = draft.RoundKM(there), draft.RoundKM(back)
	if !isPartial {
		link.KM = &there
		if back != there {
			link.KMReverse = &back
		}
	}
	return link, legs, isPartial
}

// sheetNumber reads a cell that may be empty.
func sheetNumber(d *draft.Draft, in *spreadsheet.Sheet, table *textfile.Table, row textfile.Row, column string) *float64 {
	before := len(d.Mistakes)
	n := linktable.CellNumber(d, table, row, column)
	if len(d.Mistakes) > before {
		d.Mistakes[before].Message = fmt.Sprintf("sheet %s: %s", in.Name, d.Mistakes[before].Message)
	}
	return n
}

func readSites(d *draft.Draft, nodes *spreadsheet.Sheet) (sites []*siteRow, byName map[string]*siteRow) {
	table, err := textfile.NewTable(nodes.Rows, siteColumns)
	if err != nil {
		d.GiveUp(0, "sheet %s: %v", nodes.Name, err)
		return nil, nil
	}
	byName = map[string]*siteRow{}
	for _, row := range table.Rows {
		s := &siteRow{name: table.Text(row, "City"), kind: strings.ToUpper(table.Text(row, "Type")), line: row.Line}
		if s.name == "" { // a note; a site that lost its name shows up in its links
			continue
		}
		if other := byName[s.name]; other != nil {
			d.Mistake(row.Line, "sheet %s: %.256q is already in row %d", nodes.Name, s.name, other.line)
			continue
		}
		lat, lon := sheetNumber(d, nodes, table, row, "Latitude"), sheetNumber(d, nodes, table, row, "Longitude")
		if lat != nil && lon != nil {
			s.position = &topology.Position{Lat: *lat, Lon: *lon}
		}
		sites, byName[s.name] = append(sites, s), s
	}
	return sites, byName
}

// spanTable tells the two distances apart by the heading "west" above the header, or else by their order.
func spanTable(links *spreadsheet.Sheet) (*textfile.Table, error) {
	if i := links.Find(hasColumn(spanColumns[0])); i >= 0 {
		var east, west int
		if i > 0 {
			above := func(word string) int {
				return slices.IndexFunc(links.Rows[i-1].Cells, func(cell string) bool { return strings.HasPrefix(strings.ToLower(cell), word) })
			}
			east, west = above("east"), above("west")
		}
		names := []string{"east distance", "west distance"}
		if west >= 0 && west < east {
			slices.Reverse(names)
		}
		for j, cell := range links.Rows[i].Cells {
			if len(names) > 0 && (linktable.IsKM(cell) || strings.Contains(cell, "Distance (km)")) {
				links.Rows[i].Cells[j], names = names[0], names[1:]
			}
		}
	}
	return textfile.NewTable(links.Rows, spanColumns)
}

func readSpans(d *draft.Draft, links *spreadsheet.Sheet, byName map[string]*siteRow) (spans []*spanRow) {
	table, err := spanTable(links)
	if err != nil {
		d.GiveUp(0, "sheet %s: %v", links.Name, err)
		return nil
	}
	names := func(yield func(string) bool) {
		for _, name := range slices.Sorted(maps.Keys(byName)) {
			if !yield(name) {
				return
			}
		}
	}
	for _, row := range table.Rows {
		if table.Text(row, "Node A") == "" && table.Text(row, "Node Z") == "" {
			continue
		}
		s := &spanRow{line: row.Line}
		for side, column := range []string{"Node A", "Node Z"} {
			name := table.Text(row, column)
			s.ends[side] = byName[name]
			if s.ends[side] == nil {
				d.Mistake(row.Line, "sheet %s: %s: %v", links.Name, column, d.Unknown("city", name, names))
			} else {
				s.ends[side].spans = append(s.ends[side].spans, s)
			}
		}
		for side, column := range []string{"east distance", "west distance"} {
			s.km[side] = sheetNumber(d, links, table, row, column)
			if draft.ValueOr(s.km[side], 0) < 0 {
				d.Mistake(row.Line, "sheet %s: %s: %g is below 0", links.Name, column, *s.km[side])
			}
			refuseDate(d, row.Line, s.km[side])
		}
		s.km[1] = cmp.Or(s.km[1], s.km[0])
		spans = append(spans, s)
	}
	return spans
}
