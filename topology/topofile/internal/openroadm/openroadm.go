// Package openroadm reads the network openroadm-topology of the OpenROADM model, as TransportPCE exports it.
//
// That network shows the parts of each ROADM as nodes: its degrees, which face the line, and its
// shared-risk groups (SRGs), which add and drop. Here the parts of one ROADM become one node.
// Its SRGs become add/drop groups, and the links between its parts say what it can switch.
package openroadm

import (
	"strings"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/controller"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/yang"
)

// The types of node that are read.
const (
	degree  = "degree"
	srg     = "srg"
	xponder = "xponder"
)

// Matches reports whether a network follows the OpenROADM model.
func Matches(network yang.Data) bool {
	return network.Has("network-id") && network.Get("node", "node-type").Known()
}

// HasOpticalLink reports whether a network has a link between ROADMs.
func HasOpticalLink(network yang.Data) bool {
	for kind := range network.Each("link", "link-type") {
		if kind.Word() == "roadm-to-roadm" {
			return true
		}
	}
	return false
}

// A part is a node of the export: a degree, an SRG or a transponder.
type part struct {
	id, kind  string
	device    string // the id of the ROADM or the shelf that it is in
	data      yang.Data
	down      bool
	portsDown map[string]bool
}

type reader struct {
	*draft.Draft
	parts []*part
	byID  map[string]*part
	// inside has the links within ROADMs, and says whether each is in service.
	inside map[connection]bool
	// linkedSRGs has the SRGs of each transponder, under its own id and its device's.
	linkedSRGs map[string][]*part
}

// A connection leads from one part of a ROADM to another, by their ids.
type connection struct{ kind, from, to string }

// Read reads a network that has an optical link.
func Read(d *draft.Draft, network yang.Data) {
	r := &reader{Draft: d, byID: map[string]*part{}, inside: map[connection]bool{}, linkedSRGs: map[string][]*part{}}
	g := controller.AddNodes(d, r.readParts(network))
	if g == nil {
		return
	}
	links := controller.Joining(g, r.readLinks(network))
	if d.Unreadable || !r.readSpectrum(links) {
		return
	}
	controller.AddLinks(d, links)
	r.describeROADMs(g, links)
}

// readParts notes the parts, and returns the ROADMs that they make up.
func (r *reader) readParts(network yang.Data) (roadms []controller.Node) {
	var dropped []string
	seen := map[string]bool{}
	for node := range network.Each("node") {
		p := &part{id: node.Get("node-id").Text(), kind: node.Get("node-type").Word(), data: node, down: isDown(node)}
		p.device = deviceOf(p)
		inROADM := (p.kind == degree || p.kind == srg) && p.device != ""
		switch other := r.byID[p.id]; {
		case len(r.parts) == maxParts:
			r.GiveUp(node.Line(), "more than the limit of %d degrees, SRGs and transponders", maxParts)
			return roadms
		case p.id == "":
			r.Mistake(node.Line(), "a node needs an id")
			continue
		case other != nil:
			r.Mistake(node.Line(), "the id %.64q already belongs to the node on line %d", p.id, other.data.Line())
			continue
		case !inROADM && p.kind != xponder:
			dropped = append(dropped, p.id)
			continue
		case inROADM && !seen[p.device]:
			seen[p.device], roadms = true, append(roadms, controller.Node{ID: p.device, Line: node.Line()})
		}
		p.portsDown = portsDown(node)
		r.parts, r.byID[p.id] = append(r.parts, p), p
	}
	controller.WarnOf(r.Draft, dropped, "nodes that are neither transponders nor the degrees or SRGs of a ROADM were dropped:")
	return roadms
}

func deviceOf(p *part) string {
	for support := range p.data.Each("supporting-node") {
		if device := support.Get("node-ref").Text(); device != "" && support.Get("network-ref").Word() == "openroadm-network" {
			return device
		}
	}
	if p.kind == xponder {
		return ""
	}
	return p.id[:max(strings.LastIndex(p.id, "-DEG"), strings.LastIndex(p.id, "-SRG"), 0)]
}

func isDown(data yang.Data) bool {
	for _, key := range []string{"operational-state", "administrative-state"} {
		if state := data.Get(key).Word(); state != "" && state != "inservice" {
			return true
		}
	}
	return false
}

func portsDown(node yang.Data) map[string]bool {
	down := map[string]bool{}
	for port := range node.Each("termination-point") {
		if isDown(port) {
			down[port.Get("tp-id").Text()] = true
		}
	}
	return down
}

// readLinks returns the links between ROADMs, with degrees for their ports, and notes the others.
func (r *reader) readLinks(network yang.Data) (links []*controller.Link) {
	var dropped []string
	for data := range network.Each("link") {
		id, kind := data.Get("link-id").Text(), data.Get("link-type").Word()
		from, to := r.byID[data.Get("source", "source-node").Text()], r.byID[data.Get("destination", "dest-node").Text()]
		if from == nil || to == nil {
			dropped = append(dropped, id)
			continue
		}
		down := isDown(data) || from.portsDown[data.Get("source", "source-tp").Text()] || to.portsDown[data.Get("destination", "dest-tp").Text()]
		switch {
		case kind == "roadm-to-roadm" && from.kind == degree && to.kind == degree:
			link := &controller.Link{
				LinkSpec: readLine(data), ID: id, Line: data.Line(), Opposite: data.Get("opposite-link").Text(),
				Source: controller.End{Node: from.device, Port: from.id}, Dest: controller.End{Node: to.device, Port: to.id},
			}
			link.Down = down || from.down || to.down
			links = append(links, link)
		case kind == expressLink || kind == addLink || kind == dropLink:
			c := connection{kind: kind, from: from.id, to: to.id}
			r.inside[c] = r.inside[c] || !down
		case from.kind == xponder && to.kind == srg:
			r.attach(from, to)
		case from.kind == srg && to.kind == xponder:
			r.attach(to, from)
		default:
			dropped = append(dropped, id)
		}
	}
	controller.WarnOf(r.Draft, dropped, "links that lack an end, or are of another type, were dropped:")
	return links
}

func (r *reader) attach(transponder, group *part) {
	for _, name := range controller.TidyAliases("", []string{transponder.id, transponder.device}) {
		r.linkedSRGs[name] = append(r.linkedSRGs[name], group)
	}
}

// readLine reads the figures of one fibre between ROADMs.
func readLine(data yang.Data) topology.LinkSpec {
	oms := data.Get("OMS-attributes")
	link := topology.LinkSpec{OneWay: true, KM: data.Get("link-length").Measure(), LatencyUS: data.Get("link-latency").Measure()}
	link.TEMetric = data.Find("TE-metric").Uint32() // early versions have it in OMS-attributes
	metres := 0.0
	for length := range oms.FindAll("SRLG-length") {
		metres += draft.ValueOr(length.Measure(), 0)
	}
	if link.KM == nil && metres > 0 {
		link.KM = new(draft.RoundKM(metres / 1000))
	}
	for id := range data.FindAll("SRLG-Id") {
		if n := draft.ValueOr(id.Uint32(), 0); n != 0 {
			link.SRLGs = append(link.SRLGs, n)
		}
	}
	return link
}
