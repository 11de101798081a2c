package topofile_test

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"github.com/rwad/rwad/topology/topofile"
)

const (
	twoNodes = "nodes: [{name: A}, {name: B, converters: {range: 2}}]\nlinks: [{from: A, to: B, occupied: [1]}]\n"
	modes    = "transceivers:\n- name: t\n  modes:\n  - {name: 100G, gbps: 100, ghz: 37.5, reach_km: 4000}\n  - {name: far, gbps: 12.5, ghz: 12.5}\n"
)

func TestGridsAndOptions(t *testing.T) {
	equipment, err := topofile.ReadEquipment("e.yaml", []byte(modes))
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		grid           string
		options        topofile.Options
		want, occupied string
	}{
		{"grid: {slice_ghz: 6.25}", topofile.Options{}, "768 slices of 6.25 GHz, from 191.325 THz", "1"},
		{"grid: {slice_ghz: 6.25, low_thz: 191.34375, guard_ghz: 5}", topofile.Options{Slices: 9, CentreGHz: 25}, "9 slices of 6.25 GHz, from 191.34375 THz", "1"},
		{"", topofile.Options{Slices: 100}, "100 slices of 12.5 GHz, from 191.325 THz", "4-7"},
		{"grid: {spacing_ghz: 100}", topofile.Options{Slices: 10}, "10 slices of 12.5 GHz, from 191.35 THz", "8-9"},
		{"", topofile.Options{Equipment: equipment}, "384 slices of 12.5 GHz, from 191.325 THz", "4-7"},
		{"", topofile.Options{Equipment: equipment, Channels: 8}, "8 channels, 50 GHz apart, from 191.35 THz", "1"},
		{"grid: {channels: 8}\n" + modes, topofile.Options{Equipment: equipment}, "8 channels, 50 GHz apart, from 191.35 THz", "1"},
	} {
		file, err := topofile.Read("t.yaml", []byte(test.grid+"\n"+twoNodes), test.options)
		if err != nil {
			t.Fatal(test.grid, err)
		}
		topo := file.Topology
		if topo.Grid().String() != test.want || topo.Link(0).Occupied.String() != test.occupied {
			t.Errorf("%q, %+v: %v with %v occupied", test.grid, test.options, topo.Grid(), topo.Link(0).Occupied)
		}
		var written bytes.Buffer
		if err := topofile.Write(&written, topo); err != nil {
			t.Fatal(err)
		}
		again, err := topofile.Read("again.yaml", written.Bytes(), topofile.Options{})
		if err != nil || again.Topology.Grid() != topo.Grid() || !reflect.DeepEqual(again.Topology.Transceivers(), topo.Transceivers()) {
			t.Errorf("%v, from\n%s", err, &written)
		}
	}
}

func TestMistakesInGridsAndModes(t *testing.T) {
	for want, test := range map[string]struct {
		text    string
		options topofile.Options
	}{
		"t.yaml:1: spacing_ghz: it is for a fixed grid": {text: "grid: {slice_ghz: 12.5, spacing_ghz: 50}"},
		"t.yaml:1: slices: it is for a flexible grid":   {text: "grid: {slices: 80}"},
		"t.yaml:1: slice_ghz: 10 is not":                {text: "grid: {slice_ghz: 10}"},
		"t.yaml:1: slice_ghz: it must be above 0":       {text: "grid: {slice_ghz: 0}"},
		"t.yaml:3: low_thz: 191.33 is not":              {text: "grid:\n  slice_ghz: 12.5\n  low_thz: 191.33"},
		"t.yaml:2: modes[1].ghz: -1 is not a width":     {text: strings.Replace(modes, "ghz: 12.5", "ghz: -1", 1)},
		"t.yaml:4: reach_km: a mode must reach":         {text: strings.Replace(modes, "4000", "0", 1)},
		"t.yaml: the grid is flexible":                  {"grid: {slice_ghz: 12.5}", topofile.Options{Channels: 8}},
		"t.yaml: centre_ghz: only a flexible":           {"", topofile.Options{CentreGHz: 50}},
		"t.yaml: give a number":                         {"", topofile.Options{Channels: 8, Slices: 8}},
		"t.yaml: channel 1 is outside 0 to 0":           {"grid: {channels: 1}", topofile.Options{Slices: 80}},
	} {
		if _, err := topofile.Read("t.yaml", []byte(test.text+"\n"+twoNodes), test.options); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzReadEquipment(f *testing.F) {
	for _, seed := range []string{modes, thresholds, twoNodes, `{"transceivers": [null, {"name": "t", "modes": [null, 1]}]}`, "transceivers: []"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		equipment, err := topofile.ReadEquipment("e", data)
		if err != nil {
			return
		}
		file, err := topofile.Read("t.yaml", []byte(twoNodes), topofile.Options{Equipment: equipment})
		if err != nil || len(file.Topology.Transceivers()) == 0 {
			t.Errorf("equipment that was read does not fit a network: %v", err)
		}
	})
}
