package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

const (
	maxWorkers = 1024
	// softTries is how many rounds a set has to fit with its soft exclusions taken as hard.
	softTries = 16
	// grace is how long finishing the best solution may go on after the context ends.
	grace = 500 * time.Millisecond
)

// Solve finds lightpaths for a set of demands on a state, which it does not
// change. When the context ends it returns the best solution so far, or one that
// is blocked by [rwa.SearchLimit]. The error is a [*rwa.RequestError].
//
// Applying channel policies and listing usable channels may take half a second
// more. A demand that is not reached by then keeps the channel that the search
// gave it, and lists only that one as usable.
//
// A soft exclusion that a demand can avoid by itself is first taken as hard. Only
// if the set does not then fit do they all give way. Bound and Optimal compare
// with solutions that avoid the same.
func Solve(ctx context.Context, state *rwa.State, p *Problem, o Options) (*Solution, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	switch {
	case o.Workers < 0 || o.Workers > maxWorkers:
		return nil, invalid("workers", "%d is outside 0 to %d", o.Workers, maxWorkers)
	case o.MaxRounds < 0:
		return nil, invalid("max_rounds", "%d is negative", o.MaxRounds)
	case o.Workers == 0:
		o.Workers = runtime.GOMAXPROCS(0)
	}
	if p.isOnePair() {
		return solveOnePair(ctx, state, p, o)
	}
	return solveSet(ctx, state, p, o)
}

// solveSet answers a valid problem by the general methods.
func solveSet(ctx context.Context, state *rwa.State, p *Problem, o Options) (*Solution, error) {
	strict, hardened, err := attempt(ctx, state, p, o, true)
	if err != nil || !hardened || strict.Placed == len(p.Demands) {
		return strict, err
	}
	loose, _, err := attempt(ctx, state, p, o, false)
	if err != nil {
		return nil, err
	}
	return p.either(strict, loose), nil
}

// attempt solves with soft exclusions hardened or dropped, and reports whether any was hardened.
func attempt(ctx context.Context, state *rwa.State, p *Problem, o Options, harden bool) (*Solution, bool, error) {
	in, err := newInstance(ctx, state, p, harden)
	if _, bad := errors.AsType[*rwa.RequestError](err); bad {
		return nil, false, err
	}
	if err != nil {
		return outOfTime(), false, nil //nolint:nilerr // the context has ended, and that is an answer
	}
	return in.solve(ctx, o), in.hardened, nil
}

// either picks between an incomplete solution that meets the soft exclusions and
// one that need not. Only the second can prove that demands do not fit.
func (p *Problem) either(strict, loose *Solution) *Solution {
	if !strict.Found {
		return loose
	}
	var gain missing
	for i := range p.Demands {
		if strict.Results[i].Found {
			gain.add(&demand{Demand: &p.Demands[i]}, -1)
		}
		if loose.Found && loose.Results[i].Found {
			gain.add(&demand{Demand: &p.Demands[i]}, 1)
		}
	}
	if gain.compare(&missing{}) > 0 {
		return loose
	}
	strict.Optimal = strict.Optimal && loose.Optimal
	strict.MostPlaced = cmp.Or(loose.MostPlaced, len(p.Demands))
	strict.blame(loose)
	return strict
}

// blame gives a solution another's reason for the demands that it does not place.
func (s *Solution) blame(other *Solution) {
	s.Reason, s.Detail, s.Short = other.Reason, other.Detail, other.Short
	for i := range s.Results {
		if r := &s.Results[i]; !r.Found && r.Reason != rwa.NoRoute && r.Reason != rwa.OutOfReach {
			r.Reason = rwa.NoWavelength
			if other.Reason == rwa.SearchLimit {
				r.Reason = rwa.SearchLimit
			}
		}
	}
}

func outOfTime() *Solution {
	return &Solution{Reason: rwa.SearchLimit, Detail: "the search reached its limit before it had placed every demand, or proved that it cannot"}
}

