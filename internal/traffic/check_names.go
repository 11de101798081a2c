package traffic

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

// resolve turns a lightpath's names into ids, and makes up a request that it could answer.
func (c *checker) resolve(i int) {
	p, e := &c.s.Lightpaths[i], &c.entries[i]
	from, to := p.From, p.To
	for h, hop := range p.Hops {
		at := hop.From
		if at == "" {
			at = from
		}
		resolved, err := c.hop(hop, at)
		if err != nil {
			c.faultf(i, h+1, "%v", err)
			resolved.Link = topology.NoLink
		} else {
			from = c.t.Node(c.t.Link(resolved.Link).To).Name
		}
		e.result.Path = append(e.result.Path, resolved)
		if resolved.ReverseChannel != rwa.NoChannel {
			e.request.Bidirectional = rwa.AnyChannels
		}
	}
	from = p.From
	if len(p.Hops) > 0 {
		e.request.Slices, e.request.Transceiver, e.request.TransceiverMode = e.result.Path[0].Slices, p.Transceiver, p.TransceiverMode
		e.request.CarrierGHz = p.CarrierGHz
		first, last := e.result.Path[0].Link, e.result.Path[len(p.Hops)-1].Link
		if first != topology.NoLink && last != topology.NoLink {
			from, to = cmp.Or(from, c.t.Node(c.t.Link(first).From).Name), cmp.Or(to, c.t.Node(c.t.Link(last).To).Name)
			c.resolveGroups(i)
		}
	}
	if from != "" && to != "" {
		var fromErr, toErr error
		e.request.From, e.request.FromGroups, fromErr = c.end(from)
		e.request.To, e.request.ToGroups, toErr = c.end(to)
		e.hasEnds = fromErr == nil && toErr == nil
		if !e.hasEnds {
			c.faultf(i, 0, "%v", cmp.Or(fromErr, toErr))
		}
	}
	var err error
	e.request.Metric, err = rwa.ParseMetric(cmp.Or(p.Metric, "te"))
	if err != nil {
		c.faultf(i, 0, "%v", err)
	}
	e.result.Found, e.result.Lightable = len(p.Hops) > 0 && !e.isFaulty, true
}

// node and link make suggestions only while those are cheap.
func (c *checker) node(name string) (topology.NodeID, error) {
	if c.aliases == nil {
		c.aliases = map[string]topology.NodeID{}
		for id, node := range c.t.Spec().Nodes {
			for _, alias := range append(slices.Clip(node.Aliases), node.Name) {
				c.aliases[alias] = topology.NodeID(id)
			}
		}
	}
	if id, ok := c.aliases[name]; ok {
		return id, nil
	}
	c.suggestions -= len(c.t.Nodes())
	if c.suggestions < 0 {
		return 0, fmt.Errorf("unknown node %.256q", name)
	}
	return c.t.FindNode(name)
}

func (c *checker) link(name string) (topology.LinkID, error) {
	if id, ok := c.t.LinkByName(name); ok {
		return id, nil
	}
	c.suggestions -= len(c.t.Links())
	if c.suggestions < 0 || name == "" {
		return 0, fmt.Errorf("unknown link %.256q", name)
	}
	return c.t.FindLink(name)
}

// hop takes the link in the direction that leaves a node.
func (c *checker) hop(h Hop, at string) (hop rwa.Hop, err error) {
	hop.ReverseChannel, hop.Regenerated = rwa.NoChannel, h.Regenerated
	hop.Link, err = c.link(h.Link)
	if err != nil {
		return hop, err
	}
	if at == "" {
		return hop, fmt.Errorf("it does not say from which node it crosses link %q", h.Link)
	}
	from, _, err := c.end(at)
	if err != nil {
		return hop, err
	}
	link := c.t.Link(hop.Link)
	if link.To == from && link.Reverse != topology.NoLink {
		link, hop.Link = c.t.Link(link.Reverse), link.Reverse
	}
	if link.From != from {
		return hop, fmt.Errorf("link %q does not leave %q", h.Link, at)
	}
	if h.To != "" {
		if to, err := c.node(h.To); err != nil || to != link.To {
			return hop, fmt.Errorf("link %q leads to %q, not %.256q", h.Link, c.t.Node(link.To).Name, h.To)
		}
	}
	hop.Slices = int(h.Slices)
	hop.Channel, err = c.channel(h.Channel, h.Slices, h.THz)
	if err != nil || (h.ReverseChannel == nil && h.ReverseTHz == 0) {
		return hop, err
	}
	if link.Reverse == topology.NoLink {
		return hop, fmt.Errorf("link %q has no way back", h.Link)
	}
	hop.ReverseChannel, err = c.channel(h.ReverseChannel, h.Slices, h.ReverseTHz)
	if err != nil {
		return hop, fmt.Errorf("on the way back, %w", err)
	}
	return hop, nil
}

