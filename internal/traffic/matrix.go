package traffic

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/topology"
)

var matrixColumns = []textfile.Column{fromColumn, toColumn, weightColumn, countColumn, gbpsColumn, ghzColumn}

const loopWarning = "line %d: traffic from a node to itself, as at %q, needs no lightpath and is left out"

// ReadMatrix reads a traffic matrix: a list or a square, as for
// [ReadDemands], whose amounts are the weights. It returns
// each pair of positive weight once, ordered by source and then destination, so
// that the form of the file does not change a study. The error lists every mistake.
func ReadMatrix(file string, data []byte, t *topology.Topology) (matrix []simulate.Demand, warnings []string, err error) {
	r := matrixReader{nodes: newNodeIDs(t), mistakes: textfile.Mistakes{File: file}, weights: map[[2]topology.NodeID]float64{}}
	r.table, err = tableReader{names: r.nodes.names, columns: matrixColumns}.readTable(data)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", file, err)
	}
	if r.table.isSquare {
		r.square()
	} else {
		r.list()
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
		return nil, warnings, fmt.Errorf("%s: no pair of nodes has a weight above 0", file)
	case math.IsInf(total, 0):
		return nil, warnings, fmt.Errorf("%s: the weights are too large to add up; scale them down", file)
	}
	return sortedMatrix(r.weights), warnings, nil
}

type matrixReader struct {
	table    *table
	nodes    *nodeIDs
	mistakes textfile.Mistakes
	weights  map[[2]topology.NodeID]float64

	warnedOfLoop, warnedOfRepeat bool
}

func (r *matrixReader) square() {
	for _, e := range r.table.entries {
		if e.err != nil {
			r.mistakes.Add(e.line, "", e.err)
			continue
		}
		from, fromErr := r.nodes.find(e.from)
		to, toErr := r.nodes.find(e.to)
		r.mistakes.Add(e.line, "", cmp.Or(fromErr, toErr))
		r.add(e.line, from, to, e.weight)
	}
}

// weighedBy returns the first column of amounts that the list has, or "".
func (r *matrixReader) weighedBy() string {
	header := r.table.Header
	amounts := slices.DeleteFunc([]string{"weight", "count", "gbps", "ghz"}, func(column string) bool { return !r.table.Has(column) })
	if len(amounts) == 0 {
		if len(header.Cells) > 2 {
			r.mistakes.Add(header.Line, "", errors.New(`no column is called "weight"`))
		}
		return ""
	}
	if len(amounts) > 1 || amounts[0] == "ghz" {
		r.table.warnf("line %d: pairs share the load by %.64q alone; the sizes of requests come from --gbps or --ghz", header.Line, r.table.Text(header, amounts[0]))
	}
	return amounts[0]
}

func (r *matrixReader) list() {
	table, column := r.table.Table, r.weighedBy()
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
		if column != "" {
			weight, err = notNegative(table, row, column)
		}
		r.mistakes.Add(row.Line, "from", fromErr)
		r.mistakes.Add(row.Line, "to", toErr)
		r.mistakes.Add(row.Line, column, err)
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
			r.table.warnf(loopWarning, line, names[from])
		}
		r.warnedOfLoop = true
	default:
		if r.weights[pair] > 0 && !r.warnedOfRepeat {
			r.table.warnf("line %d: the weights of a pair that is listed again, as %q to %q is, are added up", line, names[from], names[to])
			r.warnedOfRepeat = true
		}
		r.weights[pair] += weight
	}
}
