package graphs

import (
	"bufio"
	"encoding/json"

	"github.com/rwad/rwad/topology"
)

// WriteNodeLink writes what NetworkX's node_link_graph reads, with its links under "edges".
func WriteNodeLink(out *bufio.Writer, t *topology.Topology) error {
	type node struct {
		ID  string    `json:"id"`
		Pos []float64 `json:"pos,omitzero"` // longitude, latitude
	}
	type edge struct {
		Source string   `json:"source"`
		Target string   `json:"target"`
		Name   string   `json:"name"`
		KM     *float64 `json:"km,omitzero"`
	}
	var file struct {
		Directed   bool `json:"directed"`
		Multigraph bool `json:"multigraph"`
		Graph      struct {
			Name string `json:"name,omitzero"`
		} `json:"graph"`
		Nodes []node `json:"nodes"`
		Edges []edge `json:"edges"`
	}
	links, isDirected := graphEdges(t)
	file.Directed, file.Graph.Name = isDirected, t.Name()
	file.Nodes, file.Edges = make([]node, len(t.Nodes())), make([]edge, len(links))
	for i, n := range t.Nodes() {
		file.Nodes[i].ID = n.Name
		if n.Position != nil {
			file.Nodes[i].Pos = []float64{n.Position.Lon, n.Position.Lat}
		}
	}
	seen := map[[2]topology.NodeID]bool{}
	for i, l := range links {
		file.Edges[i] = edge{Source: t.Node(l.From).Name, Target: t.Node(l.To).Name, Name: l.Name}
		if l.HasKM {
			file.Edges[i].KM = &links[i].KM
		}
		pair := [2]topology.NodeID{l.From, l.To}
		if !isDirected {
			pair = [2]topology.NodeID{min(l.From, l.To), max(l.From, l.To)}
		}
		file.Multigraph, seen[pair] = file.Multigraph || seen[pair], true
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(file)
}
