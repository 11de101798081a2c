package main

import (
	"strings"
	"testing"
)

const lineWithDemands = `?SNDlib native format; type: network; version: 1.0
NODES (
  A ( 1 50 )
  B ( 2 50 )
  C ( 3 50 )
)
LINKS (
  L1 ( A B ) 0 0 0 0 ( )
  L2 ( B C ) 0 0 0 0 ( )
)
DEMANDS (
  D1 ( A B ) 1 2.1 UNLIMITED
  D2 ( B A ) 1 0.5 UNLIMITED
)
`

func TestDemandsOfATopologyFile(t *testing.T) {
	file := savedAs(t, "line.txt", lineWithDemands)
	for line, want := range map[string]string{
		"optimize":                      "Placed 4 lightpaths",
		"optimize --per-lightpath 0.3":  "Placed 9 lightpaths",
		"optimize --bidirectional same": "Placed 3 lightpaths",
		"optimize --all-pairs":          "Placed 6 lightpaths",
		"optimize --per-lightpath 1e-9": "raise --per-lightpath",
		"optimize --per-lightpath 0":    "not more than 0",

		"optimize --all-pairs --per-lightpath 2": "cannot go with",
	} {
		if got := invoke(t, line+" --topology", file); !strings.Contains(got.stdout+got.stderr, want) {
			t.Errorf("%s: %+v lacks %q", line, got, want)
		}
	}
	for flags, uniform := range map[string]bool{"": false, "--matrix uniform": true} {
		got := invoke(t, "simulate --load 1 --arrivals 100 --by pair --json "+flags+" --topology", file)
		if got.status != 0 || strings.Contains(got.stdout, `"C"`) != uniform || strings.Contains(got.stderr, "--matrix uniform") == uniform {
			t.Errorf("simulate %s: %+v", flags, got)
		}
	}
}
