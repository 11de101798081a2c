package grpcapi

import (
	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa/optimize"
)

func protectionOf(m *rwav1.Protection) (ted.Protection, error) {
	diverse, err := diversity(m.GetDiverse())
	if err != nil {
		return ted.Protection{}, within("protection", err)
	}
	channels, err := enum("channels", m.GetChannels(), channelRelations)
	return ted.Protection{
		NodeDiverse: diverse&optimize.NodeDiverse != 0, SRLGDiverse: diverse&optimize.SRLGDiverse != 0,
		SameChannel: channels == optimize.SameChannel, DifferentChannel: channels == optimize.DifferentChannels,
	}, within("protection", err)
}

// protectionMessage gives the one form of all messages that mean the same.
func protectionMessage(p ted.Protection) *rwav1.Protection {
	m := &rwav1.Protection{Diverse: []rwav1.Diversity{rwav1.Diversity_DIVERSITY_LINK}}
	if p.NodeDiverse {
		m.Diverse = append(m.Diverse, rwav1.Diversity_DIVERSITY_NODE)
	}
	if p.SRLGDiverse {
		m.Diverse = append(m.Diverse, rwav1.Diversity_DIVERSITY_SRLG)
	}
	if p.SameChannel {
		m.Channels = rwav1.ChannelRelation_CHANNEL_RELATION_SAME
	} else if p.DifferentChannel {
		m.Channels = rwav1.ChannelRelation_CHANNEL_RELATION_DIFFERENT
	}
	return m
}
