package traffic

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/wavelength"
)

var solutionColumns = []textfile.Column{
	{Name: "lightpath", Required: true},
	{Name: "id"},
	{Name: "role"},
	{Name: "source"},
	{Name: "destination"},
	{Name: "hop"},
	{Name: "link", Required: true},
	{Name: "from"},
	{Name: "to"},
	{Name: "channel", Required: true},
	{Name: "thz"},
	{Name: "reverse_channel"},
	{Name: "reverse_thz"},
	{Name: "slices"}, // last, since only a flexible grid has it
}

// CSV returns a row for each hop, and one for each lightpath that is not placed.
func (s *Solution) CSV() []byte {
	var header []string
	for _, column := range solutionColumns {
		header = append(header, column.Name)
	}
	if !s.Flexible {
		header = header[:len(header)-1]
	}
	out := textfile.AppendRow(nil, header...)
	add := func(cells ...string) { out = textfile.AppendRow(out, cells[:len(header)]...) }
	for i, p := range s.Lightpaths {
		number := strconv.Itoa(i + 1)
		if len(p.Hops) == 0 {
			add(number, p.ID, p.Role, p.From, p.To, "", "", "", "", "", "", "", "", "")
		}
		for j, h := range p.Hops {
			add(number, p.ID, p.Role, p.From, p.To, strconv.Itoa(j+1), h.Link, h.From, h.To,
				channelCell(h.Channel), thzCell(h.THz), channelCell(h.ReverseChannel), thzCell(h.ReverseTHz), strconv.Itoa(int(h.Slices)))
		}
	}
	return out
}

func channelCell(channel *uint32) string {
	if channel == nil {
		return ""
	}
	return strconv.Itoa(int(*channel))
}

func thzCell(thz float64) string {
	if thz == 0 {
		return ""
	}
	return strconv.FormatFloat(thz, 'f', -1, 64)
}

func readSolutionCSV(file string, data []byte) (*Solution, []string, error) {
	table, err := textfile.ReadTable(data, solutionColumns)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", file, err)
	}
	r := solutionReader{table: table, mistakes: textfile.Mistakes{File: file}, index: map[string]int{}}
	for _, row := range table.Rows {
		if r.mistakes.Full() || len(r.lightpaths) > MaxLightpaths {
			break
		}
		r.mistakes.Add(row.Line, "", r.row(row))
	}
	return &Solution{Lightpaths: r.lightpaths}, table.Warnings, r.mistakes.Err()
}

type solutionReader struct {
	table      *textfile.Table
	mistakes   textfile.Mistakes
	lightpaths []Lightpath
	index      map[string]int // from a cell of the first column
}

func (r *solutionReader) row(row textfile.Row) error {
	if err := r.table.Check(row); err != nil {
		return err
	}
	text := func(column string) string { return r.table.Text(row, column) }
	if text("lightpath") == "" {
		return errors.New("the lightpath's number is missing")
	}
	i, seen := r.index[text("lightpath")]
	if !seen {
		i, r.index[text("lightpath")] = len(r.lightpaths), len(r.lightpaths)
		r.lightpaths = append(r.lightpaths, Lightpath{ID: text("id"), Role: text("role"), From: text("source"), To: text("destination"), Line: row.Line})
	}
	p := &r.lightpaths[i]
	for _, cell := range [][2]string{{"id", p.ID}, {"role", p.Role}, {"source", p.From}, {"destination", p.To}} {
		if here := text(cell[0]); here != "" && here != cell[1] {
			r.mistakes.Add(row.Line, cell[0], fmt.Errorf("%.64q is not %.64q, as on line %d of the same lightpath", here, cell[1], p.Line))
		}
	}
	hop := Hop{
		Link: text("link"), From: text("from"), To: text("to"),
		Channel: r.channel(row, "channel"), Slices: r.slices(row), THz: r.thz(row, "thz"),
		ReverseChannel: r.channel(row, "reverse_channel"), ReverseTHz: r.thz(row, "reverse_thz"),
	}
	if hop == (Hop{}) {
		return nil
	}
	p.Hops = append(p.Hops, hop)
	if n, err := textfile.Whole(text("hop"), 1, textfile.MaxRows); text("hop") != "" && (err != nil || int(n) != len(p.Hops)) {
		return fmt.Errorf("hop %.64q stands where hop %d should: sort the rows by lightpath and hop", text("hop"), len(p.Hops))
	}
	return nil
}

func (r *solutionReader) channel(row textfile.Row, column string) *uint32 {
	text := r.table.Text(row, column)
	if text == "" {
		return nil
	}
	channel, err := textfile.Whole(text, 0, wavelength.MaxChannels)
	r.mistakes.Add(row.Line, column, err)
	return new(uint32(channel))
}

func (r *solutionReader) slices(row textfile.Row) uint32 {
	text := r.table.Text(row, "slices")
	if text == "" {
		return 0
	}
	slices, err := textfile.Whole(text, 1, wavelength.MaxChannels)
	r.mistakes.Add(row.Line, "slices", err)
	return uint32(slices)
}

// thz takes any comma as a decimal one, since no frequency has thousands.
func (r *solutionReader) thz(row textfile.Row, column string) float64 {
	text := r.table.Text(row, column)
	if text == "" {
		return 0
	}
	thz, err := textfile.Number(strings.Replace(text, ",", ".", 1))
	r.mistakes.Add(row.Line, column, err)
	return thz
}
