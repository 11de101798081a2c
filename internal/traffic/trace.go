package traffic

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/topology"
)

// MaxTraceArrivals bounds a trace, which takes 40 bytes of memory for each arrival.
const MaxTraceArrivals = 50_000_000

var errLongTrace = fmt.Errorf("the trace is past the limit of %d arrivals", MaxTraceArrivals)

const (
	traceHeader = "time,holding,from,to"
	// tracePiece is how many bytes of a trace are read at a time.
	tracePiece = 1 << 20
)

var traceColumns = []textfile.Column{
	fromColumn, toColumn,
	{Name: "time", Required: true, Synonyms: []string{"arrival", "arrival time", "start", "start time", "time s", "arrival time s"}},
	{Name: "holding", Required: true, Synonyms: []string{"holding time", "duration", "hold time", "holding time s", "duration s"}},
	gbpsColumn, ghzColumn,
}

// ownHeaders are the first lines that [WriteTrace] writes, by the unit of the sizes.
var ownHeaders = map[string]string{"": traceHeader, "gbps": traceHeader + ",gbps", "ghz": traceHeader + ",ghz"}

// sizeOf returns an arrival's size and the column for it, or "" if it has none.
func sizeOf(a simulate.Arrival) (size float64, unit string) {
	switch {
	case a.Gbps != 0:
		return a.Gbps, "gbps"
	case a.GHz != 0:
		return a.GHz, "ghz"
	}
	return 0, ""
}

