package workbook

// This file reads what a GNPy workbook says of fibres, splices, amplifiers and ROADMs. It puts
// each into the shape that GNPy's JSON has for it, under the same uid, and package gnpy reads that.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/internal/spreadsheet"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/gnpy"
)

// A row has columns for each direction: east is from its Node A to its Node Z.
const east, west = 0, 1

var sideNames = [2]string{east: "east", west: "west"}

// A twoWaySheet finds cells by their header and the direction that heads it in turn.
type twoWaySheet struct {
	header []string // in lower case
	starts [2]int   // the column of each direction's heading, or -1
	rows   []textfile.Row
}

func newTwoWaySheet(sheet *spreadsheet.Sheet, column textfile.Column) (s twoWaySheet, ok bool) {
	i := sheet.Find(hasColumn(column))
	if i < 0 {
		return s, false
	}
	s = twoWaySheet{rows: sheet.Rows[i+1:], starts: [2]int{-1, -1}}
	for _, cell := range sheet.Rows[i].Cells {
		s.header = append(s.header, strings.ToLower(cell))
	}
	for side := 0; i > 0 && side < 2; side++ {
		s.starts[side] = slices.IndexFunc(sheet.Rows[i-1].Cells, func(cell string) bool { return strings.HasPrefix(strings.ToLower(cell), sideNames[side]) })
	}
	return s, true
}

// cell returns a row's text under a header that contains a name. Without both headings, east comes first.
func (s *twoWaySheet) cell(row textfile.Row, name string, side int) string {
	from, to, skip := 0, len(s.header), side
	if own, other := s.starts[side], s.starts[1-side]; own >= 0 && other >= 0 {
		from, skip = own, 0
		if other > own {
			to = min(to, other)
		}
	}
	for i := from; i < min(to, len(row.Cells)); i++ {
		if !strings.Contains(s.header[i], name) {
			continue
		}
		if skip == 0 {
			return row.Cells[i]
		}
		skip--
	}
	return ""
}

// shared returns a row's text in a column that has no direction.
func (s *twoWaySheet) shared(row textfile.Row, name string) string {
	plain := twoWaySheet{header: s.header, starts: [2]int{-1, -1}}
	return plain.cell(row, name, east)
}

func (s *twoWaySheet) rowAt(line int) textfile.Row {
	i, found := slices.BinarySearchFunc(s.rows, line, func(row textfile.Row, line int) int { return cmp.Compare(row.Line, line) })
	if !found {
		return textfile.Row{}
	}
	return s.rows[i]
}

// equipment holds the sheets from which lines and ROADMs are made.
type equipment struct {
	draft                            *draft.Draft
	nodes, links, amplifiers, roadms twoWaySheet
	amplifierRows, roadmRows         map[draft.Ends]textfile.Row // by Node A and Node Z
}

func readEquipment(d *draft.Draft, book *spreadsheet.Book, spans []*spanRow, byName map[string]*siteRow) *equipment {
	e := &equipment{draft: d}
	e.nodes, _ = newTwoWaySheet(book.Sheet("Nodes"), cityColumn) // both were read before
	e.links, _ = newTwoWaySheet(book.Sheet("Links"), spanColumns[0])
	joined := map[draft.Ends]bool{}
	for _, s := range spans {
		ends := draft.Ends{From: s.ends[0].name, To: s.ends[1].name}
		joined[ends], joined[ends.Opposite()] = true, true
	}
	e.amplifiers, e.amplifierRows = rowsByEnds(d, book.Sheet("Eqpt"), joined, byName)
	e.roadms, e.roadmRows = rowsByEnds(d, book.Sheet("Roadms"), joined, byName)
	return e
}

