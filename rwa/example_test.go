package rwa_test

import (
	"context"
	"fmt"
	"log"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
)

// Each answer is lit before the next request, so they get different channels.
func Example() {
	ring, err := testbeds.Load("ring:6")
	if err != nil {
		log.Fatal(err)
	}
	state := rwa.NewState(ring)
	for range 2 {
		result, err := rwa.Compute(context.Background(), state, rwa.Request{From: 0, To: 2, Bidirectional: rwa.SameChannel})
		if err != nil || !result.Found {
			log.Fatal(result.Reason, err)
		}
		if err := state.Occupy(result.Path); err != nil {
			log.Fatal(err)
		}
		channel := result.Path[0].Channel
		fmt.Printf("%d hops on channel %d, %.2f THz\n", len(result.Path), channel, ring.Grid().THz(channel))
	}
	// Output:
	// 2 hops on channel 0, 191.35 THz
	// 2 hops on channel 1, 191.40 THz
}

type lastFit struct{}

func (lastFit) Choose(c *rwa.Choice) int { return c.Candidates.Max() }

func ExamplePolicy() {
	ring, err := testbeds.Load("ring:6")
	if err != nil {
		log.Fatal(err)
	}
	result, err := rwa.Compute(context.Background(), rwa.NewState(ring), rwa.Request{From: 0, To: 2, Policy: lastFit{}})
	fmt.Println(result.Path[0].Channel, err)
	// Output: 95 <nil>
}
