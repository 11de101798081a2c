package grpcapi

import (
	"net/netip"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func topologyMessage(state *rwa.State) *rwav1.Topology {
	t := state.Topology()
	out := &rwav1.Topology{Name: t.Name(), RateGbps: t.RateGbps(), MarginDb: t.MarginDB(), Grid: gridMessage(t.Grid())}
	for _, transceiver := range t.Transceivers() {
		out.Transceivers = append(out.Transceivers, transceiverMessage(transceiver))
	}
	for id, spec := range t.Spec().Nodes {
		out.Nodes = append(out.Nodes, nodeMessage(state, t.Node(topology.NodeID(id)), spec))
	}
	for id := range topology.LinkID(len(t.Links())) {
		out.Links = append(out.Links, linkMessage(state, t.Link(id)))
	}
	return out
}

func gridMessage(grid wavelength.Grid) *rwav1.Grid {
	if !grid.Flexible() {
		fixed := &rwav1.FixedGrid{SpacingGhz: grid.SpacingGHz(), FirstThz: grid.THz(0), Channels: uint32(grid.Channels())}
		return &rwav1.Grid{Kind: &rwav1.Grid_Fixed{Fixed: fixed}}
	}
	f := grid.Flex()
	flexible := &rwav1.FlexibleGrid{SliceGhz: f.SliceGHz, LowThz: f.LowTHz, Slices: uint32(f.Slices), GuardGhz: f.GuardGHz, CentreGhz: f.CentreGHz}
	return &rwav1.Grid{Kind: &rwav1.Grid_Flexible{Flexible: flexible}}
}

func transceiverMessage(transceiver topology.Transceiver) *rwav1.Transceiver {
	out := &rwav1.Transceiver{Name: transceiver.Name, Aliases: transceiver.Aliases, LowThz: transceiver.LowTHz, HighThz: transceiver.HighTHz}
	for _, mode := range transceiver.Modes {
		m := &rwav1.TransceiverMode{Name: mode.Name, Gbps: mode.Gbps, Ghz: mode.GHz, MinGsnrDb: mode.MinGSNRdB, Aliases: mode.Aliases}
		if mode.ReachKM > 0 {
			m.ReachKm = new(mode.ReachKM)
		}
		out.Modes = append(out.Modes, m)
	}
	return out
}

func nodeMessage(state *rwa.State, node *topology.Node, spec topology.NodeSpec) *rwav1.Node {
	out := &rwav1.Node{
		Name: node.Name, Aliases: spec.Aliases, Down: !state.NodeUp(node.ID),
		RouterId: addressText(node.RouterID), RouterIdV6: addressText(node.RouterIDv6),
	}
	if node.Position != nil {
		out.Position = &rwav1.Position{Lat: node.Position.Lat, Lon: node.Position.Lon}
	}
	if node.Converters > 0 {
		widest := state.Topology().Grid().Channels() - 1
		out.Converters = &rwav1.Converters{Range: uint32(min(node.ConverterRange, widest)), InUse: uint32(state.ConvertersInUse(node.ID))}
		if node.Converters < topology.Unlimited {
			out.Converters.Count = new(uint32(node.Converters))
		}
	}
	if node.Regenerators > 0 {
		out.Regenerators = &rwav1.Regenerators{InUse: uint32(state.RegeneratorsInUse(node.ID))}
		if node.Regenerators < topology.Unlimited {
			out.Regenerators.Count = new(uint32(node.Regenerators))
		}
	}
	if node.Tuning != nil {
		out.Tuning = ChannelSetMessage(*node.Tuning)
	}
	for _, turn := range spec.BannedTurns {
		out.BannedTurns = append(out.BannedTurns, &rwav1.Turn{FromLink: turn.From, ToLink: turn.To})
	}
	for i, group := range spec.AddDrop {
		added, dropped := state.GroupOccupied(node.Groups[i])
		out.AddDrop = append(out.AddDrop, &rwav1.AddDropGroup{
			Name: group.Name, Aliases: group.Aliases, Contentionless: group.Contentionless, Links: group.Links,
			Added: ChannelSetMessage(added), Dropped: ChannelSetMessage(dropped), Down: group.Down,
		})
	}
	return out
}

func linkMessage(state *rwa.State, link *topology.Link) *rwav1.Link {
	t := state.Topology()
	out := &rwav1.Link{
		Name: link.Name, FromNode: t.Node(link.From).Name, ToNode: t.Node(link.To).Name,
		OneWay:   link.Reverse == topology.NoLink,
		TeMetric: link.TEMetric, IgpMetric: link.IGPMetric,
		FromInterface: link.FromInterface, ToInterface: link.ToInterface,
		FromAddress: addressText(link.FromAddress), ToAddress: addressText(link.ToAddress),
		Srlgs: link.SRLGs, AdminGroups: link.AdminGroups,
		Barred: ChannelSetMessage(link.Barred), Occupied: ChannelSetMessage(state.Occupied(link.ID)),
		FreeChannels: uint32(state.Free(link.ID).Len()), Down: !state.LinkUp(link.ID),
	}
	if link.HasKM {
		out.Km = new(link.KM)
	}
	if link.HasLatency {
		out.LatencyUs = new(link.LatencyUS)
	}
	if link.HasGSNR {
		out.GsnrDb = new(link.GSNRdB)
	}
	return out
}

func addressText(address netip.Addr) string {
	if !address.IsValid() {
		return ""
	}
	return address.String()
}
