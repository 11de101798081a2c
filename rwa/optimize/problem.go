package optimize

import (
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// Limits on a [Problem].
const (
	MaxDemands  = 200_000
	MaxPriority = 7
	// MaxGroupEntries bounds the pairs of demands that share a group, over all groups.
	MaxGroupEntries = 1_000_000
)

// A Problem is a set of demands, and what they must meet together.
type Problem struct {
	Demands   []Demand
	Groups    []Group
	Objective Objective

	// MaxUtilization and MinUtilization are shares of a link's channels or slices, from
	// 0 to 1, counting what is lit already; 0 means no limit. The set takes no link
	// above the first, and leaves no link that is up below the second.
	MaxUtilization, MinUtilization float64
	// MaxHops and Exclude apply to every demand. 0 hops means no limit.
	MaxHops int
	Exclude []rwa.Exclusion

	// Partial places as many demands as it can, the highest priorities first, where
	// not all fit. The members of a group are placed all or none.
	Partial bool
	// Detours lets a make-before-break lightpath move by way of a temporary path.
	Detours bool
}

// A Demand asks for one lightpath of a set.
type Demand struct {
	// Request may have any mode, direction and constraint. Its route is the set's
	// choice, so Search, K and Objective must be zero, and so must AssumeFree. Its
	// Policy picks the channel where the rest of the set leaves a choice. A
	// [rwa.ModeRoute] demand gets a route that can be lit beside the others. A slot is never
	// made wider than its mode needs in order to meet MinUtilization.
	Request rwa.Request
	// Priority is from 0 to [MaxPriority], the highest.
	Priority int

	// Current is the lightpath that the demand has now, if any. All that it holds counts as the
	// set's own, so the caller must know that nothing else holds it. To stay, it must name its add/drop groups.
	// It may stay in a slot that is wider than the request needs, and must leave one that is too narrow.
	Current rwa.Path
	// MakeBeforeBreak requires a new path to be lit before Current is taken down.
	MakeBeforeBreak bool
}

// A Group is some demands of which every two must be kept apart.
type Group struct {
	Members  []int // indexes into [Problem.Demands]
	Diverse  Diversity
	Channels ChannelRelation
}

// Diversity is a set of things that two routes may not share.
type Diversity uint8

const (
	// LinkDiverse routes share no link, in either direction.
	LinkDiverse Diversity = 1 << iota
	// NodeDiverse routes share no link, and no node but one at which both end.
	NodeDiverse
	// SRLGDiverse routes share no link and no shared risk link group.
	SRLGDiverse
)

// A ChannelRelation ties the channels of a group's members, in each direction that they have.
type ChannelRelation uint8

const (
	// AnyChannels does not tie them.
	AnyChannels ChannelRelation = iota
	// SameChannel puts all of them on one channel from end to end. On a flexible grid
	// that is one slot, as wide as the widest of them needs.
	SameChannel
	// DifferentChannels lets no two have a channel, or a slice, in common.
	DifferentChannels
)

// An Objective says which solution is best, of those with the fewest regenerators.
// On a flexible grid the channels that it counts are slices.
type Objective uint8

const (
	// MinCost seeks the least sum of route costs, each by its own metric: MCC of RFC 5541.
	MinCost Objective = iota
	// MinWavelengths seeks the fewest distinct channels used by the set.
	MinWavelengths
	// MinLinkWavelengths seeks the fewest (link, channel) pairs used by the set: MBC.
	MinLinkWavelengths
	// MinMaxLoad seeks the fewest occupied channels on the busiest link.
	MinMaxLoad
	// MinMaxShare seeks the least share of channels occupied on the busiest link: MLL.
	MinMaxShare
	// MaxResidual seeks the most free channels on the fullest link.
	MaxResidual
	// MinSpectrum seeks the fewest channels, counted from channel 0, that hold the set.
	MinSpectrum
)

// Options steer [Solve]. The time limit is the context's.
type Options struct {
	Seed uint64
	// Workers is the number of searches that run side by side; 0 means one for each core.
	Workers int
	// MaxRounds is the step limit. A round is a fixed amount of work, some tens of
	// milliseconds, so a run with the same seed, workers and rounds repeats exactly.
	// With neither this nor a deadline, Solve stops after 200 rounds without a gain.
	MaxRounds int
	// Progress, if set, is called after each round on the caller's goroutine.
	Progress func(Progress)
}

// Progress is the state of a search.
type Progress struct {
	Round, Placed int
	Value, Bound  float64 // Value means little until every demand is placed
}

// A Solution answers a [Problem].
type Solution struct {
	// Found is set if every demand is placed or, for a partial problem, any.
	Found bool
	// Reason says why not all are placed. [rwa.NoRoute], [rwa.OutOfReach] and
	// [rwa.NoWavelength] are proved, for a demand, a group or the set. With
	// [Problem.Detours], [rwa.NoMigration] covers only the temporary paths that were tried.
	Reason rwa.Reason
	Detail string // the demand, link or cut at fault, if one was found
	// Short lists links that cannot carry what must cross them, if some were found.
	Short []topology.LinkID

	// Results has one entry for each demand, in order, if Found is set.
	Results []rwa.Result
	Placed  int
	// MostPlaced is set with Found. No solution places more demands, whatever their priorities.
	MostPlaced int

	// Value is that of the objective. No solution that places the same demands is
	// better than Bound, which is an upper bound for [MaxResidual] and otherwise a
	// lower one. Where not all are placed it takes each demand by itself, and may be
	// far from the best. Optimal is set only if this solution is proved to be the best.
	//
	// A set takes the fewest regenerators first, but Bound also holds for solutions that
	// take more. So Optimal means that neither their number nor Value can be bettered.
	Value, Bound float64
	Optimal      bool

	// Steps take the network from the current paths to the results, and none lights
	// a channel that is in use. A lightpath that stays as it is has none.
	Steps []Step
}

// A Step sets up or takes down one path of a demand.
type Step struct {
	Demand int
	Setup  bool // otherwise the path is taken down
	Path   rwa.Path
	// Temporary marks both steps of a path that is only on the way to the result.
	Temporary bool
}
