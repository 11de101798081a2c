package traffic

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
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
	{Name: "slices"},      // only on a flexible grid
	{Name: "regenerated"}, // this and the next four only if some lightpath has a mode
	{Name: "transceiver"},
	{Name: "transceiver_mode"},
	{Name: "carriers"},
	{Name: "carrier_ghz"},
	{Name: "from_group"}, // these two only if some lightpath has an add/drop group
	{Name: "to_group"},
}

// CSV returns a row for each hop, and one for each lightpath that is not placed.
func (s *Solution) CSV() []byte {
	slicesColumn := slices.IndexFunc(solutionColumns, func(c textfile.Column) bool { return c.Name == "slices" })
	hasModes := slices.ContainsFunc(s.Lightpaths, func(p Lightpath) bool { return p.TransceiverMode != "" })
	hasGroups := slices.ContainsFunc(s.Lightpaths, func(p Lightpath) bool { return p.FromGroup != "" || p.ToGroup != "" })
	groupsColumn := len(solutionColumns) - 2
	var out []byte
	add := func(cells ...string) {
		cells = append(cells, make([]string, len(solutionColumns)-len(cells))...)
		if !hasGroups {
			cells = cells[:groupsColumn]
		}
		if !hasModes {
			cells = slices.Delete(cells, slicesColumn+1, groupsColumn)
		}
		if !s.Flexible {
			cells = slices.Delete(cells, slicesColumn, slicesColumn+1)
		}
		out = textfile.AppendRow(out, cells...)
	}
	var header []string
	for _, column := range solutionColumns {
		header = append(header, column.Name)
	}
	add(header...)
	for i, p := range s.Lightpaths {
		number := strconv.Itoa(i + 1)
		if len(p.Hops) == 0 {
			add(number, p.ID, p.Role, p.From, p.To)
		}
		for j, h := range p.Hops {
			regenerated := ""
			if h.Regenerated {
				regenerated = "yes"
			}
			add(number, p.ID, p.Role, p.From, p.To, strconv.Itoa(j+1), h.Link, h.From, h.To,
				channelCell(h.Channel), numberCell(h.THz), channelCell(h.ReverseChannel), numberCell(h.ReverseTHz), strconv.Itoa(int(h.Slices)),
				regenerated, p.Transceiver, p.TransceiverMode, numberCell(float64(p.Carriers)), numberCell(p.CarrierGHz), p.FromGroup, p.ToGroup)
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

func numberCell(x float64) string {
	if x == 0 {
		return ""
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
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
	p.FromGroup, p.ToGroup = cmp.Or(p.FromGroup, text("from_group")), cmp.Or(p.ToGroup, text("to_group"))
	for _, cell := range [][2]string{{"id", p.ID}, {"role", p.Role}, {"source", p.From}, {"destination", p.To}, {"from_group", p.FromGroup}, {"to_group", p.ToGroup}} {
		if here := text(cell[0]); here != "" && here != cell[1] {
			r.mistakes.Add(row.Line, cell[0], fmt.Errorf("%.64q is not %.64q, as on line %d of the same lightpath", here, cell[1], p.Line))
		}
	}
	signal := Signal{Transceiver: text("transceiver"), TransceiverMode: text("transceiver_mode"), Carriers: r.count(row, "carriers"), CarrierGHz: r.frequency(row, "carrier_ghz")}
	isStated := !reflect.DeepEqual(signal, Signal{})
	signal.FromGroup, signal.ToGroup = p.FromGroup, p.ToGroup
	if !seen {
		p.Signal = signal
	} else if isStated && !reflect.DeepEqual(signal, p.Signal) {
		r.mistakes.Add(row.Line, "", fmt.Errorf("the transceiver, its mode and its carriers are not as on line %d of the same lightpath", p.Line))
	}
	regenerated := cmp.Or(strings.ToLower(text("regenerated")), "no")
	if !isYes(regenerated) && !isNo(regenerated) {
		r.mistakes.Add(row.Line, "regenerated", fmt.Errorf("%.64q is neither yes nor no", regenerated))
	}
	hop := Hop{
		Regenerated: isYes(regenerated),
		Link:        text("link"), From: text("from"), To: text("to"),
		Channel: r.channel(row, "channel"), Slices: r.count(row, "slices"), THz: r.frequency(row, "thz"),
		ReverseChannel: r.channel(row, "reverse_channel"), ReverseTHz: r.frequency(row, "reverse_thz"),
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

func (r *solutionReader) count(row textfile.Row, column string) uint32 {
	text := r.table.Text(row, column)
	if text == "" {
		return 0
	}
	count, err := textfile.Whole(text, 1, wavelength.MaxChannels)
	r.mistakes.Add(row.Line, column, err)
	return uint32(count)
}

// frequency takes any comma as a decimal one, since no frequency has thousands.
func (r *solutionReader) frequency(row textfile.Row, column string) float64 {
	text := r.table.Text(row, column)
	if text == "" {
		return 0
	}
	thz, err := textfile.Number(strings.Replace(text, ",", ".", 1))
	r.mistakes.Add(row.Line, column, err)
	return thz
}
