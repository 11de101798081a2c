package topofile

import "github.com/rwad/rwad/topology"

// A Demand is traffic that a file offers from one node to another, in the file's
// own unit. Its Value is above 0, and its ends differ.
type Demand struct {
	From, To topology.NodeID
	Value    float64
}

// A draftDemand names its ends, since the nodes have no ids yet.
type draftDemand struct {
	ends
	amount float64
}

// addDemand notes traffic between two nodes, given by name or alias.
func (d *draft) addDemand(line int, from, to string, amount float64) {
	if amount < 0 {
		d.mistake(line, "a demand of %g is below 0", amount)
	} else if amount > 0 {
		d.demands = append(d.demands, draftDemand{ends: ends{from: from, to: to}, amount: amount})
	}
}

// buildDemands finds the ends of the demands. A bad one does not cost the network.
func buildDemands(d *draft) (demands []Demand) {
	if len(d.demands) == 0 {
		return nil
	}
	ids := map[string]topology.NodeID{}
	for i, node := range d.spec.Nodes {
		ids[node.Name] = topology.NodeID(i)
		for _, alias := range node.Aliases {
			ids[alias] = topology.NodeID(i)
		}
	}
	var dropped []string
	for _, demand := range d.demands {
		from, hasFrom := ids[demand.from]
		to, hasTo := ids[demand.to]
		if hasFrom && hasTo && from != to {
			demands = append(demands, Demand{From: from, To: to, Value: demand.amount})
		} else {
			dropped = append(dropped, demand.String())
		}
	}
	d.warnOf(dropped, "demands that do not join two nodes of the network were dropped:")
	return demands
}
