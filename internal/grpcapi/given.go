package grpcapi

import (
	"errors"
	"fmt"
	"math"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// givenPath resolves each hop. Whether they make a lightpath is for ted to say.
func (r resolver) givenPath(m *rwav1.GivenPath) (rwa.Path, error) {
	if len(m.GetHops()) == 0 {
		return nil, within("hops", errRequired)
	}
	return each("hops", m.GetHops(), r.hop)
}

func (r resolver) hop(m *rwav1.Hop) (hop rwa.Hop, err error) {
	hop.Link, err = r.fibre(m.GetLink(), m.GetFromNode())
	if err != nil {
		return hop, err
	}
	link := r.t.Link(hop.Link)
	if m.GetToNode() != "" {
		to, err := r.node(m.GetToNode())
		if err != nil {
			return hop, within("to_node", err)
		}
		if to != link.To {
			return hop, invalid("to_node", "link %q leads to %q, not %q", link.Name, r.t.Node(link.To).Name, m.GetToNode())
		}
	}
	hop.Channel, err = r.channel(m.GetChannel())
	if err != nil {
		return hop, within("channel", err)
	}
	hop.ReverseChannel = rwa.NoChannel
	if m.GetReverseChannel() == nil {
		return hop, nil
	}
	if link.Reverse == topology.NoLink {
		return hop, invalid("reverse_channel", "link %q has no way back", link.Name)
	}
	hop.ReverseChannel, err = r.channel(m.GetReverseChannel())
	return hop, within("reverse_channel", err)
}

// channel takes an index, a frequency, or both if they agree.
func (r resolver) channel(m *rwav1.Channel) (int, error) {
	if m == nil || m.Index == nil && m.GetThz() == 0 {
		return 0, errors.New("an index or thz is required")
	}
	grid := r.t.Grid()
	if m.GetThz() == 0 {
		if m.GetIndex() >= uint32(grid.Channels()) {
			return 0, invalid("index", "there is no channel %d: the grid has 0 to %d", m.GetIndex(), grid.Channels()-1)
		}
		return int(m.GetIndex()), nil
	}
	mhz := math.Round(m.GetThz() * 1e6)
	channel, ok := grid.ChannelAt(int64(mhz))
	if !ok || float64(grid.MHz(channel)) != mhz {
		return 0, invalid("thz", "%v THz is not on the grid", m.GetThz())
	}
	if m.Index != nil && m.GetIndex() != uint32(channel) {
		return 0, fmt.Errorf("%v THz is channel %d, not %d", m.GetThz(), channel, m.GetIndex())
	}
	return channel, nil
}
