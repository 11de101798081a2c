package grpcapi

import (
	"errors"
	"fmt"
	"math"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// This file has every conversion of a protobuf hop: to and from an [rwa.Hop], which
// has the ids of one topology, and to and from a [ted.Hop], which has names and frequencies.

// givenPath resolves each hop. Whether they make a lightpath is for ted to say.
func (r resolver) givenPath(m *rwav1.GivenPath) (rwa.Path, error) {
	if len(m.GetHops()) == 0 {
		return nil, within("hops", errRequired)
	}
	path, err := each("hops", m.GetHops(), r.hop)
	if err != nil {
		return nil, err
	}
	return path, r.setGroups(path, m)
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
	hop.Slices, hop.Regenerated = int(m.GetChannel().GetSlices()), m.GetRegenerated()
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
	if back := m.GetReverseChannel().GetSlices(); int(back) != hop.Slices {
		return hop, invalid("reverse_channel.slices", "%d differs from the %d of the way there", back, hop.Slices)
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
	if grid.Flexible() {
		return r.slot(m)
	}
	if m.GetSlices() != 0 {
		return 0, invalid("slices", "a fixed grid has no slices")
	}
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

// slot is channel for a flexible grid. It returns the first slice.
func (r resolver) slot(m *rwav1.Channel) (int, error) {
	grid := r.t.Grid()
	if m.GetSlices() == 0 || m.GetSlices() > uint32(grid.Channels()) {
		return 0, invalid("slices", "on this flexible grid a slot needs a width of 1 to %d slices, and has %d", grid.Channels(), m.GetSlices())
	}
	width := int(m.GetSlices())
	if m.GetThz() == 0 {
		if m.GetIndex() > uint32(grid.Channels()-width) {
			return 0, invalid("index", "%d slices from slice %d do not fit: the grid has 0 to %d", width, m.GetIndex(), grid.Channels()-1)
		}
		return int(m.GetIndex()), nil
	}
	centre, half := wholeMHz(m.GetThz()*1e6), wholeMHz(grid.Span(0, width).GHz()*1e3)/2
	first, _, ok := grid.Locate(wavelength.Span{LowMHz: centre - half, HighMHz: centre + half})
	if !ok {
		return 0, invalid("thz", "a slot of %d slices around %v THz is not on the grid", width, m.GetThz())
	}
	if m.Index != nil && m.GetIndex() != uint32(first) {
		return 0, fmt.Errorf("a slot of %d slices around %v THz starts at slice %d, not %d", width, m.GetThz(), first, m.GetIndex())
	}
	return first, nil
}

// wholeMHz rounds a frequency or a width. One that no grid could have becomes 1, which none has either.
func wholeMHz(mhz float64) int64 {
	if !(mhz >= 0 && mhz < 1e12) {
		return 1
	}
	return int64(math.Round(mhz))
}

// legOf goes by names and frequencies alone, so that a plan for another topology is stale and not malformed.
func legOf(m *rwav1.Path) ted.Leg {
	leg := ted.Leg{
		Cost: m.GetCost(), Unavoided: m.GetUnavoided(),
		Signal: ted.Signal{Transceiver: m.GetTransceiver(), Mode: m.GetTransceiverMode(), Carriers: int(m.GetCarriers()), CarrierGHz: m.GetCarrierGhz()},
	}
	for _, hop := range m.GetHops() {
		stored := ted.Hop{
			Link: hop.GetLink(), From: hop.GetFromNode(), To: hop.GetToNode(),
			MHz: wholeMHz(hop.GetChannel().GetThz() * 1e6), ReverseMHz: wholeMHz(hop.GetReverseChannel().GetThz() * 1e6),
			WidthMHz: wholeMHz(m.GetGhz() * 1e3), Regenerated: hop.GetRegenerated(),
		}
		if stored.ReverseMHz != 0 {
			stored.ReverseWidthMHz = stored.WidthMHz
		}
		leg.Route = append(leg.Route, stored)
	}
	if last := len(leg.Route) - 1; last >= 0 {
		leg.Route[0].FromGroup, leg.Route[last].ToGroup = m.GetFromGroup(), m.GetToGroup()
	}
	return leg
}

func pathMessage(t *topology.Topology, req *rwa.Request, result *rwa.Result) *rwav1.Path {
	m := &rwav1.Path{}
	describePath(m, t, req, result)
	return m
}

func describePath(m *rwav1.Path, t *topology.Topology, req *rwa.Request, result *rwa.Result) {
	m.Hops, m.Cost, m.Lightable, m.Unavoided = hopMessages(t, result.Path), result.Cost, result.Lightable, result.Unavoided
	m.Unproved = result.Unproved
	if len(result.Path) > 0 && result.Path[0].Slices != 0 {
		m.Ghz = t.Grid().Span(0, result.Path[0].Slices).GHz()
	}
	m.Transceiver, m.TransceiverMode, m.Carriers = result.Transceiver, result.TransceiverMode, uint32(result.Carriers)
	m.FromGroup, m.ToGroup = groupNames(t, result.Path)
	m.CarrierGhz, m.Segments = req.CarrierGHz, segmentMessages(t, result.Segments)
}

// hopMessages allocates the hops together, and lets those on one channel share its message.
func hopMessages(t *topology.Topology, path rwa.Path) []*rwav1.Hop {
	hops, out := make([]rwav1.Hop, len(path)), make([]*rwav1.Hop, len(path))
	var forward, reverse *rwav1.Channel
	for i, hop := range path {
		forward = channelMessage(t.Grid(), hop.Channel, hop.Slices, forward)
		reverse = channelMessage(t.Grid(), hop.ReverseChannel, hop.Slices, reverse)
		link, m := t.Link(hop.Link), &hops[i]
		m.Link, m.FromNode, m.ToNode = link.Name, t.Node(link.From).Name, t.Node(link.To).Name
		m.Channel, m.ReverseChannel, m.Regenerated = forward, reverse, hop.Regenerated
		out[i] = m
	}
	return out
}

// channelMessage returns previous if that is the same channel.
func channelMessage(grid wavelength.Grid, channel, slices int, previous *rwav1.Channel) *rwav1.Channel {
	switch {
	case channel == rwa.NoChannel:
		return nil
	case previous != nil && previous.GetIndex() == uint32(channel) && previous.GetSlices() == uint32(slices):
		return previous
	}
	both := new(struct {
		message rwav1.Channel
		index   uint32
	})
	both.index, both.message.Index, both.message.Thz = uint32(channel), &both.index, grid.Span(channel, slices).THz()
	both.message.Slices = uint32(slices)
	return &both.message
}

// storedPathMessage is the inverse of legOf.
func storedPathMessage(state *rwa.State, leg ted.Leg) *rwav1.Path {
	t := state.Topology()
	m := &rwav1.Path{
		Cost: leg.Cost, Lightable: true, Unavoided: leg.Unavoided, Hops: make([]*rwav1.Hop, len(leg.Route)), Ghz: float64(leg.Route.WidthMHz()) / 1e3,
		Transceiver: leg.Signal.Transceiver, TransceiverMode: leg.Signal.Mode, Carriers: uint32(leg.Signal.Carriers), CarrierGhz: leg.Signal.CarrierGHz,
		Segments: storedSegmentMessages(state, leg),
	}
	m.FromGroup, m.ToGroup = leg.Route.Groups()
	for i, hop := range leg.Route {
		m.Hops[i] = &rwav1.Hop{
			Link: hop.Link, FromNode: hop.From, ToNode: hop.To, Regenerated: hop.Regenerated,
			Channel: frequencyMessage(t.Grid(), hop.MHz, hop.WidthMHz), ReverseChannel: frequencyMessage(t.Grid(), hop.ReverseMHz, hop.ReverseWidthMHz),
		}
	}
	return m
}

func frequencyMessage(grid wavelength.Grid, centreMHz, widthMHz int64) *rwav1.Channel {
	if centreMHz == 0 {
		return nil
	}
	if first, slices, ok := ted.Locate(grid, centreMHz, widthMHz); ok {
		return channelMessage(grid, first, slices, nil)
	}
	return &rwav1.Channel{Thz: float64(centreMHz) / 1e6}
}