func (c *checker) channel(index *uint32, width uint32, thz float64) (int, error) {
	switch grid := c.t.Grid(); {
	case grid.Flexible():
		return c.slot(index, width, thz)
	case width != 0:
		return 0, errors.New("it has slices, but the grid is fixed")
	case index == nil:
		return 0, errors.New("the channel is missing")
	case *index >= uint32(grid.Channels()):
		return 0, fmt.Errorf("there is no channel %d: the grid has 0 to %d", *index, grid.Channels()-1)
	case thz != 0 && math.Abs(thz-grid.THz(int(*index))) > 1e-6:
		return 0, fmt.Errorf("channel %d is at %v THz, not %v", *index, grid.THz(int(*index)), thz)
	}
	return int(*index), nil
}

// assume pairs each backup with the primary before it, of which the least to ask is that they share no link.
func (c *checker) assume() {
	for i, p := range c.s.Lightpaths {
		c.served = append(c.served, i)
		follows := i > 0 && c.s.Lightpaths[i-1].Role == Primary
		switch {
		case p.Role == Backup && follows && c.entries[i].request.From == c.entries[i-1].request.From && c.entries[i].request.To == c.entries[i-1].request.To:
			c.problem.Groups = append(c.problem.Groups, optimize.Group{Members: []int{i - 1, i}, Diverse: optimize.LinkDiverse})
		case p.Role == Backup:
			c.faultf(i, 0, "a backup must follow a primary with the same ends")
		case p.Role == Primary && (i+1 == len(c.entries) || c.s.Lightpaths[i+1].Role != Backup):
			c.faultf(i, 0, "a primary must be followed by its backup")
		}
	}
}

// match gives each lightpath the first demand left that has its ends, and its id if it has one.
// Both are taken as they are listed, or by size and add/drop groups.
func (c *checker) match(wanted optimize.Problem, origins []Origin, bySize bool) {
	type key struct {
		from, to topology.NodeID
		id       string
	}
	var of []Origin // for each of the problem's demands
	for _, origin := range origins {
		of = append(of, slices.Repeat([]Origin{origin}, origin.Lightpaths())...)
	}
	c.problem, c.served = wanted, slices.Repeat([]int{-1}, len(of))
	c.isDisjoint = map[int]bool{}
	for d, origin := range of {
		if len(origin.DisjointFrom) > 0 {
			c.isDisjoint[d] = true
		}
	}
	waiting := map[key][]int{}
	demandOrder, lightpathOrder := asListed(len(wanted.Demands)), asListed(len(c.entries))
	if bySize {
		demandOrder, lightpathOrder = c.bySize(wanted.Demands)
	}
	for _, d := range demandOrder {
		request := &wanted.Demands[d].Request
		for _, id := range slices.Compact([]string{"", of[d].ID}) {
			k := key{from: request.From, to: request.To, id: id}
			waiting[k] = append(waiting[k], d)
		}
	}
	for _, i := range lightpathOrder {
		e, p := &c.entries[i], &c.s.Lightpaths[i]
		k := key{from: e.request.From, to: e.request.To, id: p.ID}
		for len(waiting[k]) > 0 && c.served[waiting[k][0]] >= 0 {
			waiting[k] = waiting[k][1:]
		}
		switch {
		case !e.hasEnds:
		case len(waiting[k]) == 0:
			c.faultf(i, 0, "no demand%s from %q to %q is left for it", withID(p.ID), c.t.Node(k.from).Name, c.t.Node(k.to).Name)
		default:
			d, stated := waiting[k][0], e.request.Metric
			if bySize && len(c.t.Groups()) > 0 {
				d = waiting[k][c.mostHeld(wanted.Demands, waiting[k], e.result.Path)]
			}
			c.served[d], e.request = i, wanted.Demands[d].Request
			if p.Metric != "" {
				e.request.Metric = stated
			}
		}
	}
	for d, i := range c.served {
		if !wanted.Partial && (i < 0 || len(c.s.Lightpaths[i].Hops) == 0) {
			c.faultf(i, 0, "the demand%s from %q to %q%s lacks a lightpath",
				withID(of[d].ID), of[d].Request.GetSource(), of[d].Request.GetDestination(), onLine(of[d].Line))
		}
	}
}

func withID(id string) string {
	if id == "" {
		return ""
	}
	return fmt.Sprintf(" %.256q", id)
}

func onLine(line int) string {
	if line == 0 {
		return ""
	}
	return fmt.Sprintf(" on line %d", line)
}
