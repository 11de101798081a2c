package traffic

import (
	"context"
	"errors"
	"fmt"
	"slices"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

const (
	maxServiceHops = rwa.MaxLooseWaypoints
	// A search for a route through some hops has easySteps. Of those that need more, a file may have maxHardRoutes.
	easySteps, hardSteps = 100_000, 20_000_000
	maxHardRoutes        = 50
)

// A router says whether any route passes some hops. It has only a network's graph, with nothing lit or down.
type router struct {
	state    *rwa.State
	nodes    *nodeIDs
	searcher rwa.Searcher
	hard     int
}

func newRouter(network *rwav1.Topology) (*router, error) {
	var spec topology.Spec
	for _, node := range network.GetNodes() {
		spec.Nodes = append(spec.Nodes, topology.NodeSpec{Name: node.GetName()})
	}
	listed := map[string]bool{} // each direction of a link has an entry
	for _, link := range network.GetLinks() {
		if !listed[link.GetName()] {
			listed[link.GetName()] = true
			spec.Links = append(spec.Links, topology.LinkSpec{Name: link.GetName(), From: link.GetFromNode(), To: link.GetToNode(), OneWay: link.GetOneWay()})
		}
	}
	t, err := topology.New(spec)
	if err != nil {
		return nil, err
	}
	return &router{state: rwa.NewState(t), nodes: newNodeIDs(t)}, nil
}

// hasRoute looks at a request's ends, direction, waypoints and exclusions, whose names must be known.
func (r *router) hasRoute(m *rwav1.Demand) (bool, error) {
	req := rwa.Request{From: r.nodes.ids[m.GetSource()], To: r.nodes.ids[m.GetDestination()]}
	if m.GetBidirectional() > rwav1.Bidirectional_BIDIRECTIONAL_NO {
		req.Bidirectional = rwa.SameChannel
	}
	for _, x := range m.GetExclude() {
		for _, resource := range r.resources(x.GetResource()) {
			req.Exclude = append(req.Exclude, rwa.Exclusion{Resource: resource})
		}
	}
	at := req.From
	for _, waypoint := range m.GetInclude() {
		ways := r.resources(waypoint.GetResource())
		if len(ways) > 1 { // a route visits no node twice, which may settle the direction of a link
			ways = slices.DeleteFunc(ways, func(way rwa.Resource) bool {
				link := r.linkOf(way)
				return link.To == at || link.To == req.From || link.From == req.To
			})
		}
		if len(ways) != 1 {
			return len(ways) > 1, nil // the set refuses a link that could be crossed either way
		}
		req.Include = append(req.Include, rwa.Waypoint{Resource: ways[0], Loose: true})
		if node, isNode := ways[0].Node(); isNode {
			at = node
		} else {
			at = r.linkOf(ways[0]).To
		}
	}
	var result rwa.Result
	for _, req.MaxSteps = range []int{easySteps, hardSteps} {
		if req.MaxSteps == hardSteps {
			r.hard++
		}
		if r.hard > maxHardRoutes {
			return true, fmt.Errorf("the file is past the limit of %d requests whose loose hops take a long search", maxHardRoutes)
		}
		err := r.searcher.Compute(context.Background(), r.state, &req, &result)
		if _, isBad := errors.AsType[*rwa.RequestError](err); isBad {
			return false, nil // such as a hop that is listed twice
		}
		if err != nil || result.Reason != rwa.SearchLimit {
			return result.Found, err
		}
	}
	return true, nil // the hops stand, since nothing is proved against them
}

func (r *router) linkOf(resource rwa.Resource) *topology.Link {
	id, _ := resource.Link()
	return r.state.Topology().Link(id)
}

// resources returns a node, or each direction of a link.
func (r *router) resources(m *rwav1.Resource) []rwa.Resource {
	t := r.state.Topology()
	link, isLink := t.LinkByName(m.GetLink())
	switch {
	case !isLink:
		return []rwa.Resource{rwa.Node(r.nodes.ids[m.GetNode()])}
	case t.Link(link).Reverse == topology.NoLink:
		return []rwa.Resource{rwa.Link(link)}
	}
	return []rwa.Resource{rwa.Link(link), rwa.Link(t.Link(link).Reverse)}
}
