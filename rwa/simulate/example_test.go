package simulate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
)

// neighbourly takes the channel that is lit on the most fibres around the route,
// where it is of least use to other lightpaths.
type neighbourly struct{}

func (neighbourly) Choose(c *rwa.Choice) int {
	network := c.State.Topology()
	best, bestScore := 0, -1
	for channel := range c.Candidates.All() {
		score := 0
		for _, id := range c.Links {
			link := network.Link(id)
			for _, around := range [][]topology.LinkID{network.Node(link.From).In, network.Node(link.To).Out} {
				for _, other := range around {
					if c.State.Occupied(other).Has(channel) {
						score++
					}
				}
			}
		}
		if score > bestScore {
			best, bestScore = channel, score
		}
	}
	return best
}

// A policy of one's own meets the same arrivals as a built-in one.
func Example() {
	network, err := testbeds.Load("nsfnet")
	if err != nil {
		log.Fatal(err)
	}
	report, err := simulate.Run(context.Background(), &simulate.Study{
		Topology: network,
		Channels: []int{16},
		Loads:    []float64{160},
		Arrivals: 10_000,
		Algorithms: []rwa.Algorithm{
			{Name: "first-fit", Search: rwa.KShortest, Policy: rwa.FirstFit},
			{Name: "neighbourly", Search: rwa.KShortest, Policy: neighbourly{}},
		},
	}, simulate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range report.Results {
		fmt.Printf("%s blocks %.1f%%\n", r.Algorithm, 100*r.Blocking)
	}
	difference := report.Results[1].Difference
	fmt.Println("significantly better:", difference.CI95[1] < 0)
	// Output:
	// first-fit blocks 3.1%
	// neighbourly blocks 3.0%
	// significantly better: true
}
