package rwa

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/plant"
	"github.com/rwad/rwad/topology"
)

// mode returns the result's mode, if that was asked for, carries the rate and reaches.
func (c checker) mode() (*topology.Mode, error) {
	req, result := c.req, c.result
	index := slices.IndexFunc(c.state.net.modes, func(m mode) bool {
		return m.transceiver.Name == result.Transceiver && m.Name == result.TransceiverMode
	})
	switch {
	case result.TransceiverMode == "":
		return nil, errors.New("it has no mode that carries the request in a slot of this width")
	case index < 0:
		return nil, fmt.Errorf("there is no mode %q of transceiver %q", result.TransceiverMode, result.Transceiver)
	}
	transceiver, mode := c.state.net.modes[index].transceiver, c.state.net.modes[index].Mode
	wanted := func(asked, name string, aliases []string) bool {
		return asked == "" || asked == name || slices.Contains(aliases, asked)
	}
	switch {
	case !wanted(req.Transceiver, transceiver.Name, transceiver.Aliases), !wanted(req.TransceiverMode, mode.Name, mode.Aliases):
		return nil, fmt.Errorf("mode %q of transceiver %q is not the one that was asked for", mode.Name, result.Transceiver)
	case result.Carriers < 1 || result.Carriers > 1 && !c.topo.Grid().Flexible():
		return nil, fmt.Errorf("%d carriers cannot share a channel", result.Carriers)
	case float64(result.Carriers)*mode.Gbps*(1+1e-8) < req.Gbps:
		return nil, fmt.Errorf("%d carriers of mode %q do not carry %v Gb/s", result.Carriers, mode.Name, req.Gbps)
	case req.CarrierGHz != 0 && !(req.CarrierGHz >= mode.GHz-1e-6):
		return nil, fmt.Errorf("mode %q needs %v GHz for a carrier, not %v", mode.Name, mode.GHz, req.CarrierGHz)
	}
	return mode, cmp.Or(c.tuningRange(transceiver), c.reach(index))
}

func (c checker) tuningRange(t *topology.Transceiver) error {
	for _, hop := range c.result.Path {
		for _, first := range [...]int{hop.Channel, hop.ReverseChannel} {
			if first == NoChannel || t.HighTHz == 0 {
				continue
			}
			span := c.topo.Grid().Span(first, hop.Width())
			if float64(span.LowMHz) < t.LowTHz*1e6-0.5 || float64(span.HighMHz) > t.HighTHz*1e6+0.5 {
				return fmt.Errorf("the slot on link %q is outside the %v to %v THz of transceiver %q", c.topo.Link(hop.Link).Name, t.LowTHz, t.HighTHz, t.Name)
			}
		}
	}
	return nil
}

// reach checks each segment, in each direction. It takes the figure of each link from the
// model, as the searches do, and adds them up by itself.
func (c checker) reach(index int) error {
	g, err := c.state.net.gaugeOf(index, min(c.req.CarrierGHz, 1e6))
	if g == nil {
		return err
	}
	mode, path := c.state.net.modes[index].Mode, c.result.Path
	var ways [2][]topology.LinkID
	for i, hop := range path {
		ways[0] = append(ways[0], hop.Link)
		if c.req.Bidirectional != OneWay {
			ways[1] = append(ways[1], c.topo.Link(hop.Link).Reverse)
		}
		if i+1 < len(path) && !path[i+1].Regenerated {
			continue
		}
		slices.Reverse(ways[1])
		for _, links := range ways {
			if len(links) > 0 && mode.ReachKM > 0 {
				err = cmp.Or(err, c.length(links, mode))
			}
			if len(links) > 0 && mode.MinGSNRdB != nil {
				err = cmp.Or(err, g.noise.Fault(links), c.noise(links, mode, g.noise.Signal))
			}
		}
		ways[0], ways[1] = ways[0][:0], ways[1][:0]
	}
	return err
}

func (c checker) stretch(links []topology.LinkID) string {
	return fmt.Sprintf("from %q to %q", c.name(c.topo.Link(links[0]).From), c.name(c.topo.Link(links[len(links)-1]).To))
}

