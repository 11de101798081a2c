package optimize_test

import (
	"context"
	"fmt"
	"log"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/testbeds"
)

// How few wavelengths join every pair of NSFNET's nodes?
func Example() {
	nsfnet, err := testbeds.Load("nsfnet")
	if err != nil {
		log.Fatal(err)
	}
	problem := &optimize.Problem{Objective: optimize.MinWavelengths}
	for _, from := range nsfnet.Nodes() {
		for _, to := range nsfnet.Nodes()[from.ID+1:] {
			request := rwa.Request{From: from.ID, To: to.ID, Bidirectional: rwa.SameChannel}
			problem.Demands = append(problem.Demands, optimize.Demand{Request: request})
		}
	}
	solution, err := optimize.Solve(context.Background(), rwa.NewState(nsfnet), problem, optimize.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.Placed, "lightpaths on", solution.Value, "wavelengths; optimal:", solution.Optimal)
	// Output: 91 lightpaths on 13 wavelengths; optimal: true
}
