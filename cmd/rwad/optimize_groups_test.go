package main

import (
	"strings"
	"testing"
)

const hubWithGroups = `grid: {channels: 4}
nodes: [{name: H, add_drop: [{name: g}, {name: h, aliases: [x]}]}, {name: A}, {name: B}]
links:
  - {name: HA, from: H, to: A, latency_us: 100}
  - {name: HB, from: H, to: B, latency_us: 10}
  - {name: AB, from: A, to: B, latency_us: 10}
`

func TestOptimizeInAddDropGroups(t *testing.T) {
	network := " --topology " + savedAs(t, "hub.yaml", hubWithGroups)
	demands := func(rows string) string { return network + " --demands " + savedAs(t, "d.csv", rows) }
	const optimize = "optimize --rounds 4 --workers 1"
	says(t, optimize+demands("from,to\nH,A\nH,B\n"), 0, "wavelengths = 1, which is optimal", "FROM GROUP")
	says(t, optimize+demands("from,to,count\nx,A,3\nh,B,2\n"), 1, `"H" must add 5 channels in add/drop groups that have room for 4`)
	says(t, optimize+" --objective cost --metric latency"+demands("from,to\nH,A\n"), 0, "cost = 20, which is optimal")
	says(t, optimize+demands("from,to,max_latency_us\nH,A,19\n"), 1, "no_route")

	held := demands("from,to\nx,A\nh,B\n")
	for name, format := range map[string]string{"plan.csv": " --csv", "plan.json": " --json"} {
		plan := says(t, optimize+held+format, 0, "from_group")
		says(t, "verify "+savedAs(t, name, plan)+held, 0, "Valid: 2")
		moved := strings.NewReplacer(",h,", ",g,", `"h"`, `"g"`).Replace(plan)
		says(t, "verify "+savedAs(t, name, moved)+held, 1, "is not one that was asked for")
	}

	plan := func(rows string) string {
		return "verify " + savedAs(t, "plan.csv", "lightpath,source,link,channel,from_group\n"+rows)
	}
	says(t, plan("1,H,HA,0,g\n2,H,HB,0,g\n")+network, 1, `add/drop group "g" of "H" adds channel 0 for lightpath 1 too`)
	says(t, plan("1,H,HA,0,\n2,H,HB,0,g\n")+network, 0, "Valid: 2")
	says(t, plan("1,x,HA,0,\n2,H,HB,0,h\n")+network, 1, "no add/drop group that it may take is left")
	says(t, plan("1,H,HA,0,k\n")+network, 1, `"H" has no add/drop group "k"`)
	says(t, plan("1,H,HA,0,h\n2,H,HA,1,g\n")+demands("from,to\nH,A\nh,A\n"), 0, "Valid: 2")
}
