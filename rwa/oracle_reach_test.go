package rwa_test

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A choice is a route with its sites, in a format.
type choice struct {
	path   rwa.Path
	format format
}

func segmentsOf(p rwa.Path) (segments []rwa.Path) {
	for i, hop := range p {
		if i == 0 || hop.Regenerated {
			segments = append(segments, nil)
		}
		hop.Regenerated = false
		segments[len(segments)-1] = append(segments[len(segments)-1], hop)
	}
	return segments
}

// alone returns the request for just some hops, in a format, whatever is occupied.
func (o oracle) alone(f format, p rwa.Path) (*rwa.Request, rwa.Path) {
	req := &rwa.Request{
		From: o.topo.Link(p[0].Link).From, To: o.topo.Link(p[len(p)-1].Link).To, Mode: rwa.ModeRoute, Bidirectional: o.req.Bidirectional,
		Transceiver: f.transceiver.Name, TransceiverMode: f.mode.Name, Gbps: o.req.Gbps, CarrierGHz: o.req.CarrierGHz,
	}
	if !o.topo.Grid().Flexible() {
		p = sized(p, format{})
	}
	return req, p
}

// reaches leaves the arithmetic to Check.
func (o oracle) reaches(f format, segment rwa.Path) bool {
	if f.carriers == 0 {
		return true
	}
	req, p := o.alone(f, segment)
	result := rwa.Result{Found: true, Path: p, Cost: p.Total(o.topo, req.Metric), Transceiver: req.Transceiver, TransceiverMode: req.TransceiverMode, Carriers: f.carriers}
	err := rwa.Check(o.state, req, &result)
	return err == nil || strings.Contains(err.Error(), "add/drop group") // which it looks at last, and a regenerator does not need
}

// cuttings lists every choice of sites on a route, the fewest first. With spare set, those in use do not count.
func (o oracle) cuttings(f format, route rwa.Path, spare bool) (paths []rwa.Path) {
	var sites []int
	for i := 1; i < len(route) && f.carriers > 0 && !o.req.Transparent; i++ {
		node, inUse := o.topo.Node(o.topo.Link(route[i].Link).From), 0
		if spare {
			inUse = max(o.state.RegeneratorsInUse(node.ID)-count(o.req.AssumeFree.Regenerators, node.ID), 0) + count(o.req.AssumeTaken.Regenerators, node.ID)
		}
		if node.Regenerators-inUse > int(min(o.req.Bidirectional, 1)) {
			sites = append(sites, i)
		}
	}
	for chosen := range uint(1) << len(sites) {
		p := sized(route, f)
		for ; chosen != 0; chosen &= chosen - 1 {
			p[sites[bits.TrailingZeros(chosen)]].Regenerated = true
		}
		paths = append(paths, p)
	}
	slices.SortStableFunc(paths, func(a, b rwa.Path) int { return a.Regenerations() - b.Regenerations() })
	return paths
}

func count(nodes []topology.NodeID, node topology.NodeID) int {
	return len(slices.DeleteFunc(slices.Clone(nodes), func(n topology.NodeID) bool { return n != node }))
}

// fewestSites returns a route cut so that each segment is within reach and passes a test, or nil.
func (o oracle) fewestSites(f format, route rwa.Path, spare bool, suits func(rwa.Path) bool) rwa.Path {
	for _, p := range o.cuttings(f, route, spare) {
		if !slices.ContainsFunc(segmentsOf(p), func(segment rwa.Path) bool { return !o.reaches(f, segment) || !suits(segment) }) {
			return p
		}
	}
	return nil
}

// marginOf returns the least margin of some segments. A mode that cannot bear one has no margin, which counts as very low.
func marginOf(segments []rwa.Segment, mode topology.Mode) float64 {
	least := math.Inf(1)
	for _, s := range segments {
		if mode.ReachKM > 0 {
			least = min(least, 10*math.Log10(mode.ReachKM/s.KM))
		}
		switch {
		case s.HasMargin:
			least = min(least, s.MarginDB)
		case s.HasGSNR:
			least = min(least, -500)
		}
	}
	return least
}

func (o oracle) judgeMiss(miss *rwa.Result) error {
	best, got := math.Inf(-1), math.NaN()
	for _, f := range o.formats() {
		for _, route := range o.routes() {
			for _, p := range o.cuttings(f, route, false) {
				req, p := o.alone(f, p)
				req.Slices = p[0].Slices
				result := rwa.ResultOf(o.state, req, p)
				best = max(best, marginOf(result.Segments, f.mode))
				if slices.Equal(p, miss.Path) && result.Transceiver == miss.Transceiver && f.mode.Name == miss.TransceiverMode && slices.Equal(result.Segments, miss.Segments) {
					got = marginOf(miss.Segments, f.mode)
				}
			}
		}
	}
	if !(got > best-1e-4 && got < 0) {
		return fmt.Errorf("the nearest miss %+v has the margin %v, want %v", miss, got, best)
	}
	return nil
}
