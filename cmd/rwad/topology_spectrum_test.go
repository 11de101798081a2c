package main

import (
	"strings"
	"testing"
)

func TestTopologyDrawsSpectrum(t *testing.T) {
	const heading = ">Spectrum of each fibre<"
	draw := "topology draw " + savedAs(t, "line.yaml", flexibleLine)
	plan := func(rows string) string {
		return " --solution " + savedAs(t, "p.csv", "lightpath,source,link,channel,slices\n"+rows)
	}
	written(t, "map.svg", draw+plan("1,A,AB,0,6\n2,A,AB,6,12\n"), "40 slices", "Slices in use", heading, ">A → B<", ">50%<", ">191.5<")
	written(t, "map.svg", draw+" --route A C --gbps 200", "slices 0-5, 2 x 100G of T", heading)
	written(t, "map.svg", "topology draw KITE --spectrum", heading, ">Channel<")
	for _, line := range []string{draw, draw + " --use --spectrum=false", "topology draw KITE --use"} {
		if strings.Contains(written(t, "map.svg", line), heading) {
			t.Errorf("%s draws the spectrum", line)
		}
	}
	output := " -o " + savedAs(t, "old.svg", "")
	says(t, draw+plan("1,A,AB,38,4\n")+output, 2, "slice 41 is outside 0 to 39")
	says(t, draw+plan("1,A,AB,0\n")+output, 2, "how many slices")
}

func TestTopologyKnowsSlicesAndModes(t *testing.T) {
	file := savedAs(t, "line.yaml", flexibleLine)
	shown := says(t, "topology show "+file, 0, "40 slices of 12.5 GHz, from 191.325 to 191.825 THz", "REACH KM", "400G")
	says(t, "topology show --json "+file, 0, `"slices": 40`, `"guard_ghz": 0`, `"first_thz": 191.33125`, `"reach_km": 500`)
	says(t, "topology check --strict "+file, 1, `link "CD" is 3000 km long, and no mode reaches more than 2000 km`)
	says(t, "topology check --slices 4 "+file, 0, `mode "400G" of transceiver "T" needs 75 GHz`)
	says(t, "topology convert --format dot "+file, 0, "the grid, transceivers")
	converted := savedAs(t, "copy.yaml", says(t, "topology convert "+file, 0, "slice_ghz"))
	if again := says(t, "topology show "+converted, 0, "slices"); again != shown {
		t.Errorf("converted, it is\n%s", again)
	}
}
