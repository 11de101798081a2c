package testbeds_test

import (
	"fmt"
	"log"

	"github.com/rwad/rwad/testbeds"
)

func ExampleLoad() {
	t, err := testbeds.Load("nsfnet")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(t.Nodes()), "nodes and", len(t.Links()), "links, from", t.Node(0).Name)
	// Output: 14 nodes and 42 links, from Seattle
}