// rowsByEnds reads a sheet, which may be nil, that has a row for a site and one of its neighbours.
func rowsByEnds(d *draft.Draft, sheet *spreadsheet.Sheet, joined map[draft.Ends]bool, byName map[string]*siteRow) (twoWaySheet, map[draft.Ends]textfile.Row) {
	if sheet == nil || len(sheet.Rows) == 0 {
		return twoWaySheet{}, nil
	}
	s, ok := newTwoWaySheet(sheet, spanColumns[0])
	if !ok {
		d.Mistake(0, "sheet %s: there is no column Node A", sheet.Name)
	}
	rows, lineOfSite := map[draft.Ends]textfile.Row{}, map[string]int{}
	for _, row := range s.rows {
		ends := draft.Ends{From: s.shared(row, "node a"), To: s.shared(row, "node z")}
		switch {
		case ends == draft.Ends{}:
		case !joined[ends]:
			d.Mistake(row.Line, "sheet %s: no link joins %.256q and %.256q", sheet.Name, ends.From, ends.To)
		case rows[ends].Line != 0:
			d.Mistake(row.Line, "sheet %s: %s is already in row %d", sheet.Name, ends, rows[ends].Line)
		case byName[ends.From].isInline() && lineOfSite[ends.From] != 0:
			d.Mistake(row.Line, "sheet %s: %q is no ROADM, and is already in row %d", sheet.Name, ends.From, lineOfSite[ends.From])
		default:
			rows[ends], lineOfSite[ends.From] = row, row.Line
		}
	}
	return s, rows
}

// An entry is a key and its value, in a mapping that is being made.
type entry struct {
	key   string
	value document.Value
}

// text is a scalar, or null if the cell is empty.
func text(key, cell string) entry {
	if cell == "" {
		return entry{key: key}
	}
	return entry{key: key, value: document.Value{Kind: document.Scalar, Text: cell}}
}

// names is the list in a cell that has " | " between them.
func names(key, cell string) entry {
	list := document.Value{Kind: document.List}
	for name := range strings.SplitSeq(cell, " | ") {
		if name != "" {
			list.Items = append(list.Items, text("", name).value)
		}
	}
	return entry{key: key, value: list}
}

func mapping(key string, entries ...entry) entry {
	all := document.Value{Kind: document.Mapping}
	for _, e := range entries {
		all.Items = append(all.Items, text("", e.key).value, e.value)
	}
	return entry{key: key, value: all}
}

func (e *equipment) element(uid, kind string, entries ...entry) optics.Element {
	all := mapping("", append(entries, text("uid", uid), text("type", kind))...)
	return gnpy.ElementOf(e.draft.Field(uid, &all.value))
}

// A leg is a span in one direction.
type leg struct {
	span *spanRow
	side int
}

func (l leg) from() *siteRow { return l.span.ends[l.side] }
func (l leg) to() *siteRow   { return l.span.ends[1-l.side] }

// lines returns the two directions of a link.
func (e *equipment) lines(legs []leg) (there, back optics.Sealed[optics.Line]) {
	var opposite []leg
	for _, l := range slices.Backward(legs) {
		opposite = append(opposite, leg{span: l.span, side: 1 - l.side})
	}
	return e.line(legs), e.line(opposite)
}

func (e *equipment) line(legs []leg) optics.Sealed[optics.Line] {
	elements := e.amplifier(legs[0].from(), legs[0].to(), east)
	for i, l := range legs {
		elements = append(elements, e.fibre(l))
		if i < len(legs)-1 {
			elements = append(elements, e.inline(l, legs[i+1]))
		} else {
			elements = append(elements, e.amplifier(l.to(), l.from(), west)...)
		}
	}
	return optics.Seal(&optics.Line{Elements: elements})
}

