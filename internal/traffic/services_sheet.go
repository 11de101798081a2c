package traffic

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/spreadsheet"
	"github.com/rwad/rwad/internal/textfile"
)

var serviceColumns = []textfile.Column{
	{Name: "route id", Required: true},
	{Name: "Source", Required: true},
	{Name: "Destination", Required: true},
	{Name: "TRX type"},
	{Name: "Mode"},
	{Name: "System: spacing"},
	{Name: "System: input power (dBm)"},
	{Name: "System: nb of channels"},
	{Name: "routing: disjoint from"},
	{Name: "routing: path"},
	{Name: "routing: is loose?"},
	{Name: "path bandwidth"},
}

// hasServices reports whether a workbook has GNPy's sheet Service, rather than a plain table by that name.
func hasServices(book *spreadsheet.Book) bool {
	sheet := book.Sheet("Service")
	isID, isType := serviceColumns[0].Matcher(), serviceColumns[3].Matcher()
	return sheet != nil && sheet.Find(func(row textfile.Row) bool {
		return slices.ContainsFunc(row.Cells, isID) || slices.ContainsFunc(row.Cells, isType)
	}) >= 0
}

// readWorkbook reads GNPy's sheet Service.
func (f *serviceFile) readWorkbook(book *spreadsheet.Book) error {
	if book.Unsolved {
		f.warnings = append(f.warnings, unsolvedWarning)
	}
	return f.readSheet(book.Sheet("Service"))
}

func (f *serviceFile) readSheet(sheet *spreadsheet.Sheet) error {
	isID := serviceColumns[0].Matcher()
	header := max(sheet.Find(func(row textfile.Row) bool { return slices.ContainsFunc(row.Cells, isID) }), 0) // above it are notes
	table, err := textfile.NewTable(sheet.Rows[header:], serviceColumns)
	if err != nil {
		return fmt.Errorf("sheet Service: %w", err)
	}
	if len(table.Rows) > MaxLightpaths {
		return fmt.Errorf("the requests are past the limit of %d", MaxLightpaths)
	}
	f.warnings = append(f.warnings, table.Warnings...)
	for _, row := range table.Rows {
		text := func(column string) string { return table.Text(row, column) }
		s := service{
			line: row.Line, id: text("route id"), source: f.site("trx ", text("Source")), destination: f.site("trx ", text("Destination")),
			transceiver: text("TRX type"), mode: text("Mode"),
			bandwidth: text("path bandwidth"), perGbps: 1, spacing: text("System: spacing"), perGHz: 1,
			setsLoad: text("System: input power (dBm)") != "" || text("System: nb of channels") != "",
		}
		isLoose := cmp.Or(strings.ToLower(text("routing: is loose?")), "yes")
		if !isYes(isLoose) && !isNo(isLoose) {
			f.mistakes.Add(row.Line, "routing: is loose?", fmt.Errorf("%.64q is neither yes nor no", isLoose))
		}
		for _, name := range listIn(text("routing: path")) {
			s.hops = append(s.hops, serviceHop{name: f.site("roadm ", name), loose: isYes(isLoose)})
		}
		others := listIn(text("routing: disjoint from"))
		if len(others) > 0 {
			f.groups = append(f.groups, serviceGroup{line: row.Line, ids: append(others, s.id)})
		}
		f.services = append(f.services, s)
	}
	return nil
}

// site returns the name of a site's transceiver or ROADM, if the network has that.
func (f *serviceFile) site(prefix, name string) string {
	return cmp.Or(f.names.nodes[prefix+name], name)
}

// listIn splits a cell. What is past the limit stays in the last entry, which then names nothing.
func listIn(cell string) []string {
	if cell == "" {
		return nil
	}
	list := strings.SplitN(cell, " | ", MaxListed)
	for i := range list {
		list[i] = strings.TrimSpace(list[i])
	}
	return list
}
