package topofile

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/graphs"
	"github.com/rwad/rwad/topology/topofile/internal/native"
)

// Write writes a network in rwad's YAML, one node or link to a line. Reading it
// back gives the same network. Router ids, link names and interface ids are
// spelt out, so they stay as they are when the file is edited.
func Write(w io.Writer, t *topology.Topology) error { return native.Write(w, t) }

// Export writes a network as "yaml", "graphml", "node-link" or "dot". YAML is what
// [Write] writes, and loses nothing. The others keep names, coordinates, directions
// and lengths; dropped lists what else the network has, such as "converters".
func Export(w io.Writer, t *topology.Topology, format string) (dropped []string, err error) {
	var write func(*bufio.Writer, *topology.Topology) error
	switch format {
	case "yaml":
		return nil, Write(w, t)
	case "graphml":
		write = graphs.WriteGraphML
	case "node-link":
		write = graphs.WriteNodeLink
	case "dot":
		write = graphs.WriteDOT
	default:
		return nil, suggest.Unknown("format", format, slices.Values([]string{"yaml", "graphml", "node-link", "dot"}))
	}
	dropped, err = beyondGraph(t)
	if err != nil {
		return nil, err
	}
	out := bufio.NewWriter(w) // it keeps its first error for Flush
	if err := write(out, t); err != nil {
		return nil, err
	}
	return dropped, out.Flush()
}

// beyondGraph lists the ways in which a network differs from its bare graph.
func beyondGraph(t *topology.Topology) (kinds []string, err error) {
	spec := t.Spec()
	var graph topology.Spec
	for _, n := range spec.Nodes {
		graph.Nodes = append(graph.Nodes, topology.NodeSpec{Name: n.Name})
	}
	for _, l := range spec.Links {
		graph.Links = append(graph.Links, topology.LinkSpec{Name: l.Name, From: l.From, To: l.To, OneWay: l.OneWay, KM: l.KM, KMReverse: l.KMReverse})
	}
	bare, err := topology.New(graph)
	if err != nil {
		return nil, fmt.Errorf("the bare graph: %w", err)
	}
	note := func(kind string, has bool) {
		if has && !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	note("the grid", t.Grid() != bare.Grid())
	note("transceivers", len(t.Transceivers()) > 0)
	note("the margin", t.MarginDB() != 0)
	note("the library", optics.Open(spec.Library) != nil)
	note("the channel rate", t.RateGbps() != 0)
	for i, n := range spec.Nodes {
		note("aliases", len(n.Aliases) > 0)
		note("router ids", n.RouterID != bare.Nodes()[i].RouterID || n.RouterIDv6.IsValid())
		note("converters", n.Converters != nil)
		note("regenerators", n.Regenerators != 0)
		note("tuning ranges", n.Tuning != nil)
		note("banned turns", len(n.BannedTurns) > 0)
		note("add/drop groups", len(n.AddDrop) > 0)
		note("what is down", n.Down)
		note("the settings of ROADMs", optics.Open(n.ROADM) != nil)
	}
	for i := range spec.Links {
		note("latencies", spec.Links[i].LatencyUS != nil)
		note("what is down", spec.Links[i].Down)
		note("fibres and amplifiers", optics.Open(spec.Links[i].Line) != nil)
	}
	for _, l := range t.Links() {
		b := bare.Link(l.ID)
		note("the GSNR of links", l.HasGSNR)
		note("metrics", l.TEMetric != b.TEMetric || l.IGPMetric != b.IGPMetric)
		note("interface ids", l.FromInterface != b.FromInterface || l.ToInterface != b.ToInterface)
		note("interface addresses", l.FromAddress.IsValid())
		note("SRLGs", len(l.SRLGs) > 0)
		note("admin groups", l.AdminGroups != 0)
		note("barred channels", !l.Barred.Empty())
		note("occupied channels", !l.Occupied.Empty())
	}
	return kinds, nil
}
