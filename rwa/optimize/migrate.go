package optimize

import (
	"context"
	"slices"

	"github.com/rwad/rwad/rwa"
)

// A migration works out the order in which to go from the current paths to new
// ones. It makes before it breaks wherever it can, and breaks first only to
// open a circle of lightpaths that wait for each other.
type migration struct {
	*instance
	lit     *rwa.State
	targets []rwa.Path    // the new paths, by demand
	carrier []rwa.Path    // what each demand has lit now
	onOld   []bool        // that is its current path
	pending []bool        // it has yet to light its target
	waiters map[int][]int // the demands that need a channel of each one's current path
	ready   []int         // the demands whose targets may have come free
	steps   []Step
}

// A detour finds a temporary path for a request, or nil.
type detour func(*rwa.State, rwa.Request) rwa.Path

func detours(ctx context.Context) detour {
	return func(state *rwa.State, req rwa.Request) rwa.Path {
		req.MaxSteps = briefSteps
		result, _ := rwa.Compute(ctx, state, req) // the request has been checked
		return result.Path
	}
}

// migrate returns the steps that move the lit demands to their targets, and then light
// the new ones. It reports false if it finds no order. Without converters, regenerators or detours,
// there then is none.
func (in *instance) migrate(targets []rwa.Path, find detour) ([]Step, bool) {
	n := len(in.demands)
	m := &migration{
		instance: in, lit: in.base.Clone(), targets: targets,
		carrier: make([]rwa.Path, n), onOld: make([]bool, n), pending: make([]bool, n), waiters: map[int][]int{},
	}
	var moving []int
	for i := range in.demands {
		d := &in.demands[i]
		setLit(m.lit, d.Current.Usage(in.topology), true)
		if d.movesTo(targets[i]) {
			m.carrier[i], m.onOld[i], m.pending[i] = d.Current, true, true
			moving = append(moving, i)
			for _, holder := range in.holdersOf(targets[i]) {
				m.waiters[holder] = append(m.waiters[holder], i)
			}
		}
	}
	m.ready = slices.Clone(moving)
	for m.advance(); len(moving) > 0; m.advance() {
		if !m.pending[moving[0]] {
			moving = moving[1:]
		} else if !m.unblock(moving, find) {
			return nil, false
		}
	}
	for i, path := range targets {
		if d := &in.demands[i]; path != nil && len(d.Current) == 0 && d.Request.Mode != rwa.ModeRoute {
			m.steps = append(m.steps, Step{Demand: i, Setup: true, Path: path})
		}
	}
	return m.steps, true
}

// holdersOf returns the demands whose current paths have a channel of a path.
func (in *instance) holdersOf(path rwa.Path) []int {
	var holders []int
	for slot := range in.heldBy(path) {
		if holder, held := in.holders[slot]; held && !slices.Contains(holders, holder) {
			holders = append(holders, holder)
		}
	}
	return holders
}

// advance moves each ready demand whose new path is free, and reports whether any moved.
func (m *migration) advance() (moved bool) {
	for ; len(m.ready) > 0; m.ready = m.ready[1:] {
		if i := m.ready[0]; m.pending[i] && m.lit.Occupy(m.targets[i]) == nil {
			m.steps = append(m.steps, Step{Demand: i, Setup: true, Path: m.targets[i]})
			m.pending[i], moved = false, true
			m.takeDown(i)
		}
	}
	return moved
}

func (m *migration) takeDown(i int) {
	if m.carrier[i] == nil {
		return
	}
	setLit(m.lit, m.carrier[i].Usage(m.topology), false)
	m.steps = append(m.steps, Step{Demand: i, Path: m.carrier[i], Temporary: !m.onOld[i]})
	m.carrier[i], m.onOld[i] = nil, false
	m.ready = append(append(m.ready, i), m.waiters[i]...)
}

// unblock frees something for the first of the demands that are left.
func (m *migration) unblock(moving []int, find detour) bool {
	candidates := m.circleFrom(moving[0])
	if candidates == nil { // it waits for a converter or a regenerator
		m.ready = slices.Clone(moving)
		if m.advance() {
			return true
		}
		candidates = moving
	}
	for _, i := range candidates {
		if m.onOld[i] && !m.demands[i].MakeBeforeBreak {
			m.takeDown(i)
			return true
		}
	}
	return find != nil && slices.ContainsFunc(candidates, func(i int) bool { return m.stepAside(i, moving, find) })
}

// circleFrom follows who waits for whose channels until that comes round, or returns nil if it ends.
func (m *migration) circleFrom(i int) []int {
	var chain []int
	for at := map[int]int{}; ; {
		if start, seen := at[i]; seen {
			return chain[start:]
		}
		at[i], chain = len(chain), append(chain, i)
		holders := slices.DeleteFunc(m.holdersOf(m.targets[i]), func(holder int) bool { return !m.onOld[holder] })
		if len(holders) == 0 {
			return nil
		}
		i = holders[0]
	}
}

// stepAside moves a demand to a temporary path that is in nobody's way. A
// member of a group does not, since that path would not be kept apart from its partners'.
func (m *migration) stepAside(i int, moving []int, find detour) bool {
	d := &m.demands[i]
	if !m.onOld[i] || len(d.partners) > 0 {
		return false
	}
	req := d.search
	req.AssumeTaken.Slots, req.AssumeTaken.Groups = slices.Clip(req.AssumeTaken.Slots), slices.Clip(req.AssumeTaken.Groups)
	for _, other := range moving {
		if m.pending[other] {
			req.AssumeTaken.Slots = slices.AppendSeq(req.AssumeTaken.Slots, m.targets[other].Slots(m.topology))
			req.AssumeTaken.Groups = slices.AppendSeq(req.AssumeTaken.Groups, m.targets[other].GroupSlots(m.topology))
		}
	}
	path := find(m.lit, req)
	if len(path) == 0 || m.lit.Occupy(path) != nil {
		return false
	}
	m.steps = append(m.steps, Step{Demand: i, Setup: true, Path: path, Temporary: true})
	m.takeDown(i)
	m.carrier[i] = path
	return true
}

// waitsInACircle reports whether make-before-break lightpaths, reached from some
// demands, each need a channel of the next one's current path.
func (in *instance) waitsInACircle(target func(demand int) rwa.Path, from ...int) bool {
	const open, closed = 1, 2
	marks := map[int]int{}
	var visit func(int) bool
	visit = func(i int) bool {
		if d := &in.demands[i]; marks[i] != 0 || !d.MakeBeforeBreak || !d.movesTo(target(i)) {
			return marks[i] == open
		}
		marks[i] = open
		circle := slices.ContainsFunc(in.holdersOf(target(i)), visit)
		marks[i] = closed
		return circle
	}
	return slices.ContainsFunc(from, visit)
}
