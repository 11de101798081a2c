package topology_test

import (
	"fmt"
	"log"

	"github.com/rwad/rwad/topology"
)

func ExampleNew() {
	t, err := topology.New(topology.Spec{
		Nodes: []topology.NodeSpec{{Name: "Berlin"}, {Name: "Hamburg"}},
		Links: []topology.LinkSpec{{From: "Berlin", To: "Hamburg", KM: new(289.5)}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, link := range t.Links() {
		fmt.Println(link.Name, "from", t.Node(link.From).RouterID, "costs", link.TEMetric)
	}
	// Output:
	// Berlin-Hamburg from 10.0.0.1 costs 290
	// Berlin-Hamburg from 10.0.0.2 costs 290
}