func (c checker) length(links []topology.LinkID, mode *topology.Mode) error {
	km := 0.0
	for _, id := range links {
		link := c.topo.Link(id)
		if !link.HasKM {
			return fmt.Errorf("link %q has no length, so the reach cannot be checked", link.Name)
		}
		km += link.KM
	}
	if km > mode.ReachKM+1e-6*float64(len(links)) { // lengths count to the millimetre
		return fmt.Errorf("the route %s is %.9g km long, and mode %q reaches %v km", c.stretch(links), km, mode.Name, mode.ReachKM)
	}
	return nil
}

func (c checker) noise(links []topology.LinkID, mode *topology.Mode, signal *plant.Signal) error {
	share, added, distortion := 1.0, 0.0, [plant.Distortions]float64{} // share is the part of the power that is still signal
	count := func(part plant.Impairments) {
		share, added = share*math.Exp(-part.Noise), added+part.Added
		for kind := range distortion {
			distortion[kind] += part.Distortion[kind]
		}
	}
	count(signal.Add[c.topo.Link(links[0]).From])
	for i, link := range links {
		count(signal.Links[link])
		if i > 0 {
			count(signal.Express[c.topo.Link(link).From])
		}
	}
	count(signal.Drop[c.topo.Link(links[len(links)-1]).To])
	distortion[plant.PMD], distortion[plant.PDL] = math.Sqrt(distortion[plant.PMD]), math.Sqrt(distortion[plant.PDL])

	gsnr, needed := -10*math.Log10((1-share)/share*signal.Bandwidth+added), *mode.MinGSNRdB+c.topo.MarginDB()
	for kind, points := range signal.Penalties {
		penalty, borne := penaltyAt(points, distortion[kind])
		if !borne {
			return fmt.Errorf("the route %s has %.4g %s, which is beyond mode %q", c.stretch(links), distortion[kind],
				[...]string{plant.CD: "ps/nm of dispersion", plant.PMD: "ps of PMD", plant.PDL: "dB of PDL"}[kind], mode.Name)
		}
		needed += penalty
	}
	if !(gsnr >= needed-1e-7) {
		return fmt.Errorf("the route %s is out of reach: its GSNR is %.2f dB, and mode %q needs %.2f dB more", c.stretch(links), gsnr, mode.Name, max(needed-gsnr, 0.01))
	}
	return nil
}

func penaltyAt(points []plant.Point, x float64) (db float64, borne bool) {
	for i, high := range points {
		switch {
		case math.Abs(x-high.At) <= 1e-12*math.Abs(x):
			return high.PenaltyDB, true
		case i > 0 && points[i-1].At < x && x < high.At:
			low := points[i-1]
			return low.PenaltyDB + (x-low.At)/(high.At-low.At)*(high.PenaltyDB-low.PenaltyDB), true
		}
	}
	return 0, len(points) == 0
}

// regenerations checks that each site has the regenerators. A route that is not lightable may count those in use.
func (c checker) regenerations() error {
	for i, hop := range c.result.Path {
		if !hop.Regenerated {
			continue
		}
		node, needed := c.topo.Node(c.topo.Link(hop.Link).From), len(c.fibres(hop))
		inUse := c.inUse(node.ID, c.state.RegeneratorsInUse(node.ID), c.req.AssumeFree.Regenerators, c.req.AssumeTaken.Regenerators)
		switch {
		case i == 0:
			return errors.New("the signal is regenerated at its source")
		case c.result.TransceiverMode == "":
			return fmt.Errorf("the signal is regenerated at %q, but has no mode", node.Name)
		case c.req.Transparent:
			return fmt.Errorf("the signal is regenerated at %q, but was to stay transparent", node.Name)
		case needed > node.Regenerators:
			return fmt.Errorf("the signal takes %d of the regenerators at %q, which has %d", needed, node.Name, node.Regenerators)
		case inUse+needed > node.Regenerators && (c.result.Lightable || c.req.Mode != ModeRoute):
			return fmt.Errorf("the signal is regenerated at %q, which has no regenerator free for it", node.Name)
		}
	}
	return nil
}

// inUse returns how much of a node's pool is taken, under the request's assumptions.
func (checker) inUse(node topology.NodeID, count int, free, taken []topology.NodeID) int {
	for _, id := range free {
		if id == node && count > 0 {
			count--
		}
	}
	for _, id := range taken {
		if id == node {
			count++
		}
	}
	return count
}
