package main

import (
	"strings"
	"testing"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/traffic"
)

// oneSiteLine has links of 21 dB, and so 17.99 dB from A to C. Its mode "m" needs 20.
const oneSiteLine = `
grid: {slice_ghz: 12.5, slices: 32}
transceivers: [{name: t, modes: [{name: m, gbps: 100, ghz: 37.5, min_gsnr_db: 20}]}, {name: any, modes: [{name: far, gbps: 10, ghz: 200}]}]
nodes: [{name: A}, {name: B, regenerators: 2}, {name: C}]
links: [{from: A, to: B, km: 100, gsnr_db: 21}, {from: B, to: C, km: 100, gsnr_db: 21}]
`

func TestCommandsShowSegmentsAndRegenerators(t *testing.T) {
	address := serveKite(t)
	play(t, address,
		replacing(t, oneSiteLine, 0, "is replaced"),
		step{"route A C --gbps 100", 0, "segment A > B, 100 km: GSNR 21.00 dB, needs 20.00, margin 1.00 segment B > C"},
		step{"route A C --gbps 100", 0, "The signal is regenerated at B."},
		step{"route A C --gbps 100 --json", 0, `"km": 100, "gsnr_db": 21, "penalty_db": 0, "required_db": 20, "margin_db": 1 }`},
		step{"route A C --gbps 100 --carrier-ghz 50", 0, "slot 50 GHz mode m of t, 1 carrier of 50 GHz"},
		step{"route A C --gbps 100 --elements", 0, "From B to C: UID TYPE"},
		step{"route A C --gbps 100 --elements --json", 0, `"uid": "B-C", "type": "link"`},
		step{"route A C --elements", 0, "--elements: there are no figures without a mode"},
		step{"route A C --transceiver any --elements", 0, `mode "far" has no min_gsnr_db`},
		step{"lightpath add A C --gbps 100 --id x --json", 0, `"regenerated": true`},
		step{"lightpath list", 0, "MODE MARGIN dB x up A > B (regenerated) > C 0-2 (191.34375 THz) m 1.00"},
		step{"lightpath reroute x --carrier-ghz 50 --json", 0, `"carrier_ghz": 50`},
		replacing(t, strings.Replace(oneSiteLine, "regenerators: 2", "regenerators: 0", 1), 2, "the pool has 0"),
		step{"route A C --gbps 100 --bidirectional same --mode route", 0, "or a regenerator that it needs is in use"},
		step{"lightpath remove x", 0, ""},
		replacing(t, strings.Replace(oneSiteLine, "regenerators: 2", "regenerators: 0", 1), 0, "is replaced"),
		step{"route A C --gbps 100", 1, "Nearest miss: A > B > C"},
		step{"route A C --gbps 100 --elements", 1, "GSNR 17.99 dB, needs 20.00, short by 2.01 From A to C:"},
		step{"lightpath add A C --gbps 100 --json", 1, `"margin_db": -2.01 } ], "nearest_miss": [ { "link": "A-B", "from": "A", "to": "B" }`},
	)
}

func TestARoundedMarginKeepsItsSide(t *testing.T) {
	for margin, want := range map[float64]string{-1e-12: "0.00", 0.004: "0.00", -0.001: "-0.01", -1.506: "-1.51"} {
		signal := traffic.SignalOf(&rwav1.Path{Segments: []*rwav1.Segment{{MarginDb: new(3.0)}, {MarginDb: &margin}}})
		if got := marginText(signal.Segments); got != want {
			t.Errorf("%v shows as %s, want %s", margin, got, want)
		}
	}
}

func TestASavedPathKeepsItsRegeneratorsAndCarrierWidth(t *testing.T) {
	path, err := parsePath([]byte(`{"found": true, "carrier_ghz": 50, "segments": [{"from": "A", "to": "B", "margin_db": 1}],
		"hops": [{"link": "A-B", "channel": 0}, {"link": "B-C", "channel": 0, "regenerated": true}]}`))
	if err != nil || path.GetCarrierGhz() != 50 || !path.GetHops()[1].GetRegenerated() {
		t.Errorf("got %v, %v", path, err)
	}
}
