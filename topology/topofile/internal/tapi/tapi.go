// Package tapi reads the photonic layer of a topology in the Transport API (T-API), versions 2.1 to 2.5.
package tapi

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/controller"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/yang"
)

// Matches reports whether a network is a topology of T-API.
func Matches(network yang.Data) bool { return network.Has("uuid") && network.Has("node") }

// HasOpticalLink reports whether a topology has a photonic link.
func HasOpticalLink(network yang.Data) bool {
	photonic, _ := layers(network, "link")
	return photonic
}

// layers reports the kinds of layer of whatever is at the end of a path.
func layers(data yang.Data, path ...string) (photonic, digital bool) {
	for layer := range data.Each(append(path, "layer-protocol-name")...) {
		if strings.HasSuffix(layer.Word(), "photonic_media") {
			photonic = true
		} else {
			digital = true
		}
	}
	return photonic, digital
}

// Name returns the name of a topology, a node or a link, or else its uuid. Of several entries
// that end in "name" it takes the one with the shortest key, whatever their order.
func Name(data yang.Data) string {
	var bestKey, best string
	for entry := range data.Each("name") {
		key, value := strings.ToLower(entry.Get("value-name").Text()), entry.Get("value").Text()
		better := best == "" || cmp.Or(cmp.Compare(len(key), len(bestKey)), cmp.Compare(key, bestKey), cmp.Compare(value, best)) < 0
		if strings.HasSuffix(key, "name") && value != "" && better {
			bestKey, best = key, value
		}
	}
	return cmp.Or(best, data.Get("uuid").Text())
}

func isDown(data yang.Data) bool {
	return data.Get("operational-state").Word() == "disabled" || data.Get("administrative-state").Word() == "locked"
}

// A node has the photonic layer.
type node struct {
	controller.Node
	digital    bool // it has another layer too
	neighbours map[*node]bool
}

type reader struct {
	*draft.Draft
	nodes      []*node
	byID       map[string]*node
	edgePoints map[controller.End]yang.Data
	risks      map[*controller.Link][]string
}

// Read reads a topology that has an optical link.
func Read(d *draft.Draft, network yang.Data) {
	r := &reader{Draft: d, byID: map[string]*node{}, edgePoints: map[controller.End]yang.Data{}, risks: map[*controller.Link][]string{}}
	r.readNodes(network)
	if d.Unreadable {
		return
	}
	nodes, links := r.foldTransponders(r.readLinks(network))
	g := controller.AddNodes(d, nodes)
	if g == nil {
		return
	}
	links = controller.Joining(g, links)
	if r.readEdgePoints(links) {
		r.numberRisks(links)
		r.warnOfTwins(links)
		controller.AddLinks(d, links)
	}
}

func (r *reader) readNodes(network yang.Data) {
	var dropped, ruled []string
	for data := range network.Each("node") {
		photonic, digital := layers(data)
		photonicPort, digitalPort := layers(data, "owned-node-edge-point")
		if !photonic && !photonicPort {
			dropped = append(dropped, Name(data))
			continue
		}
		n := &node{digital: digital || digitalPort, neighbours: map[*node]bool{}}
		n.ID, n.Line, n.Name, n.Down = data.Get("uuid").Text(), data.Line(), Name(data), isDown(data)
		if other := r.byID[n.ID]; other != nil && n.ID != "" {
			r.Mistake(n.Line, "the id %.64q already belongs to the node on line %d", n.ID, other.Line)
			continue
		}
		if len(r.nodes) == topology.MaxNodes {
			r.GiveUp(n.Line, "more than the limit of %d nodes", topology.MaxNodes)
			return
		}
		r.nodes, r.byID[n.ID] = append(r.nodes, n), n
		if data.Has("node-rule-group") || data.Has("inter-rule-group") {
			ruled = append(ruled, n.Name)
		}
		for point := range data.Each("owned-node-edge-point") {
			r.edgePoints[controller.End{Node: n.ID, Port: point.Get("uuid").Text()}] = point
		}
	}
	controller.WarnOf(r.Draft, dropped, "nodes of other layers were dropped:")
	controller.WarnOf(r.Draft, ruled, "rule groups were dropped, so any link can be switched to any other, at")
}

