package topofile

import (
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// A Demand is traffic that a file offers from one node to another, in the file's
// own unit. Its Value is above 0, and its ends differ.
type Demand struct {
	From, To topology.NodeID
	Value    float64
}

// buildDemands finds the ends of the demands. A bad one does not cost the network.
func buildDemands(d *draft.Draft) (demands []Demand) {
	if len(d.Demands) == 0 {
		return nil
	}
	ids := map[string]topology.NodeID{}
	for i, node := range d.Spec.Nodes {
		ids[node.Name] = topology.NodeID(i)
		for _, alias := range node.Aliases {
			ids[alias] = topology.NodeID(i)
		}
	}
	var dropped []string
	for _, demand := range d.Demands {
		from, hasFrom := ids[demand.From]
		to, hasTo := ids[demand.To]
		if hasFrom && hasTo && from != to {
			demands = append(demands, Demand{From: from, To: to, Value: demand.Amount})
		} else {
			dropped = append(dropped, demand.String())
		}
	}
	d.WarnOf(dropped, "demands that do not join two nodes of the network were dropped:")
	return demands
}
