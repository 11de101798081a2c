package traffic

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/topology"
)

var matrixColumns = []textfile.Column{
	demandColumns[0], demandColumns[1],
	{Name: "weight", Synonyms: []string{"load", "erlang", "erlangs", "traffic", "demand", "value", "volume", "share", "count", "gbps", "mbps"}},
}

// ReadMatrix reads a traffic matrix: either rows of from, to and weight, or a
// square with sources down the side and destinations along the top. It returns
// each pair of positive weight once, ordered by source and then destination, so
// that the form of the file does not change a study. The error lists every mistake.
func ReadMatrix(file string, data []byte, t *topology.Topology) (matrix []simulate.Demand, warnings []string, err error) {
	r := matrixReader{nodes: newNodeIDs(t), mistakes: textfile.Mistakes{File: file}, weights: map[[2]topology.NodeID]float64{}}
	if err := r.read(data); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", file, err)
	}
	warnings = inFile(file, r.table.Warnings)
	if err := r.mistakes.Err(); err != nil {
		return nil, warnings, err
	}
	total := 0.0
	for _, weight := range r.weights {
		total += weight
	}
	switch {
	case total == 0:
		return nil, warnings, fmt.Errorf("%s: no pair of nodes has a weight above 0 under the header on line %d", file, r.table.Header.Line)
	case math.IsInf(total, 0):
		return nil, warnings, fmt.Errorf("%s: the weights are too large to add up; scale them down", file)
	}
	return sortedMatrix(r.weights), warnings, nil
}

type matrixReader struct {
	table    *textfile.Table
	nodes    *nodeIDs
	mistakes textfile.Mistakes
	weights  map[[2]topology.NodeID]float64

	warnedOfLoop, warnedOfRepeat bool
}

func (r *matrixReader) read(data []byte) error {
	list, listErr := textfile.ReadTable(data, matrixColumns)
	r.table = list
	if listErr == nil {
		r.list()
		return nil
	}
	// The corner of a square may say "from", which makes it look like a list that lacks a column.
	square, err := textfile.ReadRows(data, func(row textfile.Row) bool { return slices.ContainsFunc(row.Cells[1:], r.nodes.resembles) })
	r.table = square
	switch {
	case err == nil && !r.nodes.has(square.Header.Cells[0]):
		r.square(data)
		return nil
	case err != nil && !errors.Is(err, textfile.ErrNoHeader):
		return err
	case errors.Is(listErr, textfile.ErrNoHeader):
		return fmt.Errorf(`%w: start with "from,to,weight", or for a square with an empty cell and then the network's nodes, such as %.64q`,
			textfile.ErrNoHeader, r.nodes.names.order[:min(len(r.nodes.names.order), 2)])
	}
	return listErr
}

func (r *matrixReader) list() {
	table := r.table
	if !table.Has("weight") && len(table.Header.Cells) > 2 {
		r.mistakes.Add(table.Header.Line, "", errors.New(`no column is called "weight"`))
	}
	for _, row := range table.Rows {
		if r.mistakes.Full() {
			return
		}
		if err := table.Check(row); err != nil {
			r.mistakes.Add(row.Line, "", err)
			continue
		}
		from, fromErr := r.nodes.find(table.Text(row, "from"))
		to, toErr := r.nodes.find(table.Text(row, "to"))
		weight, err := 1.0, error(nil)
		if table.Has("weight") {
			weight, err = notNegative(table, row, "weight")
		}
		r.mistakes.Add(row.Line, "from", fromErr)
		r.mistakes.Add(row.Line, "to", toErr)
		r.mistakes.Add(row.Line, "weight", err)
		if fromErr == nil && toErr == nil && err == nil {
			r.add(row.Line, from, to, weight)
		}
	}
}

func notNegative(table *textfile.Table, row textfile.Row, column string) (float64, error) {
	if table.Text(row, column) == "" {
		return 0, errors.New("the number is missing")
	}
	n, err := table.Number(row, column)
	if err == nil && n < 0 {
		return 0, fmt.Errorf("%.64q is negative", table.Text(row, column))
	}
	return n, err
}

func (r *matrixReader) add(line int, from, to topology.NodeID, weight float64) {
	pair, names := [2]topology.NodeID{from, to}, r.nodes.names.order
	switch {
	case weight == 0:
	case from == to:
		if !r.warnedOfLoop {
			r.warnf("line %d: traffic from a node to itself, as at %q, needs no lightpath and is left out", line, names[from])
		}
		r.warnedOfLoop = true
	default:
		if r.weights[pair] > 0 && !r.warnedOfRepeat {
			r.warnf("line %d: the weights of a pair that is listed again, as %q to %q is, are added up", line, names[from], names[to])
			r.warnedOfRepeat = true
		}
		r.weights[pair] += weight
	}
}

func (r *matrixReader) warnf(format string, args ...any) {
	r.table.Warnings = append(r.table.Warnings, fmt.Sprintf(format, args...))
}
