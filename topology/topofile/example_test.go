package topofile_test

import (
	"fmt"
	"log"
	"os"

	"github.com/rwad/rwad/topology/topofile"
)

func Example() {
	file, err := topofile.Read("edges.txt", []byte("Bonn Köln 28.5\n"), topofile.Options{Channels: 40})
	if err != nil {
		log.Fatal(err)
	}
	if err := topofile.Write(os.Stdout, file.Topology); err != nil {
		log.Fatal(err)
	}
	// Output:
	// version: 1
	// grid: {spacing_ghz: 50, first_thz: 191.35, channels: 40}
	// nodes:
	//   - {name: Bonn, router_id: 10.0.0.1}
	//   - {name: Köln, router_id: 10.0.0.2}
	// links:
	//   - {name: Bonn-Köln, from: Bonn, to: Köln, km: 28.5, from_interface: 1, to_interface: 1}
}

func ExampleRead_mistakes() {
	_, err := topofile.Read("net.yaml", []byte(`nodes: [{name: Bonn}, {name: Köln}]
links:
  - {from: Bon, to: Köln}
  - {from: Bonn, to: Koln, kms: 28.5}
`), topofile.Options{})
	fmt.Println(err)
	// Output:
	// net.yaml:3: from: unknown node "Bon"; did you mean "Bonn"?
	// net.yaml:4: unknown key "kms"; did you mean "km"?
	// net.yaml:4: to: unknown node "Koln"; did you mean "Köln"?
}