func (r *reader) readLinks(network yang.Data) (links []*controller.Link) {
	var otherLayers, notTwoEnds []string
	for data := range network.Each("link") {
		if photonic, _ := layers(data); !photonic {
			otherLayers = append(otherLayers, Name(data))
			continue
		}
		var ends []controller.End
		for point := range data.Each("node-edge-point") {
			ends = append(ends, controller.End{Node: point.Get("node-uuid").Text(), Port: point.Get("node-edge-point-uuid").Text()})
		}
		if len(ends) != 2 {
			notTwoEnds = append(notTwoEnds, Name(data))
			continue
		}
		link := &controller.Link{ID: data.Get("uuid").Text(), Line: data.Line(), Source: ends[0], Dest: ends[1]}
		link.Name, link.Down, link.OneWay = Name(data), isDown(data), data.Get("direction").Word() == "unidirectional"
		if !link.OneWay && link.Dest.Node < link.Source.Node { // a pair's ends come in any order
			link.Source, link.Dest = link.Dest, link.Source
		}
		for risk := range data.FindAll("risk-identifier-list") {
			r.risks[link] = append(r.risks[link], risk.Text())
		}
		links = append(links, link)
	}
	controller.WarnOf(r.Draft, otherLayers, "links of other layers were dropped:")
	controller.WarnOf(r.Draft, notTwoEnds, "links that do not have two ends were dropped:")
	return links
}

// foldTransponders makes each transponder an alias of the node that it hangs on, and returns the nodes and links that are left.
func (r *reader) foldTransponders(links []*controller.Link) ([]controller.Node, []*controller.Link) {
	for _, link := range links {
		if from, to := r.byID[link.Source.Node], r.byID[link.Dest.Node]; from != nil && to != nil && from != to {
			from.neighbours[to], to.neighbours[from] = true, true
		}
	}
	gone := map[string]bool{}
	var folded, unlinked []string
	for _, n := range r.nodes {
		neighbours := slices.Collect(maps.Keys(n.neighbours))
		switch {
		case n.digital && len(neighbours) == 0:
			gone[n.ID], unlinked = true, append(unlinked, n.Name)
		case n.digital && len(neighbours) == 1 && !neighbours[0].digital:
			gone[n.ID], folded = true, append(folded, n.Name)
			neighbours[0].Aliases = append(neighbours[0].Aliases, n.Name, n.ID)
		}
	}
	controller.WarnOf(r.Draft, folded, "transponders became aliases of their nodes, and their links were dropped:")
	controller.WarnOf(r.Draft, unlinked, "digital nodes with no photonic link were dropped:")
	var nodes []controller.Node
	for _, n := range r.nodes {
		if !gone[n.ID] {
			nodes = append(nodes, n.Node)
		}
	}
	return nodes, slices.DeleteFunc(links, func(link *controller.Link) bool { return gone[link.Source.Node] || gone[link.Dest.Node] })
}

// numberRisks gives the links their SRLGs. Risks that are not numbers are numbered from 2^31, in sorted order.
func (r *reader) numberRisks(links []*controller.Link) {
	const firstNamedRisk = 1 << 31
	numbers := map[string]uint32{}
	var named []string
	for _, link := range links {
		for _, risk := range r.risks[link] {
			if n, err := strconv.ParseUint(risk, 10, 32); err == nil {
				numbers[risk] = uint32(n)
			} else {
				named = append(named, risk)
			}
		}
	}
	slices.Sort(named)
	named = slices.Compact(named)
	for i, risk := range named {
		numbers[risk] = firstNamedRisk + uint32(i)
	}
	controller.WarnOf(r.Draft, named, "risks that are not numbers became SRLGs from 2147483648, in this order:")
	for _, link := range links {
		for _, risk := range r.risks[link] {
			link.SRLGs = append(link.SRLGs, numbers[risk])
		}
	}
}

// warnOfTwins names the links that may be one fibre, listed twice.
func (r *reader) warnOfTwins(links []*controller.Link) {
	seen := map[[2]controller.End]*controller.Link{}
	var twins []string
	for _, link := range links {
		ends := [2]controller.End{link.Source, link.Dest}
		if other := seen[ends]; other != nil {
			twins = append(twins, other.Name, link.Name)
		}
		seen[ends] = link
	}
	controller.WarnOf(r.Draft, twins, "links that join the same two edge points were taken as separate fibres:")
}
