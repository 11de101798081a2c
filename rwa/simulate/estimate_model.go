package simulate

import (
	"context"
	"errors"
	"math"
)

// A lossNetwork is links that offer the same channels to calls on fixed routes.
type lossNetwork struct {
	channels []int // of each link
	routes   []lossRoute
}

type lossRoute struct {
	links []int
	load  float64 // in Erlang
}

const (
	maxSweeps = 5000
	// settled is the relative change in a sweep below which the iteration ends.
	settled = 1e-9
)

// settle repeats a sweep that moves the links' state a share of the way to its
// next value and returns how far away that was. Plain substitution swings for
// ever on long routes under heavy load, so the share falls when progress stalls.
func settle(ctx context.Context, sweep func(share float64) (distance float64)) error {
	share, last := 1.0, math.Inf(1)
	for i := range maxSweeps {
		if err := ctx.Err(); err != nil {
			return err
		}
		distance := sweep(share)
		if distance < settled {
			return nil
		}
		if i%4 == 3 {
			if distance > last*(1-share/2) {
				share = max(share*0.7, 0.02)
			}
			last = distance
		}
	}
	return errors.New("the fixed-point iteration did not settle")
}

// erlangB is the share of a Poisson load that finds all servers busy, and the share that does not.
func erlangB(servers int, load float64) (blocked, passed float64) {
	blocked = 1
	for n := 1.0; n <= float64(servers); n++ {
		blocked, passed = load*blocked/(n+load*blocked), n/(n+load*blocked)
	}
	return blocked, passed
}

// lostWithConversion returns the load lost by the Erlang fixed point (F. P. Kelly,
// "Blocking probabilities in large circuit-switched networks", Advances in
// Applied Probability 18, 1986): links block independently, each by Erlang's
// formula, under the load that the other links of each route let through.
// Solving for one link at a time descends Kelly's convex function, so it converges.
func (n *lossNetwork) lostWithConversion(ctx context.Context) (float64, error) {
	through := make([][]*lossRoute, len(n.channels))
	for i := range n.routes {
		for _, link := range n.routes[i].links {
			through[link] = append(through[link], &n.routes[i])
		}
	}
	loads, blocked, passed := make([]float64, len(through)), make([]float64, len(through)), make([]float64, len(through))
	for link := range passed {
		passed[link] = 1
	}
	err := settle(ctx, func(float64) (distance float64) {
		for link, routes := range through {
			load := 0.0
			for _, route := range routes {
				thinned := route.load
				for _, other := range route.links {
					if other != link {
						thinned *= passed[other]
					}
				}
				load += thinned
			}
			if load != loads[link] {
				distance = max(distance, math.Abs(load-loads[link])/max(load, loads[link]))
			}
			loads[link] = load
			blocked[link], passed[link] = erlangB(n.channels[link], load)
		}
		return distance
	})
	lost := 0.0
	for _, route := range n.routes {
		left := route.load
		for _, link := range route.links {
			lost, left = lost+left*blocked[link], left*passed[link]
		}
	}
	return lost, err
}
