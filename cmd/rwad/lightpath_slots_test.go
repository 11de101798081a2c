package main

import (
	"path/filepath"
	"strings"
	"testing"
)

// ring has a short way from A to C, by B, and a long one by D. Only 100G reaches along that.
const ring = `
nodes: [{name: A}, {name: B}, {name: C}, {name: D}]
links: [{from: A, to: B, km: 100}, {from: B, to: C, km: 100}, {from: A, to: D, km: 400}, {from: D, to: C, km: 400}]
`

const ringModes = `
transceivers:
  - name: coherent
    modes:
      - {name: 100G, gbps: 100, ghz: 37.5, reach_km: 1000}
      - {name: 200G, gbps: 200, ghz: 50, reach_km: 300}
`

func serveRing(t *testing.T, more string) string {
	t.Helper()
	address := serveKite(t)
	play(t, address, replacing(t, ring+more, 0, "is replaced"))
	return address
}

func replacing(t *testing.T, text string, status int, want string) step {
	t.Helper()
	return step{"topology replace " + writeFile(t, text), status, want}
}

func TestRouteShowsSlotsAndModes(t *testing.T) {
	play(t, serveRing(t, "grid: {slice_ghz: 12.5, slices: 24}"+ringModes),
		step{"route A C --ghz 37.5", 0, "slot 37.5 GHz LINK FROM TO SLICES A-B A B 0-2 (191.34375 THz)"},
		step{"route A C --ghz 37.5 --json", 0, `"channel": 0, "slices": 3, "thz": 191.34375`},
		step{"route A C --gbps 400", 0, "slot 100 GHz mode 200G of coherent, 2 carriers segment A > C, 200 km"},
		step{"route A C --gbps 200 --exclude-node B --json", 0,
			`"ghz": 75, "transceiver": "coherent", "transceiver_mode": "100G", "carriers": 2, "segments": [ { "from": "A", "to": "C", "km": 800 } ]`},
		step{"route A D --transceiver-mode 200G", 1, "Blocked (out_of_reach)"},
		step{"route A C --ghz 301", 1, "Blocked (no_route)"},
		step{"route A C --ghz 0", 2, `"0" is not a width above 0`},
		step{"route A C --ghz -5", 2, `"-5" is not a width above 0`},
		step{"route A C --ghz 50 --gbps 100", 2, "--ghz: it cannot go with a rate"},
		step{"route A C --transceiver-mode 300G", 2, `--transceiver-mode: unknown mode "300G"`},
	)
}

func TestARateWithoutTransceiversWarns(t *testing.T) {
	const warning = "reach was not checked"
	play(t, serveKite(t),
		step{"route A D --gbps 10", 0, warning},
		step{"lightpath add A D --gbps 10 --id x", 0, warning},
		step{"lightpath reroute x --gbps 20", 0, warning},
	)
}

func TestAGivenPathKeepsItsSlotAndMode(t *testing.T) {
	address := serveRing(t, "grid: {slice_ghz: 12.5, slices: 24}"+ringModes)
	path := invoke(t, "route A C --gbps 400 --json --server "+address).stdout
	edited := func(oldAndNew ...string) string {
		return "lightpath add --path " + writeFile(t, strings.NewReplacer(oldAndNew...).Replace(path))
	}
	play(t, address,
		step{edited(`"carriers": 2`, `"carriers": 3`), 2, "needs 150 GHz, and it has 100"},
		step{edited(`"carriers": 2,`, ``), 2, "give transceiver, transceiver_mode and carriers together"},
		step{edited(`"ghz": 100`, `"ghz": 150`), 2, "ghz: 150 is not the width of hop 1, which has 8 slices"},
		step{edited(`"slices": 8,`, ``, `"ghz": 100,`, ``), 2, "a slot needs a width"},
		step{edited(`"slices": 8`, `"slices": 7`, `"ghz": 100,`, ``), 2, "around 191.375 THz is not on the grid"},
		step{edited(`"channel": 0`, `"channel": 1`), 2, "starts at slice 0, not 1"},
		step{"lightpath add --id x --path " + writeFile(t, path), 0, "mode 200G of coherent, 2 carriers segment A > C, 200 km"},
		step{"link down A-B", 0, "0-7 (191.375 THz) 200G"},
		step{"lightpath reroute x", 1, "out_of_reach"},
		step{"lightpath reroute x --transceiver coherent", 0, "A > D > C 0-11 (191.4 THz) 100G"},
	)
}