// solve answers an instance. For most that is one search. Make-before-break may
// take more, since a layout that fits can be out of reach of any order of moves.
func (in *instance) solve(ctx context.Context, o Options) *Solution {
	if len(in.bundles) == 0 || in.lacksRequiredDemand() {
		return &in.blocked
	}
	if blocked := in.lackOfRegenerators(); blocked != nil {
		return blocked
	}
	unordered := *in
	unordered.ordered = false
	if in.ordered && in.problem.Detours {
		half, cancel := halfOf(ctx)
		defer cancel()
		// Temporary paths may reach any layout, so look first for the best of them all.
		if solution := unordered.search(half, o); solution != nil && (solution.Found || solution.Reason != rwa.SearchLimit) {
			return solution
		}
	}
	solution := in.search(ctx, o)
	failsWithoutACut := !solution.Found && solution.Reason == rwa.NoWavelength && solution.Short == nil
	if in.ordered && failsWithoutACut {
		// See whether it is the demands that do not fit, or only the moves.
		relaxed := search{instance: &unordered, options: Options{Seed: o.Seed, Workers: o.Workers, MaxRounds: 1}}
		relaxed.run(ctx, false)
		switch {
		case relaxed.best != nil:
			solution.Reason, solution.Detail = rwa.NoMigration, "the demands fit, but no order of moves makes each new path before it breaks the old"
		case relaxed.proved || relaxed.bounder.infeasible: // the reason stands
		case in.problem.Detours:
			solution.blame(outOfTime())
		default:
			solution.Detail += ", if each new path must be made before the old is broken"
		}
	}
	if in.ordered && in.problem.Detours && solution.Found {
		// Better layouts may be within reach of other temporary paths than those that were tried.
		complete := solution.Placed == len(slices.Concat(in.bundles...))
		regenerators := 0
		for _, result := range solution.Results {
			regenerators += regeneratorsOf(result.Path)
		}
		solution.Optimal = solution.Optimal && complete && regenerators <= in.leastOfAll.regenerators && solution.Value == in.reported(newBounder(in).value)
		if !solution.Optimal {
			solution.Bound = in.reported(in.leastOf(solution))
		}
		if !complete && solution.Short == nil {
			solution.blame(outOfTime())
		}
	}
	return solution
}

// lacksRequiredDemand reports whether some demand that must be placed cannot be.
func (in *instance) lacksRequiredDemand() bool {
	for i := range in.demands {
		if in.demands[i].bundle < 0 && in.required([]int{i}) {
			return true
		}
	}
	return false
}

// withGrace returns a context that ends a little after another, for finishing the best solution.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() {
		stop()
		cancel()
	}
}

func halfOf(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Until(deadline)/2)
	}
	return context.WithCancel(ctx)
}

// search runs the rounds, polishes the best plan and works out its steps. It returns
// nil if no steps lead there, which only happens if the instance is not ordered.
func (in *instance) search(ctx context.Context, o Options) *Solution {
	s := search{instance: in, options: o}
	s.run(ctx, in.hardened)

	solution := &Solution{}
	if !s.best.complete() {
		solution = s.whyNot(ctx)
	} else if in.blocked.Reason != rwa.NotBlocked {
		solution.Reason, solution.Detail = in.blocked.Reason, in.blocked.Detail
	}
	if s.best == nil || s.best.placed() == 0 {
		return solution
	}
	ctx, cancel := withGrace(ctx)
	defer cancel()
	var find detour
	if in.problem.Detours {
		find = detours(ctx)
	}
	best := in.polish(ctx, s.best)
	solution.Steps, solution.Found = in.migrate(best.paths, find)
	if !solution.Found {
		return nil
	}
	solution.Results = in.results(ctx, best.paths, solution.Reason)
	solution.Placed, solution.Value = best.placed(), in.reported(best.value)
	s.best = best
	solution.MostPlaced = s.mostPlaced()
	// The exact search says nothing of the value that more regenerators would buy.
	valueIsProved := s.proved && !in.anyMayRegenerate(slices.Concat(in.bundles...))
	for round := 0; s.proved && !valueIsProved && round < 4 && best.complete() && !best.reaches(s.bounder.value); round++ {
		s.bounder.round(ctx, true)
	}
	switch {
	case valueIsProved, best.reaches(s.bounder.value):
		solution.Bound = solution.Value
	case best.complete():
		solution.Bound = in.reported(s.bounder.value)
	default:
		solution.Bound = in.reported(in.leastOf(solution))
	}
	solution.Optimal = (s.proved || s.meetsBounds()) && solution.Bound == solution.Value && !in.unproved
	return solution
}

