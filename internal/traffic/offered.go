package traffic

import (
	"fmt"
	"slices"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

type pair = [2]topology.NodeID

// offered adds up a topology file's demands by pair, and lists the pairs as they first appear.
func offered(file *topofile.File) (order []pair, sums map[pair]float64) {
	sums = map[pair]float64{}
	for _, d := range file.Demands {
		p := pair{d.From, d.To}
		if _, seen := sums[p]; !seen {
			order = append(order, p)
		}
		sums[p] += d.Value
	}
	return order, sums
}

// MatrixOf returns a topology file's demands as [ReadMatrix] would.
func MatrixOf(file *topofile.File) []simulate.Demand {
	_, sums := offered(file)
	return sortedMatrix(sums)
}

func sortedMatrix(weights map[pair]float64) (matrix []simulate.Demand) {
	for p, weight := range weights {
		matrix = append(matrix, simulate.Demand{From: p[0], To: p[1], Weight: weight})
	}
	slices.SortFunc(matrix, func(a, b simulate.Demand) int {
		return slices.Compare([]topology.NodeID{a.From, a.To}, []topology.NodeID{b.From, b.To})
	})
	return matrix
}

// DemandsOf gives each pair in a topology file's demands the fewest lightpaths
// that carry its traffic. If they are bidirectional, they serve both ways.
func DemandsOf(file *topofile.File, perLightpath float64, defaults Defaults) ([]Demand, error) {
	order, sums := offered(file)
	var demands []Demand
	var total size
	for _, p := range order {
		value, waiting := sums[p]
		if !waiting {
			continue
		}
		if back := (pair{p[1], p[0]}); defaults.Bidirectional > rwav1.Bidirectional_BIDIRECTIONAL_NO {
			value = max(value, sums[back])
			delete(sums, back)
		}
		d := defaults.demand(file.Topology.Node(p[0]).Name, file.Topology.Node(p[1]).Name)
		d.Count = lightpathsFor(value, perLightpath)
		if err := total.add(&d); err != nil {
			return nil, fmt.Errorf("with %g to a lightpath, %w", perLightpath, err)
		}
		demands = append(demands, d)
	}
	return demands, nil
}
