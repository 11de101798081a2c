package topofile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/topology"
)

func isNet2Plan(s *source) bool {
	root := s.xml.get("network")
	return cmp.Or(root.get("physicalTopology"), root.get("layer"), root.get("demandSet"), root.get("node", "xCoord")) != nil
}

// A net2PlanLayout is where a version of Net2Plan's format keeps things.
type net2PlanLayout struct {
	nodes, links, demands, groups    field // the elements that hold them
	lengthKey, demandKey, trafficKey string
	byPlace                          bool // an id is a place in the file, from 0
}

// readNet2Plan reads one layer of a .n2p file. Version 1 has a single layer and
// no ids. Later versions differ only in what we do not use, and in risk groups.
func readNet2Plan(d *draft, src *source) {
	root, g := d.field("network", src.xml.get("network")), newGraph(d)
	g.nameNetwork(root.get("name").text())
	physical := root.get("physicalTopology")
	layout := net2PlanLayout{
		nodes: physical, links: physical, demands: root.get("demandSet"), groups: root.get("srgInfo"),
		lengthKey: "linkLengthInKm", demandKey: "demandEntry", trafficKey: "offeredTrafficInErlangs", byPlace: true,
	}
	if !physical.given() {
		layer := chooseLayer(root)
		layout = net2PlanLayout{
			nodes: root, links: layer, demands: layer, groups: root, lengthKey: "lengthInKm", demandKey: "demand",
			trafficKey: "offeredTraffic", byPlace: false,
		}
	}
	down := 0
	id := func(element field, place int) string {
		if up := element.get("isUp"); up.given() && !up.flagOrNumber() {
			down++
		}
		if layout.byPlace {
			return strconv.Itoa(place)
		}
		return element.get("id").text()
	}
	for place, node := range slices.Collect(layout.nodes.each("node")) {
		spec := topology.NodeSpec{Name: node.get("name").text(), Position: positionAt(node.get("xCoord"), node.get("yCoord"))}
		g.addNode(node.v.line(), id(node, place), spec)
	}
	if !g.nameNodes() {
		return
	}
	groups := layout.riskGroups()
	for place, link := range slices.Collect(layout.links.each("link")) {
		linkID := id(link, place)
		g.addLink(link, "originNodeId", "destinationNodeId", topology.LinkSpec{KM: link.get(layout.lengthKey).measure(), SRLGs: groups[linkID]})
		delete(groups, linkID) // so that no two links share a slice
	}
	for demand := range layout.demands.each(layout.demandKey) {
		g.addDemand(demand, "ingressNodeId", "egressNodeId", layout.trafficKey)
	}
	d.warn("Net2Plan's capacities, routes and attributes are not used, nor the nodes of risk groups")
	if down > 0 {
		d.warn("nodes and links that are marked as down were kept as working, %d in all", down)
	}
	d.adapt(directed)
}

// chooseLayer returns the layer named WDM, else one with WDM in its name, else the first.
func chooseLayer(root field) field {
	layers := slices.Collect(root.each("layer"))
	if len(layers) < 2 {
		return root.get("layer")
	}
	name := func(layer field) string { return strings.ToUpper(strings.TrimSpace(layer.get("name").text())) }
	i := slices.IndexFunc(layers, func(layer field) bool { return name(layer) == "WDM" })
	if i < 0 {
		i = max(0, slices.IndexFunc(layers, func(layer field) bool {
			return strings.Contains(name(layer), "WDM") && !strings.HasPrefix(name(layer), "IP")
		}))
	}
	root.d.warn("of %d layers, only %.64q on line %d was read", len(layers), layers[i].get("name").text(), layers[i].v.line())
	return layers[i]
}

// riskGroups returns the groups of each link's id. They are numbered from 1, in file order.
func (l net2PlanLayout) riskGroups() map[string][]uint32 {
	groups, layerID, number := map[string][]uint32{}, l.links.get("id").text(), uint32(0)
	join := func(id string) {
		if own := groups[id]; id != "" && (len(own) == 0 || own[len(own)-1] != number) {
			groups[id] = append(own, number)
		}
	}
	for group := range l.groups.each("srg") {
		number++
		for id := range strings.FieldsSeq(group.get("links").text()) {
			join(id)
		}
		for link := range group.each("link") { // version 2
			if link.get("layerId").text() == layerID {
				join(link.get("linkId").text())
			}
		}
		for link := range group.each("linkEntry") { // version 1
			join(link.get("id").text())
		}
	}
	return groups
}
