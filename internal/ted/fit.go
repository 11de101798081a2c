package ted

import (
	"errors"
	"slices"
	"sync"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// What a topology has down stays down in every state of it, and hides whether a lightpath there
// would otherwise fit. That is judged on a copy of the topology in which all is up.

// allUp returns a function that gives an idle network with nothing down. It makes that on first use.
func allUp(idle *rwa.State) func() *rwa.State {
	return sync.OnceValue(func() *rwa.State {
		spec, changed := idle.Topology().Spec(), false
		raise := func(down *bool) { changed, *down = changed || *down, false }
		for i := range spec.Nodes {
			node := &spec.Nodes[i]
			raise(&node.Down)
			node.AddDrop = slices.Clone(node.AddDrop)
			for j := range node.AddDrop {
				raise(&node.AddDrop[j].Down)
			}
		}
		for i := range spec.Links {
			raise(&spec.Links[i].Down)
		}
		if !changed {
			return idle
		}
		t, err := topology.New(spec)
		if err != nil {
			return idle // it cannot be: being up makes no topology wrong
		}
		return rwa.NewState(t)
	})
}

// A fitting says whether lightpaths fit a topology, whatever is down or occupied.
type fitting struct {
	pools *rwa.State // idle, but for converters and regenerators
	allUp func() *rwa.State
}

// fitting judges with the converters and regenerators that are in use now.
func (m *model) fitting() fitting {
	pools, up := withPools(m.idle, m.state), m.allUp
	return fitting{pools: pools, allUp: sync.OnceValue(func() *rwa.State { return withPools(up(), pools) })}
}

func withPools(idle, inUse *rwa.State) *rwa.State {
	state := idle.Clone()
	for node := range topology.NodeID(len(idle.Topology().Nodes())) {
		state.SetConvertersInUse(node, inUse.ConvertersInUse(node))
		state.SetRegeneratorsInUse(node, inUse.RegeneratorsInUse(node))
	}
	return state
}

// problem returns nil unless the lightpath is stranded.
func (f fitting) problem(l *Lightpath) error {
	err := l.Problem(f.pools)
	if errors.Is(err, ErrDown) {
		return l.Problem(f.allUp())
	}
	return err
}
