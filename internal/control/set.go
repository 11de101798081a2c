package control

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

// maxReservedSet bounds the lightpaths of one commit, which holds up other changes.
const maxReservedSet = 10_000

// A Set asks for lightpaths that are found together, in the caller's own terms.
type Set interface {
	// Resolve returns the problem, with the ids of a topology. The other methods speak of the last one returned.
	Resolve(*topology.Topology) (*optimize.Problem, error)
	// Locate gives an error about a field of the problem the caller's name for the field.
	Locate(error) error
	// Name returns the caller's name for one of the problem's demands.
	Name(demand int) string
	// DiverseFrom is [Demand.DiverseFrom] for one of them.
	DiverseFrom(demand int) []ted.DiverseFrom
}

// A Search says how a set is solved.
type Search struct {
	optimize.Options
	TimeLimit time.Duration
	// Until, if set, takes the place of the time limit of a query. When it ends, the best so far is the answer.
	Until context.Context
}

// Solve finds lightpaths for a set, and reserves nothing. The answer has passed [optimize.Verify].
func (c *Controller) Solve(ctx context.Context, set Set, search Search) (solution *optimize.Solution, err error) {
	budget, giveBack, err := c.begin(ctx, c.queries.sets, search.TimeLimit)
	if err != nil {
		return nil, err
	}
	defer giveBack()
	budget.until = search.Until
	err = c.OnTopology(ctx, func(t *topology.Topology) error {
		problem, err := set.Resolve(t)
		if err != nil {
			return err
		}
		if err := c.keepSetApart(ctx, t, set, problem); err != nil {
			return err
		}
		state, err := c.stateFor(ctx, t, set, problem)
		if err != nil {
			return err
		}
		solution, err = solve(ctx, budget, state, problem, search.Options)
		return set.Locate(err)
	})
	return solution, err
}

// stateFor returns the network on which a set is solved. A demand's current path
// will count as free, so it must not be pinned, nor share a channel with another lightpath.
func (c *Controller) stateFor(ctx context.Context, t *topology.Topology, set Set, p *optimize.Problem) (*rwa.State, error) {
	if !slices.ContainsFunc(p.Demands, func(d optimize.Demand) bool { return d.Current != nil }) {
		if state := c.db.Snapshot(); state.Topology() == t {
			return state, nil
		}
		return nil, ted.ErrTopologyChanged
	}
	current := make([]rwa.Path, len(p.Demands))
	for i := range current {
		current[i] = p.Demands[i].Current
	}
	pinned, err := c.db.PinnedOn(ctx, t, current)
	if err != nil {
		return nil, err
	}
	for i, id := range pinned {
		if id != "" {
			return nil, fmt.Errorf("%s.current is %w: lightpath %q is pinned there", set.Name(i), ted.ErrTaken, id)
		}
	}
	state, own, err := c.db.Owned(ctx, t, current)
	if i := slices.Index(own, false); i >= 0 {
		return nil, fmt.Errorf("%s.current is %w: another lightpath has some of its channels", set.Name(i), ted.ErrTaken)
	}
	return state, err
}

// A SetAddition asks for a set to be reserved in one commit.
type SetAddition struct {
	ID     string // empty to have one made; its lightpaths are ID/0, ID/1 and so on
	Set    Set
	Search Search
	// Member returns the reservation of one of the problem's demands, but for its id.
	// Its stored request must stand alone, with the set's exclusions and hop limit.
	Member func(demand int) (ted.Reservation, error)
}

// A SetOutcome is what was reserved of a set.
type SetOutcome struct {
	ID         string
	Lightpaths []*ted.Lightpath
	Repeated   bool               // the lightpaths are from an earlier try
	Solution   *optimize.Solution // nil if they are
}

