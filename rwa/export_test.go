package rwa

import "github.com/rwad/rwad/internal/plant"

// ChangeSignals lets a test give each mode any impairments and penalties, before the first search.
func ChangeSignals(state *State, change func(*plant.Signal)) {
	for _, m := range state.net.modes {
		if g, _ := m.gauge(); g != nil && g.noise != nil {
			change(g.noise.Signal)
			g.noise = state.net.newNoiseTable(g.noise.Signal)
			*g = *g.keeping(0)
		}
	}
}
