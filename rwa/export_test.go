package rwa

import (
	"context"

	"github.com/rwad/rwad/internal/plant"
)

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

// Guess answers a request as if its exact search had run out of budget.
func Guess(ctx context.Context, state *State, req *Request) (result Result, err error) {
	var s Searcher
	if err := s.query.start(ctx, state, req); err != nil {
		return result, err
	}
	s.begin(&result)
	if !s.guess() {
		return Result{Reason: SearchLimit}, nil
	}
	result.Lightable = true
	err = s.finish()
	return result, err
}
