package workbook

import (
	"regexp"
	"slices"

	"github.com/rwad/rwad/internal/spreadsheet"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/linktable"
)

var (
	trafficName = regexp.MustCompile(`(?i)demand|traffic|request|service|lightpath|circuit`)
	latColumn   = textfile.Column{Name: "lat", Required: true, Synonyms: []string{"latitude", "lat deg", "latitude deg", "latitud", "breite", "breitengrad"}}
	lonColumn   = textfile.Column{Name: "lon", Required: true, Synonyms: []string{"longitude", "long", "lng", "lon deg", "longitude deg", "longitud", "länge", "längengrad"}}
)

// A likeness is how much a sheet looks like the network. The greater is the more.
type likeness int

const (
	noNetwork likeness = iota
	tableOfDemands
	matrix
	tableOfEnds
	tableOfLengths
	tableNamedLinks
)

func likenessOf(book *spreadsheet.Book, s *spreadsheet.Sheet) likeness {
	header, isTable := linktable.HeaderOf(s.Rows)
	isTraffic := trafficName.MatchString(s.Name)
	switch {
	case !linktable.IsHeader(header) && !isTraffic && linktable.FindMatrix(s.Rows) != nil:
		return matrix
	case !isTable:
		return noNetwork
	case s == book.Sheet("Links"):
		return tableNamedLinks
	case isTraffic || linktable.HeadsDemands(header):
		return tableOfDemands
	case linktable.HasLengths(header):
		return tableOfLengths
	}
	return tableOfEnds
}

// readLinkSheet reads the first of the sheets that look most like the network.
func readLinkSheet(d *draft.Draft, book *spreadsheet.Book) {
	var chosen *spreadsheet.Sheet
	best := noNetwork
	for i := range book.Sheets {
		if like := likenessOf(book, &book.Sheets[i]); like > best {
			chosen, best = &book.Sheets[i], like
		}
	}
	switch best {
	case noNetwork:
		d.GiveUp(0, "the workbook has neither GNPy's sheets Nodes and Links, nor a sheet with the columns from and to, nor a matrix of lengths")
		return
	case matrix:
		linktable.FindMatrix(chosen.Rows).Read(d)
	default:
		header, _ := linktable.HeaderOf(chosen.Rows)
		table, err := linktable.Open(header, func(columns []textfile.Column) (*textfile.Table, error) {
			return textfile.NewTable(chosen.Rows, columns)
		})
		if err != nil {
			d.GiveUp(0, "sheet %.64q: %v", chosen.Name, err)
			return
		}
		linktable.Read(d, table)
	}
	for i := range d.Spec.Links {
		refuseDate(d, d.LinkLine(i), d.Spec.Links[i].KM)
	}
	if best == tableOfDemands {
		d.Warn("the sheet %.64q looks like demands, but was read as the network, since no other holds links", chosen.Name)
	}
	warnOfOthers(d, book, chosen, placeNodes(d, book, chosen))
}

// placeNodes takes coordinates from the first sheet that has them for the nodes, and returns it, or nil.
func placeNodes(d *draft.Draft, book *spreadsheet.Book, links *spreadsheet.Sheet) *spreadsheet.Sheet {
	nodes := map[string]*topology.NodeSpec{}
	for i := range d.Spec.Nodes {
		nodes[d.Spec.Nodes[i].Name] = &d.Spec.Nodes[i]
	}
	for i := range book.Sheets {
		sheet := &book.Sheets[i]
		table, err := textfile.NewTable(sheet.Rows, []textfile.Column{latColumn, lonColumn})
		if err != nil || sheet == links {
			continue
		}
		if column := columnOfNames(table, nodes); column >= 0 {
			placeFrom(d, table, column, nodes)
			return sheet
		}
	}
	return nil
}

// columnOfNames returns the column that names the most nodes, or -1. Links may go by a site's name, code or number.
func columnOfNames(table *textfile.Table, nodes map[string]*topology.NodeSpec) int {
	isLat, isLon := latColumn.Matcher(), lonColumn.Matcher()
	counts := make([]int, len(table.Header.Cells))
	for _, row := range table.Rows {
		for i, cell := range row.Cells[:min(len(row.Cells), len(counts))] {
			if heading := table.Header.Cells[i]; nodes[cell] != nil && !isLat(heading) && !isLon(heading) {
				counts[i]++
			}
		}
	}
	if most := slices.Max(counts); most > 0 {
		return slices.Index(counts, most)
	}
	return -1
}

func placeFrom(d *draft.Draft, table *textfile.Table, column int, nodes map[string]*topology.NodeSpec) {
	var unlinked, repeated, unplaced []string
	for _, row := range table.Rows {
		if column >= len(row.Cells) || row.Cells[column] == "" {
			continue
		}
		name := row.Cells[column]
		lat, latErr := table.Number(row, "lat")
		lon, lonErr := table.Number(row, "lon")
		switch node := nodes[name]; {
		case node == nil:
			unlinked = append(unlinked, name)
		case node.Position != nil:
			repeated = append(repeated, name)
		case latErr == nil && lonErr == nil:
			node.Position = &topology.Position{Lat: lat, Lon: lon}
		}
	}
	for i := range d.Spec.Nodes {
		if node := &d.Spec.Nodes[i]; node.Position == nil {
			unplaced = append(unplaced, node.Name)
		}
	}
	d.WarnOf(unlinked, "sites that no link names were left out:")
	d.WarnOf(repeated, "sites that are listed twice keep their first coordinates:")
	d.WarnOf(unplaced, "the sheet of sites has no coordinates in decimal degrees for")
	d.UsePositions()
}
