package traffic

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

// slot returns the first slice of a slot that lies on a flexible grid, where it says it does.
func (c *checker) slot(first *uint32, width uint32, thz float64) (int, error) {
	grid := c.t.Grid()
	switch {
	case first == nil:
		return 0, errors.New("the channel, which is the slot's first slice, is missing")
	case width == 0:
		return 0, errors.New("the number of slices is missing")
	case int64(*first)+int64(width) > int64(grid.Channels()):
		return 0, fmt.Errorf("a slot of %d slices from slice %d passes the end of the band, which has 0 to %d", width, *first, grid.Channels()-1)
	}
	if centre := grid.Span(int(*first), int(width)).THz(); thz != 0 && math.Abs(thz-centre) > 1e-6 {
		return 0, fmt.Errorf("a slot of %d slices from slice %d is centred on %v THz, not %v", width, *first, centre, thz)
	}
	return int(*first), nil
}

// signal completes the result of a lightpath whose hops are known. It has the mode that it
// states or else the best that its request, its route and its slot allow.
func (c *checker) signal(i int) error {
	stated, e := &c.s.Lightpaths[i].Signal, &c.entries[i]
	request, width := e.request, e.result.Path[0].Slices
	if ghz := c.t.Grid().Span(0, width).GHz(); stated.GHz != 0 && stated.GHz != ghz {
		return fmt.Errorf("it says that its slot has %v GHz, but it has %v", stated.GHz, ghz)
	}
	statesMode := stated.Transceiver != "" || stated.TransceiverMode != "" || stated.Carriers != 0
	if statesMode && (stated.Transceiver == "" || stated.TransceiverMode == "" || stated.Carriers == 0) {
		return errors.New("give transceiver, transceiver_mode and carriers together")
	}
	if stated.CarrierGHz != 0 && stated.CarrierGHz != request.CarrierGHz {
		return fmt.Errorf("it says that each carrier has %v GHz, which is not what its demand asks", stated.CarrierGHz)
	}
	if statesMode {
		request.Transceiver, request.TransceiverMode = stated.Transceiver, stated.TransceiverMode
	}
	e.result = rwa.ResultOf(c.state, &request, e.result.Path)
	if statesMode {
		e.result.Transceiver, e.result.TransceiverMode, e.result.Carriers = stated.Transceiver, stated.TransceiverMode, int(stated.Carriers)
	}
	return nil
}

// segments checks any that a lightpath states, once the rest of it is known to be sound.
func (c *checker) segments(i int) error {
	stated, found := c.s.Lightpaths[i].Segments, c.entries[i].result.Segments
	if len(stated) > 0 && len(stated) != len(found) {
		return fmt.Errorf("it lists %d segments, but has %d", len(stated), len(found))
	}
	for n, segment := range stated {
		from, fromErr := c.node(segment.From)
		to, toErr := c.node(segment.To)
		switch want := found[n]; {
		case fromErr != nil || toErr != nil || from != want.From || to != want.To:
			return fmt.Errorf("segment %d leads from %q to %q", n+1, c.t.Node(want.From).Name, c.t.Node(want.To).Name)
		case segment.KM != nil && want.HasKM && math.Abs(*segment.KM-want.KM) > 1e-3:
			return fmt.Errorf("segment %d is %v km long, not %v", n+1, want.KM, *segment.KM)
		}
	}
	return nil
}

// A demandSize is what a demand asks of a slot, or what a lightpath's slot offers.
type demandSize struct{ gbps, ghz float64 }

func (a demandSize) compare(b demandSize) int {
	return cmp.Or(cmp.Compare(a.gbps, b.gbps), cmp.Compare(a.ghz, b.ghz))
}

// smallestFirst returns the indexes of some sizes in rising order. Equal ones keep theirs.
func smallestFirst(sizes []demandSize) []int {
	order := asListed(len(sizes))
	slices.SortStableFunc(order, func(a, b int) int { return sizes[a].compare(sizes[b]) })
	return order
}

func asListed(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	return order
}

// bySize orders demands and lightpaths so that, between two nodes, the smallest demand meets the smallest slot.
func (c *checker) bySize(demands []optimize.Demand) (demandOrder, lightpathOrder []int) {
	asked, hasRates := make([]demandSize, len(demands)), false
	for d := range demands {
		request := &demands[d].Request
		if request.Gbps > 0 && len(c.t.Transceivers()) > 0 {
			asked[d].gbps, hasRates = request.Gbps, true
		} else {
			asked[d].ghz = cmp.Or(request.GHz, rwa.DefaultGHz)
		}
	}
	offered := make([]demandSize, len(c.entries))
	for i, e := range c.entries {
		switch {
		case !e.result.Found:
			offered[i].gbps = math.Inf(1)
		case hasRates:
			offered[i].gbps = c.mostGbps(&e)
		default:
			offered[i].ghz = c.t.Grid().Span(0, e.result.Path[0].Slices).GHz()
		}
		// A protected pair stays together, and offers what the smaller of the two does.
		if i > 0 && c.s.Lightpaths[i].Role == Backup {
			least := slices.MinFunc(offered[i-1:i+1], demandSize.compare)
			offered[i-1], offered[i] = least, least
		}
	}
	return smallestFirst(asked), smallestFirst(offered)
}

// mostGbps returns the highest rate that any mode could carry in a lightpath's slot, and along its route.
func (c *checker) mostGbps(e *entry) (most float64) {
	grid, request := c.t.Grid(), e.request
	room := grid.Span(0, request.Slices).GHz() - grid.Flex().GuardGHz
	for _, transceiver := range c.t.Transceivers() {
		for _, mode := range transceiver.Modes {
			carriers := math.Floor(room/cmp.Or(request.CarrierGHz, mode.GHz) + 1e-9)
			if !grid.Flexible() {
				carriers = min(carriers, 1)
			}
			if carriers*mode.Gbps <= most {
				continue
			}
			request.Transceiver, request.TransceiverMode = transceiver.Name, mode.Name
			if result := rwa.ResultOf(c.state, &request, e.result.Path); rwa.Check(c.state, &request, &result) == nil {
				most = carriers * mode.Gbps
			}
		}
	}
	return most
}
