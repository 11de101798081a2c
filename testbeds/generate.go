package testbeds

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

// spanKM is the length of each link of a ring or a grid.
const spanKM = 100.0

// A generator makes a network from what follows the colon in its name.
type generator struct {
	Info
	describe func(size string) (topology.Spec, error)
}

var generators = []generator{
	{Info{Name: "ring:16", Description: "ring:NODES, with links of 100 km", Source: "generated"}, ring},
	{Info{Name: "grid:10x10", Description: "grid:ROWSxCOLUMNS, with links of 100 km", Source: "generated"}, grid},
	{Info{Name: "mesh:500", Description: "mesh:NODES[:SEED], random places joined to their neighbours", Source: "generated"}, mesh},
}

func findGenerator(name string) (g *generator, size string) {
	if kind, size, ok := strings.Cut(name, ":"); ok {
		for i := range generators {
			if strings.HasPrefix(generators[i].Name, kind+":") {
				return &generators[i], size
			}
		}
	}
	return nil, ""
}

func (g *generator) generate(name, size string, opts topofile.Options) (*topology.Topology, error) {
	spec, err := g.describe(size)
	if err != nil {
		return nil, err
	}
	spec.Name = name
	changes := refit.Changes{
		Channels: opts.Channels, Slices: opts.Slices, CentreGHz: opts.CentreGHz,
		Equipment: (*refit.Equipment)(opts.Equipment), Regenerators: (*refit.Pools)(opts.Regenerators),
	}
	if _, err := changes.Apply(&spec); err != nil { // it lists no channels, so there is nothing to warn of
		return nil, err
	}
	return topology.New(spec)
}

func ring(size string) (topology.Spec, error) {
	n, err := parseCount("nodes", size, 3)
	if err != nil {
		return topology.Spec{}, err
	}
	spec := numbered(n)
	for i := range n {
		join(&spec, i, (i+1)%n, spanKM)
	}
	return spec, nil
}

func grid(size string) (topology.Spec, error) {
	high, wide, _ := strings.Cut(size, "x")
	rows, err := parseCount("rows", high, 1)
	if err != nil {
		return topology.Spec{}, err
	}
	columns, err := parseCount("columns", wide, 1)
	if err != nil {
		return topology.Spec{}, fmt.Errorf("%w, as in grid:10x10", err)
	}
	if rows > topology.MaxNodes/columns {
		return topology.Spec{}, fmt.Errorf("more than the limit of %d nodes", topology.MaxNodes)
	}
	spec := numbered(rows * columns)
	for i := range spec.Nodes {
		if (i+1)%columns != 0 {
			join(&spec, i, i+1, spanKM)
		}
		if i+columns < len(spec.Nodes) {
			join(&spec, i, i+columns, spanKM)
		}
	}
	return spec, nil
}

func parseCount(what, text string, least int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > topology.MaxNodes {
		return 0, fmt.Errorf("%q is not a number of %s from %d to %d", text, what, least, topology.MaxNodes)
	}
	return n, nil
}

// numbered returns a network of the nodes n1, n2 and so on, with no links.
func numbered(nodes int) topology.Spec {
	spec := topology.Spec{Nodes: make([]topology.NodeSpec, nodes)}
	for i := range spec.Nodes {
		spec.Nodes[i].Name = "n" + strconv.Itoa(i+1)
	}
	return spec
}

func join(spec *topology.Spec, a, b int, km float64) {
	spec.Links = append(spec.Links, topology.LinkSpec{From: spec.Nodes[a].Name, To: spec.Nodes[b].Name, KM: &km})
}
