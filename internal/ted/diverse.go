package ted

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// MaxDiverseFrom is the most lightpaths that one can be kept apart from.
const MaxDiverseFrom = 64

// DiverseFrom keeps a route apart from every path of another lightpath. They never share a link.
type DiverseFrom struct {
	ID          string `json:"id"`
	NodeDiverse bool   `json:"node_diverse,omitempty"` // nor a node, but one at which both end
	SRLGDiverse bool   `json:"srlg_diverse,omitempty"`
}

// IsReported reports whether the other lightpath is one that a node reports, whose id lasts for one session.
func (d DiverseFrom) IsReported() bool { return strings.HasPrefix(d.ID, reportedPrefix) }

// Exclusions returns what a request must keep off, of as much of the other lightpath as a topology has.
func (d DiverseFrom) Exclusions(t *topology.Topology, req *rwa.Request, other *Lightpath) (all []rwa.Exclusion) {
	seen := map[rwa.Resource]bool{}
	exclude := func(resource rwa.Resource) {
		if !seen[resource] {
			seen[resource], all = true, append(all, rwa.Exclusion{Resource: resource})
		}
	}
	excludeNode := func(name string, isOthersEnd bool) {
		switch node, exists := (Element{Node: name}).node(t); {
		case !exists:
		case node != req.From && node != req.To:
			exclude(rwa.Node(node))
		case !isOthersEnd: // a request cannot exclude its own end, and this leaves it no route all the same
			for _, link := range slices.Concat(t.Node(node).Out, t.Node(node).In) {
				exclude(rwa.Link(link))
			}
		}
	}
	for _, route := range (&record{Lightpath: other}).routes() {
		for i, hop := range route {
			if link := findLink(t, hop.Link, hop.From); link != nil {
				exclude(rwa.Link(link.ID))
				if link.Reverse != topology.NoLink {
					exclude(rwa.Link(link.Reverse))
				}
			}
			if d.NodeDiverse {
				excludeNode(hop.From, i == 0)
				excludeNode(hop.To, i == len(route)-1)
			}
			for _, group := range risksOf(t, hop) {
				if d.SRLGDiverse {
					exclude(rwa.SRLG(group))
				}
			}
		}
	}
	return all
}

// checkDiverse comes just before new paths are committed. It fails if another lightpath
// has come to need an exclusion that their search did not have; the caller then starts again.
func (m *model) checkDiverse(rules []DiverseFrom, legs ...Choice) error {
	for _, rule := range rules {
		other, exists := m.byID.Get(rule.ID)
		for _, leg := range legs {
			if !exists || leg.Kept != nil {
				continue
			}
			for _, needed := range rule.Exclusions(m.topology, leg.Request, other.record.lightpath()) {
				if !slices.Contains(leg.Request.Exclude, needed) {
					return fmt.Errorf("%w: lightpath %q has moved", ErrTopologyChanged, rule.ID)
				}
			}
		}
	}
	return nil
}

// tiedToOthers says why a plan may give a lightpath no new path, for the sake of diversity, or returns nil.
func (m *model) tiedToOthers(l *Lightpath) error {
	for _, rule := range l.DiverseFrom {
		if _, exists := m.byID.Get(rule.ID); exists || rule.IsReported() {
			return fmt.Errorf("it is diverse from %q", rule.ID)
		}
	}
	if m.avoided[l.ID] > 0 {
		return errors.New("another lightpath is diverse from it")
	}
	return nil
}
