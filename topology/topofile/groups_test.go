package topofile

import (
	"io"
	"testing"
)

const withGroups = `nodes:
- {name: A, add_drop: [{name: g, aliases: [x], occupied: [1, 95]}, {name: h, contentionless: true, links: [A-B], down: true}]}
- {name: B, down: true}
links: [{from: A, to: B, latency_us: 410, down: true}]`

func TestGroupsLatencyAndDown(t *testing.T) {
	checkWritten(t, withGroups, "{name: g, aliases: [x], occupied: [1, 95]}, {name: h, contentionless: true, links: [A-B], down: true}",
		"10.0.0.2, down: true", "down: true, latency_us: 410")
	checkWritten(t, "from,to,latency_us,down\nA,B,410,1\n", "down: true, latency_us: 410")
	dropped, err := Export(io.Discard, read(t, withGroups).Topology, "dot")
	if err != nil {
		t.Fatal(err)
	}
	checkLines(t, dropped, []string{"add/drop groups", "what is down", "latencies"})
	checkRefusals(t, []refusal{
		{"the group's line", "nodes:\n- name: A\n  add_drop:\n  - name: g\n  - name: h\n    occupied: 96", []string{"f:6: add_drop[1].occupied"}},
		{"no links", "nodes: [{name: A, add_drop: [{name: g, links: []}]}]", []string{"name at least one"}},
		{"rows that differ", "from,to,down\nA,B,no\nB,A,yes\n", []string{"f:3: down: this differs"}},
	})
}

func TestGroupsFollowTheGrid(t *testing.T) {
	for want, opts := range map[string]Options{"1": {Channels: 8}, "4-7,380-383": {Slices: 384}} {
		file, err := Read("f", []byte(withGroups), opts)
		if err != nil {
			t.Fatal(err)
		}
		if got := file.Topology.Group(1).Occupied.String(); got != want {
			t.Errorf("with %+v the group has %s occupied, want %s", opts, got, want)
		}
	}
}