// WriteTrace writes arrivals as CSV, with all the digits that [ReadTrace] needs to return the same ones.
func WriteTrace(w io.Writer, t *topology.Topology, arrivals iter.Seq[simulate.Arrival]) error {
	names := make([][]byte, len(t.Nodes()))
	for id, node := range t.Nodes() {
		names[id] = bytes.TrimSuffix(textfile.AppendRow([]byte(","), node.Name), []byte("\n"))
	}
	out := bufio.NewWriterSize(w, 64<<10)
	var line []byte
	count, firstUnit := 0, ""
	for a := range arrivals {
		count++
		if count > MaxTraceArrivals {
			return errLongTrace
		}
		if min(a.From, a.To) < 0 || int(max(a.From, a.To)) >= len(names) {
			return fmt.Errorf("arrival %d is from node %d to %d, but the network has %d nodes", count, a.From, a.To, len(names))
		}
		size, unit := sizeOf(a)
		line = line[:0]
		if count == 1 {
			line, firstUnit = append(line, ownHeaders[unit]+"\n"...), unit
		}
		if unit != firstUnit {
			return fmt.Errorf("arrival %d has another kind of size than the first", count)
		}
		line = strconv.AppendFloat(line, a.Time, 'g', -1, 64)
		line = strconv.AppendFloat(append(line, ','), a.Holding, 'g', -1, 64)
		line = append(append(line, names[a.From]...), names[a.To]...)
		if unit != "" {
			line = strconv.AppendFloat(append(line, ','), size, 'g', -1, 64)
		}
		line = append(line, '\n')
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	if count == 0 {
		_, err := io.WriteString(w, traceHeader+"\n")
		return err
	}
	return out.Flush()
}

// ReadTrace reads a table of arrivals in order of time. One that starts as
// [WriteTrace]'s do is read in pieces, and may be of any size up to
// [MaxTraceArrivals]; any other has the limits of package textfile. The error lists every mistake.
func ReadTrace(file string, in io.Reader, t *topology.Topology) (trace []simulate.Arrival, warnings []string, err error) {
	return readTrace(file, in, t, tracePiece)
}

func readTrace(file string, in io.Reader, t *topology.Topology, pieceSize int) ([]simulate.Arrival, []string, error) {
	r := traceReader{nodes: newNodeIDs(t), mistakes: textfile.Mistakes{File: file}}
	if err := r.read(bufio.NewReaderSize(in, pieceSize)); err != nil {
		return nil, inFile(file, r.warnings), errors.Join(r.mistakes.Err(), fmt.Errorf("%s: %w", file, err))
	}
	if err := r.mistakes.Err(); err != nil {
		return nil, inFile(file, r.warnings), err
	}
	if r.count == 0 {
		return nil, inFile(file, r.warnings), fmt.Errorf("%s: there are no arrivals under the header", file)
	}
	return slices.Concat(r.pieces...), inFile(file, r.warnings), nil
}

type traceReader struct {
	nodes    *nodeIDs
	mistakes textfile.Mistakes
	warnings []string
	pieces   [][]simulate.Arrival
	count    int

	lastTime float64
	lastLine int
	// All sizes must be in the unit of the first, which is on unitLine.
	unit     string
	unitLine int
}

func (r *traceReader) read(in *bufio.Reader) error {
	piece, err := in.Peek(in.Size())
	first, _, _ := bytes.Cut(piece, []byte("\n"))
	for _, header := range ownHeaders {
		if err == nil && string(bytes.Trim(first, "\ufeff\r")) == header {
			return r.stream(in, header)
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	data, err := io.ReadAll(io.LimitReader(in, textfile.MaxBytes+1))
	if err != nil {
		return err
	}
	table, err := r.tables().readTable(data)
	if errors.Is(err, textfile.ErrTooLarge) {
		return fmt.Errorf("%w; a longer trace must be in UTF-8 and start with the line %q, to which it may add \",gbps\" or \",ghz\"", err, traceHeader)
	}
	if err != nil {
		return err
	}
	r.warnings = table.Warnings
	return r.rows(table.Table, 0)
}

func (r *traceReader) tables() tableReader {
	return tableReader{names: r.nodes.names, columns: traceColumns, needsHeader: true}
}

// stream reads each piece of whole lines as a table of its own.
func (r *traceReader) stream(in *bufio.Reader, firstLine string) error {
	header := ""
	for skipped := 0; !r.mistakes.Full(); header = firstLine + "\n" {
		piece, err := in.Peek(in.Size())
		switch {
		case err == nil:
			piece = piece[:bytes.LastIndexByte(piece, '\n')+1]
			if len(piece) == 0 {
				return fmt.Errorf("line %d is longer than the limit of %d bytes", skipped+2, in.Size())
			}
		case !errors.Is(err, io.EOF):
			return err
		case len(piece) == 0:
			return nil
		}
		rows, err := textfile.ReadTable(append([]byte(header), piece...), traceColumns)
		if err != nil || (len(rows.Warnings) > 0 && r.warnings == nil) {
			// Empty lines in place of the earlier pieces give the message its true line.
			placed, err := textfile.ReadTable(slices.Concat([]byte(header), bytes.Repeat([]byte("\n"), skipped), piece), traceColumns)
			if err != nil {
				return err
			}
			r.warnings = placed.Warnings
		}
		r.tables().dropAsides(&table{Table: rows})
		if err := r.rows(rows, skipped); err != nil {
			return err
		}
		skipped += bytes.Count(piece, []byte("\n"))
		if header == "" {
			skipped--
		}
		if skipped > 2*MaxTraceArrivals {
			return errLongTrace
		}
		if _, err := in.Discard(len(piece)); err != nil {
			return err
		}
	}
	return nil
}

// rows takes a table that lacks some of the file's lines between its header and its rows.
func (r *traceReader) rows(table *textfile.Table, skipped int) error {
	r.count += len(table.Rows)
	if r.count > MaxTraceArrivals {
		return errLongTrace
	}
	arrivals := make([]simulate.Arrival, 0, len(table.Rows))
	for _, row := range table.Rows {
		if r.mistakes.Full() {
			break
		}
		row.Line += skipped
		if err := table.Check(row); err != nil {
			r.mistakes.Add(row.Line, "", err)
			continue
		}
		arrivals = append(arrivals, r.arrival(table, row))
	}
	r.pieces = append(r.pieces, arrivals)
	return nil
}

func (r *traceReader) arrival(table *textfile.Table, row textfile.Row) (a simulate.Arrival) {
	var err, fromErr, toErr error
	a.Time, err = notNegative(table, row, "time")
	if err == nil {
		if a.Time < r.lastTime {
			err = fmt.Errorf("%.64q is out of order: line %d has the later time %v", table.Text(row, "time"), r.lastLine, r.lastTime)
		}
		r.lastTime, r.lastLine = a.Time, row.Line
	}
	r.mistakes.Add(row.Line, "time", err)
	a.Holding, err = notNegative(table, row, "holding")
	r.mistakes.Add(row.Line, "holding", err)
	a.From, fromErr = r.nodes.find(table.Text(row, "from"))
	r.mistakes.Add(row.Line, "from", fromErr)
	a.To, toErr = r.nodes.find(table.Text(row, "to"))
	if fromErr == nil && toErr == nil && a.From == a.To {
		toErr = fmt.Errorf("%q is the source too", table.Text(row, "to"))
	}
	r.mistakes.Add(row.Line, "to", toErr)
	r.readSize(table, row, &a)
	return a
}

func (r *traceReader) readSize(table *textfile.Table, row textfile.Row, a *simulate.Arrival) {
	var gbpsErr, ghzErr error
	a.Gbps, gbpsErr = optionalSize(table, row, "gbps")
	r.mistakes.Add(row.Line, "gbps", gbpsErr)
	a.GHz, ghzErr = optionalSize(table, row, "ghz")
	r.mistakes.Add(row.Line, "ghz", ghzErr)
	switch _, unit := sizeOf(*a); {
	case gbpsErr != nil || ghzErr != nil:
	case a.Gbps != 0 && a.GHz != 0:
		r.mistakes.Add(row.Line, "ghz", errors.New("it cannot go with gbps"))
	case r.unitLine == 0:
		r.unit, r.unitLine = unit, row.Line
	case unit != r.unit && r.unit == "":
		r.mistakes.Add(row.Line, unit, fmt.Errorf("line %d has no size; give one on every line, or on none", r.unitLine))
	case unit != r.unit:
		r.mistakes.Add(row.Line, r.unit, fmt.Errorf("it is missing, and line %d has one; all sizes must be in one unit", r.unitLine))
	}
}

// optionalSize returns 0 for an empty cell.
func optionalSize(table *textfile.Table, row textfile.Row, column string) (float64, error) {
	if table.Text(row, column) == "" {
		return 0, nil
	}
	size, err := table.Number(row, column)
	if err == nil && !(size >= simulate.MinSize && size <= simulate.MaxSize) {
		err = fmt.Errorf("%.64q is not a size from %v to %.0f", table.Text(row, column), simulate.MinSize, simulate.MaxSize)
	}
	return size, err
}
