package grpcapi

import (
	"slices"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/wavelength"
)

func (r resolver) channelSet(m *rwav1.ChannelSet) (wavelength.Set, error) {
	if m == nil {
		return wavelength.Set{}, errRequired
	}
	count := uint32(r.t.Grid().Channels())
	channels := make([]int, len(m.GetIndexes()))
	for i, channel := range m.GetIndexes() {
		if channel >= count {
			return wavelength.Set{}, invalid(element("indexes", i), "there is no channel %d: the grid has 0 to %d", channel, count-1)
		}
		channels[i] = int(channel)
	}
	return wavelength.Of(channels...), nil
}

// ChannelSetMessage returns a set in the API's form.
func ChannelSetMessage(set wavelength.Set) *rwav1.ChannelSet {
	indexes := make([]uint32, 0, set.Len())
	for channel := range set.All() {
		indexes = append(indexes, uint32(channel))
	}
	return &rwav1.ChannelSet{Indexes: indexes}
}

func (r resolver) channelRule(m *rwav1.ChannelRule) (rule rwa.ChannelRule, err error) {
	pairs, err := each("links", m.GetLinks(), r.fibres)
	if err != nil {
		return rule, err
	}
	rule.Links = slices.Concat(pairs...)
	rule.Direction, err = enum("direction", m.GetDirection(), directions)
	if err != nil {
		return rule, err
	}
	rule.Allowed, err = r.channelSet(m.GetAllowed())
	return rule, within("allowed", err)
}

func (r resolver) usage(m *rwav1.Usage) (rwa.Usage, error) {
	if m == nil {
		return rwa.Usage{}, nil
	}
	slots, err := each("channels", m.GetChannels(), r.slots)
	if err != nil {
		return rwa.Usage{}, err
	}
	converters, err := each("converters", m.GetConverters(), r.node)
	if err != nil {
		return rwa.Usage{}, err
	}
	groups, err := each("groups", m.GetGroups(), r.groupSlots)
	if err != nil {
		return rwa.Usage{}, err
	}
	regenerators, err := each("regenerators", m.GetRegenerators(), r.node)
	return rwa.Usage{Slots: slices.Concat(slots...), Converters: converters, Regenerators: regenerators, Groups: slices.Concat(groups...)}, err
}

func (r resolver) slots(m *rwav1.LinkChannels) ([]rwa.Slot, error) {
	link, err := r.fibre(m.GetLink(), m.GetFromNode())
	if err != nil {
		return nil, err
	}
	channels, err := r.channelSet(m.GetChannels())
	if err != nil {
		return nil, within("channels", err)
	}
	var slots []rwa.Slot
	for channel := range channels.All() {
		slots = append(slots, rwa.Slot{Link: link, Channel: channel})
	}
	return slots, nil
}
