// Package net2plan reads the nodes, links, risk groups and demands of Net2Plan's XML.
package net2plan

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// Matches reports whether the file is an XML network with an element that only Net2Plan
// writes.
func Matches(s *document.Source) bool {
	root := s.XML.Get("network")
	return cmp.Or(root.Get("physicalTopology"), root.Get("layer"), root.Get("demandSet"), root.Get("node", "xCoord")) != nil
}

// A fileLayout is where a version of Net2Plan's format keeps things.
type fileLayout struct {
	nodes, links, demands, groups    draft.Field // the elements that hold them
	lengthKey, demandKey, trafficKey string
	byPlace                          bool // an id is a place in the file, from 0
}

// Read reads one layer of a .n2p file. Version 1 has a single layer and
// no ids. Later versions differ only in what we do not use, and in risk groups.
func Read(d *draft.Draft, src *document.Source) {
	root, g := d.Field("network", src.XML.Get("network")), draft.NewGraph(d)
	g.NameNetwork(root.Get("name").Text())
	physical := root.Get("physicalTopology")
	layout := fileLayout{
		nodes: physical, links: physical, demands: root.Get("demandSet"), groups: root.Get("srgInfo"),
		lengthKey: "linkLengthInKm", demandKey: "demandEntry", trafficKey: "offeredTrafficInErlangs", byPlace: true,
	}
	if !physical.Given() {
		layer := chooseLayer(root)
		layout = fileLayout{
			nodes: root, links: layer, demands: layer, groups: root, lengthKey: "lengthInKm", demandKey: "demand",
			trafficKey: "offeredTraffic", byPlace: false,
		}
	}
	down := 0
	id := func(element draft.Field, place int) string {
		if up := element.Get("isUp"); up.Given() && !up.FlagOrNumber() {
			down++
		}
		if layout.byPlace {
			return strconv.Itoa(place)
		}
		return element.Get("id").Text()
	}
	for place, node := range slices.Collect(layout.nodes.Each("node")) {
		spec := topology.NodeSpec{Name: node.Get("name").Text(), Position: draft.PositionAt(node.Get("xCoord"), node.Get("yCoord"))}
		g.AddNode(node.Value.Line(), id(node, place), spec)
	}
	if !g.NameNodes() {
		return
	}
	groups := layout.riskGroups()
	for place, link := range slices.Collect(layout.links.Each("link")) {
		linkID := id(link, place)
		g.AddLink(link, "originNodeId", "destinationNodeId", topology.LinkSpec{KM: link.Get(layout.lengthKey).Measure(), SRLGs: groups[linkID]})
		delete(groups, linkID) // so that no two links share a slice
	}
	for demand := range layout.demands.Each(layout.demandKey) {
		g.AddDemand(demand, "ingressNodeId", "egressNodeId", layout.trafficKey)
	}
	d.Warn("Net2Plan's capacities, routes and attributes are not used, nor the nodes of risk groups")
	if down > 0 {
		d.Warn("nodes and links that are marked as down were kept as working, %d in all", down)
	}
	d.Adapt(draft.Directed)
}

// chooseLayer returns the layer named WDM, else one with WDM in its name, else the first.
func chooseLayer(root draft.Field) draft.Field {
	layers := slices.Collect(root.Each("layer"))
	if len(layers) < 2 {
		return root.Get("layer")
	}
	name := func(layer draft.Field) string { return strings.ToUpper(strings.TrimSpace(layer.Get("name").Text())) }
	i := slices.IndexFunc(layers, func(layer draft.Field) bool { return name(layer) == "WDM" })
	if i < 0 {
		i = max(0, slices.IndexFunc(layers, func(layer draft.Field) bool {
			return strings.Contains(name(layer), "WDM") && !strings.HasPrefix(name(layer), "IP")
		}))
	}
	root.Draft.Warn("of %d layers, only %.64q on line %d was read", len(layers), layers[i].Get("name").Text(), layers[i].Value.Line())
	return layers[i]
}

// riskGroups returns the groups of each link's id. They are numbered from 1, in file order.
func (l fileLayout) riskGroups() map[string][]uint32 {
	groups, layerID, number := map[string][]uint32{}, l.links.Get("id").Text(), uint32(0)
	join := func(id string) {
		if own := groups[id]; id != "" && (len(own) == 0 || own[len(own)-1] != number) {
			groups[id] = append(own, number)
		}
	}
	for group := range l.groups.Each("srg") {
		number++
		for id := range strings.FieldsSeq(group.Get("links").Text()) {
			join(id)
		}
		for link := range group.Each("link") { // version 2
			if link.Get("layerId").Text() == layerID {
				join(link.Get("linkId").Text())
			}
		}
		for link := range group.Each("linkEntry") { // version 1
			join(link.Get("id").Text())
		}
	}
	return groups
}