// fibre takes what a row leaves empty for the west from the east.
func (e *equipment) fibre(l leg) optics.Element {
	row := e.links.rowAt(l.span.line)
	cell := func(name string) string {
		return cmp.Or(e.links.cell(row, name, l.side), e.links.cell(row, name, east))
	}
	var length string
	pmdCoef := cell("pmd")
	if km := l.span.km[l.side]; km != nil {
		length = document.NumberText(*km)
		if ps, err := textfile.Number(pmdCoef); err == nil && ps != 0 && *km > 0 { // of the whole span
			pmdCoef = document.NumberText(ps * 1e-12 / math.Sqrt(*km*1000))
		} else if err == nil {
			pmdCoef = ""
		}
	}
	return e.element(fmt.Sprintf("fiber (%s → %s)-%s", l.from().name, l.to().name, cell("cable id")), optics.TypeFibre,
		text("type_variety", cmp.Or(cell("fiber type"), "SSMF")),
		mapping("params", text("length", length), text("loss_coef", cmp.Or(cell("lineic att"), "0.2")),
			text("con_in", cell("con_in")), text("con_out", cell("con_out")), text("pmd_coef", pmdCoef)))
}

// amplifier returns what the sheet Eqpt has at a site, if anything: east is towards the neighbour, and west from it.
func (e *equipment) amplifier(site, neighbour *siteRow, side int) []optics.Element {
	row, listed := e.amplifierRows[draft.Ends{From: site.name, To: neighbour.name}]
	if !listed {
		return nil
	}
	cell := func(name string) string { return e.amplifiers.cell(row, name, side) }
	uid := amplifierUID(site, neighbour, side)
	if strings.EqualFold(cell("amp type"), "fused") {
		return []optics.Element{e.element(uid, optics.TypeSplice, mapping("params", text("loss", "0")))}
	}
	return []optics.Element{e.element(uid, optics.TypeAmplifier, text("type_variety", cell("amp type")),
		mapping("operational", text("gain_target", cell("amp gain")), text("delta_p", cell("delta p")),
			text("tilt_target", cell("tilt")), text("out_voa", cell("att_out")), text("in_voa", cell("att_in"))))}
}

func amplifierUID(site, neighbour *siteRow, side int) string {
	return fmt.Sprintf("%s edfa in %s to %s", sideNames[side], site.name, neighbour.name)
}

// inline returns the splice or the amplifier between two legs.
func (e *equipment) inline(in, out leg) optics.Element {
	site, side := in.to(), east
	if in.span == site.spans[0] {
		side = west
	}
	if site.kind == "FUSED" {
		return e.element(fmt.Sprintf("%s fused spans in %s", sideNames[side], site.name), optics.TypeSplice)
	}
	if listed := append(e.amplifier(site, out.to(), east), e.amplifier(site, in.from(), west)...); len(listed) > 0 {
		return listed[0]
	}
	return e.element(fmt.Sprintf("%s edfa in %s", sideNames[side], site.name), optics.TypeAmplifier)
}

// roadm returns a site's settings, from its row in the sheet Nodes and its rows in the sheet Roadms.
func (e *equipment) roadm(site *siteRow) optics.Sealed[optics.ROADM] {
	var variety, impairments string
	var targets []entry
	for _, s := range site.spans {
		neighbour := s.ends[1-slices.Index(s.ends[:], site)]
		row := e.roadmRows[draft.Ends{From: site.name, To: neighbour.name}]
		variety = cmp.Or(e.roadms.shared(row, "type_variety"), variety)
		impairments = cmp.Or(e.roadms.shared(row, "impairment id"), impairments)
		targets = append(targets, text(amplifierUID(site, neighbour, east), e.roadms.shared(row, "target power")))
	}
	params := []entry{mapping("per_degree_pch_out_db", targets...), text("per_degree_impairments", impairments)}
	row := e.nodes.rowAt(site.line)
	if boosters, preamps := e.nodes.shared(row, "booster_restriction"), e.nodes.shared(row, "preamp_restriction"); boosters+preamps != "" {
		params = append(params, mapping("restrictions", names("booster_variety_list", boosters), names("preamp_variety_list", preamps)))
	}
	all := mapping("", text("type_variety", variety), mapping("params", params...))
	return optics.Seal(gnpy.ROADMOf(e.draft.Field(site.name, &all.value)))
}