func TestRerouteResizes(t *testing.T) {
	play(t, serveRing(t, "grid: {slice_ghz: 12.5, slices: 24}"+ringModes),
		step{"lightpath add A C --id x --gbps 200 --channels 2-23", 0, "2-5"},
		step{"lightpath reroute x --transceiver-mode 100G", 0, "2-7"},
		step{"lightpath reroute x --ghz 25", 0, "2-3"},
		step{"lightpath reroute x", 0, "2-3"},
		step{"lightpath reroute x --gbps 400", 0, "2-9"},
		step{"lightpath reroute x --gbps 4000", 1, "x is blocked"},
		step{"lightpath reroute x --transceiver other", 2, `unknown transceiver "other"`},
		step{"lightpath get x", 0, "slot 100 GHz mode 200G"},
	)
}

func TestAFormerChannelKeepsItsWidthWhenItMoves(t *testing.T) {
	plan := filepath.Join(t.TempDir(), "plan.json")
	play(t, serveRing(t, "grid: {channels: 6}"),
		step{"lightpath add A C --id gone", 0, "0 (191.35 THz)"},
		step{"lightpath add A C --id x", 0, "1 (191.4 THz)"},
		step{"lightpath add C A --id listed --channels 0-5", 0, "0 (191.35 THz)"},
		replacing(t, ring+"grid: {slice_ghz: 12.5, slices: 24, guard_ghz: 12.5}", 0, "0 lightpaths stranded"),
		step{"lightpath reroute listed", 2, "numbers on another grid"},
		step{"lightpath remove gone", 0, "Removed"},
		step{"lightpath reoptimize x --objective spectrum --save " + plan, 0, "0-3 (191.35 THz)"},
		step{"lightpath reoptimize --apply " + plan, 0, ""},
		step{"lightpath get x", 0, "0-3 (191.35 THz)"},
		step{"lightpath reroute x", 0, "0-3 (191.35 THz)"},
		replacing(t, ring+"grid: {channels: 6}", 0, "0 lightpaths stranded"),
		step{"lightpath get x", 0, "CHANNEL A-"},
	)
}

func TestDefragmentationKeepsModes(t *testing.T) {
	plan := filepath.Join(t.TempDir(), "plan.json")
	play(t, serveRing(t, "grid: {slice_ghz: 12.5, slices: 24}"+ringModes),
		step{"lightpath add A B --id gone --ghz 125", 0, "0-9"},
		step{"lightpath add A B --id x --gbps 400 --bidirectional same", 0, "10-17"},
		step{"lightpath remove gone", 0, ""},
		step{"lightpath reoptimize --objective spectrum --save " + plan, 0, "Objective spectrum: 8, which is optimal"},
		step{"lightpath reoptimize --apply " + plan + " --step 1", 0, ""},
		step{"lightpath get x", 0, "Next path: up, 1 hop, cost 100 slot 100 GHz mode 200G"},
		step{"lightpath reoptimize --apply " + plan, 0, ""},
		step{"lightpath list", 0, "0-7 (191.375 THz) 0-7 (191.375 THz) 200G"},
	)
}

func TestEachLegOfAPairHasItsOwnMode(t *testing.T) {
	const primary, backup = "x primary up A > B > C 0-3 (191.35 THz) 200G", "x backup up A > D > C 0-5 (191.3625 THz) 100G"
	play(t, serveRing(t, "grid: {slice_ghz: 12.5, slices: 24}"+ringModes),
		step{"lightpath add A C --id x --gbps 200 --protect node", 0, "mode 100G of coherent, 2 carriers segment A > C, 800 km"},
		step{"lightpath list", 0, primary + " " + backup},
		step{"topology replace --force " + writeFile(t, strings.ReplaceAll(ring, "{from: A, to: B, km: 100}", "{name: new, from: A, to: B, km: 100}")+
			"grid: {slice_ghz: 12.5, slices: 24}"+ringModes), 0, "1 lightpath stranded"},
		step{"lightpath reroute x", 0, primary + " " + backup},
	)
}
