// Package ietf reads an optical network in the IETF's models: RFC 8345, RFC 8795, RFC 9094,
// draft-ietf-ccamp-flexigrid-yang and draft-ietf-ccamp-optical-impairment-topology-yang.
package ietf

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/controller"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/yang"
)

// Matches reports whether a network follows RFC 8345.
func Matches(network yang.Data) bool { return network.Has("network-id") }

// HasOpticalLink reports whether a network has a link that switches wavelengths.
func HasOpticalLink(network yang.Data) bool {
	if namesOtherLayer(network.Get("network-types")) {
		return false
	}
	for link := range network.Each("link") {
		if isOptical(link) && link.Has("source") && link.Has("destination") {
			return true
		}
	}
	return false
}

// otherLayers are words in the names of network types, such as otn-topology and l3-unicast-topology.
var otherLayers = []string{"otn", "fgotn", "eth", "ethernet", "l2", "l3", "ip", "mpls", "sr", "srv6", "packet", "mw", "microwave", "sap"}

func namesOtherLayer(types yang.Data) bool {
	for key := range types.Keys {
		if slices.ContainsFunc(strings.Split(key, "-"), func(word string) bool { return slices.Contains(otherLayers, word) }) {
			return true
		}
	}
	for _, subtypes := range types.Children {
		if namesOtherLayer(subtypes) {
			return true
		}
	}
	return false
}

func isOptical(link yang.Data) bool {
	given := false
	for capability := range link.Each("te", "te-link-attributes", "interface-switching-capability", "switching-capability") {
		if capability.Word() == "switching-lsc" {
			return true
		}
		given = true
	}
	return !given
}

// isDown reads the states in the container te, and in the attributes there.
func isDown(te, attributes yang.Data) bool {
	states := []yang.Data{te.Get("oper-status"), te.Get("admin-status"), attributes.Get("oper-status"), attributes.Get("admin-status")}
	return slices.ContainsFunc(states, func(state yang.Data) bool { return !slices.Contains([]string{"", "up", "unknown"}, state.Word()) })
}

// Read reads a network that has an optical link.
func Read(d *draft.Draft, network yang.Data) {
	nodes, portsDown := readNodes(d, network)
	g := controller.AddNodes(d, nodes)
	if g == nil {
		return
	}
	var links []*controller.Link
	var dropped []string
	attributes := map[*controller.Link]yang.Data{}
	for data := range network.Each("link") {
		if !isOptical(data) {
			dropped = append(dropped, data.Get("link-id").Text())
			continue
		}
		link := readLink(data)
		link.Down = link.Down || portsDown[link.Source] || portsDown[link.Dest]
		links, attributes[link] = append(links, link), data.Get("te", "te-link-attributes")
	}
	controller.WarnOf(d, dropped, "links that do not switch wavelengths were dropped:")
	links = controller.Joining(g, links)
	if readSpectrum(d, links, attributes) {
		controller.AddLinks(d, links)
	}
}

func readNodes(d *draft.Draft, network yang.Data) (nodes []controller.Node, portsDown map[controller.End]bool) {
	portsDown = map[controller.End]bool{}
	var restricted []string
	for data := range network.Each("node") {
		te := data.Get("te")
		attributes, place := te.Get("te-node-attributes"), te.Get("geolocation")
		node := controller.Node{ID: data.Get("node-id").Text(), Line: data.Line()}
		node.Name, node.Down = attributes.Get("name").Text(), isDown(te, attributes)
		if lat, lon := place.Get("latitude").Number(), place.Get("longitude").Number(); lat != nil && lon != nil {
			node.Position = &topology.Position{Lat: *lat, Lon: *lon}
		}
		for port := range data.Each("termination-point") {
			if id := port.Get("tp-id").Text(); id != "" && isDown(port.Get("te"), yang.Data{}) {
				portsDown[controller.End{Node: node.ID, Port: id}] = true
			}
		}
		if attributes.Has("connectivity-matrices") || te.Get("tunnel-termination-point", "local-link-connectivities").Known() {
			restricted = append(restricted, cmp.Or(node.Name, node.ID))
		}
		nodes = append(nodes, node)
		if len(nodes) > topology.MaxNodes { // which the draft reports
			break
		}
	}
	controller.WarnOf(d, restricted, "connectivity matrices and local link connectivities were dropped, so any link can be switched, added and dropped, at")
	return nodes, portsDown
}

func readLink(data yang.Data) *controller.Link {
	te := data.Get("te")
	attributes := te.Get("te-link-attributes")
	link := &controller.Link{
		ID: data.Get("link-id").Text(), Line: data.Line(), Opposite: data.Get("opposite-link").Text(),
		Source: controller.End{Node: data.Get("source", "source-node").Text(), Port: data.Get("source", "source-tp").Text()},
		Dest:   controller.End{Node: data.Get("destination", "dest-node").Text(), Port: data.Get("destination", "dest-tp").Text()},
		LinkSpec: topology.LinkSpec{
			OneWay: true, Down: isDown(te, attributes), KM: readKM(attributes), LatencyUS: attributes.Get("te-delay-metric").Measure(),
			TEMetric: attributes.Get("te-default-metric").Uint32(), IGPMetric: attributes.Get("te-igp-metric").Uint32(),
		},
	}
	for srlg := range attributes.Each("te-srlgs", "value") {
		link.SRLGs = append(link.SRLGs, draft.ValueOr(srlg.Uint32(), 0))
	}
	return link
}

// readKM adds up the fibres of a link, if all of their lengths are known.
func readKM(attributes yang.Data) *float64 {
	sum := 0.0
	for fibre := range attributes.Find("OMS-elements").FindAll("fiber") {
		length := fibre.Get("length")
		if !length.Known() {
			return nil
		}
		sum += draft.ValueOr(length.Measure(), 0) // a patch cord may have 0
	}
	if sum == 0 {
		return nil
	}
	return new(draft.RoundKM(sum))
}
