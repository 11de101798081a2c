package textfile

import "strings"

// AppendRow appends a line of CSV. A cell that a spreadsheet would run as a
// formula gets an apostrophe in front, which [ReadTable] takes off again.
func AppendRow(out []byte, cells ...string) []byte {
	for i, cell := range cells {
		if i > 0 {
			out = append(out, ',')
		}
		if needsGuard(cell) {
			cell = "'" + cell
		}
		// A spreadsheet may split at any of the separators.
		if strings.ContainsAny(cell, separators+"\"\r\n") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		out = append(out, cell...)
	}
	return append(out, '\n')
}

// needsGuard looks past apostrophes, so that a cell's own are told from the guard.
func needsGuard(cell string) bool {
	cell = trim(strings.TrimLeft(trim(cell), "'"))
	if cell == "" || !strings.Contains("=+-@", cell[:1]) {
		return false
	}
	_, err := parseDecimal(cell)
	return err != nil
}

func unguard(cell string) string {
	if strings.HasPrefix(cell, "'") && needsGuard(cell) {
		return trim(cell[1:])
	}
	return cell
}
