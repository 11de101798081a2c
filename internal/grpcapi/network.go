package grpcapi

import (
	"cmp"
	"context"
	"strings"

	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
	"github.com/rwad/rwad/wavelength"
)

func (s *service) SetLinkState(ctx context.Context, in *rwav1.SetLinkStateRequest) (*rwav1.SetLinkStateResponse, error) {
	if in.GetLink() == "" {
		return nil, within("link", errRequired)
	}
	if in.Down == nil {
		return nil, within("down", errRequired)
	}
	hit, err := s.db.SetDown(ctx, ted.Element{Link: in.GetLink(), From: in.GetFromNode()}, in.GetDown())
	return &rwav1.SetLinkStateResponse{Affected: s.affected(hit)}, err
}

func (s *service) SetNodeState(ctx context.Context, in *rwav1.SetNodeStateRequest) (*rwav1.SetNodeStateResponse, error) {
	if in.GetNode() == "" {
		return nil, within("node", errRequired)
	}
	if in.Down == nil {
		return nil, within("down", errRequired)
	}
	hit, err := s.db.SetDown(ctx, ted.Element{Node: in.GetNode()}, in.GetDown())
	return &rwav1.SetNodeStateResponse{Affected: s.affected(hit)}, err
}

func (s *service) MarkChannels(ctx context.Context, in *rwav1.MarkChannelsRequest) (*rwav1.MarkChannelsResponse, error) {
	if in.GetLink() == "" {
		return nil, within("link", errRequired)
	}
	if in.Used == nil {
		return nil, within("used", errRequired)
	}
	var overlapping []*ted.Lightpath
	err := s.control.OnTopology(ctx, func(t *topology.Topology) error {
		channels, err := resolver{t}.channelSet(in.GetChannels())
		if err != nil {
			return within("channels", err)
		}
		overlapping, err = s.db.MarkUsed(ctx, t, ted.Element{Link: in.GetLink(), From: in.GetFromNode()}, channels, in.GetUsed())
		return err
	})
	return &rwav1.MarkChannelsResponse{Affected: s.affected(overlapping)}, err
}

func (s *service) affected(list []*ted.Lightpath) *rwav1.Affected {
	return &rwav1.Affected{Lightpaths: lightpathMessages(s.db.Snapshot(), list), Total: uint32(len(list))}
}

func (s *service) ReplaceTopology(ctx context.Context, in *rwav1.ReplaceTopologyRequest) (*rwav1.ReplaceTopologyResponse, error) {
	options, err := topologyOptions(in)
	if err != nil {
		return nil, err
	}
	file, err := topofile.Read(cmp.Or(clip(in.GetFileName()), "topology"), in.GetContent(), options)
	if err != nil {
		return nil, within("content", err)
	}
	stranded, err := s.db.Replace(ctx, file.Topology, ted.ReplaceOptions{Force: in.GetForce()})
	if err != nil {
		return nil, err
	}
	state := s.db.Snapshot()
	out := &rwav1.ReplaceTopologyResponse{Stranded: strandedMessage(stranded, maxListBytes, func(i int) string {
		if problem := stranded[i].Problem(state); problem != nil {
			return problem.Error()
		}
		return "" // the topology has been replaced again
	})}
	for _, warning := range file.Warnings {
		out.Warnings = append(out.Warnings, clip(warning))
	}
	return out, nil
}

func topologyOptions(in *rwav1.ReplaceTopologyRequest) (options topofile.Options, err error) {
	switch {
	case in.GetChannels() > wavelength.MaxChannels:
		return options, invalid("channels", "%d is more than the limit of %d", in.GetChannels(), wavelength.MaxChannels)
	case in.GetSlices() > wavelength.MaxChannels:
		return options, invalid("slices", "%d is more than the limit of %d", in.GetSlices(), wavelength.MaxChannels)
	case in.GetChannels() != 0 && in.GetSlices() != 0:
		return options, invalid("slices", "cannot go with channels: one is for a flexible grid, and one for a fixed")
	}
	if _, err := wavelength.NewFlexGrid(wavelength.Flex{CentreGHz: in.GetCentreGhz()}); err != nil {
		return options, invalid("centre_ghz", "%s", strings.TrimPrefix(err.Error(), "centre_ghz: "))
	}
	pools, err := refit.ParsePools(in.GetRegenerators())
	if err != nil {
		return options, within("regenerators", err)
	}
	options = topofile.Options{
		Channels: int(in.GetChannels()), Slices: int(in.GetSlices()), CentreGHz: in.GetCentreGhz(), Regenerators: (*topofile.Pools)(pools),
	}
	switch equipment := in.GetEquipment(); {
	case string(equipment) == "generic":
		options.Equipment, err = topofile.ReadEquipmentFile("generic") // which is built in
	case len(equipment) > 0:
		options.Equipment, err = topofile.ReadEquipment("the equipment", equipment)
	}
	return options, within("equipment", err)
}

// strandedMessage lists as many as fit in a number of bytes.
func strandedMessage(list []*ted.Lightpath, room int, problem func(i int) string) *rwav1.Stranded {
	out := &rwav1.Stranded{Total: uint32(len(list))}
	for i, l := range list[:min(len(list), 1000)] {
		entry := &rwav1.StrandedLightpath{Id: l.ID, Problem: clip(problem(i))}
		room -= proto.Size(entry)
		if room < 0 {
			break
		}
		out.Lightpaths = append(out.Lightpaths, entry)
	}
	return out
}
