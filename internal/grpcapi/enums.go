package grpcapi

import (
	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

// Each table is indexed by a protobuf enum, whose 0 stands for the default.
var (
	modes = []rwa.Mode{
		rwav1.Mode_MODE_BOTH:   rwa.ModeBoth,
		rwav1.Mode_MODE_ROUTE:  rwa.ModeRoute,
		rwav1.Mode_MODE_ASSIGN: rwa.ModeAssign,
	}
	bidirectionals = []rwa.Bidirectional{
		rwav1.Bidirectional_BIDIRECTIONAL_NO:        rwa.OneWay,
		rwav1.Bidirectional_BIDIRECTIONAL_SAME:      rwa.SameChannel,
		rwav1.Bidirectional_BIDIRECTIONAL_DIFFERENT: rwa.DifferentChannels,
		rwav1.Bidirectional_BIDIRECTIONAL_ANY:       rwa.AnyChannels,
	}
	metrics = []rwa.Metric{
		rwav1.Metric_METRIC_TE:      rwa.MetricTE,
		rwav1.Metric_METRIC_IGP:     rwa.MetricIGP,
		rwav1.Metric_METRIC_HOPS:    rwa.MetricHops,
		rwav1.Metric_METRIC_KM:      rwa.MetricKM,
		rwav1.Metric_METRIC_LATENCY: rwa.MetricLatency,
	}
	objectives = []rwa.Objective{
		rwav1.Objective_OBJECTIVE_COST:             rwa.MinCost,
		rwav1.Objective_OBJECTIVE_LOAD:             rwa.MinLoad,
		rwav1.Objective_OBJECTIVE_RESIDUAL:         rwa.MaxResidual,
		rwav1.Objective_OBJECTIVE_LINK_WAVELENGTHS: rwa.MinLinkWavelengths,
		rwav1.Objective_OBJECTIVE_MAX_LOAD:         rwa.MinMaxLoad,
		rwav1.Objective_OBJECTIVE_MAX_SHARE:        rwa.MinMaxShare,
	}
	directions = []rwa.Direction{
		rwav1.Direction_DIRECTION_BOTH:       rwa.BothDirections,
		rwav1.Direction_DIRECTION_DOWNSTREAM: rwa.Downstream,
		rwav1.Direction_DIRECTION_UPSTREAM:   rwa.Upstream,
	}
	setObjectives = []optimize.Objective{
		rwav1.SetObjective_SET_OBJECTIVE_COST:             optimize.MinCost,
		rwav1.SetObjective_SET_OBJECTIVE_WAVELENGTHS:      optimize.MinWavelengths,
		rwav1.SetObjective_SET_OBJECTIVE_LINK_WAVELENGTHS: optimize.MinLinkWavelengths,
		rwav1.SetObjective_SET_OBJECTIVE_MAX_LOAD:         optimize.MinMaxLoad,
		rwav1.SetObjective_SET_OBJECTIVE_MAX_SHARE:        optimize.MinMaxShare,
		rwav1.SetObjective_SET_OBJECTIVE_RESIDUAL:         optimize.MaxResidual,
		rwav1.SetObjective_SET_OBJECTIVE_SPECTRUM:         optimize.MinSpectrum,
	}
	diversities = []optimize.Diversity{
		rwav1.Diversity_DIVERSITY_LINK: optimize.LinkDiverse,
		rwav1.Diversity_DIVERSITY_NODE: optimize.NodeDiverse,
		rwav1.Diversity_DIVERSITY_SRLG: optimize.SRLGDiverse,
	}
	channelRelations = []optimize.ChannelRelation{
		rwav1.ChannelRelation_CHANNEL_RELATION_ANY:       optimize.AnyChannels,
		rwav1.ChannelRelation_CHANNEL_RELATION_SAME:      optimize.SameChannel,
		rwav1.ChannelRelation_CHANNEL_RELATION_DIFFERENT: optimize.DifferentChannels,
	}
)

// conditions has ted's zero for CONDITION_UNSPECIFIED, which in a filter matches all.
var conditions = []ted.Condition{
	rwav1.Condition_CONDITION_UP:       ted.Up,
	rwav1.Condition_CONDITION_DOWN:     ted.Down,
	rwav1.Condition_CONDITION_STRANDED: ted.Stranded,
}

var reasons = []rwav1.Reason{
	rwa.NoRoute:      rwav1.Reason_REASON_NO_ROUTE,
	rwa.NoWavelength: rwav1.Reason_REASON_NO_WAVELENGTH,
	rwa.SearchLimit:  rwav1.Reason_REASON_SEARCH_LIMIT,
	rwa.NoMigration:  rwav1.Reason_REASON_NO_MIGRATION,
	rwa.OutOfReach:   rwav1.Reason_REASON_OUT_OF_REACH,
}

// enum looks a value up, and refuses one that this version does not know.
func enum[E ~int32, T any](field string, value E, table []T) (T, error) {
	if value < 0 || int(value) >= len(table) {
		return table[0], invalid(field, "unknown value %d", value)
	}
	return table[value], nil
}