// AddSet solves a set, and reserves all that is placed or nothing.
func (c *Controller) AddSet(ctx context.Context, a SetAddition) (out SetOutcome, err error) {
	budget, giveBack, err := c.begin(ctx, c.changes.sets, a.Search.TimeLimit)
	if err != nil {
		return out, err
	}
	defer giveBack()
	out.ID = cmp.Or(a.ID, ted.NewID())
	err = c.OnTopology(ctx, func(t *topology.Topology) error {
		problem, err := a.Set.Resolve(t)
		if err != nil {
			return err
		}
		reservations, err := a.reservations(out.ID, problem)
		if err != nil {
			return err
		}
		notApart := c.keepSetApart(ctx, t, a.Set, problem) // which is no matter to a retry
		out.Lightpaths, out.Repeated, err = c.db.ReserveAll(ctx, t, reservations, func(state *rwa.State) (_ *ted.Layout, err error) {
			if notApart != nil {
				return nil, notApart
			}
			out.Solution, err = solve(ctx, budget.reserve(), state, problem, a.Search.Options)
			if err != nil {
				return nil, a.Set.Locate(err)
			}
			return layoutOf(problem, out.Solution), nil
		})
		return err
	})
	if out.Repeated {
		out.Solution = nil
	}
	return out, err
}

func memberID(set string, i int) string { return set + "/" + strconv.Itoa(i) }

// AddGivenSet reserves all of some given lightpaths, or none. They get their ids as those of a [SetAddition] do.
// For each reservation, resolve gives its primary and any backup.
func (c *Controller) AddGivenSet(ctx context.Context, id string, rs []ted.Reservation, resolve func(*topology.Topology) ([][]ted.GivenLeg, error)) (out SetOutcome, err error) {
	if len(rs) > maxReservedSet {
		return out, invalid("given", "%d lightpaths are more than the %d that can be reserved at once", len(rs), maxReservedSet)
	}
	out.ID = cmp.Or(id, ted.NewID())
	for i := range rs {
		rs[i].ID = memberID(out.ID, i)
	}
	err = c.OnTopology(ctx, func(t *topology.Topology) error {
		legs, err := resolve(t)
		if err != nil {
			return err
		}
		out.Lightpaths, out.Repeated, err = c.db.ReserveGiven(ctx, t, rs, legs)
		return err
	})
	return out, err
}

// reservations gives each lightpath of a set its id, and marks those that a group keeps apart.
func (a SetAddition) reservations(id string, p *optimize.Problem) (all []ted.Reservation, err error) {
	if len(p.Demands) > maxReservedSet {
		return nil, invalid("set.demands", "%d lightpaths are more than the %d that can be reserved at once", len(p.Demands), maxReservedSet)
	}
	all = make([]ted.Reservation, len(p.Demands))
	for i := range all {
		if p.Demands[i].Current != nil {
			return nil, invalid(a.Set.Name(i)+".current", "a reservation takes only what is free; PlanReoptimization moves lightpaths")
		}
		if bad, ok := errors.AsType[*rwa.RequestError](ted.Reservable(&p.Demands[i].Request)); ok {
			return nil, invalid(a.Set.Name(i)+".demand."+bad.Field, "%s", bad.Message)
		}
		all[i], err = a.Member(i)
		if err != nil {
			return nil, err
		}
		if len(all[i].Request) > ted.MaxRequestBytes {
			return nil, invalid(a.Set.Name(i), "with the set's exclusions it takes more than the %d bytes that are stored", ted.MaxRequestBytes)
		}
		all[i].ID, all[i].DiverseFrom = memberID(id, i), a.Set.DiverseFrom(i)
	}
	for _, g := range p.Groups {
		binds := len(g.Members) > 1 && (g.Diverse != 0 || g.Channels != optimize.AnyChannels)
		for _, member := range g.Members {
			all[member].Grouped = all[member].Grouped || binds
		}
	}
	return all, nil
}

// layoutOf returns nil if nothing is placed.
func layoutOf(p *optimize.Problem, solution *optimize.Solution) *ted.Layout {
	if !solution.Found {
		return nil
	}
	layout := &ted.Layout{Legs: make([][]ted.Choice, len(p.Demands))}
	for i := range solution.Results {
		if solution.Results[i].Found {
			layout.Legs[i] = []ted.Choice{{Request: &p.Demands[i].Request, Result: &solution.Results[i]}}
		}
	}
	if p.MaxUtilization > 0 || p.MinUtilization > 0 {
		layout.Check = func(state *rwa.State) error { return optimize.Verify(state, p, solution) }
	}
	return layout
}