// leastOf is a bound for the demands that a solution places, each taken by itself.
func (in *instance) leastOf(solution *Solution) float64 {
	if !in.isSum() {
		return max(in.levels[0], in.floor)
	}
	sum := 0.0
	for i, result := range solution.Results {
		if result.Found {
			sum += in.demands[i].leastSize
		}
	}
	return min(sum, solution.Value)
}

// whyNot says why not every bundle is placed.
func (s *search) whyNot(ctx context.Context) *Solution {
	if s.proved || s.bounder.infeasible {
		if reason, detail := s.groupWithoutRoutes(ctx); reason != rwa.NotBlocked {
			return &Solution{Reason: reason, Detail: detail}
		}
	}
	for round := 0; s.proved && round < 4 && !s.bounder.infeasible; round++ {
		s.bounder.round(ctx, false)
	}
	switch {
	case s.bounder.infeasible:
		short, detail := s.bounder.shortage()
		return &Solution{Reason: rwa.NoWavelength, Detail: detail, Short: short}
	case s.proved:
		detail := fmt.Sprintf("no choice of routes and channels fits all %d demands", len(s.demands))
		if len(s.problem.Groups) > 0 || s.hasLeast || s.problem.MaxUtilization > 0 {
			detail += " within the constraints of the set"
		}
		return &Solution{Reason: rwa.NoWavelength, Detail: detail}
	}
	return outOfTime()
}

// results turns paths into what the caller asked for. A demand without a path gets
// its own reason if it has one, and otherwise that of the set.
func (in *instance) results(ctx context.Context, paths []rwa.Path, reason rwa.Reason) []rwa.Result {
	results := make([]rwa.Result, len(paths))
	var lit *rwa.State
	for i, path := range paths {
		d, r := &in.demands[i], &results[i]
		if path == nil {
			r.Reason = d.reason
			if d.reason == rwa.NotBlocked {
				r.Reason = reason
			}
			continue
		}
		*r = in.resultOf(&d.asked, path)
		if d.Request.WantUsable {
			if lit == nil {
				lit = in.base.Clone()
				for _, path := range paths {
					setLit(lit, path.Usage(in.topology), true)
				}
			}
			r.Usable = in.usable(ctx, lit, d, path)
		}
		if d.Request.Mode == rwa.ModeRoute {
			for k := range r.Path {
				r.Path[k].Channel, r.Path[k].ReverseChannel = rwa.NoChannel, rwa.NoChannel
				r.Path[k].FromGroup, r.Path[k].ToGroup = topology.NoGroup, topology.NoGroup
			}
		}
	}
	return results
}

// usable returns the channels that a demand could take on its route while the others keep theirs.
func (in *instance) usable(ctx context.Context, lit *rwa.State, d *demand, path rwa.Path) []rwa.UsableChannels {
	req := in.inWidth(d.search, widthOf(path))
	req.WantUsable, req.AssumeFree = true, path.Usage(in.topology)
	req.Transceiver = rwa.ResultOf(in.base, &d.asked, path).Transceiver // another may have another range
	result, err := rwa.Compute(ctx, lit, onRouteOf(path, req))
	tiedToPartner := slices.ContainsFunc(d.partners, func(p partner) bool { return p.channels != AnyChannels })
	sameSites := slices.EqualFunc(result.Path, path, func(a, b rwa.Hop) bool { return a.Regenerated == b.Regenerated })
	if err != nil || !result.Found || tiedToPartner || !sameSites {
		return onlyChannelsOf(path)
	}
	return result.Usable
}

// onRouteOf returns a request that asks only for channels, on the route of a path.
func onRouteOf(path rwa.Path, req rwa.Request) rwa.Request {
	req.Mode, req.Include, req.Via = rwa.ModeAssign, nil, nil
	for _, hop := range path {
		req.Via = append(req.Via, rwa.Link(hop.Link))
	}
	return req
}
